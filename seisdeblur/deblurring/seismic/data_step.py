"""A step towards the seismic, and whether to take it.

The residual is r = G e + noise, where e is the error of the impedance. With power spectra Pe and
Pn, the Bayesian estimate of e is K r, frequency by frequency:

    K = conj(G) Pe / (|G|^2 Pe + Pn).

That needs Pn. Noise that is random from trace to trace can be measured, since beds are not. Noise
that follows the beds cannot, and the inversion has fitted it once already. So the step is weighed
by the evidence that the noise is of the first kind. The constants were chosen on the surveys of
`benchmarks/with_seismic.py`.
"""

import numpy as np
from scipy import fft

from seisdeblur.arrays import Floats, Spectrum
from seisdeblur.deblurring.seismic.residuals import Powers

_BAND_EDGE = 0.1  # of the largest |G|: below it, the seismic says nothing of the rock
_ERROR_LENGTH = 2  # coarse samples over which errors are alike
_LEAST_RANDOM_SHARE = 0.01
_COHERENCE_PENALTY = 0.75  # an exponent: noise that neighbours share cannot be averaged away
_WHITE_FLOOR, _MODEL_ERROR = 0.03, 0.1  # shares of the mean noise and of r: no wavelet is exact
_WATER_LEVEL = 1e-4  # of the strongest signal, so that noise-free data gives a finite gain
# Each piece of evidence counts for nothing below its first value, and in full from its second.
_RANDOM_SHARES = (0.08, 0.25)  # noise that follows the beds gave 0.00 to 0.08
_BOLDNESS = (0.4, 0.9)  # field-like inversions gave 0.15 to 0.7, and clean ones up to 2
_FULL_WEIGHT = 0.7  # beyond this, the best cases gain little more, and the worst lose much more


def step_weight(powers: Powers, boldness: float) -> float:
    """How much of the guided result to take. It is 0 unless two things speak for clean seismic.

    Args:
        powers: of the unaided result's residual, part of which must be random from trace to trace.
        boldness: the network's RMS correction over the RMS error that it predicts. It is bold only
            on clean inversions. Random noise alone proves nothing: multiples may lie beneath it.
    """
    random_share = powers.unshared.sum() / (powers.total.sum() + 1e-30)
    random = np.interp(random_share, _RANDOM_SHARES, (0, 1))
    bold = np.interp(boldness, _BOLDNESS, (0, 1))
    return round(float(_FULL_WEIGHT * random * bold), 2)


def step_gain(forward: Spectrum, powers: Powers, error_std: float, n: int, factor: int) -> Spectrum:
    """K, for an error of this size in ln(impedance), at the frequencies of an n-point real FFT."""
    error = _error_power(error_std, _ERROR_LENGTH * factor, fft.rfftfreq(n))
    signal = np.abs(forward) ** 2 * error
    # What the error is too small to explain is noise too.
    noise = np.maximum(_noise_power(forward, powers), powers.total - signal)
    floor = _WATER_LEVEL * signal.max() + 1e-30
    return np.asarray(forward.conj() * error / (signal + noise + floor), np.complex64)


def _error_power(std: float, length: float, frequencies: Floats) -> Floats:
    """Pe for a correlation of a^lag: std^2 (1 - a^2) / (1 + a^2 - 2 a cos(2 pi f))."""
    a = np.exp(-1 / length)
    return np.asarray(std**2 * (1 - a**2) / (1 + a**2 - 2 * a * np.cos(2 * np.pi * frequencies)))


def _noise_power(forward: Spectrum, powers: Powers) -> Floats:
    """Pn. Outside the band all is noise, which shows what share of it neighbours differ by."""
    outside = np.abs(forward) < _BAND_EDGE * np.abs(forward).max()
    share = powers.unshared[outside].sum() / (powers.total[outside].sum() + 1e-30)
    share = np.clip(share, _LEAST_RANDOM_SHARE, 1)
    noise = np.minimum(powers.unshared / share, powers.total) / share**_COHERENCE_PENALTY
    return np.asarray(noise + _WHITE_FLOOR * noise.mean() + _MODEL_ERROR * powers.total)
