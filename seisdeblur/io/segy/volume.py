"""A SEG-Y file as a volume."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur.arrays import Array, Bytes, Floats, Integers, Mask
from seisdeblur.io.placement import spread_cells
from seisdeblur.io.records import Records
from seisdeblur.io.segy import samples
from seisdeblur.io.segy.coordinates import Evidence, find_coordinates
from seisdeblur.io.segy.geometry import find_grid, guess_line_bytes
from seisdeblur.io.segy.layout import FILE_HEADER, FORMAT_BYTE, TRACE_HEADER, field, read_layout
from seisdeblur.io.segy.scan import scan_fields
from seisdeblur.io.segy.text import Hints, Pair
from seisdeblur.io.segy.times import Times
from seisdeblur.io.volume import Axis, ReadOptions, Volume, check_size

_TRACE_CODE_BYTE, _DEAD = 29, 2
_SPREAD_TRACES = 64


class SegyVolume(Volume):
    """Headers are read once, from a few traces, and what was assumed becomes a warning.

    Attributes:
        line_bytes: where the line numbers are; None for a line in file order.
        xy: how the coordinates are read, if there are any.
        labelled_format, suspected_format: the code in the header, and the one that the samples
            seem to have if that is not the one they are read in.
        sample_warnings: the part of `warnings` that a second file passes on.
    """

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.name, self.path, self.null, self.template = str(path), path, options.null, self
        self.options = options
        self.layout = layout = read_layout(path, options.sample_format)
        check_size(self.name, layout.n_traces, layout.n_samples)
        self.records = Records(path, layout.first_trace, layout.trace_size)
        head = np.frombuffer(self.file_header(), np.uint8)[None]
        hints, spread = Hints.of(head.tobytes()), self.records.read(self.spread_traces())

        scan = partial(scan_fields, self.records, layout)
        self.grid, self.line_bytes = find_grid(
            self.name, scan, options.header_bytes, hints.line_bytes
        )
        self.has_lines = self.grid.line_numbers() is not None

        self.times = Times(layout, head, spread, hints, options)
        self.stored_interval = self.times.stored_interval
        delays = self.times.delays(spread)
        self.axis = Axis(layout.n_samples, self.times.interval, float(delays[0]), options.domain)
        self.has_times = bool(self.axis.interval)

        cells = spread_cells(self.grid.traces)
        rows, columns = cells.T
        lines = np.stack([self.grid.inlines[rows], self.grid.crosslines[columns]], axis=1)
        headers = self.headers(self.grid.traces[rows, columns])
        evidence = Evidence(self.name, layout.order, head, headers, cells, lines, hints, options)
        self.xy, xy_warnings = find_coordinates(evidence)
        self.coordinate_labels = evidence.labels
        self.placement = self.xy.placement if self.xy else None

        self.labelled_format = int(self.field(head, FORMAT_BYTE, "u2")[0])
        self.suspected_format = samples.suspected_format(
            spread[:, layout.trace_header :], layout.format, layout.order, hints.says_ieee
        )
        self.sample_warnings = self._format_warnings(options)
        self.header_warnings = [
            *self.times.warnings,
            *xy_warnings,
            *self._line_warnings(options.header_bytes, hints.line_bytes),
        ]
        if np.ptp(delays):
            self.header_warnings.append(
                "Traces start at different times. They are deblurred side by side as stored."
            )
        if layout.first_trace > FILE_HEADER:
            self.header_warnings.append(
                "The file has extended textual headers. They are kept, but OpendTect cannot read "
                "them."
            )
        self.warnings = self.sample_warnings + self.header_warnings

    def storage(self) -> dict[str, Any]:
        inline_byte, crossline_byte = self.line_bytes or (None, None)
        x_byte, y_byte = self.xy.encoding.bytes if self.xy else (None, None)
        return {
            "byte_order": "big" if self.layout.order == ">" else "little",
            "format": self.layout.format,
            "inline_byte": inline_byte,
            "crossline_byte": crossline_byte,
            "x_byte": x_byte,
            "y_byte": y_byte,
            "coordinate_scalar": self.xy.scalar if self.xy else None,
        }

    def file_header(self) -> bytes:
        """Every byte before the first trace."""
        with self.path.open("rb") as file:
            return file.read(self.layout.first_trace)

    def trailer(self) -> bytes:
        """Every byte after the last trace."""
        with self.path.open("rb") as file:
            file.seek(self.layout.first_trace + self.layout.n_traces * self.layout.trace_size)
            return file.read()

    def spread_traces(self) -> Integers:
        """The few traces that speak for the file."""
        return np.unique(np.linspace(0, self.layout.n_traces - 1, _SPREAD_TRACES).astype(int))

    def headers(self, traces: Integers) -> Bytes:
        """(n, 240): the standard headers of (n,) traces."""
        headers = np.empty((len(traces), TRACE_HEADER), np.uint8)
        for chunk in self.records.chunks(len(traces)):
            headers[chunk] = self.records.read(traces[chunk])[:, :TRACE_HEADER]
        return headers

    def field(self, headers: Bytes, byte: int, kind: str = "i4") -> Integers:
        return field(headers, byte, self.layout.order + kind)

    def dead(self, headers: Bytes) -> Mask:
        return np.asarray(self.field(headers, _TRACE_CODE_BYTE, "i2") == _DEAD)

    def dead_traces(self, traces: Integers) -> Mask:
        return self.dead(self.headers(traces))

    def read_stored(self, traces: Integers) -> tuple[Array, Mask]:
        rows, layout = self.records.read(traces), self.layout
        values = samples.decode(rows[:, layout.trace_header :], layout.format, layout.order)
        return values, self.dead(rows)

    def delays(self, traces: Integers) -> Floats:
        if not self.has_times:
            return super().delays(traces)
        return self.times.delays(self.headers(np.maximum(traces, 0).ravel())).reshape(traces.shape)

    def coordinates(self, traces: Integers) -> Floats | None:
        if self.xy is None:
            return None
        points = np.full((*traces.shape, 2), np.nan)
        points[traces >= 0] = self.xy.encoding.decode(self.headers(traces[traces >= 0]))
        blank = ~points.any(axis=-1)
        if self.xy.has_blanks and blank.any():  # as dead traces often are
            points[blank] = self.xy.placement.points_at(self.grid.cells_of(traces[blank]))
        return points

    def likely_line_bytes(self) -> Pair | None:
        """Where the headers seem to hold the lines of a cube, to go by a few pairs of traces."""
        traces = np.minimum(self.spread_traces(), self.layout.n_traces - 2).clip(min=0)
        nexts = np.minimum(traces + 1, self.layout.n_traces - 1)
        return guess_line_bytes(self.headers(traces), self.headers(nexts), self.layout.order)

    def _format_warnings(self, options: ReadOptions) -> list[str]:
        labelled, suspected = self.labelled_format, self.suspected_format
        if self.layout.format != labelled:
            return [
                f"The samples are read in format {self.layout.format}, as given, though the "
                f"header says {labelled}."
            ]
        if suspected is None or options.sample_format:
            return []
        return [
            f"The samples are labelled {samples.NAMES[labelled]} but look like "
            f"{samples.NAMES[suspected]}. If so, add --sample-format {suspected}."
        ]

    def _line_warnings(self, told: Pair | None, hinted: Pair | None) -> list[str]:
        if self.line_bytes is None and self.layout.n_traces > 1:
            found = (
                "The inline and crossline numbers follow a crooked path"
                if self.has_lines
                else "No inline and crossline numbers were found"
            )
            guess = self.likely_line_bytes()
            return [
                f"{found}, so the traces are one 2-D line in file order. If this is a cube, name "
                "their place with --header-bytes"
                + (f": {guess[0]},{guess[1]} looks likely." if guess else ".")
            ]
        if told and hinted and told != hinted:
            return [
                f"Lines are read from bytes {told[0]} and {told[1]}, as given, though the textual "
                f"header names {hinted[0]} and {hinted[1]}."
            ]
        return []


def segy_of(volume: Volume) -> SegyVolume | None:
    """The SEG-Y file whose headers a volume has, if there is one."""
    return volume.template if isinstance(volume.template, SegyVolume) else None
