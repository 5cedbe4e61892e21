"""Where the traces of a line or a cube lie, and random patterns in map view.

Arrays hold the traces on one axis, row after row, so that the same code draws lines and cubes.
Lengths are in spacings of the columns.
"""

from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
from numpy.random import Generator
from scipy import fft

from seisdeblur.arrays import Floats
from seisdeblur.synthetic.draws import chance, curves, fractal, log_uniform

_N_WAVES = 6
_OBLONG_SHARE = 0.35


@dataclass(frozen=True)
class Bins:
    """The layout of a survey.

    Attributes:
        shape: (n_traces,) of a line, or (n_rows, n_columns) of a cube.
        row_spacing: the distance between the rows of a cube.
    """

    shape: tuple[int, ...]
    row_spacing: float = 1.0

    @classmethod
    def random(cls, rng: Generator, shape: tuple[int, ...]) -> "Bins":
        """Some cubes have oblong bins, such as 12.5 by 25 m."""
        oblong = len(shape) > 1 and chance(rng, _OBLONG_SHARE)
        return cls(shape, log_uniform(rng, 0.5, 2) if oblong else 1.0)

    @property
    def count(self) -> int:
        return prod(self.shape)

    @property
    def is_cube(self) -> bool:
        return len(self.shape) > 1

    @property
    def spacings(self) -> tuple[float, ...]:
        return (self.row_spacing, 1.0) if self.is_cube else (1.0,)

    @cached_property
    def positions(self) -> Floats:
        """(n_axes, n_traces)."""
        cells = np.indices(self.shape).reshape(-1, self.count)
        return np.asarray(cells * np.array(self.spacings)[:, None])

    def curves(self, rng: Generator, count: int, length: float) -> Floats:
        """(count, n_traces) smooth random surfaces of unit variance, which change over `length`."""
        angles = rng.normal(size=(_N_WAVES, len(self.shape))) / length @ self.positions
        waves = np.concatenate([np.cos(angles), np.sin(angles)])
        return np.asarray(rng.normal(size=(count, 2 * _N_WAVES)) @ waves / np.sqrt(_N_WAVES))

    def rough(self, rng: Generator, exponent: float) -> Floats:
        """(1, n_traces) of unit variance. Along a line its power falls as wavenumber^-exponent."""
        if not self.is_cube:
            return fractal(rng, 1, self.count, exponent)
        return self.field(rng, 1, (8, 8), 0, (exponent - 1) / 2)

    def turned(self, azimuth: float) -> tuple[Floats, Floats]:
        """Each trace's distance from the centre, along an azimuth in radians and across it."""
        centred = self.positions - self.positions.mean(axis=1, keepdims=True)
        y, x = centred if self.is_cube else (0.0, centred[0])
        cos, sin = np.cos(azimuth), np.sin(azimuth)
        return cos * x + sin * y, cos * y - sin * x

    def beyond_edge(self, rng: Generator) -> Floats:
        """(n_traces,): the signed distance from a random curve in map view, such as a fault."""
        if not self.is_cube:
            return np.asarray(self.positions[0] - rng.uniform(0, self.count))
        along, across = self.turned(rng.uniform(0, 2 * np.pi))
        bends = rng.uniform(0, 5) * np.sin(along / log_uniform(rng, 4, 20) + rng.uniform(0, 7))
        return np.asarray(across + bends - rng.uniform(across.min(), across.max()))

    def field(
        self,
        rng: Generator,
        count: int,
        lengths: tuple[float, float],
        azimuth: float,
        smoothness: float,
    ) -> Floats:
        """(count, n_traces) independent Matern fields of unit variance.

        The power is (1 + |k l|^2 / 2 nu)^-(nu + n_axes / 2), with k the wavenumber in radians, l
        the `lengths` along the azimuth and across it, and nu the `smoothness`. At nu = 1/2 the
        covariance is exponential, and for large nu it is Gaussian.
        """
        cos, sin = np.cos(azimuth), np.sin(azimuth)
        k_x = 2 * np.pi * fft.rfftfreq(self.shape[-1])
        if self.is_cube:
            k_y = 2 * np.pi * fft.fftfreq(self.shape[0], self.row_spacing)[:, None]
            k = np.hypot(lengths[0] * (cos * k_x + sin * k_y), lengths[1] * (cos * k_y - sin * k_x))
        else:
            k = k_x / np.hypot(cos / lengths[0], sin / lengths[1])
        gain = (1 + k**2 / (2 * smoothness)) ** (-smoothness / 2 - len(self.shape) / 4)
        axes = range(1, 1 + len(self.shape))
        white = fft.rfftn(rng.standard_normal((count, *self.shape), np.float32), axes=axes)
        fields = fft.irfftn(white * gain.astype(np.float32), self.shape, axes).reshape(count, -1)
        return np.asarray(fields / fields.std())

    def smoothed(self, traces: Floats, lengths: float | Floats) -> Floats:
        """Gaussian smoothing of (n_traces, n) in map view. `lengths` is one, or one for each n."""
        axes = range(len(self.shape))
        k = np.ix_(
            *(
                np.pi * np.arange(n) / (n * d)
                for n, d in zip(self.shape, self.spacings, strict=True)
            )
        )
        exponent = np.expand_dims(sum(each**2 for each in k), -1) * np.square(lengths) / 2
        spectrum = fft.dctn(traces.reshape(*self.shape, -1), axes=axes)
        spectrum *= np.exp(-np.minimum(exponent, 30), dtype=np.float32)
        return np.asarray(fft.idctn(spectrum, axes=axes).reshape(traces.shape))

    def swells(
        self, rng: Generator, count: int, n_samples: int, across: float, down: float
    ) -> Floats:
        """(n_traces, n_samples): a sum of `count` smooth patterns, each of unit variance."""
        return self.curves(rng, count, across).T @ curves(rng, count, n_samples, down)
