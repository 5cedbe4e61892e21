"""Finding the wavelet where both reflectivity and seismic are known.

Both are (n_traces, n_samples), NaN where unknown. The model is d = w * r + noise.
"""

import operator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from scipy import fft, linalg, ndimage

from seisdeblur.arrays import Floats
from seisdeblur.physics.wavelets import rotated


@dataclass(frozen=True)
class Regression:
    """The normal equations of d = R w, where each row of R is a reversed window of reflectivity."""

    gram: Floats  # R'R
    target: Floats  # R'd
    energy: float  # d'd
    count: int

    @classmethod
    def of(cls, reflectivity: Floats, seismic: Floats, half_length: int) -> "Regression":
        """Uses the samples whose reflectivity is known over the middle third of the wavelet."""
        n_taps, margin = 2 * half_length + 1, half_length // 3
        gram, target, energy, count = np.zeros((n_taps, n_taps)), np.zeros(n_taps), 0.0, 0
        for series, trace in zip(reflectivity, seismic, strict=True):
            padded = np.pad(series.astype(float), half_length, constant_values=np.nan)
            windows = sliding_window_view(padded, n_taps)
            middle = windows[:, half_length - margin : half_length + margin + 1]
            usable = np.isfinite(trace + middle.sum(axis=1))
            rows, data = np.nan_to_num(windows[usable, ::-1]), trace[usable].astype(float)
            gram += rows.T @ rows
            target += rows.T @ data
            energy, count = energy + data @ data, count + len(data)
        return cls(gram, target, energy, count)

    def __add__(self, other: "Regression") -> "Regression":
        return Regression(*map(operator.add, vars(self).values(), vars(other).values()))

    def __sub__(self, other: "Regression") -> "Regression":
        return Regression(*map(operator.sub, vars(self).values(), vars(other).values()))

    def residual(self, wavelet: Floats) -> float:
        """|d - R w|^2."""
        squares = self.energy - 2 * wavelet @ self.target + wavelet @ self.gram @ wavelet
        return max(float(squares), 1e-12 * self.energy)

    def correlation(self, wavelet: Floats) -> float:
        """Of the modelled seismic with the real one. The wavelet's scale does not matter."""
        modelled_energy = wavelet @ self.gram @ wavelet
        return float(wavelet @ self.target / np.sqrt(self.energy * modelled_energy + 1e-300))

    def misfit(self, wavelet: Floats) -> float:
        """The RMS residual as a share of the RMS seismic."""
        return float(np.sqrt(self.residual(wavelet) / self.energy))


@dataclass(frozen=True)
class SeismicFit:
    """How seismic ties to an impedance volume.

    Attributes:
        source: whether the wavelet was "given" or "estimated".
        wavelet: as fitted, for the forward model. None if the seismic is foreign, and is ignored.
        shift: samples by which the seismic lies later than the impedance.
        weight: from 0 to 1, how much of what the seismic suggests is taken.
    """

    source: str
    wavelet: list[float] | None = None
    polarity: int | None = None
    shift: float | None = None
    scale: float | None = None
    warning: str | None = None
    weight: float = 0.0


def fit_scale_and_shift(
    regression: Regression, wavelet: Floats, max_shift: float
) -> tuple[Floats, float, float]:
    """The wavelet scaled and delayed to fit best, its signed scale, and its delay in samples.

    It comes back as long as the regression's wavelet, which must leave room for the shift.
    """
    padded = np.pad(wavelet, (len(regression.target) - len(wavelet)) // 2)
    shifts = np.arange(-max_shift, max_shift + 0.01, 0.05)
    candidates = np.stack([rotated(padded, delay=shift) for shift in shifts])
    matched = candidates @ regression.target
    power = ((candidates @ regression.gram) * candidates).sum(axis=1) + 1e-300
    best = int(np.argmax(matched**2 / power))
    scale = float(matched[best] / power[best])
    return scale * candidates[best], scale, float(shifts[best])


def gibbs_wavelet(
    rng: Generator, regression: Regression, smoothness: float, draws: int = 1000
) -> tuple[Floats, Floats]:
    """The wavelet's mean and standard deviation, by Gibbs sampling (de Figueiredo et al., 2014).

    The prior is Gaussian, tapered towards the ends and correlated over `smoothness` samples. Its
    variance and that of the noise are drawn in turn with the wavelet.
    """
    n_taps = len(regression.target)
    taper = np.hanning(n_taps + 2)[1:-1]
    correlation = np.exp(-((np.arange(n_taps) / smoothness) ** 2))
    prior = np.outer(taper, taper) * linalg.toeplitz(correlation)
    variances, basis = linalg.eigh(prior)
    basis = basis * np.sqrt(np.maximum(variances, 0))
    # In this basis the prior is white and the likelihood diagonal, so a draw costs almost nothing.
    information, rotation = linalg.eigh(basis.T @ regression.gram @ basis)
    basis, information = basis @ rotation, np.maximum(information, 0)
    target = basis.T @ regression.target
    noise = regression.energy / regression.count
    size = regression.energy / (information.sum() + 1e-300)
    floor, samples = 0.1 * size, []
    for _ in range(draws + draws // 4):
        precision = information / noise + 1 / size
        weights = target / noise / precision + rng.normal(size=n_taps) / np.sqrt(precision)
        samples.append(basis @ weights)
        noise = regression.residual(samples[-1]) / rng.chisquare(regression.count)
        size = (weights @ weights + floor) / rng.chisquare(n_taps + 1)
    kept = np.array(samples[-draws:])
    return kept.mean(axis=0), kept.std(axis=0)


def wavelet_smoothness(seismic: Floats) -> float:
    """A length, in samples, whose Gaussian spectrum is just wider than the seismic's."""
    angular_frequency = np.sqrt(np.nanmean(np.diff(seismic) ** 2) / np.nanmean(seismic**2))
    return float(1.1 / max(angular_frequency, 1e-3))


def without_damping(
    wavelet: Floats, reflectivity: Floats, seismic: Floats, taper: Floats
) -> Floats:
    """Correct a wavelet that was fitted to inverted reflectivity, and not to a log.

    At the edges of the band, such reflectivity is too weak and holds the seismic's own noise, so
    the wavelet comes out too strong. Rock follows a power law, which the middle of the band shows.
    So the edges are scaled by sqrt(reflectivity / law) sqrt(1 - noise / seismic), all as powers.
    """
    n = fft.next_fast_len(max(seismic.shape[1], 8 * len(wavelet)), real=True)

    def power(traces: Floats) -> Floats:
        spectra = fft.rfft(np.nan_to_num(traces.astype(float)) * taper, n)
        total = (np.abs(spectra) ** 2).sum(axis=0) + 1e-300
        return ndimage.gaussian_filter1d(total, n / len(wavelet) / 2)

    rock, data, spectrum = power(reflectivity), power(seismic), fft.rfft(wavelet, n)
    middle = np.abs(spectrum) ** 2 / np.abs(spectrum).max() ** 2
    harmonics = np.arange(1.0, len(rock) + 1)
    law = harmonics ** np.clip(np.polyfit(np.log(harmonics), np.log(rock), 1, w=middle)[0], 0, 1)
    law *= np.average(rock / law, weights=middle**2)
    noise = np.quantile(data, 0.25)
    scale = np.sqrt(np.minimum(rock / law, 1) * np.maximum(1 - noise / data, 0))
    return fft.irfft(spectrum * (middle + (1 - middle) * scale), n)[: len(wavelet)]
