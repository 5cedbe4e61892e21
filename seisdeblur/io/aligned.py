"""A second volume, read at the positions and times of a first."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from seisdeblur.arrays import Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io import nulls
from seisdeblur.io.formats import open_volume
from seisdeblur.io.segy.volume import SegyVolume
from seisdeblur.io.volume import ReadOptions, Volume

_LOBES = 6


def open_aligned(path: Path, reading: ReadOptions, onto: Volume) -> Volume:
    """Open a further file of a job, with only those of the input's overrides that it needs."""
    other = open_volume(path, ReadOptions(vertical_axis=reading.vertical_axis))
    unnumbered = reading.header_bytes and isinstance(other, SegyVolume) and not other.grid.numbered
    if unnumbered or (reading.interval and not other.axis.interval):
        told = (
            reading.header_bytes if unnumbered else None,
            None,
            other.axis.interval or reading.interval,
        )
        other = open_volume(path, ReadOptions(*told, vertical_axis=reading.vertical_axis))
    return Aligned(other, onto)


class Aligned(Volume):
    """Has the grid and axis of `onto`. Where `other` has no data, it reads NaN.

    Traces are matched by line numbers and samples by time. A file that has neither must have the
    same shape.
    """

    def __init__(self, other: Volume, onto: Volume) -> None:
        self.name, self.grid, self.axis, self.warnings = other.name, onto.grid, onto.axis, []
        self._other, self._onto = other, onto
        ours, theirs = onto.grid, other.grid
        self._timed = all(isinstance(v, SegyVolume) and v.axis.interval for v in (other, onto))
        by_number = ours.numbered and theirs.numbered
        same_traces = ours.traces.squeeze().shape == theirs.traces.squeeze().shape
        if not (by_number or same_traces) or not (
            self._timed or other.axis.n_samples == onto.axis.n_samples
        ):
            raise SeisdeblurError(
                f"{other.name}: has shape {(*theirs.traces.shape, other.axis.n_samples)} and "
                f"{onto.name} has {(*ours.traces.shape, onto.axis.n_samples)}, and their headers "
                "cannot match "
                "them. Give both as SEG-Y with line numbers and a sample interval, or in the same "
                "shape."
            )
        matched = (
            theirs.find(ours.inlines[:, None], ours.crosslines)
            if by_number
            else theirs.traces.reshape(ours.traces.shape)
        )
        self._lookup = np.full(ours.traces.max() + 1, -1, np.int32)
        self._lookup[ours.traces[ours.traces >= 0]] = matched[ours.traces >= 0]
        first, second = onto.axis.positions, other.axis.positions
        if self._lookup.max() < 0 or (
            self._timed and (first[0] > second[-1] or second[0] > first[-1])
        ):
            raise SeisdeblurError(
                f"{other.name}: shares no positions or no times with {onto.name}. Check that both "
                "are of one survey: `seisdeblur info` shows their ranges."
            )

    def read_stored(self, traces: Integers) -> tuple[np.ndarray[Any, Any], Mask]:
        theirs = self._lookup[traces]
        values, dead = self._other.read_flagged(theirs)
        values[nulls.flagged(values)] = np.nan
        if not self._timed:
            return values, dead
        step, their_step = self.axis.interval or 1, self._other.axis.interval or 1
        offsets = (self._onto.delays(traces) - self._other.delays(theirs)) / their_step
        result = np.empty((len(traces), self.axis.n_samples), np.float32)
        for offset in np.unique(offsets):
            matrix, outside = _resampling(
                float(offset), step / their_step, self.axis.n_samples, values.shape[1]
            )
            result[offsets == offset] = np.where(
                outside, np.nan, (matrix @ values[offsets == offset].T).T
            )
        return result, dead


@lru_cache(maxsize=64)
def _resampling(offset: float, ratio: float, n_new: int, n_old: int) -> tuple[Any, Mask]:
    """Lanczos interpolation at `offset + ratio * i`, and which of those are outside the trace."""
    positions = offset + ratio * np.arange(n_new)
    widen = max(ratio, 1)  # against aliasing
    reach = int(_LOBES * widen) + 1
    old = np.floor(positions).astype(int)[:, None] + np.arange(-reach, reach + 1)
    distance = (old - positions[:, None]) / widen
    weights = np.sinc(distance) * np.sinc(distance / _LOBES) * (np.abs(distance) < _LOBES)
    weights /= weights.sum(axis=1, keepdims=True)
    used = np.abs(weights) > 1e-9  # a zero weight must not spread a NaN
    matrix = sparse.csr_array(
        (weights[used], (np.nonzero(used)[0], old.clip(0, n_old - 1)[used])), (n_new, n_old)
    )
    return matrix, (positions < -0.5) | (positions > n_old - 0.5)
