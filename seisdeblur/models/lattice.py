"""Spreading random traces from the nodes of a square lattice to the traces between them.

Along each axis, a trace blends four nodes with weights w = cos^3(pi d / 4), for a distance of d
spacings. The sums of w^2, w'^2 and w''^2 are the same everywhere. So neither the values nor their
slopes and bends show where the nodes are, and no trace needs another's noise.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft

from seisdeblur.arrays import Floats, Integers
from seisdeblur.models.slabs import Area, sliced
from seisdeblur.physics.dips import followed
from seisdeblur.physics.warping import SAMPLES_PER_KNOT, at_samples

REACH = 2  # spacings
_PHASES = 16  # a node is made this much finer, and read at the nearest sample

Rows = Callable[[slice], Floats]
"""From rows, counted from an area's first, to their (rows, columns, n_fields, n_samples)."""


class Dips(NamedTuple):
    """`local_dips` of an area, with their `factor`. Beyond that area, beds run level."""

    values: Floats
    area: Area
    factor: int = 1


class _Axis(NamedTuple):
    """The nodes around some traces; and each trace's among them and their weights, (4, n)."""

    traces: range
    nodes: range
    which: Integers
    weights: Floats

    @classmethod
    def of(cls, traces: range, spacing: int) -> "_Axis":
        if spacing == 1:
            return cls(
                traces, traces, np.arange(len(traces))[None], np.ones((1, len(traces)), "f4")
            )
        places = np.array(traces) / spacing + REACH  # so that no node has a negative number
        numbers = places.astype(int) + np.arange(1 - REACH, 1 + REACH)[:, None]
        weights = np.cos(np.pi * (places - numbers) / (2 * REACH)).astype(np.float32) ** 3
        nodes = range(numbers.min(), numbers.max() + 1)
        return cls(traces, nodes, numbers - nodes.start, weights / np.linalg.norm(weights, axis=0))

    def matrix(self) -> Floats:
        matrix = np.zeros((len(self.traces), len(self.nodes)), np.float32)
        matrix[np.arange(len(self.traces)), self.which] = self.weights
        return matrix


class Lattice:
    """Spreads at constant time, to the traces of an area and a window of their samples."""

    def __init__(self, area: Area, spacing: int, cube: bool, window: slice) -> None:
        self._down, self._across = (
            _Axis.of(area[0], spacing if cube else 1),
            _Axis.of(area[1], spacing),
        )
        self._window, self.nodes = window, (self._down.nodes, self._across.nodes)

    def spread(self, nodes: Floats) -> Rows:
        """`nodes` is (rows, columns, n_fields, n_samples), with whole traces."""
        down, across, n_fields = self._down.matrix(), self._across.matrix(), nodes.shape[2]
        flat = nodes[..., self._window].reshape(len(nodes), -1)

        def in_rows(rows: slice) -> Floats:
            used = np.s_[self._down.which[:, rows].min() : self._down.which[:, rows].max() + 1]
            lines = down[rows, used] @ flat[used]
            fields = across @ lines.reshape(len(lines), across.shape[1], -1)
            return fields.reshape(*fields.shape[:2], n_fields, -1)

        return in_rows


class BeddedLattice(Lattice):
    """Spreads along the beds: first down the columns that have nodes, and from those along rows."""

    def __init__(
        self, area: Area, spacing: int, cube: bool, window: slice, dips: Dips, n_samples: int
    ) -> None:
        super().__init__(area, spacing, cube, window)
        rows, columns = dips.area

        def places(axis: _Axis, steps: Floats, first: int, samples: slice) -> Integers:
            """(n_lines, 4, n_traces, n_samples): where in the fine nodes each sample's bed is."""
            nodes = (np.array(axis.nodes) - REACH) * spacing
            offsets = np.array(axis.traces) - nodes[axis.which] + REACH * spacing
            shifts = followed(steps, nodes - first, REACH * spacing)[:, axis.which, offsets]
            shifts = np.pad(shifts, [(0, 0)] * 3 + [(0, 2)], mode="edge")  # to a profile's last row
            times, found = np.arange(n_samples, dtype=np.float32)[samples], []
            for line in dips.factor * shifts:
                beds = times + at_samples(line, SAMPLES_PER_KNOT * dips.factor)[..., samples]
                fine = np.rint(_PHASES * beds).astype(np.int32) % (_PHASES * n_samples)
                found.append(fine + _PHASES * n_samples * axis.which[..., None].astype(np.int32))
            return np.stack(found)

        own_rows = dips.values[1, sliced(area, dips.area)[0]]
        self._along_rows = places(self._across, own_rows, columns.start, window)
        self._along_columns = None
        if cube:
            with_nodes = (np.array(self._across.nodes) - REACH) * spacing - columns.start
            steps = dips.values[0].take(with_nodes, axis=1, mode="clip").swapaxes(0, 1)
            self._along_columns = places(self._down, steps, rows.start, slice(0, n_samples))

    def spread(self, nodes: Floats) -> Rows:
        lines = nodes.swapaxes(2, 3)  # all fields are fetched at once
        if self._along_columns is not None:
            columns = zip(lines.swapaxes(0, 1), self._along_columns, strict=True)
            lines = np.stack([_carried(*each, self._down.weights) for each in columns], axis=1)

        def in_rows(rows: slice) -> Floats:
            own = zip(lines[rows], self._along_rows[rows], strict=True)
            return np.stack([_carried(*each, self._across.weights) for each in own]).swapaxes(2, 3)

        return in_rows


def _carried(nodes: Floats, places: Integers, weights: Floats) -> Floats:
    """From (n_nodes, n_samples, n_fields) on one line to the same for each of its traces."""
    fine = fft.irfft(fft.rfft(nodes, axis=1), _PHASES * nodes.shape[1], axis=1)
    fetched = fine.reshape(-1, fine.shape[2]).take(places, axis=0)
    return np.asarray(np.einsum("kt,ktsf->tsf", _PHASES * weights, fetched))
