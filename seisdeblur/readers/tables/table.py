"""A table that has been read: columns with titles, and what its header says about them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables import cells
from seisdeblur.readers.tables.lines import Line, evenly
from seisdeblur.readers.tables.words import first_of, meanings


@dataclass(frozen=True, eq=False)
class Column:
    """Only LAS gives `unit` and `description` apart; elsewhere they are part of the title."""

    title: str
    cells: Sequence[str]
    unit: str = ""
    description: str = ""

    @cached_property
    def words(self) -> tuple[str, ...]:
        return meanings(self.title) + meanings(f"({self.unit})")

    @cached_property
    def sample(self) -> list[str]:
        return evenly(self.cells)

    @cached_property
    def is_numeric(self) -> bool:
        return sum(map(cells.is_number, self.sample)) > sum(map(cells.is_text, self.sample))


@dataclass(frozen=True)
class Item:
    """A line of a LAS header."""

    name: str
    unit: str
    value: str
    description: str


@dataclass(frozen=True)
class Table:
    """Attributes:
    rows: the line on which each row starts.
    header: the lines above the titles, without comment marks.
    items: a LAS file's facts about the well. None for any other file.
    strays: lines beside the rows that are left out, though only a word spoils them.
    """

    path: Path
    columns: list[Column]
    rows: list[Line]
    header: list[str] = field(default_factory=list)
    items: list[Item] | None = None
    strays: list[Line] = field(default_factory=list)

    @property
    def numeric(self) -> list[Column]:
        return [column for column in self.columns if column.is_numeric]

    @property
    def header_words(self) -> set[str]:
        return {word for line in self.header for word in meanings(line)}

    def find(self, *names: str) -> list[Column]:
        """The columns of numbers whose titles have any of these meanings."""
        return [
            column
            for column in self.columns
            if set(names) & set(column.words) and "derived" not in column.words
            if column.is_numeric and np.isfinite(self.numbers(column, strict=False)).any()
        ]

    def item(self, *names: str) -> str:
        """The first value that a LAS header gives under any of these names, or ''."""
        values = (item.value for name in names for item in self.items or [] if item.name == name)
        return next(filter(None, values), "")

    def numbers(self, column: Column, strict: bool = True) -> Floats:
        """(n_rows,), NaN where the file has a null. Other text is refused, if `strict`."""
        values = self._parse(column)
        if strict:
            self._refuse_text(column, np.isnan(values))
        declared = cells.value_or_nan(self.item("NULL"))
        is_null = np.isin(values, (*cells.NULL_NUMBERS, declared))
        if self.items is None:
            is_null &= ~_continues_its_column(values)
        return np.where(is_null | (np.abs(values) >= cells.SMALLEST_HUGE_NULL), np.nan, values)

    def _refuse_text(self, column: Column, has_no_number: Mask) -> None:
        for row in np.flatnonzero(has_no_number).tolist():
            if not cells.is_null(column.cells[row]):
                raise SeisdeblurError(
                    f"{self.path}: {self.rows[row]} has {column.cells[row][:30]!r} where the other "
                    "rows have a number. Correct or remove it."
                )

    def _parse(self, column: Column) -> Floats:
        decimal = None
        if self.items is not None:  # LAS never groups thousands, and is long
            try:
                return np.array(column.cells, float)
            except ValueError:
                pass
        elif any(map(cells.is_ambiguous, column.cells)):
            decimal = self._decimal_mark(column)
        return np.array([cells.value_or_nan(cell, decimal) for cell in column.cells])

    def _decimal_mark(self, column: Column) -> str | None:
        """Settle 1,695 by its own column, or else by the rest of the table."""
        proved = cells.decimal_mark(column.sample) or self._common_decimal_mark
        return proved or (cells.NO_DECIMALS if cells.groups_thousands(column.sample) else None)

    @cached_property
    def _common_decimal_mark(self) -> str | None:
        return cells.decimal_mark(chain.from_iterable(column.sample for column in self.numeric))

    def unit(self, column: Column, units: dict[str, float], about: set[str]) -> str | None:
        """The column's unit by its title, or by a header line about any of these meanings."""
        own = first_of(column.words + meanings(column.description), units)
        in_header = (_unit_in(meanings(line), units, about) for line in self.header)
        return own or next(filter(None, in_header), None)

    def retitled(self, titles: str, option: str) -> "Table":
        """The table with the user's titles, which spaces separate, on its columns of numbers."""
        numeric, names = self.numeric, re.split(r"[\s,;]+(?![(\[])", titles.strip())
        if len(names) > len(numeric):
            raise SeisdeblurError(
                f"{self.path}: has {len(numeric)} columns of numbers, and {option} names "
                f"{len(names)}. Give one title for each, such as md(ft)."
            )
        names += [""] * (len(numeric) - len(names))
        columns = [Column(name, old.cells) for name, old in zip(names, numeric, strict=True)]
        return replace(self, columns=columns)

    def only(self, rows: list[int]) -> "Table":
        columns = [replace(c, cells=[c.cells[row] for row in rows]) for c in self.columns]
        return replace(self, columns=columns, rows=[self.rows[row] for row in rows])

    def describe(self) -> str:
        """Its titles, for a message."""
        titles = ", ".join(column.title for column in self.columns if column.title)
        return f"the titles {titles[:200]}" if titles else "no titles that fit its columns"


def _unit_in(words: tuple[str, ...], units: dict[str, float], about: set[str]) -> str | None:
    """As in "Unit in depth: m" or "Units: feet"; but not "Total depth 80 m" or "Unit in X: m"."""
    subject = first_of(words, about)
    is_general = {"unit", "units"} & set(words) and not {"east", "north"} & set(words)
    if not (subject or is_general) or "derived" in words:
        return None
    # A unit beside a number belongs to that number.
    neighbours = zip(("", *words), words, (*words[1:], ""), strict=False)
    free = tuple("" if a.isdigit() or b.isdigit() else word for a, word, b in neighbours)
    after_subject = free[words.index(subject) :] if subject else ()
    return first_of(after_subject + free, units)


def _continues_its_column(values: Floats) -> Mask:
    """Which values lie between their neighbours, as an elevation of -999 between -998 and -1000."""
    before, after = np.r_[np.nan, values[:-1]], np.r_[values[1:], np.nan]
    return np.asarray((np.minimum(before, after) < values) & (values < np.maximum(before, after)))
