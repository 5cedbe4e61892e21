"""`simulate`, the function and the command."""

from pathlib import Path

import numpy as np
import pytest
import segyio
from conftest import TINY_MODEL
from helpers import assert_same, read_json, read_segy, rms, write_las, write_segy
from scipy import fft, ndimage, stats

from seisdeblur import SeisdeblurError, deblur, simulate
from seisdeblur.deblurring.survey import measure_survey
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.models.config import ModelConfig
from seisdeblur.physics import dips
from seisdeblur.reports.simulate import scores
from seisdeblur.simulation.plausible import Limits

COMMAND = ("simulate", "in.sgy")
ROCK = ndimage.gaussian_filter1d(np.random.default_rng(0).normal(size=400), 0.6)


def layers(relief):
    """Thin beds, which each trace shows `relief` samples earlier; and their blurred image."""
    sharp = 0.1 * ndimage.map_coordinates(ROCK, [150 + np.arange(112) + relief[..., None]])
    blurred = ndimage.gaussian_filter1d(sharp, 1.5)
    return ((6000 * np.exp(x)).astype(np.float32) for x in (sharp, blurred))


def written(folder, count):
    return np.stack([read_segy(f"{folder}/realisation-{n:03}.sgy") for n in range(1, count + 1)])


def blockiness(values):
    steps = np.diff(np.log(values))
    return rms(steps) / np.abs(steps).mean()


@pytest.fixture(scope="module")
def draws(survey):
    return simulate(survey.impedance, 24)


@pytest.fixture
def small(cube):
    cube = cube[:4, :36]
    write_segy("in.sgy", cube)
    return cube


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("seisdeblur.reports.simulate.page.render_report", lambda *_: "")


def test_their_mean_is_the_best_estimate_and_their_spread_its_uncertainty(draws, cube):
    result, std = deblur(cube, return_std=True)
    assert draws.shape == (24, *cube.shape)
    assert draws.dtype == np.float32
    assert rms(draws.mean(axis=0) - result) < 0.45 * rms(std)  # chance alone gives 0.2
    assert rms(draws.std(axis=0, ddof=1)) == pytest.approx(rms(std), rel=0.2)
    assert np.corrcoef(draws.std(axis=0).ravel(), std.ravel())[0, 1] > 0.7


def test_they_have_the_spectrum_and_the_contacts_that_the_input_lacks(draws, cube, truth):
    def upper_decibels(values):
        return 20 * np.log10(rms(fft.dct(np.log(values))[..., 56:]))

    assert upper_decibels(cube) < upper_decibels(truth) - 8
    assert upper_decibels(draws) == pytest.approx(upper_decibels(truth), abs=4)
    assert blockiness(draws) > 1.2 * blockiness(cube)
    assert scores.skill(truth, cube, draws) > 0.3


def test_they_keep_what_the_input_resolves(draws, cube):
    def band(values):
        return fft.dct(np.log(values))[..., 9:36].ravel()  # 10 to 40 Hz

    assert min(np.corrcoef(band(each), band(cube))[0, 1] for each in draws) > 0.85


@pytest.mark.parametrize("dip", [-1, 1])
def test_their_detail_follows_the_beds(dip):
    _, blurred = layers(dip * np.arange(70.0))
    first, second = np.log(simulate(blurred, 2))
    detail = np.diff(first - second)[:, 10:-10]
    along, flat = (np.roll(detail[4:], lag, axis=1).ravel() for lag in (4 * dip, 0))
    assert np.corrcoef(detail[:-4].ravel(), along)[0, 1] > 0.7
    assert np.corrcoef(detail[:-4].ravel(), flat)[0, 1] < 0.3


def test_local_dips_are_those_of_the_beds():
    _, blurred = layers(0.4 * np.arange(20)[:, None] - 0.25 * np.arange(24))
    down, across = dips.local_dips(np.log(blurred), 1)[:, :-1, :-1, 2:-2]
    np.testing.assert_allclose(down, -0.4, atol=0.03)
    np.testing.assert_allclose(across, 0.25, atol=0.03)


def test_a_realisation_depends_on_its_seed_and_number_and_on_nothing_else(draws, cube):
    assert_same(simulate(cube, 3, tile=23), draws[:3])
    other = simulate(cube, 2, seed=1)
    assert min(rms(each - draw) for each in other for draw in draws) > 0.5 * draws.std(0).mean()


def test_they_pass_through_the_logs_and_part_smoothly_from_them():
    truth, blurred = layers(0.3 * np.arange(60))
    logs, path = np.full_like(truth, np.nan), (30 + np.arange(112) // 8, np.arange(112))
    logs[8, 20:90], logs[path] = truth[8, 20:90], truth[path]
    draws, known = simulate(blurred, 6, logs=logs), ~np.isnan(logs)
    np.testing.assert_allclose(draws[:, known], np.tile(truth[known], (6, 1)), rtol=1e-4)
    spread = draws[..., 25:85].std(axis=0).mean(axis=1)
    assert 0 < spread[9] < spread[12] < spread[18]


@pytest.mark.parametrize("dip", [-1, 1])
def test_a_log_is_spread_along_the_beds(dip):
    truth, blurred = layers(dip * np.arange(40.0))
    logs = np.full_like(truth, np.nan)
    logs[20] = truth[20]
    pinned, free = (np.log(simulate(blurred, 4, logs=each)) for each in (logs, None))
    after, before = (rms((each - np.log(truth))[:, [18, 22], 20:-20]) for each in (pinned, free))
    assert after < 0.5 * before


def test_there_is_no_pipe_at_a_well_and_no_seam_between_two():
    truth, blurred = layers(0.1 * np.arange(60))
    logs = np.full_like(truth, np.nan)
    logs[[12, 36, 42]] = truth[[12, 36, 42]]
    draws = simulate(blurred, 8, logs=logs)
    steps = np.diff(np.log(draws), axis=1).std(axis=(0, 2))
    assert steps[np.r_[10:14, 34:44]].max() < 1.5 * np.median(steps)


def test_with_logs_too_a_tile_equals_the_whole(truth, cube):
    logs, path = np.full_like(truth, np.nan), (4, 10 + np.arange(112) // 4, np.arange(112))
    logs[7, 20], logs[path] = truth[7, 20], truth[path]
    assert_same(simulate(cube, 1, logs=logs, tile=17), simulate(cube, 1, logs=logs))


def test_they_stay_near_the_range_of_the_input_unless_a_log_goes_beyond_it(cube):
    survey = measure_survey(ArrayVolume("cube", cube), ModelConfig())
    estimate, std = np.zeros((1, 3)), np.full((1, 3), 0.01)
    usual, wider = Limits.of(survey, []), Limits.of(survey, [np.linspace(5000, 30_000, 2000)])
    ends = survey.scaling.unit * np.exp([*usual, *wider])
    np.testing.assert_allclose(ends[:2], np.quantile(cube, [0.001, 0.999]), rtol=0.02)
    np.testing.assert_allclose(ends[2:], [min(ends[0], 5025), 30_000], rtol=0.01)
    for offset, expected in (
        (0, [usual.low, 0.002, usual.high]),
        (9, [usual.low - 9, 0.002, 0.01]),
    ):
        departure = np.array([[-500, 0.002, 500]])
        usual.hold(departure, estimate + offset, std)
        np.testing.assert_allclose(departure[0], expected, rtol=1e-3)


def test_no_realisation_has_much_more_range_than_the_truth(draws, truth):
    assert np.ptp(np.log(draws), axis=(1, 2, 3)).max() < 1.5 * np.ptp(np.log(truth))


def test_a_line_along_the_rows_is_drawn_like_one_along_the_columns(cube):
    assert_same(simulate(cube[0][:, None], 1)[0, :, 0], simulate(cube[0], 1)[0])


@pytest.mark.parametrize("relative", [False, True])
def test_nulls_stay_and_units_do_not_matter(relative, cube):
    section = cube[0] - relative * ndimage.gaussian_filter1d(cube[0], 10)
    null = np.zeros(section.shape, bool)
    null[:, :20] = null[7] = null[30, 50:53] = True
    draws, scaled = (simulate(np.where(null, -999.25, k * section), 2) for k in (1, 1000))
    assert (draws[:, null] == -999.25).all()
    assert_same(scaled[:, ~null] / 1000, draws[:, ~null], share=2e-3)
    assert 0.02 < rms((draws - section)[:, ~null]) / section[~null].std() < 1.5


def test_a_lone_trace_and_a_constant_volume_give_finite_values(cube):
    for values in (cube[0, 0], cube[0, :3, :5], np.full((4, 40), 5000.0)):
        draws = simulate(values, 2)
        assert draws.shape == (2, *values.shape)
        assert (np.abs(np.log(draws / values)) < 1).all()


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [({"count": n}, "count") for n in (0, 2.5, 501)] + [({"count": 1, "seed": -1}, "seed")],
)
def test_the_function_refuses(keywords, cause, cube):
    with pytest.raises(SeisdeblurError, match=cause):
        simulate(cube, **keywords)


def test_scores_match_their_closed_forms():
    truth, *draws = np.random.default_rng(0).normal(size=(11, 40_000))
    assert scores.coverage(truth, np.array(draws)) == pytest.approx(0.8, abs=0.01)
    crps = stats.norm.expect(abs) * np.sqrt(2) / 2
    expected = 1 - crps / stats.norm.expect(abs)
    assert scores.skill(truth, 0 * truth, np.array(draws)) == pytest.approx(expected, abs=0.01)


def test_the_command_writes_realisations_probability_metrics_and_a_report(small, truth, cli):
    write_segy("truth.sgy", truth[:4, :36])
    cutoff = round(np.median(small))
    outcome = cli(*COMMAND, "out", "--seed", 5, "--cutoff", cutoff, "--truth", "truth.sgy")
    draws = written("out", 10)
    assert_same(draws, simulate(small, 10, seed=5))
    assert_same(read_segy("out/probability.sgy"), (draws < cutoff).mean(axis=0))
    metrics = read_json("out/simulate.metrics.json")
    assert metrics["share_below"] == pytest.approx((draws < cutoff).mean(), abs=0.03)
    assert metrics["spread"]["rms"] == pytest.approx(rms(draws.std(axis=0, ddof=1)), rel=0.05)
    coverage = scores.coverage(truth[:4, :36], draws)
    assert metrics["truth"]["coverage"] == pytest.approx(coverage, abs=0.03)
    report = Path("out/simulate.report.html").read_text()
    assert report.count("<img") == 3
    assert report.index("No single realisation is the answer") < report.index("<img")
    assert outcome.out.startswith("No single realisation is the answer")
    assert len(list(Path("out").iterdir())) == 13


def test_shards_pieces_and_resumed_runs_equal_the_whole(
    small, cli, interrupted, no_report, monkeypatch
):
    options = ("--count", 2, "--cutoff", round(np.median(small)))
    cli(*COMMAND, "whole", *options)
    monkeypatch.setattr("seisdeblur.simulation.operation._CUBE_SAMPLES", 1)  # the smallest blocks
    interrupted(0.5, *COMMAND, "out", *options, "--shard", "0/2")
    assert "from block 1 of 2" in cli(*COMMAND, "out", *options, "--shard", "0/2").err
    for step in (["--shard", "1/2"], ["--merge", 2]):
        cli(*COMMAND, "out", *options, *step)
    assert_same(written("out", 2), written("whole", 2))
    assert np.mean(read_segy("out/probability.sgy") != read_segy("whole/probability.sgy")) < 1e-3
    spreads = [read_json(f"{name}/simulate.metrics.json")["spread"] for name in ("out", "whole")]
    assert spreads[0] == pytest.approx(spreads[1], rel=1e-4)
    cli(*COMMAND, "piece", *options, "--crosslines", "210:266", "--window", "200:240")
    assert_same(written("piece", 2), written("whole", 2)[:, :, 5:34, 50:61])


def test_between_horizons_the_map_holds_the_net_thickness(small, cli):
    times, cutoff = 4 * np.arange(112), round(np.median(small[..., 50:70]))
    top, base = 190 + np.indices((4, 36)).sum(axis=0), np.full((4, 36), 290)
    base[0, 0] = 100  # above the top
    for name, picks in (("top", top), ("base", base)):
        rows = [f"{100 + r} {200 + 2 * c} {time}\n" for (r, c), time in np.ndenumerate(picks)]
        Path(f"{name}.txt").write_text("".join(rows))
    cli(*COMMAND, "out", "--count", 9, "--cutoff", cutoff, "--top", "top.txt", "--base", "base.txt")
    draws, inside = written("out", 9), (times >= top[..., None]) & (times <= base[..., None])
    assert (draws[:, ~inside] == small[~inside]).all()
    assert_same(draws[:, inside], simulate(small, 9)[:, inside])
    assert_same(read_segy("out/probability.sgy"), ((draws < cutoff) & inside).mean(axis=0))

    table = np.genfromtxt("out/map.csv", delimiter=",", names=True)
    assert table.dtype.names[-4:] == ("mean_after", "net_p10", "net_p50", "net_p90")
    upper = np.where(times - 4 < top[..., None], top[..., None], times - 2)
    thickness = np.where(times + 4 > base[..., None], base[..., None], times + 2) - upper
    nets = np.sort((thickness * ((draws < cutoff) & inside)).sum(axis=-1), axis=0).reshape(9, -1)
    for title, expected in zip(table.dtype.names[-3:], nets[[0, 4, 8]], strict=True):
        assert np.isnan(table[title][0])
        np.testing.assert_allclose(table[title][1:], expected[1:])
    assert table["mean_after"][-1] == pytest.approx(draws[:, -1, -1, inside[-1, -1]].mean())
    assert "P10 is the thin case" in Path("out/simulate.report.html").read_text()


def test_on_a_finer_grid_they_have_detail_above_the_old_nyquist_frequency(cube, cli, no_report):
    write_segy("in.sgy", cube[:1, :20])
    cli(*COMMAND, "out", "--count", 1, "--refine", 2)
    (fine,) = written("out", 1)
    assert_same(fine, simulate(cube[:1, :20], 1, refine=2)[0])
    reflectivity = fft.dct(np.diff(np.log(fine)))
    assert reflectivity.shape == (1, 20, 222)
    assert 0.4 < rms(reflectivity[..., 111:]) / rms(reflectivity[..., :111]) < 1.5


def test_a_model_that_sees_one_section_at_a_time_works_too(small, cli, no_report):
    cli(*COMMAND, "out", "--count", 1, "--model", TINY_MODEL, "--fast")
    assert_same(written("out", 1), simulate(small, 1, model=TINY_MODEL, fast=True, tile=16))


def test_shards_of_another_seed_are_not_merged(small, cli, attempt):
    cli(*COMMAND, "out", "--count", 1, "--shard", "0/1")
    assert "another seed" in attempt(*COMMAND, "out", "--count", 1, "--seed", 1, "--merge", 1).err


def test_a_well_tests_the_spread_unless_it_was_used(small, truth, cli, monkeypatch):
    monkeypatch.setattr("seisdeblur.reports.simulate.page.embedded", lambda _: "")
    write_las(0.65 * truth[1, 9])  # as a density, it must be that of rock
    write_segy("in.sgy", 0.65 * small, start=102)
    Path("shots.txt").write_text("0 0\n600 0.6")
    Path("wells.csv").write_text("name,las,checkshot,inline,crossline\n<B>,w.las,shots.txt,101,218")
    cli(*COMMAND, "blind", "--wells", "wells.csv")
    (well,) = read_json("blind/simulate.metrics.json")["wells"]
    assert 0.5 < well["coverage"] < 1
    assert "well &lt;B&gt; lies between" in Path("blind/simulate.report.html").read_text()
    outcome = cli(*COMMAND, "used", "--count", 2, "--wells", "wells.csv", "--use-wells")
    assert "well <B>, which proves nothing" in outcome.out
    assert rms(written("used", 2).std(axis=0)[1, 9, 2:-2]) < 1


def test_earlier_work_is_neither_lost_nor_mixed_in(small, cli, refused, no_report):
    assert "Raise --count" in cli(*COMMAND, "out", "--count", 2).err
    assert "--overwrite" in refused(*COMMAND, "out", "--count", 1)
    outcome = cli(*COMMAND, "out", "--count", 1, "--overwrite", "--cutoff", 5.5)
    assert "is now out/realisation-002.sgy.old" in outcome.err
    assert "in the input's units" in outcome.err
    assert "never altered" in refused("simulate", "out/realisation-001.sgy", "out", "--overwrite")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["out", "--count", 0], "1 to 500"),
        (["out", "--cutoff", "nan"], "no impedance"),
        (["out", "--merge", 2], "no such folder"),
        (["in.sgy"], "Name a folder"),
    ],
)
def test_the_command_refuses(words, cause, small, refused):
    assert cause in refused(*COMMAND, *words)


def test_f3_keeps_its_headers_and_nulls(shared, cli, no_report):
    source = shared / "field/f3-impedance.sgy"
    cli("simulate", source, "out", "--count", 1)
    paths = (source, Path("out/realisation-001.sgy"))
    before, after = map(read_segy, paths)
    null = before > 1e29
    assert null.any()
    np.testing.assert_array_equal(after[null], before[null])
    assert 0.01 < rms(after[~null] / before[~null] - 1) < 0.15
    with segyio.open(source, ignore_geometry=True) as file:
        n_traces = file.tracecount
    first, second = (np.fromfile(path, np.uint8) for path in paths)
    np.testing.assert_array_equal(first[:3600], second[:3600])
    first, second = (each[3600:].reshape(n_traces, -1)[:, :240] for each in (first, second))
    np.testing.assert_array_equal(first, second)
