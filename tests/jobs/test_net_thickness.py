"""Net thickness is a part of the interval that the map states."""

from pathlib import Path

import numpy as np
import pytest
from conftest import TINY_MODEL
from helpers import read_json, read_segy, write_segy

N_TRACES, ALL_IS_NET = 24, 1e6
TOP = 41 + np.arange(N_TRACES) / 2  # on samples, and between them
BASE = TOP + np.tile([16, 4, 21.3], 8)


@pytest.fixture
def mapped(cube, cli, monkeypatch):
    monkeypatch.setattr("seisdeblur.reports.simulate.page.render_report", lambda *_: "")

    def run(cutoff, *options, top=TOP, delays=(0,) * N_TRACES):
        write_segy("in.sgy", cube[:1, :N_TRACES, :32], headers=lambda _, at: {109: delays[at]})
        for name, picks in (("top", top), ("base", BASE)):
            rows = (f"100 {200 + 2 * column} {time}\n" for column, time in enumerate(picks))
            Path(f"{name}.txt").write_text("".join(rows))
        options = ("--model", TINY_MODEL, "--top", "top.txt", "--base", "base.txt", *options)
        cli("simulate", "in.sgy", "out", "--count", 1, "--cutoff", cutoff, *options)
        warnings = " ".join(read_json("out/simulate.metrics.json")["warnings"])
        return np.genfromtxt("out/map.csv", delimiter=",", names=True), warnings

    return run


@pytest.mark.parametrize("options", [(), ("--refine", 2), ("--window", "20:100")])
def test_where_all_is_net_it_is_base_less_top(options, mapped):
    table, warnings = mapped(ALL_IS_NET, *options)
    np.testing.assert_allclose([table["top"], table["base"]], [TOP, BASE])
    np.testing.assert_allclose(table["net_p90"], BASE - TOP)
    assert "cuts" not in warnings


def test_where_nothing_is_net_it_is_zero(mapped):
    assert not mapped(1)[0]["net_p10"].any()


def test_each_depth_counts_as_the_nearest_sample_inside(mapped):
    delays = [trace % 5 for trace in range(N_TRACES)]
    cutoff = round(np.median(mapped(1, delays=delays)[0]["mean_after"]))
    table, _ = mapped(cutoff, "--overwrite", delays=delays)
    expected = []
    for values, top, base, delay in zip(
        read_segy("out/realisation-001.sgy")[0], TOP, BASE, delays, strict=True
    ):
        times = delay + 4 * np.arange(32)
        inside = (top <= times) & (times <= base)
        nearest = np.abs(np.linspace(top, base, 5000)[:, None] - times[inside]).argmin(axis=1)
        expected.append((base - top) * np.mean(values[inside][nearest] < cutoff))
    assert 0.1 < np.sum(expected) / np.sum(BASE - TOP) < 0.9
    np.testing.assert_allclose(table["net_p50"], expected, atol=0.02)


def test_a_window_that_cuts_the_interval_is_named_and_mapped_as_it_is(mapped):
    table, warnings = mapped(ALL_IS_NET, "--window", "48:60")
    meets = BASE >= 48
    top = np.where(meets & (TOP <= 44), 48, TOP)  # where a sample of the interval is left out
    base = np.where(BASE >= 64, 60, BASE)
    np.testing.assert_allclose([table["top"], table["base"]], [top, base])
    np.testing.assert_allclose(table["net_p50"], np.where(meets, base - top, np.nan))
    n_cut = np.count_nonzero((TOP <= 44) | (BASE >= 64))
    assert f"--window cuts the interval at {n_cut} of {N_TRACES} traces" in warnings


def test_so_is_an_interval_that_starts_above_the_data(mapped):
    table, warnings = mapped(ALL_IS_NET, top=TOP - 30, delays=(32,) * N_TRACES)
    np.testing.assert_allclose(table["top"], 32)
    np.testing.assert_allclose(table["net_p50"], BASE - 32)
    assert "The end of the data cuts the interval" in warnings
