"""Post-stack inversion as an operation that can be streamed, trace by trace."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft

from seisdeblur.arrays import Floats
from seisdeblur.engine.operation import Arrays, Block, Footprint, Operation
from seisdeblur.engine.plan import SHORTEST_RUN
from seisdeblur.inversion.background import Background, bridged
from seisdeblur.io import nulls
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Piece
from seisdeblur.physics import inversion
from seisdeblur.physics.forward import convolution_matrix, forward_matrix

Method = Literal["bayesian", "sparse-spike", "recursive"]
LONGEST_TRACE = 4096
"""The operators are dense, so their memory grows with the square of the window."""
_SPIKE_ITERATIONS = 100
_BLOCK_SAMPLES = 2**20
_MOST_DEPARTURE = 5.0  # in ln(impedance): no rock is 150 times its background


@dataclass(frozen=True)
class Assumptions:
    wavelet: Floats  # for `physics.forward`, in the seismic's units
    noise_std: float
    prior_std: float  # of ln(impedance) about the background
    prior_length: float  # in samples


@dataclass(frozen=True)
class InvertRecipe:
    """With the input files, these settle the assumptions and the background."""

    method: Method
    wavelet: str | None
    noise: float | None


class Inverter:
    """Inverts traces of `n_samples`. `std` is (n_samples,), of ln(impedance); 0 unless Bayesian."""

    def __init__(self, assumed: Assumptions, method: Method, n_samples: int) -> None:
        self._method = method
        # A wavelet of peak 1 keeps float32 in range, whatever the seismic's units.
        self._unit = float(np.abs(assumed.wavelet).max())
        wavelet, noise_std = assumed.wavelet / self._unit, assumed.noise_std / self._unit
        forward = forward_matrix(wavelet, n_samples)
        self._forward, self.std = _tidy(forward), np.zeros(n_samples, np.float32)
        if method == "bayesian":
            prior = inversion.prior_covariance(n_samples, assumed.prior_std, assumed.prior_length)
            posterior = inversion.Bayesian(forward, prior, noise_std)
            self._operator, self.std = _tidy(posterior.gain()), posterior.std().astype(np.float32)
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

    def __call__(self, seismic: Floats, background: Floats) -> Floats:
        """ln(impedance). All are (n_traces, n_samples), and the seismic is NaN where unusable."""
        silent = np.isnan(seismic)
        seismic[silent] = 0
        seismic /= np.float32(self._unit)
        if self._method == "bayesian":
            residual = seismic - (background - background[:, :1]) @ self._forward.T
            residual[silent] = 0
            return background + residual @ self._operator.T
        spikes = (
            seismic @ self._operator.T
            if self._method == "recursive"
            else inversion.sparse_spike(self._operator, seismic, self._threshold, _SPIKE_ITERATIONS)
        )
        return inversion.recursive(spikes, background, self._crossover)


class Invert(Operation):
    """Impedance, its standard deviation and its background.

    Null seismic keeps its null value. Muted or wild seismic, a null background and a failed trace
    give 0. The outputs `wild` and `failed` mark those samples and traces. The background is 0 only
    where it is null.
    """

    outputs = ("result", "std", "background", "wild", "failed")

    def __init__(
        self,
        seismic: Masked,
        background: Background,
        assumed: Assumptions,
        recipe: InvertRecipe,
        n_samples: int,
    ) -> None:
        """`n_samples` is the length of the window."""
        self.volume, self.recipe = seismic.volume, recipe
        self._seismic, self._background = seismic, background
        self._inverted = Inverter(assumed, recipe.method, n_samples)
        n_traces = max(_BLOCK_SAMPLES // self.volume.axis.n_samples, SHORTEST_RUN**2)
        rows = min(math.isqrt(n_traces), len(self.volume.grid.traces))
        columns = min(n_traces // rows, self.volume.grid.traces.shape[1])
        self.footprint = Footprint(block=(n_traces // columns, columns))

    def compute(self, block: Block) -> Iterator[tuple[Piece, Arrays]]:
        core = block.core
        traces = core.traces(self.volume).ravel()
        read = self._seismic.read(traces)
        values, null = read[0][:, core.window], read[1][:, core.window]
        background = self._background(
            *np.reshape(np.meshgrid(core.rows, core.columns, indexing="ij"), (2, -1))
        )
        background = background[:, core.window]
        empty = null | np.isnan(background)
        low = np.nan_to_num(np.exp(background, dtype=np.float32))
        background = bridged(background)
        with np.errstate(over="ignore", invalid="ignore"):
            model = self._inverted(np.where(empty, np.float32(np.nan), values), background)
            failed = (~(np.abs(model - background) <= _MOST_DEPARTURE) & ~empty).any(axis=1)
            impedance = np.exp(model, dtype=np.float32)
            std = impedance * self._inverted.std
        empty[failed] = True
        wild = np.zeros_like(empty)
        if empty.any():
            kept = values[empty]
            declared = nulls.flagged(kept, self.volume.null)
            impedance[empty] = std[empty] = np.where(declared, kept, 0)
            wild[empty] = ~declared & (np.abs(kept) > self._seismic.limit)
        arrays = zip(self.outputs, (impedance, std, low, wild, failed), strict=True)
        yield core, {name: array.reshape(*core.shape[:2], -1) for name, array in arrays}


def count_faults(piece: Piece, outputs: Arrays) -> dict[str, float]:
    return {name: float(np.count_nonzero(outputs[name])) for name in ("wild", "failed")}


def _tidy(matrix: Floats) -> Floats:
    """Float32 without the tiny entries, whose products would be denormal and very slow."""
    return np.where(np.abs(matrix) > 1e-10 * np.abs(matrix).max(), matrix, 0).astype(np.float32)
