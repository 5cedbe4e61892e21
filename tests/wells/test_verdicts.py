"""Whether a tie at a well improved."""

import numpy as np
import pytest
from scipy import ndimage

from seisdeblur.wells.comparison import verdict

RNG = np.random.default_rng(0)
LOG, NOISE = ndimage.gaussian_filter1d(RNG.normal(size=(2, 400)), 1.5)
BLURRED = ndimage.gaussian_filter1d(LOG, 3)


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (BLURRED, (BLURRED + LOG) / 2, "improved"),
        ((BLURRED + LOG) / 2, BLURRED, "got worse"),
        (BLURRED, BLURRED, "cannot be told apart"),
        (BLURRED, BLURRED + 0.01 * NOISE, "cannot be told apart"),
        # The correlation rises to 1, but the contrast is three times the log's.
        (BLURRED, 3 * LOG, "got worse"),
        # The correlation stays, and only the error moves.
        (0.5 * LOG, 0.9 * LOG, "improved"),
        (0.9 * LOG, 0.89 * LOG, "got worse"),
        # The error stays, and only the correlation moves.
        (LOG + 30, BLURRED + 30, "got worse"),
        (BLURRED + 30, LOG + 30, "improved"),
        # The error falls, and so does the correlation.
        (LOG + 1, BLURRED, "cannot be told apart"),
    ],
)
def test_the_verdict_weighs_error_and_correlation(before, after, expected):
    assert verdict(LOG, before, after) == expected


def test_a_gain_in_a_few_samples_may_be_chance():
    after = BLURRED.copy()
    after[20:24] = LOG[20:24]
    assert verdict(LOG[:64], BLURRED[:64], after[:64]) == "cannot be told apart"
