"""Plain comparisons of two series."""

import math

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats

BAND = 1.645
"""Standard deviations to each side that hold 90 % of a normal distribution."""
TREND_SAMPLES = 20
"""The Gaussian width that defines the trend: it passes below about 2 Hz at 4 ms."""


def rmse(first: Floats, second: Floats) -> float:
    return float(np.sqrt(np.mean((first.astype(float) - second) ** 2)))


def correlation(first: Floats, second: Floats) -> float:
    """Pearson's correlation; 0 if either is constant."""
    first, second = first - first.mean(dtype=float), second - second.mean(dtype=float)
    scale = math.sqrt(np.sum(first**2) * np.sum(second**2))
    return float(np.sum(first * second) / scale) if scale else 0.0


def trend(traces: Floats, width: float) -> Floats:
    """Gaussian smoothing down each trace that ignores NaN, and keeps it."""
    live = ~np.isnan(traces)
    total, weight = (
        ndimage.gaussian_filter1d(a, width, mode="constant")
        for a in (np.where(live, traces, 0.0), live.astype(float))
    )
    return np.where(live, total / np.maximum(weight, 1e-12), np.nan)
