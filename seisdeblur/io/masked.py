"""A volume with the rule that tells its data from its nulls, and a fixed sample of its traces."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.io import nulls
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Volume

Kind = Literal["absolute", "relative", "unit"]

_SAMPLE_VALUES = 1_000_000
_MOST_TRACES = 600
_ENOUGH_TRACES = 48


@dataclass(frozen=True)
class Masked:
    """Beside the volume's own nulls, what the kind of its values rules out is null.

    Attributes:
        kind: `absolute` values are positive. `relative` ones, such as seismic, swing about zero,
            and zeros above and below all the data are padding. In `unit` images zero is data.
        limit: the largest magnitude that is data.
    """

    volume: Volume
    kind: Kind
    limit: float = math.inf

    def read(self, traces: Integers) -> tuple[Floats, Mask]:
        """The samples of these traces as stored, and which of them are null."""
        values, null = self.volume.read_with_nulls(traces)
        if self.limit < math.inf:
            null |= np.abs(values) > self.limit
        return values, nulls_of_kind(values, null, self.kind)

    def live(self, traces: Integers) -> Floats:
        """traces.shape + (n_samples,), NaN where null."""
        values, null = self.read(traces)
        values[null] = np.nan
        return values

    def at(self, piece: Piece, cells: Integers) -> Floats:
        """(len(cells), len(piece.samples)) at these cells of the piece, NaN where null."""
        return self.live(piece.traces(self.volume).flat[cells])[:, piece.window]

    def along(self, traces: Integers) -> Floats:
        """Sample i of traces[i], as a deviated well meets them; NaN where null."""
        distinct, which = np.unique(traces, return_inverse=True)
        return self.live(distinct)[which, np.arange(len(which))]


def nulls_of_kind(values: Floats, null: Mask, kind: Kind) -> Mask:
    """`null`, and the samples that this kind of values rules out."""
    if kind == "absolute":
        return null | (values <= 0)
    return nulls.padding(values, null) if kind == "relative" else null


def sample_cells(piece: Piece, *volumes: Volume) -> Integers:
    """Cells of the piece, spread evenly, at which all these volumes on one grid hold data.

    The transposed grid gives the same traces. Where a lattice finds too few, as in a small
    outline, finer ones are tried.
    """
    traces = piece.traces(volumes[0])
    wanted = int(np.clip(_SAMPLE_VALUES // volumes[0].axis.n_samples, 16, _MOST_TRACES))
    for cells in _lattices(traces.shape, wanted):
        live = cells[traces.flat[cells] >= 0]
        for volume in volumes:
            has_data = [np.zeros(0, bool)]
            for first in range(0, len(live), wanted):
                values, null = volume.read_with_nulls(traces.flat[live[first : first + wanted]])
                has_data.append(~(null | (values == 0))[:, piece.window].all(axis=1))
            live = live[np.concatenate(has_data)]
        if len(live) >= min(_ENOUGH_TRACES, wanted // 2):
            break
    return live[:: len(live) // (2 * wanted) + 1]


def _lattices(shape: tuple[int, ...], count: int) -> Iterator[Integers]:
    while True:
        side = max(math.isqrt(count), count // min(shape)) + 1
        rows, columns = (
            np.unique(np.linspace(0, n - 1, min(n, side)).round().astype(int)) for n in shape
        )
        yield np.add.outer(rows * shape[1], columns).ravel()
        if side >= max(shape):
            return
        count *= 9
