"""The sample formats of SEG-Y."""

from typing import Any

import numpy as np

from seisdeblur.arrays import Bytes

IBM, IEEE = 1, 5
FORMATS = {
    IBM: "u4", 2: "i4", 3: "i2", IEEE: "f4", 6: "f8", 7: "i3", 8: "i1",
    9: "i8", 10: "u4", 11: "u2", 12: "u8", 15: "u3", 16: "u1",
}  # fmt: skip

# The value of one unit of an IBM fraction, for each first byte: +-16^(exponent - 64) / 2^24.
_IBM_UNITS = np.outer([1, -1], 16.0 ** (np.arange(128) - 70)).ravel()


def width(code: int) -> int:
    return int(FORMATS[code][1])


def decode(raw: Bytes, code: int, order: str) -> np.ndarray[Any, Any]:
    """(n_traces, n_samples) from (n_traces, n_bytes), losing nothing. `order` is > or <."""
    if width(code) == 3:
        digits = raw.reshape(len(raw), raw.shape[1] // 3, 3).astype(np.int32)
        high, middle, low = np.moveaxis(digits if order == ">" else digits[..., ::-1], 2, 0)
        unsigned = high << 16 | middle << 8 | low
        return np.asarray(unsigned - (high >> 7 << 24) if FORMATS[code][0] == "i" else unsigned)
    words = raw.view(order + FORMATS[code]).astype(FORMATS[code])
    return np.asarray((words & 0xFFFFFF) * _IBM_UNITS[words >> 24]) if code == IBM else words


def unnormalised_share(raw: Bytes, order: str) -> float:
    """The share of non-zero IBM fractions that start with hex 0. True IBM data has none."""
    fractions = raw.view(order + "u4") & 0xFFFFFF
    return float(np.mean(fractions[fractions > 0] < 0x100000)) if fractions.any() else 0.0
