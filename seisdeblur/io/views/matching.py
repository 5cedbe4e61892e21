"""Which trace of a second volume lies at each place of a first.

Line numbers decide, or for want of them the order of equal shapes. Coordinates check that, and
take over where they fit better.
"""

import numpy as np
from scipy.spatial import KDTree

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.placement import Placement, spread_cells
from seisdeblur.io.units import PER_DEGREE, conversion
from seisdeblur.io.volume import Grid, Volume

# In bins. Two map datums shift a survey by any distance, so seldom by so nearly whole bins.
_SAME_PLACE = 0.1
_SAME_BIN = 0.5
_REACH_OF_A_LINE = 0.75


def match_traces(other: Volume, onto: Volume) -> tuple[Integers, list[str]]:
    """The trace of `other` for each cell of `onto`, or -1; and what was assumed."""
    by_label, label = _by_label(other, onto)
    ours, theirs = onto.placement, other.placement
    if not (ours and theirs) or (ours.unit in PER_DEGREE) != (theirs.unit in PER_DEGREE):
        if by_label is None:
            raise _mismatch(other, onto, "there are no coordinates in common to match them by")
        return by_label, _renumbering(other, onto)

    bin_size = min(ours.bin_size.min(), theirs.bin_size.min())
    apart = np.inf if by_label is None else _distance(other, onto, by_label)
    if by_label is not None and apart < _SAME_BIN * bin_size:
        return by_label, []
    by_place = _by_coordinates(other, onto, ours, theirs)
    left = _distance(other, onto, by_place)
    if by_label is None:
        if np.isinf(left):
            raise _mismatch(other, onto, "their coordinates do not overlap")
        return by_place, [
            f"{other.name} is matched by its coordinates, to traces about {left:.1f} m away, "
            f"because the line numbers differ: {_both_ranges(other, onto)}."
        ]
    disagree = (
        f"The coordinates of {other.name} disagree with its {label}, which would pair traces "
        f"{apart:,.0f} m apart."
    )
    if left < _SAME_PLACE * bin_size and (by_place >= 0).sum() >= (by_label >= 0).sum():
        return by_place, [f"{disagree} It is matched by its coordinates."]
    return by_label, [
        f"{disagree} It is matched by its {label} all the same, as the coordinates fit no better. "
        "Compare the corners that `seisdeblur info` shows."
    ]


def _by_label(other: Volume, onto: Volume) -> tuple[Integers | None, str]:
    ours, theirs = onto.grid, other.grid
    lines = ours.line_numbers()
    if lines and theirs.numbered:
        matched, label = theirs.find(*lines), "line numbers"
    elif ours.traces.squeeze().shape == theirs.traces.squeeze().shape:
        matched, label = theirs.traces.reshape(ours.traces.shape), "order of traces"
    elif ours.numbered and theirs.path is not None:
        matched, label = np.full(ours.traces.shape, -1), "line numbers"
        under = ours.find(theirs.path[:, 0], theirs.path[:, 1])
        rows, columns = ours.cells_of(under[under >= 0]).T
        matched[rows, columns] = np.flatnonzero(under >= 0)
    else:
        return None, ""
    matched = np.where(ours.traces >= 0, matched, -1)
    return matched if matched.max() >= 0 else None, label


def _by_coordinates(other: Volume, onto: Volume, ours: Placement, theirs: Placement) -> Integers:
    """The trace in whose bin each cell lies. A cube is regular, so its headers are not read."""
    n_rows, n_columns = onto.grid.traces.shape
    to_theirs, source = conversion(ours.unit, theirs.unit), other.grid.traces
    tree = None if theirs.is_cube else KDTree(_metres(other, source.ravel(), theirs))

    def nearest(points: Floats) -> Integers:
        if tree is not None:
            distance, index = tree.query(points * theirs.metres_per_unit)
            near = distance <= _REACH_OF_A_LINE * max(*theirs.bin_size, *ours.bin_size)
            return np.where(near, source.ravel()[index], -1)
        cells = np.round(theirs.cells_at(points))
        inside = np.asarray(((cells >= 0) & (cells < source.shape)).all(axis=1))
        rows, columns = np.where(inside[:, None], cells, 0).astype(int).T
        return np.where(inside, source[rows, columns], -1)

    if not ours.is_cube:
        points = _metres(onto, onto.grid.traces.ravel(), ours) / ours.metres_per_unit
        return nearest(points * to_theirs).reshape(n_rows, n_columns)
    matched = np.empty((n_rows, n_columns), np.int32)
    for row in range(n_rows):
        cells = np.stack([np.full(n_columns, row), np.arange(n_columns)], axis=1)
        matched[row] = nearest(ours.points_at(cells) * to_theirs)
    return np.where(onto.grid.traces >= 0, matched, -1)


def _metres(volume: Volume, traces: Integers, frame: Placement) -> Floats:
    """(n, 2): coordinates on a flat map about `frame`. NaN if the volume has none."""
    points = volume.coordinates(traces)
    if points is None:
        return np.full((len(traces), 2), np.nan)
    return points * conversion(volume.coordinate_unit, frame.unit) * frame.metres_per_unit


def _distance(other: Volume, onto: Volume, matched: Integers) -> float:
    """The usual distance in metres between paired traces; infinite if there are none."""
    if matched.max() < 0 or onto.placement is None:
        return np.inf
    rows, columns = spread_cells(matched).T
    ours, theirs = (
        _metres(volume, traces[rows, columns], onto.placement)
        for volume, traces in ((onto, onto.grid.traces), (other, matched))
    )
    return float(np.nanmedian(np.linalg.norm(ours - theirs, axis=1)))


def _renumbering(other: Volume, onto: Volume) -> list[str]:
    """A grid of the same shape under other numbers is more often renumbered than moved."""
    ours, theirs = onto.grid, other.grid
    if not (ours.numbered and theirs.numbered) or ours.traces.shape != theirs.traces.shape:
        return []
    if _ranges(ours) == _ranges(theirs):
        return []
    return [
        f"{other.name} has the same shape under other line numbers: {_both_ranges(other, onto)}. "
        "It is matched by those numbers, with no coordinates to check them."
    ]


def _mismatch(other: Volume, onto: Volume, coordinates: str) -> SeisdeblurError:
    if other.grid.numbered and onto.grid.numbered:
        return SeisdeblurError(
            f"{other.name}: shares no positions with {onto.name}. The line numbers differ "
            f"({_both_ranges(other, onto)}), and {coordinates}. Check that both are of one survey."
        )
    return SeisdeblurError(
        f"{other.name}: has shape {other.shape_on_grid} and {onto.name} has {onto.shape_on_grid}. "
        f"Line numbers cannot match them ({_both_ranges(other, onto)}), and {coordinates}. Give "
        "both as SEG-Y with line numbers or coordinates, or in the same shape."
    )


def _both_ranges(other: Volume, onto: Volume) -> str:
    return f"it has {_ranges(other.grid)}; {onto.name} has {_ranges(onto.grid)}"


def _ranges(grid: Grid) -> str:
    lines = grid.line_numbers()
    if lines is None:
        return "no line numbers"
    inlines, crosslines = (f"{numbers.min()} to {numbers.max()}" for numbers in lines)
    return f"inlines {inlines} and crosslines {crosslines}"
