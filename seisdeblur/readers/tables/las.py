"""LAS 1.2, 2.0 and 3.0 as a table.

lasio is not used, because it pours all cells into one array and then reshapes that. Short rows
then turn every later density into a depth, or raise an error that names no line. It also misreads
comma-delimited LAS 3.0. Here each row is counted, and the tests compare the result with lasio's.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.cells import is_number
from seisdeblur.readers.tables.lines import SPACES, Line, split
from seisdeblur.readers.tables.table import Column, Item, Table

# The titles of sections. LAS 2.0 goes by the first letter; 3.0 has Log_Data, Core_Data and so on.
_FACTS = re.compile(r"log_param|[vwp](?![a-z]*_(data|def|param))")
_CURVES = re.compile(r"\w+_definition|c(?![a-z]*_(data|param))")
_DATA = re.compile(r"\w+_data|a(?![a-z]*_(def|param))")
# MNEM.UNIT VALUE : DESCRIPTION, where a mnemonic may end in a run's number: DT.1.US/F or DT:2.US/F
_ITEM = re.compile(r"\s*([^.:]*(?:[.:]\d+(?=\s*\.))?)\s*(?:\.([^\s:]*))?(.*)")
# Where a column overflowed: 123.45-999.25, 123.45****** or 4.1252000.5
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d|\*)|(?<=\*)(?=-?\d)")
_UNPARTED = re.compile(
    r"(?!\d\d?\.\d\d?\.\d+$)-?\d+(\.\d+(E[+-]\d+)?){2,}", re.IGNORECASE
)  # no date
_NAMES_OF_A_WELL = ("WELL", "WN", "UWI", "API")
MAX_RUNS = 20
_END_MARK = re.compile(r"\W*(end|eof|eod)\b", re.IGNORECASE)
_LONGEST_ITEM = 500  # characters; keeps the patterns quick on a line of junk


@dataclass(frozen=True)
class _Section:
    title: str
    lines: list[Line]


def is_las(lines: list[Line]) -> bool:
    letters = {line.text.lstrip()[1:2].lower() for line in lines if _starts_section(line)}
    return len(letters) > 1 and bool(letters & set("vwc"))


def read_las(path: Path, lines: list[Line], topic: str) -> Table:
    """The logs; or in LAS 3.0, the section on this topic if there is one."""
    sections = _sections(lines)
    header = [line for s in sections if _FACTS.match(s.title) for line in s.lines]
    items = list(map(_item, header))
    facts = Table(path, [], [], items=items)
    if facts.item("VERS").startswith("1"):
        items = list(map(_swapped, items))
    else:
        items = [_item(line, may_be_a_name=True) for line in header]
    wrapped = facts.item("WRAP").upper()[:1]

    blocks = _blocks(sections)
    subjects = [subject for subject, _, _ in blocks]
    chosen = next((wanted for wanted in (topic, "log", *subjects) if wanted in subjects), None)
    runs = [_run(path, curves, data, wrapped) for s, curves, data in blocks if s == chosen]
    if not runs:
        raise SeisdeblurError(
            f"{path}: this LAS file has no ~Curve section with an ~ASCII section of data below it. "
            "Export it again."
        )
    return Table(path, _stacked(path, runs), [r for run in runs for r in run.rows], items=items)


def _blocks(sections: list[_Section]) -> list[tuple[str, _Section, _Section]]:
    """The subject, curves and data of each block. Its curves are the last of its name or kind."""
    blocks = []
    definitions: list[_Section] = []
    for section in sections:
        if _CURVES.match(section.title):
            definitions.append(section)
        elif _DATA.match(section.title) and definitions and (rows := _rows_only(section.lines)):
            named = [d for d in definitions if d.title == section.title.partition("|")[2].strip()]
            subject = _subject(section, "_data")
            alike = [d for d in definitions if _subject(d, "_definition") == subject]
            curves = (named or alike or definitions)[-1]
            blocks.append((subject, curves, _Section(section.title, rows)))
    return blocks


def _subject(section: _Section, kind: str) -> str:
    """~Tops_Data is about tops, and ~Curve and ~ASCII about logs."""
    title = section.title.partition("|")[0]
    return title.partition(kind)[0] if kind in title else "log"


def _rows_only(lines: list[Line]) -> list[Line]:
    """Some writers put the titles on a line below ~A, or END below the data."""
    if lines and not re.search(r"(?<![^\s,;])[+-]?\.?\d", lines[0].text):
        lines = lines[1:]
    return lines[:-1] if lines and _END_MARK.match(lines[-1].text) else lines


def _starts_section(line: Line) -> bool:
    return line.text.lstrip().startswith("~")


def _sections(lines: list[Line]) -> list[_Section]:
    sections = [_Section("", [])]
    for line in lines:
        if _starts_section(line):
            sections.append(_Section(line.text.strip()[1:].strip().lower(), []))
        elif not line.text.lstrip().startswith("#"):
            sections[-1].lines.append(line)
    return sections


def _item(line: Line, may_be_a_name: bool = False) -> Item:
    match = _ITEM.match(line.text[:_LONGEST_ITEM])
    assert match  # every part of the pattern may be empty
    name, unit, rest = match.groups("")
    name = name.strip().upper()
    value, _, description = rest.partition(":")
    if may_be_a_name and name in _NAMES_OF_A_WELL and value.strip() and description:
        value, description = _at_the_last_colon(rest)
    return Item(name, unit, value.strip(), description.strip())


def _at_the_last_colon(text: str) -> tuple[str, str]:
    """As the standard has it, for A:1 ST2. Descriptions have colons too, but seldom set apart."""
    marks = (list(re.finditer(mark, text)) for mark in (r"(?<=\s):", ":"))
    last = next(filter(None, marks))[-1]
    return text[: last.start()], text[last.end() :]


def _swapped(item: Item) -> Item:
    """LAS 1.2 has most values after the colon."""
    if is_number(item.value) or not item.description:
        return item
    return Item(item.name, item.unit, item.description, item.value)


def _run(path: Path, definition: _Section, data: _Section, wrapped: str) -> Table:
    curves = [_item(line) for line in definition.lines]
    records = list(_records(path, data.lines, len(curves), wrapped))
    columns = [
        # Some writers put a space before the unit or within it, which makes it look like a value.
        Column(curve.name, cells, _whole_unit(curve), curve.description)
        for curve, cells in zip(curves, zip(*(row for _, row in records), strict=True), strict=True)
    ]
    return Table(path, columns, [line for line, _ in records])


def _whole_unit(curve: Item) -> str:
    is_rest_of_unit = re.search(r"[a-zA-Z]", curve.value) and (
        not curve.unit or is_number(curve.unit)
    )
    return curve.unit + curve.value if is_rest_of_unit else curve.unit


def _records(
    path: Path, lines: list[Line], n_curves: int, wrapped: str
) -> Iterator[tuple[Line, list[str]]]:
    """Each depth's first line and cells. `wrapped` is Y, N, or '' if the file does not say."""
    separator = _separator(lines[0].text, n_curves)
    first = _cells(lines[0].text, separator, n_curves)
    may_wrap = wrapped == "Y" or (wrapped != "N" and len(first) == 1)

    start, record = lines[0], list[str]()
    for line in lines:
        row = _cells(line.text, separator, n_curves)
        # Where the depth has a line of its own, that shows where each record starts.
        is_out_of_step = not record and len(first) == 1 and len(row) > 1
        if not record and not is_out_of_step:
            start = line
        record += row
        if len(record) == n_curves and not is_out_of_step:
            yield start, record
            record = []
        elif is_out_of_step or len(record) > n_curves or not may_wrap or line is lines[-1]:
            raise SeisdeblurError(
                f"{path}: {start} does not have one value for each of the {n_curves} curves that "
                f"~Curve lists{'' if may_wrap else f', but {len(record)}'}. Correct the row or the "
                "list, or export the file again."
            )


def _separator(first_row: str, n_curves: int) -> str:
    """The rows show their separator more reliably than the DLM item does."""
    for separator in (SPACES, ",", "\t", ";"):
        if _fits(first_row, separator, n_curves):
            return separator
    # The row is wrapped or short. Before a space or beside points, a comma is no decimal mark.
    for mark in ";,":
        if f"{mark} " in first_row or (mark in first_row and "." in first_row):
            return mark
    return SPACES


def _fits(text: str, separator: str, n_curves: int) -> bool:
    cells = _cells(text, separator, n_curves)
    return len(cells) == n_curves and not any(cell.endswith((",", ";")) for cell in cells)


def _cells(text: str, separator: str, n_curves: int) -> list[str]:
    cells = text.split() if separator == SPACES and '"' not in text else split(text, separator)
    if len(cells) != n_curves and separator == SPACES:
        cells = split(_RUN_TOGETHER.sub(" ", text.partition(" #")[0]), SPACES)
        return (
            [part for cell in cells for part in _parted(cell)] if len(cells) < n_curves else cells
        )
    return cells[:n_curves] if not any(cells[n_curves:]) else cells


def _parted(cell: str) -> list[str]:
    """4.1252000.5 is two values, and nothing says where one ends. Each gets the whole, as text."""
    return [cell] * cell.count(".") if _UNPARTED.fullmatch(cell) else [cell]


def _stacked(path: Path, runs: list[Table]) -> list[Column]:
    """One index for all runs, and each run's curves blank in the rows of the others."""
    index = runs[0].columns[0]
    if len(runs) > MAX_RUNS or any(
        (r.columns[0].title, r.columns[0].unit) != (index.title, index.unit) for r in runs
    ):
        raise SeisdeblurError(
            f"{path}: its sections of data have different indexes, or are more than {MAX_RUNS}. "
            "Export one set of logs."
        )
    depths = [cell for run in runs for cell in run.columns[0].cells]
    columns, above = [Column(index.title, depths, index.unit, index.description)], 0
    for run in runs:
        below = len(depths) - above - len(run.rows)
        columns += [
            Column(c.title, [""] * above + list(c.cells) + [""] * below, c.unit, c.description)
            for c in run.columns[1:]
        ]
        above += len(run.rows)
    return columns
