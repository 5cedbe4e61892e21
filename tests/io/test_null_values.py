"""Nulls that are easy to take for data must not reach their neighbours."""

import numpy as np
from helpers import assert_same, read_segy, write_segy

from seisdeblur import deblur


def test_a_few_negative_values_in_absolute_impedance_are_null(cube):
    section, null = cube[0, :16], np.zeros((16, 112), bool)
    null[5, 40:50] = True
    result = deblur(np.where(null, -9999, section))
    assert (result[null] == -9999).all()
    assert_same(result[~null], deblur(np.where(null, np.nan, section))[~null])


def test_a_null_that_ibm_floats_have_rounded_is_found(cube, cli, no_figures):
    line = cube[:1, :16]
    line[0, 5] = 99999.9
    stored = read_segy(write_segy("in.sgy", line, code=1))
    assert stored[0, 5, 0] != line[0, 5, 0]
    cli("apply", "in.sgy", "out.sgy", "--null", 99999.9)
    np.testing.assert_array_equal(read_segy("out.sgy")[0, 5], stored[0, 5])
