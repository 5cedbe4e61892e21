import numpy as np
import pylops
import pytest
from scipy import fft

from seisdeblur.physics import estimation, forward, inversion, wavelets
from seisdeblur.reports.measures import ffti

N = 120
WAVELET = wavelets.rotated(wavelets.ricker(0.1, 20), phase=0.6)


@pytest.fixture
def earth():
    return np.random.default_rng(0).normal(0, 0.05, (6, N)).cumsum(axis=1)


def test_ricker_agrees_with_pylops():
    expected = pylops.utils.wavelets.ricker(np.arange(21) * 0.004, 25)[0]
    np.testing.assert_allclose(wavelets.ricker(25 * 0.004, 20), expected, atol=1e-9)


def test_ormsby_has_a_trapezoid_spectrum():
    corners = np.array([0.03, 0.06, 0.2, 0.26])
    spectrum = np.abs(fft.rfft(wavelets.ormsby(corners, 400), 2048))
    expected = np.interp(fft.rfftfreq(2048), corners, [0, 1, 1, 0])
    np.testing.assert_allclose(spectrum / spectrum.max(), expected, atol=0.03)


def test_forward_model_agrees_with_pylops(earth):
    operator = pylops.avo.poststack.PoststackLinearModelling(WAVELET / 2, N, kind="forward")
    matrix = forward.forward_matrix(WAVELET, N)
    np.testing.assert_allclose(matrix @ earth[0], operator @ earth[0], atol=1e-12)
    by_fft = fft.irfft(fft.rfft(earth[0]) * forward.forward_spectrum(WAVELET, N))
    np.testing.assert_allclose(by_fft[25:-25], (operator @ earth[0])[25:-25], atol=1e-12)


def test_bayesian_inversion_agrees_with_the_dense_formula(earth):
    g, prior = forward.forward_matrix(WAVELET, N), inversion.prior_covariance(N, 0.1, 4)
    seismic, background = earth @ g.T, np.linspace(0, 1, N)[None]
    covariance = np.linalg.inv(g.T @ g / 0.01**2 + np.linalg.inv(prior))
    mean = background + (seismic - background @ g.T) @ g @ covariance / 0.01**2
    posterior = inversion.Bayesian(g, prior, 0.01)
    np.testing.assert_allclose(posterior.mean(seismic, background), mean, atol=1e-9)
    np.testing.assert_allclose(posterior.std(), np.sqrt(np.diag(covariance)), atol=1e-9)


def test_least_squares_solves_its_normal_equations(earth):
    g = forward.forward_matrix(WAVELET, N)
    u = inversion.least_squares(g, earth @ g.T, 0 * earth, 0.1, 0.5)
    down, across = np.diff(np.eye(N), 2, axis=0), np.diff(np.eye(6), axis=0)
    roughness = u @ down.T @ down + np.linalg.matrix_power(across.T @ across, 2) @ u
    power = np.abs(forward.forward_spectrum(WAVELET, 2 * N)).max() ** 2
    np.testing.assert_allclose(
        (earth - u) @ g.T @ g, power * (0.01 * u + 0.25 * roughness), atol=1e-7
    )


def test_least_squares_smooths_a_cube_alike_in_both_directions(earth):
    g = forward.forward_matrix(WAVELET, N)
    cube = earth.reshape(2, 3, N)
    result, turned = (
        inversion.least_squares(g, each @ g.T, 0 * each, 0.1, 0.5)
        for each in (cube, cube.swapaxes(0, 1))
    )
    np.testing.assert_allclose(result, turned.swapaxes(0, 1), atol=1e-9)


def test_sparse_spike_finds_spikes_and_recursion_integrates_them():
    spikes = np.zeros((1, N))
    spikes[0, [30, 70]] = 0.1, -0.05
    convolution = forward.convolution_matrix(WAVELET, N)
    np.testing.assert_allclose(
        inversion.sparse_spike(convolution, spikes @ convolution.T, 1e-3, 2000), spikes, atol=2e-3
    )
    integral = inversion.recursive(spikes, np.zeros((1, N)), 1e-5)
    np.testing.assert_allclose(forward.reflectivity(integral), spikes, atol=1e-6)


def test_gibbs_sampling_recovers_the_wavelet_within_its_spread():
    scores = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        spikes = rng.normal(0, 0.03, 300)
        seismic = 500 * np.convolve(spikes, WAVELET, "same") + rng.normal(0, 5, 300)
        regression = estimation.Regression.of(spikes[None], seismic[None], 20)
        mean, std = estimation.gibbs_wavelet(
            rng, regression, estimation.wavelet_smoothness(seismic)
        )
        assert std.max() < 25
        scores.append((mean - 500 * WAVELET) / std)
    assert 0.5 < np.std(scores) < 1.3


def test_scale_polarity_and_shift_are_found(earth):
    spikes = forward.reflectivity(earth)
    seismic = spikes @ forward.convolution_matrix(-40 * wavelets.rotated(WAVELET, delay=1.3), N).T
    _, scale, shift = estimation.fit_scale_and_shift(
        estimation.Regression.of(spikes, seismic, 26), WAVELET, 6
    )
    assert (scale, shift) == pytest.approx((-40, 1.3), abs=0.05)


def test_ffti_is_the_squared_correlation_of_magnitudes(earth):
    magnitudes = [np.abs(np.fft.fft2(image)).ravel() for image in (earth, earth**2)]
    assert ffti(earth, earth**2) == pytest.approx(np.corrcoef(magnitudes)[0, 1] ** 2)
