"""Where the beds of any trace lie in the wells around it. It is measured once for a volume."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.io.volume import Volume
from seisdeblur.physics.beds import Beds, Lattice, Picks, Reader, follow_beds
from seisdeblur.physics.warping import SAMPLES_PER_KNOT, n_knots
from seisdeblur.wells.companions import companions, trace_spacing
from seisdeblur.wells.guides import middle_of

NEAREST = 6
"""The most wells that bear on one trace."""
_AT_THE_MIDDLE = 2  # traces: so near, a well has the beds of the trace at its middle
_PROBES = 64  # along each axis, to find where a well is among the nearest


@dataclass(frozen=True)
class Near:
    """The nearest wells of some traces, as (n_wells, n_traces, n_knots) or what broadcasts to it.

    Attributes:
        wells: their indices.
        fade: falls from 1 to 0 as a well is about to give way to another, so that no seam is left.
        shifts: in samples. A trace shows at time t the bed that the well meets at t + shift.
        offsets: (2, ...), from the trace to where the well meets that bed, in traces.
        confidence: from 0 to 1, how sure it is that this is the same bed.
    """

    wells: Integers
    fade: Floats
    shifts: Floats
    offsets: Floats
    confidence: Floats


@dataclass(frozen=True)
class Structure:
    """Attributes:
    paths: (n_wells, 2, n_knots), the row and column of each well at each knot.
    middles: (n_wells, 2), the cell in the middle of each log.
    spacing: (2,), the distance between rows and between columns; 1 for the lesser.
    per_knot: samples between knots.
    companions: (n_wells, n_wells), the wells that are left out together.
    """

    paths: Integers
    middles: Integers
    beds: list[Beds]
    spacing: Floats
    per_knot: int
    companions: Mask

    @classmethod
    def measure(
        cls,
        volume: Volume,
        read: Reader,
        cells: Sequence[Integers],
        factor: int,
        horizons: Picks | None = None,
    ) -> Self:
        """Follow the beds from each well, as far as it is among the nearest.

        Args:
            cells: for each well (2, n_samples), its row and column; -1 where it has no log.
            factor: how many samples make one at the data's bandwidth.
        """
        per_knot = SAMPLES_PER_KNOT * factor
        times = (np.arange(n_knots(volume.axis.n_samples, per_knot)) + 0.5) * per_knot - 0.5
        logged = [np.flatnonzero(each[0] >= 0) for each in cells]
        middles = np.array([middle_of(each) for each in cells])
        paths = np.rint(
            [[np.interp(times, k, at[k]) for at in c] for c, k in zip(cells, logged, strict=True)]
        ).astype(int)
        spacing, together = trace_spacing(volume), companions(volume, cells)
        extents = _extents(volume.grid.traces.shape, paths, middles, spacing, together)
        lattices = [Lattice.around(m, *extent) for m, extent in zip(middles, extents, strict=True)]
        beds = [
            _from_the_path(each, path, times)
            for each, path in zip(follow_beds(read, lattices, factor, horizons), paths, strict=True)
        ]
        return cls(paths, middles, beds, spacing.astype(np.float32), per_knot, together)

    def near_traces(self, rows: Integers, columns: Integers) -> Near:
        """For the traces at (n,) rows and columns."""
        cells = np.stack([rows, columns])
        return self._near(cells[..., None], _distances(cells.T, self.middles, self.spacing))

    def near_well(self, index: int, others: Mask | None = None) -> Near:
        """For the path of one well, as one trace. By default, `others` are all but companions."""
        distances = _distances(self.middles[[index]], self.middles, self.spacing)
        distances[0, self.companions[index] if others is None else ~others] = np.inf
        return self._near(self.paths[index][:, None], distances)

    def _near(self, cells: Integers, distances: Floats) -> Near:
        """`cells` are (2, n, 1 or n_knots), and `distances` (n, n_wells)."""
        order = distances.argsort(axis=1, kind="stable")[:, : np.isfinite(distances[0]).sum()]
        wells, ranked = order[:, :NEAREST].T, np.take_along_axis(distances, order, 1).T
        fade = np.ones(wells.shape)
        if len(ranked) > NEAREST:
            limit = ranked[NEAREST] + 0.5
            fade = (2 * (limit - ranked[:NEAREST]) / (limit - ranked[0])).clip(max=1)

        knots = np.arange(self.paths.shape[-1])
        shifts, sure = np.empty((2, *wells.shape, len(knots)), np.float32)
        for well in np.unique(wells):
            rank, trace = np.nonzero(wells == well)
            shifts[rank, trace], sure[rank, trace] = self.beds[well].at(*cells[:, trace])
        met = np.rint(knots + shifts / self.per_knot).astype(int).clip(0, knots[-1])
        met += len(knots) * wells[..., None]
        offsets = [
            (self.paths[:, axis].take(met) - cells[axis]).astype(np.float32) * self.spacing[axis]
            for axis in (0, 1)
        ]
        fades = fade[..., None].astype(np.float32)
        return Near(wells[..., None], fades, shifts, np.stack(offsets), sure)


def _distances(cells: Integers, middles: Integers, spacing: Floats) -> Floats:
    """(n_cells, n_wells)."""
    return np.asarray(np.linalg.norm((cells[:, None] - middles) * spacing, axis=-1))


def _extents(
    shape: tuple[int, ...], paths: Integers, middles: Integers, spacing: Floats, together: Mask
) -> list[tuple[range, range]]:
    """For each well, the rows and columns in which it may be asked for, with wells left out."""
    axes = [np.linspace(0, n - 1, min(n, _PROBES)).astype(int) for n in shape]
    probes = np.concatenate([np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2), middles])
    nearest = np.concatenate(
        [
            _distances(some, middles, spacing).argsort(axis=1)[:, : NEAREST + 1].copy()
            for some in np.array_split(probes, _PROBES)
        ]
    )
    apart = np.where(together, np.inf, _distances(middles, middles, spacing))
    nearest[-len(paths) :] = apart.argsort(axis=1, kind="stable")[:, : NEAREST + 1]
    margin, extents = np.array(shape) // _PROBES + 1, []
    for index, path in enumerate(paths):
        asking = (nearest == index).any(axis=1)
        others = paths[asking[-len(paths) :]].swapaxes(1, 2).reshape(-1, 2)
        cells = np.concatenate([probes[asking], path.T, middles[[index]], others])
        low = np.maximum(cells.min(axis=0) - margin, 0)
        high = np.minimum(cells.max(axis=0) + margin + 1, shape)
        extents.append((range(low[0], high[0]), range(low[1], high[1])))
    return extents


def _from_the_path(beds: Beds, path: Integers, times: Floats) -> Beds:
    """Shifts to the well's own times, from those to the vertical trace at its middle.

    A bed is no surer than it is where the well meets it.
    """
    own, own_confidence = (each[0] for each in beds.at(*path[:, None]))
    lattice = beds.lattice
    middle = [[lattice.rows[lattice.origin[0]]], [lattice.columns[lattice.origin[1]]]]
    own_confidence[np.abs(path - middle).max(axis=0) <= _AT_THE_MIDDLE] = 1
    in_trace = np.maximum.accumulate(times + own)  # a well that runs along a bed gets no deeper
    shifts = beds.shifts - np.interp(times + beds.shifts, in_trace, own)
    sure = np.minimum(beds.confidence, np.interp(times + beds.shifts, in_trace, own_confidence))
    return Beds(beds.lattice, shifts.astype(np.float32), sure.astype(np.float32))
