"""A small 3-D survey with a known truth, and a textbook inversion of any earth model."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from seisdeblur.arrays import Floats
from seisdeblur.physics.forward import forward_matrix
from seisdeblur.physics.inversion import Bayesian, prior_covariance
from seisdeblur.physics.wavelets import ormsby

INTERVAL_MS = 4.0


def demo_earth(rng: Generator, shape: tuple[int, int, int] = (24, 200, 128)) -> Floats:
    """Folded beds with a wedge, a channel and a fault, in (m/s)(g/cm3)."""
    y, x, z = np.meshgrid(
        *(np.arange(n, dtype=float) for n in (*shape[:2], 4 * shape[2])), indexing="ij", sparse=True
    )
    z = z / 4  # built at 1 ms, then averaged
    age = _age(y, x, z)
    tops = np.cumsum(rng.lognormal(1.6, 0.6, 80)) - 40
    beds = 6200 + 9 * tops + 650 * rng.normal(size=80)
    impedance = beds[np.searchsorted(tops, age).clip(max=79)] * (
        1 + 0.008 * rng.normal(size=400)[(age + 40).astype(int)]
    )
    impedance[(age < 66) & (age > 66 - (115 - x + y) / 7)] = 5000
    impedance[(age > 22) & (age < 32 - ((x - 70 - 12 * np.sin(y / 8)) / 8) ** 2)] = 8100
    return np.asarray(impedance.reshape(*shape, 4).mean(axis=3), np.float32)


def demo_horizon(age: float, shape: tuple[int, ...]) -> Floats:
    """(n_inlines, n_crosslines): the sample at which `demo_earth` first reaches this age."""
    y, x, z = np.ogrid[: shape[0], : shape[1], 0 : shape[2] : 0.25]
    return np.asarray(z.ravel()[(_age(y, x, z) >= age).argmax(axis=2)])


def _age(y: Floats, x: Floats, z: Floats) -> Floats:
    """The sample at which a bed would lie without the fold and the fault."""
    fold = 9 * np.sin(x / 38 + y / 45) * (0.4 + z / 160)
    return np.asarray(z + fold + 0.1 * y - 7 * (x > 128 + 0.22 * z + 0.3 * y))


@dataclass(frozen=True)
class Inverted:
    impedance: Floats
    seismic: Floats
    wavelet: Floats


def inverted(
    rng: Generator,
    truth: Floats,
    high_hz: float = 65,
    noise: float = 0.1,
    interval_ms: float = INTERVAL_MS,
) -> Inverted:
    """Model seismic with an Ormsby wavelet from 6 Hz to `high_hz`, add noise, and invert it.

    Args:
        truth: (..., n_samples) of positive impedance.
        noise: its standard deviation as a share of the seismic's.
    """
    per_4_ms = 4 / interval_ms
    n_samples = truth.shape[-1]
    wavelet = ormsby(
        np.array([3, 6, 0.7 * high_hz, high_hz]) * interval_ms / 1000, round(40 * per_4_ms)
    )
    forward = forward_matrix(wavelet, n_samples)
    sharp = np.log(truth.astype(float))
    background = ndimage.gaussian_filter(sharp, [*[15] * (truth.ndim - 1), 15 * per_4_ms])
    seismic = sharp @ forward.T
    noise_std = noise * seismic.std()
    seismic += noise_std * rng.normal(size=seismic.shape)
    prior = prior_covariance(n_samples, (sharp - background).std(), 2 * per_4_ms)
    mean = Bayesian(forward, prior, 1.5 * noise_std).mean(
        *(a.reshape(-1, n_samples) for a in (seismic, background))
    )
    return Inverted(
        np.exp(mean).reshape(truth.shape).astype(np.float32), seismic.astype(np.float32), wavelet
    )
