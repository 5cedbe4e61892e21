"""Finely sampled input runs through the network on a coarser grid, chosen from its bandwidth.

Frequencies are in cycles per sample.
"""

import numpy as np
from scipy import fft, ndimage

from seisdeblur.arrays import Floats
from seisdeblur.models.profile import tapered_differences

NARROWEST_BAND = 0.085
"""The network has seen few blurs whose signal ends below this frequency."""
_FULL_BAND = 0.34
_FEWEST_SAMPLES = 24
REACH = 4
"""Coarse samples to each side that interpolation uses."""


def reflectivity_power(traces: Floats) -> tuple[Floats, Floats]:
    """Frequencies, and the smoothed mean power of the vertical difference. NaN is null."""
    n_samples = traces.shape[-1]
    counts = (~np.isnan(traces)).sum(axis=-1)
    run = counts.sum() / max(int((counts > 0).sum()), 1)
    differences, taper = tapered_differences(traces, ramp=int(np.clip(run / 4, 1, 64)))
    n = fft.next_fast_len(max(n_samples, 512), real=True)
    power = (np.abs(fft.rfft(differences.astype(float), n)) ** 2).sum(axis=0) / (
        (taper**2).sum() + 1e-20
    )
    return fft.rfftfreq(n), ndimage.gaussian_filter1d(power, 0.004 * n, mode="mirror")


def band_edge(frequencies: Floats, power: Floats, decibels: float) -> float:
    """The highest frequency at which the power is within `decibels` of its peak."""
    return float(frequencies[power >= power.max() * 10 ** (-decibels / 10)][-1])


def signal_edge(frequencies: Floats, power: Floats) -> float:
    """Where the signal ends, once white noise in the impedance has been taken off."""
    white = 4 * np.sin(np.pi * frequencies) ** 2
    level = power[frequencies > 0.3] / white[frequencies > 0.3]
    signal = np.maximum(power - 3 * np.median(level) * white, 0)
    return band_edge(frequencies, signal, 20)


def coarsening(traces: Floats) -> int:
    """How many samples to average into one: a power of two, 1 for a usual 4 ms inversion.

    Halving the rate is right if the upper band is empty, or if the signal is too narrow for the
    network. Otherwise it would only put a ceiling on the detail that can be restored.
    """
    frequencies, power = reflectivity_power(traces)
    occupied, signal = band_edge(frequencies, power, 40), signal_edge(frequencies, power)
    longest = int((~np.isnan(traces)).sum(axis=-1).max())
    factor = 1
    while 2 * factor * _FEWEST_SAMPLES <= longest and factor < 32:
        if 2 * factor * occupied > _FULL_BAND and factor * signal >= NARROWEST_BAND:
            break
        factor *= 2
    return factor


def coarsened(values: Floats, factor: int) -> Floats:
    """Means of `factor` samples down each trace; NaN if any of them is null or past the end."""
    if factor == 1:
        return values
    if extra := -values.shape[-1] % factor:
        values = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, extra)], constant_values=np.nan)
    return np.asarray(
        sum(values[..., phase::factor] for phase in range(factor)) / np.float32(factor)
    )


def refined(values: Floats, factor: int, n_samples: int, reach: int = REACH) -> Floats:
    """Interpolate back to the fine grid with a Lanczos kernel, which leaves no staircase.

    A reach of 1 has no negative lobes, so it suits a standard deviation.
    """
    if factor == 1:
        return values
    fine = np.empty((*values.shape, factor), np.float32)
    for phase in range(factor):
        distance = np.arange(-reach, reach + 1) - ((phase + 0.5) / factor - 0.5)
        taps = np.sinc(distance) * np.sinc(distance / reach) * (np.abs(distance) < reach)
        ndimage.correlate1d(values, taps / taps.sum(), output=fine[..., phase], mode="nearest")
    return fine.reshape(*values.shape[:-1], -1)[..., :n_samples]
