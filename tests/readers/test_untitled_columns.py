"""What the numbers alone say of the columns of a horizon."""

from pathlib import Path

import numpy as np
import pytest

from seisdeblur.readers.horizons.untitled import are_axes, is_a_count, untitled_readings

ROW, COLUMN = np.indices((5, 6), float).reshape(2, -1)
EAST, NORTH = 20 * COLUMN - 15 * ROW, 15 * COLUMN + 20 * ROW
RANDOM = np.random.default_rng(0).random((2, 30))
COLUMNS = {
    "il": 100 + ROW,
    "xl": 200 + 2 * COLUMN,
    "x": 500_000 + EAST,
    "y": 6_000_000 + NORTH,
    "local_x": 10.5 + EAST / 4,
    "local_y": 20.5 + NORTH / 4,
    "whole_x": 3000 + EAST,
    "whole_y": 7000 + NORTH,
    "z": 700 + 50 * RANDOM[0],
    "amp": RANDOM[1],
    "n": np.arange(30.0),
    "filtered": (1 + 3 * RANDOM[0]).astype(int).cumsum(),
    "trace": 5001 + np.arange(30.0),
}


@pytest.mark.parametrize(
    ("names", "lines", "points", "candidates"),
    [
        ("il xl z", "il", "il", "z"),
        ("il xl z amp", "il", "il", "z amp"),
        ("n il xl z", "il", "il", "z"),
        ("filtered il xl z", "il", "il", "z"),
        ("trace x y z", "x", "x", "z"),
        ("z x y", None, "x", "z"),
        ("il xl x y z amp", "il", "x", "z amp"),
        ("n il xl x y z", "il", "x", "z"),
        ("il xl trace x y z", "il", "x", "trace z"),
        ("il xl z x y", "il", "il", "z x y"),
        ("il xl local_x local_y z", "il", "local_x", "z"),
        ("il xl whole_x whole_y z", "il", "whole_x", "z"),
        ("x y z amp n", "x", "x", "z amp n"),
    ],
)
def test_positions_come_first_and_any_later_column_may_be_z(names, lines, points, candidates):
    names = names.split()
    readings = untitled_readings(Path("h.txt"), np.column_stack([COLUMNS[n] for n in names]))
    assert [names[each.column - 1] for each in readings] == candidates.split()
    for frame, name in (("lines", lines), ("map", points)):
        found = readings[-1].positions.get(frame)
        assert found is None if name is None else (found[:, 0] == COLUMNS[name]).all()


@pytest.mark.parametrize("points", [("x", "y"), ("local_x", "local_y"), ("whole_x", "whole_y")])
def test_line_numbers_after_x_and_y_are_positions_except_where_they_are_read_as_z(points):
    values = np.column_stack([COLUMNS[name] for name in (*points, "il", "xl", "z")])
    readings = untitled_readings(Path("h.txt"), values)
    assert [set(each.positions) for each in readings] == [{"map"}, {"map"}, {"map", "lines"}]
    np.testing.assert_array_equal(readings[-1].positions["lines"], values[:, 2:4])


@pytest.mark.parametrize(
    ("column", "counts"),
    [
        ([7.3, 2.1], True),
        (COLUMNS["xl"], True),
        ((100 + np.arange(30) / 3).round(2), True),
        (np.r_[np.full(29, 7.5), 8.5], True),
        (COLUMNS["filtered"], True),
        (-COLUMNS["filtered"], True),
        (np.r_[np.nan, COLUMNS["filtered"], np.inf], True),
        (COLUMNS["filtered"] + 0.5, False),
        (COLUMNS["il"], False),  # it stands still as often as a gentle horizon in whole ms
        (COLUMNS["z"].round(), False),
        (1.2 + 0.004 * RANDOM[0], False),  # seconds, whose steps are all small
    ],
)
def test_a_count_steps_evenly_or_never_turns(column, counts):
    assert is_a_count(np.array(column)) is counts


def test_line_numbers_lie_on_a_plane_in_any_order_and_rounded_times_do_not():
    order = RANDOM[0].argsort()
    places = (np.c_[COLUMNS["x"], COLUMNS["y"]] + RANDOM.T).round()[order]
    assert is_a_count(COLUMNS["il"][order], places)
    assert not is_a_count((700 + 1.37 * ROW + 2.71 * COLUMN).round()[order], places)
    places[3] = np.nan
    assert not is_a_count(COLUMNS["il"][order], places)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (ROW, 2 * COLUMN, True),
        (-COLUMN, ROW, True),
        (ROW, ROW + 5 * COLUMN, False),
        (ROW, COLUMN + 0.5, False),
        (ROW, 0 * ROW, False),
    ],
)
def test_inlines_and_crosslines_are_whole_and_at_right_angles(first, second, expected):
    assert are_axes(np.c_[first, second], np.c_[COLUMNS["x"], COLUMNS["y"]]) is expected
