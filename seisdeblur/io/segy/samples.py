"""The sample formats of SEG-Y."""

import numpy as np

from seisdeblur.arrays import Array, Bytes, Floats
from seisdeblur.io import nulls

IBM, IEEE = 1, 5
FORMATS = {
    IBM: "u4", 2: "i4", 3: "i2", IEEE: "f4", 6: "f8", 7: "i3", 8: "i1",
    9: "i8", 10: "u4", 11: "u2", 12: "u8", 15: "u3", 16: "u1",
}  # fmt: skip
NAMES = {IEEE: "IEEE", IBM: "IBM", 2: "integers"}

# Of rock: in (km/s)(g/cm3); in (m/s)(g/cm3) and (ft/s)(g/cm3); and in kg/m2/s.
_IMPEDANCE_RANGES = ((1.0, 30.0), (1e3, 1e5), (1e6, 3e7))

# The value of one unit of an IBM fraction, for each first byte: +-16^(exponent - 64) / 2^24.
_IBM_UNITS = np.outer([1, -1], 16.0 ** (np.arange(128) - 70)).ravel()


def width(code: int) -> int:
    return int(FORMATS[code][1])


def decode(raw: Bytes, code: int, order: str) -> Array:
    """(n_traces, n_samples) from (n_traces, n_bytes), losing nothing. `order` is > or <."""
    if width(code) == 3:
        digits = raw.reshape(len(raw), raw.shape[1] // 3, 3).astype(np.int32)
        high, middle, low = np.moveaxis(digits if order == ">" else digits[..., ::-1], 2, 0)
        unsigned = high << 16 | middle << 8 | low
        return np.asarray(unsigned - (high >> 7 << 24) if FORMATS[code][0] == "i" else unsigned)
    words = raw.view(order + FORMATS[code]).astype(FORMATS[code])
    return np.asarray((words & 0xFFFFFF) * _IBM_UNITS[words >> 24]) if code == IBM else words


def suspected_format(raw: Bytes, code: int, order: str, text_says_ieee: bool) -> int | None:
    """The 4-byte format that these samples seem to have, if that is not `code`."""
    if code not in NAMES:
        return None
    words = raw.view(order + "u4")
    # True IBM fractions never start with hex 0. In IEEE, those that do are an eighth of every
    # second power of 2, so values of both signs are sure to have some.
    fractions = (words & 0xFFFFFF)[words << 1 > 0]
    unnormalised = np.mean(fractions < 0x100000) if fractions.size else 0.0
    with np.errstate(invalid="ignore"):
        readings = {other: decode(raw, other, order).astype(float) for other in NAMES}
    null = (words == 0) | nulls.flagged(readings[IEEE]) | nulls.flagged(readings[code])
    values = readings[code][~null]
    if not values.size:
        return None
    if nulls.is_absolute(int((values > 0).sum()), int((values < 0).sum())):
        likely = [other for other in NAMES if _is_impedance(np.median(readings[other][~null]))]
        if likely and code not in likely:
            return likely[0]
    elif code == IEEE and not unnormalised and _spans_octaves(values):
        return IBM
    return IEEE if code == IBM and (unnormalised > 0.01 or text_says_ieee) else None


def _is_impedance(value: float) -> bool:
    return any(low <= value <= high for low, high in _IMPEDANCE_RANGES)


def _spans_octaves(values: Floats) -> bool:
    sizes = np.unique(np.abs(values))
    return len(sizes) >= 500 and bool(np.percentile(sizes, 95) > 4 * np.percentile(sizes, 5))
