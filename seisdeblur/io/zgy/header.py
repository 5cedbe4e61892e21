"""The header of a ZGY output, as the arguments of OpenZGY's writer."""

from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur.arrays import Integers
from seisdeblur.io.piece import Piece
from seisdeblur.io.units import FOOT, CoordinateUnit
from seisdeblur.io.volume import Volume
from seisdeblur.io.zgy.library import openzgy
from seisdeblur.io.zgy.volume import zgy_of

Unit = tuple[str, str, float]
"""Its dimension, its name, and its size in SI or in arc seconds."""

_UNKNOWN: Unit = ("unknown", "", 1.0)
_MILLISECOND: Unit = ("time", "ms", 0.001)
_DEPTH: Unit = ("length", "", 1.0)  # no SEG-Y header says whether metres or feet
_HORIZONTAL: dict[CoordinateUnit, Unit] = {
    "m": ("length", "m", 1.0),
    "ft": ("length", "ft", FOOT),
    "arc seconds": ("arcangle", "arcsec", 1.0),
    "degrees": ("arcangle", "deg", 3600.0),
}


def file_order(source: Volume, piece: Piece) -> tuple[Integers, Integers]:
    """The rows and columns of the grid as the output holds them: as a ZGY input, or else rising."""
    rows, columns = np.array(piece.rows), np.array(piece.columns)
    if not zgy_of(source):
        return rows, columns
    traces = source.grid.traces
    return rows[np.argsort(traces[rows, 0])], columns[np.argsort(traces[0, columns])]


def header_of(path: Path, source: Volume, piece: Piece, start: float) -> dict[str, Any]:
    """For a piece of a cube whose traces start at `start`. A ZGY input keeps its own units."""
    grid, placement, template = source.grid, source.placement, zgy_of(source)
    rows, columns = file_order(source, piece)
    cells = np.array([(row, column) for column in columns[[0, -1]] for row in rows[[0, -1]]])
    inlines, crosslines = grid.inlines[rows].tolist(), grid.crosslines[columns].tolist()

    vertical, z_scale = _MILLISECOND if source.axis.domain == "time" else _DEPTH, 1.0
    horizontal = _HORIZONTAL[placement.unit] if placement else _UNKNOWN
    if placement:
        corners = placement.points_at(cells)
    else:  # pyzgy cannot open a file without corners
        corners = np.column_stack([grid.inlines[cells[:, 0]], grid.crosslines[cells[:, 1]]]) * 1.0
    if template:
        old = template.header
        if source.axis.domain == (template.stored_domain or "time"):
            vertical = (old.zunitdim.name, old.zunitname, old.zunitfactor)
            z_scale = template.z_scale
        if placement and placement.unit == (template.stored_unit or "m"):
            horizontal = (old.hunitdim.name, old.hunitname, old.hunitfactor)
            indices = np.transpose(np.divmod(grid.traces[*cells.T], old.size[1])).tolist()
            is_whole = piece.n_cells == grid.traces.size
            corners = np.array(old.corners if is_whole else list(map(old.indexToWorld, indices)))

    dimensions = openzgy(path).UnitDimension
    return {
        "size": piece.shape,
        "annotstart": (inlines[0], crosslines[0]),
        "annotinc": (inlines[1] - inlines[0], crosslines[1] - crosslines[0]),
        "corners": corners.tolist(),
        "zstart": (start + piece.samples.start * source.axis.step) / z_scale,
        "zinc": source.axis.step / z_scale,
        "zunitdim": dimensions[vertical[0]],
        "zunitname": vertical[1],
        "zunitfactor": vertical[2],
        "hunitdim": dimensions[horizontal[0]],
        "hunitname": horizontal[1],
        "hunitfactor": horizontal[2],
    }
