"""The ways in which a survey blurs impedance: filters and inversions, with their flaws.

Arrays are (n_traces, n_samples), with the traces laid out by `Bins`. Frequencies are in cycles per
sample, so 0.25 is 62.5 Hz at 4 ms.
"""

from functools import partial

import numpy as np
from numpy.random import Generator

from seisdeblur.arrays import Floats
from seisdeblur.physics import inversion
from seisdeblur.physics.filters import (
    butterworth,
    cosine_frequencies,
    filtered,
    hamming_lowpass,
    smoothed,
)
from seisdeblur.physics.forward import convolution_matrix, forward_matrix
from seisdeblur.synthetic import recording
from seisdeblur.synthetic.bins import Bins
from seisdeblur.synthetic.draws import chance, log_uniform

_SHARP_SHARE = 0.04  # so that the network learns to leave sharp input alone
# The shares of low-passes, clean inversions and field-like ones. Lines teach the first two cheaply.
_LINE_SHARES, _CUBE_SHARES = (0.14, 0.34, 0.52), (0.05, 0.13, 0.82)


def survey_blur(
    rng: Generator, impedance: Floats, bins: Bins | None = None, long_noise: float = 0
) -> Floats:
    """A random blurred version of a line or cube of positive impedance. Some stay sharp.

    Most are inversions of field-like seismic. The rest are clean, so that the network learns to
    tell the two apart, and is bold only where it may be. `long_noise` is the share of the
    field-like ones whose false events are as long as real beds.
    """
    if chance(rng, _SHARP_SHARE):
        return impedance
    bins = bins or Bins(impedance.shape[:-1])
    level = float(np.log(impedance).mean())
    sharp = np.log(impedance).reshape(bins.count, -1) - level
    if np.ptp(sharp) < 1e-4:
        return impedance
    kind = rng.choice(3, p=_CUBE_SHARES if bins.is_cube else _LINE_SHARES)
    field_inversion = partial(_field_inversion, long_noise=long_noise)
    blurred = (_low_pass, _clean_inversion, field_inversion)[kind](rng, bins, sharp)
    if chance(rng, 0.02):
        blurred = np.clip(
            blurred, *np.quantile(blurred[::4], np.add([0.02, 0.98], rng.uniform(-0.02, 0.02, 2)))
        )
    if chance(rng, 0.03):  # stored as 8-bit integers, or coarser
        step = float(np.ptp(blurred)) / rng.uniform(60, 255) + 1e-9
        blurred = np.round(blurred / step) * step
    return np.asarray(np.exp(np.clip(blurred, -5, 5) + level), np.float32).reshape(impedance.shape)


def _low_pass(rng: Generator, bins: Bins, sharp: Floats) -> Floats:
    cutoff = log_uniform(rng, 0.07, 0.11) if chance(rng, 0.15) else log_uniform(rng, 0.11, 0.34)
    linear = chance(rng, 0.5)
    values = np.exp(sharp) if linear else sharp
    f = cosine_frequencies(sharp.shape[1])
    if chance(rng, 0.5):
        blurred = hamming_lowpass(values, cutoff, 2 * int(log_uniform(rng, 10, 60)) + 1)
    else:
        order, gaussian = log_uniform(rng, 3, 16), chance(rng, 0.3)
        top, base = (
            filtered(
                values,
                0.5 ** np.minimum((f / edge) ** 2, 40) if gaussian else butterworth(f, edge, order),
            )
            for edge in (cutoff, cutoff * (rng.uniform(0.6, 1) if chance(rng, 0.3) else 1))
        )
        blurred = top + np.linspace(0, 1, len(f), dtype=np.float32) * (base - top)
    if linear:
        blurred = np.log(np.maximum(blurred, 0.5 * values.min()))
    if chance(rng, 0.15):
        blurred = bins.smoothed(blurred, rng.uniform(0.4, 1.5))
    if chance(rng, 0.85):
        size = float((blurred - sharp).std()) * log_uniform(rng, 0.008, 0.6)
        blurred = blurred + size * recording.random_noise(rng, bins, len(f))
    return blurred


def _clean_inversion(rng: Generator, bins: Bins, sharp: Floats) -> Floats:
    """An inversion that knows its wavelet, its noise and its background."""
    n_samples = sharp.shape[1]
    method = rng.choice(["bayesian", "least squares", "sparse spike"], p=[0.63, 0.33, 0.04])
    fading = method == "bayesian" and chance(rng, 0.45)
    wavelet = recording.random_wavelet(rng, n_samples, fading, broad_share=0.08)
    record = recording.clean_recording(rng, bins, sharp, wavelet)
    background = _background(rng, bins, sharp, high_cut_share=0.35)
    if method == "sparse spike":
        return _sparse_spike(rng, record, wavelet, background)
    forward = forward_matrix(wavelet, n_samples)
    if method == "least squares":
        noise_share = record.noise_std / (float(record.seismic.std()) + 1e-7)
        damping = noise_share * log_uniform(rng, 0.1, 1.2) + 0.005
        smoothing = log_uniform(rng, 0.03, 1.5) * chance(rng, 0.85)
        return _least_squares(bins, forward, record.seismic, background, damping, smoothing)
    noise_std = record.noise_std * log_uniform(rng, 0.7, 2.5)
    blurred = _bayesian(rng, sharp, forward, record.seismic, background, noise_std)
    return bins.smoothed(blurred, rng.uniform(0.5, 2)) if chance(rng, 0.06) else blurred


def _field_inversion(rng: Generator, bins: Bins, sharp: Floats, long_noise: float = 0) -> Floats:
    """An inversion that misjudges all three. One that trusts its seismic too far is too strong."""
    n_samples = sharp.shape[1]
    method = rng.choice(
        ["white", "coloured", "least squares", "sparse spike"], p=[0.42, 0.26, 0.28, 0.04]
    )
    wavelet = recording.random_wavelet(rng, n_samples, chance(rng, 0.2), broad_share=0.5)
    is_long = long_noise > 0 and chance(rng, long_noise)
    record = recording.field_recording(rng, bins, sharp, wavelet, is_long)
    assumed = recording.central(wavelet)  # one wavelet for the whole trace
    background = _background(rng, bins, sharp, high_cut_share=0.7)
    if chance(rng, 0.65):
        background = _wrong_between_wells(rng, bins, sharp, background)
    if method == "sparse spike":
        return _sparse_spike(rng, record, assumed, background)
    forward = forward_matrix(assumed, n_samples)
    if method == "least squares":
        damping = log_uniform(rng, 0.04, 0.5)
        smoothing = log_uniform(rng, 0.03, 1.5) * chance(rng, 0.7)
        return _least_squares(bins, forward, record.seismic, background, damping, smoothing)
    correlation = None
    if method == "coloured":  # noise with the wavelet's spectrum, on a white floor
        convolution = convolution_matrix(assumed / np.linalg.norm(assumed), n_samples)
        floor = log_uniform(rng, 0.005, 0.3) * np.eye(n_samples, dtype=np.float32)
        correlation = convolution @ convolution.T + floor
    noise_std = record.noise_std * log_uniform(rng, 0.4, 1.9)
    return _bayesian(rng, sharp, forward, record.seismic, background, noise_std, correlation)


def _least_squares(
    bins: Bins, forward: Floats, seismic: Floats, background: Floats, *weights: float
) -> Floats:
    seismic, background = (traces.reshape(*bins.shape, -1) for traces in (seismic, background))
    return inversion.least_squares(forward, seismic, background, *weights).reshape(bins.count, -1)


def _bayesian(
    rng: Generator,
    sharp: Floats,
    forward: Floats,
    seismic: Floats,
    background: Floats,
    noise_std: float,
    noise_correlation: Floats | None = None,
) -> Floats:
    """With a prior about as wide as the rock's detail."""
    std = float((sharp - background).std()) * log_uniform(rng, 0.6, 1.6) + 1e-4
    power = 1.0 if chance(rng, 0.75) else 2.0
    length = log_uniform(rng, 0.7, 10 if power == 1 else 3)
    prior = inversion.prior_covariance(sharp.shape[1], std, length, power).astype(np.float32)
    # The floor keeps the float32 factorisation positive definite.
    least = (0.01 if noise_correlation is None else 0.1) * std
    posterior = inversion.Bayesian(forward, prior, max(noise_std, least), noise_correlation)
    return posterior.mean(seismic, background)


def _sparse_spike(
    rng: Generator, record: recording.Recording, wavelet: Floats, background: Floats
) -> Floats:
    threshold = record.noise_std * float(np.linalg.norm(wavelet)) * log_uniform(rng, 0.3, 3)
    convolution = convolution_matrix(wavelet, background.shape[1])
    spikes = inversion.sparse_spike(convolution, record.seismic, threshold, 30)
    return inversion.recursive(spikes, background, rng.uniform(0.015, 0.035))


def _background(rng: Generator, bins: Bins, sharp: Floats, high_cut_share: float) -> Floats:
    """A low-frequency model: smooth, and now and then full of detail."""
    if chance(rng, 0.04):
        return bins.smoothed(smoothed(sharp, rng.uniform(0, 1.5)), rng.uniform(0, 1.5))
    if chance(rng, high_cut_share):  # at 3 to 10 Hz, which leaves the trend whole
        f, corner = cosine_frequencies(sharp.shape[1]), log_uniform(rng, 0.012, 0.04)
        background = filtered(sharp, butterworth(f, corner, rng.uniform(3, 9)))
    else:
        background = smoothed(sharp, log_uniform(rng, 5, 30))
    if chance(rng, 0.65):
        background = bins.smoothed(background, log_uniform(rng, 3, 50))
    return background


def _wrong_between_wells(rng: Generator, bins: Bins, sharp: Floats, background: Floats) -> Floats:
    """Interpolated from a few traces at constant time, or off by smooth swells."""
    if chance(rng, 0.3):
        wells = rng.integers(bins.count, size=rng.integers(1, 4))
        offsets = bins.positions[:, :, None] - bins.positions[:, None, wells]
        weights = 1 / ((offsets**2).sum(axis=0) + 25)
        weights /= weights.sum(axis=1, keepdims=True)
        return np.asarray(weights @ background[wells], np.float32)
    swells = bins.swells(rng, 4, sharp.shape[1], 60, log_uniform(rng, 10, 40))
    size = log_uniform(rng, 0.1, 0.7) * (sharp - background).std()
    return np.asarray(background + size * swells / 2, np.float32)
