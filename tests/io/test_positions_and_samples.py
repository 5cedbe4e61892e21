"""Places, units, nulls and resampling, on numbers that can be checked by hand."""

from pathlib import Path

import numpy as np
import pytest
from helpers import write_segy

from seisdeblur import SeisdeblurError
from seisdeblur.io import nulls
from seisdeblur.io.formats import open_volume
from seisdeblur.io.masked import Masked
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.io.outputs import output_warnings
from seisdeblur.io.piece import Piece
from seisdeblur.io.placement import Placement
from seisdeblur.io.units import conversion, metres_per_unit
from seisdeblur.io.views.aligned import Aligned, open_aligned
from seisdeblur.io.views.matching import match_traces
from seisdeblur.io.views.refined import Refined
from seisdeblur.io.views.relabelled import Relabelled
from seisdeblur.io.views.resampling import resampled
from seisdeblur.io.volume import Grid, ReadOptions

CELLS = np.array(list(np.ndindex(4, 5)))


@pytest.mark.parametrize("signs", [(1, 1), (-1, 1), (1, -1)])
def test_degrees_minutes_and_seconds_keep_their_hemisphere(signs):
    def headers(row, column):
        x, y = np.multiply(signs, (43_15_30_00 + 100 * column, 22_45_09_00 + 100 * row)).tolist()
        return {71: -100, 89: 4, 181: x, 185: y}

    volume = open_volume(write_segy("in.sgy", np.ones((3, 4, 8)), headers=headers), ReadOptions())
    expected = np.multiply(signs, (43.258333333, 22.7525))
    np.testing.assert_allclose(volume.coordinates(np.array([0]))[0], expected, rtol=1e-9)


def test_units_of_the_map():
    assert conversion("ft", "m") == 0.3048
    assert conversion("degrees", "arc seconds") == pytest.approx(3600)
    assert metres_per_unit("ft", 5e6).tolist() == [0.3048, 0.3048]
    np.testing.assert_allclose(
        metres_per_unit("arc seconds", -60 * 3600), [15.5, 30.948], atol=1e-3
    )


def test_a_turned_grid_in_feet_there_and_back():
    steps = np.array([[-60, 80], [40, 30]])
    placement = Placement(CELLS, 1e6 + CELLS @ steps, "ft")
    np.testing.assert_allclose(placement.bin_size, [30.48, 15.24])
    np.testing.assert_allclose(placement.points_at(np.array([10, -1])), [1e6 - 640, 1e6 + 770])
    np.testing.assert_allclose(placement.cells_at(1e6 + np.array([-10, 55])), [0.5, 0.5])


@pytest.mark.parametrize(
    ("steps", "stray", "is_regular"),
    [
        ([[0, 25], [25, 0]], 10, True),
        ([[0, 25], [25, 0]], 60, False),
        ([[25, 1], [25, 0]], 0, False),
        ([[0, 0.01], [25, 0]], 0, False),
    ],
)
def test_coordinates_are_regular_if_they_span_bins_and_none_strays(steps, stray, is_regular):
    points = 1e6 + CELLS @ np.array(steps, float)
    points[7, 0] += stray
    assert Placement(CELLS, points, "m").is_regular() == is_regular


def test_which_values_are_null():
    values = np.array([np.nan, -np.inf, -1e30, -999.25, 7, 7.01, -999, 1e20, 0])
    assert nulls.flagged(values, 7).tolist() == [True] * 5 + [False] * 4
    np.testing.assert_array_equal(nulls.flags_only(values, 7), [*values[:5], 0, 0, 0, 0])
    assert (nulls.is_absolute(99, 1), nulls.is_absolute(95, 5)) == (True, False)


@pytest.mark.parametrize(
    ("kind", "null"),
    [("absolute", "xx.xxx.xx"), ("relative", "xx.....xx"), ("unit", ".x.....x.")],
)
def test_each_kind_of_values_has_its_own_nulls(kind, null):
    volume = ArrayVolume("z", np.array([0, np.nan, 1, 0, -2, 0, 3, -50, 0]))
    assert "".join(np.where(Masked(volume, kind, 10).read(np.array([0]))[1][0], "x", ".")) == null


def test_only_a_gap_with_data_on_both_sides_has_samples_beside_it():
    null = np.array([1, 0, 0, 0, 1, 1, 0, 0, 1], bool)
    assert np.flatnonzero(nulls.beside_gaps(null)).tolist() == [3, 6]


def test_resampling_follows_a_wave_and_ends_half_a_sample_beyond_it():
    wave, nowhere = np.cos(0.9 * np.arange(60))[None], np.zeros((1, 60), bool)
    (values,), places = resampled(wave, nowhere, -0.9, 0.6, 103), -0.9 + 0.6 * np.arange(103)
    np.testing.assert_allclose(values[15:-15], np.cos(0.9 * places[15:-15]), atol=0.005)
    assert np.flatnonzero(np.isnan(values)).tolist() == [0, 101, 102]


def test_a_null_leaves_no_ringing_in_the_samples_around_it():
    trace = np.where(np.arange(20) // 2 == 5, -999.25, 7)[None]
    (values,) = resampled(trace, trace < 0, 0.5, 1, 19)
    np.testing.assert_allclose(values, np.where(np.isin(np.arange(19), [9, 10, 11]), -999.25, 7))


def test_line_numbers_find_their_traces():
    grid = Grid(np.arange(6).reshape(2, 3), np.array([10, 20]), np.array([9, 6, 3]), True)
    assert grid.find(np.array([20, 10, 15, 20]), np.array([9, 3, 3, 12])).tolist() == [3, 2, -1, -1]
    assert [grid.locate(*place) for place in ((16, 4), (21, 9), (10, 2))] == [
        (1, 2),
        (-1, 0),
        (0, -1),
    ]


def test_a_piece_holds_both_of_its_limits_in_either_order():
    write_segy("in.sgy", np.ones((4, 5, 10)), start=100)
    piece = Piece.of(open_volume(Path("in.sgy"), ReadOptions()), (102, 101), (201, 206), (108, 121))
    assert piece == Piece(range(1, 3), range(1, 4), range(2, 6))
    assert piece.refined(2).samples == range(4, 11)
    assert piece.cells(range(2, 3), range(2, 4)).tolist() == [[4, 5]]


def on_the_map(path, shape, first=0, inline=100, **options):
    """Bins of 25 units. Each trace holds its column on the map."""

    def headers(row, column):
        return {189: inline + row, 181: 500_000 + 25 * (first + column), 185: 6_000_000 + 25 * row}

    values = (first + np.arange(shape[1]) + 1)[:, None] * np.ones((*shape, 8))
    return open_volume(write_segy(path, values, headers=headers), ReadOptions(**options))


def test_a_line_in_feet_finds_its_traces_in_a_cube_by_coordinates():
    cube = on_the_map("cube.sgy", (3, 20), coordinate_unit="ft")
    line = on_the_map("line.sgy", (1, 6), first=9, inline=900, coordinate_unit="ft")
    assert match_traces(cube, line)[0].tolist() == [list(range(9, 15))]
    with pytest.raises(SeisdeblurError, match="coordinates do not overlap"):
        match_traces(cube, on_the_map("far.sgy", (3, 6), first=900, inline=900))


@pytest.mark.parametrize(
    ("shape", "cause"), [((3, 5, 8), "cannot match them"), ((3, 4, 9), "cannot match the samples")]
)
def test_an_array_of_another_shape_is_no_second_volume_and_takes_no_headers(shape, cause):
    cube, array = on_the_map("cube.sgy", (3, 4)), ArrayVolume("a", np.ones(shape))
    with pytest.raises(SeisdeblurError, match=cause):
        Aligned(array, cube, [])
    for other in (array, ArrayVolume("a", np.ones((11, 8)))):
        with pytest.raises(SeisdeblurError, match="in the same shape"):
            Relabelled(other, cube)
    with pytest.raises(SeisdeblurError, match="lends the headers"):
        Relabelled(cube, cube)


def test_a_second_file_that_its_own_headers_cannot_open_is_read_like_the_input():
    values = np.arange(1, 97).reshape(3, 4, 8)
    for name in ("a.sgy", "b.sgy"):
        raw = bytearray(write_segy(name, values).read_bytes())
        raw[3224:3226] = (3).to_bytes(2)  # two-byte integers
        Path(name).write_bytes(raw)
    reading = ReadOptions(sample_format=5)
    second = open_aligned(Path("b.sgy"), reading, open_volume(Path("a.sgy"), reading))
    np.testing.assert_array_equal(second.read(second.grid.traces), values)


def test_what_a_volume_cannot_be_is_refused():
    np.save("in.npy", np.ones((2, 3)))
    with pytest.raises(SeisdeblurError, match="has no axis 2"):
        open_volume(Path("in.npy"), ReadOptions(vertical_axis=2))
    with pytest.raises(SeisdeblurError, match="past the limit"):
        ArrayVolume("a", np.ones(100_001))
    with pytest.raises(SeisdeblurError, match="Refine less"):
        Refined(ArrayVolume("a", np.ones(30_000)), "absolute", 4)
    write_segy("in.sgy", np.ones((3, 4, 8)), list(np.ndindex(3, 4))[1:])
    with pytest.raises(SeisdeblurError, match="its own place"):
        open_volume(Path("in.sgy"), ReadOptions(header_bytes=(9, 13)))
    with pytest.raises(SeisdeblurError, match="no traces in that piece"):
        Piece.of(open_volume(Path("in.sgy"), ReadOptions()), (100, 100), (200, 200))


@pytest.mark.parametrize(("interval", "count"), [(0.125, 0), (1 / 3, 1)])
def test_an_interval_that_segy_rounds_is_named(interval, count):
    np.save("in.npy", np.ones((2, 3)))
    array = open_volume(Path("in.npy"), ReadOptions(interval=interval))
    assert len(output_warnings(Path("out.sgy"), array)) == count
