"""Streaming an operation over a volume, strip by strip, on a pool of threads.

Each thread reads, computes and writes its own strip, so one's I/O overlaps another's network.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np
from threadpoolctl import ThreadpoolController

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.inference.plan import Strip, plan_strips
from seisdeblur.io.piece import Piece, as_slice
from seisdeblur.io.stores import Store
from seisdeblur.io.volume import Volume
from seisdeblur.machine import allocated_cores

Sums = dict[str, float]
Observer = Callable[[Integers, Floats, Mask, list[Floats]], Sums]
"""Sees each finished strip: its trace numbers, its input, its nulls and its outputs."""

_TILE_SAMPLES = 600_000
_MB_PER_THREAD = 250
_libraries = cache(ThreadpoolController)  # finding them takes longer than a small image does


class Operation(Protocol):
    """Turns sections into a result and its standard deviation."""

    volume: Volume
    axes: tuple[int, ...]  # the directions whose estimates are averaged
    halo: int  # traces needed on each side
    stride: int  # sections must start on a multiple of this

    def read(self, traces: Integers) -> tuple[Floats, Mask]:
        """The samples of (n_sections, n_traces) traces, and which are null."""

    def estimate(self, traces: Integers, values: Floats, null: Mask) -> Floats:
        """(2, n_sections, n_traces, n_samples), in a form that may be averaged."""

    def finish(self, values: Floats, null: Mask, estimate: Floats) -> list[Floats]:
        """The result and its standard deviation, each shaped like the values."""


def tile_and_threads(operation: Operation, memory_mb: int | None) -> tuple[int, int]:
    """The longest section in traces, and how many threads may each hold a strip."""
    n_samples = operation.volume.axis.n_samples
    tile = min(max(_TILE_SAMPLES // n_samples, 8 * operation.halo, 16), 1024)
    thread_mb = _MB_PER_THREAD * max(1, (tile + 2 * operation.halo) * n_samples // 2**20)
    if memory_mb is not None and memory_mb < thread_mb:
        raise SeisdeblurError(
            f"{operation.volume.name}: traces of {n_samples} samples need --memory {thread_mb} or "
            "more. Raise it."
        )
    return tile, min(allocated_cores(), memory_mb // thread_mb) if memory_mb else allocated_cores()


@dataclass
class Stream:
    """Computes `part` of `piece`, and stores it by its cells in `piece`."""

    operation: Operation
    piece: Piece
    part: Piece
    tile: int

    def __post_init__(self) -> None:
        n_samples = self.operation.volume.axis.n_samples
        self.phases = plan_strips(self.part, self.operation.axes, self.tile, n_samples)
        self.strips = [strip for phase in self.phases for strip in phase]
        cells = max((s.block.n_cells for s in self.strips if s.block), default=0)
        self.scratch_shape = (cells, 2 * len(self.piece.samples))

    def run(
        self,
        outputs: Sequence[Store],
        scratch: Store,
        threads: int,
        observer: Observer | None = None,
        skip: int = 0,
    ) -> Iterator[tuple[Sums, bool]]:
        """Yield, in order, each strip's sums and whether it ends a phase.

        A phase starts only when the caller asks for more, so it can record the last one first.
        """
        with _one_thread_each(threads) as pool:
            for phase in self.phases:
                waiting, skip = deque(phase[skip:]), max(skip - len(phase), 0)
                running: deque[Future[Sums]] = deque()
                while waiting or running:
                    while waiting and len(running) < threads + 64:
                        running.append(
                            pool.submit(self._work, waiting.popleft(), outputs, scratch, observer)
                        )
                    yield running.popleft().result(), not waiting and not running

    def _work(
        self, strip: Strip, outputs: Sequence[Store], scratch: Store, observer: Observer | None
    ) -> Sums:
        operation = self.operation
        grid = operation.volume.grid.traces
        along, across = (
            (strip.rows, strip.columns) if strip.axis == 0 else (strip.columns, strip.rows)
        )

        def oriented(array: Integers) -> Integers:
            return array.T if strip.axis == 0 else array

        first = max(along.start // operation.stride * operation.stride - operation.halo, 0)
        last = -(-along.stop // operation.stride) * operation.stride + operation.halo
        traces = oriented(grid)[as_slice(across), first:last]
        values, null = operation.read(traces)
        core = np.s_[..., along.start - first : along.stop - first, self.piece.window]
        estimate = operation.estimate(traces, values, null)[core]

        if strip.block:
            cells = oriented(strip.block.cells(strip.rows, strip.columns)).ravel()
            if not strip.final:
                scratch.write(cells, np.moveaxis(estimate, 0, 2).reshape(len(cells), -1))
                return {}
            estimate += np.moveaxis(
                scratch.read(cells).reshape(len(across), len(along), 2, -1), 2, 0
            )
            estimate /= 2
        results = operation.finish(values[core], null[core], estimate)
        cells = oriented(self.piece.cells(strip.rows, strip.columns)).ravel()
        for output, result in zip(outputs, results, strict=False):
            output.write(cells, result.reshape(len(cells), -1))
        return observer(traces[:, core[1]], values[core], null[core], results) if observer else {}


@contextmanager
def _one_thread_each(threads: int) -> Iterator[ThreadPoolExecutor]:
    """A pool whose libraries start no threads of their own, so rounding is always the same."""
    pool = ThreadPoolExecutor(threads)
    try:
        with _libraries().limit(limits=1, user_api="blas"):
            yield pool
    finally:
        pool.shutdown(cancel_futures=True)
