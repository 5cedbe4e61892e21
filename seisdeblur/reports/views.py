"""Small, fixed parts of a result, for spectra and figures. They are chosen before the work."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.engine.task import Finished, Slices
from seisdeblur.io.masked import Masked, sample_cells
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Axis, Volume
from seisdeblur.readers.horizons.interval import Interval
from seisdeblur.reports.lines import (
    Line,
    WellLine,
    central_line,
    lattice,
    slice_samples,
    survey_lines,
    well_lines,
)
from seisdeblur.wells.crossing import Crossing

_N_SLICES = 5


@dataclass(frozen=True)
class Traces:
    """(n_traces, n_samples) in the user's units, NaN where null."""

    before: Floats
    after: Floats
    truth: Floats | None


@dataclass(frozen=True)
class Section:
    traces: Traces
    std: Floats | None
    axis: Axis
    numbers: Integers  # of each trace along the section
    label: str  # what those numbers are
    title: str


@dataclass(frozen=True)
class Maps:
    """Maps of an interval, thinned for a report.

    Attributes:
        columns: by the titles of the map file, each (len(rows), len(grid_columns)), NaN if empty.
        rows, grid_columns: where they lie in the volume's grid.
    """

    columns: dict[str, Floats]
    rows: Integers
    grid_columns: Integers


@dataclass(frozen=True)
class Horizons:
    """Those that bound a result. `whole` is the input with the rock around them."""

    interval: Interval
    whole: Masked
    maps: Maps | None


@dataclass(frozen=True)
class Views:
    """Where a result is looked at.

    Attributes:
        sample: cells spread over the data.
        line: the central section, with every trace.
        lines, well_lines: the sections to explore. The latter are of the first wells.
        slice_samples: where a cube is sliced, counted within the piece.
    """

    sample: Integers
    line: Line
    wells: list[Crossing]
    lines: list[Line]
    well_lines: list[WellLine]
    lattice: Integers
    slice_samples: Integers

    @staticmethod
    def sample_of(source: Masked, piece: Piece) -> Integers:
        """Cells spread over the piece; none if it holds no live sample."""
        cells = sample_cells(piece, source.volume)
        traces = piece.traces(source.volume).flat[cells]
        is_null = (source.read(trace)[1][:, piece.window].all() for trace in traces[:, None])
        return cells[:0] if all(is_null) else cells

    @classmethod
    def around(cls, sample: Integers, source: Masked, piece: Piece, wells: list[Crossing]) -> Self:
        grid = piece.grid(source.volume.grid)
        live = np.flatnonzero(~np.isnan(source.at(piece, sample)).all(axis=0))
        return cls(
            sample,
            central_line(int(sample[len(sample) // 2]), grid, piece),
            wells,
            survey_lines(sample, grid, piece, live),
            well_lines(wells, grid, piece),
            lattice(piece),
            slice_samples(live, _N_SLICES if grid.is_cube else 0),
        )

    @property
    def with_uncertainty(self) -> Integers:
        """The cells at which the standard deviation is shown or tested."""
        lines = [self.line, *self.lines, *(each.line for each in self.well_lines)]
        return np.concatenate([*(line.cells for line in lines), *(w.cells for w in self.wells)])

    @property
    def slices(self) -> dict[str, Slices]:
        """What the stream must keep of each output. They do not depend on the wells."""
        kept = Slices(self.lattice.ravel(), self.slice_samples)
        return dict.fromkeys(("input", "result", "std", "null"), kept) if kept.samples.size else {}


@dataclass(frozen=True)
class Result:
    """Reads an input, its finished result and its truth side by side."""

    source: Masked
    finished: Finished
    truth: Masked | None = None

    @property
    def volume(self) -> Volume:
        return self.source.volume

    def before(self, cells: Integers) -> Floats:
        """The input at these cells of the piece, NaN where null."""
        return self.source.at(self.finished.piece, cells)

    def traces(self, cells: Integers) -> Traces:
        before = self.before(cells)

        def masked(values: Floats) -> Floats:
            return np.where(np.isnan(before), np.float32(np.nan), values)

        truth = masked(self.truth.at(self.finished.piece, cells)) if self.truth else None
        return Traces(before, masked(self.finished.read("result", cells)), truth)

    def section(self, line: Line, with_std: bool) -> Section:
        traces = self.traces(line.cells)
        std = self.finished.read("std", line.cells) + 0 * traces.before if with_std else None
        axis = self.volume.axis.cropped(self.finished.piece.samples)
        return Section(traces, std, axis, line.numbers, line.label, line.title)

    def along(self, well: Crossing, output: str) -> Floats:
        """An output where the well passes, as (n_samples,) of the whole volume."""
        return well.curve(self.finished.read(output, well.cells))
