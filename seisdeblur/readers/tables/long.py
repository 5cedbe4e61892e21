"""Millions of rows in columns: the head is read with care, and the rest quickly if it is plain."""

import warnings
from itertools import islice
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.files import open_text
from seisdeblur.readers.tables import cells
from seisdeblur.readers.tables.lines import BLANK_SEPARATORS, find_separator, read_lines
from seisdeblur.readers.tables.reader import table_of
from seisdeblur.readers.tables.table import Column, Table

HEAD_BYTES = 2**16


class LongTable:
    """Attributes:
    head: the table in the file's first lines, which gives the columns and their titles.
    strays: as a table's, of the whole file once `numbers` has read it.
    """

    def __init__(self, path: Path, most_rows: int) -> None:
        self._path, self._most_rows = path, most_rows
        self._lines = read_lines(path, HEAD_BYTES)
        self.head = table_of(path, self._lines, has_several_columns=True)
        self.strays = self.head.strays

    def numbers(self, columns: list[Column]) -> Floats:
        """(n_rows, len(columns)) of the whole file, for columns of the head.

        NaN where a cell has no number, and infinite where its number stands for a null.
        """
        places = [self.head.columns.index(column) for column in columns]
        first = _numbers(self.head, places)
        if self._path.stat().st_size <= HEAD_BYTES:
            return first
        values = self._plain_numbers(places)
        if values is not None and (~np.isfinite(first) | (values[: len(first)] == first)).all():
            values[np.isinf(values)] = np.nan
            is_null = np.isin(values, cells.NULL_NUMBERS)
            values[is_null | (np.abs(values) >= cells.SMALLEST_HUGE_NULL)] = np.inf
            values[: len(first)] = first
            return values
        whole = table_of(self._path, read_lines(self._path), has_several_columns=True)
        self.strays = whole.strays
        return _numbers(whole, places)

    def _plain_numbers(self, places: list[int]) -> Floats | None:
        """None unless every row has the same cells, with a plain number in these."""
        separator = find_separator(self._lines, has_several_columns=True)
        kinds = ["f8" if place in places else "U1" for place in range(len(self.head.columns))]
        # With `max_rows`, loadtxt would ask for the memory of that many rows at once.
        first = self.head.rows[0].number - 1
        try:
            with open_text(self._path) as file, warnings.catch_warnings(action="ignore"):
                rows = np.loadtxt(
                    islice(filter(str.strip, islice(file, first, None)), self._most_rows),
                    np.dtype([("", kind) for kind in kinds]),
                    delimiter=None if separator in (*BLANK_SEPARATORS, "\t", "") else separator,
                    quotechar='"',
                    ndmin=1,
                )
        except ValueError:
            return None
        values = np.column_stack([rows[f"f{place}"] for place in places])
        return values if len(values) >= len(self.head.rows) else None


def _numbers(table: Table, places: list[int]) -> Floats:
    values = np.empty((len(table.rows), len(places)))
    for index, place in enumerate(places):
        column = table.columns[place]
        values[:, index] = table.numbers(column)
        for row in np.flatnonzero(np.isnan(values[:, index])).tolist():
            values[row, index] = np.inf if cells.is_number(column.cells[row]) else np.nan
    return values
