"""Horizons as tables: which columns hold the positions, and which the times, by their titles."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.volume import Domain
from seisdeblur.readers.horizons.grids import EXPORT_AGAIN
from seisdeblur.readers.horizons.picks import ALONG_A_LINE, MAX_PICKS, Frame, Picks
from seisdeblur.readers.horizons.untitled import MOST_COLUMNS, untitled_readings
from seisdeblur.readers.tables.cells import is_null
from seisdeblur.readers.tables.long import LongTable
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import DATUMS, METRES, MILLISECONDS, UNITS, first_of, meanings

_TIMES, _DEPTHS = {"twt", "owt", "time"}, {"depth", "tvd"}
_HEIGHTS = _TIMES | _DEPTHS | {"elevation"}
# Whole titles that only horizons use for positions. In a log, SP is a curve.
_POSITIONS = {
    "east": r"lon|long|longitude|cdpx",
    "north": r"lat|latitude|cdpy",
    "line": r"(sub)?line",
    "trace": r"trace|trc",
    "cdp": r"cdp|cmp|ensemble",
    "shot": r"sp|shot(point|pt)?",
    "count": r"count",
}
_NUMBER = r"(no|nr|num|number)?"
# What may number the traces of a 2-D line under each title, the likeliest first.
_NUMBERINGS: dict[str, tuple[Frame, ...]] = {
    "crossline": ("number",),
    "inline": ("number",),
    "cdp": ("cdp", "number"),
    "count": ("count",),
    "trace": ("count", "number", "cdp"),
    "shot": ("shot", "number"),
    "line": ("number",),
}
# A title with one of these names something measured on a horizon, even if it says time too.
_ATTRIBUTE = re.compile(
    r"derived|azimuth|thick\w*|iso(chron|pach|chore)\w*|dip|gradient|slope|curvature|"
    r"throw|uncertainty|err|variance|confidence|quality|correlation|coherenc[ey]|semblance|"
    r"frequency|freq|phase|energy|rms|impedance|window|gate|length|stamp|created|modified|lapse|"
    r"misfit|mistie|col|column|row|segment"
)
_PLAIN = _HEIGHTS | UNITS | DATUMS | {"corrected", "amplitude", "horizon", "in"}
# Petrel writes the first above times too, and the second is that of x and y in EarthVision.
_NOT_OF_Z = re.compile(r'[\s"]*(unit in depth|units)\s*:\s*(m|f)(?!s|illis)', re.IGNORECASE)
_FEWEST_IN_A_MATRIX, _MOST_UNTITLED = 6, 64  # columns
_MOST_AT_A_SHOT = 10  # traces that share a shot point
_ALIKE = 0.1  # of their size: how far neighbours in a matrix of times usually differ


def read_columns(path: Path, domain: Domain) -> Picks:
    """`domain` is the volume's, which chooses between a column of times and one of depths."""
    file = LongTable(path, MAX_PICKS + 1)
    table = file.head
    columns = [c for c in table.columns if c.is_numeric or _is_all_null(c)]
    roles = {role: column for column in reversed(columns) if (role := _role(column))}
    others = [column for column in columns if column.title and not _role(column)]
    if frames := _frames(table, roles, others):
        placing = [column for each in frames.values() for column in each]
        heights = _z_columns(table, [column for column in others if column not in placing], domain)
        readings = _titled(file, frames, heights)
    else:
        readings = _untitled(file, columns, domain)
    strays = [
        f"{path}: {line} has a word among its numbers, and is left out." for line in file.strays
    ]
    readings = [replace(each, warnings=(*each.warnings, *strays)) for each in readings]
    # Until the volume is asked, a column that may be line numbers is no time.
    usual = max(readings, key=lambda each: len(each.positions))
    if set(usual.positions) <= set(ALONG_A_LINE):
        _refuse_half_a_grid(usual)
    return replace(usual, readings=tuple(readings) if len(readings) > 1 else ())


def _titled(
    file: LongTable, frames: dict[Frame, list[Column]], heights: list[Column]
) -> list[Picks]:
    table, placing = file.head, list(dict.fromkeys(c for each in frames.values() for c in each))
    values = file.numbers(placing + heights)
    positions = {f: values[:, [placing.index(c) for c in each]] for f, each in frames.items()}
    readings = []
    for column, z in zip(heights, values[:, len(placing) :].T, strict=True):
        picks = Picks(table.path, z, positions, column=column.title)
        if _is_an_attribute(column):
            doubt = f"{table.path} is read from {column.title!r}, for want of a column of times."
            picks = replace(picks, warnings=(doubt,))
        readings.append(_with_units(picks, table, column))
    return readings


def _untitled(file: LongTable, columns: list[Column], domain: Domain) -> list[Picks]:
    """No titles place the picks, but one after the positions may still name the times."""
    table = file.head
    _refuse_a_matrix(table, columns)
    columns = columns[:MOST_COLUMNS]
    readings = untitled_readings(table.path, file.numbers(columns))
    by_column = {columns[int(each.column) - 1]: each for each in readings}
    named = [c for c in by_column if _HEIGHTS.intersection(c.words) and not _is_an_attribute(c)]
    if not named:
        return [_with_units(each, table, Column("", [])) for each in readings]
    heights = _z_columns(table, named, domain)
    return [_with_units(replace(by_column[z], column=z.title), table, z) for z in heights]


def _is_all_null(column: Column) -> bool:
    """A grid often starts with many rows that say NaN."""
    return any(column.sample) and all(map(is_null, column.sample))


def _refuse_a_matrix(table: Table, columns: list[Column]) -> None:
    if len(columns) < _FEWEST_IN_A_MATRIX:
        return
    values = np.abs([table.numbers(column, strict=False) for column in columns[:_MOST_UNTITLED]])
    steps = np.abs(np.diff(values, axis=0))
    are_alike = np.count_nonzero(steps <= _ALIKE * values[1:]) > 0.75 * np.isfinite(steps).sum()
    if are_alike or len(columns) > _MOST_UNTITLED:
        raise SeisdeblurError(
            f"{table.path}: has {len(columns):,} columns with no titles, and seems to be a bare "
            f"grid of values, which says nothing of where they lie. {EXPORT_AGAIN}."
        )


def _refuse_half_a_grid(picks: Picks) -> None:
    """Along a 2-D line, numbers run one way and seldom repeat. A cube's lines do neither."""
    numbers = next(iter(picks.positions.values()))[:, 0]
    numbers = numbers[np.isfinite(numbers)]
    repeats, steps = len(numbers) / max(len(np.unique(numbers)), 1), np.diff(numbers)
    if repeats >= _MOST_AT_A_SHOT or (repeats > 2 and steps.min() < 0 < steps.max()):
        raise SeisdeblurError(
            f"{picks.path}: has one column of positions, and {repeats:.0f} rows at each. A column "
            "is missing, or it holds several horizons or lines. Give inline, crossline and time, "
            "or x, y and time."
        )


def _role(column: Column) -> str | None:
    """What a column of positions holds."""
    words = column.words
    if "derived" in words or (_TIMES | _DEPTHS).intersection(words):
        return None
    if words[:2] == ("east", "line"):  # X-line
        return "crossline"
    letters = re.sub(r"\(.*\)|[\W_]", "", column.title.lower()[:100])
    spelled = (r for r, name in _POSITIONS.items() if re.fullmatch(f"({name}){_NUMBER}", letters))
    named = first_of(words, {"inline", "crossline", "east", "north"})
    return named or first_of(words, {"line", "trace", "cdp"}) or next(spelled, None)


def _frames(
    table: Table, roles: dict[str, Column], others: list[Column]
) -> dict[Frame, list[Column]]:
    """The columns of each frame. `others` are the titled columns that have no role."""
    inline = roles.get("inline") or roles.get("line")
    crossline = roles.get("crossline") or roles.get("trace") or roles.get("cdp")
    frames: dict[Frame, list[Column]] = {}
    if inline and crossline:
        frames["lines"] = [inline, crossline]
    if "east" in roles and "north" in roles:
        frames["map"] = [roles["east"], roles["north"]]

    # One unknown title between a line's and the time's is that of the other line.
    likely = [c for c in others if not _is_an_attribute(c) and "index" not in c.words]
    if list(roles) in (["inline"], ["crossline"]) and len(likely) == 2:
        unknown, z = likely
        if _HEIGHTS.intersection(z.words) and not _HEIGHTS.intersection(unknown.words):
            frames["lines"] = [inline or unknown, crossline or unknown]

    along = next((role for role in _NUMBERINGS if role in roles), None)
    if along and not frames:
        _refuse_several_lines(table)
    if along and not (frames and along in ("inline", "crossline", "line")):
        frames |= {frame: [roles[along]] for frame in _NUMBERINGS[along]}
    return frames


def _refuse_several_lines(table: Table) -> None:
    for column in table.columns:
        names = sorted(set(filter(None, column.cells)))
        if not column.is_numeric and _role(column) == "line" and len(names) > 1:
            raise SeisdeblurError(
                f"{table.path}: has picks of several lines, such as {names[0]!r} and {names[1]!r}, "
                "and no x and y. Export this line alone."
            )


def _is_an_attribute(column: Column) -> bool:
    is_amplitude = "amplitude" in column.words and "value" not in column.title.lower()
    return is_amplitude or any(map(_ATTRIBUTE.fullmatch, column.words))


def _z_columns(table: Table, columns: list[Column], domain: Domain) -> list[Column]:
    """By its title. A title that says nothing, such as the horizon's name, comes last.

    There are several if a title such as "Peak time" stands beside Z or a name.
    """
    own, other = (_TIMES, _DEPTHS) if domain == "time" else (_DEPTHS, _TIMES)
    columns = [c for c in columns if not {"derived", "index"}.intersection(c.words)]
    likely = [c for c in columns if not _is_an_attribute(c) and c.words != ("name",)]
    named, zs, others = (
        [column for column in likely if kind.intersection(column.words)]
        for kind in (own, {"elevation"}, other)
    )
    plain, plain_zs = ([c for c in kind if set(c.words) <= _PLAIN] for kind in (named, zs))
    if not plain and len(plain_zs) == 1 and named:
        two_way = [column for column in named if {"twt", "owt", "tvd"}.intersection(column.words)]
        two_way = [column for column in two_way if "to" not in column.words]  # TWT to base
        is_z_surer = len(two_way) != 1 or (domain == "time" and first_of(zs[0].words, MILLISECONDS))
        return [*plain_zs, *named] if is_z_surer else [*two_way, *plain_zs]
    found = next(filter(None, [plain, named, plain_zs, zs, others, likely, columns]), [])
    if len(found) != 1:
        raise SeisdeblurError(
            f"{table.path}: has {table.describe()}, of which {len(found) or 'none'} could be the "
            f"horizon. Keep one column with the title {domain}."
        )
    is_doubtful = found is named and not {"twt", "owt"}.intersection(found[0].words)
    return found + [c for c in likely if is_doubtful and not _HEIGHTS.intersection(c.words)]


def _with_units(picks: Picks, table: Table, z: Column) -> Picks:
    said = [*(column.words for column in table.columns), *map(meanings, table.header)]
    map_units = (first_of(words, ("m", "ft")) for words in said if "east" in words)
    table = replace(table, header=[line for line in table.header if not _NOT_OF_Z.match(line)])
    unit = first_of(z.words, MILLISECONDS | METRES)
    domain: Domain | None = None
    if unit in MILLISECONDS or _TIMES.intersection(z.words):
        domain, unit = "time", table.unit(z, MILLISECONDS, _HEIGHTS)
    elif unit or _DEPTHS.intersection(z.words):
        domain = "depth"
    elif unit := table.unit(z, MILLISECONDS, _HEIGHTS) or table.unit(z, METRES, _HEIGHTS):
        domain = "time" if unit in MILLISECONDS else "depth"
    # A volume does not say whether its depths are metres or feet, so neither is converted.
    scale = (MILLISECONDS | {"km": 1000.0}).get(unit or "")
    return replace(
        picks,
        z=2 * picks.z if "owt" in z.words else picks.z,
        domain=domain,
        scale=scale,
        map_unit=next(filter(None, map_units), None),
    )
