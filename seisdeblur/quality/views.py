"""Small, fixed parts of a finished result, for spectra and figures."""

from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.inference.scaling import Scaling
from seisdeblur.inference.survey import sample_cells
from seisdeblur.io.piece import Piece
from seisdeblur.io.stores import Store
from seisdeblur.io.volume import Axis, Volume
from seisdeblur.wells.well import Well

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
class Result:
    """Reads an input, its result and its truth side by side."""

    volume: Volume
    scaling: Scaling
    piece: Piece
    store: Store
    truth: Volume | None

    def traces(self, cells: Integers) -> Traces:
        numbers = self.piece.grid(self.volume.grid).traces.flat[cells]
        values, mask = self.scaling.read(self.volume, numbers)
        before, null = values[:, self.piece.window], mask[:, self.piece.window]

        def masked(values: Floats) -> Floats:
            return np.where(null, np.float32(np.nan), values)

        truth = (
            masked(read_truth(self.truth, self.scaling, numbers)[:, self.piece.window])
            if self.truth
            else None
        )
        return Traces(masked(before), masked(self.store.read(cells)), truth)

    def along(self, well: Well, shared: Mask) -> tuple[Floats, Floats]:
        """The input and the result where the well passes, as (n_samples,); NaN outside `shared`."""
        piece, index = self.piece, np.flatnonzero(shared)
        cells = (
            (well.rows[index] - piece.rows.start) * len(piece.columns)
            + well.columns[index]
            - piece.columns.start
        )
        cells, which = np.unique(cells, return_inverse=True)
        curves = np.full((2, len(shared)), np.nan)
        if index.size:
            traces = self.traces(cells)
            curves[:, index] = np.stack([traces.before, traces.after])[
                :, which, index - piece.samples.start
            ]
        return curves[0], curves[1]

    def sample(self) -> Integers:
        """Cells spread evenly over the live part."""
        return sample_cells(
            self.volume, self.piece.grid(self.volume.grid), self.scaling.null, self.piece.window
        )

    def section(self, sample: Integers) -> tuple[Piece, Integers, str, str]:
        """A central line of the data: its piece, trace numbers, their label and a title."""
        piece, grid = self.piece, self.piece.grid(self.volume.grid)
        row, column = divmod(int(sample[len(sample) // 2]), len(piece.columns))
        most = int(np.clip(_SECTION_SAMPLES // len(piece.samples), 64, 2000))

        def around(middle: int, count: int) -> slice:
            first = max(min(middle - most // 2, count - most), 0)
            return slice(first, first + most)

        names = ("Inline", "Crossline") if grid.numbered or grid.is_cube else ("Trace", "Trace")
        if len(piece.columns) >= min(len(piece.rows), 16):
            rows, columns = slice(row, row + 1), around(column, len(piece.columns))
            numbers, label, title = (
                grid.crosslines[columns],
                names[1],
                f"{names[0]} {grid.inlines[row]}",
            )
        else:
            rows, columns = around(row, len(piece.rows)), slice(column, column + 1)
            numbers, label, title = (
                grid.inlines[rows],
                names[0],
                f"{names[1]} {grid.crosslines[column]}",
            )
        line = Piece(piece.rows[rows], piece.columns[columns], piece.samples)
        return line, numbers, label, "The section" if label == "Trace" else title


def read_truth(truth: Volume, scaling: Scaling, traces: Integers) -> Floats:
    """The truth at these traces, NaN where it is null."""
    values, null = scaling.read(truth, traces)
    return np.where(null, np.float32(np.nan), values)
