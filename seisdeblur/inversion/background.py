"""The low-frequency model of an inversion, as ln(impedance) on the seismic's grid."""

from typing import Protocol

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats, Integers
from seisdeblur.io.masked import Masked
from seisdeblur.io.volume import Volume
from seisdeblur.wells.well import Well

SMOOTHING_MS = 40.0
"""The Gaussian width that leaves of a log what lies below the seismic band, about 4 Hz."""


class Background(Protocol):
    def __call__(self, traces: Integers) -> Floats:
        """traces.shape + (n_samples,), NaN where there is no model."""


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
    return lambda traces: np.log(impedance.live(traces))


def from_wells(wells: list[Well], volume: Volume) -> Background:
    """Smoothed logs, weighted by inverse squared distance along constant time."""
    logs = np.stack([smoothed_log(well, volume) for well in wells]).astype(np.float32)
    places = np.array(
        [[np.median(index[index >= 0]) for index in (well.rows, well.columns)] for well in wells]
    )
    grid = volume.grid.traces
    cells = np.zeros(grid.max() + 1, int)
    cells[grid[grid >= 0]] = np.flatnonzero(grid >= 0)

    def background(traces: Integers) -> Floats:
        position = np.stack(np.divmod(cells[traces], grid.shape[1]), axis=-1)
        weights = 1 / (((position[..., None, :] - places) ** 2).sum(axis=-1) + 0.25)
        return np.asarray((weights / weights.sum(axis=-1, keepdims=True)).astype(np.float32) @ logs)

    return background


def smoothed_log(well: Well, volume: Volume) -> Floats:
    """Beyond its ends, the smoothed log keeps its last value."""
    log, width = np.log(well.averaged(volume)), SMOOTHING_MS / (volume.axis.interval or 4)
    known = np.isfinite(log)
    total, weight = (
        ndimage.gaussian_filter1d(a, width, mode="constant")
        for a in (np.where(known, log, 0), known * 1.0)
    )
    index = np.arange(len(log))
    return np.asarray(np.interp(index, index[known], total[known] / weight[known]))
