"""Measures of change, and of error where there is a truth."""

import math

import numpy as np
from scipy import fft, ndimage

from seisdeblur.arrays import Floats, Mask
from seisdeblur.inference.sampling import reflectivity_power

TREND_SAMPLES = 20
"""The Gaussian width that defines the trend: it passes below about 2 Hz at 4 ms."""


def rmse(first: Floats, second: Floats) -> float:
    return float(np.sqrt(np.mean((first.astype(float) - second) ** 2)))


def decibels(numerator: float, denominator: float) -> float | None:
    """20 log10 of a ratio of amplitudes; None if either is 0."""
    return 20 * math.log10(numerator / denominator) if numerator > 0 and denominator > 0 else None


def correlation(first: Floats, second: Floats) -> float:
    """Pearson's correlation; 0 if either is constant."""
    first, second = first - first.mean(dtype=float), second - second.mean(dtype=float)
    scale = math.sqrt(np.sum(first**2) * np.sum(second**2))
    return float(np.sum(first * second) / scale) if scale else 0.0


def ffti(first: Floats, second: Floats) -> float:
    """The squared correlation of two images' 2-D Fourier magnitudes."""
    return correlation(*(np.abs(fft.fft2(image.astype(float))) for image in (first, second))) ** 2


def upper_frequency(traces: Floats) -> float:
    """The frequency, in cycles per sample, below which 90 % of the reflectivity's power lies."""
    frequencies, power = reflectivity_power(traces)
    return float(frequencies[np.searchsorted(power.cumsum(), 0.9 * power.cumsum()[-1])])


def trend(traces: Floats, width: float) -> Floats:
    """Gaussian smoothing down each trace that ignores NaN, and keeps it."""
    live = ~np.isnan(traces)
    total, weight = (
        ndimage.gaussian_filter1d(a, width, mode="constant")
        for a in (np.where(live, traces, 0.0), live.astype(float))
    )
    return np.where(live, total / np.maximum(weight, 1e-12), np.nan)


def strip_sums(
    before: Floats, null: Mask, after: Floats, std: Floats, truth: Floats | None, unit: float
) -> dict[str, float]:
    """Sums over the live samples of a strip, in lengths of `unit`. Those of all strips add up."""
    live, limit = ~null, min(1e12 * unit, 1e37)

    def scaled(values: Floats) -> Floats:
        """Clipped, so that a stray spike cannot overflow its square."""
        clipped = np.where(live, values, np.float32(0)).clip(-limit, limit)
        return np.asarray(clipped / np.float32(unit))

    before, after, std = map(scaled, (before, after, std))
    both = live[..., 1:] & live[..., :-1]
    sums = {
        "live": float(np.count_nonzero(live)),
        "before": _squares(before),
        "change": _squares(after - before),
        "std": _squares(std),
        "steps_before": _squares(np.diff(before) * both),
        "steps_after": _squares(np.diff(after) * both),
    }
    if truth is not None:
        live = live & ~np.isnan(truth)
        errors = [np.where(live, values - scaled(truth), 0) for values in (before, after)]
        sums["compared"] = float(np.count_nonzero(live))
        sums["error_before"], sums["error_after"] = map(_squares, errors)
        sums["covered"] = float(np.count_nonzero(live & (np.abs(errors[1]) <= 1.645 * std)))
    return sums


def _squares(values: Floats) -> float:
    return float(np.einsum("...t,...t->...", values, values).sum(dtype=float))
