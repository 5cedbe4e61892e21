"""A well's log: impedance against depth or time, in SI units."""

import re
from dataclasses import dataclass, replace

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.units import FOOT
from seisdeblur.readers.tables.cells import NULL_NUMBERS, as_number
from seisdeblur.readers.tables.reader import read_table
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import DATUMS, METRES, first_of, meanings
from seisdeblur.readers.wells.curves import DENSITY, IMPEDANCE, PLAIN, SONIC, candidates, read_curve
from seisdeblur.readers.wells.depths import (
    DEPTH_WORDS,
    MD,
    DepthKind,
    Height,
    depth_columns,
    stated_kind,
)
from seisdeblur.readers.wells.notes import settle, warn
from seisdeblur.readers.wells.skips import warn_of_cycle_skips
from seisdeblur.readers.wells.table import WellEntry
from seisdeblur.readers.wells.times import in_two_way_ms, time_columns

IMPEDANCE_UNITS = {"kg/m²/s": 1.0, "(m/s)(g/cm³)": 1e3, "(ft/s)(g/cm³)": 1e3 * FOOT}

_LENGTHS = METRES | {"0.1 in": 0.00254, "cm": 0.01}
# Header items that hold a height above sea level, by what the log was measured from.
_BUSHING = ("EKB", "KB", "RKB", "KBE", "KBEL", "ELKB", "KB_ELEV", "ELEV_KB")
_FLOOR = ("EDF", "DF", "ERT", "RT", "DFE", "RTE", "ELDF")
_REFERENCE = ("EREF", "ELZ", "EDR")
_GROUND = ("EGL", "GL", "GLE", "ELGL")
_ABOVE_DATUM, _PERMANENT_DATUM = ("APD", "APDAT"), ("EPD", "EPDAT")
_MEASURED_FROM = ("LMF", "LGMEA", "DREF", "DMF")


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
        positions = _downwards(table, index) * _LENGTHS[unit]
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
        top, bottom = live.min() / _LENGTHS[unit], live.max() / _LENGTHS[unit]
        notes.append(f"log from {top:,.0f} to {bottom:,.0f} {unit} of {kind}")
        depths = {kind: positions} | _other_depths(table, index, kind, unit)
        if entry.log_depth:  # the user's word holds for a curve of times too
            told = Column(f"{kind} ({unit})", index.cells)
            table = replace(table, columns=[told if c is index else c for c in table.columns])
    names = [entry.name, table.item("WELL", "WN") or entry.las.stem, table.item("UWI", "API")]
    return Log(
        [name for name in names if name],
        {kind: depth[order] for kind, depth in depths.items()},
        unit,
        positions[order] if kind is None else None,
        impedance[order],
        None if slowness is None else slowness[order],
        _heights(table, unit),
        table,
    )


def _index(
    table: Table, entry: WellEntry, notes: list[str]
) -> tuple[Column, DepthKind | None, str]:
    """The column that places the samples, its kind of depth (None for time), and its unit."""
    depths, times = depth_columns(table), time_columns(table)
    first = table.columns[0]
    is_a_depth = first in depths or _length(first.unit) or not (depths or "derived" in first.words)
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
    in_header = [_length(item.unit) for item in table.items or [] if item.name == "STRT"]
    stated = _length(index.unit) or table.unit(index, METRES, DEPTH_WORDS)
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


def _length(unit: str) -> str | None:
    if re.fullmatch(r"0?\.?1 ?in(ch)?", unit.lower()):
        return "0.1 in"
    words = meanings(f"({unit})")
    return None if "derived" in words else first_of(words, _LENGTHS)  # us/m is no length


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
        * _LENGTHS[_length(column.unit) or first_of(column.words, METRES) or unit]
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
    if slowness is None or density is None:
        lacking = [q.name for q, curve in ((SONIC, slowness), (DENSITY, density)) if curve is None]
        raise SeisdeblurError(
            f"{table.path}: has no impedance (AI), and no {' or '.join(lacking)} with values, "
            f"among {table.describe()}. Name the curves in the columns impedance, or sonic and "
            "density, of the table of wells."
        )
    return density / slowness, slowness


def _heights(table: Table, unit: str) -> dict[str, Height]:
    """The heights of the log's zero and of the ground. Headers write 0 for one that is unknown."""
    reference = meanings(measured_from := table.item(*_MEASURED_FROM))
    is_floor = re.search(r"DF|RT|FLOOR|TABLE|D\.F", measured_from.upper())
    names: tuple[str, ...] = (*_FLOOR, *_BUSHING) if is_floor else (*_BUSHING, *_FLOOR)
    if first_of(reference, DATUMS) == "ground":
        names = _GROUND
    found = _stated_heights(table, (*names, *_REFERENCE, *_described_as_rig(table)), unit)

    above = _stated_heights(table, _ABOVE_DATUM, unit)
    ground = [height for height in _stated_heights(table, _GROUND, unit) if height.metres]
    is_on_ground = "ground" in meanings(table.item("PDAT", "PD"))
    datum = [h for h in _stated_heights(table, _PERMANENT_DATUM, unit) if h.metres]
    datum += ground if is_on_ground else [Height(0, "")]
    if above and datum:
        found.append(Height(above[0].metres + datum[0].metres, above[0].source))

    heights = {"ground": ground[0]} if ground else {}
    if first_of(reference, DATUMS) == "sea":
        heights["rig"] = Height(0, "as the log is measured from there")
    elif found:
        unknown = Height(0, "as the LAS has it. If that is wrong, set kb", is_doubtful=True)
        heights["rig"] = next((height for height in found if height.metres), unknown)
    return heights


def _described_as_rig(table: Table) -> list[str]:
    """Items of any name with a description such as "Drill floor elevation"."""
    described = {item.name: set(meanings(item.description)) for item in table.items or []}
    return [
        name
        for name, words in described.items()
        if {"rig", "elevation"} <= words <= {"rig", "elevation", "of", "above", "sea"}
    ]


def _stated_heights(table: Table, names: tuple[str, ...], unit: str) -> list[Height]:
    heights = []
    for item in (item for name in names for item in table.items or [] if item.name == name):
        # The value may hold its unit, as in "30 m"; or with no space before it, pass for the unit.
        text = item.value or item.unit
        match = re.fullmatch(r"([+-]?[\d.,]+)\s*(\D*)", text)
        number = as_number(match[1]) if match else None
        if match and number is not None and number not in NULL_NUMBERS:
            length = _length(match[2].replace("'", "ft")) or _length(item.unit) or unit
            heights.append(Height(number * _LENGTHS[length], f"from {item.name}"))
    return heights
