"""The table of wells, `wells.csv`."""

import re
from pathlib import Path
from typing import Literal, Self

from pydantic import ValidationError, model_validator

from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.tables import as_number, read_rows
from seisdeblur.settings import ConfigPath, Settings

MAX_WELLS = 2000
_PATHS = ("las", "checkshot", "deviation")


class WellEntry(Settings):
    """One row. docs/wells.md describes each column."""

    las: ConfigPath
    checkshot: ConfigPath | None = None
    deviation: ConfigPath | None = None
    name: str | None = None
    inline: int | None = None
    crossline: int | None = None
    x: float | None = None
    y: float | None = None
    trace: int | None = None
    shift: float = 0.0
    kb: float | None = None
    datum: float | None = None
    depth_kind: Literal["md", "tvd", "tvdss"] | None = None
    time_kind: Literal["twt", "owt"] | None = None
    depth_unit: Literal["m", "ft"] | None = None

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if (
            None in (self.inline, self.crossline)
            and None in (self.x, self.y)
            and self.trace is None
        ):
            raise ValueError("the well needs inline and crossline, x and y, or trace")
        return self


def read_well_table(path: Path) -> list[WellEntry]:
    rows = read_rows(path)
    titles = [[re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells] for _, cells in rows]
    top = next((index for index, names in enumerate(titles) if "las" in names), None)
    if top is None or not 0 < len(rows) - top - 1 <= MAX_WELLS:
        raise SeisdeblurError(
            f"{path}: needs the titles las,checkshot,inline,crossline and 1 to {MAX_WELLS} wells "
            "below them."
        )
    names = titles[top]
    if wrong := [n for n in names if n and (n not in WellEntry.model_fields or names.count(n) > 1)]:
        raise SeisdeblurError(
            f"{path}: the column {wrong[0]!r} is unknown or repeated. Use "
            f"{', '.join(WellEntry.model_fields)}."
        )
    return [_entry(path, line, names, cells) for line, cells in rows[top + 1 :]]


def _entry(path: Path, line: int, names: list[str], cells: list[str]) -> WellEntry:
    if any(cells[len(names) :]):
        raise SeisdeblurError(
            f"{path}: line {line} has more cells than there are titles. Quote cells that hold the "
            "separator."
        )
    values: dict[str, str | float] = {}
    for name, cell in zip(names, cells, strict=False):
        if not name or not cell:
            continue
        if name in ("inline", "crossline", "trace") and re.fullmatch(
            r"[1-9]\d{0,2}[.,]\d{3}", cell
        ):
            raise SeisdeblurError(
                f"{path}: line {line}: {name} {cell!r} is ambiguous. Write it without a separator."
            )
        if name in _PATHS or name == "name":
            values[name] = cell.replace("\\", "/") if name in _PATHS else cell
        else:
            number = as_number(cell)
            values[name] = cell.lower() if number is None else number
    try:
        return WellEntry.model_validate(values, context={"folder": path.parent})
    except ValidationError as error:
        problem = error.errors()[0]
        where = "".join(f", column {name}" for name in problem["loc"])
        raise SeisdeblurError(
            f"{path}: line {line}{where}: {problem['msg']}. Correct that row."
        ) from error
