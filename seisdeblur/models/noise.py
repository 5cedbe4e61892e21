"""The Gaussian random fields that the sampler is fed, each of unit variance and one scale."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats
from seisdeblur.models import lattice
from seisdeblur.models.lattice import BeddedLattice, Dips, Lattice, Rows
from seisdeblur.models.slabs import Area


class Scale(NamedTuple):
    spacing: int  # traces between nodes. The correlation falls to 1/e at 4/3 of that
    heights: Sequence[float]  # of each field: its Gaussian width down the trace, in samples
    along_beds: bool = False


_PLAIN = [
    Scale(48, [8]),  # the trend's
    Scale(1, [0.5]),
    Scale(2, [0.5, 1.8]),
    Scale(5, [0.5, 1.8], along_beds=True),
    Scale(20, [0.5, 1.8, 6], along_beds=True),
]
N_PLAIN_FIELDS = sum(len(scale.heights) for scale in _PLAIN)
"""The first fields are used as they are. The rest, in pairs, modulate the estimate's waves."""
SCALES = [*_PLAIN, Scale(24, [3] * 2), Scale(32, [7] * 2)]
REACH = lattice.REACH * max(scale.spacing for scale in SCALES if scale.along_beds)
"""Traces to each side whose dips can affect a field."""

_SIGMAS = 3  # of a height, after which its filter ends
_GROUP = 16  # nodes of a row that share a generator, since making one is slow

White = Callable[[int, Area, tuple[int, ...]], Floats]
"""From a scale's number, some of its nodes and a shape, white noise of (rows, columns, *shape)."""


def white_by_position(seed: int, number: int) -> White:
    """For one realisation. A node's noise is the same whichever nodes are asked for with it."""

    def white(scale: int, nodes: Area, shape: tuple[int, ...]) -> Floats:
        rows, columns = nodes
        groups = range(columns.start // _GROUP, -(-columns.stop // _GROUP))
        noise = np.empty((len(rows), len(groups), _GROUP, *shape), np.float32)
        for row, group in np.ndindex(noise.shape[:2]):
            generator = np.random.default_rng([seed, number, scale, rows[row], groups[group]])
            generator.standard_normal(dtype=np.float32, out=noise[row, group])
        first = columns.start % _GROUP
        return noise.reshape(len(rows), -1, *shape)[:, first : first + len(columns)]

    return white


def white_from(generator: np.random.Generator) -> White:
    """For a patch that stands alone."""
    return lambda _, nodes, shape: generator.standard_normal((*map(len, nodes), *shape), np.float32)


class Noise:
    """All fields, on an area and in a window of traces that have `n_samples`."""

    def __init__(self, area: Area, cube: bool, n_samples: int, window: slice, dips: Dips) -> None:
        self._n_samples = n_samples
        self._lattices = [
            BeddedLattice(area, scale.spacing, cube, window, dips, n_samples)
            if scale.along_beds
            else Lattice(area, scale.spacing, cube, window)
            for scale in SCALES
        ]

    def draw(self, white: White) -> Rows:
        fields = []
        for number, (scale, each) in enumerate(zip(SCALES, self._lattices, strict=True)):
            margin = round(_SIGMAS * max(scale.heights))
            nodes = white(number, each.nodes, (len(scale.heights), self._n_samples + 2 * margin))
            for field, height in enumerate(scale.heights):
                nodes[:, :, field] = _smoothed(nodes[:, :, field], height)
            fields.append(each.spread(nodes[..., margin:-margin]))
        return lambda rows: np.concatenate([in_rows(rows) for in_rows in fields], axis=2)


def _smoothed(white: Floats, height: float) -> Floats:
    """Down the trace, and still of unit variance."""
    reach = round(_SIGMAS * height)
    taps = np.exp(-((np.arange(-reach, reach + 1) / height) ** 2) / 2)
    return ndimage.correlate1d(white, taps / np.linalg.norm(taps))
