"""Pick one well from a file of several, which names them in a column or above blocks of rows."""

import logging
import re
import unicodedata
from collections.abc import Collection, Sequence
from itertools import accumulate
from pathlib import Path

from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.lines import Line
from seisdeblur.readers.tables.table import Column, Table

log = logging.getLogger(__name__)

# "Well name: A-1", "WELLNAME 'A-1'", or the records of OpenWorks for identifier and name.
_NAMES_A_WELL = re.compile(
    r"""\s*"?(?:(?:well(?:bore)?[ _]?(?:name)?|uwi)\s*[:=]|wellname\s+(?=')|TDP[12]\s)(.*)""",
    re.IGNORECASE,
)


def block_of(path: Path, lines: list[Line], names: Sequence[str]) -> list[Line]:
    """The lines above the first well's name, and the block of the well with one of these names."""
    common: list[Line] = []
    blocks: list[tuple[list[str], list[Line]]] = []
    labels: list[str] = []
    block, follows_a_label = common, False
    for line in lines:
        match = _NAMES_A_WELL.match(line.uncommented)
        label = match[1].strip(" \t,;'\"") if match else ""
        if label:
            if not follows_a_label:  # names on neighbouring lines are those of one well
                labels, block = [], []
                blocks.append((labels, block))
            labels.append(label)
        block.append(line)
        follows_a_label = bool(label)
    with_rows = [(labels, block) for labels, block in blocks if any(map(_is_row, block))]
    if len({labels[0] for labels, _ in with_rows}) < 2:
        return lines
    mine = _choose(path, [label for labels, _ in with_rows for label in labels], names)
    return common + [line for labels, block in with_rows if mine in labels for line in block]


def _is_row(line: Line) -> bool:
    """Whether two cells or more start like numbers, whatever the separator."""
    return not line.is_comment and len(re.findall(r"(?<![^\s,;|\"])[+-]?\.?\d", line.text)) > 1


def rows_of(table: Table, names: Sequence[str]) -> Table:
    """The rows of the well with one of these names, if a column names the wells."""
    titled = [column for column in table.columns if _is_titled_as_wells(column)]
    untitled = [column for column in table.columns if _may_be_untitled_names(column)]
    known = [column for column in titled + untitled if _match(set(column.cells), names)]
    # A wellbore's name tells more than its well's, so take the column with the most names.
    column = max(known or titled, key=lambda column: len(set(column.cells)), default=None)
    if column is None:
        return table
    labels = list(accumulate(column.cells, _filled_down))
    if len(set(labels)) == 1:
        if labels[0] and not known:
            log.warning("%s: is of well %r, and is used for %r.", table.path, labels[0], names[0])
        return table
    mine = _choose(table.path, dict.fromkeys(labels), names)
    return table.only([row for row, label in enumerate(labels) if label == mine])


def _filled_down(above: str, cell: str) -> str:
    """A spreadsheet may name a well only in its first row."""
    return cell or above


def _is_titled_as_wells(column: Column) -> bool:
    words = set(column.words)
    is_name = "well" in words and words <= {"well", "name", "index", "wlb", "common", "unique"}
    if is_name and not column.is_numeric:
        return True
    return (is_name or words == {"name"}) and _repeats(column)


def _may_be_untitled_names(column: Column) -> bool:
    return not column.title and (not column.is_numeric or _repeats(column))


def _repeats(column: Column) -> bool:
    """A well's name stands in two rows or more, which a measurement seldom does."""
    return 2 * len(set(column.cells)) <= len(column.cells)


def _choose(path: Path, labels: Collection[str], names: Sequence[str]) -> str:
    if (mine := _match(labels, names)) is None:
        raise SeisdeblurError(
            f"{path}: holds several wells ({', '.join(labels)[:200]}), and {names[0]!r} is not "
            "clearly one of them. Put one of those names in the name column of the table of wells."
        )
    return mine


def _match(labels: Collection[str], names: Sequence[str]) -> str | None:
    """The one label that is a name; or is but for punctuation; or is but for a prefix."""
    for is_same in (str.__eq__, _is_spelled_alike, _ends_alike):
        for name in names:
            found = {label for label in labels if _parts(label) and is_same(label, name)}
            if len(found) == 1:
                return found.pop()
    return None


def _parts(name: str) -> list[str]:
    """15/9-F-04 and 15_9_f4 both give 15, 9, f, 4. A spreadsheet may write well 101 as 101.0."""
    name = re.sub(r"^(\d+)[.,]0+$", r"\1", unicodedata.normalize("NFC", name).casefold())
    return [part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", name)]


def _is_spelled_alike(label: str, name: str) -> bool:
    return _parts(label) == _parts(name)


def _ends_alike(label: str, name: str) -> bool:
    """As F-4 and NO 15/9-F-4 do. One part alone is too little to go by."""
    short, long = sorted((_parts(label), _parts(name)), key=len)
    return len(short) > 1 and long[-len(short) :] == short
