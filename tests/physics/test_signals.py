"""Filters, spectra, resampling and the fitting of wavelets, against their formulas."""

import numpy as np
import pytest
from scipy import fft, ndimage, signal

from seisdeblur.physics import estimation, filters, inversion, resampling, spectra, wavelets
from seisdeblur.physics.forward import convolution_matrix
from seisdeblur.physics.rock import gardner_density, gardner_velocity
from seisdeblur.physics.statistics import correlation, rmse

NOISE = np.random.default_rng(0).normal(size=(200, 256))
FREQUENCIES = fft.rfftfreq(512)


def test_smoothing_is_gaussian_along_the_axis_asked_for():
    for axis in (0, 1):
        expected = ndimage.gaussian_filter1d(NOISE, 3, axis)
        np.testing.assert_allclose(filters.smoothed(NOISE, 3, axis), expected, atol=1e-3)


@pytest.mark.parametrize(("frequency", "gain"), [(0.1, 1), (0.15, 0.5), (0.2, 0)])
def test_the_hamming_filter_halves_its_cutoff(frequency, gain):
    wave = np.cos(2 * np.pi * frequency * np.arange(300))
    passed = filters.hamming_lowpass(5 + wave, 0.15)
    np.testing.assert_allclose(passed[60:-60], 5 + gain * wave[60:-60], atol=0.01)
    np.testing.assert_allclose(filters.hamming_lowpass(np.full(30, 5.0), 0.15), 5)


def test_a_local_mean_weighs_only_live_samples():
    trace, index = NOISE[0, :40].copy(), np.arange(40)
    trace[10:15] = np.nan
    weights = np.exp(-((index[:, None] - index) ** 2) / 18) * ~np.isnan(trace)
    expected = weights @ np.nan_to_num(trace) / weights.sum(axis=1) + 0 * trace
    np.testing.assert_allclose(filters.local_mean(trace, 3), expected, atol=1e-3)


@pytest.mark.parametrize("factor", [2, 4])
def test_coarsening_and_refining_keep_a_wave_in_its_place(factor):
    wave = np.cos(np.arange(41 * factor - 1) * 0.3 / factor)
    coarse = resampling.coarsened(wave, factor)
    assert np.isnan(coarse[-1])
    fine = resampling.refined(coarse[:-1], factor, 39 * factor)
    np.testing.assert_allclose(fine[20:-20], wave[20 : 39 * factor - 20], atol=0.01)
    assert resampling.refined(np.eye(9)[4], factor, 9 * factor, reach=1).min() >= -1e-9


def test_gardner_correlation_and_error():
    assert gardner_density(np.array(4096.0)) == pytest.approx(2480)
    assert gardner_velocity(np.array(2480 * 4096.0)) == pytest.approx(4096)
    first, second = NOISE[0] + 5, NOISE[0] + NOISE[1] - 9
    assert correlation(first, second) == pytest.approx(np.corrcoef(first, second)[0, 1])
    assert correlation(first, np.ones(256)) == 0
    assert rmse(np.array([1, 8]), np.array([2, 1])) == 5


def test_the_taper_rises_from_the_top_and_to_both_sides_of_a_null():
    taper = spectra.edge_taper(np.arange(14) == 8, 3)
    expected = [0.25, 0.75, 1, 1, 1, 1, 0.75, 0.25, 0, 0.25, 0.75, 1, 1, 1]
    np.testing.assert_allclose(taper, expected, atol=1e-6)


def test_white_steps_have_their_variance_as_power_whatever_is_null():
    traces = (3 * NOISE).cumsum(axis=1)
    traces[::2, :100] = traces[1::4] = np.nan
    assert spectra.reflectivity_power(traces)[1] == pytest.approx(9, rel=0.3)


def test_an_empty_band_gets_no_power_from_the_ends_or_from_nulls():
    traces = np.tile(np.cos(0.2 * np.pi * np.arange(256)), (2, 1))
    traces[1, :103] = np.nan
    frequencies, power = spectra.reflectivity_power(traces)
    assert frequencies[power.argmax()] == pytest.approx(0.1, abs=0.003)
    assert power[frequencies > 0.2].max() < 1e-6 * power.max()


def test_the_signal_ends_where_it_falls_by_20_db_however_much_white_noise_lies_beyond():
    power = 10 ** -(2 * (FREQUENCIES / 0.1) ** 2)
    assert spectra.band_edge(FREQUENCIES, power, 20) == pytest.approx(0.1, abs=0.003)
    noisy = power + 0.01 * (2 - 2 * np.cos(2 * np.pi * FREQUENCIES))
    assert spectra.band_edge(FREQUENCIES, noisy, 20) == 0.5
    assert spectra.signal_edge(FREQUENCIES, noisy) == pytest.approx(0.095, abs=0.006)


def test_rotation_and_delay_have_their_signs():
    ricker = wavelets.ricker(0.08, 60)
    turned = (signal.hilbert(ricker) * np.exp(0.7j)).real
    np.testing.assert_allclose(wavelets.rotated(ricker, 0.7), turned, atol=1e-3)
    np.testing.assert_allclose(wavelets.rotated(ricker, delay=3), np.roll(ricker, 3), atol=1e-6)
    assert wavelets.ormsby(np.array([0.02, 0.04, 0.2, 0.3]), 30)[30] == pytest.approx(1)


def test_a_regression_gives_the_figures_of_the_modelled_trace():
    wavelet, spikes = np.array([0.2, -1, 3, 0.5, 0.1]), NOISE[:2].copy()
    modelled = np.array([np.convolve(each, wavelet, "same") for each in spikes])
    seismic = modelled + NOISE[2:4]
    seismic[0, 30:60] = np.nan
    whole, live = estimation.Regression.of(spikes, seismic, 2), ~np.isnan(seismic)
    data, model = seismic[live], modelled[live]
    assert whole.count == live.sum()
    assert whole.misfit(wavelet) == pytest.approx(
        np.linalg.norm(data - model) / np.hypot.reduce(data)
    )
    cosine = data @ model / np.linalg.norm(data) / np.linalg.norm(model)
    assert whole.correlation(-7 * wavelet) == pytest.approx(-cosine)
    first = whole - estimation.Regression.of(spikes[1:], seismic[1:], 2)
    assert first.residual(wavelet) == pytest.approx(np.nansum((seismic - modelled)[0] ** 2))


def test_seismic_beside_the_end_of_a_log_is_not_fitted():
    spikes = np.where(np.arange(256) < 100, NOISE[:1], np.nan)
    assert 80 < estimation.Regression.of(spikes, NOISE[1:2], 12).count < 100


def test_a_wavelet_that_was_fitted_to_damped_rock_is_weakened_only_at_the_edges_of_its_band():
    true = wavelets.ricker(0.12, 24)
    spectrum = np.abs(fft.rfft(true, 256))
    kept = spectrum**2 / (spectrum**2 + 0.03 * spectrum.max() ** 2)
    damped = fft.irfft(fft.rfft(NOISE) * kept)
    seismic = fft.irfft(fft.rfft(NOISE) * spectrum) + 0.02 * NOISE[::-1]
    fitted = np.roll(fft.irfft(spectrum / np.maximum(kept, 0.05)), 24)[:49]
    mended = estimation.without_damping(fitted, damped, seismic, np.hanning(256))
    assert np.linalg.norm(mended - true) < 0.5 * np.linalg.norm(fitted - true)
    peak = spectrum.argmax()
    assert np.abs(fft.rfft(mended, 256))[peak] == pytest.approx(spectrum[peak], rel=0.08)


def test_where_the_seismic_is_mostly_noise_a_wavelet_keeps_only_the_signals_share():
    """Spikes have exactly white spectra, so the rock follows its law and only noise counts."""
    wavelet, spike = wavelets.ricker(0.08, 100), np.eye(201)[100]
    spectrum = np.abs(fft.rfft(wavelet, 512))
    power = (spectrum / spectrum.max()) ** 2
    seismic = np.array([wavelet / spectrum.max(), 0.5 * spike])
    mended = estimation.without_damping(wavelet, np.array([spike, spike]), seismic, np.ones(201))
    kept = power + (1 - power) * np.sqrt(power / (power + 0.5**2))
    np.testing.assert_allclose(
        np.abs(fft.rfft(mended, 512)), kept * spectrum, atol=0.01 * spectrum.max()
    )


def test_coloured_noise_and_a_gaussian_prior_enter_the_posterior():
    lags = np.abs(np.subtract.outer(np.arange(30), np.arange(30)))
    prior = inversion.prior_covariance(30, 0.2, 3, power=2)
    np.testing.assert_allclose(prior, 0.04 * np.exp(-(lags**2) / 9), atol=1e-9)
    forward, colour = NOISE[:30, :30], 0.6**lags
    expected = prior @ forward.T @ np.linalg.inv(forward @ prior @ forward.T + 0.25 * colour)
    np.testing.assert_allclose(
        inversion.Bayesian(forward, prior, 0.5, colour).gain(), expected, atol=1e-9
    )


def test_spikes_shrink_by_the_threshold():
    data = np.array([[0.0, 3, -0.5, -2, 0]])
    spikes = inversion.sparse_spike(2 * np.eye(5), data, 1.2, 50)
    np.testing.assert_allclose(spikes, [[0, 1.2, 0, -0.7, 0]], atol=1e-6)


def test_recursion_takes_the_background_below_the_crossover_and_the_seismic_above():
    slow, fast = (np.cos(np.pi * k * (np.arange(200) + 0.5) / 200) for k in (2, 60))
    spikes = np.diff(fast - slow, append=0) / 2
    result = inversion.recursive(spikes, 8 + slow - fast, 0.03)
    np.testing.assert_allclose(result, 8 + slow + fast, atol=0.01)


def test_a_wavelet_that_changes_with_depth_belongs_to_its_reflection():
    taps = np.arange(1.0, 5)[:, None] * [1, 10, 100]
    assert convolution_matrix(taps, 4)[:, 2].tolist() == [0, 3, 30, 300]
