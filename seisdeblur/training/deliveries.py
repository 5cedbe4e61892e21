"""The forms in which impedance is delivered: without its trend, and with nulls."""

import numpy as np
from numpy.random import Generator

from seisdeblur.arrays import Floats, Mask
from seisdeblur.physics.filters import (
    butterworth,
    cosine_frequencies,
    filtered,
    hamming_lowpass,
    smoothed,
)
from seisdeblur.synthetic.bins import Bins
from seisdeblur.synthetic.draws import chance, log_uniform


def random_trend(rng: Generator, impedance: Floats) -> Floats:
    """What relative impedance lacks: a smooth model, or all below 2 to 9 Hz at 4 ms."""
    if chance(rng, 0.65):
        bins = Bins(impedance.shape[:-1])
        down = smoothed(impedance, log_uniform(rng, 8, 80)).reshape(bins.count, -1)
        return bins.smoothed(down, rng.uniform(0, 20)).reshape(impedance.shape)
    cutoff = log_uniform(rng, 0.008, 0.036)
    if chance(rng, 0.4):
        return hamming_lowpass(impedance, cutoff)
    frequencies = cosine_frequencies(impedance.shape[-1])
    return filtered(impedance, butterworth(frequencies, cutoff, rng.uniform(3, 12)))


def live_samples(rng: Generator, shape: tuple[int, ...], patch: tuple[slice, ...]) -> Mask:
    """Nulls beyond horizons, dead traces, gaps, an outline, or a narrow survey.

    Args:
        patch: the traces that will be used, on each lateral axis. Small flaws are put there.
    """
    bins, n_samples = Bins(shape[:-1]), shape[-1]
    live = np.ones(shape, bool)
    if chance(rng, 0.22):
        thickness = n_samples * (
            rng.uniform(0.3, 0.85) if chance(rng, 0.85) else rng.uniform(0.06, 0.3)
        )
        relief = log_uniform(rng, 1, 20) * bins.curves(rng, 2, 40).reshape(2, *bins.shape, 1)
        top = n_samples * rng.uniform(0.4, 0.6) - thickness / 2 + relief[0]
        depth = np.arange(n_samples)
        live = (depth > top) & (depth < top + thickness + 0.3 * relief[1])
    if chance(rng, 0.12):  # in a cube, single traces or whole lines
        dead = rng.random(bins.shape if chance(rng, 0.6) else len(live))
        live[dead < log_uniform(rng, 0.02, 0.2)] = False
    if chance(rng, 0.08):
        for _ in range(rng.integers(1, 6)):
            middles = [rng.integers(side.start, side.stop) for side in patch]
            half = int(log_uniform(rng, 1, 8 if bins.is_cube else 40))
            start, length = rng.integers(n_samples), int(log_uniform(rng, 1, 40))
            sides = (slice(max(middle - half + 1, 0), middle + half) for middle in middles)
            live[*sides, start : start + length] = False
    if chance(rng, 0.04):
        across = bins.turned(rng.uniform(0, 2 * np.pi))[0].reshape(bins.shape)
        live[across > np.quantile(across[patch], rng.uniform(0.25, 0.75))] = False
    elif chance(rng, 0.02):
        first = (patch[0].start + patch[0].stop) // 8 * 4
        live[:first] = live[first + rng.choice([1, 1, 2, 4]) :] = False
    return live
