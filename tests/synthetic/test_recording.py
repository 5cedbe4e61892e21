"""Synthetic seismic has the flaws that it is meant to have, and rock the shapes."""

import numpy as np
import pytest
from scipy import fft, ndimage, signal

from seisdeblur.physics.wavelets import ricker
from seisdeblur.synthetic import blurs, draws, layers, recording, reservoirs
from seisdeblur.synthetic.bins import Bins
from seisdeblur.synthetic.survey import inverted

LINE, WAVELET = Bins((24,)), ricker(0.1, 20).astype(np.float32)
SHARP = np.tile(np.random.default_rng(0).normal(0, 0.05, 96).cumsum(), (24, 1)).astype(np.float32)
SIGNAL = ndimage.convolve1d(np.diff(SHARP, append=SHARP[:, -1:]) / 2, WAVELET, mode="constant")


def seeded(count):
    return map(np.random.default_rng, range(count))


def alike(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]


def test_a_clean_recording_holds_the_noise_that_it_states():
    shares = []
    for rng in seeded(20):
        record = recording.clean_recording(rng, LINE, SHARP, WAVELET)
        assert (record.seismic - SIGNAL).std() == pytest.approx(record.noise_std, rel=1e-3)
        shares.append(record.noise_std / SIGNAL.std())
    assert 0.05 < np.median(shares) < 0.3


def test_long_noise_lasts_for_many_traces():
    def lasting(rng, long):
        noise = recording._false_beds(rng, LINE, 128, WAVELET, long)
        envelope = np.abs(signal.hilbert(noise))  # which a dip moves less than it does a wiggle
        return np.corrcoef(envelope[12:].ravel(), envelope[:-12].ravel())[0, 1]

    short, long = (np.median([lasting(rng, each) for rng in seeded(30)]) for each in (False, True))
    assert short < 0.3 < 0.6 < long


def test_the_noise_of_a_field_recording_is_strong_and_looks_like_beds():
    figures = []
    for rng in seeded(20):
        record = recording.field_recording(rng, LINE, SHARP, WAVELET)
        noise = record.seismic - SIGNAL
        sizes = noise.std() / SIGNAL.std(), record.noise_std / noise.std()
        figures.append([*sizes, alike(noise[1:], noise[:-1]), alike(record.seismic, SIGNAL)])
    low, high = [0.4, 0.9, 0.85, 0.75], [0.9, 1.1, 0.999, 0.95]
    assert ((low < np.median(figures, axis=0)) & (np.median(figures, axis=0) < high)).all()


def test_multiples_are_later_copies_that_follow_the_beds():
    spike = np.tile(np.eye(96, dtype=np.float32)[10], (24, 1))
    for rng in seeded(5):
        multiples = recording._multiples(rng, LINE, spike)
        assert multiples.std() == pytest.approx(1)
        assert 13 <= multiples.nonzero()[1].min() <= multiples.nonzero()[1].max() <= 58


def test_wavelets_have_the_band_of_seismic_and_lose_it_with_depth():
    def centre(wavelet):
        return np.average(fft.rfftfreq(256), weights=np.abs(fft.rfft(wavelet, 256)) ** 2)

    for rng in seeded(20):
        wavelet = recording.random_wavelet(rng, 50, True, 0.3)
        assert 0.5 < wavelet.max() < 1.01
        assert (
            0.02
            < centre(wavelet[-1])
            < centre(recording.central(wavelet))
            < centre(wavelet[0])
            < 0.3
        )


@pytest.mark.parametrize("blur", [blurs._low_pass, blurs._clean_inversion, blurs._field_inversion])
def test_each_blur_keeps_the_beds_in_place_and_at_their_size_and_loses_the_thinnest(blur):
    def band(values, low, high):
        return fft.dct(values.mean(axis=0))[int(192 * low) : int(192 * high)]

    beds, thinnest, gains = band(SHARP, 0.05, 0.1), band(SHARP, 0.42, 0.5), []
    for rng in seeded(15):
        blurred = blur(rng, LINE, SHARP)
        kept = band(blurred, 0.05, 0.1), band(blurred, 0.42, 0.5), band(blurred, 0, 0.011)
        pairs = zip(kept, (beds, thinnest, band(SHARP, 0, 0.011)), strict=True)
        gains.append([after @ before / (before @ before) for after, before in pairs])
    assert np.median(gains, axis=0) == pytest.approx([0.85, 0, 1], abs=0.22)


def test_a_wrong_background_errs_by_less_than_the_rock_varies():
    background = ndimage.gaussian_filter1d(SHARP, 10)
    errors = [
        blurs._wrong_between_wells(r, LINE, SHARP, background) - background for r in seeded(21)
    ]
    assert 0.05 < np.median(np.std(errors, axis=(1, 2))) / (SHARP - background).std() < 0.7


def test_the_textbook_inversion_has_the_noise_and_the_band_asked_for():
    made = inverted(np.random.default_rng(0), 5000 * np.exp(SHARP), 50, 0.3, interval_ms=2)
    clean = ndimage.convolve1d(
        np.diff(SHARP, append=SHARP[:, -1:]) / 2, made.wavelet, mode="constant"
    )
    assert (made.seismic - clean).std() == pytest.approx(0.3 * clean.std(), rel=0.05)
    spectrum = np.abs(fft.rfft(made.wavelet, 500))  # in steps of 1 Hz
    assert spectrum[[20, 42, 60]] / spectrum.max() == pytest.approx([1, 0.53, 0], abs=0.05)


def test_draws_have_their_distributions():
    rng = np.random.default_rng(0)
    assert np.median([draws.log_uniform(rng, 1, 100) for _ in range(999)]) == pytest.approx(10, 0.2)
    assert np.mean([draws.chance(rng, 0.2) for _ in range(999)]) == pytest.approx(0.2, abs=0.04)
    series = draws.fractal(rng, 200, 512, 2)
    assert series.std() == pytest.approx(1)
    power = (fft.dct(series) ** 2).mean(axis=0)
    assert power[200:250].mean() / power[400:500].mean() == pytest.approx(3.8, abs=0.4)


@pytest.mark.parametrize(
    "curves",
    [lambda rng: draws.curves(rng, 20, 30, 5), lambda rng: Bins((30,)).curves(rng, 20, 5)],
)
def test_random_curves_have_unit_variance_and_their_length(curves):
    values = np.concatenate([curves(rng) for rng in seeded(100)])
    assert values.var() == pytest.approx(1, abs=0.06)
    assert alike(values[:, 5:], values[:, :-5]) == pytest.approx(np.exp(-0.5), abs=0.05)


def test_turning_keeps_distances_on_oblong_bins():
    along, across = Bins((3, 5), row_spacing=2).turned(np.arctan2(3, 4))
    assert (along[-1], across[-1]) == pytest.approx((2.8, 0.4))  # of the corner at x 2 and y 2


def test_a_field_on_oblong_bins_is_round_in_distance():
    fields = (
        Bins((24, 48), 2).field(np.random.default_rng(0), 60, (4, 4), 0, 50).reshape(-1, 24, 48)
    )
    down, across = (np.mean(fields * np.roll(fields, *lag)) for lag in ((2, 1), (4, 2)))
    assert down == pytest.approx(across, abs=0.05)


@pytest.mark.parametrize(("averaged", "expected"), [(True, [1, 4, 5, 3.5]), (False, [1, 5, 5, 5])])
def test_a_sample_is_the_mean_of_its_beds_or_the_one_at_its_centre(averaged, expected):
    tops, values = np.array([[-3], [1.25], [3.75]]), np.array([[1.0], [5], [-1]])
    assert layers._render(tops, values, 4, averaged)[0].tolist() == expected
    below = layers._below(np.array([1.25]), 3, averaged)[0]
    assert below.tolist() == [0, 0.75 if averaged else 1, 1]


def test_a_fold_passes_from_the_shift_at_its_top_to_that_at_its_base():
    fold = layers._Fold(np.array([[2.0], [10.0]]), 100)
    assert fold.draped(np.array([[-9], [25], [120]])).ravel().tolist() == [-7, 29, 130]


def test_a_fault_moves_one_side_by_one_throw():
    depths = np.tile(np.arange(96.0), (24, 1))
    throws = [np.unique((layers._fault(r, LINE, depths) - depths)[:, 24:-24]) for r in seeded(9)]
    assert all(np.count_nonzero(each) <= 1 for each in throws)
    assert np.median([len(each) for each in throws]) == 2


def test_a_body_fills_the_cells_above_and_below_its_level():
    rock = np.zeros((8, 2), np.float32)
    reservoirs._paint(rock, 4, np.array([2, 0]), np.array([1, 3]), 7)
    assert rock.T.tolist() == [[0, 0, 7, 7, 7, 0, 0, 0], [0, 0, 0, 0, 7, 7, 7, 0]]


def test_earths_have_the_level_and_the_contrasts_of_rock():
    earths = np.log([layers.layered_earth(rng, 16, 64) for rng in seeded(30)])
    np.testing.assert_allclose(earths.mean(axis=(1, 2)), np.log(6000), atol=1e-3)
    assert np.abs(earths - np.log(6000)).max() < 1.2
    assert 0.02 < np.median(np.diff(earths).std(axis=(1, 2))) < 0.15
