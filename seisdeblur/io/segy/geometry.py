"""Finding the grid of lines in the trace headers."""

from collections.abc import Callable

import numpy as np

from seisdeblur.arrays import Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.volume import Grid

LINE_BYTES = ((189, 193), (5, 21), (9, 21), (9, 13), (221, 21))
_CDP_BYTE, _OFFSET_BYTE = 21, 37
_LEAST_FILL = 0.1
_LEAST_FILL_IF_TOLD = 0.01


def find_grid(
    name: str, scan: Callable[..., list[Integers]], told: tuple[int, int] | None
) -> tuple[Grid, tuple[int, int] | None]:
    """The grid and the pair of header bytes that gives it; None for a line in file order.

    Args:
        scan: gives, for each byte position, its value in every trace header.
        told: the pair that the user named, if any.
    """
    first = told or LINE_BYTES[0]
    inlines, crosslines = scan(*first)
    grid = _grid(inlines, crosslines, _LEAST_FILL_IF_TOLD if told else _LEAST_FILL)
    if grid is not None:
        return grid, first
    # Before the other pairs, because shot and channel numbers also form a grid.
    cdps, offsets = scan(_CDP_BYTE, _OFFSET_BYTE)
    _refuse_prestack(name, offsets, [(inlines, crosslines), (cdps,)])
    if told:
        raise SeisdeblurError(
            f"{name}: bytes {told[0]} and {told[1]} do not give each trace its own place on a "
            "grid. Check --header-bytes against the textual header."
        )
    for pair in LINE_BYTES[1:]:
        inlines, crosslines = scan(*pair)
        grid = _grid(inlines, crosslines, _LEAST_FILL)
        # A constant beside a trace counter is no geometry, and says no more than file order.
        if grid is not None and grid.is_cube:
            return grid, pair
    return Grid.counted(np.arange(len(cdps), dtype=np.int32)[None]), None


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


def _refuse_prestack(name: str, offsets: Integers, keys: list[tuple[Integers, ...]]) -> None:
    if (offsets == offsets[0]).all():
        return
    for key in keys:
        order = np.lexsort(key)
        repeated = np.all([np.diff(part[order]) == 0 for part in key], axis=0)
        if any(part.any() for part in key) and (repeated & (np.diff(offsets[order]) != 0)).any():
            raise SeisdeblurError(
                f"{name}: prestack data: positions repeat with different offsets. Give a stacked "
                "or inverted volume, or name its line numbers with --header-bytes."
            )
