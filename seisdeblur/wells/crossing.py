"""Where a well meets the live data of a volume."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Piece
from seisdeblur.wells.well import Well

log = logging.getLogger(__name__)
FEWEST_SAMPLES = 12


@dataclass(frozen=True)
class Crossing:
    """Where a well has a log and a piece of a volume has data.

    Attributes:
        values: (n_samples,), the volume along the well; NaN wherever the two do not meet.
        cells: the cells of the piece in which they do, rising.
    """

    well: Well
    source: Masked
    piece: Piece
    values: Floats

    @classmethod
    def of(cls, well: Well, source: Masked, piece: Piece) -> Self:
        values = source.along(well.traces(source.volume))
        inside = (
            np.isin(well.rows, piece.rows)
            & np.isin(well.columns, piece.columns)
            & np.isin(np.arange(len(values)), piece.samples)
            & np.isfinite(well.averaged(source.volume))
        )
        return cls(well, source, piece, np.where(inside, values.astype(float), np.nan))

    @property
    def shared(self) -> Mask:
        return ~np.isnan(self.values)

    @property
    def is_usable(self) -> bool:
        return bool(self.shared.sum() >= FEWEST_SAMPLES)

    @property
    def cells(self) -> Integers:
        return np.unique(self._cell_of_each_sample())

    @property
    def place(self) -> Integers:
        """(2, n_samples): the well's row and column in the whole grid; -1 where they don't meet."""
        return np.where(self.shared, [self.well.rows, self.well.columns], -1)

    def curve(self, traces: Floats) -> Floats:
        """Like `values`, from another volume's (len(cells), len(piece.samples))."""
        which = np.searchsorted(self.cells, self._cell_of_each_sample())
        curve = np.full(len(self.values), np.nan)
        curve[self.shared] = traces[which, np.flatnonzero(self.shared) - self.piece.samples.start]
        return curve

    def _cell_of_each_sample(self) -> Integers:
        rows = self.well.rows[self.shared] - self.piece.rows.start
        columns = self.well.columns[self.shared] - self.piece.columns.start
        return rows * len(self.piece.columns) + columns


def usable_wells(
    table: Path, wells: list[Well], source: Masked, piece: Piece
) -> tuple[list[Crossing], list[str]]:
    """The wells that overlap the live part of the piece, and a warning for each of the others."""
    usable, warnings = [], []
    for well in wells:
        crossing = Crossing.of(well, source, piece)
        if crossing.is_usable:
            usable.append(crossing)
            log.info("Well %s: %s.", well.name, "; ".join(well.notes))
        else:
            warnings.append(
                f"Well {well.name} is left out: it shares fewer than {FEWEST_SAMPLES} samples with "
                "the data."
            )
    if not usable:
        raise SeisdeblurError(
            f"{table}: no well shares {FEWEST_SAMPLES} samples with the live part of "
            f"{source.volume.name}. Check the positions and checkshots against `seisdeblur info`."
        )
    return usable, warnings


def well_files(table: Path, wells: list[Well]) -> dict[str, Path]:
    """All that the wells were read from, under the names that a recipe gives them."""
    paths = [path for well in wells for path in well.files]
    return {"table of wells": table} | {f"well file {n}": path for n, path in enumerate(paths, 1)}
