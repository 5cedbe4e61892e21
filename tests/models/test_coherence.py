import numpy as np
import pytest
from scipy import fft, ndimage

from seisdeblur.deblurring.survey import measure_survey
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.models.coherence import N_BANDS, N_MEASURES, RUN, measure_coherence
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.profile import N_FEATURES

DISTANCES = np.array([1, 2, 4, 8, 16])


def unshared(features):
    """(2, N_MEASURES): v for each axis, over all depths and the middle bands."""
    shares = 10 ** (1.5 * (features - 1)) - 1e-4
    return shares.reshape(len(shares), 2, N_MEASURES, N_BANDS)[..., 2:6].mean(axis=(0, 3))


def beds_and_noise(noise, dip=0.0):
    rng, f = np.random.default_rng(0), fft.rfftfreq(256)
    moved = np.exp(-2j * np.pi * dip * np.arange(RUN)[:, None] * f)
    beds = fft.irfft(fft.rfft(rng.normal(size=(20, 1, 256))) * moved * (f < 0.35))
    return beds + noise * fft.irfft(fft.rfft(rng.normal(size=beds.shape)) * (f < 0.35))


def test_random_noise_is_unshared_at_every_distance():
    share = 0.3**2 / (1 + 0.3**2)
    np.testing.assert_allclose(unshared(measure_coherence([beds_and_noise(0.3)])), share, rtol=0.15)


def test_smooth_rock_follows_its_covariance():
    white = np.random.default_rng(0).normal(size=(30, 80, 256))
    runs = ndimage.gaussian_filter1d(white, 3, axis=1)[:, 30 : 30 + RUN]
    expected = 1 - np.exp(-(DISTANCES**2) / (4 * 3**2))
    np.testing.assert_allclose(unshared(measure_coherence([runs]))[0, :5], expected, rtol=0.2)


@pytest.mark.parametrize("dip", [0.4, -0.9])
def test_dipping_beds_are_followed(dip):
    measures = unshared(measure_coherence([beds_and_noise(0, dip)]))[0]
    assert measures[2] < 0.2 * measures[-1]  # four traces along the beds, against one across them


def test_null_traces_and_depths_are_left_out():
    runs = beds_and_noise(0.3)
    whole = unshared(measure_coherence([runs]))
    runs[::2, 5] = runs[..., :100] = np.nan
    np.testing.assert_allclose(unshared(measure_coherence([runs])), whole, rtol=0.2)


def test_each_axis_of_a_survey_is_measured_and_a_transposed_cube_swaps_them():
    white = np.random.default_rng(0).normal(size=(30, 40, 96))
    cube = np.exp(ndimage.gaussian_filter(white, (1, 5, 1)))
    usual, turned = (
        measure_survey(ArrayVolume("cube", each), ModelConfig()).profile[:, N_FEATURES:-1]
        for each in (cube, cube.swapaxes(0, 1))
    )
    rows, columns = unshared(usual)[:, 0]
    assert rows > 10 * columns
    np.testing.assert_allclose(turned, np.roll(usual, usual.shape[1] // 2, axis=1), atol=1e-4)
