"""The scalars by which SEG-Y keeps fractions in whole numbers."""

import numpy as np

from seisdeblur.arrays import Floats, Integers

# The standard stops at 10,000, and has no 0, which is common all the same.
_SIZES = (0, 1, 10, 100, 1000, 10_000)


def are_scalars(values: Integers) -> bool:
    return bool(np.isin(np.abs(values), _SIZES).all())


def scalar_factor(scalars: Integers) -> Floats:
    """A negative scalar divides, and 0 means 1."""
    size: Floats = np.maximum(np.abs(scalars.astype(float)), 1)
    return np.where(scalars < 0, 1 / size, size)
