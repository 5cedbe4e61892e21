"""NumPy arrays as volumes, in memory and in `.npy` files."""

import math
import tokenize
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.lib.format import read_array_header_1_0, read_array_header_2_0, read_magic

from seisdeblur.arrays import Array, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.records import CHUNK_BYTES, Records
from seisdeblur.io.volume import Axis, Grid, ReadOptions, Volume, check_size


class _Counted(Volume):
    """A trace, a section or a cube, whose traces are counted row by row."""

    def __init__(
        self, name: str, shape: tuple[int, ...], dtype: np.dtype[Any], options: ReadOptions
    ) -> None:
        if dtype.kind not in "fiub":
            raise SeisdeblurError(f"{name}: holds {dtype} values. Give real numbers.")
        if not 1 <= len(shape) <= 3 or min(shape) < 1:
            raise SeisdeblurError(
                f"{name}: has shape {shape}. Give a trace, a section or a cube that is not empty."
            )
        if not -len(shape) <= options.vertical_axis < len(shape):
            raise SeisdeblurError(
                f"{name}: has no axis {options.vertical_axis}. Use --vertical-axis 0 to "
                f"{len(shape) - 1}."
            )
        self.name, self.shape, self.dtype, self.warnings = name, shape, dtype, []
        self.null = options.null
        self.vertical = options.vertical_axis % len(shape)
        lateral = (1, 1, *shape[: self.vertical], *shape[self.vertical + 1 :])[-2:]
        check_size(name, math.prod(lateral), shape[self.vertical])
        self.grid = Grid.counted(np.arange(math.prod(lateral), dtype=np.int32).reshape(lateral))
        self.axis = Axis(shape[self.vertical], options.interval, domain=options.domain)

    def array_layout(self) -> tuple[int, int]:
        return len(self.shape), self.vertical


class ArrayVolume(_Counted):
    def __init__(self, name: str, array: Array, null: float | None = None) -> None:
        super().__init__(name, array.shape, array.dtype, ReadOptions(null=null))
        self._cube = _as_cube(array, -1)

    def read_stored(self, traces: Integers) -> tuple[Array, Mask]:
        return self._cube[np.divmod(traces, self._cube.shape[1])], np.zeros(len(traces), bool)


class NpyVolume(_Counted):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        try:
            with path.open("rb") as file:
                is_first_version = read_magic(file) == (1, 0)
                read_header = read_array_header_1_0 if is_first_version else read_array_header_2_0
                shape, fortran, dtype = read_header(file)
                offset = file.tell()
        except (ValueError, SyntaxError, TypeError, tokenize.TokenError) as error:
            raise SeisdeblurError(
                f"{path}: its NumPy header is truncated or damaged. Save the array again."
            ) from error
        needed = offset + math.prod(shape) * dtype.itemsize
        if path.stat().st_size < needed and not dtype.hasobject:
            raise SeisdeblurError(
                f"{path}: truncated: shape {shape} needs {needed:,} bytes and the file has "
                f"{path.stat().st_size:,}. Copy or save it again."
            )
        super().__init__(str(path), shape, dtype, options)
        self._file = ArrayFile(path, offset, shape, dtype, self.vertical, fortran)

    def storage(self) -> dict[str, Any]:
        return {"dtype": str(self.dtype), "shape": self.shape, "vertical_axis": self.vertical}

    def read_stored(self, traces: Integers) -> tuple[Array, Mask]:
        return self._file.read(traces), np.zeros(len(traces), bool)


@dataclass(frozen=True)
class ArrayFile:
    """Trace access to an array on disk, with any order of axes, in bounded memory."""

    path: Path
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    vertical: int
    fortran: bool = False

    @property
    def contiguous(self) -> bool:
        """Whether the traces follow one another, row by row."""
        return self.vertical == len(self.shape) - 1 and not self.fortran

    def read(self, traces: Integers) -> Array:
        if self.contiguous:
            return self._records.read(traces).view(self.dtype)
        values = np.empty((len(traces), self.shape[self.vertical]), self.dtype)
        for cube, stored, wanted in self._slabs(traces, "r"):
            values[wanted] = cube[stored]
        return values

    def write(self, traces: Integers, values: Array) -> None:
        if self.contiguous:
            self._records.write(traces, np.ascontiguousarray(values, self.dtype).view(np.uint8))
            return
        for cube, stored, wanted in self._slabs(traces, "r+"):
            cube[stored] = values[wanted]

    @property
    def _records(self) -> Records:
        return Records(self.path, self.offset, self.shape[-1] * self.dtype.itemsize)

    def _slabs(
        self, traces: Integers, mode: Literal["r", "r+"]
    ) -> Iterator[tuple[Array, Any, Any]]:
        """Map the file afresh for each slab of its slowest axis, to let touched pages go."""

        def mapped() -> Array:
            order: Literal["C", "F"] = "F" if self.fortran else "C"
            return _as_cube(
                np.memmap(self.path, self.dtype, mode, self.offset, self.shape, order),
                self.vertical,
            )

        shape, strides = mapped().shape, mapped().strides
        slowest = max(range(3), key=lambda axis: strides[axis] * (shape[axis] > 1))
        step = max(1, CHUNK_BYTES // max(strides[slowest], 1))
        place = np.divmod(traces, shape[1])
        if slowest == 2:
            for first in range(0, shape[2], step):
                samples = slice(first, first + step)
                yield mapped(), (*place, samples), (slice(None), samples)
        else:
            slabs = place[slowest] // step
            for inside in (slabs == slab for slab in np.unique(slabs)):
                yield mapped(), (place[0][inside], place[1][inside]), inside


def _as_cube(array: Array, vertical: int) -> Array:
    return np.moveaxis(array, vertical, -1)[(None,) * (3 - array.ndim)]
