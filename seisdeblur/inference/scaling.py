"""Between the user's units and the values that a network works on."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.io import nulls
from seisdeblur.io.volume import Volume

_MAX_LOG_CORRECTION = 1.5  # a stray spike must not blow up its neighbours


@dataclass(frozen=True)
class Scaling:
    """absolute: ln(z / unit). relative: z / unit. unit: (z - offset) / unit, with zeros as data."""

    kind: Literal["absolute", "relative", "unit"]
    null: float | None = None
    unit: float = 1.0
    offset: float = 0.0

    def read(self, volume: Volume, traces: Integers) -> tuple[Floats, Mask]:
        """The samples of these traces, and which of them are null."""
        values, dead = volume.read_flagged(traces)
        null = nulls.flagged(values, self.null)
        null[dead] = True
        if self.kind == "absolute":
            null |= values <= 0
        return values, nulls.padding(values, null) if self.kind == "relative" else null

    def along(self, volume: Volume, traces: Integers) -> Floats:
        """Sample i of traces[i], as a deviated well meets them; NaN where null."""
        distinct, which = np.unique(traces, return_inverse=True)
        values, null = self.read(volume, distinct)
        return np.where(null, np.nan, values)[which, np.arange(len(which))]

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

    def decode(self, values: Floats, correction: Floats, std: Floats) -> tuple[Floats, Floats]:
        """The corrected values and their standard deviation, in the user's units."""
        with np.errstate(over="ignore", invalid="ignore"):  # nulls, which the caller puts back
            if self.kind != "absolute":
                return values + np.float32(self.unit) * correction, np.float32(self.unit) * std
            result = values * np.exp(correction.clip(-_MAX_LOG_CORRECTION, _MAX_LOG_CORRECTION))
            return result, result * std
