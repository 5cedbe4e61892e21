"""Placing picks on a volume: their rows and columns, and their times on its axis."""

import logging

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Axis, Volume
from seisdeblur.readers.horizons.choosing import factor_to_axis, with_chosen_column
from seisdeblur.readers.horizons.filling import filled
from seisdeblur.readers.horizons.frames import count_inside, line_numbers, numbers_along, places_in
from seisdeblur.readers.horizons.picks import ALONG_A_LINE, GIVE_TITLES, Frame, Picks

log = logging.getLogger(__name__)

_ON_A_TRACE = 0.1  # traces: more than the rounding of x and y
_SAME_PLACE = 0.5  # traces between a pick's places in two frames
_CLASH_SAMPLES, _MOST_CLASHES = 2, 0.1  # picks at one place that differ; and their share
_NAMES: dict[Frame, tuple[str, ...]] = {
    "lines": ("inline", "crossline"),
    "map": ("x", "y"),
    "number": ("line number",),
    "count": ("trace count",),
    "cdp": ("CDP",),
    "shot": ("shot point",),
}
_TITLES: dict[Frame, str] = {"number": "Crossline", "count": "Count", "cdp": "CDP", "shot": "SP"}


def placed(picks: Picks, volume: Volume, piece: Piece) -> tuple[Floats, list[str]]:
    """The horizon on the volume's grid and axis, known within the piece; and warnings."""
    picks = with_chosen_column(picks, volume)
    z, reading, warnings = _on_axis(picks, volume.axis)
    found = {
        frame: places
        for frame in picks.positions
        if (places := places_in(picks, frame, volume)) is not None
    }
    # Other surveys and other lines have the same numbers, so the frames that say more come first.
    pairs = {frame: places for frame, places in found.items() if frame not in ALONG_A_LINE}
    frames, doubts = _by_pairs(picks, pairs, volume) if pairs else _along(picks, found, volume)
    for frame in frames:
        places, heights = _distinct(picks, found[frame], z, volume.axis)
        surface = filled(places, heights, volume.grid.traces >= 0, piece)
        if np.isfinite(surface).any() or count_inside(places, volume):
            by = " and ".join(_NAMES[frame])
            log.info("%s: %s picks by %s, %s.", picks.path, f"{len(z):,}", by, reading)
            return surface, [*picks.warnings, *warnings, *doubts]
    raise _elsewhere(picks, volume)


def _by_pairs(
    picks: Picks, found: dict[Frame, Floats], volume: Volume
) -> tuple[list[Frame], list[str]]:
    """The frames to try among lines and map, and warnings."""
    if len(found) < 2 or picks.is_untitled:
        return sorted(found, key=lambda frame: -count_inside(found[frame], volume)), []
    apart = _apart(found["lines"], found["map"])
    if apart <= _SAME_PLACE:
        return ["lines"], []
    doubt = (
        f"{picks.path} is placed by its x and y, which lie {apart:,.1f} traces from its line "
        "numbers. To go by the lines, export it without x and y."
    )
    return ["map"], [doubt] if count_inside(found["lines"], volume) else []


def _along(
    picks: Picks, found: dict[Frame, Floats], volume: Volume
) -> tuple[list[Frame], list[str]]:
    """The numberings of a 2-D line, from the one that holds the most picks; and warnings."""
    counts = {frame: count_inside(places, volume) for frame, places in found.items()}
    frames = sorted(found, key=lambda frame: -counts[frame])
    if not frames or not counts[best := frames[0]]:
        return frames, []
    if best == next(iter(picks.positions)) and best in ("cdp", "shot"):  # as its title says
        return frames, []
    # Picks may run past the ends of the line, but a numbering that holds all of them is likelier.
    fewest = counts[best] if counts[best] == len(picks.z) else counts[best] / 2
    rivals = [
        frame
        for frame in frames
        if counts[frame] >= fewest and _apart(found[frame], found[best]) > _SAME_PLACE
    ]
    if not rivals:
        return frames, []
    titles = " or ".join(_TITLES[frame] for frame in (best, *rivals))
    return frames, [
        f"{picks.path} fits more than one numbering of the line. It is placed by {_NAMES[best][0]}"
        f", but {_NAMES[rivals[0]][0]} fits too, {_apart(found[rivals[0]], found[best]):,.0f} "
        f"traces away. To choose, give its column one of the titles {titles}."
    ]


def _apart(places: Floats, others: Floats) -> float:
    return float(np.median(np.linalg.norm(places - others, axis=1)))


def _on_axis(picks: Picks, axis: Axis) -> tuple[Floats, str, list[str]]:
    """z in the axis's units, how it was read, and warnings."""
    (first, last), warnings = axis.positions[[0, -1]], []
    if not axis.interval:
        warnings.append(
            f"The sample interval is unknown, so {picks.path} is taken to count samples from 0. If "
            "it holds times, set --interval or --like."
        )
    elif picks.domain not in (None, axis.domain):
        # Only a warning, since programs write the same heading over times and depths.
        warnings.append(
            f"{picks.path} says that it is in {picks.domain}, but the volume is read as "
            f"{axis.domain}, and its values are taken as that. Check the export, and --domain."
        )
    factor = factor_to_axis(picks, axis)
    z = factor * picks.z
    reading = f"from {z.min():.6g} to {z.max():.6g}"
    if factor != 1:
        reading += f" (the file's values times {factor:g})"
    if picks.scale and picks.domain == axis.domain and abs(factor) > picks.scale:
        warnings.append(f"{picks.path} is titled ms, but by its size runs {reading}.")
    if z.max() < first or z.min() > last:
        warnings.append(
            f"{picks.path} runs {reading}, all outside the volume's {first:g} to {last:g}. Check "
            "its unit."
        )
    return z, reading, warnings


def _distinct(picks: Picks, places: Floats, z: Floats, axis: Axis) -> tuple[Floats, Floats]:
    """Each place once, sorted by row, with the mean of its picks."""
    is_on_a_trace = (np.abs(places - places.round()) <= _ON_A_TRACE).all(axis=1, keepdims=True)
    keys = np.where(is_on_a_trace, places.round(), places) @ (1, 1j)
    keys, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    means = np.bincount(which, z) / counts
    clashes = np.abs(z - means[which]) > _CLASH_SAMPLES * axis.step
    if clashes.mean() > _MOST_CLASHES:
        raise SeisdeblurError(
            f"{picks.path}: holds several horizons, it seems: {clashes.mean():.0%} of its picks "
            "share their place with one at another time. Export each to a file of its own."
        )
    return np.column_stack([keys.real, keys.imag]), means


def _elsewhere(picks: Picks, volume: Volume) -> SeisdeblurError:
    grid, placement = volume.grid, volume.placement
    if grid.is_cube and set(picks.positions) <= set(ALONG_A_LINE):
        return SeisdeblurError(
            f"{picks.path}: has one column of positions, and the cube {volume.name} needs two. "
            "Give its columns titles, Inline Crossline TWT or X Y TWT, and check what separates "
            "them."
        )
    theirs = [_extent(_NAMES[frame], values) for frame, values in picks.positions.items()][:2]
    if picks.is_untitled:
        values = next(iter(picks.positions.values()))
        theirs = [_extent(("first column", "second column")[: values.shape[1]], values)]
    corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * np.subtract(grid.traces.shape, 1)
    ours = ["no line numbers", "no coordinates"]
    if volume.has_lines and grid.is_cube:
        lines = np.column_stack([grid.inlines[corners[:, 0]], grid.crosslines[corners[:, 1]]])
        ours[0] = _extent(_NAMES["lines"], lines.astype(float))
    elif volume.has_lines:
        ours[0] = _extent(_NAMES["lines"], line_numbers(volume))
    if placement:
        points = placement.points_at(corners) if grid.is_cube else placement.points
        ours[1] = _extent(_NAMES["map"], points)
    for frame in ALONG_A_LINE[1:]:
        if (numbers := numbers_along(frame, volume)) is not None:
            ours.append(_extent(_NAMES[frame], numbers[np.isfinite(numbers), None]))
    remedy = "Check that both are of one survey and one map projection"
    if picks.is_untitled:
        remedy += f". {GIVE_TITLES}, if they are in another order"
    elif {"lines", "map"} <= set(picks.positions):
        remedy += ". To go by the lines alone, export it without x and y"
    return SeisdeblurError(
        f"{picks.path}: does not meet {volume.name}. The horizon has {', '.join(theirs)}; the "
        f"volume has {', '.join(ours)}. {remedy}."
    )


def _extent(names: tuple[str, ...], values: Floats) -> str:
    ranges = zip(names, values.min(axis=0), values.max(axis=0), strict=True)
    return ", ".join(f"{name} {low:.9g} to {high:.9g}" for name, low, high in ranges)
