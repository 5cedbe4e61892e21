"""The kinds of depth, how a file states them, and how one becomes another."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.cells import as_number, is_number
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import DATUMS, METRES, MILLISECONDS, UNITS, first_of, meanings
from seisdeblur.readers.wells.notes import warn

DEPTH_WORDS = {"md", "tvd", "depth", "elevation"}
TIME_WORDS = {"twt", "owt", "time"}
DATUM_NAMES = {
    "rig": "the kelly bushing",
    "sea": "sea level",
    "seismic": "the seismic datum",
    "ground": "ground level",
    "seabed": "the sea bed",
}
LENGTHS = METRES | {"0.1 in": 0.00254, "cm": 0.01}
_OPENWORKS_DATUM = re.compile(r"TDP3\s.*\s([+-]?[\d.]+)\s+[A-Z]+\s*$")


class DepthKind(NamedTuple):
    along: str  # "md", along the hole, or "tvd", straight down
    datum: str  # one of DATUM_NAMES

    def __str__(self) -> str:
        if self.datum == "rig":
            return "measured depth" if self.along == "md" else "true vertical depth"
        return f"{'measured ' if self.along == 'md' else ''}depth below {DATUM_NAMES[self.datum]}"


MD, TVD, TVDSS = DepthKind("md", "rig"), DepthKind("tvd", "rig"), DepthKind("tvd", "sea")
KINDS = {"md": MD, "tvd": TVD, "tvdss": TVDSS, "tvdsd": DepthKind("tvd", "seismic")}


@dataclass(frozen=True)
class Height:
    """Of a datum, in m above sea level."""

    metres: float
    source: str
    is_doubtful: bool = False


@dataclass(frozen=True)
class Depths:
    """The depth of each sample of a log, in m, and the heights that turn one kind into another."""

    known: dict[DepthKind, Floats]
    heights: dict[str, Height]

    def of(self, kind: DepthKind) -> Floats | None:
        """depth below datum B = depth below datum A - height of A + height of B."""
        source = self._source(kind)
        if source is None or source == kind:
            return self.known.get(kind)
        rise = self.heights[kind.datum].metres - self.heights[source.datum].metres
        return self.known[source] + rise

    def need(self, kind: DepthKind, path: Path, notes: list[str]) -> Floats:
        """As `of`, but name the heights that it took, or refuse for want of one."""
        source, depths = self._source(kind), self.of(kind)
        if source is None or depths is None:
            datums = [kind.datum, *(known.datum for known in self.known)]
            missing = next((datum for datum in datums if datum not in self.heights), "rig")
            remedy = {"rig": "Add a kb column to", "seismic": "Add a datum column to"}
            raise SeisdeblurError(
                f"{path}: {kind} needs the height of {DATUM_NAMES[missing]} above sea level. "
                f"{remedy.get(missing, 'Convert the depths, and set depth_kind in')} the table of "
                "wells."
            )
        for datum in sorted({source.datum, kind.datum} - {"sea"}) if source != kind else []:
            height = self.heights[datum]
            note = f"{DATUM_NAMES[datum]} {height.metres:.5g} m above sea level, {height.source}"
            if height.is_doubtful:
                warn(notes, path, f"read with {note}")
            elif note not in notes:
                notes.append(note)
        return depths

    def _source(self, kind: DepthKind) -> DepthKind | None:
        if kind in self.known:
            return kind
        alike = (k for k in self.known if k.along == kind.along and k.datum in self.heights)
        return next(alike, None) if kind.datum in self.heights else None


def length_unit(unit: str) -> str | None:
    if re.fullmatch(r"0?\.?1 ?in(ch)?", unit.lower()):
        return "0.1 in"
    words = meanings(f"({unit})")
    return None if "derived" in words else first_of(words, LENGTHS)  # us/m is no length


def depth_columns(table: Table) -> list[Column]:
    """Those titled as a depth, as a datum alone ("Subsea"), or as a length alone ("m")."""
    return [
        column
        for column in table.find(*DEPTH_WORDS, *DATUMS, *METRES)
        if DEPTH_WORDS & set(column.words) or set(column.words) <= DATUMS | UNITS
        if not {*TIME_WORDS, *MILLISECONDS, "east", "north"} & set(column.words)
        if len(values := table.numbers(column, strict=False)) == 1
        or np.nanmin(values) < np.nanmax(values)
    ]


def warn_of_empty_depths(table: Table, used: Column, notes: list[str]) -> None:
    """Another kind of depth then stands in, which rests on the height of a datum."""
    for column in table.columns:
        is_a_depth = DEPTH_WORDS & set(column.words) and "derived" not in column.words
        if is_a_depth and not any(map(is_number, column.cells)):
            doubt = f"{column.title} has no values, so its depths are read from {used.title}"
            if column is table.columns[0] or kind_of(table, column) == MD:
                warn(notes, table.path, doubt)


def stated_kind(table: Table, column: Column) -> DepthKind | None:
    """By the column's title, then its description, then the header. None if all are silent."""
    along, datum = _along_and_datum(column.words)
    if along == "md" or (along and datum):
        return DepthKind(along, datum or "rig")
    said = [_along_and_datum(words) for words in _statements(table, column)]
    alongs = {a for a, _ in said if a}
    if not along and not datum and len(alongs) > 1:
        return None
    along = along or (alongs.pop() if len(alongs) == 1 and not datum else None)
    datum = datum or next((d for a, d in said if d and a in (along, None)), None)
    if along is None and datum is None:
        return None
    # Drillers measure along the hole from the rig or the ground, and geologists straight down.
    return DepthKind(along or ("md" if datum in ("rig", "ground") else "tvd"), datum or "rig")


def _along_and_datum(words: tuple[str, ...]) -> tuple[str | None, str | None]:
    along, datum = first_of(words, frozenset({"md", "tvd"})), first_of(words, DATUMS)
    if "elevation" in words:
        return along or "tvd", datum or "sea"
    return along, datum


def _statements(table: Table, column: Column) -> list[tuple[str, ...]]:
    """What the file says of its depths: "Depth is TVDSS", "Depth datum: MSL", then "Datum: MSL"."""
    of_depth, of_datum = [], []
    for line in [column.description, *table.header]:
        words = meanings(line)
        gives_a_height = re.search(r"[\s:=]\d[\d.,]*\s*\(?(m|ft|feet)\b", line, re.IGNORECASE)
        if {"derived", "elevation", "total", "height"} & set(words) or gives_a_height:
            continue
        starts = [i for i, word in enumerate(words) if word in DEPTH_WORDS]
        for start, end in zip(starts, [*starts[1:], None], strict=False):
            clause = words[start:end]
            times = [i for i, word in enumerate(clause) if word in TIME_WORDS]
            of_depth.append(clause[: min(times, default=len(clause))])
        if not starts and words[:1] in (("datum",), ("reference",)):
            of_datum.append(words)
    return of_depth + of_datum


def stated_height(table: Table, datum: str, unit: str) -> Height | None:
    """From a header line such as "KB: 25 m". A height with no unit is in `unit`."""
    for line in table.header:
        words, numbers = meanings(line), re.findall(r"(?<![\w/.-])-?\d+(?:[.,]\d+)?", line)
        if (record := _OPENWORKS_DATUM.match(line)) and datum == "seismic":
            numbers = [record[1]]
        elif first_of(words, DATUMS) != datum or {"md", "tvd", "depth", "well"} & set(words):
            continue
        if len(numbers) == 1 and (number := as_number(numbers[0])):
            metres = number * METRES[first_of(words, METRES) or unit]
            return Height(metres, f"from {table.path.name}")
    return None


def kind_of(table: Table, column: Column) -> DepthKind:
    """Measured depth, unless the file says otherwise."""
    return stated_kind(table, column) or MD
