"""From a file to lines, and from a line to cells."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import open_text, read_text, require_file
from seisdeblur.readers.tables.cells import is_number, is_text

_Row = TypeVar("_Row")

MAX_LINES = 2_000_000
MAX_LINE_LENGTH = 120_000  # holds the longest wavelet in one row

WIDE_GAPS = "  "  # two spaces or more, so that a name may hold single ones
SPACES = " "
PHRASES = "phrases"  # as SPACES, but words that follow each other make one cell
NO_SEPARATOR = ""
BLANK_SEPARATORS = (WIDE_GAPS, SPACES, PHRASES)
# The first wins a draw. Spaces precede the comma, for the decimal commas of "553,6 100,5".
SEPARATORS = ("\t", ";", "|", WIDE_GAPS, SPACES, PHRASES, ",")

_NOT_TEXT = {
    b"PK\x03\x04": "an Excel workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"   1V1.00": "a DLIS file",
}
# The comment marks of most programs, of Fortran, MATLAB, C and Eclipse, and of Jason.
_COMMENT = re.compile(r"""\s*"?(#(?!N/A|[A-Z/0]+[!?])|!|%|//|--\s|\*+\s*[a-zA-Z])[#!%/*]*""")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
# Word processors bring their own minus signs, quotes and spaces, and joined files inner BOMs.
_TYPOGRAPHY = {"\u2212": "-", "\u201c": '"', "\u201d": '"', "\xa0": " ", "\u202f": " "}
_INVISIBLE = "\ufeff\u200b\u200e\u200f\0\f\x1a"
_AS_TYPED = str.maketrans(_TYPOGRAPHY | dict.fromkeys(_INVISIBLE))
_EXCEL_HINT = re.compile(r'"?sep=.?"?[\s,;]*$')  # a first line that names the separator
_ROWS_SAMPLED = 250  # enough to see how a table is laid out, and what a column holds


class Line(NamedTuple):
    number: int  # counted from 1, as an editor does
    text: str

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.text))

    @property
    def uncommented(self) -> str:
        """The text, with spaces in place of a comment mark so that the rest stays aligned."""
        mark = _COMMENT.match(self.text)
        return re.sub(r"[#!%/*]|--", " ", mark[0]) + self.text[mark.end() :] if mark else self.text

    def __str__(self) -> str:
        return f"line {self.number} ({' '.join(self.text.split())[:60]!r})"


def evenly(rows: Sequence[_Row]) -> list[_Row]:
    """An evenly spaced sample, so that a long table is judged as quickly as a short one."""
    return list(rows[:: len(rows) // _ROWS_SAMPLED + 1])


def read_lines(path: Path, head_bytes: int | None = None) -> list[Line]:
    """Every line that holds more than separators, of the whole file or of about its first bytes."""
    require_file(path)
    with path.open("rb") as file:
        head = file.read(16)
    for signature, kind in _NOT_TEXT.items():
        if head.startswith(signature):
            raise SeisdeblurError(f"{path}: is {kind}, not text. Save it as CSV, text or LAS.")
    if head_bytes and path.stat().st_size > head_bytes:
        with open_text(path) as start:
            text = start.read(head_bytes).rsplit("\n", 1)[0]
    else:
        text = read_text(path)
    texts = text.translate(_AS_TYPED).split("\n")
    if len(texts) > MAX_LINES or max(map(len, texts)) > MAX_LINE_LENGTH:
        raise SeisdeblurError(
            f"{path}: is past the limit of {MAX_LINES:,} lines of {MAX_LINE_LENGTH:,} characters. "
            "Check the path, or export less."
        )
    return [
        Line(number, text)
        for number, text in enumerate(texts, 1)
        if text.strip(' \t,;|"').strip() and not _EXCEL_HINT.match(text)
    ]


def split(text: str, separator: str) -> list[str]:
    """The cells of a line, without their quotes and the space around them."""
    if separator == NO_SEPARATOR:
        cells = [text.strip(' \t,;"')]
    elif separator == WIDE_GAPS:
        cells = [cell.strip('"') for cell in re.split(r"\s{2,}|\t", text.strip())]
    elif separator == SPACES:
        cells = [quoted or word for quoted, word in _WORD.findall(text)]
    elif separator == PHRASES:
        cells = _joined_words(split(text, SPACES))
    else:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    return [_bare(cell) for cell in cells]


def _bare(cell: str) -> str:
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):  # how Excel is told to keep 007
        return cell[2:-1]
    if not cell.isascii() and is_number(narrow := unicodedata.normalize("NFKC", cell)):
        return narrow  # typed in full-width digits
    return cell


def _joined_words(words: list[str]) -> list[str]:
    cells: list[str] = []
    for before, word in zip(["", *words], words, strict=False):
        if is_text(before) and is_text(word):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def find_separator(lines: list[Line], has_several_columns: bool = False) -> str:
    """The separator that splits the most lines into like rows of numbers.

    Unless the table is known to have several columns, 100 200 300 is one number.
    """
    texts = evenly([line.text for line in lines if not line.is_comment])
    counts = {separator: _count_like_rows(texts, separator) for separator in SEPARATORS}
    best = max(counts, key=counts.__getitem__)
    if has_several_columns:
        return best

    bare = (split(text, NO_SEPARATOR)[0] for text in texts)
    lone_numbers = [cell for cell in bare if is_number(cell)]
    is_one_column = len(lone_numbers) >= counts[best] and not _are_pairs(lone_numbers, best)
    return NO_SEPARATOR if is_one_column else best


def _count_like_rows(texts: list[str], separator: str) -> int:
    """The most rows that hold two numbers or more, are equally long, and start alike."""
    shapes: Counter[tuple[int, bool]] = Counter()
    for text in texts:
        cells = split(text, separator)
        if sum(map(is_number, cells)) >= 2 and not any(_is_unsplit(c, separator) for c in cells):
            shapes[len(cells), bool(cells[0])] += 1
    return max(shapes.values(), default=0)


def _is_unsplit(cell: str, separator: str) -> bool:
    """Whether the cell is numbers with some other separator still among them."""
    if is_number(cell):
        return separator == WIDE_GAPS and " " in cell
    if re.search(r'"[,;|]|[,;|]"', cell):
        return True
    if sum(map(is_number, re.split(r"[,;|]", cell))) > 2:  # a decimal comma makes only two
        return True
    pieces = re.split(r"[\s,;|]+", cell)
    return len(pieces) > 1 and all(is_number(piece) or not piece for piece in pieces)


def _are_pairs(numbers: list[str], separator: str) -> bool:
    """Whether lines such as 600,544 are two whole numbers, and not one with a decimal comma.

    No whole number starts with a zero, and the first of two columns is an axis: it seldom repeats.
    """
    pairs = [text.split(separator) for text in numbers if separator in text]
    return (
        2 * len(pairs) > len(numbers)
        and not any(re.match(r"0\d", pair[1]) for pair in pairs)
        and 2 * len({pair[0] for pair in pairs}) > len(pairs)
    )
