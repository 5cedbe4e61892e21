"""Keeping realisations within the values that the input and the logs show.

The sampler sees only the rock nearby, and among millions of samples some go far beyond any rock of
the survey. With r the room from the estimate to the limit, a departure d becomes

    d / (1 + (d / r)^4)^(1/4),

which leaves the usual ones as they are, and never reaches the limit.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.deblurring.survey import Survey

_STRAY = 0.001  # the share of the input at either end that may be mere spikes
_LEAST_ROOM = 1.0  # standard deviations, so that even the brightest body stays uncertain


class Limits(NamedTuple):
    """In the model's scaling."""

    low: float
    high: float

    @classmethod
    def of(cls, survey: Survey, logs: Sequence[Floats]) -> Self:
        """`logs` are in the input's units, and NaN where there is none."""
        curves = [survey.traces, *(survey.scaling.encode(log, np.isnan(log)) for log in logs)]
        ends = np.array([np.nanquantile(each, [_STRAY, 1 - _STRAY]) for each in curves])
        return cls(float(ends.min()), float(ends.max()))

    def hold(self, departure: Floats, estimate: Floats, std: Floats) -> None:
        """Change the departure in place, a row at a time to spare memory. Nulls become NaN."""
        for change, values, spread in zip(departure, estimate, std, strict=True):
            room = np.where(change > 0, self.high - values, values - self.low)
            share = change / np.maximum(room, _LEAST_ROOM * spread + np.float32(1e-12))
            change /= np.sqrt(np.hypot(1, np.square(share)))
