"""What horizons say of the beds between two traces.

Between horizons that both traces have, layers keep their proportions. Above the first and below
the last, they run parallel to it. Picks are never exact, and layers are not quite in proportion,
so the guide only overrules a shift that lies well away from it.

Samples are those of the coarse grid, and shifts are those of `warping`.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.physics.warping import knot_times

_SLACK, _SLACK_GROWTH = 3.0, 0.1  # samples at a horizon, and more for each sample away from it


@dataclass(frozen=True)
class Guide:
    """Both are (n, n_knots). The slack is infinite for traces that share no horizon."""

    shifts: Floats
    slack: Floats

    @classmethod
    def between(cls, picks: Floats, references: Floats, n_knots: int) -> Self:
        """From (n, n_horizons) picks of the traces and of their references; NaN if unpicked."""
        times = knot_times(n_knots)
        shifts = np.zeros((len(picks), n_knots), np.float32)
        away = np.full_like(shifts, np.inf)
        shared = ~np.isnan(picks + references)
        for index in np.flatnonzero(shared.any(axis=1)):
            # Sorting each on its own keeps the beds in order where picks cross.
            own, other = (np.sort(each[index, shared[index]]) for each in (picks, references))
            shifts[index] = np.interp(times, own, other - own)
            away[index] = np.abs(times[:, None] - own).min(axis=1)
        return cls(shifts, _SLACK + _SLACK_GROWTH * away)

    def corrected(self, expected: Floats) -> Floats:
        return np.where(np.abs(expected - self.shifts) > self.slack, self.shifts, expected)

    def support(self, shifts: Floats) -> Floats:
        """From 0 to 1: how far the horizons bear these shifts out. It is less away from them."""
        agreement = np.exp(-np.minimum(((shifts - self.shifts) / _SLACK) ** 2, 20))
        return np.asarray(agreement * _SLACK / self.slack)
