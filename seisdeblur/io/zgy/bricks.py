"""Traces from the bricks of a ZGY file.

OpenZGY reads whole bricks, which is 4,096 traces for the sake of one. So a plain brick is read
here, and only as far as it is needed. Any other kind is left to OpenZGY.
"""

import math
import os
import weakref
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.volume import check_size
from seisdeblur.io.zgy.library import openzgy, quietly

MAGIC, OLD_MAGIC = b"VBS\0", b"VCS\0"
_TYPES = {"int8": "i1", "int16": "<i2", "float": "<f4"}
# An entry of the table of bricks is a place in the file, and its top byte the kind of brick.
_UNWRITTEN, _ALL_ZERO = 0, 1
_KIND_SHIFT, _PLAIN, _COMPRESSED = 56, 0x00, 0xC0
_KEPT_BRICKS = 64  # of 1 MB each, once decompressed: those under one block


class Bricks:
    """An open file, which threads may share. Its traces are counted inline by inline.

    Attributes:
        header: OpenZGY's reader, for the geometry and the units.
        blank: what stands for 0, which is not 0 if integers cannot hold that.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.header, self._library = path, _opened(path), openzgy(path)
        weakref.finalize(self, self.header.close)
        self.shape: tuple[int, int, int] = self.header.size
        check_size(str(path), self.shape[0] * self.shape[1], self.shape[2])
        self.dtype = np.dtype(_TYPES[self.header.datatype.name])
        self._brick: tuple[int, int, int] = self.header.bricksize

        table = np.array(self.header._meta._blup._lookup, np.uint64)  # it has no public name
        self.is_compressed = bool((table >> _KIND_SHIFT == _COMPRESSED).any())
        self._check(table)
        counts = self.header.brickcount[0]  # the overviews come first, and then the cube itself
        self._table = table[-math.prod(counts) :].reshape(counts, order="F")
        with path.open("rb") as file:
            self._is_tiled = file.read(8)[4] == 1  # version 1 has another order within a brick

        self._slope, self._intercept, self._zero, self.blank = 1.0, 0.0, 0, 0.0
        if self.dtype.kind == "i":
            (low, high), codes = self.header.datarange, np.iinfo(self.dtype)
            self._slope = (high - low) / (codes.max - codes.min)
            self._intercept = low - self._slope * codes.min
            self._zero = int(np.clip(round(-self._intercept / self._slope), codes.min, codes.max))
            nearest = self._slope * self._zero + self._intercept
            self.blank = nearest if abs(nearest) > self._slope / 100 else 0.0
        self._whole = lru_cache(_KEPT_BRICKS)(self._read_whole)

    def read(self, traces: Integers) -> Floats:
        """(n, n_samples) float32. Bricks that were never written read as 0."""
        height, width, depth = self._brick
        rows, columns = np.divmod(traces.astype(np.int64), self.shape[1])
        stacks = rows // height * self._table.shape[1] + columns // width
        places = rows % height * width + columns % width
        values = np.empty((len(traces), self._table.shape[2] * depth), np.float32)
        with self.path.open("rb", buffering=0) as file:
            for stack in np.unique(stacks).tolist():
                inside = np.flatnonzero(stacks == stack)
                for level in range(self._table.shape[2]):
                    brick = (*divmod(stack, self._table.shape[1]), level)
                    part = self._read_part(file.fileno(), brick, places[inside])
                    values[inside, level * depth : (level + 1) * depth] = part
        return np.ascontiguousarray(values[:, : self.shape[2]])

    def _read_part(self, file: int, brick: tuple[int, ...], places: Integers) -> Floats | float:
        """(len(places), depth): some of a brick's traces."""
        entry, depth = int(self._table[brick]), self._brick[2]
        if entry == _UNWRITTEN:
            return 0.0
        if entry == _ALL_ZERO or entry >> _KIND_SHIFT != _PLAIN or self._is_tiled:
            return self._decoded(self._whole(brick)[places])
        first, size = int(places.min()), depth * self.dtype.itemsize
        n_bytes = (int(places.max()) + 1 - first) * size
        raw = os.pread(file, n_bytes, entry + first * size)
        if len(raw) < n_bytes:
            raise SeisdeblurError(f"{self.path}: truncated while it was being read. Copy it again.")
        return self._decoded(np.frombuffer(raw, self.dtype).reshape(-1, depth)[places - first])

    def _read_whole(self, brick: tuple[int, ...]) -> Any:
        stored = np.zeros(self._brick, self.dtype)
        try:  # unless told of the zeros, it fills integers with a float that overflows them
            self.header.read(np.multiply(brick, self._brick).tolist(), stored, zeroed_data=True)
        except (self._library.ZgyError, ValueError, RuntimeError) as error:
            raise _damaged(self.path, error) from error
        return stored.reshape(-1, self._brick[2])

    def _decoded(self, stored: Any) -> Floats:
        if self.dtype.kind == "f":
            return np.asarray(stored)
        values: Floats = stored.astype(np.float32) * self._slope + self._intercept
        if not self.blank:  # rounding must not turn padding into data
            values[stored == self._zero] = 0
        return values

    def _check(self, table: Integers) -> None:
        kinds, places = table >> _KIND_SHIFT, table & (2**_KIND_SHIFT - 1)
        brick_bytes = math.prod(self._brick) * self.dtype.itemsize
        plain = places[(kinds == _PLAIN) & (places > _ALL_ZERO)]
        needed = max(
            int(plain.max()) + brick_bytes if plain.size else 0,
            int(places[kinds == _COMPRESSED].max(initial=0)) + 1,
        )
        if needed > (size := self.path.stat().st_size):
            raise SeisdeblurError(
                f"{self.path}: truncated: its bricks need {needed:,} bytes and the file has "
                f"{size:,}. Copy or export it again."
            )
        if self.is_compressed and not openzgy(self.path, "impl.zfp_compress").zfpy_ok:
            raise SeisdeblurError(
                f"{self.path}: compressed ZGY needs the package zfpy. Install it with "
                "`pip install zfpy`, or export the cube without compression."
            )


def _opened(path: Path) -> Any:
    with path.open("rb") as file:
        if file.read(4) == OLD_MAGIC:
            raise SeisdeblurError(
                f"{path}: this is the old compressed kind of ZGY, which pyzgy cannot read. Export "
                "the cube without compression, or as SEG-Y."
            )
    library = openzgy(path)
    try:
        with quietly():
            reader = library.ZgyReader(str(path.absolute()))
    except Exception as error:  # a bad header raises all sorts
        raise _damaged(path, error) from error
    if min(*reader.size, *reader.bricksize) < 1 or reader.datatype.name not in _TYPES:
        reader.close()
        raise _damaged(path, "no size, or an unknown type of sample")
    return reader


def _damaged(path: Path, cause: object) -> SeisdeblurError:
    return SeisdeblurError(
        f"{path}: this ZGY file is truncated, damaged or of a later version ({cause}). Copy or "
        "export it again."
    )
