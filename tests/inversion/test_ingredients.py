"""The background, the calibration and the delay of an inversion, on wells whose rock is known."""

from pathlib import Path

import numpy as np
import pytest
from drilled_line import TIMES, rock, seismic_of
from helpers import rms
from scipy import ndimage, signal

from seisdeblur import SeisdeblurError
from seisdeblur.inversion import amplitudes
from seisdeblur.inversion.background import FromWells, bridged, smoothed_log
from seisdeblur.inversion.calibration import AtWells, from_seismic
from seisdeblur.inversion.operation import Assumptions, Inverter
from seisdeblur.inversion.timing import clear_delay
from seisdeblur.io.formats import open_volume
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import ReadOptions
from seisdeblur.physics.wavelets import ricker
from seisdeblur.wells.crossing import Crossing
from seisdeblur.wells.well import Well

RICKER = ricker(0.1, 15)


def opened(seismic, interval=4):
    np.save("seismic.npy", seismic)
    return Masked(open_volume(Path("seismic.npy"), ReadOptions(interval=interval)), "relative")


def well(log, trace=0, late=0):
    cells = np.zeros(len(log), int)
    return Well("A", 4.0 * np.arange(len(log)) + late, np.exp(log), cells, cells + trace, [], [])


def crossing(source, *arguments, **keywords):
    return Crossing.of(well(*arguments, **keywords), source, Piece.of(source.volume))


def at_well(log, seismic, wavelet=None, noise=None, late=0, samples=None):
    wells = [well(log, late=late)]
    return AtWells(opened(seismic), wells, samples or range(len(log)), wavelet, noise)


@pytest.mark.parametrize("length", [1.2, 3])
def test_the_prior_has_the_size_and_the_length_of_the_logs_detail(length):
    memory = np.exp(-1 / length)
    log = signal.lfilter([0.05], [1, -memory], np.random.default_rng(0).normal(size=2000))
    detail = log - ndimage.gaussian_filter1d(log, 10)
    seismic = np.convolve(np.diff(log, append=0) / 2, RICKER, "same")
    assumed = at_well(15 + log, seismic, RICKER).calibration().assumed
    assert assumed.prior_std == pytest.approx(detail.std(), rel=0.02)
    next_sample = np.corrcoef(detail[1:], detail[:-1])[0, 1]
    assert np.exp(-1 / assumed.prior_length) == pytest.approx(next_sample, abs=0.01)


@pytest.mark.parametrize(
    ("noise", "told", "share", "is_poor"),
    [
        (0.5, None, 0.447, False),
        (0.5, 0.2, 0.2, False),
        (0, None, 0.05, False),
        (3, None, 0.95, True),
    ],
)
def test_the_noise_is_the_misfit_at_the_wells_unless_it_is_given(noise, told, share, is_poor):
    seismic = seismic_of(rock(2), noise=noise)
    found = at_well(rock(2), seismic, RICKER, told).calibration()
    assert found.assumed.noise_std == pytest.approx(share * rms(seismic), rel=0.12)
    assert ("explain little" in "".join(found.warnings)) == is_poor


@pytest.mark.parametrize(("late", "polarity", "said"), [(8, 1, "later"), (-12, -1, "earlier")])
def test_a_given_wavelet_finds_the_delay_and_the_polarity(late, polarity, said):
    found = at_well(rock(2), seismic_of(rock(2), polarity), RICKER, late=late).calibration()
    assert (found.delay, found.polarity) == (pytest.approx(late, abs=0.5), polarity)
    assert f"that much {said}" in found.warnings[0]


def test_a_window_keeps_bad_log_out_of_the_calibration_and_must_leave_enough():
    log, seismic = np.where(TIMES < 400, rock(2), 3 * rock(1)), seismic_of(rock(2))
    found = at_well(log, seismic, RICKER, samples=range(60)).calibration()
    assert found.well_misfit < 0.25
    assert found.assumed.prior_std < 0.1
    with pytest.raises(SeisdeblurError, match="too few"):
        at_well(log, seismic, RICKER, samples=range(30)).calibration()


@pytest.mark.parametrize(("noise", "share"), [(None, 0.2), (0.5, 0.5)])
def test_without_wells_the_prior_is_as_wide_as_the_seismic_needs(noise, share):
    white = np.random.default_rng(0).normal(size=(100, 400))
    earth = signal.lfilter([0.07 * np.sqrt(1 - np.exp(-1))], [1, -np.exp(-0.5)], white)
    seismic = ndimage.convolve1d(np.diff(earth) / 2, RICKER)
    found = from_seismic(opened(seismic), RICKER, noise)
    assert (found.assumed.prior_std, found.warnings) == (pytest.approx(0.07, rel=0.03), [])
    assert found.assumed.noise_std == pytest.approx(share * rms(seismic), rel=1e-3)


def test_a_strong_reflection_is_data_and_a_spike_or_an_undeclared_null_is_not():
    seismic = np.tile(np.sin(np.arange(1.0, 51)), (20, 1))
    seismic[:, 9], seismic[3, 20], seismic[4, 30] = -9000, 8, 100
    null = amplitudes.without_wild_samples(opened(seismic).volume).read(np.arange(20))[1]
    np.testing.assert_array_equal(null, np.abs(seismic) > 10)


@pytest.mark.parametrize(
    ("seed", "late", "noise", "expected"),
    [(2, 28, 0.1, 28), (2, -40, 0.1, -40), (2, 0, 0.1, 0), (1, 28, 0.1, 0), (2, 28, 2, 0)],
)
def test_only_a_clear_delay_is_taken(seed, late, noise, expected):
    source = opened(seismic_of(rock(2), polarity=-1, noise=noise))
    found = clear_delay([crossing(source, rock(seed), late=late)], slice(None), RICKER)
    assert found == pytest.approx(expected, abs=2)


def test_logs_stay_where_they_fit_nearly_as_well_as_anywhere():
    source = opened(seismic_of(rock(2)))
    assert clear_delay([crossing(source, rock(2))], slice(None), RICKER) == 0


def test_gaps_are_bridged_from_above():
    values = np.array([[np.nan, 2, np.nan, 5, np.nan], [np.nan] * 5])
    assert bridged(values).tolist() == [[2, 2, 2, 5, 5], [0] * 5]


@pytest.mark.parametrize("interval", [2, 4])
def test_a_log_is_smoothed_over_40_ms_and_keeps_its_last_value(interval):
    log = np.where(np.arange(300) < 280, np.arange(300) >= 140, np.nan)
    expected = ndimage.gaussian_filter1d(1.0 * (np.arange(300) >= 140), 40 / interval)
    volume = opened(np.ones(300), interval).volume
    np.testing.assert_allclose(smoothed_log(log, volume), expected, atol=1e-6)


def background_of(levels, n_traces):
    """Along a line of flat beds, from wells of one impedance each, given as trace: level."""
    source = opened(np.tile(seismic_of(rock(2))[:48], (n_traces, 1)))
    wells = [crossing(source, np.full(48, level), trace) for trace, level in levels.items()]
    return FromWells(wells)(np.zeros(n_traces, int), np.arange(n_traces))[:, 24]


def test_wells_weigh_by_inverse_squared_distance():
    weights = 1 / ((np.arange(30)[:, None] - [4, 20]) ** 2 + 0.25)
    expected = weights @ [15, 16] / weights.sum(axis=1)
    np.testing.assert_allclose(background_of({4: 15.0, 20: 16.0}, 30), expected, atol=1e-3)


def test_the_background_has_no_seam_where_one_well_gives_way_to_another():
    """At trace 45, the last well takes the place of the first among the nearest six."""
    levels = dict.fromkeys([0, 10, 20, 30, 60, 75], 15.0) | {90: 25.0}
    assert np.abs(np.diff(background_of(levels, 91)[40:50])).max() < 0.09


@pytest.mark.parametrize("method", ["bayesian", "sparse-spike", "recursive"])
def test_every_method_restores_the_size_of_a_bed_in_any_unit_on_its_background(method):
    bed = 0.2 * ((np.arange(120) >= 58) & (np.arange(120) < 62))
    seismic = 900 * np.convolve(np.diff(bed, append=0) / 2, RICKER, "same")[None]
    inverter = Inverter(Assumptions(900 * RICKER, 0.9, 0.1, 2), method, 120)
    result = inverter(seismic.astype(np.float32), np.full((1, 120), 8, np.float32))[0] - 8
    assert result[58:62].mean() == pytest.approx(0.17, abs=0.035)
    assert np.abs(result[np.r_[:40, 80:120]]).max() < 0.02
