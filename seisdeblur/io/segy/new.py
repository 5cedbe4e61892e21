"""SEG-Y under new headers, for a volume that has none of its own."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Bytes, Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.segy.layout import (
    FILE_HEADER,
    INTERVAL_BYTE,
    SAMPLES_BYTE,
    TRACE_HEADER,
    TRACE_SAMPLES_BYTE,
    field,
)
from seisdeblur.io.segy.store import Writer, fit_a_delay
from seisdeblur.io.segy.times import (
    DELAY_BYTE,
    LAG_A_BYTE,
    REVISION_BYTE,
    TIME_SCALAR_BYTE,
    TRACE_INTERVAL_BYTE,
)
from seisdeblur.io.units import PER_DEGREE, CoordinateUnit, conversion
from seisdeblur.io.volume import Axis, Grid

Locate = Callable[[Integers], Floats | None]
"""From (n,) trace numbers to (n, 2) x and y, or None without coordinates."""

_STACKED = 4  # the code for the sorting
_N_CARDS = 40


class NewSegy(Writer):
    """Big-endian, of revision 1, with the grid's own line numbers.

    The CDP number is the trace's in the whole volume, counted from 1. Angles are written in arc
    seconds, since the largest scalar leaves degrees 10 m out.
    """

    def __init__(
        self,
        path: Path,
        grid: Grid,
        axis: Axis,
        locate: Locate = lambda _: None,
        unit: CoordinateUnit = "m",
    ) -> None:
        self._grid, self._axis, self._locate = grid, axis, locate
        self._interval = round(1000 * (axis.interval or 0))
        divisors = [n for n in (1, 10, 100, 1000) if fit_a_delay(np.array(axis.start * n))]
        if max(axis.n_samples, self._interval) >= 2**16 or not divisors:
            raise SeisdeblurError(
                f"{path}: SEG-Y headers cannot hold this sample count, interval or start. Write "
                ".npy or .zgy."
            )
        self._time_divisor = divisors[0]

        self._is_angle = unit in PER_DEGREE
        self._to_stored_unit = conversion(unit, "arc seconds") if self._is_angle else 1.0
        corners = locate(grid.traces[[0, 0, -1, -1], [0, -1, 0, -1]])
        largest = 0 if corners is None else np.abs(corners).max() * self._to_stored_unit
        finest = (1000, 100, 10) if self._is_angle else (100, 10)
        self._xy_divisor = next((n for n in finest if n * largest < 2**31 - 1), 1)

        text = _text(axis, has_coordinates=corners is not None)
        head = np.frombuffer(bytearray(text.ljust(FILE_HEADER, b"\0")), np.uint8)[None]
        for byte, value in (
            (3213, 1),  # traces in an ensemble
            (INTERVAL_BYTE, self._interval),
            (SAMPLES_BYTE, axis.n_samples),
            (3227, 1),  # fold
            (3229, _STACKED),
            (3255, 2 if unit == "ft" else 1),
            (REVISION_BYTE, 0x100),
            (3503, 1),  # all traces have one length
        ):
            field(head, byte, ">u2")[:] = value
        super().__init__(
            path, head, b"", ">", TRACE_HEADER, axis.n_samples, np.arange(grid.traces.size)
        )

    def _headers(self, cells: Integers) -> Bytes:
        grid, headers = self._grid, np.zeros((len(cells), TRACE_HEADER), np.uint8)
        row, column = np.divmod(cells, len(grid.crosslines))
        delay = round(self._axis.start * self._time_divisor)
        for byte, kind, value in (
            (1, ">i4", cells + 1),  # sequence numbers, in the line and in the file
            (5, ">i4", cells + 1),
            (21, ">i4", grid.traces[row, column] + 1),  # CDP
            (25, ">i4", 1),  # within the CDP
            (29, ">i2", 1),  # live
            (71, ">i2", 1),  # the scalar of the coordinates, and their kind
            (89, ">i2", 2 if self._is_angle else 1),
            (LAG_A_BYTE, ">i2", -delay),  # as OpendTect does, for Petrel and Hampson-Russell
            (DELAY_BYTE, ">i2", delay),
            (TRACE_SAMPLES_BYTE, ">u2", self._n_samples),
            (TRACE_INTERVAL_BYTE, ">u2", self._interval),
            (189, ">i4", grid.inlines[row]),
            (193, ">i4", grid.crosslines[column]),
        ):
            field(headers, byte, kind)[:] = value
        if (points := self._locate(grid.traces[row, column])) is not None:
            stored = (points * self._to_stored_unit * self._xy_divisor).round()
            field(headers, 181, ">i4")[:], field(headers, 185, ">i4")[:] = stored.T
            field(headers, 71, ">i2")[:] = -self._xy_divisor
        if self._time_divisor > 1:
            field(headers, TIME_SCALAR_BYTE, ">i2")[:] = -self._time_divisor
        return headers


def _text(axis: Axis, has_coordinates: bool) -> bytes:
    lines = [
        "WRITTEN BY SEISDEBLUR",
        f"VERTICAL AXIS: {axis.label.upper()}",
        "INLINE IN BYTES 189-192, CROSSLINE IN BYTES 193-196",
        "X IN BYTES 181-184, Y IN BYTES 185-188" if has_coordinates else "NO COORDINATES",
    ]
    lines += [""] * (_N_CARDS - len(lines) - 2) + ["SEG Y REV1", "END TEXTUAL HEADER"]
    cards = (f"C{number:2} {line}".ljust(80) for number, line in enumerate(lines, 1))
    return "".join(cards).encode("cp037")
