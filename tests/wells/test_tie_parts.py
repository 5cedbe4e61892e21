"""The steps of a tie, each on a trace whose shift, stretch and wavelet are known."""

import numpy as np
import pytest
from scipy import ndimage

from seisdeblur.physics.wavelets import ricker
from seisdeblur.wells.tying import search
from seisdeblur.wells.tying.decoys import chance_level
from seisdeblur.wells.tying.excerpt import Excerpt
from seisdeblur.wells.tying.tie import likeliest_phase, phase_std
from seisdeblur.wells.tying.warp import Warper
from seisdeblur.wells.tying.wavelet import samples_per_observation, synthetic, zero_phase_wavelet

TIMES = 4.0 * np.arange(250)
LOG = 0.05 * np.random.default_rng(0).normal(size=250).cumsum()
RICKER = ricker(0.11, 25)


def recorded(log=LOG, moves=0.0):
    """Each interface lies halfway between two samples, and is moved down by `moves` ms."""
    square = (np.pi * 0.0275 * (TIMES[:, None] - (TIMES + 2 + moves)[:-1])) ** 2
    return ((1 - 2 * square) * np.exp(-square)) @ np.diff(log) / 2


def excerpt(trace, window=slice(50, 200), log=LOG):
    return Excerpt.of(np.exp(log), trace[None], np.zeros(250, int), 4, window)


def test_an_excerpt_is_what_log_and_seismic_share_less_its_ends():
    trace = recorded() + 7
    trace[100:110] = np.nan
    part = excerpt(trace)
    assert (part.samples[0], part.samples[-1], part.duration) == (50, 199, 560)
    assert TIMES[part.samples[part.compared][[0, -1]]].tolist() == [220, 776]
    assert not part.spikes[50:60].any()
    assert part.seismic.sum() == pytest.approx(0, abs=1e-9)
    assert part.is_too_far(np.array([[0, 61], [-63, 0]])).tolist() == [False, True]
    later = part.lagged()[10:40, part.reach + 8]
    np.testing.assert_allclose(later, part.seismic[12:42], atol=1e-9)


def test_a_short_or_flat_excerpt_is_not_tried():
    assert excerpt(recorded(), slice(50, 75))
    assert excerpt(recorded(), slice(50, 74)) is None
    assert excerpt(np.ones(250)) is None
    assert excerpt(recorded(), log=np.ones(250)) is None


def test_the_synthetic_puts_the_wavelet_on_the_interface():
    np.testing.assert_allclose(
        synthetic(np.diff(LOG, append=LOG[-1]) / 2, RICKER), recorded(), atol=1e-4
    )


def test_the_wavelet_is_freed_of_the_colour_of_the_rock_and_of_white_noise():
    rng = np.random.default_rng(1)
    logs = np.diff(rng.normal(0, 0.05, (20, 251)).cumsum(axis=1))  # blue reflectivity
    traces = [recorded(log) + 0.3 * recorded(log).std() * rng.normal(size=250) for log in logs]
    found = zero_phase_wavelet(
        [excerpt(t, slice(None), log) for t, log in zip(traces, logs, strict=True)]
    )
    assert np.abs(found - RICKER).max() < 0.1
    assert found.sum() == pytest.approx(0, abs=1e-9)


def test_samples_count_as_one_observation_by_bartletts_sum():
    assert samples_per_observation(np.array([0.0, 3, 0])) == 1
    assert samples_per_observation(np.array([2.0, 2])) == 1.5


def warped(moves, may_stretch=True, price=1e-4):
    part = excerpt(recorded(moves=moves))
    warper, modelled = Warper(part, may_stretch), recorded()[None, 50:200]
    found = warper.moves(modelled, np.array([price]))
    return (
        found[0],
        warper.correlations(modelled, found)[0],
        warper.scores(modelled, np.array([price]))[0],
    )


def test_a_stretch_is_followed_unless_it_is_forbidden_or_too_dear():
    moves = 10 + 0.02 * (TIMES - 500)
    found, correlation, _ = warped(moves)
    np.testing.assert_allclose(found[10:-10], moves[60:190], atol=1)
    assert correlation > 0.98
    assert np.ptp(warped(moves, may_stretch=False)[0]) == np.ptp(warped(moves, price=1)[0]) == 0


def test_a_far_shift_costs_its_prior():
    assert warped(0, price=0.1)[2] == pytest.approx(1, abs=0.01)
    assert warped(30, price=0.1)[2] == pytest.approx(1 - 0.1 / 2, abs=0.01)


def test_chance_is_the_third_best_decoy():
    assert chance_level(np.array([0.3, 0.9, 0.1, 0.5, 0.7, 0.2])) == 0.5


def test_the_spread_of_a_phase_goes_round_the_circle():
    apart = (np.arange(-180, 180) - 170 + 180) % 360 - 180
    evidence = 900 - (apart / 12) ** 2 / 2
    assert (likeliest_phase(evidence), phase_std(evidence)) == pytest.approx((170, 12), abs=0.01)


def test_a_decoy_has_the_same_say_in_the_phase_as_the_log(monkeypatch):
    """These decoys are the log turned over, with a little noise. Alone, they fit at 180 degrees."""
    turned = np.random.default_rng(1).normal(0, 0.006, 150) - np.diff(LOG)[50:200] / 2
    monkeypatch.setattr(search, "decoys", lambda *given: np.tile(turned, (min(given[-1], 3), 1)))
    alone = search.search([excerpt(recorded())], [False])
    assert abs(alone.phase) < 5
    expected = -np.corrcoef(synthetic(turned, RICKER)[5:-5], recorded()[55:195])[0, 1]
    assert alone.matches[0].chance == pytest.approx(expected, abs=0.02)
    assert search.search([excerpt(recorded())] * 3, [False] * 3).matches[0].chance < 0.9


def test_the_log_is_not_among_its_own_decoys(monkeypatch):
    """Two decoys are the log itself, so with it the third best would fit perfectly too."""
    spikes = np.diff(LOG)[50:200] / 2
    made = np.stack([spikes, spikes, spikes[::-1]])
    monkeypatch.setattr(search, "decoys", lambda *given: made[: given[-1]])
    assert search.search([excerpt(recorded())], [False]).matches[0].chance < 0.7


def test_a_decoy_that_fits_only_too_far_away_sets_no_level(monkeypatch):
    far = np.diff(LOG)[72:222] / 2  # 88 ms below
    monkeypatch.setattr(search, "decoys", lambda *given: np.tile(far, (min(given[-1], 3), 1)))
    assert search.search([excerpt(recorded())], [False]).matches[0].chance == 0


def test_a_good_long_fit_is_stronger_evidence_than_a_noisy_or_a_short_one(monkeypatch):
    monkeypatch.setattr(search, "N_DECOYS", 3)
    noise = ndimage.gaussian_filter1d(np.random.default_rng(1).normal(0, 0.05, 250), 1)
    parts = [excerpt(recorded()), excerpt(recorded() + noise), excerpt(recorded(), slice(50, 125))]
    good, noisy, short = (m.evidence.max() for m in search.search(parts, [False] * 3).matches)
    assert noisy < 0.7 * good
    assert short == pytest.approx(good * 65 / 140, rel=0.1)
    observations = 140 / samples_per_observation(RICKER)
    assert good == pytest.approx(-observations / 2 * np.log(1 - 0.95**2), rel=0.2)


def test_each_sample_of_a_deviated_well_meets_its_own_trace():
    traces, passed = np.array([recorded(), -3 * recorded()]), 1 * (np.arange(250) >= 120)
    part = Excerpt.of(np.exp(LOG), traces, passed, 4, slice(50, 200))
    met = traces[passed[55:195], np.arange(57, 197)] - traces[passed[50:200], part.samples].mean()
    np.testing.assert_allclose(part.lagged()[5:-5, part.reach + 8], met, atol=1e-9)
