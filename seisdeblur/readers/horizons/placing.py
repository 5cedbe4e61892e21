"""Placing picks on a volume: their rows and columns, and their times on its axis."""

import logging

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.piece import Piece
from seisdeblur.io.units import PER_DEGREE, conversion
from seisdeblur.io.volume import Axis, Volume
from seisdeblur.readers.horizons.filling import filled
from seisdeblur.readers.horizons.picks import Frame, Picks

log = logging.getLogger(__name__)

_ON_A_TRACE = 0.1  # traces: more than the rounding of x and y
_SAME_PLACE = 0.5  # traces between a pick's lines and its x and y
_SMOOTHING = 4  # traces over which the direction of a 2-D line is taken
_MOST_SECONDS = 20  # no survey is longer, and no horizon lies at so few ms
_CLASH_SAMPLES, _MOST_CLASHES = 2, 0.1  # picks at one place that differ; and their share
_NAMES: dict[Frame, tuple[str, ...]] = {
    "lines": ("inline", "crossline"),
    "map": ("x", "y"),
    "number": ("line number",),
    "trace": ("trace",),
}


def placed(picks: Picks, volume: Volume, piece: Piece) -> tuple[Floats, list[str]]:
    """The horizon on the volume's grid and axis, known within the piece; and warnings."""
    z, reading, warnings = _on_axis(picks, volume.axis)
    found = {
        frame: places
        for frame in picks.positions
        if (places := _places(picks, frame, volume)) is not None
    }
    frames = sorted(found, key=lambda frame: -_count_inside(found[frame], volume))
    if len(found) == 2 and not picks.is_untitled:  # other surveys have the same line numbers
        apart = float(np.median(np.linalg.norm(found["lines"] - found["map"], axis=1)))
        frames = ["lines" if apart <= _SAME_PLACE else "map"]
        if apart > _SAME_PLACE and _count_inside(found["lines"], volume):
            warnings.append(
                f"{picks.path} is placed by its x and y, which lie {apart:,.1f} traces from its "
                "line numbers. To go by the lines, export it without x and y."
            )
    for frame in frames:
        places, heights = _distinct(picks, found[frame], z, volume.axis)
        surface = filled(places, heights, volume.grid.traces >= 0, piece)
        if np.isfinite(surface).any() or _count_inside(places, volume):
            by = " and ".join(_NAMES[frame])
            log.info("%s: %s picks by %s, %s.", picks.path, f"{len(z):,}", by, reading)
            return surface, warnings
    raise _elsewhere(picks, volume)


def _on_axis(picks: Picks, axis: Axis) -> tuple[Floats, str, list[str]]:
    """z in the axis's units, how it was read, and warnings."""
    z, usual, (first, last) = picks.z, float(np.median(picks.z)), axis.positions[[0, -1]]
    scales, warnings = [1.0], []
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
    if axis.interval and picks.scale and picks.domain == axis.domain:
        scales = [picks.scale]
    elif axis.interval and axis.domain == "time" and np.abs(z).max() < _MOST_SECONDS:
        scales = [1000.0, 1.0]
    factors = [sign * scale for sign in ([-1, 1] if usual < 0 else [1]) for scale in scales]
    factor = next((f for f in factors if first <= f * usual <= last), factors[0])
    z = factor * z
    reading = f"from {z.min():.6g} to {z.max():.6g}"
    if factor != 1:
        reading += f" (the file's values times {factor:g})"
    if z.max() < first or z.min() > last:
        warnings.append(
            f"{picks.path} runs {reading}, all outside the volume's {first:g} to {last:g}. Check "
            "its unit."
        )
    return z, reading, warnings


def _places(picks: Picks, frame: Frame, volume: Volume) -> Floats | None:
    """(n, 2) fractional rows and columns. None if the volume has no such frame."""
    grid, given = volume.grid, picks.positions[frame]
    if frame == "map":
        return _by_coordinates(given, picks.map_unit, volume)
    if frame != "trace" and not volume.has_lines:
        return None
    if frame == "lines" and grid.is_cube:
        pairs = zip(given.T, (grid.inlines, grid.crosslines), strict=True)
        return np.column_stack([_index(*pair) for pair in pairs])
    if grid.is_cube:
        return None
    if frame == "lines":
        return _beside_a_line(given, _line_numbers(volume), volume)
    own = grid.traces.ravel() + 1
    if frame == "number":
        own = grid.crosslines if len(grid.crosslines) > 1 else grid.inlines
    given, line = (np.column_stack([each, 0 * each]) for each in (given[:, 0], own.astype(float)))
    line[grid.traces.ravel() < 0] = np.nan
    return _beside_a_line(given, line, volume)


def _index(numbers: Floats, lines: Integers) -> Floats:
    """Among rising line numbers, and beyond them at their usual step."""
    beyond = (numbers - numbers.clip(lines[0], lines[-1])) / np.median(np.diff(lines))
    return np.asarray(np.interp(numbers, lines, np.arange(len(lines))) + beyond)


def _line_numbers(volume: Volume) -> Floats:
    """(n_traces, 2) along a 2-D line."""
    return np.stack(volume.grid.numbers_of_cells(), axis=-1).reshape(-1, 2).astype(float)


def _by_coordinates(points: Floats, unit: str | None, volume: Volume) -> Floats | None:
    """As they are, unless more of them meet the volume when their unit is converted."""
    placement = volume.placement
    if placement is None:
        return None
    if placement.unit in PER_DEGREE:
        factors = [1, conversion("degrees", placement.unit)]
    else:
        factors = [1, conversion("ft" if unit == "ft" else "m", placement.unit) if unit else 1]
    line = None if volume.grid.is_cube else volume.coordinates(volume.grid.traces.ravel())
    scale = placement.metres_per_unit
    ways = (
        placement.cells_at(factor * points)
        if line is None
        else _beside_a_line(factor * points * scale, line * scale, volume)
        for factor in dict.fromkeys(factors)
    )
    return max(ways, key=lambda places: _count_inside(places, volume))


def _beside_a_line(points: Floats, line: Floats, volume: Volume) -> Floats:
    """Rows and columns, as if a 2-D line were straight and one line of a cube with square bins.

    Args:
        line: (n_traces, 2), where its traces lie in the frame of the points; NaN at holes.
    """
    known, count = np.flatnonzero(np.isfinite(line).all(axis=1)), np.arange(len(line))
    path = np.interp(count, known, line[known, 0] + 1j * line[known, 1])
    steps = ndimage.gaussian_filter1d(np.gradient(path), _SMOOTHING) if len(path) > 1 else 0 * path
    nearest = known[KDTree(line[known]).query(points)[1]]
    moves = (points @ (1, 1j) - path[nearest]) / np.where(steps == 0, 1, steps)[nearest]
    places = np.column_stack([moves.imag, nearest + moves.real])
    return places if volume.grid.traces.shape[1] > 1 else places[:, ::-1]


def _count_inside(places: Floats, volume: Volume) -> int:
    is_inside = (places >= -0.5) & (places <= np.subtract(volume.grid.traces.shape, 0.5))
    return int(np.count_nonzero(is_inside.all(axis=1)))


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
    theirs = [_extent(_NAMES[frame], values) for frame, values in picks.positions.items()]
    if picks.is_untitled:
        values = next(iter(picks.positions.values()))
        theirs = [_extent(("first column", "second column")[: values.shape[1]], values)]
    corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * np.subtract(grid.traces.shape, 1)
    ours = ["no line numbers", "no coordinates"]
    if volume.has_lines and grid.is_cube:
        lines = np.column_stack([grid.inlines[corners[:, 0]], grid.crosslines[corners[:, 1]]])
        ours[0] = _extent(_NAMES["lines"], lines.astype(float))
    elif volume.has_lines:
        ours[0] = _extent(_NAMES["lines"], _line_numbers(volume))
    if placement:
        points = placement.points_at(corners) if grid.is_cube else placement.points
        ours[1] = _extent(_NAMES["map"], points)
    if not grid.is_cube:
        ours.append(f"trace 1 to {grid.traces.max() + 1}")
    remedy = "Check that both are of one survey and one map projection"
    if picks.is_untitled:
        remedy += ", and title the columns if they are not inline, crossline, time or x, y, time"
    elif len(picks.positions) > 1:
        remedy += ". To go by the lines alone, export it without x and y"
    return SeisdeblurError(
        f"{picks.path}: does not meet {volume.name}. The horizon has {', '.join(theirs)}; the "
        f"volume has {', '.join(ours)}. {remedy}."
    )


def _extent(names: tuple[str, ...], values: Floats) -> str:
    ranges = zip(names, values.min(axis=0), values.max(axis=0), strict=True)
    return ", ".join(f"{name} {low:.9g} to {high:.9g}" for name, low, high in ranges)
