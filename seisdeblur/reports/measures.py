"""Measures of change, and of error where there is a truth."""

import math

import numpy as np
from scipy import fft

from seisdeblur.arrays import Floats
from seisdeblur.io.volume import Axis
from seisdeblur.physics.spectra import reflectivity_power
from seisdeblur.physics.statistics import correlation


def decibels(numerator: float, denominator: float) -> float | None:
    """20 log10 of a ratio of amplitudes; None if either is 0."""
    return 20 * math.log10(numerator / denominator) if numerator > 0 and denominator > 0 else None


def ffti(first: Floats, second: Floats) -> float:
    """The squared correlation of two images' 2-D Fourier magnitudes."""
    return correlation(*(np.abs(fft.fft2(image.astype(float))) for image in (first, second))) ** 2


def frequency_scale(axis: Axis) -> tuple[float, str]:
    """The factor from cycles per sample to the axis's own unit, and that unit."""
    if not axis.interval:
        return 1, "cycles per sample"
    return 1000 / axis.interval, "Hz" if axis.domain == "time" else "cycles per 1000 depth units"


def upper_frequency(traces: Floats) -> float:
    """The frequency, in cycles per sample, below which 90 % of the reflectivity's power lies."""
    frequencies, power = reflectivity_power(traces)
    return float(frequencies[np.searchsorted(power.cumsum(), 0.9 * power.cumsum()[-1])])
