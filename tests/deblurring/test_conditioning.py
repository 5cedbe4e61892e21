"""Wells calibrate a survey, invent no geology, and claim no more than is true."""

import json
from pathlib import Path

import numpy as np
import pytest
from drilling import (
    N_SAMPLES,
    START_MS,
    carried,
    earth,
    imaged,
    impedance,
    layers,
    logged,
    write_horizon,
    write_survey,
)
from helpers import assert_same, gain, read_json, read_segy, rms, write_segy
from scipy import ndimage, signal

LINE = np.arange(80)
THREE = {"A": (0, 5), "B": (0, 35), "C": (0, 70)}


def patches(seed, width=3.0):
    """ln(impedance) of rock that changes within a few traces."""
    rock = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(80, 112)), (width, 0.6))
    return 0.07 * rock / rock.std()


def use_of_wells(cli, *command):
    cli(*command, "out.sgy", "--overwrite")
    return read_json("out.metrics.json")["use_of_wells"]


def write_seismic(blurred):
    steps = np.diff(np.log(blurred), append=np.log(blurred[:, -1:]))
    return write_segy("seismic.sgy", steps[None], start=START_MS)


def turned_and_dimmed(sharp):
    """An inversion whose wavelet was 30 degrees off, and too strong."""
    blurred = signal.hilbert(ndimage.gaussian_filter1d(sharp, 0.8))
    return impedance(0.7 * (blurred * np.exp(1j * np.radians(30))).real)


def test_one_well_calibrates_rock_that_is_unlike_its_own():
    sharp = patches(0)
    truth, blurred = impedance(sharp), turned_and_dimmed(sharp)
    result = carried(blurred, logged(truth, 2))
    assert gain(truth[30:], blurred[30:], result[30:]) > 0.5


def test_the_calibration_is_reported_and_judged_at_left_out_wells(cli, no_figures):
    sharp = patches(0)
    use = use_of_wells(cli, *write_survey(impedance(sharp), turned_and_dimmed(sharp), THREE))
    calibration, far = use["calibration"], np.r_[15:25, 45:60]
    assert -30 < calibration["phase"] < -15  # part of it might be the wells' own misties
    assert calibration["scale"] > 1.3
    true = gain(*(read_segy(f"{name}.sgy")[0, far] for name in ("truth", "in", "out")))
    assert true - 1.5 < calibration["gain_db"] < true + 0.5


def test_wells_widen_a_band_that_is_too_narrow():
    truth, blurred = imaged(patches(0))
    unseen = np.random.default_rng(1).normal(0, 0.08, truth.shape)
    truth = truth * np.exp(unseen - ndimage.gaussian_filter1d(unseen, 1))

    def coverage(logs):
        result, std = carried(blurred, logs, return_std=True)
        return np.mean(np.abs(result - truth) < 1.645 * std)

    assert coverage(None) < 0.65
    assert 0.8 < coverage(logged(truth, 5, 35, 70)) < 0.95


@pytest.mark.parametrize("throw", [-7, 12])
def test_no_step_is_drawn_where_the_beds_only_change_slowly(throw):
    """The rock fades into a shifted copy of itself, so somewhere the best match must jump."""
    share = np.clip((LINE[:, None] - 30) / 40, 0, 1)
    truth, blurred = imaged((1 - share) * layers(0 * LINE) + share * layers(0 * LINE + throw))
    result = carried(blurred, logged(truth, 2, 22))

    def largest_step(image):
        return ndimage.uniform_filter1d(np.diff(image, axis=0) ** 2, 16).max() ** 0.5

    assert largest_step(result) < 3 * largest_step(truth)


LARGE_FAULT = 0.1 * LINE + 40 * (LINE > 50)


def test_logs_do_not_run_on_beyond_a_large_fault():
    truth, blurred = earth(LARGE_FAULT)
    result = carried(blurred, logged(truth, 3, 22, 42))
    assert gain(truth[56:], blurred[56:], result[56:]) > 0
    assert gain(truth[:45], blurred[:45], result[:45]) > 6


def test_logs_cost_nothing_among_narrow_channels():
    sharp = patches(2, width=1.5)
    truth, blurred = impedance(sharp), impedance(ndimage.gaussian_filter1d(sharp, 0.5))
    far = np.r_[0:20, 50:80]
    assert gain(truth[far], blurred[far], carried(blurred, logged(truth, 35))[far]) > 0


@pytest.mark.parametrize("error", [0, 2])
def test_horizons_lead_the_logs_across_a_large_fault(error, cli, no_figures):
    truth, blurred = earth(LARGE_FAULT)
    command = write_survey(truth, blurred, {"A": (0, 3), "B": (0, 35)})
    for bed, sign in ((60, 1), (95, -1)):
        picks = bed - LARGE_FAULT + sign * error * (LINE > 50)
        command += ["--horizon", write_horizon(f"{bed}.txt", picks)]
    cli(*command, "out.sgy")
    beyond = np.s_[60:, 10:60]
    assert gain(truth[beyond], blurred[beyond], read_segy("out.sgy")[0][beyond]) > 5


def test_horizons_guide_realisations_and_on_a_finer_grid(cli, no_figures):
    truth, blurred = earth(LARGE_FAULT)
    _, *command = write_survey(truth, blurred, {"A": (0, 3), "B": (0, 35)})
    command += ["--horizon", write_horizon("h.txt", 75 - LARGE_FAULT)]
    cli("apply", *command, "out.sgy", "--refine", 2)
    beyond = np.s_[60:, 10:60]
    assert gain(truth[beyond], blurred[beyond], read_segy("out.sgy")[0, :, ::2][beyond]) > 3
    for folder, words in (("guided", command), ("none", command[:-2])):
        cli("simulate", *words, folder, "--count", 1)
    none, guided = (read_segy(f"{name}/realisation-001.sgy")[0] for name in ("none", "guided"))
    assert gain(truth[beyond], none[beyond], guided[beyond]) > 1


def test_top_and_base_guide_too(cli, no_figures):
    truth, blurred = earth(LARGE_FAULT)
    command = write_survey(truth, blurred, {"A": (0, 3), "B": (0, 35)})
    top, base = (write_horizon(f"{bed}.txt", bed - LARGE_FAULT) for bed in (55, 105))
    cli(*command, "out.sgy", "--top", top, "--base", base)
    beyond = np.s_[60:, 15:50]
    assert gain(truth[beyond], blurred[beyond], read_segy("out.sgy")[0][beyond]) > 5


def test_horizons_lead_the_background_of_invert_across_a_large_fault(cli, refused, no_figures):
    trend = 0.2 * np.sin((np.arange(N_SAMPLES) + LARGE_FAULT[:, None]) / 25)
    truth, blurred = imaged(layers(LARGE_FAULT) + trend)
    write_survey(truth, blurred, {"A": (0, 3), "B": (0, 35)})
    command = ["invert", write_seismic(blurred), "--wells", "wells.csv"]
    guides = [f"--horizon={write_horizon(f'{bed}.txt', bed - LARGE_FAULT)}" for bed in (60, 95)]
    cli(*command, "none.sgy")
    cli(*command, "guided.sgy", *guides)
    beyond = np.s_[0, 60:, 10:55]
    none, guided = (read_segy(f"{name}.sgy")[beyond] / 1000 for name in ("none", "guided"))
    assert gain(truth[None][beyond], none, guided) > 6
    assert "Drop --horizon" in refused(*command, "out.sgy", *guides, "--background", "in.sgy")


def test_horizons_are_checked(cli, refused, no_figures):
    command = write_survey(*earth(0 * LINE), THREE)
    horizon = write_horizon("h.txt", np.full(50, 40))
    assert "--use-wells" in refused("apply", "in.sgy", "out.sgy", "--horizon", horizon)
    assert "gone.txt" in refused(*command, "out.sgy", "--horizon", "gone.txt")
    assert "limit of 50" in refused(*command, "out.sgy", *["--horizon", horizon] * 51)
    assert "well C, so it does not guide" in cli(*command, "out.sgy", "--horizon", horizon).err


def test_a_well_is_scored_exactly_as_if_it_and_its_sidetrack_were_never_drilled(cli, no_figures):
    """Each log has errors of its own. So a trial that lost them, or used them, would differ."""
    truth, blurred = imaged(layers(0.1 * LINE) + 0.4 * patches(3, width=8))
    logs = truth * np.random.default_rng(4).lognormal(0, 0.02, truth.shape)
    wells = THREE | {"B2": (0, 37), "D": (0, 55)}
    use = use_of_wells(cli, *write_survey(logs, blurred, wells))
    assert [well["companions"] for well in use["used"]] == [[], ["B2"], [], ["B"], []]
    for well in use["used"]:
        column, gone = wells[well["name"]][1], [well["name"], *well["companions"]]
        others = logged(logs, *(cell[1] for name, cell in wells.items() if name not in gone))
        result, std = (each[column] for each in carried(blurred, others, return_std=True))
        errors = np.abs(result - logs[column])
        assert well["left_out"]["rmse_with_wells"] == pytest.approx(rms(errors), rel=2e-4)
        assert well["left_out"]["coverage"] == pytest.approx(np.mean(errors < 1.645 * std))


def test_sidetracks_do_not_flatter_the_figure(cli, no_figures):
    truth, blurred = imaged(patches(5))
    wells = {"A": (0, 10), "A2": (0, 11), "B": (0, 65), "B2": (0, 66)}
    use, far = use_of_wells(cli, *write_survey(truth, blurred, wells)), np.s_[21:55]
    true = gain(truth[far], blurred[far], read_segy("out.sgy")[0, far])
    assert use["left_out"]["gain_db"] < true + 0.5
    alone = write_survey(truth, blurred, {"A": (0, 10), "A2": (0, 11)})
    assert use_of_wells(cli, *alone)["left_out"] is None
    assert "count as one" in " ".join(read_json("out.metrics.json")["warnings"])


def test_only_the_interval_is_scored(cli, no_figures):
    """The layers above it are easy to predict, and its own rock is not."""
    truth, blurred = imaged(np.where(np.arange(N_SAMPLES) < 60, layers(0 * LINE), patches(6)))
    top, base = (write_horizon(f"{bed}.txt", 0 * LINE + bed) for bed in (66, 105))
    command = *write_survey(truth, blurred, THREE), "--top", top, "--base", base
    errors, inside = use_of_wells(cli, *command)["left_out"], np.s_[np.r_[15:25, 45:60], 66:106]
    assert errors["samples"] == 3 * 40
    true = gain(truth[inside], blurred[inside], read_segy("out.sgy")[0][inside])
    assert errors["gain_db"] < true + 0.5


def test_in_the_taper_a_left_out_well_has_the_figures_of_a_run_without_it(cli, no_figures):
    truth, blurred = earth(0 * LINE)
    truth[35] *= np.exp(np.random.default_rng(0).normal(0, 0.02, N_SAMPLES))
    top, base = (write_horizon(f"{bed}.txt", 0 * LINE + bed) for bed in (50, 65))
    limits = "--top", top, "--base", base
    use = use_of_wells(cli, *write_survey(truth, blurred, THREE), *limits)
    others = write_survey(truth, blurred, {name: THREE[name] for name in "AC"})
    cli(*others, "two.sgy", *limits, "--uncertainty", "std.sgy")
    result, std = (read_segy(name)[0, 35, 50:66] for name in ("two.sgy", "std.sgy"))
    errors, stated = result - truth[35, 50:66], use["used"][1]["left_out"]
    assert stated["rmse_with_wells"] == pytest.approx(rms(errors), rel=0.02)
    assert stated["coverage"] == np.mean(np.abs(errors) <= 1.645 * std) < 1


@pytest.mark.parametrize(
    ("column", "independent", "words"),
    [
        ("yes", False, "3 of the 3 wells used built"),
        ("no", True, "is a blind"),
        ("", None, "not known"),
    ],
)
def test_the_verdict_says_whether_the_wells_built_the_input(
    column, independent, words, cli, no_figures
):
    command = write_survey(*earth(0 * LINE), THREE, in_inversion=column)
    assert words in cli(*command, "out.sgy").out.splitlines()[0]
    use = read_json("out.metrics.json")["use_of_wells"]
    assert use["independent"] is independent
    assert (use["calibration"]["std_scale"] < 1) == bool(independent)  # these logs fit very well


def test_the_metrics_of_invert_tell_which_wells_built_the_input(cli, no_figures):
    truth, blurred = earth(0 * LINE)
    command = write_survey(truth, blurred, THREE)
    seismic = write_seismic(blurred)
    title, *rows = Path("wells.csv").read_text().splitlines()
    Path("first.csv").write_text(f"{title}\n{rows[0]}")
    cli("invert", seismic, "in.sgy", "--wells", "first.csv", "--overwrite")
    use = use_of_wells(cli, *command)
    assert [well["in_inversion"] for well in use["used"]] == [True, False, False]
    assert use["independent"] is False

    Path("wells.csv").write_text("\n".join([title, *rows[1:]]))
    assert use_of_wells(cli, *command)["independent"] is True
    metrics = read_json("in.metrics.json")
    metrics["provenance"]["command"] += " --background theirs.sgy"
    for text in (json.dumps(metrics), "[1, 2"):
        Path("in.metrics.json").write_text(text)
        assert use_of_wells(cli, *command)["independent"] is None


def test_relative_impedance_keeps_its_strength_in_its_own_band(cli, no_figures):
    def band(values):
        return ndimage.gaussian_filter1d(values, 1) - ndimage.gaussian_filter1d(values, 6)

    truth = impedance(layers(0.1 * LINE))
    relative = 0.01 * band(truth)
    cli(*write_survey(truth, relative, THREE), "out.sgy")
    result = read_segy("out.sgy")[0]
    assert np.sum(result * relative) / np.sum(relative**2) == pytest.approx(1, abs=0.07)


def test_guided_shards_pieces_and_resumed_runs_equal_the_whole(
    cli, attempt, interrupted, no_figures
):
    relief = LARGE_FAULT[25:65] + 0.3 * np.arange(4)[:, None]
    command = write_survey(*earth(relief), {"A": (1, 2), "B": (3, 20)})
    command += ["--top", write_horizon("top.txt", 52 - relief)]
    command += ["--horizon", write_horizon("guide.txt", 90 - relief)]
    use = use_of_wells(cli, *command)
    whole = read_segy("out.sgy")
    interrupted(0.5, *command, "parts.sgy", "--shard", "0/2")
    for shard in ("0/2", "1/2"):
        cli(*command, "parts.sgy", "--shard", shard)
    assert "horizon 1" in attempt(*command[:-2], "parts.sgy", "--merge", 2).err
    cli(*command, "parts.sgy", "--merge", 2)
    assert_same(read_segy("parts.sgy"), whole)
    cli(*command, "piece.sgy", "--crosslines", "260:270", "--window", "202:302")  # it has no well
    assert_same(read_segy("piece.sgy"), whole[:, 30:36, 25:51])
    for name in ("parts", "piece"):
        assert read_json(f"{name}.metrics.json")["use_of_wells"] == use
