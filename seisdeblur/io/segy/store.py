"""Writing SEG-Y: IEEE float32, and a copy under the raw headers of a template."""

from pathlib import Path

import numpy as np

from seisdeblur.arrays import Bytes, Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.piece import Piece
from seisdeblur.io.records import Records
from seisdeblur.io.segy.layout import (
    FORMAT_BYTE,
    INTERVAL_BYTE,
    SAMPLES_BYTE,
    TRACE_HEADER,
    TRACE_SAMPLES_BYTE,
    field,
)
from seisdeblur.io.segy.samples import IEEE
from seisdeblur.io.segy.times import (
    DELAY_BYTE,
    EXTENDED_INTERVAL_BYTE,
    TRACE_INTERVAL_BYTE,
    is_an_interval,
)
from seisdeblur.io.segy.volume import SegyVolume

_EXTENSION_SAMPLES_BYTE, _EXTENSION_INTERVAL_BYTE = 137, 145


class Writer:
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


class SegyCopy(Writer):
    """A piece of a template, in its trace order and byte order, with new samples.

    Only the format code changes, and for a window or a finer grid the sample counts, the interval,
    and the delays with any lag time that repeats them. The piece counts the samples of that grid.
    """

    def __init__(self, path: Path, template: SegyVolume, piece: Piece, refinement: int = 1) -> None:
        layout = template.layout
        self._template, self._samples = template, piece.samples
        self._step = (template.axis.interval or 0) / refinement
        self._sources = piece.traces(template).ravel()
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
        self._recut = refinement > 1 or len(piece.samples) < layout.n_samples
        self._interval = None
        if self._recut:
            template.field(head, SAMPLES_BYTE, "u2")[:] = len(piece.samples) % 2**16
            self._interval = self._corrected_interval()
        if self._interval:
            template.field(head, INTERVAL_BYTE, "u2")[:] = self._interval
            extended = template.field(head, EXTENDED_INTERVAL_BYTE, "f8")
            extended[is_an_interval(extended)] = self._interval
        super().__init__(
            path,
            head,
            template.trailer(),
            layout.order,
            layout.trace_header,
            len(piece.samples),
            numbers,
        )
        # Refuse a window that cannot be written, before any work.
        cells = np.append(np.linspace(0, piece.n_cells - 1, 64, dtype=int), self._sources.argmax())
        self._headers(cells[self._sources[cells] >= 0])

    def _corrected_interval(self) -> int | None:
        """The new delays rest on the user's interval, so a window's headers must state it."""
        name, times = self._template.name, self._template.times
        if not times.interval and self._samples.start:
            raise SeisdeblurError(
                f"{name}: the start of that window is unknown without the sample interval. Set "
                "it with --interval, or write .npy."
            )
        if not times.interval or self._step == times.stored_interval:
            return None
        if not 1 <= round(1000 * self._step) < 2**16:
            raise SeisdeblurError(f"{name}: its headers cannot hold that --interval. Write .npy.")
        return round(1000 * self._step)

    def _headers(self, cells: Integers) -> Bytes:
        template = self._template
        headers = template.records.read(self._sources[cells])[:, : self._header_size]
        if not self._recut:
            return headers
        template.field(headers, TRACE_SAMPLES_BYTE, "u2")[:] = len(self._samples) % 2**16
        if self._interval:
            template.field(headers, TRACE_INTERVAL_BYTE, "u2")[:] = self._interval
        if self._header_size > TRACE_HEADER:
            self._restate_in_extension(headers[:, TRACE_HEADER:])
        skipped = self._samples.start * self._step
        delays = (template.times.delays(headers) + skipped) / template.times.delay_unit(headers)
        if not fit_a_delay(delays):
            raise SeisdeblurError(
                f"{template.name}: its headers cannot hold the start of that window. Start "
                "--window on a whole number, or write .npy."
            )
        stored = template.field(headers, DELAY_BYTE, "i2")
        for byte, sign in template.times.repeated_delays.items():
            lags = template.field(headers, byte, "i2")
            lags[:] = np.where(lags == sign * stored, sign * delays.round(), lags)
        stored[:] = delays.round()
        return headers

    def _restate_in_extension(self, extensions: Bytes) -> None:
        """The first extension of revision 2 may repeat the sample count and the interval."""
        template = self._template
        counts = template.field(extensions, _EXTENSION_SAMPLES_BYTE, "u4")
        counts[counts == template.layout.n_samples] = len(self._samples)
        if self._interval and (stored := template.times.stored_interval):
            intervals = template.field(extensions, _EXTENSION_INTERVAL_BYTE, "f8")
            intervals[intervals == round(1000 * stored)] = self._interval


def fit_a_delay(values: Floats) -> bool:
    """Whether all are whole numbers that two bytes can hold."""
    return bool(((np.abs(values - values.round()) < 1e-3) & (np.abs(values) < 2**15)).all())
