"""A path from x, y and vertical depth."""

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import METRES
from seisdeblur.readers.wells.depths import Height, kind_of
from seisdeblur.readers.wells.deviation.path import WellPath
from seisdeblur.readers.wells.deviation.stations import AT_SURFACE, TOLERANCE, in_order, metres_in
from seisdeblur.readers.wells.notes import complete_rows, warn

_LENGTH_TOLERANCE = 3 * TOLERANCE  # straight lines between sparse points cut the corners


def from_positions(
    table: Table,
    measured: list[Column],
    vertical: Column,
    positions: list[Column],
    unit: str,
    bushing: Height | None,
    notes: list[str],
) -> WellPath:
    rows = complete_rows(table, [*measured[:1], vertical, *positions], notes)
    rows = in_order(table, rows) if measured else rows
    down = rows[-3] * metres_in(vertical, unit)
    down = (down - down[0]) * (1 if down[-1] >= down[0] else -1)
    offsets = rows[-2:] - rows[-2:, :1]

    def length(map_unit: str) -> Floats:
        steps = np.diff(np.vstack([offsets * METRES[map_unit], down]))
        return np.pad(np.linalg.norm(steps, axis=0).cumsum(), (1, 0))

    map_unit = table.unit(positions[0], METRES, {"east", "north"}) or unit
    if measured:  # which the path's length must equal; that tells the unit of x and y too
        along = rows[0] * METRES[unit]
        errors = {u: abs(length(u)[-1] - np.ptp(along)) for u in (map_unit, "m", "ft")}
        if errors[map_unit] > 2 * min(errors.values()) + AT_SURFACE:
            map_unit = min(errors, key=errors.__getitem__)
        if errors[map_unit] > _LENGTH_TOLERANCE * np.ptp(along):
            raise SeisdeblurError(
                f"{table.path}: its positions make a path of {length(map_unit)[-1]:,.0f} m, and "
                f"its measured depths one of {np.ptp(along):,.0f} m. Name the columns and their "
                "units in deviation_columns in the table of wells."
            )
    else:  # vertical above its first point
        top = rows[0, 0] * METRES[unit] * (1 if rows[0, -1] >= rows[0, 0] else -1)
        if kind_of(table, vertical).datum != "rig":
            top = top + bushing.metres if bushing else 0
        along = length(map_unit) + max(top, 0)
        doubt = "has no measured depth, so that is counted along its points"
        if top > AT_SURFACE:
            doubt += f", and the hole is taken as vertical down to the first, at {top:,.0f} m"
        warn(notes, table.path, doubt)
    notes.append(f"deviation survey as positions, with depths in {unit} and x and y in {map_unit}")
    return WellPath(along, np.vstack([offsets * METRES[map_unit], down + along[0]]))
