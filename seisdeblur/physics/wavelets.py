"""Zero-phase wavelets of peak 1, centred on their middle tap.

Frequencies are in cycles per sample: Hz times the sample interval in seconds.
"""

import numpy as np
from scipy import fft

from seisdeblur.arrays import Floats


def ricker(peak: float | Floats, half_length: int) -> Floats:
    """w(t) = (1 - 2 a) exp(-a), with a = (pi f t)^2.

    Returns:
        (2 * half_length + 1,), or one such row for each of several peak frequencies.
    """
    a = (np.pi * np.multiply.outer(peak, np.arange(-half_length, half_length + 1))) ** 2
    return (1 - 2 * a) * np.exp(-np.minimum(a, 30))


def ormsby(corners: Floats, half_length: int) -> Floats:
    """The wavelet whose spectrum is a trapezoid on four rising corner frequencies, tapered.

    Args:
        corners: (4,), or (n, 4) for n wavelets.
    """
    t = np.arange(-half_length, half_length + 1)
    f = corners[..., None]
    triangles = (f * np.sinc(f * t)) ** 2
    ramps = np.diff(triangles, axis=-2)[..., ::2, :] / np.diff(f, axis=-2)[..., ::2, :]
    wavelet = (ramps[..., 1, :] - ramps[..., 0, :]) * np.hanning(len(t) + 2)[1:-1]
    return np.asarray(wavelet / wavelet[..., half_length, None])


def rotated(wavelet: Floats, phase: float = 0.0, delay: float = 0.0) -> Floats:
    """Rotate by `phase` radians, delay by `delay` samples: W(f) exp(i phase - 2 pi i f delay)."""
    n_taps = wavelet.shape[-1]
    n = fft.next_fast_len(2 * n_taps)
    turn = np.exp(1j * (phase - 2 * np.pi * fft.rfftfreq(n) * delay))
    return fft.irfft(fft.rfft(wavelet, n) * turn, n)[..., :n_taps]
