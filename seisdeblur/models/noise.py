"""The Gaussian random fields that the sampler is fed, each of unit variance and one scale.

A field is white noise on a square lattice, spread over the traces by Gaussian weights. They overlap
so far that no trace can tell where it lies in the lattice, and no trace needs another's noise.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats
from seisdeblur.models.slabs import Area


class Scale(NamedTuple):
    spacing: int  # traces between nodes. The correlation falls to 1/e at 1.5 times that
    height: float  # the Gaussian width down the trace, in samples
    n_fields: int = 1


N_HARMONICS = 4
_LEVEL = [
    Scale(48, 8),  # the trend's
    *(Scale(spacing, 0.5) for spacing in (1, 2, 5, 14, 40)),
    *(Scale(spacing, 1.8) for spacing in (3, 12, 40)),
]
N_LEVEL_FIELDS = len(_LEVEL)
"""The first fields are used as they are. The rest, in pairs, modulate waves along the beds."""
SCALES = [*_LEVEL, Scale(24, 3, 2 * N_HARMONICS), Scale(32, 7, 2)]

_WIDTH, _REACH = 0.75, 3  # of the weights, in spacings. Under 1 % of the lattice is then left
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
    """One draw of all fields, on an area and in a window of traces that have `n_samples`."""

    def __init__(self, white: White, area: Area, cube: bool, n_samples: int, window: slice) -> None:
        self._fields = []
        for number, (spacing, height, n_fields) in enumerate(SCALES):
            rows, down = _weights(area[0], spacing if cube else 1)
            columns, across = _weights(area[1], spacing)
            margin = round(_SIGMAS * height)
            nodes = white(number, (rows, columns), (n_fields, n_samples + 2 * margin))
            nodes = _smoothed(nodes[..., window.start : window.stop + 2 * margin], height, margin)
            self._fields.append((down, across, nodes.reshape(len(rows), -1)))
        self._n_samples = window.stop - window.start

    def in_rows(self, rows: slice) -> Floats:
        """(rows, columns, n_fields, n_samples), for rows counted from the area's first."""
        fields = []
        for down, across, nodes in self._fields:
            near = np.flatnonzero(down[rows].any(axis=0))
            used = np.s_[near[0] : near[-1] + 1]
            lines = down[rows, used] @ nodes[used]
            fields.append(across @ lines.reshape(len(lines), across.shape[1], -1))
        joined = np.concatenate(fields, axis=-1)
        return joined.reshape(*joined.shape[:2], -1, self._n_samples)


@lru_cache(64)
def _weights(traces: range, spacing: int) -> tuple[range, Floats]:
    """The nodes around these traces, and (n_traces, n_nodes) weights whose squares sum to 1."""
    if spacing == 1:
        return traces, np.eye(len(traces), dtype=np.float32)
    places = np.array(traces) / spacing + _REACH  # so that no node has a negative number
    nodes = range(int(places[0]) - _REACH + 1, int(places[-1]) + _REACH + 1)
    distances = np.abs(places[:, None] - nodes)
    weights = np.exp(-((distances / _WIDTH) ** 2) / 2) * (distances < _REACH - 1e-6)
    return nodes, (weights / np.linalg.norm(weights, axis=1, keepdims=True)).astype(np.float32)


def _smoothed(white: Floats, height: float, margin: int) -> Floats:
    """Down the trace, still of unit variance, and without the margins."""
    taps = np.exp(-((np.arange(-margin, margin + 1) / height) ** 2) / 2)
    return np.asarray(ndimage.correlate1d(white, taps / np.linalg.norm(taps))[..., margin:-margin])
