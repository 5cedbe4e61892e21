"""Random numbers and curves that the generators share."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from seisdeblur.arrays import Floats


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def chance(rng: Generator, probability: float) -> bool:
    return rng.random() < probability


def curves(rng: Generator, count: int, n: int, length: float) -> Floats:
    """(count, n) smooth random curves of unit variance, which change over `length` points."""
    n_waves = 6
    angles = np.outer(rng.normal(size=n_waves) / length, np.arange(n))
    waves = np.concatenate([np.cos(angles), np.sin(angles)])
    return np.asarray(rng.normal(size=(count, 2 * n_waves)) @ waves / np.sqrt(n_waves))


def fractal(rng: Generator, count: int, n: int, exponent: float) -> Floats:
    """(count, n) series of unit variance whose power falls as frequency^-exponent."""
    amplitude = (np.arange(n) + log_uniform(rng, 2, 20)) ** (-exponent / 2)
    series = fft.idct(rng.normal(size=(count, n)) * amplitude)
    return np.asarray(series / series.std())
