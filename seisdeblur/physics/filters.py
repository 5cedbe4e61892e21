"""Zero-phase filters. Frequencies are in cycles per sample."""

import numpy as np
import scipy
from scipy import fft, ndimage

from seisdeblur.arrays import Floats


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
