"""Names for the array types used throughout, and a window on an axis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Spectrum = NDArray[np.complexfloating[Any, Any]]


def centred(middle: int, count: int, most: int) -> slice:
    """At most `most` of `count` indices, as nearly centred on `middle` as the ends allow."""
    first = max(min(middle - most // 2, count - most), 0)
    return slice(first, min(first + most, count))
