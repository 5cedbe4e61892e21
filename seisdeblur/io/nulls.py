"""Which samples hold no data."""

import numpy as np

from seisdeblur.arrays import Floats, Mask

_HUGE = 1e29
_LAS_NULL = -999.25
_NEGATIVE_SHARE = 0.02


def flagged(values: Floats, null: float | None = None) -> Mask:
    """NaN, +-Inf, -999.25, magnitudes of 1e29 or more, and the user's own null value."""
    mask: Mask = ~(np.abs(values) < _HUGE) | (values == _LAS_NULL)
    if null is not None and abs(null) < _HUGE:
        # IBM floats keep as few as 21 bits, so the stored null may differ from the typed one.
        mask |= np.abs(values - null) <= 1e-6 * abs(null)
    return mask


def flags_only(values: Floats, null: float | None) -> Floats:
    """What a standard deviation or a probability holds without an estimate: the flag, or else 0."""
    flags = values.copy()
    flags[~flagged(values, null)] = 0
    return flags


def is_absolute(n_positive: int, n_negative: int) -> bool:
    """Whether nearly all non-zero samples are positive, as in absolute impedance."""
    return n_negative <= _NEGATIVE_SHARE * (n_positive + n_negative)


def padding(values: Floats, mask: Mask) -> Mask:
    """The null samples of zero-mean traces: `mask`, and zeros above and below all the data."""
    return mask | _at_the_ends(mask | (values == 0))


def beside_gaps(null: Mask) -> Mask:
    """The live samples just above and below a run of nulls that has data at both ends."""
    gap = null & ~_at_the_ends(null)
    beside = np.zeros_like(null)
    beside[..., :-1] |= gap[..., 1:]
    beside[..., 1:] |= gap[..., :-1]
    return beside & ~null


def _at_the_ends(mask: Mask) -> Mask:
    """The runs of `mask` that reach the top or the base of their trace."""
    above = np.logical_and.accumulate(mask, axis=-1)
    below = np.logical_and.accumulate(mask[..., ::-1], axis=-1)[..., ::-1]
    return above | below
