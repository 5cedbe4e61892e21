"""Figures at wells, and where wells lie in a survey, worked out by hand."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import rms, write_segy
from scipy import ndimage

from seisdeblur.io.formats import open_volume
from seisdeblur.io.masked import Masked
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.io.piece import Piece
from seisdeblur.io.views.refined import Refined
from seisdeblur.io.volume import ReadOptions
from seisdeblur.physics.beds import Beds, Lattice
from seisdeblur.wells import left_out
from seisdeblur.wells.companions import trace_spacing
from seisdeblur.wells.comparison import compare_with_log, logs_in_units
from seisdeblur.wells.crossing import Crossing
from seisdeblur.wells.guides import Guides
from seisdeblur.wells.layout import Layout
from seisdeblur.wells.left_out import Curves, Errors, UsedWell, WellUse
from seisdeblur.wells.structure import Structure
from seisdeblur.wells.well import Well

TIMES = 4.0 * np.arange(160)
DETAIL = ndimage.gaussian_filter1d(np.random.default_rng(0).normal(size=160), 1)
LOG = 6e6 + 1e6 * DETAIL


def crossing(trace, kind="absolute", log=LOG):
    np.save("in.npy", trace)
    volume, cells = open_volume(Path("in.npy"), ReadOptions(interval=4)), np.zeros(160, int)
    well = Well("A", TIMES, log, cells, cells, [], [])
    return Crossing.of(well, Masked(volume, kind), Piece.of(volume))


@pytest.mark.parametrize(
    ("unit", "factor", "said"),
    [
        (1, 1, "kg/m²/s"),
        (1e3, 1, "(m/s)(g/cm³)"),
        (304.8, 1, "(ft/s)(g/cm³)"),
        (1e6, 1, "(km/s)"),
        (30, 1.2, "not one of impedance"),
    ],
)
def test_a_log_is_put_in_the_volumes_unit_and_keeps_its_own_level(unit, factor, said):
    met = crossing(1.2 * LOG / unit)
    figures, track = compare_with_log(met, met.values, None, 1)
    np.testing.assert_allclose(track.log, factor * LOG / unit, rtol=1e-5)
    assert said in figures.assumed[-1]


def test_the_figures_of_a_late_volume():
    before, after = np.roll(LOG, 7), np.roll(LOG, 7) + 2e5 * DETAIL[::-1]
    figures, _ = compare_with_log(crossing(before), after, np.full(160, 4e5), 1)
    assert (figures.samples, figures.best_shift) == (160, 28)
    assert figures.correlation_before_shifted == pytest.approx(1)
    assert figures.correlation_after_shifted == pytest.approx(
        np.corrcoef(LOG[:-7], after[7:])[0, 1]
    )
    assert figures.correlation_after == pytest.approx(np.corrcoef(LOG, after)[0, 1])
    assert figures.rmse_after == pytest.approx(rms(after - LOG))
    assert figures.coverage == np.mean(np.abs(after - LOG) <= 1.645 * 4e5)


def test_relative_impedance_is_compared_with_the_log_less_its_trend():
    met = crossing(5 * DETAIL, "relative", LOG + 4e3 * TIMES)
    figures, track = compare_with_log(met, met.values, None, 1)
    assert figures.correlation_before > 0.9
    assert track.log.std() == pytest.approx(5 * DETAIL.std())


def test_a_log_is_scaled_to_relative_impedance_by_the_band_that_they_share():
    thin = 0.5 * (-1) ** np.arange(160)
    (scaled,) = logs_in_units([crossing(5 * DETAIL, "relative", LOG + 1e6 * thin)], 1)
    assert scaled @ thin / (thin @ thin) == pytest.approx(5, rel=0.08)


def test_a_well_needs_twelve_samples_of_the_piece():
    met = crossing(LOG)
    for count in (11, 12):
        piece = replace(met.piece, samples=range(20, 20 + count))
        part = Crossing.of(met.well, met.source, piece)
        assert part.is_usable == (count == 12)
        assert part.curve(np.arange(count)[None])[20:23].tolist() == [0, 1, 2]


def test_a_moved_well_takes_its_traces_along():
    well = replace(crossing(LOG).well, columns=np.arange(160))
    moved = well.moved(TIMES, np.array([100, 500]), np.array([8, 16]))
    assert moved.positions[[0, 75, 150]].tolist() == [8, 312, 616]
    assert moved.columns[[2, 78, 154]].tolist() == [0, 75, 150]


def test_left_out_errors_by_hand():
    log = np.array([[0, 0, np.nan], [np.nan] * 3])
    results = (np.tile(each, (2, 1)) for each in ([8, 8, 0], [4, -4, 0], [3, 3, 0], [1, 7, 0]))
    curves = Curves(log, *results, np.full((2, 3), 0.7))
    gain = pytest.approx(20 * np.log10(4 / 5))
    assert Errors.of(curves, 0) == Errors(2, 8, 4, 5, gain, 0.5)
    assert Errors.of(curves, 1) is None
    gained = left_out.gain_of_calibration(curves, np.array([True, True]))
    assert gained == pytest.approx(20 * np.log10(4 / 3))
    assert left_out.gain_of_calibration(curves, np.array([False, True])) is None


def test_wells_are_pooled_by_their_samples():
    wells = [UsedWell("A", Errors(30, 1, 2, 1, 0, 1.0)), UsedWell("B", Errors(10, 5, 6, 3, 0, 0.2))]
    pooled = left_out.pooled([*wells, UsedWell("C", None)])
    expected = (40, 7**0.5, 12**0.5, 3**0.5, 10 * np.log10(4), 0.8)
    assert tuple(vars(pooled).values()) == pytest.approx(expected)
    figures = WellUse(pooled, wells).figures
    assert "2.65 in the input, 3.46 without wells, and 1.73 with" in figures
    assert "+6.02 dB" in figures


@pytest.mark.parametrize(
    ("built", "said"),
    [([False, False], "is a blind test"), ([False, None], "not known"), ([None, True], "But 1 of")],
)
def test_a_test_is_blind_only_if_no_well_is_known_or_suspected_to_have_built_the_input(built, said):
    used = [UsedWell("A", None, in_inversion=each) for each in built]
    assert said in WellUse(used=used, independent=left_out.independence(built)).caveat


@pytest.fixture
def oblong():
    """Rows 50 m apart and columns 25 m, at 2 ms from 100 ms on."""

    def headers(row, column):
        return {181: 500_000 + 25 * column, 185: 6_000_000 + 50 * row}

    path = write_segy("in.sgy", np.ones((12, 14, 32)), start=100, interval=2000, headers=headers)
    return open_volume(path, ReadOptions())


def test_distances_count_in_the_lesser_bin(oblong):
    assert trace_spacing(oblong) == pytest.approx([2, 1])
    layout = Layout.of(oblong, [np.tile(cell, 32) for cell in ([[5], [4]], [[2], [9]])], 1)
    structure = Structure.measure(layout, lambda rows, _: np.tile(DETAIL[:32], (len(rows), 1)))
    near = structure.near_traces(np.array([2]), np.array([4]))
    assert near.wells.ravel().tolist() == [1, 0]
    np.testing.assert_allclose(near.offsets[:, :, 0, 0].T, [[0, 5], [6, 0]], atol=1e-4)


def test_a_well_crosses_a_piece_if_its_path_does(oblong):
    layout = Layout.of(oblong, [np.array([np.full(32, 5), 2 + np.arange(32) // 8])], 1)
    for columns, crosses in (
        (range(2), False),
        (range(3), True),
        (range(5, 9), True),
        (range(6, 9), False),
    ):
        assert layout.crossing(Piece(range(12), columns, range(32)))[0] == crosses
    assert not layout.crossing(Piece(range(5), range(14), range(32)))[0]


def test_the_offset_to_a_deviated_well_is_to_where_it_meets_the_bed():
    path, ones = np.array([[np.zeros(6, int), 10 * np.arange(6)]]), np.ones((1, 2, 6))
    beds = Beds(Lattice(np.zeros(1, int), np.array([0, 99]), (0, 0)), 16 * ones, ones)
    structure = Structure(path, np.array([[0, 30]]), [beds], np.ones(2), 8, np.eye(1, dtype=bool))
    near = structure.near_traces(np.array([0]), np.array([5]))
    assert near.offsets[1, 0, 0].tolist() == [15, 25, 35, 45, 45, 45]


def test_shifts_lead_to_a_deviated_wells_own_times(oblong):
    """Beds rise by half a sample a column, and the well moves a column in 16 samples."""
    volume = crossing(np.tile(LOG, (20, 1))).source.volume
    layout = Layout.of(volume, [np.array([np.zeros(160, int), 4 + np.arange(160) // 16])], 1)

    def read(_, columns):
        return ndimage.map_coordinates(DETAIL, [np.arange(160) + columns[:, None] / 2], mode="wrap")

    shifts = Structure.measure(layout, read).near_traces(np.array([0]), np.array([0])).shifts
    np.testing.assert_allclose(shifts[0, 0, 3:-3], -layout.paths[0, 1, 3:-3] / 2, atol=0.6)


def test_guides_count_samples_from_the_start_of_the_trace(oblong):
    picks = [f"{100 + r} {200 + 2 * c} {110 + r}" for r, c in np.ndindex(4, 14)]
    Path("h.txt").write_text("\n".join(["inline crossline twt", *picks]))
    guides = Guides([Path("h.txt")], oblong)
    np.testing.assert_array_equal(guides(np.array([3, 11]), np.array([1, 1])), [[6.5], [np.nan]])
    assert [len(guides.unpicked_at("A", np.tile([[r], [1]], 32))) for r in (3, 11)] == [0, 1]


def test_a_deviated_well_counts_its_cells_within_the_piece(oblong):
    rows, columns = np.full(32, 5), 6 + np.arange(32) // 16
    well = Well("A", oblong.axis.positions, np.ones(32), rows, columns, [], [])
    met = Crossing.of(well, Masked(oblong, "absolute"), Piece(range(3, 9), range(4, 14), range(32)))
    assert met.cells.tolist() == [22, 23]
    np.testing.assert_array_equal(met.curve(np.repeat([[1], [2]], 32, axis=1)), columns - 5)


def test_the_nearest_well_never_fades_however_far_all_are():
    middles = np.array([[0, 100 + step] for step in range(7)])
    ones = np.ones((1, 2, 3))
    beds = [Beds(Lattice(np.zeros(1, int), np.array([0, 199]), (0, 0)), 0 * ones, ones)] * 7
    paths = np.repeat(middles[..., None], 3, axis=2)
    structure = Structure(paths, middles, beds, np.ones(2), 8, np.eye(7, dtype=bool))
    fade = structure.near_traces(np.array([0]), np.array([0])).fade.ravel()
    assert fade[0] == fade[1] == 1 > fade[4] > fade[5] > 0


def test_guides_count_the_samples_of_a_refined_array():
    Path("h.txt").write_text("inline crossline z\n0 0 5.5\n0 1 5.5\n1 0 5.5\n1 1 5.5")
    guides = Guides([Path("h.txt")], Refined(ArrayVolume("z", np.ones((2, 2, 20))), "absolute", 2))
    assert guides(np.array([1]), np.array([1])).tolist() == [[11]]
