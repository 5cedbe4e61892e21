"""Seismic as it is recorded and processed: its wavelet, and the flaws of clean and of field data.

Arrays are (n_traces, n_samples), with the traces laid out by `Bins`. Frequencies are in cycles per
sample, so 0.25 is 62.5 Hz at 4 ms.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from seisdeblur.arrays import Floats
from seisdeblur.physics import wavelets
from seisdeblur.physics.filters import butterworth, cosine_frequencies, smoothed
from seisdeblur.physics.forward import convolution_matrix, forward_matrix
from seisdeblur.synthetic.bins import Bins
from seisdeblur.synthetic.draws import chance, curves, log_uniform
from seisdeblur.synthetic.layers import random_earth

_HALF_WAVELET = 40
_BRIGHTEST = 5  # times the RMS of foreign reflections, or a salt flank would hold all their power


@dataclass(frozen=True)
class Recording:
    seismic: Floats
    noise_std: float  # as whoever inverts it would estimate it


def random_wavelet(rng: Generator, n_samples: int, fading: bool, broad_share: float) -> Floats:
    """(n_taps,), or (n_samples, n_taps) for one that loses its high frequencies with depth."""
    band = log_uniform(rng, 0.1, 0.16) if chance(rng, 0.12) else log_uniform(rng, 0.16, 0.44)
    loss = np.linspace(1.15, rng.uniform(0.5, 1), n_samples) if fading else np.ones(1)
    if chance(rng, broad_share):
        wavelet = _broadband(rng, band * loss)
    elif chance(rng, 0.58):
        wavelet = wavelets.ricker(band / 2.6 * loss, _HALF_WAVELET)
    else:
        low = band * rng.uniform(0.08, 0.22)
        corners = np.array([low * rng.uniform(0.3, 0.7), low, band * rng.uniform(0.55, 0.88), band])
        ends = wavelets.ormsby(np.outer(loss[[0, len(loss) // 2, -1]], corners), _HALF_WAVELET)
        where = np.linspace(0, 2, len(loss))[:, None]
        wavelet = np.maximum(1 - np.abs(where - np.arange(3)), 0) @ ends
    if chance(rng, 0.5):  # the centred difference that some packages use
        wavelet = (wavelet + np.roll(wavelet, 1, axis=-1)) / 2
    return np.asarray(wavelet if fading else wavelet[0], np.float32)


def _broadband(rng: Generator, bands: Floats) -> Floats:
    """(len(bands), n_taps), like processed seismic: a steep low cut, ripples and a long tail."""
    f = fft.rfftfreq(4 * _HALF_WAVELET)
    low_cut = 1 - butterworth(f, log_uniform(rng, 0.015, 0.045), rng.uniform(2, 6))
    tail = 0.1 ** np.minimum((f / bands[:, None]) ** rng.uniform(1.5, 5), 5)
    ripples = np.exp(rng.uniform(0, 0.25) * curves(rng, 1, len(f), 3))
    taps = np.roll(fft.irfft(low_cut * tail * ripples), _HALF_WAVELET, axis=-1)
    taps = taps[:, : 2 * _HALF_WAVELET + 1] * np.hanning(2 * _HALF_WAVELET + 3)[1:-1]
    return np.asarray(taps / taps[:, _HALF_WAVELET, None])


def central(wavelet: Floats) -> Floats:
    """(n_taps,): the wavelet half-way down."""
    return wavelet if wavelet.ndim == 1 else wavelet[len(wavelet) // 2]


def random_noise(
    rng: Generator, bins: Bins, n_samples: int, wavelet: Floats | None = None
) -> Floats:
    """Of unit variance: white or coloured down the trace, and now and then alike in neighbours."""
    noise: Floats = rng.standard_normal((bins.count, n_samples), np.float32)
    if wavelet is not None and chance(rng, 0.3):
        noise = noise @ convolution_matrix(wavelet, n_samples).T
    elif chance(rng, 0.2):
        noise = smoothed(noise, rng.uniform(0.5, 2))
    if chance(rng, 0.15):
        noise = bins.smoothed(noise, log_uniform(rng, 0.5, 2))
    return _unit(noise)


def clean_recording(rng: Generator, bins: Bins, sharp: Floats, wavelet: Floats) -> Recording:
    """The best case: a known wavelet, and modest noise that differs from trace to trace."""
    seismic = sharp @ forward_matrix(wavelet, sharp.shape[1]).T
    share = log_uniform(rng, 0.05, 0.3) if chance(rng, 0.75) else log_uniform(rng, 0.015, 0.6)
    noise_std = share * (float(seismic.std()) + 1e-7)
    noise = noise_std * random_noise(rng, bins, sharp.shape[1], central(wavelet))
    return Recording(seismic + noise, noise_std)


def field_recording(
    rng: Generator, bins: Bins, sharp: Floats, wavelet: Floats, long_noise: bool = False
) -> Recording:
    """The usual case: a wavelet that is not the assumed one, and noise that looks like beds."""
    n_samples = sharp.shape[1]
    true = wavelets.rotated(wavelet, phase=rng.normal(0, 0.22), delay=rng.normal(0, 0.15))
    signal: Floats = sharp @ forward_matrix(true.astype(np.float32), n_samples).T
    drift = rng.uniform(0, 0.2) * curves(rng, 1, n_samples, 80)
    signal *= np.exp(rng.normal(0, 0.12) + drift).astype(np.float32)
    if chance(rng, 0.88):
        signal = _smeared(rng, bins, signal)
    amplitude = float(signal.std()) + 1e-7

    shares = np.sqrt(rng.dirichlet([0.8, 1.3])).astype(np.float32)
    coherent = shares[0] * _multiples(rng, bins, signal)
    coherent += shares[1] * _false_beds(rng, bins, n_samples, wavelet, long_noise)
    strength = rng.uniform(0.15, 0.65) if chance(rng, 0.7) else rng.uniform(0.65, 1.1)
    white = log_uniform(rng, 0.002, 0.12)
    noise = strength * coherent + white * rng.standard_normal(sharp.shape, np.float32)
    seismic = signal + amplitude * noise
    if chance(rng, 0.25):
        seismic *= _footprint(rng, bins)
    if chance(rng, 0.4):  # the noise is judged from the seismic alone, and not at a well
        return Recording(seismic, amplitude * float(np.hypot(strength, white)))
    misfit = seismic - sharp @ forward_matrix(wavelet, n_samples).T
    return Recording(seismic, float(misfit.std()) + 1e-7)


def _smeared(rng: Generator, bins: Bins, signal: Floats) -> Floats:
    """Trace mixing smears all frequencies alike, and migration smears the low ones most."""
    length = rng.uniform(0.3, 1.8) if chance(rng, 0.85) else rng.uniform(1.8, 3.2)  # fine bins
    if bins.is_cube and chance(rng, 0.3):  # one direction was shot more sparsely
        bins = Bins(bins.shape, bins.row_spacing * log_uniform(rng, 0.6, 1.7))
    if chance(rng, 0.65):
        return bins.smoothed(signal, length)
    frequencies = np.maximum(cosine_frequencies(signal.shape[1]), 0.03)
    lengths = length * (0.13 / frequencies) ** rng.uniform(0.3, 1)
    return fft.idct(bins.smoothed(fft.dct(signal), lengths))


def _multiples(rng: Generator, bins: Bins, signal: Floats) -> Floats:
    """Delayed copies of the signal, whose weights change slowly. They follow the beds exactly."""
    n_samples = signal.shape[1]
    total = np.zeros_like(signal)
    for _ in range(rng.integers(2, 7)):
        delay = int(log_uniform(rng, 3, n_samples / 2))
        weight = rng.normal() + rng.uniform(0, 0.7) * bins.swells(rng, 2, n_samples, 60, 40)
        total += weight.astype(np.float32) * np.roll(signal, delay, axis=1)
    return _unit(total)


def _false_beds(rng: Generator, bins: Bins, n_samples: int, wavelet: Floats, long: bool) -> Floats:
    """Events on structures of their own, as migration leaves them. Two sets of them may cross."""
    f = fft.rfftfreq(n_samples)
    events = _events(rng, bins, n_samples)
    if long:
        events = log_uniform(rng, 0.03, 0.7) * events + _foreign_reflections(rng, bins, n_samples)
    elif chance(rng, 0.4):
        events += np.float32(rng.uniform(0.3, 1)) * _events(rng, bins, n_samples)
    events *= np.exp(rng.uniform(0, 0.5) * curves(rng, 1, n_samples, 25)).astype(np.float32)
    own, other = (
        np.abs(fft.rfft(taps, 2 * n_samples))[::2]
        for taps in (central(wavelet), random_wavelet(rng, n_samples, False, broad_share=0.8))
    )
    foreign = rng.uniform(0, 0.8) * chance(rng, 0.5)  # how far its band is not the signal's
    colour = own ** (1 - foreign) * other**foreign * (f + 0.01) ** rng.uniform(-0.1, 0.5)
    return _unit(fft.irfft(fft.rfft(events) * colour.astype(np.float32), n_samples))


def _events(rng: Generator, bins: Bins, n_samples: int) -> Floats:
    """White down the trace. Across, they last for many traces, and some for long one way only."""
    length, azimuth = log_uniform(rng, 1.5, 22), np.pi / 2 * int(rng.integers(2))
    if chance(rng, 0.5):
        azimuth = rng.uniform(0, np.pi)
    lengths = (length * (log_uniform(rng, 1, 12) if bins.is_cube else 1), length)
    spikes = bins.field(rng, n_samples, lengths, azimuth, log_uniform(rng, 0.7, 10))
    if chance(rng, 0.7):
        short = rng.uniform(0.8, 3)
        lengths = (short * (log_uniform(rng, 1, 12) if bins.is_cube else 1), short)
        spikes += log_uniform(rng, 0.05, 0.7) * bins.field(rng, n_samples, lengths, azimuth, 8)
    structure = log_uniform(rng, 0.03, 0.5) * 40 * bins.curves(rng, 1, 40)
    angles = (-2 * np.pi * structure.T * fft.rfftfreq(n_samples)).astype(np.float32)
    dipping = np.cos(angles) + 1j * np.sin(angles)
    return _unit(fft.irfft(fft.rfft(spikes.T) * dipping, n_samples))


def _foreign_reflections(rng: Generator, bins: Bins, n_samples: int) -> Floats:
    """Those of another earth: long, folded and faulted, and some bright.

    A network that has met only short noise takes whatever is long for rock, and amplifies it.
    """
    earth = np.log(random_earth(rng, bins, n_samples + 1, reservoir=False))
    steps = bins.smoothed(np.diff(earth.reshape(bins.count, -1)), rng.uniform(0.5, 2))
    power = ndimage.gaussian_filter1d(np.square(steps).mean(axis=0), 30)
    balanced = steps / np.sqrt(power + np.float32(1e-10))
    return _unit(np.tanh(balanced / _BRIGHTEST))


def _footprint(rng: Generator, bins: Bins) -> Floats:
    """(n_traces, 1) gains that repeat with the spacing of the lines that were shot."""
    stripes = [
        log_uniform(rng, 0.01, 0.08) * np.resize(rng.normal(size=rng.integers(2, 17)), n)
        for n in bins.shape
    ]
    return np.exp(sum(np.ix_(*stripes)), dtype=np.float32).reshape(-1, 1)


def _unit(values: Floats) -> Floats:
    return np.asarray(values / (values.std() + np.float32(1e-20)))
