"""The ways in which a survey blurs impedance: filters and inversions, with their flaws.

Sections are (n_traces, n_samples) and frequencies are in cycles per sample, so 0.25 is
62.5 Hz at 4 ms.
"""

import numpy as np
from numpy.random import Generator

from seisdeblur.arrays import Floats
from seisdeblur.physics import inversion, wavelets
from seisdeblur.physics.filters import cosine_frequencies, filtered, hamming_lowpass, smoothed
from seisdeblur.physics.forward import convolution_matrix, forward_matrix
from seisdeblur.synthetic.draws import chance, curves, log_uniform

_HALF_WAVELET = 40


def survey_blur(rng: Generator, impedance: Floats) -> Floats:
    """A random blurred version of positive impedance, in the same units. Some stay sharp."""
    if chance(rng, 0.04):
        return impedance
    level = float(np.log(impedance).mean())
    sharp = np.log(impedance) - level
    if np.ptp(sharp) < 1e-4:
        return impedance
    blurred = _low_pass(rng, sharp) if chance(rng, 0.32) else _invert(rng, sharp)
    if chance(rng, 0.03):
        blurred = np.clip(
            blurred, *np.quantile(blurred[::4], np.add([0.02, 0.98], rng.uniform(-0.02, 0.02, 2)))
        )
    if chance(rng, 0.04):  # stored as 8-bit integers, or coarser
        step = float(np.ptp(blurred)) / rng.uniform(60, 255) + 1e-9
        blurred = np.round(blurred / step) * step
    return np.asarray(np.exp(np.clip(blurred, -5, 5) + level), np.float32)


def _noise(rng: Generator, shape: tuple[int, ...], wavelet: Floats | None = None) -> Floats:
    """Noise of unit variance: white or coloured down the trace, and sometimes laterally smooth."""
    noise: Floats = rng.standard_normal(shape, np.float32)
    if wavelet is not None and chance(rng, 0.35):
        noise = noise @ convolution_matrix(wavelet, shape[1]).T
    elif chance(rng, 0.25):
        noise = smoothed(noise, rng.uniform(0.5, 2))
    if chance(rng, 0.3):
        noise = smoothed(noise, log_uniform(rng, 0.5, 3), axis=0)
    return np.asarray(noise / noise.std())


def _low_pass(rng: Generator, sharp: Floats) -> Floats:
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
                0.5 ** np.minimum((f / edge) ** 2, 40)
                if gaussian
                else 1 / (1 + (f / edge) ** order),
            )
            for edge in (cutoff, cutoff * (rng.uniform(0.6, 1) if chance(rng, 0.3) else 1))
        )
        blurred = top + np.linspace(0, 1, len(f), dtype=np.float32) * (base - top)
    if linear:
        blurred = np.log(np.maximum(blurred, 0.5 * values.min()))
    if chance(rng, 0.15):
        blurred = smoothed(blurred, rng.uniform(0.4, 1.5), axis=0)
    if chance(rng, 0.85):
        size = float((blurred - sharp).std()) * log_uniform(rng, 0.008, 0.6)
        blurred = blurred + size * _noise(rng, sharp.shape)
    return blurred


def _wavelet(rng: Generator, n_samples: int, fading: bool) -> Floats:
    """(n_taps,), or (n_samples, n_taps) for one that loses its high frequencies with depth."""
    band = log_uniform(rng, 0.1, 0.16) if chance(rng, 0.14) else log_uniform(rng, 0.16, 0.4)
    loss = np.linspace(1.15, rng.uniform(0.5, 1), n_samples) if fading else np.ones(1)
    if chance(rng, 0.58):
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


def _background(rng: Generator, sharp: Floats) -> Floats:
    """A low-frequency model: smooth, sometimes wrong, and now and then full of detail."""
    if chance(rng, 0.05):
        return smoothed(smoothed(sharp, rng.uniform(0, 1.5)), rng.uniform(0, 1.5), axis=0)
    if chance(rng, 0.55):
        background = smoothed(sharp, log_uniform(rng, 5, 30))
    else:  # a high-cut filter, which leaves the trend whole
        ratio = cosine_frequencies(sharp.shape[1]) / log_uniform(rng, 0.01, 0.04)
        background = filtered(sharp, 1 / (1 + ratio ** rng.uniform(3, 8)))
    if chance(rng, 0.7):
        background = smoothed(background, log_uniform(rng, 3, 50), axis=0)
    if chance(rng, 0.15):
        error = curves(rng, 3, len(sharp), 60).T @ curves(rng, 3, sharp.shape[1], 30)
        background += log_uniform(rng, 0.03, 0.2) * (sharp - background).std() * error
    return background


def _invert(rng: Generator, sharp: Floats) -> Floats:
    """Model noisy seismic and invert it, as a contractor would."""
    n_traces, n_samples = sharp.shape
    method = rng.choice(["bayesian", "least squares", "sparse spike"], p=[0.63, 0.33, 0.04])
    fading = method == "bayesian" and chance(rng, 0.45)
    wavelet = _wavelet(rng, n_samples, fading)
    central = wavelet[n_samples // 2] if fading else wavelet
    forward = forward_matrix(wavelet, n_samples)
    if chance(rng, 0.15):  # the true wavelet is not quite the assumed one
        true = rng.lognormal(0, 0.1) * wavelets.rotated(
            wavelet, rng.normal(0, 0.17), rng.normal(0, 0.1)
        )
        seismic = sharp @ forward_matrix(true.astype(np.float32), n_samples).T
    else:
        seismic = sharp @ forward.T
    amplitude = float(seismic.std()) + 1e-7
    noise_std = amplitude * (
        log_uniform(rng, 0.05, 0.3) if chance(rng, 0.75) else log_uniform(rng, 0.015, 0.6)
    )
    seismic += noise_std * _noise(rng, sharp.shape, central)
    if chance(rng, 0.08):  # acquisition footprint
        seismic *= rng.lognormal(0, rng.uniform(0.01, 0.08), (n_traces, 1))
    background = _background(rng, sharp)

    if method == "least squares":
        damping = noise_std / amplitude * log_uniform(rng, 0.1, 1.2) + 0.005
        smoothing = log_uniform(rng, 0.03, 1.5) * chance(rng, 0.85)
        return inversion.least_squares(forward, seismic, background, damping, smoothing)
    if method == "sparse spike":
        threshold = noise_std * float(np.linalg.norm(central)) * log_uniform(rng, 0.3, 3)
        spikes = inversion.sparse_spike(
            convolution_matrix(wavelet, n_samples), seismic, threshold, 30
        )
        return inversion.recursive(spikes, background, rng.uniform(0.015, 0.035))

    std = float((sharp - background).std()) * log_uniform(rng, 0.6, 1.6) + 1e-4
    power = 1.0 if chance(rng, 0.7) else 2.0
    prior = inversion.prior_covariance(
        n_samples, std, log_uniform(rng, 0.7, 10 if power == 1 else 3), power
    )
    if fading and chance(rng, 0.15):  # one wavelet assumed for the whole trace
        forward = forward_matrix(central, n_samples)
    # The floor keeps the float32 factorisation positive definite.
    assumed = max(noise_std * log_uniform(rng, 0.7, 2.5), 0.01 * std)
    blurred = inversion.Bayesian(forward, prior.astype(np.float32), assumed).mean(
        seismic, background
    )
    return smoothed(blurred, rng.uniform(0.5, 2), axis=0) if chance(rng, 0.12) else blurred
