"""The rows of a survey, and the limits that both of its forms share."""

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import METRES, first_of

STEEPEST = 135.0  # degrees; a level well may climb a little, but not this much
AT_SURFACE = 1.0  # m of measured depth
SMALLEST_COORDINATE = 20_000.0  # above any depth or offset, so a map coordinate
TOLERANCE = 0.02  # of a path's length, between its own columns


def in_order(table: Table, rows: Floats) -> Floats:
    """(n_columns, n): one station at each measured depth, from the top down."""
    rows = rows[:, ::-1] if rows[0, 0] > rows[0, -1] else rows
    # A well may repeat a station, or a row may be misplaced. A second well starts again for good.
    n_repeats = np.count_nonzero(rows[0] < np.maximum.accumulate(rows[0]))
    distinct = np.unique(rows, axis=1)
    n_conflicts = distinct.shape[1] - len(np.unique(rows[0]))
    starts_again = n_repeats > 2 and np.count_nonzero(np.diff(rows[0]) < 0) * 4 < n_repeats
    if (
        rows[0].min() < 0
        or n_conflicts > max(2, rows.shape[1] // 10)
        or (starts_again and _interleave(rows[0]))
    ):
        raise SeisdeblurError(
            f"{table.path}: its measured depths are negative, or start again as if for a second "
            "well or sidetrack. Keep one path in the file, or title a column 'Well'."
        )
    return rows[:, np.unique(rows[0], return_index=True)[1]]


def _interleave(depths: Floats) -> bool:
    """Whether the rows after the first step back are new depths among the earlier ones."""
    split = int(np.argmax(np.diff(depths) < 0)) + 1
    before, after = depths[:split], depths[split:]
    among = after[(after > before.min()) & (after < before.max())]
    return len(np.setdiff1d(among, before)) > 2


def end_values(
    table: Table, depth: Column, others: list[Column], as_listed: bool = False
) -> Floats | None:
    """(1 + n_others, 2): the values of these columns at the top and bottom stations with all.

    `as_listed` takes the first and last rows, for a `depth` that may be an elevation, and fall.
    """
    rows = np.array([table.numbers(column, strict=False) for column in [depth, *others]])
    rows = rows[:, np.isfinite(rows).all(axis=0)]
    if not rows.shape[1]:
        return None
    return rows[:, [0, -1] if as_listed else [rows[0].argmin(), rows[0].argmax()]]


def metres_in(column: Column, unit: str) -> float:
    """The length of the column's own unit, or else of the survey's."""
    return METRES[first_of(column.words, METRES) or unit]
