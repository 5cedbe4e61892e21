"""`apply` between horizons, and its map."""

import csv
from pathlib import Path

import numpy as np
import pytest
from conftest import TINY_MODEL
from helpers import assert_same, read_json, read_segy, write_las, write_segy

from seisdeblur import deblur
from seisdeblur.deblurring.predictor import Predictor

pytestmark = pytest.mark.usefixtures("no_figures")
ROWS, COLUMNS = np.indices((10, 50))
TOP, BASE = 1101.3 + 3 * ROWS + 0.7 * COLUMNS, 1290.0 - 2 * ROWS + COLUMNS
TIMES = 1000 + 4 * np.arange(112)
BOTH = ("--top", "top.txt", "--base", "base.txt")


def write_horizon(path, times):
    rows = [f"{100 + r} {200 + 2 * c} {time:.2f}\n" for (r, c), time in np.ndenumerate(times)]
    Path(path).write_text("".join(rows))


def between(top, base, times=TIMES):
    return (times >= np.round(top, 2)[..., None]) & (times <= np.round(base, 2)[..., None])


def read_map(path="out.map.csv"):
    with Path(path).open(newline="") as file:
        titles, *rows = csv.reader(file)
    return dict(zip(titles, np.array(rows, float).T, strict=True))


@pytest.fixture
def files(cube):
    def place(row, column):
        return {181: 5_000_000 + 250 * column, 185: 60_000_000 + 125 * row, 71: -10}

    cube[2, 3, 40:45] = cube[4, 4, :5] = 1e30
    write_segy("in.sgy", cube, start=1000, headers=place)
    write_horizon("top.txt", TOP)
    write_horizon("base.txt", BASE)
    return cube


def test_outside_is_copied_inside_equals_the_whole_and_the_map_is_true(cli, files):
    said = cli("apply", "in.sgy", "out.sgy", *BOTH, "--uncertainty", "std.sgy").out
    result, std, inside = read_segy("out.sgy"), read_segy("std.sgy"), between(TOP, BASE)
    whole, whole_std = deblur(files, return_std=True)
    live, core = files < 1e29, between(TOP + 12, BASE - 12)
    np.testing.assert_array_equal(result[~inside | ~live], files[~inside | ~live])
    assert_same(result[core & live], whole[core & live])
    assert_same(std[core & live], whole_std[core & live])
    assert not std[~inside & live].any()
    taper = inside & ~core & (np.abs(whole - files) > 5)
    share = (result - files)[taper] / (whole - files)[taper]
    assert 0.1 < share.min() < share.max() < 0.9
    assert (std[taper] >= 0.999 * whole_std[taper]).all()

    table = read_map()
    assert ",".join(table) == "inline,crossline,x,y,top,base,mean_before,mean_after"
    expected = [100 + ROWS, 200 + 2 * COLUMNS, 5e5 + 25 * COLUMNS, 6e6 + 12.5 * ROWS, TOP, BASE]
    expected += [each.mean(axis=2, where=inside & live, dtype=float) for each in (files, result)]
    np.testing.assert_allclose(list(table.values()), np.reshape(expected, (8, -1)), rtol=2e-7)
    assert "out.map.csv" in said

    metrics = read_json("out.metrics.json")
    assert metrics["input"]["null_share"] == pytest.approx(10 / files.size)
    change = np.sqrt(np.mean((result - files)[inside & live] ** 2))
    assert metrics["change"]["rms"] == pytest.approx(change, rel=1e-3)


@pytest.mark.parametrize("option", ["top", "base"])
def test_one_horizon_is_enough_but_gives_no_map(cli, files, option):
    cli("apply", "in.sgy", "out.sgy", f"--{option}", f"{option}.txt", "--inlines", "100:101")
    inside = between(TOP, BASE + 1e4) if option == "top" else between(TOP - 1e4, BASE)
    changed = read_segy("out.sgy") != files[:2]
    assert not changed[~inside[:2]].any()
    assert changed[inside[:2]].mean() > 0.99
    assert not Path("out.map.csv").exists()


def test_traces_without_an_interval_are_copied_and_counted(cli, files):
    top = TOP.copy()
    top[:, 40:], top[:2, :5] = -999.25, 1400
    write_horizon("top.txt", top)
    said = cli("apply", "in.sgy", "out.sgy", *BOTH).err
    assert "100 of 500 traces have no pick" in said
    assert "10 of 500 traces have the top below the base" in said
    copied = (read_segy("out.sgy") == files).all(axis=2)
    np.testing.assert_array_equal(copied, top != TOP)
    np.testing.assert_array_equal(np.isnan(read_map()["mean_after"]), copied.ravel())


@pytest.mark.parametrize("model", ["general", TINY_MODEL])
def test_shards_pieces_and_a_resumed_run_equal_one_run(cli, interrupted, files, model):
    def words(target, *more):
        return "apply", "in.sgy", target, *BOTH, "--model", model, *more

    cli(*words("one.sgy"))
    interrupted(0.5, *words("out.sgy", "--shard", "0/2"))
    for shard in ("0/2", "1/2"):
        cli(*words("out.sgy", "--shard", shard))
    cli(*words("out.sgy", "--merge", 2))
    cli(*words("piece.sgy", "--crosslines", "220:240", "--window", "1120:1200"))
    one = read_segy("one.sgy")
    np.testing.assert_allclose(read_segy("out.sgy"), one, rtol=1e-5)
    np.testing.assert_allclose(read_segy("piece.sgy"), one[:, 10:21, 30:51], rtol=1e-5)
    assert_same(read_map()["mean_after"], read_map("one.map.csv")["mean_after"])


def test_shards_of_other_horizons_are_not_merged(cli, attempt, files):
    words = ("apply", "in.sgy", "out.sgy", *BOTH, "--model", TINY_MODEL)
    cli(*words, "--shard", "0/1")
    write_horizon("top.txt", TOP + 8)
    assert "another top" in attempt(*words, "--merge", 1).err


def test_the_network_skips_what_lies_far_outside(cli, cube, monkeypatch):
    long = np.pad(cube[:4, :8], ((0, 0), (0, 0), (0, 1388)), "symmetric")
    write_segy("in.sgy", long)
    write_horizon("top.txt", np.full((4, 8), 2400))
    write_horizon("base.txt", np.full((4, 8), 3596))
    whole, lengths, send = deblur(long), [], Predictor._sent
    monkeypatch.setattr(
        Predictor, "_sent", lambda p, v: lengths.append(v.shape[-1] * (v.ndim == 4)) or send(p, v)
    )
    cli("apply", "in.sgy", "out.sgy", *BOTH)
    assert 300 <= max(lengths) < 700
    assert_same(read_segy("out.sgy")[..., 603:897], whole[..., 603:897], 1e-5)


def test_each_trace_is_cut_by_its_own_delay(cli, files):
    write_segy("in.sgy", files[:3], headers=lambda row, _: {109: 1000 + 20 * row})
    cli("apply", "in.sgy", "out.sgy", *BOTH)
    inside = between(TOP[:3], BASE[:3], TIMES + 20 * ROWS[:3, :, None]) & (files[:3] < 1e29)
    changed = read_segy("out.sgy") != files[:3]
    assert not changed[~inside].any()
    assert changed[inside].mean() > 0.99


def test_wells_check_only_the_interval(cli, files, truth):
    write_las(0.7 * truth[1, 5])
    Path("times.txt").write_text("MD(m) TWT(ms)\n100 998\n300 1198\n548 1446\n")
    table = "name,las,checkshot,inline,crossline\nA,w.las,times.txt,101,210\n"
    Path("wells.csv").write_text(table + "B,w.las,times.txt,101,280\n")
    write_horizon("base.txt", np.where(COLUMNS < 30, BASE, TOP + 20))
    words = ("--wells", "wells.csv", "--inlines", "100:102")
    assert "Well B checks nothing" in cli("apply", "in.sgy", "out.sgy", *BOTH, *words).err
    (well,) = read_json("out.metrics.json")["wells"]
    assert well["samples"] == between(TOP, BASE)[1, 5].sum()


def test_what_cannot_be_an_interval_is_refused(refused, files):
    words = ("apply", "in.sgy", "out.sgy")
    assert "Swap --top and --base" in refused(*words, "--top", "base.txt", "--base", "top.txt")
    write_horizon("deep.txt", TOP + 3000)
    assert "1000 to 1444" in refused(*words, "--top", "deep.txt")
    Path("other.txt").write_text("Inline Xline TWT\n900 30 1200\n901 30 1200\n901 31 1200\n")
    message = refused(*words, "--top", "other.txt")
    assert "inline 900 to 901, crossline 30 to 31" in message
    assert "inline 100 to 109, crossline 200 to 298" in message
    assert "is an input" in refused("apply", "in.sgy", "top.txt", *BOTH, "--overwrite")
    Path("out.map.csv").write_text("mine")
    assert "out.map.csv: already exists" in refused(*words, *BOTH)
