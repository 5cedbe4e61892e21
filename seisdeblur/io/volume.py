"""A volume: traces on a grid of lines, whatever holds them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from seisdeblur.arrays import Array, Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io import nulls
from seisdeblur.io.placement import Placement
from seisdeblur.io.units import CoordinateUnit

MAX_SAMPLES = 100_000
MAX_TRACES = 200_000_000
Domain = Literal["time", "depth"]


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file, in place of what its headers say."""

    header_bytes: tuple[int, int] | None = None
    sample_format: int | None = None
    interval: float | None = None
    domain: Domain = "time"
    vertical_axis: int = -1
    null: float | None = None
    coordinate_bytes: tuple[int, int] | None = None
    coordinate_scalar: int | None = None
    coordinate_unit: CoordinateUnit | None = None
    may_be_depth: bool = True  # whether the command has --domain, so that a message may advise it


@dataclass(frozen=True)
class Axis:
    """The vertical axis, in ms or depth units. With no interval it counts samples."""

    n_samples: int
    interval: float | None = None
    start: float = 0.0
    domain: Domain = "time"

    @property
    def step(self) -> float:
        """From one position to the next."""
        return self.interval or 1

    @property
    def positions(self) -> Floats:
        index = np.arange(self.n_samples, dtype=float)
        return self.start + self.interval * index if self.interval else index

    @property
    def label(self) -> str:
        if not self.interval:
            return "Sample"
        return "Time (ms)" if self.domain == "time" else "Depth (survey units)"

    def cropped(self, samples: range) -> "Axis":
        return replace(
            self, n_samples=len(samples), start=self.start + (self.interval or 0) * samples.start
        )


@dataclass(frozen=True)
class Grid:
    """Where the traces lie. A 2-D line is a grid of one row or one column.

    Attributes:
        traces: (n_inlines, n_crosslines), the number of the trace in its file, or -1 at a hole.
        inlines, crosslines: the line numbers of the rows and columns. They rise in a cube, and
            follow the file's order in a 2-D line.
        numbered: whether those numbers come from headers. If not, they count from 0.
        path: (n_traces, 2), the inline and crossline under each trace of a crooked 2-D line.
    """

    traces: Integers
    inlines: Integers
    crosslines: Integers
    numbered: bool = False
    path: Integers | None = None

    @classmethod
    def counted(cls, traces: Integers) -> "Grid":
        return cls(traces, np.arange(traces.shape[0]), np.arange(traces.shape[1]))

    @property
    def is_cube(self) -> bool:
        return 1 not in self.traces.shape

    def find(self, inlines: Integers, crosslines: Integers) -> Integers:
        """The traces at these line numbers, which broadcast together; -1 where there is none."""
        row, column = _nearest(self.inlines, inlines), _nearest(self.crosslines, crosslines)
        found = (self.inlines[row] == inlines) & (self.crosslines[column] == crosslines)
        return np.where(found, self.traces[row, column], -1)

    def line_numbers(self) -> tuple[Integers, Integers] | None:
        """The inline and crossline that headers give each cell. They broadcast to its shape."""
        if self.path is not None:
            return self.path[None, :, 0], self.path[None, :, 1]
        return (self.inlines[:, None], self.crosslines[None]) if self.numbered else None

    def numbers_of_cells(self) -> tuple[Integers, ...]:
        """The inline and crossline of each cell, in the grid's shape. Counted, without headers."""
        numbers = self.line_numbers() or (self.inlines[:, None], self.crosslines[None])
        return tuple(np.broadcast_arrays(*numbers))

    def locate(self, inline: float, crossline: float) -> tuple[int, int]:
        """The row and column nearest to these line numbers; -1 for one that is off the grid."""
        if self.path is not None:
            distance = np.linalg.norm(self.path - (inline, crossline), axis=1)
            widest_step = np.linalg.norm(np.diff(self.path, axis=0), axis=1).max()
            return (0, int(distance.argmin())) if distance.min() <= widest_step else (-1, -1)
        row, column = (
            int(np.abs(lines - line).argmin()) if lines.min() <= line <= lines.max() else -1
            for lines, line in ((self.inlines, inline), (self.crosslines, crossline))
        )
        return row, column

    def cells_of(self, traces: Integers) -> Integers:
        """(n, 2): the row and column of each of (n,) traces."""
        cells = np.argwhere(np.isin(self.traces, traces))
        return cells[_nearest(self.traces[cells[:, 0], cells[:, 1]], traces)]


def _nearest(numbers: Integers, wanted: Integers) -> Integers:
    order = np.argsort(numbers)
    return np.asarray(
        order[np.searchsorted(numbers, wanted, sorter=order).clip(max=len(order) - 1)]
    )


class Volume(ABC):
    """Traces that any thread may read, in any order.

    Attributes:
        null: the user's own null value, beside those that every file may hold.
        has_times: whether headers place the samples in time or depth. An array starts at 0 for
            want of a header, even if it was given an interval.
        has_lines: whether a trace can be named by inline and crossline. An array counts its lines
            from 0; a SEG-Y file in which none were found has none.
        placement: where it lies on the map, if it has coordinates.
        template: the file whose headers it has, and which its outputs copy.
        stored_interval, header_warnings: of such a file, the interval that its headers give, and
            the part of `warnings` that it passes on with them.
        refinement: into how many steps each sample interval of its file is cut.
    """

    name: str
    grid: Grid
    axis: Axis
    warnings: list[str]
    null: float | None = None
    has_times: bool = False
    has_lines: bool = True
    placement: Placement | None = None
    template: "Volume | None" = None
    stored_interval: float | None = None
    header_warnings: list[str]
    refinement: int = 1

    @property
    def shape_on_grid(self) -> tuple[int, ...]:
        return *self.grid.traces.shape, self.axis.n_samples

    @property
    def coordinate_unit(self) -> CoordinateUnit:
        return self.placement.unit if self.placement else "m"

    def read(self, traces: Integers) -> Floats:
        """Float32 samples of shape traces.shape + (n_samples,). Trace -1 reads as NaN."""
        return self.read_flagged(traces)[0]

    def read_flagged(self, traces: Integers) -> tuple[Floats, Mask]:
        """The samples, and which traces their headers call dead."""
        present = traces >= 0
        with np.errstate(over="ignore", invalid="ignore"):
            stored, flags = self.read_stored(traces[present])
            if present.all():
                values = stored.astype(np.float32, copy=False)
                shape = (*traces.shape, self.axis.n_samples)
                return values.reshape(shape), flags.reshape(traces.shape)
            values = np.full((*traces.shape, self.axis.n_samples), np.nan, np.float32)
            dead = np.zeros(traces.shape, bool)
            values[present], dead[present] = stored, flags
        return values, dead

    def read_with_nulls(self, traces: Integers) -> tuple[Floats, Mask]:
        """The samples as stored, and which are null by their value or lie in a dead trace."""
        values, dead = self.read_flagged(traces)
        null = nulls.flagged(values, self.null)
        null[dead] = True
        return values, null

    @abstractmethod
    def read_stored(self, traces: Integers) -> tuple[Array, Mask]:
        """A new array of (n, n_samples) at the stored precision, and (n,) dead-trace flags."""

    def dead_traces(self, traces: Integers) -> Mask:
        """Which of (n,) traces their headers call dead."""
        return np.zeros(len(traces), bool)

    def delays(self, traces: Integers) -> Floats:
        """The position of each trace's first sample, which may differ from the axis's."""
        return np.full(traces.shape, self.axis.positions[0])

    def coordinates(self, traces: Integers) -> Floats | None:
        """traces.shape + (2,): x and y, NaN for trace -1. None if the volume has no coordinates."""
        return None

    def metres_per_unit(self) -> Floats:
        """(2,): the length of one unit of x and of y. Divide metres east and north by it."""
        return self.placement.metres_per_unit if self.placement else np.ones(2)

    def array_layout(self) -> tuple[int, int]:
        """The number of axes that the volume has as an array, and which of them is vertical."""
        return (3, 2) if self.grid.is_cube else (2, 1)


def check_size(name: str, n_traces: int, n_samples: int) -> None:
    if n_samples > MAX_SAMPLES or n_traces > MAX_TRACES:
        raise SeisdeblurError(
            f"{name}: {n_traces:,} traces of {n_samples:,} samples is past the limit of "
            f"{MAX_TRACES:,} traces of {MAX_SAMPLES:,}. Check the vertical axis, or split the "
            "volume."
        )


class View(Volume):
    """Shows another volume, and is that volume in everything that a subclass does not change."""

    def __init__(self, source: Volume) -> None:
        self.source = source
        self.name, self.warnings, self.null = source.name, source.warnings, source.null
        self.grid, self.axis, self.placement = source.grid, source.axis, source.placement
        self.has_times, self.has_lines = source.has_times, source.has_lines
        self.template, self.refinement = source.template, source.refinement

    def dead_traces(self, traces: Integers) -> Mask:
        return self.source.dead_traces(traces)

    def delays(self, traces: Integers) -> Floats:
        return self.source.delays(traces)

    def coordinates(self, traces: Integers) -> Floats | None:
        return self.source.coordinates(traces)

    def array_layout(self) -> tuple[int, int]:
        return self.source.array_layout()
