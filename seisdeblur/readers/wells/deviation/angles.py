"""A path from measured depth, inclination and azimuth."""

from dataclasses import replace

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import DEGREES, METRES, first_of, meanings
from seisdeblur.readers.wells.deviation.path import WellPath, minimum_curvature
from seisdeblur.readers.wells.deviation.stations import (
    STEEPEST,
    TOLERANCE,
    end_values,
    in_order,
    metres_in,
)
from seisdeblur.readers.wells.notes import complete_rows, warn

_NORTHS = {"grid": "grid", None: "grid (assumed)", "true": "true", "magnetic": "magnetic"}
_STATED_NORTHS = frozenset(filter(None, _NORTHS))
_LARGEST_CONVERGENCE = 10.0  # degrees between true and grid north
_SMALLEST_CONVERGENCE = 0.05  # degrees; less is the rounding of the file's positions
# The largest angles of a survey in radians, with room for a climbing well and for rounding.
_STEEPEST_IN_RADIANS, _FULL_TURN_IN_RADIANS = 1.9, 6.29
_SHORTEST_BASELINE = 50.0  # m of offset from which that angle can be measured


def from_angles(
    table: Table,
    measured: Column,
    vertical: list[Column],
    positions: list[Column],
    unit: str,
    notes: list[str],
) -> WellPath:
    inclination, azimuth = _angle_columns(table, notes)
    # A vertical hole has no direction, so its azimuth is often left blank.
    is_blank = (table.numbers(inclination) == 0) & np.isnan(table.numbers(azimuth))
    filled = replace(azimuth, cells=list(np.where(is_blank, "0", list(azimuth.cells))))
    rows = complete_rows(table, [measured, inclination, filled], notes)
    in_degrees = _angle_units(table, [inclination, azimuth], rows[1:], notes)
    depths, dips, bearings = in_order(table, rows * [[METRES[unit]], *in_degrees[:, None]])
    if dips.min() < 0 or dips.max() > STEEPEST:
        raise SeisdeblurError(
            f"{table.path}: has an inclination outside 0 to {STEEPEST:.0f} degrees. Check the "
            "titles, or name the columns in deviation_columns in the table of wells."
        )
    path = minimum_curvature(depths, dips, bearings)

    north = _north_of(azimuth) or _north_in_header(table)
    notes.append(f"deviation survey in {unit}, with azimuths from {_NORTHS[north]} north")
    turn = _turn_to_grid(table, path, measured, positions, unit) if north != "grid" else None
    if turn is not None:
        notes[-1] += (
            f", turned by {turn:.1f}° to fit its own {positions[0].title} and {positions[1].title}"
        )
        path = minimum_curvature(depths, dips, bearings + turn)
    elif north == "magnetic" or (north == "true" and not positions):
        warn(notes, table.path, f"its azimuths are from {north} north, and are used as if on grid")
    for column in vertical[:1]:
        _check_vertical(table, path, measured, column, unit)
    return path


def _angle_columns(table: Table, notes: list[str]) -> tuple[Column, Column]:
    """The inclination, and the azimuth that is nearest to grid north."""
    azimuths = table.find("azimuth")
    best_north = min(map(_north_of, azimuths), key=list(_NORTHS).index)
    azimuths = [column for column in azimuths if _north_of(column) == best_north]
    inclinations = table.find("inclination")
    for first, *others in (inclinations, azimuths):
        if others:
            doubt = f"{first.title} is used, not {others[0].title}. If wrong, set deviation_columns"
            warn(notes, table.path, doubt)
    return inclinations[0], azimuths[0]


def _north_of(column: Column) -> str | None:
    return first_of(column.words, _STATED_NORTHS)


def _north_in_header(table: Table) -> str | None:
    """From a line such as "North reference: Grid"."""
    about = (words for words in map(meanings, table.header) if {"reference", "ref"} & set(words))
    lines = (words for words in about if {"north", "azimuth"} & set(words))
    return first_of(next(lines, ()), _STATED_NORTHS)


def _angle_units(table: Table, columns: list[Column], angles: Floats, notes: list[str]) -> Floats:
    """(2,): degrees in one unit of inclination and of azimuth."""
    units = [
        table.unit(column, DEGREES, {"inclination", "azimuth", "angles"}) for column in columns
    ]
    unit = units[0] or units[1]
    # In degrees, this would be a hole within 2° of vertical that never strays 7° from north.
    steepest, widest = angles[0].max(), np.abs(angles[1]).max()
    if not unit and 0 < steepest < _STEEPEST_IN_RADIANS and 0 < widest < _FULL_TURN_IN_RADIANS:
        warn(
            notes,
            table.path,
            "its angles are so small that they are read as radians. "
            "If they are degrees, title them (deg)",
        )
        unit = "rad"
    return np.array([DEGREES[own or unit or "deg"] for own in units])


def _turn_to_grid(
    table: Table, path: WellPath, measured: Column, positions: list[Column], unit: str
) -> float | None:
    """The angle from the computed path to the file's own positions, in degrees clockwise."""
    ends = end_values(table, measured, positions) if positions else None
    if ends is None:
        return None
    east, north, _ = np.diff(path.at(ends[0] * METRES[unit]))[:, 0]
    stated_east, stated_north = np.diff(ends[1:])[:, 0]
    turn = np.angle(complex(stated_north, stated_east) * complex(north, -east), deg=True)
    is_convergence = _SMALLEST_CONVERGENCE < abs(turn) < _LARGEST_CONVERGENCE
    is_measurable = np.hypot(east, north) > _SHORTEST_BASELINE
    return float(turn) if is_measurable and is_convergence else None


def _check_vertical(
    table: Table, path: WellPath, measured: Column, vertical: Column, unit: str
) -> None:
    """The file's own vertical depths expose swapped angles, radians and a wrong title."""
    if (ends := end_values(table, measured, [vertical])) is None:
        return
    computed = abs(np.diff(path.at(ends[0] * METRES[unit])[2])[0])
    stated = abs(np.diff(ends[1])[0]) * metres_in(vertical, unit)
    if abs(computed - stated) > TOLERANCE * np.ptp(path.measured):
        raise SeisdeblurError(
            f"{table.path}: its angles descend {computed:,.0f} m, but {vertical.title} descends "
            f"{stated:,.0f} m. Name the columns and their units in deviation_columns in the table "
            "of wells, as in 'md(ft) azimuth inclination'."
        )
