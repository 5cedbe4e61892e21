"""Where the beds of any trace lie in the wells around it. It is measured once for a volume."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.physics.beds import Beds, Lattice, Picks, Reader, along_horizons, follow_beds
from seisdeblur.physics.warping import SAMPLES_PER_KNOT, knot_times
from seisdeblur.wells.layout import NEAREST, Layout, distances

_AT_THE_MIDDLE = 2  # traces: so near, a well has the beds of the trace at its middle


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
    """The `beds` around some wells. All else is that of their `Layout`."""

    paths: Integers
    middles: Integers
    beds: list[Beds]
    spacing: Floats
    per_knot: int
    companions: Mask

    @classmethod
    def measure(
        cls,
        layout: Layout,
        read: Reader,
        horizons: Picks | None = None,
        wanted: Mask | None = None,
        panel: Mask | None = None,
    ) -> Self:
        """Follow the beds from each well, as far as it is among the nearest.

        Args:
            wanted: the wells to keep and number anew; by default all. The beds of a well do not
                depend on this.
            panel: wells that will also be predicted from each other alone.
        """
        everyone, per_knot = np.ones(len(layout.middles), bool), layout.per_knot
        wells = np.flatnonzero(everyone if wanted is None else wanted)
        extents = layout.extents(everyone if panel is None else panel)
        lattices = [Lattice.around(layout.middles[well], *extents[well]) for well in wells]
        followed = follow_beds(read, lattices, per_knot // SAMPLES_PER_KNOT, horizons)
        paths, times = layout.paths[wells], knot_times(layout.paths.shape[-1], per_knot)
        beds = [_from_the_path(*each, times) for each in zip(followed, paths, strict=True)]
        companions = layout.companions[np.ix_(wells, wells)]
        return cls(paths, layout.middles[wells], beds, layout.spacing, per_knot, companions)

    def by_horizons(self, horizons: Picks | None) -> Self:
        """The same wells, with beds that follow the horizons alone; or constant time."""
        count, factor = self.paths.shape[-1], self.per_knot // SAMPLES_PER_KNOT
        guided = (along_horizons(each.lattice, horizons, count, factor) for each in self.beds)
        times = knot_times(count, self.per_knot)
        beds = [_from_the_path(*each, times) for each in zip(guided, self.paths, strict=True)]
        return replace(self, beds=beds)

    def near_traces(self, rows: Integers, columns: Integers) -> Near:
        """For the traces at (n,) rows and columns."""
        cells = np.stack([rows, columns])
        return self._near(cells[..., None], distances(cells.T, self.middles, self.spacing))

    def near_well(self, index: int, others: Mask | None = None) -> Near:
        """For the path of one well, as one trace. By default, `others` are all but companions."""
        apart = distances(self.middles[[index]], self.middles, self.spacing)
        apart[0, self.companions[index] if others is None else ~others] = np.inf
        return self._near(self.paths[index][:, None], apart)

    def _near(self, cells: Integers, apart: Floats) -> Near:
        """`cells` are (2, n, 1 or n_knots), and `apart` is (n, n_wells)."""
        order = apart.argsort(axis=1, kind="stable")[:, : np.isfinite(apart[0]).sum()]
        wells, ranked = order[:, :NEAREST].T, np.take_along_axis(apart, order, 1).T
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
