"""Outputs under borrowed headers, and outputs of a window."""

from pathlib import Path

import numpy as np
import pytest
import segyio
from helpers import DEPTH, read_json, read_segy, write_las, write_segy

pytestmark = pytest.mark.usefixtures("no_figures")


def times(path):
    with segyio.open(path, ignore_geometry=True) as file:
        return file.samples


def test_a_deviated_well_ties_under_like_as_in_the_template(cube, truth, cli):
    def headers(row, column):
        return {181: 500_000 + 25 * column, 185: 6_000_000 + 25 * row}

    np.save("in.npy", cube[:3, :16])
    write_segy("in.sgy", cube[:3, :16], headers=headers)
    write_las(0.7 * truth[1, 2])
    np.savetxt("checkshot.txt", np.c_[DEPTH + 100, DEPTH][::20], header="MD TWT", comments="")
    np.savetxt("path.txt", [[0, 30, 90], [600, 30, 90]], header="MD INC AZI", comments="")
    with Path("wells.csv").open("w") as table:
        table.write("las,checkshot,deviation,inline,crossline\n")
        table.write("w.las,checkshot.txt,path.txt,101,204\n")
    cli("apply", "in.sgy", "a.sgy", "--wells", "wells.csv")
    cli("apply", "in.npy", "b.sgy", "--wells", "wells.csv", "--like", "in.sgy")
    assert read_json("b.metrics.json")["wells"] == read_json("a.metrics.json")["wells"]


def test_like_keeps_dead_traces_out(cube, cli):
    values = cube[:3, :8, :48]
    values[1, 4] *= 3
    np.save("in.npy", values)
    cells = list(np.ndindex(8, 3))
    write_segy(
        "in.sgy",
        values,
        [cell[::-1] for cell in cells],
        headers=lambda *cell: {29: 2 if cell == (1, 4) else 1},
    )
    cli("apply", "in.sgy", "a.sgy")
    cli("apply", "in.npy", "b.sgy", "--like", "in.sgy")
    np.testing.assert_array_equal(read_segy("b.sgy"), read_segy("a.sgy"))


@pytest.mark.parametrize(("n_rows", "vertical"), [(3, 0), (3, 1), (1, 0)])
def test_like_returns_an_array_with_its_own_axes(n_rows, vertical, cube, cli):
    values = cube[:n_rows, :5, :32]
    array = np.moveaxis(values.squeeze(), -1, vertical)
    np.save("in.npy", array)
    options = ["--like", write_segy("in.sgy", values), "--vertical-axis", vertical]
    cli("apply", "in.npy", "out.npy", "--strength", 0, *options)
    np.testing.assert_array_equal(np.load("out.npy"), array)


@pytest.mark.parametrize(
    ("order", "said"),
    [
        (lambda row, column: (row, column), ""),
        (lambda row, column: (3 - row, column), "The inline numbers fall"),
        (lambda row, column: (row, 3 - column), "The crossline numbers fall"),
        (lambda row, column: (column, row), "sorted by crossline"),
    ],
)
def test_like_takes_rising_lines_and_warns_of_any_other_order(order, said, cube, cli):
    values = cube[:4, :4, :48]
    np.save("in.npy", values)
    write_segy("in.sgy", values, [order(*cell) for cell in np.ndindex(4, 4)])
    warnings = cli("apply", "in.npy", "out.sgy", "--like", "in.sgy", "--strength", 0).err
    np.testing.assert_array_equal(read_segy("out.sgy"), values)
    assert said in warnings if said else "in.sgy" not in warnings


@pytest.mark.parametrize(("interval", "top"), [(2.5, 12.5), (0.25, 1.25)])
def test_a_window_of_an_array_may_start_on_a_fraction(interval, top, cube, cli):
    np.save("in.npy", cube[:2, :4, :48])
    cli("apply", "in.npy", "out.sgy", "--interval", interval, "--window", f"{top}:")
    np.testing.assert_allclose(times("out.sgy"), interval * np.arange(5, 48))


@pytest.mark.parametrize("stored", [4000, 0])
def test_a_window_states_the_interval_that_was_given(stored, cube, cli):
    write_segy("in.sgy", cube[:2, :4, :48], start=100, interval=stored)
    cli("apply", "in.sgy", "out.sgy", "--interval", 2, "--window", "120:180")
    np.testing.assert_allclose(times("out.sgy"), np.arange(120, 181, 2))


def test_a_window_that_headers_cannot_describe_is_refused(cube, cli, refused):
    write_segy("in.sgy", cube[:2, :4, :48], start=100, interval=0)
    assert "--interval" in refused("apply", "in.sgy", "out.sgy", "--window", "10:40")
    cli("apply", "in.sgy", "array.npy", "--window", "10:40")
    write_segy("in.sgy", cube[:2, :4, :48], interval=2500)
    assert "whole number" in refused("apply", "in.sgy", "out.sgy", "--window", "12.5:")


def test_a_window_leaves_junk_in_the_time_scalar_alone(cube, cli):
    write_segy("in.sgy", cube[:2, :4, :48], start=600, headers=lambda *_: {215: 362})
    cli("apply", "in.sgy", "out.sgy", "--window", "640:")
    with segyio.open("out.sgy", ignore_geometry=True) as file:
        assert (file.header[0][109], file.header[0][215]) == (640, 362)
