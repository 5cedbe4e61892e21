"""The table of wells, `wells.csv`."""

import contextlib
import re
import unicodedata
from pathlib import Path
from typing import Literal, Self

from pydantic import ValidationError, model_validator

from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.cells import as_number, decimal_mark, is_ambiguous
from seisdeblur.readers.tables.lines import BLANK_SEPARATORS, SEPARATORS, Line, read_lines, split
from seisdeblur.readers.tables.words import METRES, UNITS, first_of, meanings
from seisdeblur.settings import ConfigPath, Settings

MAX_WELLS = 2000
_PATHS = ("las", "checkshot", "deviation")
_NUMBERS = ("inline", "crossline", "x", "y", "trace", "shift", "kb", "datum")
_LEFT_BLANK = ("-", "n/a", "na", "none", "nan", "null")  # but not the errors of a spreadsheet
_LINES_SEARCHED = 100  # for the titles
# Other titles of a column, in lower case with underscores. The first is for columns to ignore.
_OTHER_TITLES = {
    "": r"comments?|notes?|remarks?|description|field|operator|status|date|unnamed_\d+",
    "las": r"(las|logs?)(_?(file|path))?",
    "checkshot": r"(check_?shots?|time_depth|tdr)(_?(file|path))?",
    "deviation": r"(deviation(_survey)?|dev|survey|well_?path)(_?(file|path))?",
    "name": r"well(bore)?(_?name)?",
    "inline": r"in_line|iline|il|inl",
    "crossline": r"cross_line|x_?line|xl|crl",
    "x": r"easting|(surface|utm)_x",
    "y": r"northing|(surface|utm)_y",
    "shift": r"(bulk|time)_shift",
    "kb": r"ekb|rkb|kb_elevation|kelly_bushing",
    "sonic": r"(sonic|dt|velocity|vp)(_(curve|log|mnemonic))?",
    "density": r"(density|rhob)(_(curve|log|mnemonic))?",
    "impedance": r"(impedance|ai)(_(curve|log|mnemonic))?",
}
# Cells that hold a choice, by the meanings of their words.
_CHOICES: dict[str, dict[tuple[str, ...], str]] = {
    "depth_kind": {
        ("md",): "md",
        ("md", "rig"): "md",
        ("tvd",): "tvd",
        ("tvd", "rig"): "tvd",
        ("tvd", "sea"): "tvdss",
        ("tvd", "seismic"): "tvdsd",
    },
    "time_kind": {("twt",): "twt", ("owt",): "owt"},
    "depth_unit": {("m",): "m", ("ft",): "ft"},
    "xy_unit": {("m",): "m", ("ft",): "ft"},
}


class WellEntry(Settings):
    """One row. docs/reference/well-table.md describes each column."""

    las: ConfigPath
    checkshot: ConfigPath | None = None
    deviation: ConfigPath | None = None
    name: str | None = None
    inline: int | None = None
    crossline: int | None = None
    x: float | None = None
    y: float | None = None
    xy_unit: Literal["m", "ft"] | None = None
    trace: int | None = None
    shift: float = 0.0
    kb: float | None = None
    datum: float | None = None
    depth_kind: Literal["md", "tvd", "tvdss", "tvdsd"] | None = None
    time_kind: Literal["twt", "owt"] | None = None
    depth_unit: Literal["m", "ft"] | None = None
    impedance: str | None = None
    sonic: str | None = None
    density: str | None = None
    log_depth: str | None = None
    checkshot_columns: str | None = None
    deviation_columns: str | None = None
    tied: bool | None = None
    in_inversion: bool | None = None

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        places = [(self.inline, self.crossline), (self.x, self.y), (self.trace,)]
        if all(None in place for place in places):
            raise ValueError("the well needs inline and crossline, x and y, or trace")
        return self


def read_well_table(path: Path) -> list[WellEntry]:
    _, titles, rows = _read_rows(path)
    numbers = (
        cell
        for _, cells in rows
        for (name, _), cell in zip(titles, cells, strict=False)
        if name in _NUMBERS
    )
    decimal = decimal_mark(numbers)
    return [_entry(path, line, titles, cells, decimal) for line, cells in rows]


def read_columns(path: Path) -> tuple[list[str], list[tuple[str, list[str]]]]:
    """The fields that the table has columns for; and each ignored column's title and cells."""
    written, titles, rows = _read_rows(path)
    ignored = [
        (written[index], ["".join(cells[index : index + 1]) for _, cells in rows])
        for index, (name, _) in enumerate(titles)
        if not name
    ]
    return [name for name, _ in titles if name], ignored


def _read_rows(
    path: Path,
) -> tuple[list[str], list[tuple[str, str | None]], list[tuple[Line, list[str]]]]:
    """The titles as written, the field and unit of each, and each well's line and cells."""
    lines = read_lines(path)
    top, separator = _find_titles(path, lines)
    written = split(lines[top].uncommented, separator)
    titles = [_title(path, cell) for cell in written]
    names = [name for name, _ in titles]
    for name in names:
        if name and names.count(name) > 1:
            raise SeisdeblurError(f"{path}: the column {name!r} is repeated. Keep one.")
    rows = [
        (line, split(line.text, separator))
        for line in lines[top + 1 :]
        if line.text != lines[top].text and not re.match(r'\s*"?#|[\s|:+=-]+$', line.text)
    ]
    if rows and all(set(meanings(cell)) <= UNITS for cell in rows[0][1]):  # a row of units
        units = (first_of(meanings(cell), UNITS) for cell in [*rows.pop(0)[1], *[""] * len(titles)])
        titles = [(name, own or below) for (name, own), below in zip(titles, units, strict=False)]
    if not 0 < len(rows) <= MAX_WELLS:
        raise SeisdeblurError(f"{path}: needs 1 to {MAX_WELLS} wells below its titles.")
    return written, titles, rows


def _find_titles(path: Path, lines: list[Line]) -> tuple[int, str]:
    """The line with the most known titles, `las` among them, and the separator that shows them."""
    counts = {}
    for index, line in enumerate(lines[:_LINES_SEARCHED]):
        for separator in sorted(SEPARATORS, key=BLANK_SEPARATORS.__contains__):
            names = [_name_and_unit(cell)[0] for cell in split(line.uncommented, separator)]
            known = set(names) & set(WellEntry.model_fields)
            if "las" in known:
                counts[index, separator] = not line.is_comment, len(known)
    if not counts:
        raise SeisdeblurError(
            f"{path}: needs the titles las,checkshot,inline,crossline and the wells below them."
        )
    return max(counts, key=counts.__getitem__)


def _name_and_unit(title: str) -> tuple[str, str | None]:
    """ "KB (ft)" gives kb and ft."""
    words = re.findall(r"[^\W_]+", title.lower())
    unit = words.pop() if len(words) > 1 and words[-1] in ("m", "ft", "ms") else None
    name = "_".join(words)
    known = (field for field, pattern in _OTHER_TITLES.items() if re.fullmatch(pattern, name))
    return next(known, name), unit


def _title(path: Path, title: str) -> tuple[str, str | None]:
    name, unit = _name_and_unit(title)
    if name and name not in WellEntry.model_fields:
        raise SeisdeblurError(
            f"{path}: the column {title!r} is unknown. Use {', '.join(WellEntry.model_fields)}; "
            "or title it 'comment'."
        )
    return name, unit


def _entry(
    path: Path,
    line: Line,
    titles: list[tuple[str, str | None]],
    cells: list[str],
    decimal: str | None,
) -> WellEntry:
    where = f"{path}: line {line.number}"
    if any(cells[len(titles) :]):
        raise SeisdeblurError(
            f"{where} has more cells than there are titles. Quote cells that hold the separator."
        )
    values: dict[str, str | float] = {}
    units: dict[str, str | None] = {}
    for (name, unit), cell in zip(titles, cells, strict=False):
        if not name or not cell or (cell.lower() in _LEFT_BLANK and name != "name"):
            continue
        if name in _NUMBERS:
            own = re.search(r"(?<=[\d ])(ms|m|ft)$", cell)
            values[name] = _number(where, name, cell[: own and own.start()].strip(), decimal)
            units[name] = own[0] if own else unit
        elif name in _PATHS:
            values[name] = _existing(path.parent, cell.strip('"').replace("\\", "/"))
        elif name in _CHOICES:
            values[name] = _CHOICES[name].get(meanings(cell), cell.lower())
        else:
            values[name] = unicodedata.normalize("NFC", cell)  # macOS stores accents apart

    if xy_unit := units.get("x") or units.get("y"):
        values.setdefault("xy_unit", xy_unit)
    # Heights are kept in the row's depth_unit, whatever their own unit.
    for name in ("kb", "datum"):
        height, unit = values.get(name), units.get(name)
        if isinstance(height, float) and unit in METRES:
            values[name] = height * METRES[unit] / METRES.get(str(values.get("depth_unit")), 1)
    try:
        return WellEntry.model_validate(values, context={"folder": path.parent})
    except ValidationError as error:
        problem = error.errors()[0]
        column = "".join(f", column {name}" for name in problem["loc"])
        cause = "it is empty" if problem["type"] == "missing" else problem["msg"]
        raise SeisdeblurError(
            f"{where}{column}: {cause.removeprefix('Value error, ')}. Correct or remove that row."
        ) from error


def _number(where: str, name: str, cell: str, decimal: str | None) -> float | str:
    """25.125 is a likely height; as a line or a coordinate it may be 25125. So may any 25,125."""
    is_height_or_shift = name in ("kb", "datum", "shift") and "." in cell
    if is_ambiguous(cell) and decimal is None and not is_height_or_shift:
        raise SeisdeblurError(
            f"{where}: {name} {cell!r} is ambiguous. Write it with no thousands mark, and with "
            "more or fewer than three decimals."
        )
    number = as_number(cell, decimal)
    return cell if number is None else number


def _existing(folder: Path, name: str) -> str:
    """Windows ignores the case of a file's name, so a table from there may have it wrong."""
    with contextlib.suppress(OSError, RuntimeError):
        path = folder / Path(name).expanduser()
        if not path.exists():
            alike = [
                file for file in path.parent.iterdir() if file.name.lower() == path.name.lower()
            ]
            return str(Path(name).with_name(alike[0].name)) if len(alike) == 1 else name
    return name
