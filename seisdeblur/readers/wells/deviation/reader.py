"""Find the columns and units of a survey, and hang its path from the kelly bushing."""

from dataclasses import replace

import numpy as np

from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.units import FOOT
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import METRES, first_of
from seisdeblur.readers.wells.depths import (
    DEPTH_WORDS,
    MD,
    Height,
    depth_columns,
    stated_height,
    stated_kind,
)
from seisdeblur.readers.wells.deviation.angles import from_angles
from seisdeblur.readers.wells.deviation.path import WellPath
from seisdeblur.readers.wells.deviation.positions import from_positions
from seisdeblur.readers.wells.deviation.stations import (
    AT_SURFACE,
    SMALLEST_COORDINATE,
    STEEPEST,
    end_values,
)
from seisdeblur.readers.wells.log import Log
from seisdeblur.readers.wells.notes import settle, warn
from seisdeblur.readers.wells.table import WellEntry

_STEEPEST_AT_SURFACE = 60.0  # degrees; a slant rig reaches 45
_DEEPEST_WELL = 15_500.0  # m
_NEARLY_AS_DEEP = 0.9  # of the log's depth; a survey may stop a little short of it


def read_deviation(
    table: Table, entry: WellEntry, log: Log, bushing: Height | None, notes: list[str]
) -> tuple[WellPath, Height | None]:
    """The well's path, and the kelly bushing if the survey gives it."""
    if entry.deviation_columns:
        table = table.retitled(entry.deviation_columns, "deviation_columns")
    table = _with_default_titles(table, notes)
    kinds = {column: stated_kind(table, column) or MD for column in depth_columns(table)}
    has_angles = bool(table.find("inclination") and table.find("azimuth"))
    # Beside angles, a plain "Depth" is measured, whatever the header says of other depths.
    measured = [
        column
        for column, kind in kinds.items()
        if kind.along == "md" or (has_angles and "depth" in column.words and kind.datum == "rig")
    ]
    measured.sort(key=lambda column: ("md" not in column.words, kinds[column] != MD))
    vertical = [column for column in kinds if column not in measured[:1] and kinds[column] != MD]
    vertical.sort(key=lambda column: kinds[column].datum != "rig")
    positions = _position_columns(table)
    if not (has_angles and measured) and not (positions and vertical):
        raise SeisdeblurError(
            f"{table.path}: its columns cannot be told apart: it has {table.describe()}. Title "
            "them MD, inclination and azimuth, or X, Y and TVD; or name them so in "
            "deviation_columns in the table of wells."
        )

    unit = _depth_unit(table, (measured or vertical)[0], entry, log, notes)
    stated_bushing = stated_height(table, "rig", unit)
    bushing = bushing or stated_bushing
    if has_angles and measured:
        path = from_angles(table, measured[0], vertical, positions, unit, notes)
    else:
        path = from_positions(table, measured, vertical[0], positions, unit, bushing, notes)
    if measured and kinds[measured[0]].datum != "rig":
        if kinds[measured[0]].datum != "sea" or bushing is None:
            raise SeisdeblurError(
                f"{table.path}: gives {kinds[measured[0]]}. Give measured depth from the kelly "
                "bushing, or if it counts from sea level, add a kb column to the table of wells."
            )
        path = path.lowered(bushing.metres)
    path, implied_bushing = _tied_in(table, path, measured, vertical, unit, bushing, notes)
    return path, stated_bushing or implied_bushing


def _with_default_titles(table: Table, notes: list[str]) -> Table:
    """Untitled columns are MD, inclination, azimuth and TVD; or OpendTect's X, Y, TVDSS and MD."""
    columns = table.numeric
    values = [np.abs(np.nan_to_num(table.numbers(column, strict=False))) for column in columns]
    if len(columns) > 3 and not columns[0].title and set(np.diff(values[0])) in ({0}, {1}):
        columns, values = columns[1:], values[1:]  # the number of the well, or of each station
    if len(columns) < 3 or table.find("tvd", "east", "north", "elevation"):
        return table
    roles = [first_of(column.words, frozenset({"inclination", "azimuth"})) for column in columns]
    if any(roles):  # one angle may be known by its title, and the other by being what is left
        unknown = [c for c, role in zip(columns, roles, strict=True) if not role]
        unknown = [c for c in unknown if not {*DEPTH_WORDS, "derived"} & set(c.words)]
        missing = {"inclination", "azimuth"}.difference(roles)
        if len(columns) > 3 or len(unknown) != 1 or len(missing) != 1 or "dip" in unknown[0].words:
            return table
        titles = [missing.pop() if column in unknown else "" for column in columns]
    elif any("dip" in column.words for column in columns):
        return table  # miners measure it from the horizontal
    elif np.median(values[0]) > SMALLEST_COORDINATE < np.median(values[1]):
        titles = ["x", "y", "tvdss", "md"]
    else:
        top = values[0].argmin()
        could_incline = [
            angle.max() <= STEEPEST
            and (values[0][top] > AT_SURFACE or angle[top] <= _STEEPEST_AT_SURFACE)
            for angle in values[1:3]
        ]
        is_swapped = could_incline == [False, True]
        angles = ["azimuth", "inclination"] if is_swapped else ["inclination", "azimuth"]
        titles = ["md", *angles, "tvd"]
    if len(columns) > 3 or titles[1] != "inclination":
        guess = ", ".join(t or c.title for t, c in zip(titles, columns, strict=False))
        warn(notes, table.path, f"its columns are taken as {guess}. If not, set deviation_columns")
    titled = zip(titles, columns, strict=False)
    return replace(table, columns=[replace(c, title=f"{t} {c.title}".strip()) for t, c in titled])


def _position_columns(table: Table) -> list[Column]:
    """East and north: map coordinates before offsets, because only they are surely on the grid."""
    angles = table.find("azimuth", "inclination")
    pair = []
    for direction in ("east", "north"):
        columns = [column for column in table.find(direction) if column not in angles]
        sizes = {c: np.nanmedian(np.abs(table.numbers(c, strict=False))) for c in columns}
        pair += sorted(columns, key=lambda column: sizes[column] < SMALLEST_COORDINATE)[:1]
    return pair if len(set(pair)) == 2 else []


def _depth_unit(table: Table, column: Column, entry: WellEntry, log: Log, notes: list[str]) -> str:
    """The user's, or the file's, or else that of the log if the survey then reaches as deep."""
    stated = table.unit(column, METRES, DEPTH_WORDS)
    if entry.deviation_columns and (own := first_of(column.words, METRES)):
        return own
    if unit := settle(notes, table.path, "depth_unit", entry.depth_unit, stated):
        return unit
    bottom = np.nanmax(np.abs(table.numbers(column)))
    log_bottom = np.nanmax(next(iter(log.depths.values()), np.full(1, bottom)))
    # Feet and metres differ by 3.3. A survey ends near the log's end, or below it.
    if bottom > _DEEPEST_WELL or (log.unit != "m" and bottom > np.sqrt(1 / FOOT) * log_bottom):
        notes.append("no unit in the deviation survey, but its depth shows feet")
        return "ft"
    if bottom * FOOT > _NEARLY_AS_DEEP * log_bottom:
        warn(
            notes,
            table.path,
            f"has no unit and is read in m, but ends at {bottom:,.0f}, far below the log at "
            f"{log_bottom:,.0f} m. If it is in feet, title it MD (ft) or set depth_unit",
        )
    return "m"


def _tied_in(
    table: Table,
    path: WellPath,
    measured: list[Column],
    vertical: list[Column],
    unit: str,
    bushing: Height | None,
    notes: list[str],
) -> tuple[WellPath, Height | None]:
    """Hang a survey that starts down the hole from its own first depth and offsets.

    Also returns the kelly bushing that its depths below sea level imply.
    """
    top, first, implied = path.measured[0], path.stations[:, 0].copy(), None
    is_tied = False
    for column in reversed(vertical):  # the best comes last, and stays
        ends = end_values(table, (measured or vertical)[0], [column])
        datum = (stated_kind(table, column) or MD).datum
        if ends is None or datum not in ("rig", "sea"):
            continue
        scale = METRES[first_of(column.words, METRES) or unit]
        depth = ends[1, 0] * scale * (1 if ends[1, 1] >= ends[1, 0] else -1)
        if datum == "sea" and top < AT_SURFACE:
            implied = Height(float(top - depth), f"from {table.path.name}") if depth else None
        elif top >= AT_SURFACE and (datum == "rig" or bushing):
            first[2] = min(depth + (bushing.metres if bushing and datum == "sea" else 0), top)
            is_tied = True

    # Offsets count from the wellhead, unless the hole is still vertical there: then from a slot.
    has_left_the_vertical = top - first[2] > AT_SURFACE
    offsets = [c for name in ("east", "north") for c in table.find(name) if _is_offset(table, c)]
    if (
        has_left_the_vertical
        and len(offsets) == 2
        and measured
        and (ends := end_values(table, measured[0], offsets)) is not None
    ):
        first[:2] = ends[1:, 0] * METRES[first_of(offsets[0].words, METRES) or unit]
    elif has_left_the_vertical:
        doubt = "its place" if is_tied else "its depth and place"
        warn(notes, table.path, f"starts at {top:,.0f} m in a deviated hole, so {doubt} may be off")
    return replace(path, stations=path.stations - path.stations[:, :1] + first[:, None]), implied


def _is_offset(table: Table, column: Column) -> bool:
    is_small = np.nanmedian(np.abs(table.numbers(column, strict=False))) < SMALLEST_COORDINATE
    return bool(is_small) and not {"azimuth", "deg"} & set(column.words)
