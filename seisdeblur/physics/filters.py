"""Zero-phase filters, down traces of (..., n_samples) unless an axis is named.

A filter is y = IDCT(H DCT(x)) for a real response H(f), which mirrors the edges of a trace and
moves nothing in time. Frequencies f are in cycles per sample: Hz times the interval in seconds.
"""

import numpy as np
import scipy
from scipy import fft, ndimage

from seisdeblur.arrays import Floats

TREND_SAMPLES = 20
"""The trend is the `local_mean` of this width, in coarse samples: below about 2 Hz at 4 ms."""


def cosine_frequencies(n: int) -> Floats:
    """The frequency of each coefficient of an n-point cosine transform."""
    return np.arange(n, dtype=np.float32) / (2 * n)


def filtered(values: Floats, response: Floats, axis: int = -1) -> Floats:
    """Multiply by a response, given at `cosine_frequencies`, along one axis. Edges are mirrored."""
    spectrum = fft.dct(np.moveaxis(values, axis, -1)) * response.astype(values.dtype)
    return np.moveaxis(fft.idct(spectrum), -1, axis)


def smoothed(values: Floats, sigma: float, axis: int = -1) -> Floats:
    """Gaussian smoothing over `sigma` samples, at a cost that does not grow with sigma."""
    exponent = 2 * (np.pi * sigma * cosine_frequencies(values.shape[axis])) ** 2
    return filtered(values, np.exp(-np.minimum(exponent, 30)), axis)


def hamming_lowpass(values: Floats, cutoff: float, n_taps: int = 101) -> Floats:
    """A windowed-sinc low-pass down each trace, with the edge samples repeated."""
    return ndimage.convolve1d(values, scipy.signal.firwin(n_taps, cutoff, fs=1), mode="nearest")


def local_mean(traces: Floats, width: float) -> Floats:
    """g * x / g * live, for a Gaussian g of `width` samples down each trace. NaN stays NaN."""
    live = ~np.isnan(traces)
    total = ndimage.gaussian_filter1d(np.where(live, traces, 0.0), width, mode="constant")
    weight = ndimage.gaussian_filter1d(live.astype(float), width, mode="constant")
    return np.where(live, total / np.maximum(weight, 1e-12), np.nan)


def butterworth(frequencies: Floats, corner: float, order: float) -> Floats:
    """The low-pass gain 1 / (1 + (f / corner)^order). One minus it is the high-pass.

    It is that of a Butterworth filter of half this order, run forwards and then backwards.

    >>> butterworth(np.array([0.0, 0.1, 0.2]), corner=0.1, order=2).tolist()
    [1.0, 0.5, 0.2]
    """
    return np.asarray(1 / (1 + (frequencies / corner) ** order))
