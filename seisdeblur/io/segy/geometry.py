"""Finding the grid of lines in the trace headers."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from seisdeblur.arrays import Bytes, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.segy.layout import LAST_WORD_BYTE, field
from seisdeblur.io.segy.text import Pair
from seisdeblur.io.volume import Grid

Scan = Callable[..., list[Integers]]

LINE_BYTES = ((189, 193), (5, 21), (9, 21), (9, 13), (221, 21))
_CDP_BYTE, _OFFSET_BYTE = 21, 37
_RECORD_BYTES, _SOURCE_BYTES, _RECEIVER_BYTES = (9, 17), (73, 77), (81, 85)
_LEAST_FILL = 0.1
_LEAST_FILL_IF_TOLD = 0.01
_LARGEST_LINE = 1_000_000  # larger numbers are coordinates
_SHOT_TRACES = 2000  # coordinates advance unevenly, so a full scan would read the whole file
_PATH_TRACES = (8, 1_000_000)


def find_grid(
    name: str, scan: Scan, told: Pair | None, hinted: Pair | None
) -> tuple[Grid, Pair | None]:
    """The grid and the pair of header bytes that gives it; None for a line in file order.

    Args:
        scan: gives, for each byte position, its value in every trace header.
        told, hinted: the pairs that the user and the textual header name, if any.
    """
    first = told or LINE_BYTES[0]
    inlines, crosslines = scan(*first)
    path = _path(inlines, crosslines)
    least_fill = _LEAST_FILL_IF_TOLD if told else _LEAST_FILL
    if path is None and (grid := _grid(inlines, crosslines, least_fill)):
        return grid, first
    # Before the other pairs, because shot and channel numbers also form a grid.
    _refuse_prestack(name, scan, (inlines, crosslines))
    if told and path is None:
        raise SeisdeblurError(
            f"{name}: bytes {told[0]} and {told[1]} do not give each trace its own place on a "
            "grid. Check --header-bytes against the textual header."
        )
    for pair in () if told else dict.fromkeys((hinted or LINE_BYTES[1], *LINE_BYTES[1:])):
        numbers = scan(*pair)
        crooked = _path(numbers[0], numbers[1])
        if crooked is not None:
            path = crooked if pair == hinted else path
        # A constant beside a trace counter is no geometry, and says no more than file order.
        elif (grid := _grid(numbers[0], numbers[1], _LEAST_FILL)) and grid.is_cube:
            return grid, pair
    return replace(Grid.counted(np.arange(len(inlines), dtype=np.int32)[None]), path=path), None


def guess_line_bytes(headers: Bytes, nexts: Bytes, order: str) -> Pair | None:
    """A field that steps evenly and comes round again, and one that waits for it to do so.

    Args:
        headers, nexts: (n, 240), of traces spread over the file, and of the traces after them.
    """
    slow, fast = [], []
    for byte in range(1, LAST_WORD_BYTE + 1, 4):
        here, after = (field(rows, byte, order + "i4").astype(int) for rows in (headers, nexts))
        if not np.ptp(here) or np.abs(here).max() >= _LARGEST_LINE:
            continue
        step, changes = np.median(after - here), np.diff(here)
        one_way = (changes >= 0).all() or (changes <= 0).all()
        if step == 0 and one_way:
            slow.append(byte)
        elif step != 0 and not one_way and np.mean(after - here == step) >= 0.5:
            fast.append(byte)
    pairs = [(min(one, other), max(one, other)) for one in slow for other in fast]
    return min(pairs, key=lambda pair: pair[1] - pair[0], default=None)


def _path(inlines: Integers, crosslines: Integers) -> Integers | None:
    """(n, 2) line numbers, if the traces walk across a survey in small steps and fill no area."""
    if not _PATH_TRACES[0] <= len(inlines) <= _PATH_TRACES[1]:
        return None
    path = np.stack([inlines, crosslines], axis=1).astype(np.int64)
    if not np.ptp(path, axis=0).all() or np.abs(path).max() >= _LARGEST_LINE:
        return None
    places = (path - path.min(axis=0)) // np.gcd.reduce(np.diff(path, axis=0))
    steps = np.abs(np.diff(places, axis=0)).max(axis=1)
    # A cube jumps back at the end of each line, and gathers stay in one place.
    if steps.max() > 3 * np.median(steps) + 1 or np.mean(steps == 0) > 0.5:
        return None
    width = places[:, 1].max() + 2
    cells = places[:, 0] * width + places[:, 1]
    in_square = np.all([np.isin(cells + move, cells) for move in (1, width, width + 1)], axis=0)
    return path if in_square.mean() < 0.1 else None


def _grid(inlines: Integers, crosslines: Integers, least_fill: float) -> Grid | None:
    n_traces = len(inlines)
    if not inlines.any() and not crosslines.any():
        return None
    lines = [np.unique(numbers).astype(np.int64) for numbers in (inlines, crosslines)]
    if min(map(len, lines)) == 1:  # a 2-D line, which stays in file order
        if max(map(len, lines)) < n_traces:
            return None
        rows, columns = (
            numbers[: len(distinct)]
            for numbers, distinct in zip((inlines, crosslines), lines, strict=True)
        )
        return Grid(
            np.arange(n_traces, dtype=np.int32).reshape(len(rows), -1), rows, columns, numbered=True
        )
    if max(map(len, lines)) == n_traces:
        return None  # a trace counter, or a crooked line
    steps = [int(np.gcd.reduce(np.diff(numbers))) for numbers in lines]
    shape = [
        int(numbers[-1] - numbers[0]) // step + 1
        for numbers, step in zip(lines, steps, strict=True)
    ]
    if n_traces < least_fill * shape[0] * shape[1]:
        return None
    traces = np.full(shape, -1, np.int32)
    traces[(inlines - lines[0][0]) // steps[0], (crosslines - lines[1][0]) // steps[1]] = np.arange(
        n_traces
    )
    if np.count_nonzero(traces >= 0) < n_traces:
        return None
    rows, columns = (
        numbers[0] + step * np.arange(n)
        for numbers, step, n in zip(lines, steps, shape, strict=True)
    )
    return Grid(traces, rows, columns, numbered=True)


def _refuse_prestack(name: str, scan: Scan, lines: tuple[Integers, Integers]) -> None:
    cdps, offsets = scan(_CDP_BYTE, _OFFSET_BYTE)
    gathers = _vary_within([offsets], list(lines)) or _vary_within([offsets], [cdps])
    if not gathers and not cdps.any():  # shots that were never binned
        offset, record, point, *places = scan(
            _OFFSET_BYTE, *_RECORD_BYTES, *_SOURCE_BYTES, *_RECEIVER_BYTES, first=_SHOT_TRACES
        )
        sources, receivers = places[:2], places[2:]
        gathers = _vary_within([offset], [record, point, *sources]) or (
            np.ptp(sources, axis=1).any() and _vary_within(receivers, sources)
        )
    if gathers:
        raise SeisdeblurError(
            f"{name}: prestack data: positions or shots repeat with different offsets. Give a "
            "stacked or inverted volume, or name its line numbers with --header-bytes."
        )


def _vary_within(values: list[Integers], key: list[Integers]) -> bool:
    """Whether traces with the same key, which is not blank, have different values."""
    if not any(np.ptp(part) for part in values) or not any(part.any() for part in key):
        return False
    order = np.lexsort(key)
    repeated = np.all([np.diff(part[order]) == 0 for part in key], axis=0)
    return any((repeated & (np.diff(part[order]) != 0)).any() for part in values)
