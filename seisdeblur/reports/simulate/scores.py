"""How well a set of realisations stands for a truth. The realisations are on the first axis."""

import numpy as np

from seisdeblur.arrays import Floats

FEWEST = 9
"""With fewer realisations, even the lowest lies above P10."""


def percentiles(draws: Floats) -> Floats:
    """P10, P50 and P90, rising, on the first axis.

    The k-th of n stands at k / (n + 1), so that a further draw falls between P10 and P90 four
    times in five. NumPy's usual rule would make that 65 % for ten realisations.
    """
    return np.quantile(draws, [0.1, 0.5, 0.9], axis=0, method="weibull")


def coverage(truth: Floats, draws: Floats) -> float:
    """The share of true values from P10 to P90, ends included."""
    low, _, high = percentiles(draws)
    return float(np.mean((low <= truth) & (truth <= high)))


def skill(truth: Floats, before: Floats, draws: Floats) -> float | None:
    """1 - CRPS / mean |before - truth|, where CRPS = E|X - truth| - E|X - X'| / 2.

    X and X' are two different realisations, so the count does not bias it.
    """
    count, error = len(draws), np.abs(before - truth).mean(dtype=float)
    ranks = 2 * np.arange(count) - count + 1
    apart = ranks @ np.sort(draws, axis=0).reshape(count, -1).mean(axis=1, dtype=float)
    crps = np.abs(draws - truth).mean(dtype=float) - apart / max(count * (count - 1), 1)
    return float(1 - crps / error) if error else None
