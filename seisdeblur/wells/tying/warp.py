"""The best shift and stretch for each of many synthetics, by dynamic programming.

A sample of the log at time t moves to t + u(t). u is a whole number of ms at knots, and linear
between them. The search finds the global maximum of

    score = correlation - price * (sum over intervals of (stretch / usual stretch)^2 / 2
                                   + mean of (u / usual shift)^2 / 2).

The bracket holds two Gaussian priors. The price is the correlation that a unit of log-likelihood is
worth.
"""

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats, Integers
from seisdeblur.wells.tying.excerpt import Excerpt

MOST_VELOCITY_CHANGE = 0.06
_KNOT_MS = 100
_USUAL_STRETCH, _USUAL_SHIFT_MS = 0.02, 30
_ROUNDING_MS = 30  # the Gaussian width over which the corners at the knots are rounded
_TANGENT = 0.85  # the correlation about which the search makes it linear


class Warper:
    """Moves synthetics of shape (count, n), with (count,) prices, on the seismic of one excerpt."""

    def __init__(self, excerpt: Excerpt, may_stretch: bool) -> None:
        self._excerpt, self._table = excerpt, excerpt.lagged()
        self._length = max(round(_KNOT_MS / excerpt.interval), 1)
        span = self._length * excerpt.interval
        # Squeezing time by a share s raises velocity by s / (1 - s). Stretching changes it less.
        most = int(span * MOST_VELOCITY_CHANGE / (1 + MOST_VELOCITY_CHANGE)) if may_stretch else 0
        self._steps = np.arange(-most, most + 1)
        self._step_costs = (self._steps / span / _USUAL_STRETCH) ** 2 / 2

    def scores(self, synthetics: Floats, prices: Floats) -> Floats:
        """(count,): the best correlation of each, less what its shift and stretch cost."""
        return np.asarray(self._best_from_top(synthetics, prices).max(axis=0))

    def moves(self, synthetics: Floats, prices: Floats) -> Floats:
        """(count, n): the best u of each, in ms."""
        choices: list[Integers] = []
        each = np.arange(len(synthetics))
        knots = [self._best_from_top(synthetics, prices, choices).argmax(axis=0)]
        for choice in reversed(choices):
            knots.append(knots[-1] + self._steps[choice[knots[-1], each]])
        slopes = np.repeat(np.diff(knots, axis=0).T / self._length, self._length, axis=1)
        slopes = slopes[:, : synthetics.shape[1]]
        rounded = ndimage.gaussian_filter1d(slopes, _ROUNDING_MS / self._excerpt.interval)
        first = knots[0] - self._excerpt.reach
        return np.asarray(first[:, None] + rounded.cumsum(axis=1) - rounded)

    def correlations(self, synthetics: Floats, moves: Floats) -> Floats:
        """(count,): of each synthetic with the seismic that it meets."""
        compared, reach = self._excerpt.compared, self._excerpt.reach
        lags = np.rint(moves[:, compared] + reach).astype(int).clip(0, 2 * reach)
        met = self._table[np.flatnonzero(compared), lags]
        return np.asarray((_standard(synthetics[:, compared]) * _standard(met)).sum(axis=1))

    def _best_from_top(
        self, synthetics: Floats, prices: Floats, choices: list[Integers] | None = None
    ) -> Floats:
        """(n_lags, count): the best total for each u at the top, worked out from the bottom up.

        The best step from each knot and lag is appended to `choices`, the deepest knot first.
        """
        compared, reach = self._excerpt.compared, self._excerpt.reach
        model = np.zeros(synthetics.shape[::-1], np.float32)
        model[compared] = _standard(synthetics[:, compared]).T
        # Each lag has unit energy, so a path's energy E is near 1, and its correlation is a sum:
        # products / sqrt(E) = products - c (E - 1) / 2, to first order about a correlation of c.
        gains = _standard(self._table.T).T.astype(np.float32)
        lags = np.arange(2 * reach + 1)
        shift_costs = ((lags - reach) / _USUAL_SHIFT_MS) ** 2 / 2 / len(model)

        best = np.full((len(lags), len(synthetics)), _TANGENT / 2, np.float32)
        for top in reversed(range(0, len(model), self._length)):
            rows = np.arange(top, min(top + self._length, len(model)))
            below, best = best, np.full_like(best, -np.inf)
            choice = np.zeros(best.shape, np.int8)
            for number, step in enumerate(self._steps.tolist()):
                start = slice(max(-step, 0), len(lags) - max(step, 0))
                path = lags[start, None] + np.rint(step * (rows - top) / self._length).astype(int)
                met = gains[rows, path]
                total = met @ model[rows]
                total -= _TANGENT / 2 * (met**2).sum(axis=1, keepdims=True)
                total += below[start.start + step : start.stop + step]
                total -= (self._step_costs[number] * prices).astype(np.float32)
                if choices is not None:
                    choice[start][total > best[start]] = number
                np.maximum(best[start], total, out=best[start])
            best -= np.outer(shift_costs * len(rows), prices).astype(np.float32)
            if choices is not None:
                choices.append(choice)
        return best


def _standard(series: Floats) -> Floats:
    """Each row with a length of 1."""
    return np.asarray(series / (np.linalg.norm(series, axis=-1, keepdims=True) + 1e-300))
