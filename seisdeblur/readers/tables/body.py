"""Tell the rows of data from the header above them and the footer below."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.cells import is_number, is_text
from seisdeblur.readers.tables.lines import BLANK_SEPARATORS, SPACES, Line, evenly, split
from seisdeblur.readers.tables.words import NAMES, meanings

Span = tuple[int, int]
"""Where a cell starts and ends in its line."""

MAX_COLUMNS, MAX_CELLS = 5000, 50_000_000
_PATTERNS_TRIED = 5  # of where a row has its numbers; rarer ones are headers and slips
_MOST_WEIGHTY = 3  # numbers in a row; with no cap, one long line would outweigh a short table
_FEWEST_LIKE_ROWS = 3  # fewer rows with a word in place of a number are slips, not names


@dataclass(frozen=True)
class Body:
    """Attributes:
    header: every line above the data.
    lines, rows: each line of data, and its cells. All rows are equally long.
    numeric: the columns in which the usual row has numbers.
    spans: where each column lies in the line, if spaces keep the columns aligned.
    strays: lines just above or below the data that may be rows, but for a word.
    """

    header: list[Line]
    lines: list[Line]
    rows: list[list[str]]
    numeric: tuple[int, ...]
    separator: str
    spans: list[Span] | None
    strays: list[Line]

    @property
    def width(self) -> int:
        return len(self.rows[0])


def find_body(path: Path, lines: list[Line], separator: str) -> Body:
    candidates = [line for line in lines if not line.is_comment]
    cells = {line: _cells(line, separator) for line in candidates}
    numeric = _usual_numeric_columns(list(cells.values()))
    if not numeric:
        raise SeisdeblurError(
            f"{path}: holds no rows of numbers. Give a text table, with any units in its titles."
        )

    extent = _extent(list(cells.values()), numeric)
    data = candidates[extent]
    beside = candidates[: extent.start][-1:] + candidates[extent.stop :][:1]
    strays = [line for line in beside if _is_nearly_a_row(cells[line], cells[data[0]], numeric)]
    header = [line for line in lines if line.number < data[0].number]
    if len(numeric) > 1:  # in one column, a skipped line would move every later value
        seen = {tuple(line.text.split()) for line in header}
        data = [line for line in data if not _is_interruption(path, line, cells[line], seen)]

    rows, spans = [cells[line] for line in data], None
    if separator in BLANK_SEPARATORS:
        spans = _column_spans(data, rows)
        rows = [
            _in_its_columns(path, line, cells[line], numeric, spans, is_first=line is data[0])
            for line in data
        ]
    return Body(header, data, _padded(path, rows), numeric, separator, spans, strays)


def _extent(rows: list[list[str]], numeric: tuple[int, ...]) -> slice:
    """The data runs from the first usual row to the last, and over any flawed rows beside those."""
    usual = [index for index, row in enumerate(rows) if set(numeric) <= set(_numbers(row))]
    first, last = usual[0], usual[-1]
    while first > 0 and _is_flawed_row(rows[first - 1], numeric):
        first -= 1
    while last + 1 < len(rows) and _is_flawed_row(rows[last + 1], numeric):
        last += 1
    starts_with_a_count = len(numeric) > 1 and rows[first] == [str(last - first)]
    return slice(first + 1 if starts_with_a_count else first, last + 1)


def _padded(path: Path, rows: list[list[str]]) -> list[list[str]]:
    width = max(map(len, rows))
    if width > MAX_COLUMNS or width * len(rows) > MAX_CELLS:
        raise SeisdeblurError(
            f"{path}: is past the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells. Export "
            "less."
        )
    return [row + [""] * (width - len(row)) for row in rows]


def _cells(line: Line, separator: str) -> list[str]:
    text = re.sub(r"(?<=\d\s)\s*(#|!|//)\s.*", "", line.text)  # a comment after the numbers
    row = split(text, separator)
    if len(row) == 1 and separator and all(map(is_number, words := split(text, SPACES))):
        row = words  # typed by hand, with spaces, into a file of tabs
    while row and not row[-1]:
        row.pop()
    return row


def _numbers(row: list[str]) -> tuple[int, ...]:
    return tuple(column for column, cell in enumerate(row) if is_number(cell))


def _usual_numeric_columns(rows: list[list[str]]) -> tuple[int, ...]:
    """The commonest places of numbers in a row. The more numbers a row has, the more it counts."""
    counts = Counter(filter(None, map(_numbers, rows)))

    def weight(places: tuple[int, ...]) -> tuple[int, int]:
        return counts[places] * min(len(places), _MOST_WEIGHTY) ** 2, len(places)

    usual = max(counts, key=weight, default=())
    # A column of names may hold 101 in some rows and A-1 in others.
    for places, count in counts.most_common(_PATTERNS_TRIED):
        if count >= _FEWEST_LIKE_ROWS and len(places) > 1 and set(places) < set(usual):
            example = next(row for row in rows if _numbers(row) == places)
            if all(c < len(example) and is_text(example[c]) for c in set(usual) - set(places)):
                usual = places
    return usual


def _is_flawed_row(row: list[str], numeric: tuple[int, ...]) -> bool:
    """Whether this is data with a blank or a slip of the finger, and not a line of text."""
    cells = [row[column] for column in numeric if column < len(row)]
    ends_early = len(row) <= max(numeric[:2])
    is_labelled = numeric[0] > 0 and ends_early  # such as "VERSION 1"
    has_words = any(is_text(cell) and not re.match(r"[+-]?\d\S*$", cell) for cell in cells)
    return any(map(is_number, cells)) and not has_words and not is_labelled


def _is_nearly_a_row(row: list[str], usual: list[str], numeric: tuple[int, ...]) -> bool:
    """As "100, 200, about 700" is. Of two columns, both must show a number: "14 rows" is none."""
    n_numbers = sum(is_number(word) for cell in row for word in cell.split() if not is_number(cell))
    n_numbers += len(_numbers(row))
    n_words = sum(is_text(word) for cell in row for word in cell.split())
    n_words -= sum(is_text(word) for cell in usual for word in cell.split())
    starts_alike = bool(row) and (is_number(row[0]) or n_numbers == len(numeric) > 2)
    return starts_alike and n_words == 1 and max(len(numeric) - 1, 2) <= n_numbers <= len(numeric)


def _is_interruption(path: Path, line: Line, row: list[str], header: set[tuple[str, ...]]) -> bool:
    """Whether a line amid the data is a ruler, a remark, or the header again on a new page."""
    if tuple(line.text.split()) in header:
        return True
    if any(re.match(r"[+-]?\.?\d", cell) for cell in row):
        return False
    if len(NAMES.intersection(meanings(line.text))) > 1:
        raise SeisdeblurError(
            f"{path}: {line} starts a second table, with other titles. Keep one table in the file."
        )
    return True


def _cell_spans(line: Line, row: list[str]) -> list[Span]:
    text, spans, end = line.text.expandtabs(), [], 0
    for cell in row:
        words = cell.split() or ['""']
        start = text.find(words[0], end)
        for word in words:
            end = text.find(word, end) + len(word)
        spans.append((start, end))
    return spans


def _column_spans(lines: list[Line], rows: list[list[str]]) -> list[Span] | None:
    """Where the columns lie, if spaces pad the fullest rows and keep their columns apart."""
    most = max(len(_numbers(row)) for row in rows)
    pairs = zip(lines, rows, strict=True)
    full = evenly([(line, row) for line, row in pairs if len(_numbers(row)) == most])
    columns = list(zip(*(_cell_spans(line, row) for line, row in full), strict=False))
    spans = [(min(s for s, _ in column), max(e for _, e in column)) for column in columns]
    is_padded = any("  " in line.text or "\t" in line.text for line, _ in full)
    are_apart = all(left[1] < right[0] for left, right in pairwise(spans))
    return spans if is_padded and are_apart and len(full) > 1 else None


def _in_its_columns(
    path: Path,
    line: Line,
    row: list[str],
    numeric: tuple[int, ...],
    spans: list[Span] | None,
    is_first: bool,
) -> list[str]:
    """A row that spaces separate. They hide which cell is blank, so nothing may slide across."""
    is_short = len(row) <= numeric[-1]
    is_long = len(row) > numeric[-1] + 1 and is_number(row[numeric[-1] + 1])
    may_have_blanks = spans and (len(row) <= len(spans) if is_long else len(row) < len(spans))
    if spans and may_have_blanks and (aligned := _by_position(line, row, spans)):
        return aligned
    if not is_short and not is_long:
        return row
    if is_short and is_first and len(row) > 1:
        return row  # the first row has no dogleg or interval velocity yet, and those come last
    raise SeisdeblurError(
        f"{path}: {line} {'lacks a number that' if is_short else 'has more numbers than'} the "
        "other rows have. Correct or remove it, or separate the cells by commas or tabs."
    )


def _by_position(line: Line, row: list[str], spans: list[Span]) -> list[str] | None:
    """Each cell in the column that it lies under; None unless each lies under one of its own."""
    places = [
        [column for column, (left, right) in enumerate(spans) if start < right and end > left]
        for start, end in _cell_spans(line, row)
    ]
    columns = [place[0] for place in places if len(place) == 1]
    if not len(set(columns)) == len(places) == len(row):
        return None
    by_column = dict(zip(columns, row, strict=True))
    return [by_column.get(column, "") for column in range(len(spans))]
