"""The convolutional model d = G m, with m = ln(impedance) and G = 1/2 S D.

D differences and S convolves with the wavelet (Buland and Omre, 2003). m and the seismic d are
(..., n_samples) on one grid, and d is in the wavelet's units.

>>> reflectivity(np.log([4000.0, 4000.0, 6000.0, 6000.0])).round(2).tolist()
[0.0, 0.2, 0.0, 0.0]
"""

import numpy as np
from scipy import fft

from seisdeblur.arrays import Floats, Spectrum


def reflectivity(log_impedance: Floats) -> Floats:
    """r[t] = (m[t + 1] - m[t]) / 2 along the last axis, and 0 at the last sample.

    It lies half a sample below m[t]. A wavelet estimated from data absorbs that shift.
    """
    return np.diff(log_impedance, append=log_impedance[..., -1:]) / 2


def convolution_matrix(wavelet: Floats, n_samples: int) -> Floats:
    """S, of shape (n_samples, n_samples): column t holds the wavelet centred on sample t.

    Args:
        wavelet: (n_taps,) with n_taps odd, or (n_samples, n_taps) if it changes with depth.
    """
    n_taps = wavelet.shape[-1]
    width = n_samples + n_taps - 1
    # Rows one longer than they are read back shift each wavelet one place further.
    rows = np.zeros((n_samples, width + 1), wavelet.dtype)
    rows[:, :n_taps] = wavelet
    skewed = rows.ravel()[: n_samples * width].reshape(n_samples, width)
    return skewed[:, n_taps // 2 : n_taps // 2 + n_samples].T


def forward_matrix(wavelet: Floats, n_samples: int) -> Floats:
    """G, of shape (n_samples, n_samples). Traces of seismic are `log_impedance @ G.T`."""
    columns = convolution_matrix(wavelet, n_samples)[:, :-1] / 2
    zero = np.zeros((n_samples, 1), columns.dtype)
    return -np.diff(columns, prepend=zero, append=zero)


def wavelet_spectrum(wavelet: Floats, n: int) -> Spectrum:
    """S at the frequencies of an n-point real FFT, for a wavelet that is the same at all depths."""
    return fft.rfft(np.roll(np.pad(wavelet, (0, n - len(wavelet))), -(len(wavelet) // 2)))


def forward_spectrum(wavelet: Floats, n: int) -> Spectrum:
    """G at those frequencies."""
    return np.asarray(wavelet_spectrum(wavelet, n) * (np.exp(2j * np.pi * fft.rfftfreq(n)) - 1) / 2)
