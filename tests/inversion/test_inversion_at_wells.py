"""What `invert` takes from wells, and what it says of them: background, delay, left-out figures."""

from pathlib import Path

import numpy as np
import pytest
from drilled_line import INVERT, N_TRACES, TIMES, flat_line, rock, seismic_of, write_wells
from helpers import assert_same, read_json, read_segy, rms, write_las, write_segy

WAVELETS = [(), ("--wavelet", "ricker:25")]


def result(name="out.sgy"):
    return np.log(read_segy(name)[0])


@pytest.mark.parametrize("n_short", [1, 8])
def test_a_short_log_says_nothing_of_the_rock_above_it(n_short, cli):
    """Eight are more than the nearest wells that bear on a trace."""
    earth = flat_line()
    short = [(f"short {n}", 55 - n, earth[0], 600, 796) for n in range(n_short)]
    write_wells(("long", 2, earth[0]), *short)
    assert "Warning" not in cli(*INVERT).err
    assert np.abs((result() - earth)[:, :125].mean(axis=1)).max() < 0.02


def test_rock_that_no_log_reaches_is_named(cli):
    write_wells(("short", 30, flat_line()[0], 500, 796))
    assert "The logs cover only 500 to 796 ms" in cli(*INVERT).err
    assert "cover only" not in cli(*INVERT, "--window", "450:796").err


@pytest.mark.parametrize("wavelet", WAVELETS)
@pytest.mark.parametrize(("late", "polarity"), [(24, 1), (36, 1), (-10, -1), (0, -1), (2, 1)])
def test_late_logs_neither_move_the_result_nor_turn_it_over(late, polarity, wavelet, cli):
    earth = flat_line(polarity=polarity)
    write_wells(("A", 10, earth[0], 60, 740), ("B", 50, earth[0], 60, 740), late=late)
    outcome, metrics = cli(*INVERT, *wavelet), read_json("out.metrics.json")
    detail = [each[:, 25:175] - 0.6 * TIMES[25:175] / TIMES[-1] for each in (result(), earth)]
    assert np.corrcoef(*(each.ravel() for each in detail))[0, 1] > 0.7
    assert metrics["wavelet"]["delay"] == pytest.approx(late, abs=1.5)
    assert metrics["wavelet"]["polarity"] == polarity
    assert ("polarity is reversed" in outcome.out) == (polarity < 0)
    assert ("delay" in outcome.err) == (abs(late) > 4)
    assert metrics["logs_moved"] == pytest.approx(-late * (abs(late) > 4), abs=1)


def test_a_delay_that_is_left_in_the_wavelet_is_named(cli, monkeypatch):
    monkeypatch.setattr("seisdeblur.inversion.timing._LEAST_EVIDENCE", np.inf)
    write_wells(("A", 10, flat_line()[0]), late=12)
    assert "with a delay of 12 ms, so the result lies that much later" in cli(*INVERT).err


def test_short_foreign_logs_do_not_pass_for_tied(cli):
    flat_line()
    for seed in range(1, 9):
        write_wells(("foreign", 30, rock(seed), 300, 540))
        said = cli(*INVERT).err
        assert "explain little" in said
        assert "moved them" not in said
    write_wells(("own", 30, rock(0), 300, 540))
    cli(*INVERT)
    assert read_json("out.metrics.json")["well_misfit"] < 0.4


def changing_line():
    """The rock changes from one end to the other, in its beds and in its level."""
    share = np.linspace(0, 1, 60)[:, None]
    earth = rock(0) + share * (0.5 * (rock(1) - rock(2)) + 0.1)
    write_segy("seismic.sgy", seismic_of(earth)[None])
    return earth


@pytest.mark.parametrize("wavelet", WAVELETS)
def test_the_left_out_figure_is_that_of_a_run_without_the_well_and_its_sidetrack(wavelet, cli):
    earth = changing_line()
    others = ("A", 3, earth[3], 300, 796), ("B", 25, earth[25], 200, 796)
    write_wells(*others, ("C", 55, earth[55]), ("C ST", 56, earth[56]))
    assert "At 4 wells, each left out in turn" in cli(*INVERT, *wavelet).out
    wells = read_json("out.metrics.json")["wells"]
    assert [well["left_out_with"] for well in wells] == [[], [], ["C ST"], ["C"]]
    own = rms(np.exp(result()[55]) - np.exp(earth[55]))

    write_wells(*others)
    cli(*INVERT, *wavelet, "--write-background", "low.sgy")
    for key, name in (("rmse", "out.sgy"), ("rmse_background", "low.sgy")):
        blind = rms(np.exp(result(name)[55]) - np.exp(earth[55]))
        assert wells[2]["left_out"][key] == pytest.approx(blind, rel=0.02)
        assert blind > 1.5 * own


def test_wells_that_lie_together_give_no_blind_figure_and_an_untied_one_is_not_used(cli):
    earth = flat_line()
    write_wells(("A", 10, earth[0]), ("A ST", 11, earth[0]), ("B", 50, earth[0]))
    rows = zip(Path("wells.csv").read_text().splitlines(), ("tied", "yes", "", "no"), strict=True)
    Path("wells.csv").write_text("\n".join(map(",".join, rows)))
    assert "No well could be left out" in cli(*INVERT).out
    metrics = read_json("out.metrics.json")
    assert metrics["left_out"] is None
    used = {well["name"]: well["used"] for well in metrics["wells"]}
    assert used == {"A": True, "A ST": True, "B": False}


SWELL = 0.2 * np.sin(TIMES / 100)  # thick beds, which only the log shows


@pytest.mark.parametrize("throw", [-9, 14])
def test_the_background_draws_no_step_where_the_beds_are_lost(throw, cli):
    """The seismic fades into a shifted copy of itself, so somewhere the best match must jump."""
    share, trace = np.clip((np.arange(N_TRACES)[:, None] - 15) / 40, 0, 1), seismic_of(rock(0))
    write_segy("seismic.sgy", ((1 - share) * trace + share * np.roll(trace, throw))[None])
    write_wells(("A", 5, rock(0) + SWELL))
    cli(*INVERT, "--write-background", "low.sgy")
    low = result("low.sgy")
    assert np.abs(np.diff(low, axis=0)).max() < 2.5 * np.abs(np.diff(low[5])).max()


def test_lost_beds_follow_a_horizon_and_draw_no_step_where_its_picks_end(cli):
    """Beyond trace 30 the seismic is noise."""
    rise = 2.0 * np.arange(N_TRACES)  # ms
    earth = np.interp(TIMES + rise[:, None], TIMES, rock(0) + SWELL)
    seismic = seismic_of(earth)
    seismic[30:] = np.random.default_rng(1).normal(0, seismic.std(), seismic[30:].shape)
    write_segy("seismic.sgy", seismic[None])
    write_wells(("A", 0, earth[0]))
    picks = [f"{trace} {400 - ms}" for trace, ms in enumerate(rise[:50], 1)]
    Path("h.txt").write_text("\n".join(["trace twt", *picks]))
    cli(*INVERT, "--write-background", "low.sgy", "--horizon", "h.txt")
    low = result("low.sgy")
    moved = np.interp(TIMES + rise[45], TIMES, low[0])
    assert rms((low[45] - moved)[20:150]) < 0.2 * rms((low[0] - moved)[20:150])
    assert np.abs(np.diff(low, axis=0)).max() < 2 * np.abs(np.diff(low[0])).max()


@pytest.mark.parametrize("piece", [(), ("--crosslines", "210:240", "--window", "100:600")])
def test_the_written_background_gives_the_same_result(piece, cli):
    earth = changing_line()
    write_wells(("A", 10, earth[10]), ("B", 50, earth[50]))
    cli(*INVERT, *piece, "--write-background", "low.sgy")
    first = result()
    assert np.diff(result("low.sgy")).std() < 0.1 * np.diff(first).std()
    cli(*INVERT, *piece, "--background", "low.sgy")
    assert_same(result(), first)


def test_shards_write_the_background_too(cli):
    earth = changing_line()
    write_wells(("A", 10, earth[10]), ("B", 50, earth[50]))
    cli(*INVERT, "--write-background", "whole.sgy")
    for step in (("--shard", "0/2"), ("--shard", "1/2"), ("--merge", 2)):
        cli(*INVERT, "--write-background", "merged.sgy", *step)
    assert_same(result("merged.sgy"), result("whole.sgy"))


def test_logs_are_compared_in_the_unit_of_a_given_background(cli):
    earth = flat_line()
    write_wells(("A", 10, earth[0]), ("B", 50, earth[0]))
    write_segy("low.sgy", np.tile(4000 * np.exp(0.6 * TIMES / TIMES[-1]), (1, 60, 1)))
    cli(*INVERT, "--background", "low.sgy")
    errors = read_json("out.metrics.json")["left_out"]
    assert errors["rmse"] < errors["rmse_background"] < 500


def test_the_background_replaces_no_input(refused):
    write_wells(("A", 10, flat_line()[0]))
    assert "this is an input" in refused(*INVERT, "--write-background", "seismic.sgy")
    assert "two outputs" in refused(*INVERT, "--write-background", "out.sgy")


@pytest.mark.parametrize(
    ("command", "advised"), [("invert", False), ("tie", False), ("apply", True)]
)
def test_only_a_command_that_has_domain_advises_it(command, advised, attempt):
    write_las(np.full(112, 4500.0))
    Path("wells.csv").write_text("las,trace\nw.las,1")
    write_segy("in.sgy", np.exp(rock(0))[None, None], interval=5)
    said = attempt(command, "in.sgy", "out.sgy", "--wells", "wells.csv").err
    assert "has no checkshot" in said
    assert ("--domain" in said) == advised
    if command == "invert":
        given = "--background", "in.sgy", "--wavelet", "ricker:25000"
        said = attempt(command, "in.sgy", "out.sgy", *given).err
        assert "interval of only 5" in said
        assert "--domain" not in said
