"""Plain comparisons of two series."""

import math

import numpy as np

from seisdeblur.arrays import Floats

BAND = 1.645
"""Standard deviations to each side that hold 90 % of a normal distribution."""


def rmse(first: Floats, second: Floats) -> float:
    return float(np.sqrt(np.mean((first.astype(float) - second) ** 2)))


def correlation(first: Floats, second: Floats) -> float:
    """Pearson's correlation; 0 if either is constant."""
    first, second = first - first.mean(dtype=float), second - second.mean(dtype=float)
    scale = math.sqrt(np.sum(first**2) * np.sum(second**2))
    return float(np.sum(first * second) / scale) if scale else 0.0
