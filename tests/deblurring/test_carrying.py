"""The parts of `--use-wells`, each on curves whose answer is known. No network runs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage, signal

from seisdeblur.deblurring.conditioning.calibration import Evidence
from seisdeblur.deblurring.conditioning.logs import PlacedLog, from_array, objection
from seisdeblur.deblurring.conditioning.residuals import Brought, LogResiduals
from seisdeblur.deblurring.conditioning.trials import AlongWells, LeftOut, Trials, _sharing_fits
from seisdeblur.deblurring.conditioning.trust import Test as WellTest
from seisdeblur.deblurring.conditioning.trust import refuted, trusts_from
from seisdeblur.io.masked import Masked
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.physics.beds import Beds, Lattice
from seisdeblur.wells.layout import Layout
from seisdeblur.wells.left_out import Trust
from seisdeblur.wells.structure import Near, Structure

N = 240
MIDDLE = slice(40, -40)


def beds(seed, count=1, width=1.0):
    """(count, N), of unit size and with no trend."""
    noise = np.random.default_rng(seed).normal(size=(count, N))
    band = ndimage.gaussian_filter1d(noise, width) - ndimage.gaussian_filter1d(noise, 3 * width)
    return band / band.std()


def share(values, of):
    values, of = (np.ravel(each[..., MIDDLE]) for each in (values, of))
    return values @ of / (of @ of)


def brought(positions, broad=0.0, detail=0.0, contrast=0.0, unlike=0.0, errors=0.0, sure=1.0):
    """Wells along a line, as seen from a trace at 0."""
    count, places = len(positions), np.append(positions, 0.0)
    apart = np.abs(places[:, None] - places)[..., None, None] * np.ones(N // 8)
    curves = (np.ones((count, 1, N)) * each for each in (broad, detail, contrast))
    errors = np.reshape(errors, (-1, 1, 1)) * np.ones((count, 1, N // 8))
    return Brought(*curves, apart, unlike * (apart > 0), errors, np.full((1, N // 8), sure))


@pytest.mark.parametrize(("band", "unlike"), [("broad", 0), ("detail", 0.5)])
def test_weights_are_those_of_simple_kriging_with_a_nugget(band, unlike):
    seen = brought([10, -30], unlike=0.5, errors=[0, 1], sure=0.8)
    weights, explained = seen.weights(band, reach=50, nugget=0.2)
    between, to_trace = np.exp(-0.8 - unlike), 0.8 * np.exp(-np.array([0.2, 0.6]) - unlike)
    expected = np.linalg.solve([[1 / 0.8, between], [between, 2 / 0.8]], to_trace)
    np.testing.assert_allclose(weights[:, 0, 100], expected, rtol=1e-5)
    np.testing.assert_allclose(explained, expected @ to_trace, rtol=1e-5)


def residuals_of(residual, result=None):
    result = np.zeros_like(residual) if result is None else result
    return LogResiduals(result + residual, result, result, np.ones(len(residual), bool), 1, 8)


@pytest.mark.parametrize(("residual", "explained"), [(np.ones((1, N)), 0.9), (beds(0), 0.5)])
def test_each_band_is_carried_by_its_own_trust_and_shrinks_the_error_by_its_share(
    residual, explained
):
    trusts = {"broad": Trust(1e9, 0.1), "detail": Trust(1e9, 0.5, pull=0.25)}
    seen = brought([1], broad=1, detail=10, contrast=100)
    correction, factor = residuals_of(residual).carried(seen, trusts)
    np.testing.assert_allclose(correction, 0.9 * 1 + 0.5 * (10 + 0.25 * 100), rtol=1e-5)
    np.testing.assert_allclose(factor, np.sqrt(1 - explained), atol=0.01)


def near(count, shift=0, fade=1.0, sure=1.0):
    ones = np.ones((count, 1, N // 8), np.float32)
    offsets = np.array([3 * ones, 4 * ones]) * np.arange(1, count + 1)[:, None, None]
    fade, sure = (np.reshape(each, (-1, 1, 1)) * ones for each in (fade, sure))
    return Near(np.arange(count)[:, None, None], fade, shift * ones, offsets, sure)


def bring(residuals, wells, trace):
    return residuals.bring(wells, trace, trace, slice(0, N // 8))


def test_curves_are_brought_bed_against_bed():
    result, detail = beds(0), beds(1)
    residuals, same = residuals_of(2 + detail, result), np.roll(result, -5)
    seen = bring(residuals, near(1, shift=5), same)
    np.testing.assert_allclose(seen.broad[..., MIDDLE], 2, atol=0.05)
    assert share(seen.detail, np.roll(detail, -5)) == pytest.approx(1, abs=0.02)
    assert np.abs(seen.contrast[..., MIDDLE]).max() < 0.02
    np.testing.assert_allclose(seen.distances[0, 1], 5)
    for factor, unlikeness in ((1, 0), (-1, 2), (2, 0.2)):
        seen = bring(residuals, near(1, shift=5), 7 + factor * same)
        np.testing.assert_allclose(seen.unlikeness[0, 1, 0, 6:-6], unlikeness, atol=0.01)
        assert share(seen.contrast, same) == pytest.approx(1 - factor, abs=0.02)


def test_a_well_that_misfits_far_more_than_the_others_counts_for_less():
    residuals = residuals_of(beds(0) * np.array([[1], [1.2], [1], [10]]))
    errors = bring(residuals, near(4), beds(1)).errors[:, 0, 10]
    assert errors[:3].max() < 0.01
    assert 20 < errors[3] < 100


def test_the_surest_well_sets_the_confidence_and_the_others_gain_error():
    residual = np.tile(beds(0), (3, 1))
    residual[0, 120:] = np.nan
    seen = bring(residuals_of(residual), near(3, fade=[1, 0.5, 1], sure=[0.8, 0.8, 0.2]), beds(1))
    np.testing.assert_allclose(seen.confidence[0, [5, 25]], [0.8, 0.4], atol=1e-4)
    np.testing.assert_allclose(seen.errors[:, 0, 5], [0, 1, 3], atol=1e-3)
    assert seen.errors[0, 0, 25] > 1e4
    assert not seen.contrast[0, 0, 130:].any()


def trusts_for(wanted, distance=5, weight=1.0):
    """Of a well whose neighbour brings a residual and a contrast."""
    seen = brought([distance], broad=beds(0), detail=beds(0), contrast=beds(1))
    wanted = (wanted + 0.3 * beds(2))[0]
    return trusts_from([WellTest(seen, {"broad": wanted, "detail": wanted}, weight)])


@pytest.mark.parametrize("pull", [0, 0.35, 1])
def test_the_pull_is_found_from_the_wells(pull):
    found = trusts_for(beds(0) + pull * beds(1))["detail"]
    assert found.pull == pytest.approx(pull, abs=0.12)
    assert found.nugget < 0.2


@pytest.mark.parametrize("band", ["broad", "detail"])
def test_trust_follows_how_well_wells_predict_each_other(band):
    unproven = trusts_for(beds(0), weight=0)[band]
    assert 0.2 < unproven.nugget < 0.5
    assert 30 < unproven.reach < 300
    alike, opposed = (trusts_for(sign * beds(0), 100, weight=5)[band] for sign in (1, -1))
    assert alike.nugget < unproven.nugget < opposed.nugget
    assert alike.reach > unproven.reach > opposed.reach


def test_without_evidence_most_of_the_log_itself_is_carried_and_of_a_lone_well_less():
    unproven, alone = trusts_for(beds(0), weight=0)["detail"], trusts_from([])["detail"]
    assert 0.2 < alone.pull < 0.5 < unproven.pull < 0.9
    assert alone.nugget == 0.5
    weak = refuted({"broad": Trust(9, 0.1), "detail": Trust(9, 0.99)})
    assert 0.75 < weak["broad"].nugget < weak["detail"].nugget == 0.99


@pytest.mark.parametrize("factor", [1, 2])
@pytest.mark.parametrize(("degrees", "scale"), [(20, 1), (0, 1.3), (-15, 0.8)])
def test_the_filter_finds_a_rotation_and_a_scale(degrees, scale, factor):
    inputs = beds(0, 12 * factor, factor)
    logs = scale * (signal.hilbert(inputs) * np.exp(1j * np.radians(degrees))).real
    found = Evidence.of(logs, inputs, inputs, factor).fitted(np.ones(len(logs)))
    assert share(found.correction(inputs, inputs), logs - inputs) == pytest.approx(0.88, abs=0.12)
    phase, gain = found.phase_and_scale(inputs)
    assert (phase, gain) == (pytest.approx(degrees, abs=4), pytest.approx(scale, abs=0.05))


def test_the_filter_finds_the_strength_and_holds_a_loud_bed_back():
    inputs, change = beds(0, 6), beds(1, 6)
    found = Evidence.of(inputs + 0.5 * change, inputs, inputs + change, 1).fitted(np.ones(6))
    correction = found.correction(inputs, inputs + change)
    assert share(correction, change) == pytest.approx(-0.45, abs=0.05)
    halved = found.halved().correction(inputs, inputs + change)
    np.testing.assert_allclose(halved, correction / 2, atol=1e-5)
    assert np.abs(found.correction(inputs, inputs + 100 * change)).max() == pytest.approx(1.5, 0.05)


def test_the_filter_ignores_late_wells_and_wells_that_do_not_count():
    inputs = beds(0, 4, 2)
    logs = ndimage.shift(inputs, (0, 0.4), mode="nearest")
    logs[3] = 2 * inputs[3]
    found = Evidence.of(logs, inputs, inputs, 1).fitted(np.array([1, 1, 1, 0]))
    assert share(found.correction(inputs, inputs)[:3], (logs - inputs)[:3]) < 0.75
    assert found.phase_and_scale(inputs)[1] == pytest.approx(1, abs=0.05)


def trials_of(logs, columns=(0, 60, 120), std=1.0, may_narrow=True, scored=True):
    """Wells in flat beds."""
    inputs, volume = np.tile(beds(0), (len(columns), 1)), ArrayVolume("z", np.ones((121, N)))
    layout = Layout.of(volume, [np.tile([[0], [column]], N) for column in columns], 1)
    lattice, ones = Lattice(np.zeros(1, int), np.array([0, 120]), (0, 0)), np.ones((1, 2, N // 8))
    each = [Beds(lattice, 0 * ones, ones)] * len(columns)
    flat = Structure(layout.paths, layout.middles, each, layout.spacing, 8, layout.companions)
    shape = inputs.shape
    curves = AlongWells(
        logs * np.ones(shape), inputs, inputs, np.full(shape, std), np.broadcast_to(scored, shape)
    )
    return Trials(curves, flat, np.ones(len(columns), bool), 1, may_narrow)


@pytest.mark.parametrize(
    ("calibration", "carried", "is_halved", "is_refuted"),
    [(0.5, 0.2, False, False), (0.9, -0.5, False, True), (-0.5, 0.2, True, False)],
)
def test_each_step_is_cut_back_only_if_it_did_harm_itself(
    calibration, carried, is_halved, is_refuted
):
    trials, wanted = trials_of(1.3 * beds(0)), np.tile(0.3 * beds(0), (3, 1))
    plain = trials.fit(np.ones(3, bool))
    final = trials.final(LeftOut(calibration * wanted, carried * wanted, np.ones((3, N))))
    np.testing.assert_allclose(final.filter.weights, plain.filter.weights / (1 + is_halved))
    assert (final.trusts["detail"].nugget > plain.trusts["detail"].nugget) == is_refuted
    gained = share(final.residuals.calibrated - beds(0), wanted)
    assert gained == pytest.approx(0.93 / (1 + is_halved), abs=0.07)


def test_one_place_gives_half_of_the_calibration_however_many_sidetracks_it_has():
    def gained(*columns):
        fit = trials_of(1.3 * beds(0) + 0.5 * beds(1), columns).fit(np.ones(len(columns), bool))
        return share(fit.residuals.calibrated[:1] - beds(0), 0.3 * beds(0))

    assert gained(0) == pytest.approx(gained(0, 1, 2), abs=0.005)
    assert gained(0) == pytest.approx(gained(0, 60) / 2, rel=0.15)


@pytest.mark.parametrize(
    ("std", "may_narrow", "low", "high"),
    [(0.5, False, 1.7, 2.3), (1.5, True, 0.6, 0.8), (1.5, False, 1, 1), (0.01, True, 3, 6)],
)
def test_the_band_is_scaled_to_the_errors_at_the_wells(std, may_narrow, low, high):
    logs = beds(0) + np.random.default_rng(1).normal(size=(3, N))
    fit = trials_of(logs, std=std, may_narrow=may_narrow).fit(np.ones(3, bool))
    assert low <= fit.std_scale <= high


def test_a_few_samples_say_little_of_the_band():
    logs = beds(0) + np.random.default_rng(1).normal(size=(3, N))
    fit = trials_of(logs, std=0.3, scored=np.arange(N) // 6 == 20).fit(np.ones(3, bool))
    assert 1.1 < fit.std_scale < 1.8


def test_a_left_out_well_gets_the_calibration_the_logs_and_the_band_of_the_others():
    trials = trials_of(1.3 * beds(0) + beds(1, width=0.5), std=0.01)
    outcome, others = trials.left_out(np.arange(3) == 1), trials.fit(np.arange(3) != 1)
    assert np.isnan(outcome.carried[[0, 2]]).all()
    assert share(outcome.calibration[1], beds(0)) == pytest.approx(0.25, abs=0.12)
    assert 0.6 < share(outcome.carried[1], beds(1, width=0.5)) < 1
    assert 0.1 < outcome.std_factor[1].mean() / others.std_scale < 0.8


@pytest.mark.parametrize(
    ("values", "factor", "said"),
    [
        (np.roll(beds(0), -1), 1, None),
        (np.roll(beds(0), -4), 1, "moved 4 samples down"),
        (np.roll(beds(0, width=2), 20), 2, "moved 20 samples up"),
        (beds(1), 1, "does not match"),
        (np.where(np.arange(N) // 14 == 5, beds(5), np.nan), 1, None),
        (np.where(np.arange(N) < 11, beds(0), np.nan), 1, "fewer than 12"),
    ],
)
def test_a_log_is_objected_to_only_on_clear_evidence(values, factor, said):
    log = PlacedLog("A", 9 + values[0], np.zeros((2, N), int))
    reason = objection(log, 9 + beds(0, width=factor)[0], factor)
    assert said in reason if said else reason is None
    assert "not tied" in objection(replace(log, tied=False), 9 + beds(0)[0], factor)


@pytest.mark.parametrize(("column", "top", "count"), [(8, 21, 1), (40, 21, 2), (8, 35, 2)])
def test_pieces_of_log_are_one_well_only_if_they_continue_each_other(column, top, count):
    logs = np.full((50, 60), np.nan)
    logs[5, :20] = logs[column, top:] = 1
    impedance = Masked(ArrayVolume("z", np.ones((50, 60))), "absolute")
    wells = from_array(ArrayVolume("logs", logs), impedance)
    assert len(wells) == count
    assert wells[-1].traces(impedance.volume)[[-1, top]].tolist() == [column, column]


@pytest.mark.parametrize("factor", [1, 4])
def test_the_broad_band_is_that_of_twenty_coarse_samples(factor):
    wave = np.cos(np.arange(N * factor) / 20 / factor)[None]
    residuals = LogResiduals(wave, 0 * wave, 0 * wave, np.ones(1, bool), factor, 8 * factor)
    middle = slice(80 * factor, -80 * factor)
    expected = np.exp(-0.5) * wave[:, middle]
    np.testing.assert_allclose(residuals.bands["broad"][:, middle], expected, atol=1e-3)


def test_wells_that_share_a_fit_leave_some_well_to_fit():
    """Wells 0 and 10 would share one, but between them they are companions of all."""
    barred = np.eye(12, dtype=bool)
    barred[0, :6] = barred[10, 6:] = True
    groups = _sharing_fits(list(range(12)), barred)
    assert sorted(np.concatenate(groups)) == list(range(12))
    assert not any(barred[group].any(axis=0).all() for group in groups)
