"""The part of a volume that a job covers."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.volume import Grid, Volume

Limits = tuple[float, float] | None
Extent = tuple[Limits, Limits, Limits]
"""The inlines, crosslines and window that the user asked for."""


@dataclass(frozen=True)
class Piece:
    """Rows and columns of the grid, and samples. Its cells are counted row by row from 0."""

    rows: range
    columns: range
    samples: range

    @classmethod
    def of(
        cls,
        volume: Volume,
        inlines: Limits = None,
        crosslines: Limits = None,
        window: Limits = None,
    ) -> Self:
        """The piece within these limits, ends included. With none, the whole volume."""
        piece = cls(
            _within(volume, "--inlines", volume.grid.inlines, inlines),
            _within(volume, "--crosslines", volume.grid.crosslines, crosslines),
            _within(volume, "--window", volume.axis.positions, window),
        )
        if piece.traces(volume).max() < 0:
            raise SeisdeblurError(
                f"{volume.name}: has no traces in that piece. Widen --inlines or --crosslines."
            )
        return piece

    def refined(self, refinement: int) -> Self:
        """From the same first to the same last time, on a finer grid."""
        first, last = self.samples[0] * refinement, self.samples[-1] * refinement
        return replace(self, samples=range(first, last + 1))

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.rows), len(self.columns), len(self.samples)

    @property
    def n_cells(self) -> int:
        return len(self.rows) * len(self.columns)

    @property
    def window(self) -> slice:
        return as_slice(self.samples)

    def grid(self, whole: Grid) -> Grid:
        rows, columns = as_slice(self.rows), as_slice(self.columns)
        return Grid(
            whole.traces[rows, columns],
            whole.inlines[rows],
            whole.crosslines[columns],
            whole.numbered,
            None if whole.path is None else whole.path[columns],
        )

    def traces(self, volume: Volume) -> Integers:
        """(len(rows), len(columns)): the numbers of its traces in the volume; -1 at a hole."""
        return volume.grid.traces[as_slice(self.rows), as_slice(self.columns)]

    def cells(self, rows: range, columns: range) -> Integers:
        """(len(rows), len(columns)): the cells at these rows and columns of the whole grid."""
        firsts = (np.array(rows) - self.rows.start) * len(self.columns) - self.columns.start
        return np.asarray(np.add.outer(firsts, np.array(columns)))


def as_slice(indices: range) -> slice:
    return slice(indices.start, indices.stop)


def _within(volume: Volume, option: str, numbers: Floats | Integers, limits: Limits) -> range:
    if limits is None:
        return range(len(numbers))
    inside = np.flatnonzero((numbers >= min(limits) - 1e-6) & (numbers <= max(limits) + 1e-6))
    if not inside.size:
        raise SeisdeblurError(
            f"{volume.name}: {option} {limits[0]:g}:{limits[1]:g} selects nothing. "
            f"Choose a range within {numbers.min():g}:{numbers.max():g}."
        )
    return range(inside[0], inside[-1] + 1)
