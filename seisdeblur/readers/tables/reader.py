"""The one reader under checkshots, logs, deviation surveys and wavelets."""

import re
from collections.abc import Sequence
from pathlib import Path

from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.body import Body, find_body
from seisdeblur.readers.tables.cells import is_number
from seisdeblur.readers.tables.las import is_las, read_las
from seisdeblur.readers.tables.lines import PHRASES, SPACES, Line, find_separator, read_lines
from seisdeblur.readers.tables.several import block_of, rows_of
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.titles import find_titles

# Both are more than any vendor writes, and keep the search of a header quick.
_HEADER_LINES_KEPT = 300
_LONGEST_HEADER_LINE = 300  # characters


def read_table(path: Path, well: Sequence[str] = (), topic: str = "log") -> Table:
    """Read a table of numbers in any dialect.

    Args:
        well: the names of a well, best first. In a file of several, only its rows are kept.
        topic: the section to prefer in a LAS 3.0 file.
    """
    lines = read_lines(path)
    if is_las(lines):
        return read_las(path, lines, topic)
    if not well:
        return table_of(path, lines)
    return rows_of(table_of(path, block_of(path, lines, well)), well)


def table_of(path: Path, lines: list[Line], has_several_columns: bool = False) -> Table:
    """The table in these lines of a file."""
    lines = _without_mark_on_every_line(lines)
    body, titles, used = _body_and_titles(path, lines, find_separator(lines, has_several_columns))
    titles = _one_for_each_column(path, titles, body)
    columns = [
        Column(title, cells)
        for title, cells in zip(titles, zip(*body.rows, strict=True), strict=False)
    ]
    others = [line for line in body.header[:_HEADER_LINES_KEPT] if line not in used]
    header = [line.uncommented[:_LONGEST_HEADER_LINE] for line in others]
    rows = body.lines * _n_folds(columns)
    return Table(path, _unfolded(columns), rows, header, strays=body.strays)


def _body_and_titles(
    path: Path, lines: list[Line], separator: str
) -> tuple[Body, list[str], list[Line]]:
    """The rows, their titles, and the lines that the titles came from."""
    body = find_body(path, lines, separator)
    titles, used = find_titles(body)
    n_text_columns = body.width - len(body.numeric)
    if body.separator == SPACES and n_text_columns > 1:  # which may be one name with spaces
        joined = find_body(path, lines, PHRASES)
        joined_titles, joined_used = find_titles(joined)
        if len(joined_titles) == joined.width or not titles:
            return joined, joined_titles, joined_used
    return body, titles, used


def _without_mark_on_every_line(lines: list[Line]) -> list[Line]:
    """Tables cut from a report may be comments throughout."""
    if all(line.is_comment for line in lines):
        return [Line(line.number, line.uncommented.strip()) for line in lines]
    return lines


def _one_for_each_column(path: Path, titles: list[str], body: Body) -> list[str]:
    """Refuse numbers beyond the titles: a decimal comma may have split a cell in two."""
    first = [row[0] for row in body.rows]
    counts_rows = first == [str(number) for number in range(1, len(first) + 1)]
    if len(titles) == body.numeric[-1] and counts_rows:
        titles = ["", *titles]  # R leaves its row numbers untitled
    width = len(titles) or body.numeric[-1] + 1
    for line, row in zip(body.lines, body.rows, strict=True):
        if len(row) > width and is_number(row[width]):
            raise SeisdeblurError(
                f"{path}: {line} has more numbers than "
                f"{'there are titles' if titles else 'the other rows'}. Correct it, and do not use "
                "the comma both between cells and within numbers."
            )
    return titles + [""] * (body.width - len(titles))


def _n_folds(columns: list[Column]) -> int:
    """Into how many parts, side by side, a report folded the table: 2 for MD TWT MD TWT."""
    titles = [re.sub(r"\s", "", column.title) for column in columns]
    folds = titles.count(titles[0])
    width = len(titles) // folds
    return folds if titles[0] and width > 1 and titles == titles[:width] * folds else 1


def _unfolded(columns: list[Column]) -> list[Column]:
    width = len(columns) // _n_folds(columns)
    parts = [columns[index::width] for index in range(width)]
    return [Column(like[0].title, [cell for c in like for cell in c.cells]) for like in parts]
