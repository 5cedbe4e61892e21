"""Places that hold float32 traces, addressed by their cell in a piece."""

import math
import os
from abc import ABC, abstractmethod
from io import BytesIO
from pathlib import Path
from typing import Protocol

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.io.npy import ArrayFile
from seisdeblur.progress import Progress

_FLOAT = np.dtype("<f4")


class Readable(Protocol):
    def read(self, cells: Integers) -> Floats: ...


class Store(Readable, Protocol):
    def write(self, cells: Integers, values: Floats) -> None:
        """Store (len(cells), n_samples). Threads may write different cells at once."""


class FileStore(Store, Protocol):
    path: Path
    n_bytes: int

    def create(self) -> None:
        """Make the file at its full size, with its headers and no values."""


class MemoryStore:
    def __init__(self, n_cells: int, n_samples: int) -> None:
        self.values = np.empty((n_cells, n_samples), np.float32)

    def write(self, cells: Integers, values: Floats) -> None:
        self.values[cells] = values

    def read(self, cells: Integers) -> Floats:
        return self.values[cells]


class NpyStore:
    """A `.npy` file of any shape. `first_cell` lets it hold a later part of a piece."""

    def __init__(
        self, path: Path, shape: tuple[int, ...], vertical: int = 1, first_cell: int = 0
    ) -> None:
        header = BytesIO()
        np.lib.format.write_array_header_1_0(
            header, {"descr": _FLOAT.str, "fortran_order": False, "shape": shape}
        )
        self.path, self._header, self._first_cell = path, header.getvalue(), first_cell
        self.n_bytes = len(self._header) + math.prod(shape) * _FLOAT.itemsize
        self._file = ArrayFile(path, len(self._header), shape, _FLOAT, vertical)

    def create(self) -> None:
        with self.path.open("wb") as file:
            file.write(self._header)
            file.truncate(self.n_bytes)
            if not self._file.contiguous and hasattr(os, "posix_fallocate"):
                # Under a memory map, a full disk kills the process instead of raising an error.
                os.posix_fallocate(file.fileno(), 0, self.n_bytes)

    def write(self, cells: Integers, values: Floats) -> None:
        self._file.write(cells - self._first_cell, values)

    def read(self, cells: Integers) -> Floats:
        return self._file.read(cells - self._first_cell)


class Staged(NpyStore, ABC):
    """Holds an output until it is complete, for a format that cannot be written in parts.

    Attributes:
        converted_bytes: the most that the converted file takes.
    """

    converted_bytes: int

    @abstractmethod
    def convert(self, path: Path, progress: Progress) -> None:
        """Write the output in its own format, and leave this file as it is."""
