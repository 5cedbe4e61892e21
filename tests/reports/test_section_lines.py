"""Where a report's sections lie, on grids of any size. No trace is read."""

from types import SimpleNamespace

import numpy as np
import pytest

from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Grid
from seisdeblur.reports import lines
from seisdeblur.wells.crossing import Crossing


def survey(n_rows, n_columns, n_samples=200, first=(0, 0, 0)):
    """Inlines count from 100, and crosslines from 200 in twos."""
    traces = np.broadcast_to(0, (n_rows, n_columns))
    grid = Grid(traces, 100 + np.arange(n_rows), 200 + 2 * np.arange(n_columns), numbered=True)
    sizes = n_rows, n_columns, n_samples
    return grid, Piece(*(range(a, a + n) for a, n in zip(first, sizes, strict=True)))


def well_in(piece, rows, columns, top):
    """Its places and its first sample are counted within the piece."""
    place = np.full((2, piece.samples.stop), -1)
    logged = piece.samples.start + top + np.arange(len(rows))
    place[:, logged] = piece.rows.start + rows, piece.columns.start + columns
    well = SimpleNamespace(name="A-1", rows=place[0], columns=place[1])
    return Crossing(well, None, piece, np.where(place[0] < 0, np.nan, 1.0))


@pytest.mark.parametrize("n_wells", [1, 100], ids=["every trace", "thinned"])
@pytest.mark.parametrize("label", ["Inline", "Crossline"])
def test_a_curtain_follows_its_well_and_the_path_is_drawn_on_its_traces(label, n_wells):
    grid, piece = survey(400, 400, first=(7, 11, 13))
    far, near = 100 + 2 * np.arange(100), 50 + np.arange(100) // 4
    rows, columns = (far, near) if label == "Inline" else (near, far)
    found = lines.well_lines([well_in(piece, rows, columns, top=30)] * n_wells, grid, piece)[0]
    line, path = found.line, found.path
    assert (line.label, line.title, line.samples) == (label, "A-1", range(10, 150))
    assert (line.step > 1) == (n_wells > 1)
    assert np.flatnonzero(~np.isnan(path)).tolist() == list(range(43, 143))

    path, index = path[43:143], np.arange(len(line.cells))
    for cells, expected in zip(np.divmod(line.cells, 400), (rows, columns), strict=True):
        np.testing.assert_allclose(np.interp(path, index, cells), expected, atol=line.step)
    numbers = 100 + rows if label == "Inline" else 200 + 2 * columns
    np.testing.assert_allclose(np.interp(path, index, line.numbers), numbers, atol=line.step)


def test_a_vertical_well_has_its_inline_as_far_as_the_edges_allow():
    grid, piece = survey(30, 400)
    well = well_in(piece, np.full(190, 4), np.full(190, 10), top=5)
    (found,) = lines.well_lines([well], grid, piece)
    assert found.line.cells.tolist() == list(range(4 * 400, 4 * 400 + 10 + 60 + 1))
    assert found.line.samples == range(200)
    assert (found.path[5:195] == 10).all()


def test_the_sections_of_very_many_wells_share_one_budget():
    grid, piece = survey(30, 400)
    well = well_in(piece, np.full(200, 4), np.full(200, 200), top=0)
    found = lines.well_lines([well] * 150, grid, piece)
    assert len(found) == 100
    assert 500_000 < sum(len(each.line.cells) * 200 for each in found) <= 600_000


def test_a_thin_interval_of_long_traces_does_not_keep_more_of_them():
    grid, piece = survey(3000, 4000, 4000)
    found = lines.survey_lines(np.arange(0, piece.n_cells, 9999), grid, piece, np.arange(50, 60))
    assert 4000 * sum(len(line.cells) for line in found) < 10e6  # whole traces are kept


def test_lines_are_spread_over_the_live_part_of_a_small_cube_and_keep_every_trace():
    grid, piece = survey(100, 150)
    live = piece.cells(range(70), range(10, 150)).ravel()
    found = lines.survey_lines(live, grid, piece, np.arange(50, 190))
    inlines, crosslines = found[:7], found[7:]
    for line, row in zip(inlines, range(5, 70, 10), strict=True):
        at = line.cells[0] // 150
        assert abs(at - row) <= 1
        assert (line.title, line.label) == (f"Inline {100 + at}", "Crossline")
        assert line.cells.tolist() == list(range(150 * at, 150 * (at + 1)))
    for line, column in zip(crosslines, range(20, 150, 20), strict=True):
        at = line.cells[0]
        assert abs(at - column) <= 1
        assert (line.title, line.label) == (f"Crossline {200 + 2 * at}", "Inline")
        assert line.numbers.tolist() == list(range(100, 200))
    assert {line.samples for line in found} == {range(30, 200)}


@pytest.mark.parametrize(("shape", "count"), [((3000, 4000), 6), ((1, 50_000), 1)])
def test_long_lines_are_thinned_to_fit_and_a_close_up_follows(shape, count):
    grid, piece = survey(*shape, 1500)
    sample = np.random.default_rng(0).integers(piece.n_cells, size=101)
    *thinned, close = lines.survey_lines(sample, grid, piece, np.arange(1500))
    assert len(thinned) == count
    assert 0.8e6 < 1500 * sum(len(line.cells) for line in thinned) <= 1.8e6
    assert np.ptp(thinned[0].cells) >= shape[1] - thinned[0].step
    assert close.title.endswith(", close up")
    assert sample[50] in close.cells
    assert (np.diff(close.cells) == 1).all()


@pytest.mark.parametrize(
    ("shape", "cell", "title", "cells"),
    [
        ((40, 16), 35, "Inline 102", range(32, 48)),
        ((40, 15), 35, "Crossline 210", range(5, 600, 15)),
        ((3, 3), 4, "Inline 101", range(3, 6)),
        ((1, 9000), 5000, "Inline 100", range(4000, 6000)),
        ((1, 9000), 8999, "Inline 100", range(7000, 9000)),
    ],
)
def test_the_central_section_is_an_inline_unless_those_are_short(shape, cell, title, cells):
    line = lines.central_line(cell, *survey(*shape))
    assert (line.title, line.cells.tolist()) == (title, list(cells))


def test_a_line_without_numbers_counts_traces():
    line = lines.central_line(2, Grid.counted(np.arange(5)[None]), survey(1, 5)[1])
    assert (line.title, line.label) == ("The section", "Trace")


@pytest.mark.parametrize(
    ("shape", "steps"), [((250, 250), (1, 1)), ((500, 1000), (2, 4)), ((20, 3000), (1, 3))]
)
def test_a_map_takes_evenly_spaced_traces(shape, steps):
    cells = np.arange(np.prod(shape)).reshape(shape)
    np.testing.assert_array_equal(lines.lattice(survey(*shape)[1]), cells[:: steps[0], :: steps[1]])


def test_slices_lie_in_the_middle_of_equal_shares_of_the_live_samples():
    assert lines.slice_samples(np.r_[10:20, 50:80], 4).tolist() == [15, 55, 65, 75]
    assert lines.slice_samples(np.array([3, 4]), 5).tolist() == [3, 4]
