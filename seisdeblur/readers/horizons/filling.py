"""From picks to a value at each trace: linear between picks, and not far beyond them.

Places are (n, 2) fractional rows and columns, and lengths are in traces.
"""

from itertools import product

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from seisdeblur.arrays import Floats, Mask
from seisdeblur.io.piece import Piece

_WIDEST_GAP = 2.5  # times the picks' spacing: one missing line is bridged, and a real hole is not
_BEYOND, _FARTHEST = 0.5, 4  # a pick stands for half its spacing, up to this many traces
_ON_THE_LINE = 0.5
_TILE = 256
_MEASURED_PICKS = 4000


def filled(places: Floats, z: Floats, present: Mask, piece: Piece) -> Floats:
    """The horizon at each cell of the grid, NaN without a pick. It is known within the piece.

    Args:
        places: distinct, and sorted by row.
        present: (rows, columns), where the grid has a trace.
    """
    if 1 in present.shape:
        axis = int(present.shape[1] > 1)
        along, is_on = places[:, axis], np.abs(places[:, 1 - axis]) <= _ON_THE_LINE
        abreast = (along > -1) & (along < present.size)
        if is_on.any() and 2 * np.count_nonzero(is_on & abreast) >= np.count_nonzero(abreast):
            return _along_a_line(along[is_on], z[is_on], present.size).reshape(present.shape)

    surface = np.full(present.shape, np.nan, np.float32)
    spacing = _spacing(places, np.divide(present.shape, 2))
    margin, rows = _WIDEST_GAP * spacing + 1, np.ascontiguousarray(places[:, 0])
    # Tiles count from the corner of the volume, so that a piece equals the whole.
    firsts = (range(r.start // _TILE * _TILE, r.stop, _TILE) for r in (piece.rows, piece.columns))
    for row, column in product(*firsts):
        cells = np.argwhere(present[row : row + _TILE, column : column + _TILE])
        cells += (row, column)
        near = np.arange(*rows.searchsorted([row - margin, row + _TILE + margin]))
        near = near[np.abs(places[near, 1] - column - _TILE / 2) <= _TILE / 2 + margin]
        if near.size and cells.size:
            surface[*cells.T] = _in_a_tile(places[near], z[near], cells.astype(float), spacing)
    return surface


def _along_a_line(along: Floats, z: Floats, n_traces: int) -> Floats:
    order, traces = along.argsort(), np.arange(n_traces)
    along, z = along[order], z[order]
    spacing = max(float(np.median(np.diff(along))), 1) if len(along) > 1 else 1
    after = along.searchsorted(traces)
    before, after = (after - 1).clip(min=0), after.clip(max=len(along) - 1)
    nearest = np.where(traces - along[before] < along[after] - traces, before, after)
    is_near = np.abs(along[nearest] - traces) <= min(_BEYOND * spacing, _FARTHEST)
    is_between = (before < after) & (along[after] - along[before] <= _WIDEST_GAP * spacing)
    values = np.where(is_between, np.interp(traces, along, z), z[nearest])
    return np.where(is_between | is_near, values, np.nan).astype(np.float32)


def _in_a_tile(places: Floats, z: Floats, cells: Floats, spacing: float) -> Floats:
    distance, nearest = KDTree(places).query(cells)
    values = np.where(distance <= min(_BEYOND * spacing, _FARTHEST), z[nearest], np.nan)
    widest = _WIDEST_GAP * spacing
    unpicked = np.flatnonzero((distance > 0) & (distance <= widest))
    if not unpicked.size:
        return values
    # Triangles are slow, and most of a dense horizon needs none.
    needed = np.isfinite(KDTree(cells[unpicked]).query(places, distance_upper_bound=widest)[0])
    if (mesh := _triangles(places[needed])) is None:
        return values
    triangles = mesh.find_simplex(cells[unpicked], tol=1e-9)
    is_small = (triangles >= 0) & (_longest_sides(mesh)[triangles] <= widest)
    unpicked, corners = unpicked[is_small], mesh.simplices[triangles[is_small]]
    transforms = mesh.transform[triangles[is_small]]
    shares = np.einsum("nij,nj->ni", transforms[:, :2], cells[unpicked] - transforms[:, 2])
    heights = z[needed][corners]
    values[unpicked] = heights[:, 2] + (shares * (heights[:, :2] - heights[:, 2:])).sum(axis=1)
    return values


def _spacing(places: Floats, middle: Floats) -> float:
    """The usual longest side of a triangle, so that picks on every tenth line give 10."""
    count = min(_MEASURED_PICKS, len(places))
    nearest = np.abs(places - middle).max(axis=1).argpartition(count - 1)[:count]
    mesh = _triangles(places[np.sort(nearest)])
    if mesh is None and count < len(places):  # those lay on one line
        mesh = _triangles(places[: 10 * _MEASURED_PICKS])
    return max(float(np.median(_longest_sides(mesh))), 1) if mesh else 1


def _triangles(places: Floats) -> Delaunay | None:
    """None if the places span no area."""
    try:
        return Delaunay(places) if len(places) > 2 and np.ptp(places, axis=0).min() > 0.5 else None
    except QhullError:
        return None


def _longest_sides(mesh: Delaunay) -> Floats:
    corners = mesh.points[mesh.simplices]
    return np.asarray(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1))
