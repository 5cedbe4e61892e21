"""Streaming an operation over a volume, block by block, on a pool of threads.

Each thread reads, computes and writes its own block, so one's I/O overlaps another's arithmetic.
"""

import ctypes
import platform
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from seisdeblur.arrays import Integers
from seisdeblur.engine.operation import Arrays, Block, Observer, Operation, Pair
from seisdeblur.engine.plan import cut, with_halo
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.piece import Piece
from seisdeblur.io.stores import Store
from seisdeblur.machine import allocated_cores

_QUEUED = 64  # blocks beyond those in hand, so that a slow one does not idle the other threads
_LARGE_BLOCK = 2**21  # samples. Such blocks fragment the heap, and take far longer than its release
_libraries = cache(ThreadpoolController)  # finding them takes longer than a small image does


def count_threads(operation: Operation, memory_mb: int | None) -> int:
    """How many threads may each hold a block."""
    if memory_mb is None:
        return allocated_cores()
    needed = max(each.footprint.megabytes for each in (operation, operation.draft) if each)
    if memory_mb < needed:
        raise SeisdeblurError(
            f"{operation.volume.name}: traces of {operation.volume.axis.n_samples} samples need "
            f"--memory {needed} or more. Raise it."
        )
    return min(allocated_cores(), memory_mb // needed)


def release_memory() -> None:
    """Give back what the threads have freed. glibc keeps it for them, even when they are gone."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def block_shapes(operation: Operation) -> list[Pair]:
    """The largest block of the draft, if there is one, and of the operation."""
    return [each.footprint.block for each in (operation.draft, operation) if each]


@dataclass(frozen=True)
class Phase:
    """Blocks that may run at once. A draft's cover a tile, and the operation's then follow."""

    cores: list[Piece]
    drafts: list[Piece]  # the cores of the tile's draft
    drafting: bool = False


class Stream:
    """Computes `part` of `piece`, and stores it by its cells in `piece`.

    Attributes:
        cores: of all blocks, in the order in which they are reported.
        scratch_shape: of the store in which one tile's draft waits.
    """

    def __init__(
        self, operation: Operation, piece: Piece, part: Piece, shapes: Sequence[Pair]
    ) -> None:
        self._operation, self._piece = operation, piece
        self._phases = [Phase(cut(part, shapes[-1]), [])]
        self.scratch_shape = (0, 1)
        if operation.draft:
            rows, columns = zip(*shapes, strict=True)
            tiles = cut(part, (max(rows), max(columns)))
            self._phases = [
                Phase(cut(tile, shape), cut(tile, shapes[0]), drafting)
                for tile in tiles
                for shape, drafting in zip(shapes, (True, False), strict=True)
            ]
            self.scratch_shape = (
                max((tile.n_cells for tile in tiles), default=0),
                len(operation.draft.outputs) * len(piece.samples),
            )
        self.cores = [core for phase in self._phases for core in phase.cores]

    def run(
        self,
        stores: Mapping[str, Sequence[Store]],
        scratch: Store,
        threads: int,
        observer: Observer | None = None,
        skip: int = 0,
    ) -> Generator[tuple[Mapping[str, float], bool], None, None]:
        """Yield, in order, each block's sums and whether it ends a phase.

        A phase starts only when the caller asks for more, so it can record the last one first.
        Closing the generator drops the queued blocks, and waits for those in hand.
        """
        with _one_thread_each(threads) as pool:
            for phase in self._phases:
                waiting, skip = deque(phase.cores[skip:]), max(skip - len(phase.cores), 0)
                running: deque[Future[Mapping[str, float]]] = deque()
                while waiting or running:
                    while waiting and len(running) < threads + _QUEUED:
                        core = waiting.popleft()
                        running.append(
                            pool.submit(self._work, phase, core, stores, scratch, observer)
                        )
                    yield running.popleft().result(), not waiting and not running

    def _work(
        self,
        phase: Phase,
        core: Piece,
        stores: Mapping[str, Sequence[Store]],
        scratch: Store,
        observer: Observer | None,
    ) -> Mapping[str, float]:
        if core.n_cells * len(core.samples) >= _LARGE_BLOCK:
            release_memory()
        draft = self._operation.draft
        drafts = _Drafts(scratch, phase.drafts, draft.outputs if draft else ())
        if draft and phase.drafting:
            for part, arrays in _computed(draft, core, drafts.read):
                drafts.write(part, arrays)
            return {}
        sums = Counter[str]()
        for part, arrays in _computed(self._operation, core, drafts.read):
            cells = self._piece.cells(part.rows, part.columns).ravel()
            for name in stores:
                values = arrays[name].reshape(len(cells), -1)
                for store in stores[name]:
                    store.write(cells, values)
            if observer:
                sums.update(observer(part, arrays))
        return sums


def _computed(
    operation: Operation, core: Piece, drafted: Callable[[Piece], Arrays]
) -> Iterator[tuple[Piece, Arrays]]:
    padded = with_halo(core, operation.footprint, operation.volume.grid)
    return operation.compute(Block(core, padded, drafted))


@dataclass(frozen=True)
class _Drafts:
    """A tile's draft, stored block after block, so that blocks across it read long runs too."""

    store: Store
    cores: list[Piece]
    names: tuple[str, ...]

    def write(self, part: Piece, arrays: Arrays) -> None:
        joined = np.concatenate([arrays[name] for name in self.names], axis=-1)
        self.store.write(self._cells(part), joined.reshape(part.n_cells, -1))

    def read(self, part: Piece) -> Arrays:
        joined = self.store.read(self._cells(part)).reshape(*part.shape[:2], -1)
        return dict(zip(self.names, np.split(joined, len(self.names), axis=-1), strict=True))

    def _cells(self, part: Piece) -> Integers:
        cells, first = np.empty(part.shape[:2], int), 0
        for core in self.cores:
            rows, columns = _common(core.rows, part.rows), _common(core.columns, part.columns)
            if rows and columns:
                cells.flat[part.cells(rows, columns)] = first + core.cells(rows, columns)
            first += core.n_cells
        return cells.ravel()


def _common(first: range, second: range) -> range:
    return range(max(first.start, second.start), min(first.stop, second.stop))


@contextmanager
def _one_thread_each(threads: int) -> Iterator[ThreadPoolExecutor]:
    """A pool whose libraries start no threads of their own, so rounding is always the same."""
    pool = ThreadPoolExecutor(threads)
    try:
        with _libraries().limit(limits=1, user_api="blas"):
            yield pool
    finally:
        pool.shutdown(cancel_futures=True)
