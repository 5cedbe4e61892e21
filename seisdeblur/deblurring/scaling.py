"""Between the user's units and the values that a network works on."""

from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats, Mask
from seisdeblur.io.masked import Kind

_MAX_LOG_CORRECTION = 1.5  # a stray spike must not blow up its neighbours


@dataclass(frozen=True)
class Scaling:
    """absolute: ln(z / unit). relative: z / unit. unit: (z - offset) / unit, with zeros as data."""

    kind: Kind
    unit: float = 1.0
    offset: float = 0.0

    def encode(self, values: Floats, null: Mask) -> Floats:
        """Float32 for the network, NaN where null."""
        scaled = np.where(null, np.float32(np.nan), values)
        if self.offset:
            scaled -= np.float32(self.offset)
        with np.errstate(over="ignore"):
            scaled /= np.float32(self.unit)
        if self.kind == "absolute":
            return np.log(scaled.clip(1e-6, 1e6, out=scaled), out=scaled)
        return scaled.clip(-1e4, 1e4, out=scaled)

    def encode_std(self, values: Floats, std: Floats) -> Floats:
        """The standard deviation of these values, from the user's units to the network's."""
        with np.errstate(all="ignore"):  # nulls
            return std / (values if self.kind == "absolute" else np.float32(self.unit))

    def decode(self, values: Floats, correction: Floats, std: Floats) -> tuple[Floats, Floats]:
        """The corrected values and their standard deviation, in the user's units."""
        with np.errstate(over="ignore", invalid="ignore"):  # nulls, which the caller puts back
            if self.kind != "absolute":
                return values + np.float32(self.unit) * correction, np.float32(self.unit) * std
            result = values * np.exp(correction.clip(-_MAX_LOG_CORRECTION, _MAX_LOG_CORRECTION))
            return result, result * std
