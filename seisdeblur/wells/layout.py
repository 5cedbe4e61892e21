"""Where the wells lie, and which of them bear on which traces. No trace is read for this."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Volume
from seisdeblur.physics.warping import SAMPLES_PER_KNOT, knot_times, n_knots
from seisdeblur.wells.companions import companions, trace_spacing
from seisdeblur.wells.guides import middle_of

NEAREST = 6
"""The most wells that bear on one trace. The next one says how far they have faded."""
_PROBES = 64  # along each axis, to find where a well is among the nearest


@dataclass(frozen=True)
class Layout:
    """Attributes:
    shape: the rows and columns of the grid.
    paths: (n_wells, 2, n_knots), the row and column of each well at each knot.
    middles: (n_wells, 2), the cell in the middle of each log.
    spacing: (2,), the distance between rows and between columns; 1 for the lesser.
    per_knot: samples between knots.
    companions: (n_wells, n_wells), the wells that are left out together.
    """

    shape: tuple[int, ...]
    paths: Integers
    middles: Integers
    spacing: Floats
    per_knot: int
    companions: Mask

    @classmethod
    def of(cls, volume: Volume, cells: Sequence[Integers], factor: int) -> Self:
        """Args:
        cells: for each well (2, n_samples), its row and column; -1 where it has no log.
        factor: how many samples make one at the data's bandwidth.
        """
        per_knot = SAMPLES_PER_KNOT * factor
        times = knot_times(n_knots(volume.axis.n_samples, per_knot), per_knot)
        logged = [np.flatnonzero(each[0] >= 0) for each in cells]
        middles = np.array([middle_of(each) for each in cells])
        paths = np.rint(
            [[np.interp(times, k, at[k]) for at in c] for c, k in zip(cells, logged, strict=True)]
        ).astype(int)
        spacing, together = trace_spacing(volume).astype(np.float32), companions(volume, cells)
        return cls(volume.grid.traces.shape, paths, middles, spacing, per_knot, together)

    def crossing(self, piece: Piece) -> Mask:
        """(n_wells,): whether the rectangle around a well's path overlaps the piece, on a map."""
        first, stop = _corners(piece)
        overlaps = (self.paths.max(axis=2) >= first) & (self.paths.min(axis=2) < stop)
        return np.asarray(overlaps.all(axis=1))

    def bearing_on(self, piece: Piece) -> Mask:
        """(n_wells,): all that are among the nearest of a trace of the piece, and perhaps more.

        A trace lies within r of a probe. So its nearest wells are at most 2 r further from that
        probe than the probe's own.
        """
        first, stop = _corners(piece)
        steps = np.maximum((stop - first - 1) / (_PROBES - 1), 1)
        slack = np.linalg.norm(2 * (np.ceil(steps) // 2) * self.spacing)
        bearing = np.zeros(len(self.middles), bool)
        for some in np.array_split(first + _probes(stop - first), _PROBES):
            apart = distances(some, self.middles, self.spacing)
            furthest = np.sort(apart)[:, : NEAREST + 1].max(axis=1, keepdims=True)
            bearing |= (apart <= furthest + slack).any(axis=0)
        return bearing

    def neighbours(self, among: Mask) -> Mask:
        """(n_wells, n_wells): row i marks the nearest to well i `among` all but its companions."""
        allowed = among & ~self.companions
        apart = np.where(allowed, distances(self.middles, self.middles, self.spacing), np.inf)
        nearest = np.zeros_like(allowed)
        np.put_along_axis(nearest, apart.argsort(kind="stable")[:, : NEAREST + 1], True, axis=1)
        return nearest

    def extents(self, panel: Mask) -> list[tuple[range, range]]:
        """For each well, the rows and columns in which it may be asked for, with wells left out.

        The wells of the `panel` are also predicted from each other alone.
        """
        probes = _probes(np.array(self.shape))
        nearest = np.concatenate(
            [
                distances(some, self.middles, self.spacing).argsort()[:, : NEAREST + 1].copy()
                for some in np.array_split(probes, _PROBES)
            ]
        )
        asking = self.neighbours(np.ones_like(panel)) | self.neighbours(panel) & panel[:, None]
        places = np.concatenate([self.paths.swapaxes(1, 2), self.middles[:, None]], axis=1)
        margin, extents = np.array(self.shape) // _PROBES + 1, []
        for index, own in enumerate(places):
            others = places[asking[:, index]].reshape(-1, 2)
            cells = np.concatenate([probes[(nearest == index).any(axis=1)], own, others])
            low = np.maximum(cells.min(axis=0) - margin, 0)
            high = np.minimum(cells.max(axis=0) + margin + 1, self.shape)
            extents.append((range(low[0], high[0]), range(low[1], high[1])))
        return extents


def distances(cells: Integers | Floats, middles: Integers, spacing: Floats) -> Floats:
    """(n_cells, n_wells), in traces."""
    return np.asarray(np.linalg.norm((cells[:, None] - middles) * spacing, axis=-1))


def _corners(piece: Piece) -> tuple[Integers, Integers]:
    """The first row and column, and those after the last."""
    rows, columns = piece.rows, piece.columns
    return np.array([rows.start, columns.start]), np.array([rows.stop, columns.stop])


def _probes(shape: Integers) -> Integers:
    """(n, 2): cells that are spread evenly over a rectangle, from corner to corner."""
    axes = [np.linspace(0, n - 1, min(n, _PROBES)).astype(int) for n in shape]
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
