"""Tables without titles: which columns hold the positions, and which may hold the times."""

from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.horizons.picks import ALONG_A_LINE, Frame, Picks

MOST_COLUMNS = 8  # a count of rows, x and y, three numbers of a trace, z, and one attribute
_MAP_SIZED = 1e5  # larger than line numbers, times and depths are
_FITTED_ROWS, _MOST_MISFIT = 2000, 0.01  # of one pair of positions to the other, and of its range
_SAME_STEP = 0.011  # shot points are written with two decimals
_STEADY, _STILL = 0.7, 0.95  # the share of rows in which a count takes its usual step, or none
_OFF_A_PLANE = 0.2  # more than rounded x and y give, and less than rounded times do
_RIGHT_ANGLE = 0.02  # the cosine between the axes of a survey


def untitled_readings(path: Path, values: Floats) -> list[Picks]:
    """Positions come first, as one pair or two. Each later column is a reading of z.

    Args:
        values: (n, n_columns).
    """
    width = values.shape[1]
    if width < 2:
        raise SeisdeblurError(
            f"{path}: has one column of numbers. Give inline, crossline and time, or x, y and time."
        )
    if width == 2:
        along = dict.fromkeys(ALONG_A_LINE, values[:, :1])
        return [Picks(path, values[:, 1], along, is_untitled=True, column=2)]

    with np.errstate(invalid="ignore"):  # nulls are infinite
        pairs, later = _layout(values)
    readings = []
    for column in later:
        positions = {
            f: values[:, at : at + 2] for f, at in pairs.items() if column not in (at, at + 1)
        }
        is_one_pair = pairs.get("lines") == pairs["map"]
        readings.append(Picks(path, values[:, column], positions, is_one_pair, column=column + 1))
    return readings


def _layout(values: Floats) -> tuple[dict[Frame, int], list[int]]:
    """The first column of each pair of positions, and the columns that may be z."""
    width, sizes = values.shape[1], _size(values)
    start = int(width > 3 and _starts_with_a_count(values))
    large = [at for at in range(start, width - 1) if sizes[at : at + 2].min() > _MAP_SIZED]
    at = large[0] if large else start
    rest = [column for column in range(start, width) if column not in (at, at + 1)]

    if at >= start + 2 and width > start + 4:  # numbers of the trace, and then x and y
        before = values[:, start:at]
        if at == start + 2 or all(
            is_a_count(column, values[:, at : at + 2]) for column in before.T
        ):
            return {"lines": start, "map": at}, rest[2:]
    if at > start + 1 and width > start + 4:  # z comes before them, or they are attributes
        at, rest = start, list(range(start + 2, width))
    elif at > start:
        return {"map": at}, [column for column in rest if column > at] or rest

    first, second = values[:, at : at + 2], values[:, at + 2 : at + 4]
    if width > at + 4 and _are_the_same_places(first, second):
        if not large and _order(first) <= _order(second):
            return {"lines": at, "map": at + 2}, rest[2:]
        return {"lines": at + 2, "map": at}, rest
    return {"lines": at, "map": at}, rest


def _order(pair: Floats) -> tuple[bool, float]:
    """Less for line numbers than for coordinates."""
    return not is_whole(pair), float(_size(pair).max())


def _starts_with_a_count(values: Floats) -> bool:
    """Of rows, as a data frame writes it, even after a filter; or of traces, before x and y."""
    first, pair, steps = values[:, :1], values[:, 1:3], np.diff(values[:, 0])
    if _size(first).max() < _MAP_SIZED < _size(pair).min():
        return True
    if not (is_whole(first) and is_whole(pair) and (steps > 0).all()):
        return False
    return bool((first[0, 0] in (0, 1) and (steps == 1).all()) or _is_sorted_grid(pair))


def _is_sorted_grid(pair: Floats) -> bool:
    """Whether one column waits while the other runs on, as inlines wait for crosslines."""
    steps = np.diff(pair, axis=0)
    return len(steps) > 0 and any(
        (slow >= 0).all() and np.array_equal(slow == 0, fast > 0) and 0 < np.mean(slow > 0) < 0.5
        for slow, fast in (steps.T, steps.T[::-1])
    )


def _are_the_same_places(first: Floats, second: Floats) -> bool:
    """Whether one pair is lines and the other x and y, which are a linear function of them."""
    known = np.flatnonzero(np.isfinite(first + second).all(axis=1))
    rows = known[:: len(known) // _FITTED_ROWS + 1]
    if len(rows) < 4 or not (is_whole(first) or is_whole(second)):
        return False
    a, b = (pair[rows] - pair[rows].mean(axis=0) for pair in (first, second))
    return all(
        np.abs(x @ np.linalg.lstsq(x, y)[0] - y).max() <= _MOST_MISFIT * np.ptp(y)
        for x, y in ((a, b), (b, a))
    )


def are_axes(lines: Floats, points: Floats) -> bool:
    """Whether (n, 2) whole numbers rise at right angles over the map, as a survey's lines do."""
    a, b = (pair - pair.mean(axis=0) for pair in (lines, points))
    if not is_whole(lines) or np.linalg.matrix_rank(a) < 2:
        return False
    one, other = np.linalg.lstsq(a, b)[0]
    return bool(abs(one @ other) < _RIGHT_ANGLE * np.linalg.norm(one) * np.linalg.norm(other))


def is_a_count(column: Floats, places: Floats | None = None) -> bool:
    """Whether (n,) values are as regular as the numbers of traces, and as no picked horizon is.

    They take one step from row to row, or are whole and either never turn or lie on a plane over
    the (n, 2) places.
    """
    known = np.flatnonzero(np.isfinite(column))[:_FITTED_ROWS]
    column = column[known]
    if len(steps := np.diff(column)) < 2:
        return True
    usual = float(np.median(steps))
    if np.mean(np.abs(steps - usual) <= _SAME_STEP * min(10 * abs(usual), 1)) >= (
        _STEADY if usual else _STILL
    ):
        return True
    if not is_whole(column):
        return False
    if (steps > 0).all() or (steps < 0).all():
        return True
    if places is None or not np.isfinite(places[known]).all():
        return False
    offsets, heights = places[known] - places[known].mean(axis=0), column - column.mean()
    misses = offsets @ np.linalg.lstsq(offsets, heights)[0] - heights
    return bool(np.abs(misses).max() <= _OFF_A_PLANE)


def is_whole(values: Floats) -> bool:
    return not (values[np.isfinite(values)] % 1).any()


def _size(values: Floats) -> Floats:
    """Of each column, the mean magnitude."""
    counts = np.isfinite(values).sum(axis=0).clip(min=1)
    return np.asarray(np.abs(values).sum(axis=0, where=np.isfinite(values)) / counts)
