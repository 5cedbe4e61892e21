"""Reading traces at other times, without taking their nulls for data."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from seisdeblur.arrays import Floats, Mask
from seisdeblur.physics.resampling import lanczos

_LOBES = 6
_ON_A_SAMPLE = 1e-6


def resampled(values: Floats, null: Mask, first: float, step: float, count: int) -> Floats:
    """(n, count): (n, n_samples) traces at the fractional samples `first + step * i`.

    Beside a null sample the result is that sample as it is, and beyond the trace it is NaN.
    """
    n_samples = values.shape[1]
    positions = first + step * np.arange(count)
    above, below = (
        rounded.clip(0, n_samples - 1).astype(int)
        for rounded in (np.floor(positions + _ON_A_SAMPLE), np.ceil(positions - _ON_A_SAMPLE))
    )
    if step == 1 and (above == below).all():
        result = values[:, above]
    else:
        result = (_weights(first, step, count, n_samples) @ _held(values, null).T).T
        for beside in (above, below):
            result = np.where(null[:, beside], values[:, beside], result)
    result[:, (positions < -0.5) | (positions > n_samples - 0.5)] = np.nan
    return result


def _held(values: Floats, null: Mask) -> Floats:
    """Each null takes the value of the nearest live sample, so that the filter meets no step."""
    if not null.any():
        return values
    n_samples = values.shape[1]
    index = np.arange(n_samples, dtype=np.int32)
    before = np.maximum.accumulate(np.where(null, -n_samples, index), axis=1)
    after = np.minimum.accumulate(np.where(null, 2 * n_samples, index)[:, ::-1], axis=1)[:, ::-1]
    nearest = np.where(index - before <= after - index, before, after)
    return np.take_along_axis(values, nearest.clip(0, n_samples - 1), axis=1)


@lru_cache(maxsize=64)
def _weights(first: float, step: float, n_new: int, n_old: int) -> Any:
    """The sparse (n_new, n_old) matrix that interpolates with a Lanczos kernel."""
    positions = first + step * np.arange(n_new)
    widen = max(step, 1)  # against aliasing
    reach = min(int(_LOBES * widen) + 1, n_old + _LOBES)
    old = np.floor(positions).astype(int)[:, None] + np.arange(-reach, reach + 1)
    distance = (old - positions[:, None]) / widen
    weights = lanczos(distance, _LOBES)
    weights /= weights.sum(axis=1, keepdims=True)
    used = np.abs(weights) > 1e-9
    return sparse.csr_array(
        (weights[used], (np.nonzero(used)[0], old.clip(0, n_old - 1)[used])), (n_new, n_old)
    )
