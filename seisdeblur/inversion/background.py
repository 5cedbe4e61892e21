"""The low-frequency model of an inversion, as ln(impedance) on the seismic's grid.

From wells, a trace has m(t) = sum_i w_i l_i(t + s_i(t)) / sum_i w_i. l_i is the smoothed ln of the
log of well i, and s_i the shift in samples to the same bed in that well. The weight w_i is
1 / (distance^2 + 1/4), for a distance in traces, times the well's `Near.fade`.

Where a well has no log, l_i is first filled from the nearest wells that have one there. So a short
log says nothing of the rock above and below it.
"""

from typing import Protocol

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.io.masked import Masked
from seisdeblur.io.volume import Volume
from seisdeblur.physics.beds import Picks
from seisdeblur.physics.filters import local_mean
from seisdeblur.physics.warping import at_samples, interpolated
from seisdeblur.wells.crossing import Crossing
from seisdeblur.wells.layout import Layout
from seisdeblur.wells.structure import Near, Structure

SMOOTHING_MS = 40.0
"""The Gaussian width that leaves of a log what lies below the seismic band, about 4 Hz."""
_BED_INTERVAL_MS = 4.0  # at which beds are followed, however finely the seismic is sampled
_DONORS = 3  # wells that fill one sample of another's log


class Background(Protocol):
    def __call__(self, rows: Integers, columns: Integers) -> Floats:
        """(n, n_samples) at (n,) cells of the grid; NaN where there is no model."""


def bridged(values: Floats) -> Floats:
    """Fill NaN down each trace from the nearest sample above, or below; 0 if there is none."""
    null = np.isnan(values)
    if not null.any():
        return values
    index = np.maximum.accumulate(np.where(null, 0, np.arange(values.shape[-1])), axis=-1)
    index = np.maximum(index, np.argmin(null, axis=-1, keepdims=True))
    return np.nan_to_num(np.take_along_axis(values, index, axis=-1))


def from_file(volume: Volume) -> Background:
    impedance = Masked(volume, "absolute")
    return lambda rows, columns: np.log(impedance.live(volume.grid.traces[rows, columns]))


class FromWells:
    """Smoothed logs, carried along the seismic's beds and weighted by inverse squared distance."""

    def __init__(self, wells: list[Crossing], horizons: Picks | None = None) -> None:
        seismic = wells[0].source
        volume, grid = seismic.volume, seismic.volume.grid.traces

        def relative_impedance(rows: Integers, columns: Integers) -> Floats:
            traces = seismic.live(grid[rows, columns])
            return np.asarray(np.nancumsum(traces, axis=-1, dtype=float) + 0 * traces)

        factor = max(round(_BED_INTERVAL_MS / (volume.axis.interval or 4)), 1)
        layout = Layout.of(volume, [each.place for each in wells], factor)
        self._structure = Structure.measure(layout, relative_impedance, horizons)
        self._volume, self._samples = volume, np.arange(volume.axis.n_samples, dtype=np.float32)
        self._logs = np.log([each.well.averaged(volume) for each in wells]).astype(np.float32)
        every = np.ones(len(wells), bool)
        self._smooth = np.array([self._completed(index, every) for index in range(len(wells))])

    def __call__(self, rows: Integers, columns: Integers) -> Floats:
        return self._blended(self._structure.near_traces(rows, columns), self._smooth)

    def along(self, index: int, others: Mask) -> Floats:
        """(n_samples,): the model along one of the wells, from the logs of `others` alone."""
        near, smooth = self._structure.near_well(index, others), np.zeros_like(self._smooth)
        for well in near.wells.ravel().tolist():
            smooth[well] = self._completed(well, others)
        return np.asarray(self._blended(near, smooth)[0])

    def _blended(self, near: Near, logs: Floats) -> Floats:
        weights = _weights(near)
        weights /= weights.sum(axis=0)
        total = np.zeros((weights.shape[1], len(self._samples)), np.float32)
        for well, shifts, weight in zip(near.wells, near.shifts, weights, strict=True):
            carried = interpolated(logs[well[:, 0]], self._samples + self._at_samples(shifts))
            total += self._at_samples(weight) * carried
        return total

    def _completed(self, index: int, others: Mask) -> Floats:
        """(n_samples,): one well's log, filled from those of `others`, and smoothed."""
        log, middles = self._logs[index], self._structure.middles
        order = np.linalg.norm(
            (middles - middles[index]) * self._structure.spacing, axis=1
        ).argsort()
        order = order[others[order]]
        offered = np.isfinite(self._logs[order][:, np.isnan(log)])
        total, weights = np.zeros((2, len(log)))
        for donor in order[(offered & (offered.cumsum(axis=0) <= _DONORS)).any(axis=1)]:
            near = self._structure.near_well(index, np.arange(len(others)) == donor)
            in_donor = self._samples + self._at_samples(near.shifts[0])
            carried = interpolated(self._logs[[donor]], in_donor)[0]
            weight = self._at_samples(_weights(near)[0])[0] * np.isfinite(carried)
            total, weights = total + weight * np.nan_to_num(carried), weights + weight
        filled = total / np.where(weights > 0, weights, np.nan)
        return smoothed_log(np.where(np.isnan(log), filled, log), self._volume).astype(np.float32)

    def _at_samples(self, knots: Floats) -> Floats:
        return at_samples(knots, self._structure.per_knot)[:, : len(self._samples)]


def _weights(near: Near) -> Floats:
    return np.asarray(near.fade / ((near.offsets**2).sum(axis=0) + np.float32(0.25)))


def smoothed_log(log: Floats, volume: Volume) -> Floats:
    """(n_samples,) of ln(impedance), NaN where unknown. Beyond its ends it keeps its last value."""
    known, index = np.isfinite(log), np.arange(len(log))
    smooth = local_mean(log, SMOOTHING_MS / (volume.axis.interval or 4))
    return np.interp(index, index[known], smooth[known])
