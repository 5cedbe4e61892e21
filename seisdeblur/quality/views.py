"""Small, fixed parts of a result, for spectra and figures. They are chosen before the work."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.engine.task import Finished
from seisdeblur.io.masked import Masked, sample_cells
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Axis, Grid, Volume
from seisdeblur.wells.ties import Crossing

_SECTION_SAMPLES = 2_000_000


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
class Line:
    """The place of a section."""

    cells: Integers
    numbers: Integers
    label: str
    title: str


@dataclass(frozen=True)
class Views:
    """Where a result is looked at: traces spread over the data, a central line, and the wells."""

    sample: Integers
    line: Line
    wells: list[Crossing]

    @staticmethod
    def sample_of(source: Masked, piece: Piece) -> Integers:
        """Cells spread over the piece; none if it holds no live sample."""
        cells = sample_cells(piece, source.volume)
        if not cells.size:
            return cells
        null = source.read(piece.grid(source.volume.grid).traces.flat[cells])[1]
        return cells[:0] if null[:, piece.window].all() else cells

    @classmethod
    def around(cls, sample: Integers, volume: Volume, piece: Piece, wells: list[Crossing]) -> Self:
        middle = int(sample[len(sample) // 2])
        return cls(sample, _line_through(middle, piece.grid(volume.grid), piece), wells)

    @property
    def with_uncertainty(self) -> Integers:
        """The cells at which the standard deviation is shown or tested."""
        return np.concatenate([self.line.cells, *(well.cells for well in self.wells)])


@dataclass(frozen=True)
class Result:
    """Reads an input, its finished result and its truth side by side."""

    source: Masked
    finished: Finished
    truth: Masked | None = None

    def at(self, volume: Masked, cells: Integers) -> Floats:
        """Any volume on the input's grid, at these cells and in the window; NaN where null."""
        piece = self.finished.piece
        return volume.live(piece.grid(volume.volume.grid).traces.flat[cells])[:, piece.window]

    def traces(self, cells: Integers) -> Traces:
        before = self.at(self.source, cells)

        def masked(values: Floats) -> Floats:
            return np.where(np.isnan(before), np.float32(np.nan), values)

        truth = masked(self.at(self.truth, cells)) if self.truth else None
        return Traces(before, masked(self.finished.read("result", cells)), truth)

    def section(self, line: Line, with_std: bool) -> Section:
        traces = self.traces(line.cells)
        std = self.finished.read("std", line.cells) + 0 * traces.before if with_std else None
        axis = self.source.volume.axis.cropped(self.finished.piece.samples)
        return Section(traces, std, axis, line.numbers, line.label, line.title)

    def along(self, well: Crossing, output: str) -> Floats:
        """An output where the well passes, as (n_samples,) of the whole volume."""
        return well.curve(self.finished.read(output, well.cells))


def _line_through(cell: int, grid: Grid, piece: Piece) -> Line:
    """An inline, unless the piece is narrow that way."""
    n_rows, n_columns, n_samples = piece.shape
    row, column = divmod(cell, n_columns)
    most = int(np.clip(_SECTION_SAMPLES // n_samples, 64, 2000))

    def around(middle: int, count: int) -> Integers:
        first = max(min(middle - most // 2, count - most), 0)
        return np.arange(first, min(first + most, count))

    if n_columns >= min(n_rows, 16):
        columns = around(column, n_columns)
        cells, numbers = row * n_columns + columns, grid.crosslines[columns]
        label, title = "Crossline", f"Inline {grid.inlines[row]}"
    else:
        rows = around(row, n_rows)
        cells, numbers = rows * n_columns + column, grid.inlines[rows]
        label, title = "Inline", f"Crossline {grid.crosslines[column]}"
    if not grid.numbered and not grid.is_cube:
        label, title = "Trace", "The section"
    return Line(cells, numbers, label, title)
