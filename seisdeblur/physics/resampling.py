"""Between a volume's samples and a grid that is coarser by a whole factor k.

    coarse[j] = mean(fine[k j : k j + k])
    fine[i]   = sum_j L((i + 1/2) / k - 1/2 - j) coarse[j]

L is a Lanczos kernel, scaled so that its weights sum to 1. Traces are (..., n_samples).

>>> coarsened(np.array([1.0, 3.0, 5.0, 7.0, 9.0]), 2).tolist()
[2.0, 6.0, nan]
"""

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats

REACH = 4
"""Coarse samples to each side that interpolation uses."""


def lanczos(distance: Floats, lobes: int) -> Floats:
    """The kernel sinc(d) sinc(d / lobes), for a distance d in samples; 0 from `lobes` on."""
    return np.sinc(distance) * np.sinc(distance / lobes) * (np.abs(distance) < lobes)


def coarsened(values: Floats, factor: int) -> Floats:
    """Means of `factor` samples down each trace; NaN if any of them is null or past the end."""
    if factor == 1:
        return values
    if extra := -values.shape[-1] % factor:
        values = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, extra)], constant_values=np.nan)
    return np.asarray(
        sum(values[..., phase::factor] for phase in range(factor)) / np.float32(factor)
    )


def refined(values: Floats, factor: int, n_samples: int, reach: int = REACH) -> Floats:
    """Interpolate back to the fine grid with a Lanczos kernel, which leaves no staircase.

    A reach of 1 has no negative lobes, so it suits a standard deviation.
    """
    if factor == 1:
        return values
    fine = np.empty((*values.shape, factor), np.float32)
    for phase in range(factor):
        distance = np.arange(-reach, reach + 1) - ((phase + 0.5) / factor - 0.5)
        taps = lanczos(distance, reach)
        ndimage.correlate1d(values, taps / taps.sum(), output=fine[..., phase], mode="nearest")
    return fine.reshape(*values.shape[:-1], -1)[..., :n_samples]
