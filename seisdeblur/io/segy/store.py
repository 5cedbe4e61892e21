"""Writing SEG-Y: IEEE float32, under the raw headers of a template or under new ones."""

from pathlib import Path

import numpy as np

from seisdeblur.arrays import Bytes, Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.piece import Piece
from seisdeblur.io.records import Records
from seisdeblur.io.segy.layout import (
    FILE_HEADER,
    FORMAT_BYTE,
    INTERVAL_BYTE,
    SAMPLES_BYTE,
    TRACE_HEADER,
    field,
)
from seisdeblur.io.segy.samples import IEEE
from seisdeblur.io.segy.volume import DELAY_BYTE, TIME_SCALAR_BYTE, SegyVolume, scalar_factor
from seisdeblur.io.volume import Axis, Grid


class _Writer:
    """`numbers` gives each cell its trace number in the new file, or -1."""

    def __init__(
        self,
        path: Path,
        head: Bytes,
        tail: bytes,
        order: str,
        header_size: int,
        n_samples: int,
        numbers: Integers,
    ) -> None:
        field(head, FORMAT_BYTE, order + "u2")[:] = IEEE
        self.path, self._head, self._tail, self._numbers = path, head, tail, numbers
        self._dtype, self._header_size, self._n_samples = order + "f4", header_size, n_samples
        self._records = Records(path, head.size, header_size + 4 * n_samples)
        self.n_bytes = head.size + (int(numbers.max()) + 1) * self._records.size + len(tail)

    def create(self) -> None:
        with self.path.open("wb") as file:
            file.write(self._head.tobytes())
            file.truncate(self.n_bytes)
            file.seek(self.n_bytes - len(self._tail))
            file.write(self._tail)

    def write(self, cells: Integers, values: Floats) -> None:
        present = self._numbers[cells] >= 0
        rows = np.empty((np.count_nonzero(present), self._records.size), np.uint8)
        rows[:, : self._header_size] = self._headers(cells[present])
        rows[:, self._header_size :].view(self._dtype)[:] = (
            values if present.all() else values[present]
        )
        self._records.write(self._numbers[cells[present]], rows)

    def read(self, cells: Integers) -> Floats:
        present = self._numbers[cells] >= 0
        values = np.full((len(cells), self._n_samples), np.nan, np.float32)
        values[present] = self._records.read(self._numbers[cells[present]])[
            :, self._header_size :
        ].view(self._dtype)
        return values

    def _headers(self, cells: Integers) -> Bytes:
        raise NotImplementedError


class SegyCopy(_Writer):
    """A piece of a template, in its trace order and byte order, with new samples.

    Only the format code changes, and for a window the sample counts and delays.
    """

    def __init__(self, path: Path, template: SegyVolume, piece: Piece) -> None:
        layout = template.layout
        self._template, self._samples = template, piece.samples
        self._sources = piece.grid(template.grid).traces.ravel()
        kept = np.zeros(layout.n_traces + 1, bool)
        kept[self._sources] = True
        numbers = np.where(self._sources >= 0, kept.cumsum(dtype=np.int32)[self._sources] - 1, -1)

        head = np.frombuffer(bytearray(template.file_header()), np.uint8)[None]
        counts = [
            (3513, "u8", layout.n_traces, numbers.max() + 1),
            (3269, "i4", layout.n_samples, len(piece.samples)),
        ]
        for byte, kind, old, new in counts:  # revision 2 repeats these
            if template.field(head, byte, kind)[0] == old:
                template.field(head, byte, kind)[:] = new
        if len(piece.samples) < layout.n_samples:
            template.field(head, SAMPLES_BYTE, "u2")[:] = len(piece.samples) % 2**16
        super().__init__(
            path,
            head,
            template.trailer(),
            layout.order,
            layout.trace_header,
            len(piece.samples),
            numbers,
        )
        self._headers(
            np.array([self._sources.argmax()])
        )  # refuse a window that cannot be written, before any work

    def _headers(self, cells: Integers) -> Bytes:
        template = self._template
        headers = template.records.read(self._sources[cells])[:, : self._header_size]
        if len(self._samples) < template.axis.n_samples:
            template.field(headers, 115, "u2")[:] = len(self._samples) % 2**16
            unit = scalar_factor(template.field(headers, TIME_SCALAR_BYTE, "i2"))
            delays = (
                template.field(headers, DELAY_BYTE, "i2")
                + self._samples.start * (template.axis.interval or 0) / unit
            )
            if (np.abs(delays - delays.round()) > 1e-3).any() or (delays >= 2**15).any():
                raise SeisdeblurError(
                    f"{template.name}: its headers cannot hold the start of that window. Start "
                    "--window on a whole number, or write .npy."
                )
            template.field(headers, DELAY_BYTE, "i2")[:] = delays.round()
        return headers


class NewSegy(_Writer):
    """Big-endian SEG-Y for an array with no headers. Lines count from 1, in bytes 189 and 193."""

    def __init__(self, path: Path, grid: Grid, axis: Axis) -> None:
        self._grid, self._axis = grid, axis
        self._interval = round(1000 * (axis.interval or 0))
        if max(axis.n_samples, self._interval, 2 * axis.start) >= 2**16:
            raise SeisdeblurError(
                f"{path}: SEG-Y headers cannot hold this sample count, interval or start. Write "
                ".npy."
            )
        lines = [
            "WRITTEN BY SEISDEBLUR",
            "INLINE IN BYTES 189-192, CROSSLINE IN BYTES 193-196",
            *[""] * 38,
        ]
        text = "".join(f"C{number:2} {line}".ljust(80) for number, line in enumerate(lines, 1))
        head = np.frombuffer(bytearray(text.encode("cp037").ljust(FILE_HEADER, b"\0")), np.uint8)[
            None
        ]
        for byte, value in (
            (INTERVAL_BYTE, self._interval),
            (SAMPLES_BYTE, axis.n_samples),
            (3501, 0x100),
            (3503, 1),
        ):
            field(head, byte, ">u2")[:] = value
        super().__init__(
            path, head, b"", ">", TRACE_HEADER, axis.n_samples, np.arange(grid.traces.size)
        )

    def _headers(self, cells: Integers) -> Bytes:
        headers = np.zeros((len(cells), TRACE_HEADER), np.uint8)
        row, column = np.divmod(cells, len(self._grid.crosslines))
        for byte, numbers in (
            (1, cells),
            (189, self._grid.inlines[row]),
            (193, self._grid.crosslines[column]),
        ):
            field(headers, byte, ">i4")[:] = numbers + 1
        for byte, value in (
            (29, 1),
            (DELAY_BYTE, round(self._axis.start)),
            (115, self._n_samples),
            (117, self._interval),
        ):
            field(headers, byte, ">u2")[:] = value
        return headers
