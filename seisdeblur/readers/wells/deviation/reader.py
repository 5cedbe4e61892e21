"""Read a deviation survey: its unit, its path, and where that hangs below the kelly bushing."""

from dataclasses import replace

import numpy as np

from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.units import FOOT
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import METRES, first_of
from seisdeblur.readers.wells.depths import (
    DEPTH_WORDS,
    Height,
    kind_of,
    stated_height,
)
from seisdeblur.readers.wells.deviation.angles import from_angles
from seisdeblur.readers.wells.deviation.columns import (
    SurveyColumns,
    find_columns,
    offset_columns,
    with_default_titles,
)
from seisdeblur.readers.wells.deviation.path import WellPath
from seisdeblur.readers.wells.deviation.positions import from_positions
from seisdeblur.readers.wells.deviation.stations import (
    AT_SURFACE,
    end_values,
    metres_in,
)
from seisdeblur.readers.wells.log import Log
from seisdeblur.readers.wells.notes import settle, warn
from seisdeblur.readers.wells.table import WellEntry

_DEEPEST_WELL = 15_500.0  # m
_NEARLY_AS_DEEP = 0.9  # of the log's depth; a survey may stop a little short of it


def read_deviation(
    table: Table, entry: WellEntry, log: Log, bushing: Height | None, notes: list[str]
) -> tuple[WellPath, Height | None]:
    """The well's path, and the kelly bushing if the survey gives it."""
    if entry.deviation_columns:
        table = table.retitled(entry.deviation_columns, "deviation_columns")
    table = with_default_titles(table, notes)
    columns = find_columns(table)
    measured, vertical, positions = columns.measured, columns.vertical, columns.positions
    unit = _depth_unit(table, columns.depth, entry, log, notes)
    stated_bushing = stated_height(table, "rig", unit)
    bushing = bushing or stated_bushing
    if columns.has_angles:
        path = from_angles(table, measured[0], vertical, positions, unit, notes)
    else:
        path = from_positions(table, measured, vertical[0], positions, unit, bushing, notes)

    if measured and (kind := kind_of(table, measured[0])).datum != "rig":
        if kind.datum != "sea" or bushing is None:
            raise SeisdeblurError(
                f"{table.path}: gives {kind}. Give measured depth from the kelly bushing, or if "
                "it counts from sea level, add a kb column to the table of wells."
            )
        path = path.lowered(bushing.metres)

    top, depths, below_rig = path.measured[0], _first_depths(table, columns, unit), None
    if top >= AT_SURFACE:
        below_rig = depths.get("rig")
        if below_rig is None and bushing and "sea" in depths:
            below_rig = depths["sea"] + bushing.metres
    elif depths.get("sea") and not stated_bushing:  # it starts at the rig, and so gives its height
        stated_bushing = Height(float(top - depths["sea"]), f"from {table.path.name}")
    return _tied_in(table, path, columns, unit, below_rig, notes), stated_bushing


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


def _first_depths(table: Table, columns: SurveyColumns, unit: str) -> dict[str, float]:
    """The metres by which the first station lies below each datum, by the best column of each."""
    depths: dict[str, float] = {}
    for column in columns.vertical:
        ends = end_values(table, columns.depth, [column], as_listed=not columns.measured)
        if ends is not None:
            first, last = ends[1] * metres_in(column, unit)
            is_elevation = last < first
            depths.setdefault(kind_of(table, column).datum, -first if is_elevation else first)
    return depths


def _tied_in(
    table: Table,
    path: WellPath,
    columns: SurveyColumns,
    unit: str,
    depth: float | None,
    notes: list[str],
) -> WellPath:
    """Hang a survey that starts down the hole from its own first offsets and vertical `depth`."""
    top, first = path.measured[0], path.stations[:, 0].copy()  # east, north and down
    if depth is not None:
        first[2] = min(depth, top)
    # Offsets count from the wellhead, unless the hole is still vertical there: then from a slot.
    if top - first[2] > AT_SURFACE:
        offsets = offset_columns(table)
        has_offsets = columns.measured and len(offsets) == 2
        ends = end_values(table, columns.depth, offsets) if has_offsets else None
        if ends is not None:
            first[:2] = ends[1:, 0] * metres_in(offsets[0], unit)
        else:
            unknown = "its depth and place" if depth is None else "its place"
            doubt = f"starts at {top:,.0f} m in a deviated hole, so {unknown} may be off"
            warn(notes, table.path, doubt)
    return replace(path, stations=path.stations - path.stations[:, :1] + first[:, None])
