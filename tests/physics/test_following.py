"""Each term of warping, of the horizons' guide and of the confidence, on known shifts."""

from itertools import product

import numpy as np
import pytest
from scipy import ndimage

from seisdeblur.physics import warping
from seisdeblur.physics.beds import Beds, Lattice, along_horizons, follow_beds
from seisdeblur.physics.confidence import confidence, credited, likeness
from seisdeblur.physics.guides import Guide

SAMPLES = np.arange(160.0)
KNOTS = 3.5 + 8 * np.arange(20)


def rock(times, seed=0, width=1.2):
    beds = ndimage.gaussian_filter1d(np.random.default_rng(seed).normal(size=900), width)
    return ndimage.map_coordinates(beds, [300 + times])


def followed(image, factor=1, horizons=None, origin=0):
    lattice = Lattice.around((0, origin), range(1), range(len(image)))
    (beds,) = follow_beds(lambda _, columns: image[columns], [lattice], factor, horizons)
    return lattice.columns, beds.shifts[0], beds.confidence[0]


def test_knots_lie_in_the_middle_of_their_samples():
    assert [warping.n_knots(n) for n in (8, 9, 16)] == [1, 2, 2]
    np.testing.assert_allclose(warping.knot_times(20), KNOTS)
    np.testing.assert_allclose(warping.knot_means(SAMPLES, 8), KNOTS)
    values = np.sin(KNOTS)
    expected = np.interp(SAMPLES, KNOTS, values)
    np.testing.assert_allclose(warping.at_samples(values, 8), expected, atol=1e-6)


def test_interpolation_is_linear_within_each_row_and_holds_the_ends():
    values, places = np.array([[0.0, 10, 30], [5, 3, 2]]), np.array([[-1, 1.25, 7], [0.5, 2, 9]])
    assert warping.interpolated(values, places).tolist() == [[0, 15, 30], [4, 2, 2]]


def test_fine_curves_keep_thin_beds_and_are_zero_beyond_their_ends():
    curves = warping.FineCurves(np.array([0 * SAMPLES, np.cos(1.2 * SAMPLES)]))
    times = np.linspace(20, 100, 77)
    values = curves.at(curves.places(np.array(1), times))
    np.testing.assert_allclose(values, np.cos(1.2 * times), atol=0.03)
    assert not curves.at(curves.places(np.array(1), np.array([-20.0, 190]))).any()


def test_curvature_of_a_parabola_and_power_of_the_live_samples():
    np.testing.assert_array_equal(warping.curvature(SAMPLES[:6] ** 2, 2)[2:4], -8)
    assert np.isnan(warping.curvature(SAMPLES)[[0, -1]]).all()
    np.testing.assert_allclose(warping.with_unit_power(np.array([3, np.nan, -3])), [1, np.nan, -1])


@pytest.mark.parametrize("shift", [-5.3, 2.4])
@pytest.mark.parametrize("expected", [0, 1.6])
def test_shifts_are_found_to_a_fraction_of_a_sample(shift, expected):
    traces = warping.with_unit_power(np.array([[rock(SAMPLES + shift)], [rock(SAMPLES)]]))
    costs = warping.Costs(pull=0, release=0, strain=0.15, fault=1)
    shifts = warping.best_shifts(*traces, np.full((1, 20), expected), 10, costs)
    assert np.abs(shifts[0, 3:-3] - shift).max() < 0.25


@pytest.mark.parametrize(("release", "found"), [(9, 0), (0.05, 8)])
def test_the_pull_holds_a_shift_near_the_expected_one_until_it_is_released(release, found):
    traces = warping.with_unit_power(np.array([[rock(SAMPLES + 8)], [rock(SAMPLES)]]))
    shifts = warping.best_shifts(*traces, np.zeros((1, 20)), 10, warping.Costs(1, release, 0.15, 1))
    assert np.median(shifts) == pytest.approx(found, abs=0.5)


def test_the_path_is_the_cheapest_of_all():
    rng = np.random.default_rng(0)
    cost, first = rng.uniform(0, 1, (30, 4, 5)).astype("f4"), rng.integers(-3, 4, (30, 4))
    paths = np.array(list(product(range(5), repeat=4)))
    changes = np.abs(np.diff(first[:, None] + paths))
    totals = cost[:, np.arange(4), paths].sum(axis=2) + np.minimum(0.2 * changes, 0.5).sum(axis=2)
    found = warping._cheapest_path(cost, first, warping.Costs(0, 0, strain=0.2, fault=0.5))
    np.testing.assert_array_equal(found, paths[totals.argmin(axis=1)])


def test_smoothing_takes_out_a_ripple_and_keeps_a_fault():
    throw = 9.0 * (np.arange(12) > 5)
    smooth = warping.smoothed_between_faults((throw + 0.2 * (-1) ** np.arange(12))[None])
    np.testing.assert_allclose(np.delete(smooth[0] - throw, [0, 5, 6, 11]), 0, atol=0.01)
    assert smooth[0, 6] - smooth[0, 5] > 9


@pytest.mark.parametrize("references", [[40, 80, 130], [80, 40, 130]], ids=["in order", "crossed"])
def test_layers_keep_their_proportions_between_horizons_and_run_parallel_beyond(references):
    picks = np.array([[20, 100, np.nan]])
    guide = Guide.between(picks, np.array([references], float), 20)
    inside = 40 + (KNOTS - 20) / 2
    met = np.where(KNOTS < 20, KNOTS + 20, np.where(KNOTS > 100, KNOTS - 20, inside))
    np.testing.assert_allclose(KNOTS + guide.shifts[0], met)


def test_a_guide_overrules_only_what_is_far_off_and_says_less_away_from_its_horizon():
    guide = Guide.between(np.array([[3.5], [np.nan]]), np.array([[13.5], [13.5]]), 20)
    assert (guide.corrected(np.full((2, 20), 11)) == 11).all()
    corrected = guide.corrected(np.full((2, 20), 2))
    assert (corrected[0, 0], corrected[0, -1]) == (10, 2)
    assert (corrected[1] == 2).all()
    support = guide.support(np.full((2, 20), 10))
    assert support[0, 0] == pytest.approx(1)
    assert (np.diff(support[0]) < 0).all()
    assert not support[1].any()
    assert guide.support(np.zeros((2, 20))).max() < 0.01


def test_likeness_is_the_correlation_bed_against_bed():
    reference, trace = np.tile(rock(SAMPLES), (4, 1)), rock(SAMPLES + 6)
    traces = np.array([9 + 3 * trace, -trace, rock(SAMPLES, seed=1), trace])
    traces[3, 20:36] = np.nan
    alike = likeness(traces, reference, np.full((4, 20), 6.0))[:, :7]
    np.testing.assert_allclose(alike[[0, 1, 3]], np.outer([1, -1, 1], np.ones(7)), atol=0.02)
    assert np.abs(alike[2]).max() < 0.4


def test_a_bed_that_was_lost_must_be_more_alike_unless_a_horizon_bears_it_out():
    def credit(least, support):
        return credited(np.array(0.6), np.array(least), np.array(support))

    assert credit(0.9, 0) == pytest.approx(0.6)
    assert credit(-1, 0) == credit(0, 0) < credit(0.4, 0) < 0.6
    assert 0.3 < credit(0, 0) < 0.5
    assert 0.7 < credit(0, 1) == credit(0.9, 1) < 0.9


def sureness(shifts, alike=1.0, axis=1):
    """Of a line of 40 nodes, two traces apart, along either axis of the grid."""
    nodes = [np.zeros(1, int), 2 * np.arange(40)][:: 1 if axis else -1]
    grids = (np.expand_dims(np.broadcast_to(each, (40, 6)), 1 - axis) for each in (alike, shifts))
    return confidence(*grids, *nodes).squeeze()


@pytest.mark.parametrize(("alike", "low", "high"), [(0.3, 0, 0), (0.52, 0.3, 0.7), (0.8, 1, 1)])
def test_confidence_rises_with_the_likeness(alike, low, high):
    assert low - 1e-6 <= sureness(0.0, alike).mean() <= high + 1e-6


@pytest.mark.parametrize("axis", [0, 1])
def test_confidence_minds_a_fault_but_no_dip_and_comes_back_slowly_on_both_sides(axis):
    dipping = 2.5 * np.arange(40)[:, None]
    assert sureness(dipping, axis=axis).min() > 0.99
    sure = sureness(dipping + 10 * (np.arange(40) >= 20)[:, None], axis=axis)[:, 0]
    assert sure[19:21].max() < 0.01
    assert sure[[0, 5, 34, 39]].min() > 0.99
    np.testing.assert_allclose(sure, sure[::-1], atol=1e-5)
    assert np.abs(np.diff(sure)).max() < 0.25


def test_confidence_minds_a_jump_down_the_trace():
    sure = sureness(np.array([0, 0.5, 1, 14, 14.5, 15]))[0]
    assert sure[2:4].max() < 0.01
    assert sure[[0, 1, 4, 5]].min() > 0.9


def test_a_lattice_is_dense_near_its_trace_and_reaches_every_edge():
    lattice = Lattice.around((30, 5), range(10, 200), range(90))
    assert (lattice.rows[lattice.origin[0]], lattice.columns[lattice.origin[1]]) == (30, 5)
    assert (*lattice.rows[[0, -1]], *lattice.columns[[0, -1]]) == (10, 199, 0, 89)
    gaps = np.diff(lattice.rows)[lattice.origin[0] :]
    assert gaps[0] <= 5 < 15 < gaps.max()


def test_beds_are_bilinear_between_nodes_and_unsure_beyond_them():
    lattice = Lattice(np.array([0, 4, 10]), np.array([2, 12]), (0, 0))
    plane = (3.0 * lattice.rows[:, None] - lattice.columns)[..., None] + np.arange(2)
    rows, columns = np.array([[1], [7], [11], [5]]), np.array([[3], [12], [5], [1]])
    shifts, sure = Beds(lattice, plane, plane / 100).at(rows, columns)
    np.testing.assert_allclose(shifts[:2], [[0, 1], [9, 10]], atol=1e-5)
    np.testing.assert_allclose(sure, [[0, 0.01], [0.09, 0.1], [0, 0], [0, 0]], atol=1e-6)


def test_shifts_are_in_the_samples_of_a_fine_volume():
    image = np.array([rock((np.arange(320) + 0.8 * trace) / 2) for trace in range(20)])
    columns, shifts, sure = followed(image, factor=2, origin=6)
    np.testing.assert_allclose(np.median(shifts, axis=1), 0.8 * (columns - 6), atol=0.3)
    assert np.median(sure) > 0.99


def test_beds_by_horizons_alone_keep_the_nearest_pick():
    lattice = Lattice(np.zeros(1, int), np.arange(4), (0, 1))
    picks = np.array([[44.0], [50], [58], [np.nan]])
    beds = along_horizons(lattice, lambda _, columns: picks[columns], 5, factor=2)
    np.testing.assert_allclose(beds.shifts[0], np.outer([6, 0, -8, -8], np.ones(5)))
    assert not along_horizons(lattice, None, 5, 2).shifts.any()


def test_noisy_cyclic_beds_do_not_skip_a_cycle():
    """Every cycle matches alike, so only the pull to the expected shift tells them apart.

    Far from the first trace the nodes lie so far apart that this holds for the dips too.
    """
    noise = np.random.default_rng(0).normal(0, 0.15, (200, 160))
    _, shifts, _ = followed(np.sin(SAMPLES) + noise)
    assert np.abs(shifts[:, 2:-2]).max() < 1


def test_beds_beyond_foreign_rock_are_less_sure_than_the_same_beds_without_it():
    image = np.array([rock(SAMPLES)] + [rock(SAMPLES) + 1.2 * rock(SAMPLES, 1)] * 59)
    direct = followed(image)[2][-1]
    image[8:14] = np.random.default_rng(2).normal(size=(6, 160)).cumsum(axis=1)
    assert followed(image)[2][-1].mean() < direct.mean() - 0.2
