"""What was read and assumed about a well, for the log and the report."""

import logging
from pathlib import Path
from typing import TypeVar

import numpy as np

from seisdeblur.arrays import Floats, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.table import Column, Table

log = logging.getLogger(__name__)

Choice = TypeVar("Choice")


def warn(notes: list[str], path: Path, doubt: str) -> None:
    """Warn now, and keep the doubt among the well's notes so that the report shows it too."""
    log.warning("%s: %s.", path, doubt)
    notes.append(f"warning on {path.name}: {doubt}")


def settle(
    notes: list[str], path: Path, option: str, told: Choice | None, stated: Choice | None
) -> Choice | None:
    """What the user says wins over what the file says, with a warning if they disagree."""
    if told and stated and told != stated:
        warn(notes, path, f"says {stated}, but {option} in the table of wells is {told}, and wins")
    return told or stated


def complete_rows(table: Table, columns: list[Column], notes: list[str], fewest: int = 2) -> Floats:
    """(n_columns, n_rows): the rows that have a value in each of these columns."""
    values = np.array([table.numbers(column) for column in columns])
    has_value = np.isfinite(values)
    is_complete = has_value.all(axis=0)
    if is_complete.sum() < fewest:
        raise SeisdeblurError(f"{table.path}: has fewer than two complete rows. Export it again.")
    warn_of_lost_rows(table, ~is_complete & has_value.any(axis=0), notes)
    return values[:, is_complete]


def warn_of_lost_rows(table: Table, is_lost: Mask, notes: list[str]) -> None:
    for line in table.strays:
        warn(notes, table.path, f"{line} has a word among its numbers, and is left out")
    gaps = np.flatnonzero(is_lost)
    if len(gaps) and table.items is None:  # in LAS, curves often cover different depths
        more = f", as are {len(gaps) - 1} more" if len(gaps) > 1 else ""
        warn(notes, table.path, f"{table.rows[gaps[0]]} lacks a number and is left out{more}")
