"""Horizons as tables: which columns hold the positions, and which the times."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.volume import Domain
from seisdeblur.readers.horizons.picks import MAX_PICKS, Frame, Picks
from seisdeblur.readers.tables.cells import is_null
from seisdeblur.readers.tables.long import LongTable
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import METRES, MILLISECONDS, first_of, meanings

_TIMES, _DEPTHS = {"twt", "owt", "time"}, {"depth", "tvd"}
_MOST_UNTITLED = 6  # a count of rows, two pairs of positions, and z. Attributes may follow
_MAP_SIZED = 1e5  # larger than line numbers, times and depths are
_FITTED_ROWS, _MOST_MISFIT = 2000, 0.01  # of one pair of positions to the other, and of its range


def read_columns(path: Path, domain: Domain) -> Picks:
    """`domain` is the volume's, which chooses between a column of times and one of depths."""
    file = LongTable(path, MAX_PICKS + 1)
    table = file.head
    columns = [c for c in table.columns if c.is_numeric or _is_all_null(c)]
    roles = {role: column for column in reversed(columns) if (role := _role(column))}
    frames = _titled_frames(roles)
    if not frames:
        untitled = _untitled(path, file.numbers(columns[:_MOST_UNTITLED]))
        return _with_units(untitled, table, Column("", []))
    z = _z_column(table, [column for column in columns if not _role(column)], domain)
    values = file.numbers([*(column for each in frames.values() for column in each), z])
    *parts, _ = np.split(values, np.cumsum([len(each) for each in frames.values()]), axis=1)
    return _with_units(Picks(path, values[:, -1], dict(zip(frames, parts, strict=True))), table, z)


def _is_all_null(column: Column) -> bool:
    """A grid often starts with many rows that say NaN."""
    return any(column.sample) and all(map(is_null, column.sample))


def _role(column: Column) -> str | None:
    """What a column of positions holds."""
    words = column.words
    if "derived" in words or (_TIMES | _DEPTHS).intersection(words):
        return None
    if words[:2] == ("east", "line"):  # X-line
        return "crossline"
    named = first_of(words, {"inline", "crossline", "east", "north"})
    return named or first_of(words, {"line", "trace", "cdp"})


def _titled_frames(roles: dict[str, Column]) -> dict[Frame, list[Column]]:
    inline = roles.get("inline") or roles.get("line")
    crossline = roles.get("crossline") or roles.get("trace") or roles.get("cdp")
    frames: dict[Frame, list[Column]] = {}
    if inline and crossline:
        frames["lines"] = [inline, crossline]
    if "east" in roles and "north" in roles:
        frames["map"] = [roles["east"], roles["north"]]
    if not frames and (along := crossline or inline):
        frames["trace" if "trace" in roles else "number"] = [along]
    return frames


def _z_column(table: Table, columns: list[Column], domain: Domain) -> Column:
    """By its title. A title that says nothing, such as the horizon's name, comes last."""
    own, other = (_TIMES, _DEPTHS) if domain == "time" else (_DEPTHS, _TIMES)
    columns = [c for c in columns if c.title and not {"derived", "index"}.intersection(c.words)]
    kinds = [[c for c in columns if kind.intersection(c.words)] for kind in (own, {"elevation"})]
    kinds.append([c for c in columns if other.intersection(c.words)])
    kinds += [[c for c in columns if "amplitude" not in c.words], columns]
    found = next(filter(None, kinds), [])
    if len(found) != 1:
        raise SeisdeblurError(
            f"{table.path}: has {table.describe()}, of which {len(found) or 'none'} could be the "
            f"horizon. Keep one column with the title {domain}."
        )
    return found[0]


def _with_units(picks: Picks, table: Table, z: Column) -> Picks:
    about = _TIMES | _DEPTHS | {"elevation"}
    unit = first_of(z.words, MILLISECONDS | METRES)
    domain: Domain | None = None
    if unit in MILLISECONDS or _TIMES.intersection(z.words):
        domain, unit = "time", table.unit(z, MILLISECONDS, about)
    elif unit or _DEPTHS.intersection(z.words):
        domain = "depth"
    elif unit := table.unit(z, MILLISECONDS, about) or table.unit(z, METRES, about):
        domain = "time" if unit in MILLISECONDS else "depth"
    # A volume does not say whether its depths are metres or feet, so neither is converted.
    scale = (MILLISECONDS | {"km": 1000.0}).get(unit or "")
    said = [*(column.words for column in table.columns), *map(meanings, table.header)]
    map_units = (first_of(words, ("m", "ft")) for words in said if "east" in words)
    return replace(
        picks,
        z=2 * picks.z if "owt" in z.words else picks.z,
        domain=domain,
        scale=scale,
        map_unit=next(filter(None, map_units), None),
    )


def _untitled(path: Path, values: Floats) -> Picks:
    """Positions come first, as one pair or two, and then z. What follows is attributes."""
    if values.shape[1] < 2:
        raise SeisdeblurError(
            f"{path}: has one column of numbers. Give inline, crossline and time, or x, y and time."
        )
    if values.shape[1] == 2:
        along = values[:, :1]
        return Picks(path, values[:, 1], {"number": along, "trace": along}, is_untitled=True)
    if values.shape[1] > 3 and _starts_with_a_count(values):
        values = values[:, 1:]
    first, second = values[:, :2], values[:, 2:4]
    if values.shape[1] > 4 and _are_the_same_places(first, second):
        lines, points = sorted((first, second), key=lambda p: (not _is_whole(p), _size(p).max()))
        return Picks(path, values[:, 4], {"lines": lines, "map": points})
    return Picks(path, values[:, 2], {"lines": first, "map": first}, is_untitled=True)


def _starts_with_a_count(values: Floats) -> bool:
    """Of rows, as a data frame writes it; or of traces, before x and y."""
    first, pair = values[:, :1], values[:, 1:3]
    counts_rows = first[0, 0] in (0, 1) and (np.diff(first[:, 0]) == 1).all()
    is_before_map = _size(first).max() < _MAP_SIZED < _size(pair).min()
    return bool(is_before_map or (counts_rows and _is_whole(pair)))


def _are_the_same_places(first: Floats, second: Floats) -> bool:
    """Whether one pair is lines and the other x and y, which are a linear function of them."""
    if _size(second).min() > _MAP_SIZED:
        return True
    known = np.flatnonzero(np.isfinite(first + second).all(axis=1))
    rows = known[:: len(known) // _FITTED_ROWS + 1]
    if len(rows) < 4 or not (_is_whole(first) or _is_whole(second)):
        return False
    a, b = (pair[rows] - pair[rows].mean(axis=0) for pair in (first, second))
    return all(
        np.abs(x @ np.linalg.lstsq(x, y)[0] - y).max() <= _MOST_MISFIT * np.ptp(y)
        for x, y in ((a, b), (b, a))
    )


def _is_whole(values: Floats) -> bool:
    return not np.nan_to_num(values % 1).any()


def _size(values: Floats) -> Floats:
    """Of each column, the mean magnitude."""
    counts = np.isfinite(values).sum(axis=0).clip(min=1)
    return np.asarray(np.nansum(np.abs(values), axis=0) / counts)
