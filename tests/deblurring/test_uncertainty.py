"""The standard deviation, at another strength and where there is no data."""

import numpy as np
from helpers import assert_same

from seisdeblur import deblur


def test_the_correction_that_is_left_out_counts_as_error(cube):
    section = cube[0, :16]
    full, full_std = deblur(section, return_std=True)
    half, half_std = deblur(section, return_std=True, strength=0.5)
    assert_same(half_std / half, np.hypot(full_std / full, np.log(full / section) / 2), 1e-3)


def test_a_null_does_not_look_like_a_certain_value(cube):
    section = cube[0, :16]
    section[3, :20], section[9] = -999.25, np.nan
    std = deblur(section, return_std=True)[1]
    live = section > 0
    np.testing.assert_array_equal(std[~live], section[~live])
    assert (std[live] > 0).all()


def test_beside_a_gap_all_of_the_correction_is_left_out_at_any_strength(cube):
    section = cube[0, :16]
    section[:, 50:60] = np.nan
    beside = np.s_[:, [49, 60]]
    none_applied = deblur(section, return_std=True, strength=0)[1]
    for strength in (0.5, 1, 2):
        result, std = deblur(section, return_std=True, strength=strength)
        np.testing.assert_array_equal(result[beside], section[beside])
        np.testing.assert_array_equal(std[beside], none_applied[beside])
