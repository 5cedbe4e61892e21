"""Leaving the trend alone, on corrections whose right answer is a formula."""

import numpy as np
import pytest

from seisdeblur.deblurring.guards import keep_trend, restrain_band


def kept(correction, std):
    estimate = np.float32([correction, np.full_like(correction, std)])[:, None, None]
    keep_trend(estimate)
    return estimate[:, 0, 0]


@pytest.mark.parametrize(("shift", "share"), [(0.06, 1 / 101), (-0.6, 0.5), (6, 100 / 101)])
def test_a_shift_survives_as_far_as_it_exceeds_the_doubt(shift, share):
    correction, std = kept(np.full(80, 0.01 * shift), 0.01)
    np.testing.assert_allclose(correction, 0.01 * shift * share, rtol=1e-3)
    np.testing.assert_allclose(std, 0.01)


def test_small_detail_stays_and_a_small_swell_goes():
    seconds = np.arange(400) * 0.004
    detail, swell = (0.001 * np.cos(2 * np.pi * hz * seconds) for hz in (30, 1))
    np.testing.assert_allclose(kept(detail + swell, 0.05)[0, 20:-20], detail[20:-20], atol=5e-5)


def test_a_skipped_area_stays_zero():
    assert not kept(np.zeros(50), 0).any()


@pytest.mark.parametrize(
    ("hz", "std", "kept"),
    [(12, 100, 0.62), (12, 0.01, 1), (83, 100, 1)],
    ids=["doubtful in the band", "sure in the band", "doubtful above the band"],
)
def test_only_a_doubtful_correction_in_the_band_is_restrained(hz, std, kept):
    wave = np.sin(2 * np.pi * hz * 0.004 * np.arange(500))
    estimate = np.array([wave, np.full(500, std)], np.float32)[:, None, None]
    restrain_band(estimate)
    assert estimate[0].std() / wave.std() == pytest.approx(kept, abs=0.01)
    assert (estimate[1] == np.float32(std)).all()
