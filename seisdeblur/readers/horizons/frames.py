"""From positions in a file's frame to fractional rows and columns of a volume's grid."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.io.segy.layout import are_scalars, scalar_factor
from seisdeblur.io.segy.volume import segy_of
from seisdeblur.io.units import PER_DEGREE, conversion
from seisdeblur.io.volume import Volume
from seisdeblur.readers.horizons.picks import Frame, Picks

_SMOOTHING = 4  # traces over which the direction of a 2-D line is taken
_CDP_BYTE, _SHOT_BYTE, _SHOT_SCALAR_BYTE, _OLD_SHOT_BYTE = 21, 197, 201, 17


def places_in(picks: Picks, frame: Frame, volume: Volume) -> Floats | None:
    """(n, 2) fractional rows and columns. None if the volume has no such frame."""
    grid, given = volume.grid, picks.positions[frame]
    if frame == "map":
        return _by_coordinates(given, picks.map_unit, volume)
    if frame == "lines" and not volume.has_lines:
        return None
    if frame == "lines" and grid.is_cube:
        pairs = zip(given.T, (grid.inlines, grid.crosslines), strict=True)
        return np.column_stack([_index(*pair) for pair in pairs])
    if frame == "lines":
        return _beside_a_line(given, line_numbers(volume), volume)
    if (own := numbers_along(frame, volume)) is None:
        return None
    given, line = (np.column_stack([each, 0 * each]) for each in (given[:, 0], own))
    line[1:][np.diff(own) == 0] = np.nan  # several traces may share a shot point
    return _beside_a_line(given, line, volume)


def numbers_along(frame: Frame, volume: Volume) -> Floats | None:
    """(n_cells,): what a 2-D line calls its traces, NaN at holes. None if it has no such number."""
    grid, segy = volume.grid, segy_of(volume)
    traces = grid.traces.ravel()
    if grid.is_cube:
        return None
    if frame == "count" or (frame == "cdp" and segy is None):  # the CDPs that its SEG-Y is given
        return np.where(traces >= 0, traces + 1, np.nan)
    if frame == "number":
        own = grid.crosslines if len(grid.crosslines) > 1 else grid.inlines
        return np.where(traces >= 0, own, np.nan) if volume.has_lines else None
    if segy is None:
        return None
    headers = segy.headers(traces.clip(min=0))
    fields: list[Floats] = [segy.field(headers, _CDP_BYTE).astype(float)]
    if frame == "shot":
        scalars = segy.field(headers, _SHOT_SCALAR_BYTE, "i2")
        factor = scalar_factor(scalars) if are_scalars(scalars) else 1.0
        fields = [
            segy.field(headers, _SHOT_BYTE) * factor,
            segy.field(headers, _OLD_SHOT_BYTE) * 1.0,
        ]
    for numbers in fields:
        is_numbered = traces >= 0
        if np.count_nonzero(numbers == 0) > 1:  # dead traces often have blank headers
            is_numbered &= numbers != 0
        steps = np.diff(numbers[is_numbered])
        if steps.any() and ((steps >= 0).all() or (steps <= 0).all()):
            return np.where(is_numbered, numbers, np.nan)
    return None


def _index(numbers: Floats, lines: Integers) -> Floats:
    """Among rising line numbers, and beyond them at their usual step."""
    beyond = (numbers - numbers.clip(lines[0], lines[-1])) / np.median(np.diff(lines))
    return np.asarray(np.interp(numbers, lines, np.arange(len(lines))) + beyond)


def line_numbers(volume: Volume) -> Floats:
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
    return max(ways, key=lambda places: count_inside(places, volume))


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


def are_inside(places: Floats, volume: Volume) -> Mask:
    is_inside = (places >= -0.5) & (places <= np.subtract(volume.grid.traces.shape, 0.5))
    return np.asarray(is_inside.all(axis=1))


def count_inside(places: Floats, volume: Volume) -> int:
    return int(np.count_nonzero(are_inside(places, volume)))
