"""Following the beds outwards from one trace, through a line or a cube of any size.

The beds are followed on a lattice that is dense near that trace and sparse far from it, ring by
ring. The dips from the ring before say where each bed should be, and a match with the first trace
corrects that. So errors do not add up, and a bed that was lost at a fault is found again.
Horizons, if there are any, overrule the dips where the two are far apart.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats, Integers
from seisdeblur.physics import warping
from seisdeblur.physics.confidence import confidence, credited, likeness
from seisdeblur.physics.guides import Guide
from seisdeblur.physics.resampling import coarsened

Reader = Callable[[Integers, Integers], Floats]
"""From (n,) rows and columns of the grid to (n, n_samples) of ln(impedance), NaN where null."""
Picks = Callable[[Integers, Integers], Floats]
"""From the same to (n, n_horizons) in samples, NaN where a horizon has no pick."""

_MOST_THROW = 24  # samples
_STEEPEST = 1.5  # samples a trace
_LINE_SPACING, _CUBE_SPACING = (2, 0.04), (4, 0.15)  # in traces, and its growth with distance
_LATTICES_AT_ONCE = 32  # of a line, whose rings of two traces would leave NumPy idle
_DIP = warping.Costs(pull=0.002, release=0.1, strain=0.15, fault=1.0)
_MATCH = warping.Costs(pull=0.015, release=0.2, strain=0.15, fault=0.8)


@dataclass(frozen=True)
class Lattice:
    """Rising rows and columns of the grid, and the index in each of the first trace."""

    rows: Integers
    columns: Integers
    origin: tuple[int, int]

    @classmethod
    def around(cls, cell: Integers, rows: range, columns: range) -> "Lattice":
        offsets, is_cube = [0], min(len(rows), len(columns)) > 1
        while offsets[-1] < max(len(rows), len(columns)):
            offsets.append(offsets[-1] + _gap(offsets[-1], is_cube))
        down, across = (
            np.unique((start + np.outer([-1, 1], offsets)).clip(span.start, span.stop - 1))
            for start, span in zip(cell, (rows, columns), strict=True)
        )
        return cls(
            down, across, (int(down.searchsorted(cell[0])), int(across.searchsorted(cell[1])))
        )

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    def nodes(self) -> tuple[Integers, Integers, Integers]:
        """Row by row: (n, 2) cells, (n,) rings, and (n, 3) neighbours in the ring before."""
        index = np.indices(self.shape).reshape(2, -1).T
        rings = np.abs(index - self.origin).max(axis=1)
        inner = np.maximum(rings - 1, 0)[:, None]
        low = np.maximum(self.origin - inner, 0)
        high = np.minimum(self.origin + inner, np.array(self.shape) - 1)
        parents = [(index + side).clip(low, high) @ (self.shape[1], 1) for side in (0, -1, 1)]
        cells = np.stack([self.rows[index[:, 0]], self.columns[index[:, 1]]], axis=1)
        return cells, rings, np.stack(parents, axis=1)


@dataclass(frozen=True)
class Beds:
    """Where the beds of every trace lie in the lattice's first trace.

    Attributes:
        shifts: (*lattice.shape, n_knots), in samples, as in `warping`.
        confidence: likewise, from 0 to 1: how sure each shift is.
    """

    lattice: Lattice
    shifts: Floats
    confidence: Floats

    def at(self, rows: Integers, columns: Integers) -> tuple[Floats, Floats]:
        """Shifts and confidence, as (n, n_knots). Beyond the lattice there is no confidence.

        Args:
            rows, columns: (n, 1), or (n, n_knots) for paths that are not vertical.
        """
        lattice, knots = self.lattice, np.arange(self.shifts.shape[-1])
        shifts: Floats = np.zeros(1, np.float32)
        sure = shifts
        for row, row_share in _between(lattice.rows, rows):
            for column, share in _between(lattice.columns, columns):
                index = (row * lattice.shape[1] + column) * len(knots) + knots
                shifts = shifts + row_share * share * self.shifts.take(index)
                sure = sure + row_share * share * self.confidence.take(index)
        for nodes, wanted in ((lattice.rows, rows), (lattice.columns, columns)):
            sure = sure * ((wanted >= nodes[0]) & (wanted <= nodes[-1]))
        return shifts, sure


def follow_beds(
    read: Reader, lattices: Sequence[Lattice], factor: int = 1, horizons: Picks | None = None
) -> list[Beds]:
    """The beds of a lattice do not depend on which others are followed with it.

    `factor` samples make one at the data's bandwidth, and knots lie as much further apart.
    """
    is_cube = any(min(lattice.shape) > 1 for lattice in lattices)
    count, beds = 1 if is_cube else _LATTICES_AT_ONCE, []

    def coarse(cells: Integers) -> Floats:
        return coarsened(read(*cells.T), factor)

    for some in (lattices[first : first + count] for first in range(0, len(lattices), count)):
        cells, rings, parents = (
            np.concatenate(parts) for parts in zip(*(each.nodes() for each in some), strict=True)
        )
        sizes = [np.prod(each.shape) for each in some]
        starts = np.cumsum([0, *sizes[:-1]])
        parents += np.repeat(starts, sizes)[:, None]
        picks = _picks(horizons, cells, factor)
        found = _outwards(coarse, picks, cells, rings, parents, is_cube)
        for lattice, part in zip(some, np.split(found, starts[1:], axis=1), strict=True):
            shifts, alike = part.reshape(2, *lattice.shape, -1)
            sure = confidence(alike, shifts, lattice.rows, lattice.columns)
            beds.append(Beds(lattice, factor * shifts, sure))
    return beds


def along_horizons(lattice: Lattice, horizons: Picks | None, n_knots: int, factor: int) -> Beds:
    """The beds as the horizons alone have them, and at constant time if there are none.

    Where a horizon has no pick it keeps its nearest, so that the edge of the picks draws no step.
    """
    picks = _picks(horizons, lattice.nodes()[0], factor)
    surfaces = picks.reshape(*lattice.shape, picks.shape[1])
    first = np.tile(surfaces[lattice.origin], (len(picks), 1))
    for index in np.flatnonzero(~np.isnan(first[0])):
        surface = surfaces[..., index]
        nearest = ndimage.distance_transform_edt(np.isnan(surface), return_indices=True)[1]
        picks[:, index] = surface[*nearest].ravel()
    shifts = factor * Guide.between(picks, first, n_knots).shifts.reshape(*lattice.shape, -1)
    return Beds(lattice, shifts, np.ones_like(shifts))


def _picks(horizons: Picks | None, cells: Integers, factor: int) -> Floats:
    """(n, n_horizons) in samples of the coarse grid, at (n, 2) cells."""
    return (horizons(*cells.T) + 0.5) / factor - 0.5 if horizons else np.empty((len(cells), 0))


def _outwards(
    read: Callable[[Integers], Floats],
    picks: Floats,
    cells: Integers,
    rings: Integers,
    parents: Integers,
    is_cube: bool,
) -> Floats:
    """(2, n_nodes, n_knots): the shifts and their `credited` likeness.

    Only two rings of traces and the first traces are held at a time.
    """
    # In a cube three neighbours vote, so that one mistake does not run on as a streak.
    parents, distance = parents[:, : 3 if is_cube else 1], 0
    before = firsts = np.flatnonzero(rings == 0)
    origins = read(cells[before])
    inner = _to_match(origins)
    shifts = np.zeros((len(cells), warping.n_knots(inner.shape[1])), np.float32)
    alike, knots = np.ones_like(shifts), np.arange(shifts.shape[1])
    least = alike[before]
    for ring in range(1, rings.max() + 1):
        own = np.flatnonzero(rings == ring)
        values, neighbours = read(cells[own]), before.searchsorted(parents[own].T)
        traces = _to_match(values)
        gap = _gap(distance, is_cube)
        distance += gap
        guesses = _by_dips(
            np.tile(traces, (len(neighbours), 1)),
            inner[neighbours.ravel()],
            shifts[before[neighbours.ravel()]],
            gap,
        )
        origins, firsts = origins[neighbours[0]], firsts[neighbours[0]]
        guide = Guide.between(picks[own], picks[firsts], shifts.shape[1])
        expected = guide.corrected(np.median(guesses.reshape(*neighbours.shape, -1), axis=0))
        matched = warping.best_shifts(traces, _to_match(origins), expected, _MOST_THROW, _MATCH)
        shifts[own] = warping.smoothed_between_faults(matched)

        dead = np.isnan(traces).all(axis=1, keepdims=True)  # it hands on the last live trace
        found = likeness(values, origins, shifts[own])
        met = knots + (shifts[own] - shifts[before[neighbours]]) / warping.SAMPLES_PER_KNOT
        handed = [warping.interpolated(*each) for each in zip(least[neighbours], met, strict=True)]
        least = np.minimum(np.median(handed, axis=0), np.where(dead, 1, found))
        found = credited(found, least, guide.support(shifts[own]))
        alike[own] = np.where(dead, alike[parents[own, 0]], found)
        before, inner = own, np.where(dead, inner[neighbours[0]], traces)
    return np.stack([shifts, alike])


def _gap(distance: int, is_cube: bool) -> int:
    """Traces from the ring at this distance to the next, unless the lattice ends before it."""
    spacing, growth = _CUBE_SPACING if is_cube else _LINE_SPACING
    return spacing + int(growth * distance)


def _to_match(values: Floats) -> Floats:
    return warping.with_unit_power(warping.curvature(values))


def _by_dips(traces: Floats, neighbours: Floats, shifts: Floats, gap: int) -> Floats:
    """The shifts of traces, from those of their neighbours `gap` traces away."""
    most = int(min(_STEEPEST * gap + 1, _MOST_THROW))
    dips = warping.best_shifts(traces, neighbours, np.zeros_like(shifts), most, _DIP)
    knots_met = np.arange(shifts.shape[1]) + dips / warping.SAMPLES_PER_KNOT
    return dips + warping.interpolated(shifts, knots_met)


def _between(lattice: Integers, wanted: Integers) -> list[tuple[Integers, Floats]]:
    """The node on each side, and its share."""
    place = np.interp(wanted, lattice, np.arange(len(lattice)))
    before = place.astype(int)
    share = (place - before).astype(np.float32)
    return [(before, 1 - share), (np.minimum(before + 1, len(lattice) - 1), share)]
