"""Fixed-size records in a file, read and written by position.

There is no memory map, so resident memory stays flat. Each call opens the file for itself, so
threads can share it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Bytes, Integers
from seisdeblur.errors import SeisdeblurError

CHUNK_BYTES = 16 * 2**20


@dataclass(frozen=True)
class Records:
    path: Path
    offset: int
    size: int

    def read(self, numbers: Integers) -> Bytes:
        """(len(numbers), size) bytes. Neighbouring records are read in one call."""
        order = _sorting(numbers)
        rows = np.empty((len(numbers), self.size), np.uint8)
        with self.path.open("rb", buffering=0) as file:
            for position, view in self._runs(numbers[order], rows):
                file.seek(position)
                while view:
                    count = file.readinto(view)
                    if not count:
                        raise SeisdeblurError(
                            f"{self.path}: truncated while it was being read. Copy it again."
                        )
                    view = view[count:]
        return rows if isinstance(order, slice) else rows[np.argsort(order)]

    def write(self, numbers: Integers, rows: Bytes) -> None:
        order = _sorting(numbers)
        with self.path.open("rb+", buffering=0) as file:
            for position, view in self._runs(numbers[order], np.ascontiguousarray(rows[order])):
                file.seek(position)
                while view:
                    view = view[file.write(view) :]

    def chunks(self, count: int) -> Iterator[Integers]:
        """The numbers of the first `count` records, in pieces of a modest size."""
        step = max(1, CHUNK_BYTES // self.size)
        return (np.arange(first, min(first + step, count)) for first in range(0, count, step))

    def _runs(self, numbers: Integers, rows: Bytes) -> Iterator[tuple[int, memoryview]]:
        starts = np.flatnonzero(np.diff(numbers, prepend=-2) != 1).tolist()
        for first, last in pairwise([*starts, len(numbers)]):
            yield self.offset + int(numbers[first]) * self.size, rows[first:last].data.cast("B")


def _sorting(numbers: Integers) -> Integers | slice:
    return slice(None) if (numbers[1:] >= numbers[:-1]).all() else np.argsort(numbers)
