"""The stretch of a well that is tied: its reflectivity, and the seismic around it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.physics.forward import reflectivity

SHORTEST_MS = 100
"""Less log than this, about one wavelet, fits anywhere."""
SHORTEST_SAMPLES = 12
# A log may move by this many ms, and by this share of its length, since a sonic drifts.
_LEAST_REACH_MS, _DRIFT = 50, 0.02
# A log that lies just out of reach fits a neighbouring loop within it, at another phase. So the
# search looks further than a log may move, by more than a period.
_BEYOND_MS = 50
_MARGIN_MS = 20  # about half a period


def without_ends(known: Mask, interval: float) -> Mask:
    """Near the ends of a log, the seismic holds reflections from rock that was not logged."""
    counts, margin = known.cumsum(), round(_MARGIN_MS / interval)
    return np.asarray(known & (counts > margin) & (counts <= counts[-1] - margin))


@dataclass(frozen=True)
class Excerpt:
    """From the first to the last sample at which both log and seismic are known.

    Attributes:
        interval: ms between samples.
        samples: (n,), their numbers in the volume.
        known: (n,), where both are known.
        spikes: (n,), the log's reflectivity; 0 where it is not `known`.
        traces: (n_traces, n_samples), the whole traces that the well passes; NaN where null.
        passed: (n,), which of them it passes at each sample.
    """

    interval: float
    samples: Integers
    known: Mask
    spikes: Floats
    traces: Floats
    passed: Integers

    @classmethod
    def of(
        cls, impedance: Floats, traces: Floats, passed: Integers, interval: float, window: slice
    ) -> Self | None:
        """None if too little is shared, or if either is flat. `impedance` is (n_samples,)."""
        spikes = reflectivity(np.log(impedance))
        seismic = traces[passed, np.arange(len(passed))]
        shared = np.arange(len(spikes))[window][np.isfinite(spikes + seismic)[window]]
        if len(shared) < max(SHORTEST_MS / interval, SHORTEST_SAMPLES):
            return None
        if np.allclose(spikes[shared], 0) or not np.ptp(seismic[shared]):
            return None
        samples = np.arange(shared[0], shared[-1] + 1)
        known = np.isin(samples, shared)
        spikes = np.where(known, spikes[samples], 0)
        return cls(interval, samples, known, spikes, traces, passed[samples])

    @property
    def duration(self) -> float:
        """The ms that are known."""
        return float(self.known.sum() * self.interval)

    @property
    def compared(self) -> Mask:
        return without_ends(self.known, self.interval)

    @property
    def most_move(self) -> int:
        """The most ms by which a sample of a tied log may move."""
        return round(_LEAST_REACH_MS + _DRIFT * len(self.samples) * self.interval)

    @property
    def reach(self) -> int:
        """The ms to each side that are searched."""
        return self.most_move + _BEYOND_MS

    def is_too_far(self, moves: Floats) -> Mask:
        """For (..., n) moves in ms. Near the edge of the search, a better fit may lie beyond it."""
        return np.asarray(np.abs(moves).max(axis=-1) > self.most_move)

    @property
    def seismic(self) -> Floats:
        """(n,), along the well before the tie, about a mean of zero; 0 where not `known`."""
        values = self.traces[self.passed, self.samples].astype(float)
        return np.where(self.known, values - values[self.known].mean(), 0)

    def lagged(self) -> Floats:
        """(n, 2 reach + 1): what each sample of the log meets if it moves by -reach to reach ms.

        A sample keeps its depth, and so its trace, however deviated the well. Nulls are 0, as
        are the samples that are not `compared`.
        """
        places = self.samples[:, None] + np.arange(-self.reach, self.reach + 1) / self.interval
        offset = self.traces[self.passed, self.samples][self.known].mean()
        table = np.zeros(places.shape)
        for number in np.unique(self.passed[self.compared]):
            rows = self.compared & (self.passed == number)
            trace = np.nan_to_num(self.traces[number].astype(float) - offset)
            table[rows] = ndimage.map_coordinates(trace, [places[rows]], mode="grid-constant")
        return table
