"""A SEG-Y file as a volume."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur.arrays import Bytes, Floats, Integers, Mask
from seisdeblur.io.records import Records
from seisdeblur.io.segy import samples
from seisdeblur.io.segy.geometry import find_grid
from seisdeblur.io.segy.layout import FILE_HEADER, INTERVAL_BYTE, TRACE_HEADER, field, read_layout
from seisdeblur.io.segy.scan import scan_fields
from seisdeblur.io.volume import Axis, ReadOptions, Volume, check_size

DELAY_BYTE, TIME_SCALAR_BYTE = 109, 215
_DEAD = 2


class SegyVolume(Volume):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.name, self.path, self.warnings = str(path), path, []
        self.layout = layout = read_layout(path, options.sample_format)
        check_size(self.name, layout.n_traces, layout.n_samples)
        self.records = Records(path, layout.first_trace, layout.trace_size)
        scan = partial(scan_fields, self.records, layout)
        self.grid, self.line_bytes = find_grid(self.name, scan, options.header_bytes)

        spread = self.records.read(np.unique(np.linspace(0, layout.n_traces - 1, 64).astype(int)))
        stored = self._interval(spread)
        interval = options.interval or (stored and stored / 1000)
        delays = self._delays(spread)
        self.axis = Axis(layout.n_samples, interval, float(delays[0]), options.domain)
        self.null, self.has_times, self.has_lines = options.null, bool(interval), self.grid.numbered

        if not interval:
            self.warnings.append(
                "The sample interval is unknown, so axes count samples. Set it with --interval."
            )
        if np.ptp(delays):
            self.warnings.append(
                "Traces start at different times. They are deblurred side by side as stored."
            )
        if layout.first_trace > FILE_HEADER:
            self.warnings.append(
                "The file has extended textual headers. They are kept, but OpendTect cannot read "
                "them."
            )
        if (
            layout.format == samples.IBM
            and samples.unnormalised_share(spread[:, layout.trace_header :], layout.order) > 0.01
        ):
            self.warnings.append(
                "The samples are labelled IBM but look like IEEE. If so, add --sample-format 5."
            )
        if self.line_bytes is None and layout.n_traces > 1:
            self.warnings.append(
                "No inline and crossline numbers were found, so the traces are one 2-D line in "
                "file order. If this is a cube, name their place with --header-bytes."
            )

    def file_header(self) -> bytes:
        """Every byte before the first trace."""
        with self.path.open("rb") as file:
            return file.read(self.layout.first_trace)

    def trailer(self) -> bytes:
        """Every byte after the last trace."""
        with self.path.open("rb") as file:
            file.seek(self.layout.first_trace + self.layout.n_traces * self.layout.trace_size)
            return file.read()

    def field(self, headers: Bytes, byte: int, kind: str = "i4") -> Integers:
        return field(headers, byte, self.layout.order + kind)

    def read_stored(self, traces: Integers) -> tuple[np.ndarray[Any, Any], Mask]:
        rows, layout = self.records.read(traces), self.layout
        values = samples.decode(rows[:, layout.trace_header :], layout.format, layout.order)
        return values, self.field(rows, 29, "i2") == _DEAD

    def delays(self, traces: Integers) -> Floats:
        if not self.axis.interval:
            return super().delays(traces)
        return self._delays(self.records.read(np.maximum(traces, 0).ravel())).reshape(traces.shape)

    def coordinates(self, traces: Integers) -> Floats | None:
        spread = np.linspace(0, self.layout.n_traces - 1, 64).astype(int)
        if not np.ptp(self._coordinates(spread), axis=0).any():
            return None
        points = self._coordinates(np.maximum(traces, 0).ravel()).reshape(*traces.shape, 2)
        return np.where(traces[..., None] >= 0, points, np.nan)

    def _coordinates(self, traces: Integers) -> Floats:
        """(n, 2): the CDP x and y of these traces, or the source's if those are blank."""
        rows = np.concatenate(
            [
                self.records.read(traces[chunk])[:, :TRACE_HEADER].copy()
                for chunk in self.records.chunks(len(traces))
            ]
        )
        cdp, source = (
            np.stack([self.field(rows, b), self.field(rows, b + 4)], axis=1) for b in (181, 73)
        )
        return np.asarray(
            (cdp if cdp.any() else source) * scalar_factor(self.field(rows, 71, "i2"))[:, None]
        )

    def _delays(self, rows: Bytes) -> Floats:
        return np.round(
            self.field(rows, DELAY_BYTE, "i2")
            * scalar_factor(self.field(rows, TIME_SCALAR_BYTE, "i2")),
            6,
        )

    def _interval(self, rows: Bytes) -> int | None:
        """Microseconds, or thousandths of a depth unit; None unless the two headers agree."""
        head = np.frombuffer(self.file_header(), np.uint8)[None]
        in_file, in_trace = (
            int(self.field(head, INTERVAL_BYTE, "i2")[0]),
            int(self.field(rows, 117, "i2")[0]),
        )
        if in_file == in_trace:
            return in_file % 2**16 or None
        positive = [value for value in (in_file, in_trace) if value > 0]
        return positive[0] if len(positive) == 1 else None


def scalar_factor(scalars: Integers) -> Floats:
    """SEG-Y scalars as factors: a negative one divides, and 0 means 1."""
    size: Floats = np.maximum(np.abs(scalars.astype(float)), 1)
    return np.where(scalars < 0, 1 / size, size)
