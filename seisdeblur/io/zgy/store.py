"""Writing ZGY, as float32. Only one process may write it, and only once, so it is staged."""

import errno
import math
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.piece import Piece
from seisdeblur.io.stores import Staged
from seisdeblur.io.volume import Volume
from seisdeblur.io.zgy.bricks import Bricks
from seisdeblur.io.zgy.header import file_order, header_of
from seisdeblur.io.zgy.library import openzgy
from seisdeblur.progress import Progress

_BRICK = 64
_BRICK_BYTES = 4 * _BRICK**3
_HISTOGRAM_WIDTH = 1e-3  # of the values: the least in which float32 tells 256 bins apart
_HISTOGRAM_END = 1e37  # beyond it, the width overflows float32


class StagedZgy(Staged):
    """ZGY has no holes and no mark for a dead trace, so both become zeros."""

    def __init__(self, path: Path, target: Path, source: Volume, piece: Piece) -> None:
        super().__init__(path, (piece.n_cells, len(piece.samples)))
        self._target, self._source, self._piece = target, source, piece
        self._traces = piece.traces(source)
        self._check_shape()
        # One trace of each line refuses most inputs before the work. The rest are seen in it.
        sampled = np.concatenate([self._traces.max(axis=0), self._traces.max(axis=1)])
        sampled = sampled[sampled >= 0]
        self._start = float(source.delays(sampled[:1])[0])
        self._check_starts(sampled)
        self._arguments = header_of(target, source, piece, self._start)
        self.converted_bytes = _file_size(piece.shape)

    def write(self, cells: Integers, values: Floats) -> None:
        traces = self._traces.flat[cells]
        present = traces >= 0
        self._check_starts(traces[present])
        present[present] = ~self._source.dead_traces(traces[present])
        super().write(cells, values if present.all() else np.where(present[:, None], values, 0))

    def convert(self, path: Path, progress: Progress) -> None:
        library = openzgy(self._target)
        try:
            self._fill(path, library.ZgyWriter(str(path.absolute()), **self._arguments), progress)
        except library.ZgyInternalError as error:
            if "Short write" in str(error):
                raise OSError(errno.ENOSPC, "a write was cut short") from error
            raise

    def _fill(self, path: Path, writer: Any, progress: Progress) -> None:
        try:
            self._copy(writer, lambda done, total: progress(done, 2 * total))
            _add_overviews(path, writer, lambda done, total: progress(total + done, 2 * total))
        except BaseException:
            writer.errorflag = True  # or closing would go on to make the overviews
            raise
        finally:
            writer.close()

    def _copy(self, writer: Any, progress: Progress) -> None:
        """One stack of bricks at a time."""
        piece = self._piece
        rows, columns = file_order(self._source, piece)
        firsts = list(product(range(0, len(rows), _BRICK), range(0, len(columns), _BRICK)))
        for done, (row, column) in enumerate(firsts, 1):
            cells = np.add.outer(
                (rows[row : row + _BRICK] - piece.rows.start) * len(columns),
                columns[column : column + _BRICK] - piece.columns.start,
            )
            writer.write((row, column, 0), self.read(cells.ravel()).reshape(*cells.shape, -1))
            progress(done, len(firsts))

    def _check_shape(self) -> None:
        if 1 in self._traces.shape:
            raise SeisdeblurError(
                f"{self._target}: ZGY holds cubes, and this is a single line. Take two or more "
                "inlines and crosslines, or write SEG-Y."
            )
        if not self._source.axis.interval:
            raise SeisdeblurError(
                f"{self._target}: ZGY needs a sample interval, and that of {self._source.name} is "
                "unknown. Set it with --interval."
            )

    def _check_starts(self, traces: Integers) -> None:
        if (self._source.delays(traces) != self._start).any():
            raise SeisdeblurError(
                f"{self._target}: ZGY has one start time, and the traces of {self._source.name} "
                "start at different times. Write SEG-Y."
            )


class WrittenZgy:
    """A finished output, read by the cells of its piece. Holes read as NaN."""

    def __init__(self, path: Path, source: Volume, piece: Piece) -> None:
        self._bricks, self._traces = Bricks(path), piece.traces(source)
        self._rows, self._columns = (np.argsort(each) for each in file_order(source, piece))

    def read(self, cells: Integers) -> Floats:
        rows, columns = np.divmod(cells, len(self._columns))
        values = self._bricks.read(self._rows[rows] * len(self._columns) + self._columns[columns])
        values[self._traces[rows, columns] < 0] = np.nan
        return values


def _add_overviews(path: Path, writer: Any, progress: Progress) -> None:
    """The coarser copies, the statistics and the histogram, which Petrel draws from."""

    def go_on(done: int, total: int) -> bool:
        progress(int(done), int(total))
        return True

    # OpenZGY spreads its histogram over the range that it saw, and fails if that is extreme.
    seen = writer._accessor
    low, high = np.clip([seen._sample_min, seen._sample_max], -_HISTOGRAM_END, _HISTOGRAM_END)
    if low <= high:
        seen._sample_min, seen._sample_max = low, max(high, low + _HISTOGRAM_WIDTH * abs(low))
    # Its default, a weighted mean, takes several times the time and the memory.
    low_pass = openzgy(path, "impl.lodalgo").DecimationType.LowPass
    writer.finalize(decimation=[low_pass], progress=go_on)


def _file_size(shape: tuple[int, ...]) -> int:
    """At most: the cube, overviews of half the size until one brick is left, and the header."""
    counts, n_bricks = [-(-n // _BRICK) for n in shape], 1
    while max(counts) > 1:
        n_bricks += math.prod(counts)
        counts = [-(-n // 2) for n in counts]
    return (n_bricks + 1 + 16 * n_bricks // _BRICK_BYTES) * _BRICK_BYTES
