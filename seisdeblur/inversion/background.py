"""The low-frequency model of an inversion, as ln(impedance) on the seismic's grid.

From wells, a trace has m(t) = sum_i w_i l_i(t + s_i(t)) / sum_i w_i. l_i is the smoothed ln of the
log of well i, and s_i the shift in samples to the same bed in that well. The weight w_i is
1 / (distance^2 + 1/4), for a distance in traces, times the well's `Near.fade`.
"""

from typing import Protocol

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.io.masked import Masked
from seisdeblur.io.volume import Volume
from seisdeblur.physics.filters import local_mean
from seisdeblur.physics.warping import at_samples, interpolated
from seisdeblur.wells.crossing import Crossing
from seisdeblur.wells.structure import Structure
from seisdeblur.wells.well import Well

SMOOTHING_MS = 40.0
"""The Gaussian width that leaves of a log what lies below the seismic band, about 4 Hz."""
_BED_INTERVAL_MS = 4.0  # at which beds are followed, however finely the seismic is sampled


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


def from_wells(wells: list[Crossing]) -> Background:
    """Smoothed logs, carried along the seismic's beds and weighted by inverse squared distance."""
    seismic = wells[0].source
    volume, grid = seismic.volume, seismic.volume.grid.traces
    logs = np.stack([smoothed_log(each.well, volume) for each in wells]).astype(np.float32)

    def relative_impedance(rows: Integers, columns: Integers) -> Floats:
        traces = seismic.live(grid[rows, columns])
        return np.asarray(np.nancumsum(traces, axis=-1, dtype=float) + 0 * traces)

    factor = max(round(_BED_INTERVAL_MS / (volume.axis.interval or 4)), 1)
    structure = Structure.measure(volume, relative_impedance, [w.place for w in wells], factor)
    n_samples, per_knot = volume.axis.n_samples, structure.per_knot
    samples = np.arange(n_samples, dtype=np.float32)

    def background(rows: Integers, columns: Integers) -> Floats:
        near = structure.near_traces(rows, columns)
        weights = near.fade / ((near.offsets**2).sum(axis=0) + np.float32(0.25))
        weights /= weights.sum(axis=0)
        total = np.zeros((len(rows), n_samples), np.float32)
        for well, shifts, weight in zip(near.wells, near.shifts, weights, strict=True):
            in_well = samples + at_samples(shifts, per_knot)[:, :n_samples]
            carried = interpolated(logs[well[:, 0]], in_well)
            total += at_samples(weight, per_knot)[:, :n_samples] * carried
        return total

    return background


def smoothed_log(well: Well, volume: Volume) -> Floats:
    """Beyond its ends, the smoothed log keeps its last value."""
    log, width = np.log(well.averaged(volume)), SMOOTHING_MS / (volume.axis.interval or 4)
    known = np.isfinite(log)
    smooth = local_mean(np.where(known, log, np.nan), width)
    index = np.arange(len(log))
    return np.interp(index, index[known], smooth[known])
