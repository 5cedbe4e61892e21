"""The rock and seismic of training cubes."""

import numpy as np
import pytest
from scipy import ndimage

from seisdeblur.synthetic.bins import Bins
from seisdeblur.synthetic.blurs import survey_blur
from seisdeblur.synthetic.layers import random_earth


def test_smoothing_is_gaussian_in_distance_on_oblong_bins():
    cube = np.random.default_rng(0).normal(size=(20, 24, 3))
    smoothed = Bins((20, 24), row_spacing=2).smoothed(cube.reshape(-1, 3), 3.0)
    expected = ndimage.gaussian_filter(cube, (1.5, 3, 0))
    np.testing.assert_allclose(smoothed.reshape(cube.shape), expected, atol=1e-3)


@pytest.mark.parametrize(("azimuth", "lengths"), [(0, (2, 6)), (np.pi / 2, (6, 2))])
def test_a_smooth_field_has_a_gaussian_covariance_along_its_azimuth(azimuth, lengths):
    fields = Bins((48, 48)).field(np.random.default_rng(0), 200, (6, 2), azimuth, 200)
    fields = fields.reshape(200, 48, 48)
    for axis, length in enumerate(lengths, 1):
        covariance = np.mean(fields * np.roll(fields, 3, axis))
        assert covariance == pytest.approx(np.exp(-(3**2) / (2 * length**2)), abs=0.04)


def test_reservoirs_change_faster_across_than_long_beds_do():
    def change(seed, reservoir):
        earth = np.log(random_earth(np.random.default_rng(seed), Bins((12, 14)), 64, reservoir))
        strength = np.abs(np.diff(earth)).sum(axis=2)  # of contrasts, which no dip changes
        return np.abs(np.diff(strength, axis=0)).mean() / strength.mean()

    short, long = (np.median([change(s, r) for s in range(25)]) for r in (True, False))
    assert short > 1.5 * long


def test_cubes_and_their_blurs_are_positive_and_favour_no_direction():
    ratios = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        bins = Bins.random(rng, (10, 10))
        sharp = random_earth(rng, bins, 64, reservoir=seed % 3 > 0)
        blurred = np.log(survey_blur(rng, sharp, bins))
        assert blurred.shape == (10, 10, 64)
        assert (blurred - np.log(sharp)).std() < 2 * np.log(sharp).std()
        ratios.append(np.log(np.diff(blurred, axis=0).std() / np.diff(blurred, axis=1).std()))
    assert abs(np.mean(ratios)) < 0.25 < np.std(ratios)
