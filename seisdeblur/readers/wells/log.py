"""A well's log: impedance against depth or time, in SI units."""

from dataclasses import dataclass, replace

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.units import FOOT
from seisdeblur.physics.rock import gardner_density
from seisdeblur.readers.tables.reader import read_table
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import METRES, first_of
from seisdeblur.readers.wells.curves import (
    DENSITY,
    IMPEDANCE,
    PLAIN,
    SONIC,
    candidates,
    read_curve,
    shear_curves,
)
from seisdeblur.readers.wells.depths import (
    DEPTH_WORDS,
    LENGTHS,
    MD,
    DepthKind,
    Height,
    depth_columns,
    length_unit,
    stated_kind,
    warn_of_empty_depths,
)
from seisdeblur.readers.wells.heights import header_heights
from seisdeblur.readers.wells.notes import settle, warn, warn_of_lost_rows
from seisdeblur.readers.wells.skips import warn_of_cycle_skips
from seisdeblur.readers.wells.table import WellEntry
from seisdeblur.readers.wells.times import in_two_way_ms, time_columns

IMPEDANCE_UNITS = {"kg/m²/s": 1.0, "(m/s)(g/cm³)": 1e3, "(ft/s)(g/cm³)": 1e3 * FOOT}


@dataclass(frozen=True)
class Log:
    """Every array has one value for each sample, from the top down.

    Attributes:
        names: the well's name and identifiers, best first.
        depths: in m, the index first. Empty if the log has only times.
        unit: that of the index in the file.
        times: two-way, in ms, if the log has no depths.
        impedance, slowness: in kg/m2/s and s/m, NaN where missing.
        heights: of the datums that the header gives.
        table: the file, which may hold a curve of times.
    """

    names: list[str]
    depths: dict[DepthKind, Floats]
    unit: str
    times: Floats | None
    impedance: Floats
    slowness: Floats | None
    heights: dict[str, Height]
    table: Table


def read_log(entry: WellEntry, notes: list[str]) -> Log:
    table = read_table(entry.las, [entry.name] if entry.name else [])
    index, kind, unit = _index(table, entry, notes)
    if kind is None:
        positions = in_two_way_ms(table, index, entry, notes)
    else:
        positions = _downwards(table, index) * LENGTHS[unit]
    warn_of_empty_depths(table, index, notes)
    warn_of_lost_rows(table, np.isnan(positions), notes)
    order = np.argsort(positions, kind="stable")[: np.count_nonzero(np.isfinite(positions))]
    impedance, slowness = _impedance_and_slowness(table, entry, positions, notes)
    live = positions[np.isfinite(positions) & np.isfinite(impedance)]
    if len(live) < 2:
        raise SeisdeblurError(
            f"{table.path}: its curves give impedance at no depth. Check that sonic and density "
            "overlap."
        )

    depths = {}
    if kind is not None:
        if slowness is not None:
            warn_of_cycle_skips(table.path, positions, slowness, impedance * slowness, notes)
        top, bottom = live.min() / LENGTHS[unit], live.max() / LENGTHS[unit]
        notes.append(f"log from {top:,.0f} to {bottom:,.0f} {unit} of {kind}")
        depths = {kind: positions} | _other_depths(table, index, kind, unit)
        if entry.log_depth:  # the user's word holds for a curve of times too
            told = Column(f"{kind} ({unit})", index.cells)
            table = replace(table, columns=[told if c is index else c for c in table.columns])
    heights, doubts = header_heights(table, unit)
    for doubt in doubts if entry.kb is None else []:
        warn(notes, table.path, f"{doubt}. If that is wrong, set kb in the table of wells")
    names = [entry.name, table.item("WELL", "WN") or entry.las.stem, table.item("UWI", "API")]
    return Log(
        [name for name in names if name],
        {kind: depth[order] for kind, depth in depths.items()},
        unit,
        positions[order] if kind is None else None,
        impedance[order],
        None if slowness is None else slowness[order],
        heights,
        table,
    )


def _index(
    table: Table, entry: WellEntry, notes: list[str]
) -> tuple[Column, DepthKind | None, str]:
    """The column that places the samples, its kind of depth (None for time), and its unit."""
    depths, times = depth_columns(table), time_columns(table)
    first = table.columns[0]
    is_a_depth = (
        first in depths or length_unit(first.unit) or not (depths or "derived" in first.words)
    )
    if table.items is not None and first not in times and is_a_depth:
        index = first  # as the standard has it, whatever its name
    elif depths or times:
        index = (
            min(depths, key=lambda c: stated_kind(table, c) not in (MD, None), default=None)
            or times[0]
        )
    else:
        raise SeisdeblurError(
            f"{table.path}: not a LAS file, nor a table with a column of depth or time: it has "
            f"{table.describe()}. Export the log as LAS, with its depths."
        )
    told = Column(entry.log_depth or "", [])
    if index in times and not told.words:
        return index, None, "m"

    told_kind, kind = stated_kind(Table(table.path, [], []), told), stated_kind(table, index)
    kind = settle(notes, table.path, "log_depth", told_kind, kind)
    in_header = [length_unit(item.unit) for item in table.items or [] if item.name == "STRT"]
    stated = length_unit(index.unit) or table.unit(index, METRES, DEPTH_WORDS)
    if stated and in_header and in_header[0] not in (None, stated) and index is table.columns[0]:
        warn(
            notes,
            table.path,
            f"STRT is in {in_header[0]}, but {index.title} in {stated}, which is used",
        )
    stated = stated or next(iter(in_header), None)
    unit = settle(notes, table.path, "log_depth", first_of(told.words, METRES), stated)
    if unit is None:
        raise SeisdeblurError(
            f"{table.path}: the unit of {index.title}, {index.unit!r}, is no known length or time. "
            "Correct it, or set log_depth to m or ft in the table of wells."
        )
    return index, kind or MD, unit


def _downwards(table: Table, column: Column) -> Floats:
    """Depths that rise downwards. Elevations do not, and nor do some that are titled TVDSS."""
    values = table.numbers(column)
    live = values[np.isfinite(values)]
    if len(live) < 2:
        return values
    # A land well has negative depths too, but they are listed rising, or turn positive.
    is_upwards = live.max() <= 0 and live[0] > live[-1]
    is_elevation = "elevation" in column.words and (live[0] > live[-1] or live.max() <= 0)
    return -values if is_upwards or is_elevation else values


def _other_depths(
    table: Table, index: Column, kind: DepthKind, unit: str
) -> dict[DepthKind, Floats]:
    """Curves such as TVD beside an index of measured depth, which stand in for a survey."""
    kinds = {column: stated_kind(table, column) for column in depth_columns(table)}
    return {
        other: _downwards(table, column)
        * LENGTHS[length_unit(column.unit) or first_of(column.words, METRES) or unit]
        for column, other in kinds.items()
        if other and other.along != kind.along and {"md", "tvd"} & set(column.words)
    }


def _impedance_and_slowness(
    table: Table, entry: WellEntry, positions: Floats, notes: list[str]
) -> tuple[Floats, Floats | None]:
    """A curve of impedance; or density ÷ slowness, if the user names those or they are surer."""
    ranks = candidates(table, IMPEDANCE).values()
    has_both = bool(candidates(table, SONIC) and candidates(table, DENSITY))
    is_best = PLAIN in ranks or (bool(ranks) and not has_both)
    if entry.impedance or (is_best and not entry.sonic and not entry.density):
        impedance = read_curve(table, IMPEDANCE, entry.impedance, positions, notes)
        assert impedance is not None
        try:
            return impedance, read_curve(table, SONIC, entry.sonic, positions, [])
        except SeisdeblurError:
            return impedance, None  # the sonic would only have served as a check
    slowness = read_curve(table, SONIC, entry.sonic, positions, notes)
    density = read_curve(table, DENSITY, entry.density, positions, notes)
    if slowness is None:
        shear = " and ".join(column.title for column in shear_curves(table))
        passed_over = f" {shear} is passed over, as its name or description says shear." * bool(
            shear
        )
        raise SeisdeblurError(
            f"{table.path}: has no impedance (AI), and no sonic with values, among "
            f"{table.describe()}.{passed_over} Name the curves in the columns impedance, or sonic "
            "and density, of the table of wells."
        )
    if density is None:
        density = gardner_density(1 / slowness)
        warn(
            notes,
            table.path,
            f"has no density among {table.describe()}, so Gardner's relation gives it from the "
            "sonic. That is poor in gas sand, coal and salt. If it has one, name it in the density "
            "column of the table of wells",
        )
    return density / slowness, slowness
