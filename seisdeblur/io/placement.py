"""Where a grid lies on the map, fitted to the coordinates of a few of its traces."""

from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.io.units import CoordinateUnit, metres_per_unit

_LATTICE_SIDE, _LINE_PAIRS = 12, 64
_BEND = 0.02  # of a survey's width: how far the Earth's curve may bend a grid in degrees


@dataclass(frozen=True)
class Placement:
    """A cube is taken as regular, and a line as straight between the sampled traces.

    Attributes:
        cells, points: (n, 2), the rows and columns of the sampled traces, and their x and y.
    """

    cells: Integers
    points: Floats
    unit: CoordinateUnit

    @property
    def is_cube(self) -> bool:
        return bool(np.ptp(self.cells, axis=0).all())

    @property
    def metres_per_unit(self) -> Floats:
        return metres_per_unit(self.unit, float(self.points[:, 1].mean()))

    @property
    def bin_size(self) -> Floats:
        """Metres between the rows and between the columns of a cube, or the traces of a line."""
        if self.is_cube:
            return np.asarray(np.linalg.norm(self._steps * self.metres_per_unit, axis=1))
        gaps = self._gaps()
        return np.array([np.median(gaps) or gaps.mean()])

    def is_regular(self) -> bool:
        """Whether the points advance with the cells, as coordinates do and junk does not."""
        if len(self.cells) < 2:
            return False
        width = np.linalg.norm(np.ptp(self.points, axis=0) * self.metres_per_unit)
        if not self.is_cube:
            gaps = self._gaps()
            usual = np.median(gaps)
            even = np.median(np.abs(gaps - usual)) <= usual / 4
            return bool(gaps.any() and (even or usual <= width / 10))
        misses = (self.points_at(self.cells) - self.points) * self.metres_per_unit
        area = abs(np.linalg.det(self._steps * self.metres_per_unit))
        return bool(
            area > self.bin_size.prod() / 10
            and self.bin_size.min() > self.bin_size.max() / 1000
            and np.linalg.norm(misses, axis=1).max() <= self.bin_size.min() + _BEND * width
        )

    def points_at(self, cells: Integers) -> Floats:
        """(..., 2) x and y of (..., 2) rows and columns. Along a line, between sampled traces."""
        if self.is_cube:
            return np.asarray(
                self.points.mean(axis=0) + (cells - self.cells.mean(axis=0)) @ self._steps
            )
        along, known = cells.sum(axis=-1), self.cells.sum(axis=-1)
        return np.stack([np.interp(along, known, values) for values in self.points.T], axis=-1)

    def cells_at(self, points: Floats) -> Floats:
        """(..., 2) fractional rows and columns of (..., 2) x and y, in a cube."""
        moves = (points - self.points.mean(axis=0)) @ np.linalg.inv(self._steps)
        return np.asarray(self.cells.mean(axis=0) + moves)

    @property
    def _steps(self) -> Floats:
        """(2, 2): the change of x and y for one row, and for one column."""
        cells, points = (values - values.mean(axis=0) for values in (self.cells, self.points))
        return np.asarray(np.linalg.lstsq(cells, points)[0])

    def _gaps(self) -> Floats:
        """Metres per trace along a line, between the sampled traces that are closest in order."""
        apart = np.diff(self.cells.sum(axis=1))
        metres = np.linalg.norm(np.diff(self.points, axis=0) * self.metres_per_unit, axis=1)
        return np.asarray((metres / apart)[apart == apart.min()])


def spread_cells(traces: Integers) -> Integers:
    """(n, 2): rows and columns spread over a grid's traces. On a line they come in pairs."""
    if 1 in traces.shape:
        firsts = np.linspace(0, traces.size - 1, _LINE_PAIRS).round().astype(int)
        along = np.unique(np.clip([firsts, firsts + 1], 0, traces.size - 1))
        return np.stack(np.divmod(along, traces.shape[1]), axis=1)
    rows = _spread(np.flatnonzero(traces.max(axis=1) >= 0), _LATTICE_SIDE)
    return np.array(
        [
            (row, column)
            for row in rows
            for column in _spread(np.flatnonzero(traces[row] >= 0), _LATTICE_SIDE)
        ]
    )


def _spread(values: Integers, count: int) -> Integers:
    return np.unique(values[np.linspace(0, len(values) - 1, count).round().astype(int)])
