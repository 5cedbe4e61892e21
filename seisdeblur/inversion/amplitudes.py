"""The size of the seismic, measured once from a fixed sample of its traces."""

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.io.masked import Masked, sample_cells
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Volume

_WILD_PEAKS = 20
"""A usual trace's peak is a reflection coefficient of 0.1 or so, and none can exceed 1."""


def without_wild_samples(volume: Volume) -> Masked:
    """The seismic, in which a sample too large to be a reflection is null.

    Such a sample is an undeclared null or a spike. Inverting it would ruin its whole trace.
    """
    sample = np.nan_to_num(_sample(Masked(volume, "relative")))
    # An undeclared null is one of the two extremes, and may be in every trace.
    ordinary = (sample > sample.min(initial=0)) & (sample < sample.max(initial=0))
    peaks = np.abs(sample * ordinary).max(axis=1)
    if not peaks.any():
        return Masked(volume, "relative")
    return Masked(volume, "relative", _WILD_PEAKS * float(np.quantile(peaks[peaks > 0], 0.75)))


def rms(seismic: Masked) -> float:
    return float(np.sqrt(np.nanmean(_sample(seismic).astype(float) ** 2)))


def _sample(seismic: Masked) -> Floats:
    whole = Piece.of(seismic.volume)
    return seismic.at(whole, sample_cells(whole, seismic.volume))
