"""From the text of a cell to a number."""

import math
import re
from collections.abc import Iterable
from itertools import filterfalse

# What exports write for "no value", as a number and as text.
NULL_NUMBERS = (-999.25, -999.0, -999.99, -9999.0, -9999.25, -9999.99, -99999.0, -999999.0)
SMALLEST_HUGE_NULL = 1e29  # OpendTect writes 1e30, and others the largest float
_NULL_TEXT = re.compile(
    r"|[-\u2013\u2014*?.]+|#?n/?a|#[a-z/0]+[!?]|[+-]?(nan|inf)|null|none|undef(ined)?|-?1\.#\w+",
    re.IGNORECASE,
)

# Fortran writes its exponent with a D.
_PLAIN = re.compile(r"[+-]?(\d+\.?|\d*[.,]\d+)([ed][+-]?\d{1,3})?", re.IGNORECASE)
# Thousands set off by one mark, and perhaps decimals by another: 1,234,567.8 or 1 234,5.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' \u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
# 1,695 and 1.695 are either a little under two or a little under two thousand.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
NO_DECIMALS = ""  # in place of a decimal mark, for a column of whole numbers
_LONGEST_NUMBER = 64  # characters; also keeps the patterns quick on a line of junk


def as_number(cell: str, decimal: str | None = None) -> float | None:
    """The cell's value, or None for text.

    Args:
        decimal: the table's decimal mark, which settles 1,695. With none, the comma is decimal.
    """
    if len(cell) > _LONGEST_NUMBER:
        return None
    cell = cell.removeprefix("'").removesuffix("°")  # Excel's mark for text, and degrees
    ambiguous = _AMBIGUOUS.fullmatch(cell)
    has_decimals = ambiguous and decimal in (None, ambiguous[1])
    if not has_decimals and (grouped := _GROUPED.fullmatch(cell)):
        cell = cell.replace(grouped[1], "")
    if not _PLAIN.fullmatch(cell):
        return None
    return float(cell.replace(",", ".").lower().replace("d", "e"))


def is_number(cell: str) -> bool:
    return as_number(cell) is not None


def is_null(cell: str) -> bool:
    """Whether the cell is blank, or says in words that it has no value."""
    return bool(_NULL_TEXT.fullmatch(cell))


def is_text(cell: str) -> bool:
    return not is_null(cell) and not is_number(cell)


def is_ambiguous(cell: str) -> bool:
    return bool(_AMBIGUOUS.fullmatch(cell))


def value_or_nan(cell: str, decimal: str | None = None) -> float:
    value = as_number(cell, decimal)
    return math.nan if value is None else value


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that cells such as 0,5 or 1,234.5 prove; None if they prove none or both."""
    marks = set()
    for cell in filterfalse(is_ambiguous, cells):
        last_mark = re.search(r"([.,])\d+([eE][+-]?\d+)?$", cell[:_LONGEST_NUMBER])
        if last_mark and cell.count(last_mark[1]) == 1 and is_number(cell):
            marks.add(last_mark[1])
        elif last_mark and is_number(cell):  # 6,000,000
            marks.add("." if last_mark[1] == "," else ",")
    return marks.pop() if len(marks) == 1 else None


def groups_thousands(cells: list[str]) -> bool:
    """Whether a column runs like 900, 950, 1,000: whole hundreds have no mark, so it groups."""
    return any(re.fullmatch(r"[+-]?[1-9]\d\d", cell) for cell in cells) and not any(
        re.fullmatch(r"[+-]?\d{4,}", cell) for cell in cells
    )
