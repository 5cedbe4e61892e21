"""Text tables as people save them: any separator, decimal commas, comments and blank rows."""

import csv
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import read_text

Row = tuple[int, list[str]]
"""A line number, counted from 1, and the cells of that line."""

_NUMBER = re.compile(r"[+-]?(\d+\.?|\d*[.,]\d+)([eE][+-]?\d{1,2})?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def read_rows(path: Path) -> list[Row]:
    """Every row that has something in it, without comments."""
    text = read_text(path).replace("\u2212", "-").replace("\xa0", " ").replace("\u202f", " ")
    numbered = [
        (number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;"')
    ]
    numbered = [(n, line) for n, line in numbered if not re.match(r'\s*"?(#|sep=.\s*$)', line)]
    tail = [re.sub(r'"[^"]*"', "", line).strip() for _, line in numbered[-20:]]
    # In "553,6 0,544" the commas are decimal marks, and the space separates.
    spaced = all(
        len(words := line.split()) > 1 and all(map(_NUMBER.fullmatch, words)) for line in tail[-2:]
    )
    marks = (mark for mark in "\t;|," if 2 * sum(mark in line for line in tail) > len(tail))
    separator = next(marks, None)
    if separator is None or (separator == "," and spaced):
        return [
            (n, [quoted or word for quoted, word in _WORD.findall(line)]) for n, line in numbered
        ]
    try:
        reader = (
            (n, next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
            for n, line in numbered
        )
        return [(n, [cell.strip() for cell in cells]) for n, cells in reader]
    except csv.Error as error:
        raise SeisdeblurError(
            f"{path}: not a text table ({error}). Save it as CSV or plain text."
        ) from error


def as_number(cell: str) -> float | None:
    """The cell's value, or None for text. A single comma or point is the decimal mark."""
    cell = unicodedata.normalize("NFKC", cell)
    if not _NUMBER.fullmatch(cell) and (grouped := _GROUPED.fullmatch(cell)):
        cell = cell.replace(grouped[1], "")
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


@dataclass(frozen=True)
class Numbers:
    """The numeric columns of a table.

    Attributes:
        names: the title of each column in lower case, or empty strings.
        labels: the text cells of each row, joined: the well's name in a table of several.
    """

    values: Floats
    names: list[str]
    labels: list[str]

    def column(self, pattern: str) -> int | None:
        """The first column whose title starts with this word."""
        return next(
            (i for i, name in enumerate(self.names) if re.match(rf"({pattern})(?![a-z])", name)),
            None,
        )


def read_numbers(path: Path) -> Numbers:
    """Read a plain table, with or without titles, or one with Petrel's BEGIN HEADER block."""
    rows = read_rows(path)
    lines = [" ".join(cells).strip().lower() for _, cells in rows]
    titles: list[str] = []
    if "begin header" in lines and "end header" in lines:
        titles = lines[lines.index("begin header") + 1 : lines.index("end header")]
        rows = rows[lines.index("end header") + 1 :]

    # In a table that also has 0.5, the comma of 1,695 groups thousands; and the reverse.
    plain = "".join(
        c for _, cells in rows for c in cells if _NUMBER.fullmatch(c) and not _GROUPED.fullmatch(c)
    )
    grouping = {(True, False): ",", (False, True): "."}.get(("." in plain, "," in plain), "")
    parsed = [
        [as_number(c.replace(grouping, "") if _GROUPED.fullmatch(c) else c) for c in cells]
        for _, cells in rows
    ]
    patterns = [
        tuple(i for i, value in enumerate(values) if value is not None) for values in parsed
    ]
    numeric = max(filter(None, set(patterns)), key=lambda p: (patterns.count(p), p), default=())
    if not numeric:
        raise SeisdeblurError(f"{path}: holds no rows of numbers. Give a text table.")
    complete = [index for index, pattern in enumerate(patterns) if set(numeric) <= set(pattern)]
    for index in sorted(set(range(len(rows))) - set(complete)):
        # Above the data, a title may hold a number too, but does not start as the data does.
        if patterns[index] and (index > complete[0] or patterns[index][0] == numeric[0]):
            raise SeisdeblurError(
                f"{path}: line {rows[index][0]} ({' '.join(rows[index][1])[:60]!r}) lacks a number "
                "that the other rows have. Complete or remove it."
            )
    width = len(rows[complete[0]][1])
    for _, cells in rows[: complete[0]]:
        cells = (
            re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(cells))
            if len(cells) != width
            else cells
        )
        if len(cells) == width:  # a row of units joins the titles above it
            units = titles and all(
                re.fullmatch(r"[(\[]?(m|ft|s|ms|deg)[)\]]?", cell.lower()) for cell in cells
            )
            titles = [
                f"{titles[i] if units else ''} {cell}".strip().lower()
                for i, cell in enumerate(cells)
            ]
    return Numbers(
        np.array([[parsed[index][i] for i in numeric] for index in complete], float),
        [titles[i] if i < len(titles) else "" for i in numeric],
        [
            " ".join(
                c for c, v in zip(rows[index][1], parsed[index], strict=True) if v is None and c
            )
            for index in complete
        ],
    )
