"""Horizons as guides to the beds. They limit nothing."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Volume
from seisdeblur.readers.horizons.placing import placed
from seisdeblur.readers.horizons.reader import read_horizon

MAX_GUIDES = 50


class Guides:
    """They cover the whole volume, so that a piece equals the whole. Each takes 4 bytes a trace."""

    def __init__(self, paths: Sequence[Path], volume: Volume) -> None:
        if len(paths) > MAX_GUIDES:
            raise SeisdeblurError(
                f"--horizon: {len(paths)} are past the limit of {MAX_GUIDES}. Keep the best picked."
            )
        self._volume, self._paths, self.warnings = volume, list(paths), list[str]()
        self._surfaces = np.empty((*volume.grid.traces.shape, len(paths)), np.float32)
        for index, path in enumerate(paths):
            picks = read_horizon(path, volume.axis.domain, volume.null)
            self._surfaces[..., index], warnings = placed(picks, volume, Piece.of(volume))
            self.warnings += warnings

    def __call__(self, rows: Integers, columns: Integers) -> Floats:
        """(n, n_horizons) in samples, at (n,) cells of the grid; NaN where there is no pick."""
        volume = self._volume
        starts = volume.delays(volume.grid.traces[rows, columns].clip(min=0))
        step = volume.axis.interval or 1 / volume.refinement
        return np.asarray((self._surfaces[rows, columns] - starts[:, None]) / step)

    def unpicked_at(self, name: str, cells: Integers) -> list[str]:
        """A warning for each horizon that cannot guide this well.

        Args:
            cells: (2, n_samples), its row and column; -1 where it has no log.
        """
        missing = np.isnan(self._surfaces[*middle_of(cells)])
        return [
            f"{path} has no pick at the middle of the log of well {name}, so it does not guide it."
            for path, is_missing in zip(self._paths, missing, strict=True)
            if is_missing
        ]


def middle_of(cells: Integers) -> Integers:
    """(2,): the cell from which the beds of a well are followed."""
    logged = np.flatnonzero(cells[0] >= 0)
    return np.asarray(cells[:, logged[len(logged) // 2]])


def guide_files(paths: Sequence[Path]) -> dict[str, Path]:
    """Under the names that a recipe gives them."""
    return {f"horizon {number}": path for number, path in enumerate(paths, 1)}
