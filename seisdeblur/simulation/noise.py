"""Gaussian noise that runs along the beds, and depends only on its seed, number and position.

Each node of a square lattice has random traces of its own. A trace of the volume follows its beds
to the four nodes around it, and blends what it finds there with weights whose squares sum to 1. So
the variance is the same everywhere, and no trace needs another's noise.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
from scipy import fft

from seisdeblur.arrays import Floats, Integers
from seisdeblur.deblurring.survey import Survey
from seisdeblur.io.piece import Piece, as_slice
from seisdeblur.physics import dips
from seisdeblur.physics.warping import SAMPLES_PER_KNOT, at_samples, n_knots
from seisdeblur.simulation.bands import Bands

Noise = tuple[Floats, Floats, Floats]
"""The trend, the resolved band and the detail, each of unit variance."""

BED_SPACING, TREND_SPACING = 32, 64  # traces between nodes
_CORNERS = [(0, 0), (0, 1), (1, 0), (1, 1)]
_PHASES = 32  # a node is this much finer, and read at the nearest sample. Less speckles slices
_MOST_SHIFT = 128  # samples of the coarse grid


@dataclass(frozen=True)
class LocalBeds:
    """The input's beds under a piece, at the knots of whole traces, in coarse samples.

    Attributes:
        dips: (2, rows, columns, n_knots), as `local_dips` gives them.
        shifts: (4, rows, columns, n_knots), to the node at each corner of a trace's cell.
    """

    piece: Piece
    dips: Floats
    shifts: Floats

    @classmethod
    def of(cls, survey: Survey, piece: Piece) -> Self:
        volume = survey.impedance.volume
        knots = n_knots(volume.axis.n_samples, SAMPLES_PER_KNOT * survey.factor)
        found = np.empty((6, *piece.shape[:2], knots), np.float32)
        for rows, columns in product(_cells(piece.rows), _cells(piece.columns)):
            (down, own_rows), (across, own_columns) = (
                _shared(rows, piece.rows),
                _shared(columns, piece.columns),
            )
            found[:, own_rows, own_columns] = _of_cell(survey, rows, columns)[:, down, across]
        return cls(piece, found[:2], found[2:])

    def under(self, part: Piece) -> "LocalBeds":
        rows = _shared(self.piece.rows, part.rows)[0]
        columns = _shared(self.piece.columns, part.columns)[0]
        return LocalBeds(part, self.dips[:, rows, columns], self.shifts[:, rows, columns])


def _cells(indices: range) -> list[range]:
    """Along one axis, from each node up to the next."""
    first = indices.start // BED_SPACING * BED_SPACING
    return [range(node, node + BED_SPACING) for node in range(first, indices.stop, BED_SPACING)]


def _shared(first: range, second: range) -> tuple[slice, slice]:
    """Where the indices that both have lie in each."""
    start, stop = max(first.start, second.start), min(first.stop, second.stop)
    return np.s_[start - first.start : stop - first.start], np.s_[
        start - second.start : stop - second.start
    ]


def _of_cell(survey: Survey, rows: range, columns: range) -> Floats:
    """Its dips and its four shifts. Past the edge of the volume, the beds run flat to the node."""
    top, left = (max(each.start - dips.HALO, 0) for each in (rows, columns))
    traces = survey.impedance.volume.grid.traces[
        top : rows.stop + 1 + dips.HALO, left : columns.stop + 1 + dips.HALO
    ]
    values = survey.scaling.encode(*survey.impedance.read(traces))
    local = dips.local_dips(values, survey.factor)[
        :, rows.start - top : rows.stop + 1 - top, columns.start - left : columns.stop + 1 - left
    ]
    shifts = np.stack([dips.shifts_to_corner(local, corner) for corner in _CORNERS])
    # Such fractions interpolate exactly, so no tiling can round them to another sample.
    return np.concatenate([local, np.rint(64 * shifts.clip(-_MOST_SHIFT, _MOST_SHIFT)) / 64])


@dataclass(frozen=True)
class _Lattice:
    """The nodes around the traces of a piece.

    Attributes:
        nodes: (n_nodes, 2), their rows and columns in the lattice.
        corners: of a cell, those that have any weight.
        which, weights: (len(corners), rows, columns, 1), each trace's nodes and their weights.
    """

    nodes: Integers
    corners: list[int]
    which: Integers
    weights: Floats

    @classmethod
    def around(cls, piece: Piece, spacing: int) -> Self:
        cells, offsets = np.divmod(np.meshgrid(piece.rows, piece.columns, indexing="ij"), spacing)
        sides = np.array(_CORNERS)[:, :, None, None]
        weights = np.sin(np.pi / 2 * np.where(sides, offsets, spacing - offsets) / spacing).prod(1)
        corners = [index for index, each in enumerate(weights) if each.any()]
        places = np.moveaxis(cells + sides[corners], 1, -1).reshape(-1, 2)
        nodes, which = np.unique(places, axis=0, return_inverse=True)
        weights = weights[corners, ..., None].astype(np.float32)
        return cls(nodes, corners, which.reshape(weights.shape), weights)


class NoiseField:
    """The noise of any realisation, on the traces and samples of one piece."""

    def __init__(self, structure: LocalBeds, bands: Bands, n_samples: int, seed: int) -> None:
        """`n_samples` is the length of the whole traces."""
        piece, factor, margin = structure.piece, bands.factor, _MOST_SHIFT * bands.factor
        self._seed, self._window = seed, as_slice(piece.samples)
        self._length = 2 * fft.next_fast_len(n_samples // 2 + margin + 1, real=True)
        self._trend, self._resolved, self._detail = (
            self._amplitudes(band) for band in (bands.trend, bands.resolved, bands.detail)
        )
        self._swells = _Lattice.around(piece, TREND_SPACING)
        self._beds = beds = _Lattice.around(piece, BED_SPACING)
        self._places = []
        for corner, which in zip(beds.corners, beds.which, strict=True):
            shifts = at_samples(structure.shifts[corner], SAMPLES_PER_KNOT * factor)[
                ..., self._window
            ]
            shifts = np.rint(shifts * (factor * _PHASES))
            times = _PHASES * (self._length * which + margin + np.array(piece.samples))
            self._places.append(times + shifts.astype(int))

    def draw(self, number: int) -> Noise:
        swells = self._traces(self._swells, (number, 0), self._trend, 1)[:, self._window]
        trend = sum(
            weights * swells[which[..., 0]]
            for which, weights in zip(self._swells.which, self._swells.weights, strict=True)
        )
        # As the parts of one complex number, both bands are fetched at once.
        resolved = self._traces(self._beds, (number, 1), self._resolved, _PHASES)
        both = resolved + 1j * self._traces(self._beds, (number, 2), self._detail, _PHASES)
        beds = sum(
            weights * both.take(places)
            for places, weights in zip(self._places, self._beds.weights, strict=True)
        )
        return np.asarray(trend), np.real(beds), np.imag(beds)

    def _amplitudes(self, band: Callable[[Floats], Floats]) -> Floats:
        """Of each frequency's sine and cosine, so that the variance is 1."""
        power = band(np.arange(1, self._length // 2) / self._length)
        return np.asarray(np.sqrt(np.append(0, power / power.sum())) / 2, np.float32)

    def _traces(
        self, lattice: _Lattice, key: tuple[int, int], amplitudes: Floats, phases: int
    ) -> Floats:
        """(n_nodes, phases * length)."""
        generators = (np.random.default_rng([self._seed, *key, *node]) for node in lattice.nodes)
        white = np.stack([g.standard_normal(self._length, np.float32) for g in generators])
        spectra = white.view(np.complex64) * amplitudes
        return fft.irfft(spectra, phases * self._length, norm="forward")
