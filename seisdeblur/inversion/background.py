"""The low-frequency model of an inversion, as ln(impedance) on the seismic's grid.

From wells, a trace has the weighted mean over wells i of

    l_i(t + s_i(t)),  with the weight  w_i c_i(t),  and
    k_i(t + h_i(t)),  with the weight  0.4 w_i (1 - c_i(t)).

l_i is the smoothed ln of the log, s_i the shift in samples to the same bed in that well, and c_i
the confidence in that shift. Where a bed is lost, k_i takes over: the log smoothed further, since
its timing is a guess, and moved only by the shift h_i that horizons give, if any. w_i is
1 / (distance^2 + 1/4), for a distance in traces, times the well's `Near.fade`.

Where a well has no log, l_i is first filled from the nearest wells that have one there. So a short
log says nothing of the rock above and below it.
"""

from typing import Protocol

import numpy as np
from scipy import ndimage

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
# On validation surveys. More smoothing gains beyond a large fault, and loses everywhere else. With
# less weight, sure wells reach further, but give way more abruptly.
_UNSURE_SMOOTHING_MS, _UNSURE_WEIGHT = 48.0, 0.4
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
        self._guided = self._structure.by_horizons(horizons)
        self._volume, self._samples = volume, np.arange(volume.axis.n_samples, dtype=np.float32)
        self._logs = np.log([each.well.averaged(volume) for each in wells]).astype(np.float32)
        every = np.ones(len(wells), bool)
        completed = [self._completed(index, every) for index in range(len(wells))]
        self._curves = np.stack([self._with_trend(log) for log in completed], axis=1)

    def __call__(self, rows: Integers, columns: Integers) -> Floats:
        ways = (each.near_traces(rows, columns) for each in (self._structure, self._guided))
        return self._blended(self._curves, *ways)

    def along(self, index: int, others: Mask) -> Floats:
        """(n_samples,): the model along one of the wells, from the logs of `others` alone."""
        near, guided = (each.near_well(index, others) for each in (self._structure, self._guided))
        curves = np.zeros_like(self._curves)
        for well in near.wells.ravel().tolist():
            curves[:, well] = self._with_trend(self._completed(well, others))
        return np.asarray(self._blended(curves, near, guided)[0])

    def _blended(self, curves: Floats, near: Near, guided: Near) -> Floats:
        """`curves` are (2, n_wells, n_samples): l and k."""
        # As smooth as the logs, or its changes would draw thin beds.
        width = SMOOTHING_MS / (self._volume.axis.interval or 4) / self._structure.per_knot
        sure = ndimage.gaussian_filter1d(near.confidence, width, mode="nearest")
        weights = np.stack([_weights(near) * sure, _UNSURE_WEIGHT * _weights(guided) * (1 - sure)])
        weights /= weights.sum(axis=(0, 1))
        total = np.zeros((sure.shape[1], len(self._samples)), np.float32)
        for logs, way, shares in zip(curves, (near, guided), weights, strict=True):
            for well, shifts, share in zip(way.wells, way.shifts, shares, strict=True):
                carried = logs[well[:, 0]]
                if shifts.any():
                    carried = interpolated(carried, self._samples + self._at_samples(shifts))
                total += self._at_samples(share) * carried
        return total

    def _with_trend(self, log: Floats) -> Floats:
        """(2, n_samples): l and k."""
        width = _UNSURE_SMOOTHING_MS / (self._volume.axis.interval or 4)
        return np.array([log, local_mean(log, width)], np.float32)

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
