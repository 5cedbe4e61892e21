"""Which wells are left out together."""

import numpy as np

from seisdeblur.io.npy import ArrayVolume
from seisdeblur.wells.companions import companions


def groups(n_traces, *columns):
    volume = ArrayVolume("z", np.ones((n_traces, 100), np.float32))
    cells = [np.stack([np.zeros(100, int), np.broadcast_to(each, 100)]) for each in columns]
    return [np.flatnonzero(row).tolist() for row in companions(volume, cells)]


def test_a_sidetrack_goes_with_its_parent_however_far_it_then_runs():
    sidetrack = 20 + np.maximum(np.arange(100) - 30, 0)
    assert groups(200, 20, sidetrack, 170) == [[0, 1], [0, 1], [2]]


def test_companions_do_not_chain():
    assert groups(30, 2, 10, 18, 26) == [[0, 1], [0, 1, 2], [1, 2, 3], [2, 3]]


def test_close_is_judged_against_the_distance_of_a_usual_trace():
    assert groups(60, 10, 30, 50) == [[0], [1], [2]]
    assert groups(600, 10, 30, 500) == [[0, 1], [0, 1], [2]]
