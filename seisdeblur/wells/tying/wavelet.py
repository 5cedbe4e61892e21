"""One wavelet for all wells: its spectrum is the seismic's over the logs', its phase a constant."""

import numpy as np
from scipy import fft, ndimage, signal

from seisdeblur.arrays import Floats
from seisdeblur.physics.wavelets import rotated
from seisdeblur.wells.tying.excerpt import Excerpt

_HALF_LENGTH_MS = 100
_SMOOTHING_HZ = 3.0  # the Gaussian width over which spectra are averaged
_TAPERED_SHARE = 0.3  # of an excerpt, so that its ends leak no power
_NOISE_QUANTILE, _NOISE_MARGIN = 0.1, 2.0  # the emptiest frequencies show the floor of white noise


def zero_phase_wavelet(excerpts: list[Excerpt]) -> Floats:
    """(n_taps,), of peak 1: |W|^2 = (seismic power - noise floor) / reflectivity power.

    Amplitude spectra know nothing of how a log lines up, so this cannot flatter a tie.
    """
    interval = excerpts[0].interval
    half_length = max(round(_HALF_LENGTH_MS / interval), 4)
    n = 2 * fft.next_fast_len(max(8 * half_length, *(len(e.samples) for e in excerpts)))
    power = np.zeros((2, n // 2 + 1))
    for excerpt in excerpts:
        taper = signal.windows.tukey(len(excerpt.samples) + 2, _TAPERED_SHARE)[1:-1]
        power += np.abs(fft.rfft(np.stack([excerpt.seismic, excerpt.spikes]) * taper, n)) ** 2
    width = _SMOOTHING_HZ * n * interval / 1000
    seismic, rock = ndimage.gaussian_filter1d(power, width, mode="mirror")
    floor = min(_NOISE_MARGIN * np.quantile(seismic, _NOISE_QUANTILE), seismic.max() / 4)
    # A smooth log lacks some frequencies, and dividing by nothing would make them the wavelet.
    amplitude = np.sqrt(np.maximum(seismic - floor, 0) / (rock + 0.01 * rock.max()))

    taper = np.hanning(2 * half_length + 3)[1:-1]
    taps = np.roll(fft.irfft(amplitude), half_length)[: len(taper)] * taper
    taps -= taper * taps.sum() / taper.sum()  # seismic holds nothing at 0 Hz
    return np.asarray(taps / taps[half_length])


def synthetic(spikes: Floats, wavelet: Floats) -> Floats:
    """The seismic of (..., n) of the forward model's reflectivity.

    The wavelet's time zero is at the interface, half a sample below that reflectivity's sample.
    """
    return ndimage.convolve1d(spikes, rotated(wavelet, delay=0.5), mode="constant")


def samples_per_observation(wavelet: Floats) -> float:
    """Of series in this band, so many samples count as one (Bartlett): the sum of acf^2."""
    autocorrelation = np.correlate(wavelet, wavelet, "full") / (wavelet @ wavelet)
    return float(autocorrelation @ autocorrelation)
