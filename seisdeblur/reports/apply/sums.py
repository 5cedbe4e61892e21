"""Sums over every live sample, taken while the volume streams by."""

from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats, Mask
from seisdeblur.engine.operation import Arrays
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Piece
from seisdeblur.physics.statistics import BAND


@dataclass
class Sums:
    """Counts of samples, and sums of squares in lengths of the survey's unit."""

    live: float = 0
    outside: float = 0  # samples that hold data, but lie outside the horizons
    before: float = 0
    change: float = 0
    std: float = 0
    steps_before: float = 0  # differences between vertical neighbours
    steps_after: float = 0
    compared: float = 0  # samples that have a truth
    error_before: float = 0
    error_after: float = 0
    covered: float = 0  # samples whose truth lies in the 90 % band


@dataclass(frozen=True)
class Tally:
    """Observes a deblurring. `unit` is a usual size of its values."""

    unit: float
    truth: Masked | None

    def __call__(self, piece: Piece, outputs: Arrays) -> dict[str, float]:
        null = outputs["null"]
        live = ~null
        before, after, std = (self._scaled(outputs[n], null) for n in ("input", "result", "std"))
        both = live[..., 1:] & live[..., :-1]
        sums = Sums(
            live=float(np.count_nonzero(live)),
            outside=float(np.count_nonzero(outputs.get("outside", False))),
            before=_squares(before),
            change=_squares(after - before),
            std=_squares(std),
            steps_before=_squares(np.diff(before) * both),
            steps_after=_squares(np.diff(after) * both),
        )
        if self.truth:
            values, unknown = self.truth.read(piece.traces(self.truth.volume))
            known = live & ~unknown[..., piece.window]
            truth = self._scaled(values[..., piece.window], ~known)
            error = (after - truth) * known
            sums.compared = float(np.count_nonzero(known))
            sums.error_before = _squares((before - truth) * known)
            sums.error_after = _squares(error)
            sums.covered = float(np.count_nonzero(known & (np.abs(error) <= BAND * std)))
        return vars(sums)

    def _scaled(self, values: Floats, null: Mask) -> Floats:
        """0 where null. Clipped, so that a stray spike cannot overflow its square."""
        limit = min(1e12 * self.unit, 1e37)
        scaled: Floats = values.clip(-limit, limit)
        scaled /= np.float32(self.unit)
        scaled[null] = 0
        return scaled


def _squares(values: Floats) -> float:
    return float(np.einsum("...t,...t->...", values, values).sum(dtype=float))
