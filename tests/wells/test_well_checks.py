"""`apply --wells` compares the log with the right samples of the right traces."""

from pathlib import Path

import numpy as np
import pytest
from helpers import read_json, read_segy, rms, write_las, write_segy

LOG_START_MS = 102


@pytest.fixture
def log(truth):
    trace = 0.7 * truth[0, 4]
    write_las(trace)
    Path("shots.txt").write_text("0 0\n600 0.6")
    return trace


@pytest.fixture
def check(log, cli, no_figures):
    """The figures of a well in the fifth column of in.sgy, with these further cells in its row."""

    def run(inline=100, **cells):
        row = {"las": "w.las", "checkshot": "shots.txt", "inline": inline, "crossline": 208} | cells
        Path("wells.csv").write_text(",".join(row) + "\n" + ",".join(map(str, row.values())))
        cli("apply", "in.sgy", "out.sgy", "--wells", "wells.csv", "--uncertainty", "std.sgy")
        return read_json("out.metrics.json")["wells"][0]

    return run


def test_the_figures_are_those_of_the_written_trace(log, cube, check):
    write_segy("in.sgy", 0.7 * cube[:1, :12], start=LOG_START_MS)
    well = check()
    after, std = (read_segy(name)[0, 4] for name in ("out.sgy", "std.sgy"))
    assert well["correlation_after"] == pytest.approx(np.corrcoef(log, after)[0, 1], abs=1e-4)
    assert well["rmse_after"] == pytest.approx(rms(after - log), rel=1e-3)
    assert well["coverage"] == pytest.approx(np.mean(np.abs(after - log) <= 1.645 * std), abs=0.01)


def test_a_positive_shift_moves_the_log_down(truth, check):
    write_segy("in.sgy", 0.7 * truth[:1, :9], start=LOG_START_MS + 8)
    assert check(shift=8)["correlation_before"] > 0.9999


def test_the_log_is_timed_by_the_delay_of_its_own_trace(truth, check):
    def delay(_, column):
        return {109: LOG_START_MS if column == 4 else LOG_START_MS - 8}

    write_segy("in.sgy", 0.7 * truth[:1, :9], headers=delay)
    assert check()["correlation_before"] > 0.9999


def test_azimuth_runs_clockwise_from_north(log, check):
    def coordinates(row, column):
        return {181: 5000 + 50 * column, 185: 9000 + 50 * row}

    cube = np.tile(log[::-1], (9, 9, 1))
    cube[:4, 5:] = log  # south-east of the wellhead
    write_segy("in.sgy", cube, start=LOG_START_MS, headers=coordinates)
    Path("path.txt").write_text("MD INCL AZIM\n0 30 135\n600 30 135\n")
    well = check(inline=104, deviation="path.txt", depth_kind="md")
    assert well["samples"] == len(log)
    assert well["correlation_before"] > 0.9999
