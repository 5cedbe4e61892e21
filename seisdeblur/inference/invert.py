"""Post-stack inversion as an operation that can be streamed, trace by trace."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.inference.background import Background, bridged
from seisdeblur.inference.scaling import Scaling
from seisdeblur.io import nulls
from seisdeblur.io.piece import as_slice
from seisdeblur.io.volume import Volume
from seisdeblur.physics import inversion
from seisdeblur.physics.forward import convolution_matrix, forward_matrix

Method = Literal["bayesian", "sparse-spike", "recursive"]
MAX_SAMPLES = 4096
"""The operators are dense, so their memory grows with the square of the window."""
_SPIKE_ITERATIONS = 100


@dataclass(frozen=True)
class Assumptions:
    wavelet: Floats  # for `physics.forward`, in the seismic's units
    noise_std: float
    prior_std: float  # of ln(impedance) about the background
    prior_length: float  # in samples


class Invert:
    halo, stride = 0, 1
    axes: tuple[int, ...]

    def __init__(
        self,
        volume: Volume,
        null: float | None,
        background: Background,
        assumed: Assumptions,
        method: Method,
        samples: range,
    ) -> None:
        self.volume, self.axes = volume, (int(volume.grid.traces.shape[1] > 1),)
        self._scaling, self._background, self._method = (
            Scaling("relative", null),
            background,
            method,
        )
        self._window, n_samples = as_slice(samples), len(samples)
        # A wavelet of peak 1 keeps float32 in range, whatever the seismic's units.
        self._unit = float(np.abs(assumed.wavelet).max())
        wavelet, noise_std = assumed.wavelet / self._unit, assumed.noise_std / self._unit
        forward = forward_matrix(wavelet, n_samples)
        self._forward, self._std = _tidy(forward), np.zeros(n_samples, np.float32)
        if method == "bayesian":
            prior = inversion.prior_covariance(n_samples, assumed.prior_std, assumed.prior_length)
            posterior = inversion.Bayesian(forward, prior, noise_std)
            self._operator, self._std = _tidy(posterior.gain()), posterior.std().astype(np.float32)
            return
        convolution = convolution_matrix(wavelet, n_samples)
        spectrum = np.abs(fft.rfft(wavelet, 4096))
        self._crossover = max(
            float(np.argmax(spectrum > 0.15 * spectrum.max())) / 4096, 1 / n_samples
        )
        self._threshold = noise_std * float(np.linalg.norm(wavelet))
        if method == "recursive":  # it integrates deconvolved seismic
            white = (
                np.eye(n_samples)
                * assumed.prior_std**2
                * (1 - np.exp(-1 / assumed.prior_length))
                / 2
            )
            convolution = inversion.Bayesian(convolution, white, noise_std).gain()
        self._operator = _tidy(convolution)

    def read(self, traces: Integers) -> tuple[Floats, Mask]:
        return self._scaling.read(self.volume, traces)

    def estimate(self, traces: Integers, values: Floats, null: Mask) -> Floats:
        """ln(impedance) and its standard deviation."""
        background = self._background(traces)[..., self._window].reshape(traces.size, -1)
        unknown = np.isnan(background)
        silent = unknown | null[..., self._window].reshape(unknown.shape)
        background = bridged(background)
        seismic = np.where(
            silent, 0, values[..., self._window].reshape(unknown.shape)
        ) / np.float32(self._unit)
        if self._method == "bayesian":
            residual = seismic - (background - background[:, :1]) @ self._forward.T
            residual[silent] = 0
            result: Floats = background + residual @ self._operator.T
        elif self._method == "recursive":
            result = inversion.recursive(seismic @ self._operator.T, background, self._crossover)
        else:
            spikes = inversion.sparse_spike(
                self._operator, seismic, self._threshold, _SPIKE_ITERATIONS
            )
            result = inversion.recursive(spikes, background, self._crossover)
        result[unknown] = np.nan
        estimate = np.zeros((2, *values.shape), np.float32)
        estimate[0, ..., self._window], estimate[1, ..., self._window] = (
            result.reshape(*traces.shape, -1),
            self._std,
        )
        return estimate

    def finish(self, values: Floats, null: Mask, estimate: Floats) -> list[Floats]:
        """Null seismic keeps its null value. Muted seismic, and a null background, give 0."""
        with np.errstate(over="ignore", invalid="ignore"):
            impedance = np.exp(estimate[0])
            outputs = [impedance, impedance * estimate[1]]
        if (empty := null | np.isnan(impedance)).any():
            for output in outputs:
                output[empty] = np.where(
                    nulls.flagged(values[empty], self._scaling.null), values[empty], 0
                )
        return outputs


def _tidy(matrix: Floats) -> Floats:
    """Float32 without the tiny entries, whose products would be denormal and very slow."""
    return np.where(np.abs(matrix) > 1e-10 * np.abs(matrix).max(), matrix, 0).astype(np.float32)
