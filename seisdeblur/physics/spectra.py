"""Spectra of traces of (n_traces, n_samples) that hold nulls, as NaN.

The power of the reflectivity is P(f) = sum |FFT(w dx)|^2 / sum w^2, summed over the traces. dx is
the difference between vertical neighbours, and w a taper that falls to 0 at nulls and at the ends.
Frequencies f are in cycles per sample, and P in the square of the traces' unit.
"""

import numpy as np
from scipy import fft, ndimage

from seisdeblur.arrays import Floats, Mask

_TAPER = 16


def edge_taper(null: Mask, ramp: int) -> Floats:
    """0 at nulls and above the first sample, rising to 1 over `ramp` samples down each trace."""
    index = np.arange(null.shape[-1], dtype=np.float32)
    above = index - np.maximum.accumulate(np.where(null, index, -1), axis=-1)
    upwards = np.where(null, index, np.inf)[..., ::-1]
    below = np.minimum.accumulate(upwards, axis=-1)[..., ::-1] - index
    rising, falling = (np.sin(np.minimum(d / ramp, 1) * (np.pi / 2)) for d in (above, below))
    return np.asarray((rising * falling) ** 2)


def tapered_differences(traces: Floats, ramp: int = _TAPER) -> tuple[Floats, Floats]:
    """Vertical differences that fade to 0 at NaN and at the ends, and the taper that was used.

    A hard edge would leak power into the empty part of the spectrum.
    """
    differences = np.diff(traces, append=np.float32(np.nan))
    null = np.isnan(differences)
    traces_alike = null.size and (null == (first := null[(0,) * (null.ndim - 1)])).all()
    taper = np.broadcast_to(edge_taper(first if traces_alike else null, ramp), null.shape)
    return np.where(null, 0, differences) * taper, taper


def reflectivity_power(traces: Floats) -> tuple[Floats, Floats]:
    """Frequencies, and the smoothed mean power of the vertical difference. NaN is null."""
    n_samples = traces.shape[-1]
    counts = (~np.isnan(traces)).sum(axis=-1)
    run = counts.sum() / max(int((counts > 0).sum()), 1)
    differences, taper = tapered_differences(traces, ramp=int(np.clip(run / 4, 1, 64)))
    n = fft.next_fast_len(max(n_samples, 512), real=True)
    energy = (np.abs(fft.rfft(differences.astype(float), n)) ** 2).sum(axis=0)
    power = energy / ((taper**2).sum() + 1e-20)
    return fft.rfftfreq(n), ndimage.gaussian_filter1d(power, 0.004 * n, mode="mirror")


def band_edge(frequencies: Floats, power: Floats, decibels: float) -> float:
    """The highest frequency at which the power is within `decibels` of its peak."""
    return float(frequencies[power >= power.max() * 10 ** (-decibels / 10)][-1])


def signal_edge(frequencies: Floats, power: Floats, decibels: float = 20) -> float:
    """Where the signal ends, once white noise in the impedance has been taken off."""
    white = 4 * np.sin(np.pi * frequencies) ** 2
    level = power[frequencies > 0.3] / white[frequencies > 0.3]
    signal = np.maximum(power - 3 * np.median(level) * white, 0)
    return band_edge(frequencies, signal, decibels)
