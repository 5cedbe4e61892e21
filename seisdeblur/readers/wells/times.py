"""Columns of travel time: which they are, and whether one-way or two-way, in s or ms."""

import re

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import MILLISECONDS, first_of, meanings
from seisdeblur.readers.wells.depths import DEPTH_WORDS, TIME_WORDS
from seisdeblur.readers.wells.notes import settle, warn
from seisdeblur.readers.wells.table import WellEntry

TIME_KINDS = {"twt": "two-way", "owt": "one-way"}
LONGEST_IN_SECONDS = 20  # no well is deeper than 20 s, and no checkshot ends above 20 ms
# Curves in s or ms that do not count from the seismic datum: integrated sonic, NMR, the clock.
_OTHER_TIMES = re.compile(
    r"\b(itt\w*|tti\w*|etim|tab|t[12]\w*|dt\w*)\b|integrated|elapsed|after bit|clock"
)


def time_columns(table: Table) -> list[Column]:
    """Best first: corrected to the vertical before raw, and two-way before one-way."""
    columns = [
        column
        for column in table.find(*TIME_WORDS, "s", "ms")
        if column.unit or not DEPTH_WORDS & set(column.words) or {"twt", "owt"} & set(column.words)
        if not column.unit or first_of(meanings(column.unit), MILLISECONDS)
        if {"twt", "owt"} & set(column.words)
        or not _OTHER_TIMES.search(f"{column.title} {column.description}".lower())
    ]

    def rank(column: Column) -> tuple[bool, ...]:
        words = set(column.words + meanings(column.description))
        is_corrected = bool({"corrected", "sea", "seismic"} & words)
        return "raw" in words, not is_corrected, "twt" not in words, "owt" not in words

    return sorted(columns, key=rank)


def stated_time_kind(table: Table, column: Column) -> str | None:
    """By the column's title, then its description, then the header if that names one kind."""
    in_header = table.header_words & set(TIME_KINDS)
    own = first_of(column.words + meanings(column.description), frozenset(TIME_KINDS))
    return own or (in_header.pop() if len(in_header) == 1 else None)


def time_unit(column: Column, values: Floats) -> str:
    """The size of the times tells s from ms more surely than a title does."""
    if "us" in column.words:
        return "us"
    return "s" if np.nanmax(np.abs(values)) < LONGEST_IN_SECONDS else "ms"


def check_time_unit(table: Table, column: Column, unit: str, notes: list[str]) -> None:
    if (stated := first_of(column.words, MILLISECONDS)) not in (None, unit):
        warn(notes, table.path, f"its times are titled {stated}, but by their size are in {unit}")


def downwards(times: Floats) -> Floats:
    """Petrel counts time upwards, so that it is negative below the datum."""
    return -times if -np.nanmin(times) > np.nanmax(times) else times


def in_two_way_ms(table: Table, column: Column, entry: WellEntry, notes: list[str]) -> Floats:
    """The index of a log in time."""
    values = table.numbers(column)
    stated = stated_time_kind(table, column)
    kind = settle(notes, table.path, "time_kind", entry.time_kind, stated)
    unit = time_unit(column, values)
    check_time_unit(table, column, unit, notes)
    assumed = "" if kind else " (assumed; time_kind sets it)"
    notes.append(f"log indexed by {TIME_KINDS[kind or 'twt']} time{assumed} in {unit}")
    return downwards(values) * MILLISECONDS[unit] * (2 if kind == "owt" else 1)
