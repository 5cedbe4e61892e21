"""`deblur(logs=)` and `apply --use-wells`. At a strength of 0, no network has a part in them."""

from pathlib import Path

import numpy as np
import pytest
from drilling import N_SAMPLES, carried, earth, logged, write_survey
from helpers import assert_same, gain, read_json, read_segy, rms

from seisdeblur import SeisdeblurError
from seisdeblur.deblurring.conditioning.logs import from_array
from seisdeblur.io.masked import Masked
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.physics.beds import Lattice, follow_beds
from seisdeblur.physics.kriging import kriging_weights
from seisdeblur.physics.warping import SAMPLES_PER_KNOT
from seisdeblur.wells.layout import NEAREST, Layout
from seisdeblur.wells.structure import Structure

FAULTED = 0.3 * np.arange(60) + 9 * (np.arange(60) > 40)
DOME = 0.3 * np.arange(12)[:, None] + 4 * np.sin(np.arange(30) / 9)


def test_kriging_weights_solve_their_equations():
    rng = np.random.default_rng(0)
    roots, errors = rng.normal(size=(7, 5, 5)), rng.uniform(0.1, 1, (7, 4))
    covariance = roots @ roots.mT
    among, to_target = covariance[:, :4, :4], covariance[:, 4, :4]
    expected = np.linalg.solve(among + errors[..., None] * np.eye(4), to_target[..., None])
    assert_same(kriging_weights(among.T, to_target.T, errors.T).T, expected[..., 0])


@pytest.mark.parametrize(("relief", "origin"), [(FAULTED[None], (0, 10)), (DOME, (4, 10))])
def test_beds_are_followed_up_dips_and_across_a_fault_and_a_dead_trace(relief, origin):
    image = np.log(list(earth(relief))[1])
    image[0, 20] = np.nan
    lattice = Lattice.around(origin, *map(range, relief.shape))
    (beds,) = follow_beds(lambda rows, columns: image[rows, columns], [lattice])
    errors = (
        beds.shifts - (relief - relief[origin])[np.ix_(lattice.rows, lattice.columns)][..., None]
    )
    errors[0, lattice.columns == 20] = 0
    assert np.abs(errors[..., 2 : (N_SAMPLES - 32) // SAMPLES_PER_KNOT]).max() < 0.4


def test_thin_beds_are_carried_across_a_fault_and_the_uncertainty_shrinks_near_wells():
    truth, blurred = earth(FAULTED)
    result, std = carried(blurred, logged(truth, 3, 14, 25), return_std=True)
    assert gain(truth[45:, :80], blurred[45:, :80], result[45:, :80]) > 6
    share = (std / carried(blurred, None, return_std=True)[1])[:, 20:80].mean(axis=1)
    assert share[14] < share[55] < 1


def test_other_rock_gets_less_of_the_log():
    truth, blurred = earth(np.zeros(60))
    blurred[40:] = blurred[40:, ::-1]
    change = carried(blurred, logged(truth, 10, 25)) - blurred
    detail = np.diff(change, 2)
    assert rms(detail[45:]) < 0.7 * rms(detail[30:38])


def test_a_deviated_well_is_one_well_and_is_carried_from_where_it_is():
    truth, blurred = earth(0.4 * np.arange(60))
    path = (10 + np.arange(N_SAMPLES) // 4, np.arange(N_SAMPLES))
    logs = logged(truth, path, 5, 6)
    wells = from_array(ArrayVolume("logs", logs), Masked(ArrayVolume("z", blurred), "absolute"))
    assert [well.name for well in wells] == ["[5]", "[6]", "[10]"]
    np.testing.assert_array_equal(wells[2].cells[1], path[0])
    result = carried(blurred, logged(truth, path))
    assert gain(truth[:45, 20:90], blurred[:45, 20:90], result[:45, 20:90]) > 3


def test_logs_are_used_only_as_far_as_they_predict_each_other(caplog):
    _, blurred = earth(np.zeros(60))
    local = np.diff(np.random.default_rng(1).normal(0, 0.03, N_SAMPLES + 2), 2)

    def share_carried(signs):
        logs = logged(blurred * np.exp(signs[:, None] * local), 5, 20, 35, 50)
        return rms(np.log(carried(blurred, logs) / blurred)[[2, 53]]) / rms(local)

    assert share_carried(np.ones(60)) > 0.8
    assert "got worse" not in caplog.text
    assert share_carried((-1) ** np.arange(60)) < 0.15
    assert "little of the logs is used" in caplog.text


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [(lambda log: np.roll(log, 5), "moved 5 samples up"), (np.flip, "does not match")],
)
def test_a_log_that_does_not_belong_is_not_used(spoil, reason, caplog):
    truth, blurred = earth(FAULTED)
    logs = logged(truth, 3, 25)
    expected = carried(blurred, logs)
    logs[50] = spoil(truth[50])
    np.testing.assert_array_equal(carried(blurred, logs), expected)
    assert "Well [50] is not used" in caplog.text
    assert reason in caplog.text


def test_one_well_or_none_is_said_to_prove_nothing(caplog):
    truth, blurred = earth(FAULTED)
    assert gain(truth, blurred, carried(blurred, logged(truth, 20))) > 1
    assert "nothing could be checked" in caplog.text
    np.testing.assert_array_equal(carried(blurred, logged(truth)), blurred)
    assert "No well could be used" in caplog.text


def test_nulls_stay_and_relative_impedance_gains_too():
    truth, blurred = (each - 6000 for each in earth(FAULTED))
    blurred[30], blurred[:, :9], blurred[3, 50:55] = np.nan, -999.25, np.nan
    result = carried(blurred, logged(truth, 3, 14, 25, 30))
    null = np.isnan(blurred) | (blurred == -999.25)
    np.testing.assert_array_equal(result[null], blurred[null])
    assert gain(truth[~null], blurred[~null], result[~null]) > 4


def test_bad_logs_are_refused():
    truth, blurred = earth(FAULTED)
    with pytest.raises(SeisdeblurError, match="logs: has shape"):
        carried(blurred, truth[0])
    with pytest.raises(SeisdeblurError, match="its units"):
        carried(blurred, 1000 * logged(truth, 3))
    with pytest.raises(SeisdeblurError, match="NaN everywhere but"):
        carried(np.tile(blurred, (40, 1)), np.tile(truth, (40, 1)))


def test_a_well_fades_out_before_it_gives_way_to_another():
    image = np.log(list(earth(np.zeros(200)))[1])[:, :32]
    cells = [np.tile([[0], [column]], 32) for column in range(10, 200, 20)]
    structure = Structure.measure(
        Layout.of(ArrayVolume("z", image), cells, 1), lambda _, at: image[at]
    )
    near = structure.near_traces(np.zeros(200, int), np.arange(200))
    fades = np.zeros((len(cells), 200))
    fades[near.wells[..., 0], np.arange(200)] = near.fade[..., 0]
    assert ((fades > 0).sum(axis=0) == NEAREST).all()
    assert np.abs(np.diff(fades)).max() < 0.1


def test_tiles_equal_the_whole():
    truth, blurred = earth(DOME)
    logs = logged(truth, *((index * 5 % 12, 1 + 3 * index) for index in range(NEAREST + 2)))
    logs[..., :50] = np.nan
    whole, tiled = (carried(blurred, logs, strength=1, return_std=True, tile=t) for t in (None, 16))
    for actual, expected in zip(tiled, whole, strict=True):
        assert_same(actual, expected)


@pytest.fixture
def command():
    """A cube with three wells, and all but the output's name of the command that uses them."""
    wells = {"A": (1, 3), "<B>": (4, 14), "C": (2, 26)}
    return write_survey(*earth(DOME[:6]), wells, tied="yes")


def test_the_report_leads_with_wells_that_were_really_left_out(command, cli):
    outcome = cli(*command, "out.sgy", "--truth", "truth.sgy")
    assert outcome.out.startswith("At 3 wells, each left out in turn")
    metrics = read_json("out.metrics.json")
    assert list(metrics)[1] == "use_of_wells"
    assert metrics["truth"]["gain_db"] > 6
    assert {well["verdict"] for well in metrics["wells"]} == {"proves nothing"}
    report = Path("out.report.html").read_text()
    assert report.index("&lt;B&gt;") < report.index("<img")
    assert (
        "It is not known whether they built" in report.split('class="verdict"')[1].split("</p>")[0]
    )
    assert "Where the logs were carried" in report

    truth, blurred = read_segy("truth.sgy"), read_segy("in.sgy")
    without = carried(blurred, logged(truth, (1, 3), (2, 26)))
    errors = metrics["use_of_wells"]["used"][1]["left_out"]
    assert errors["rmse_input"] == pytest.approx(rms((blurred - truth)[4, 14]), rel=1e-3)
    assert errors["rmse_with_wells"] == pytest.approx(rms((without - truth)[4, 14]), rel=0.02)


def test_shards_pieces_and_resumed_runs_equal_the_whole(command, cli, interrupted, no_figures):
    cli(*command, "whole.sgy")
    whole = read_segy("whole.sgy")
    interrupted(0.5, *command, "out.sgy", "--shard", "0/2")
    for step in (["--shard", "0/2"], ["--shard", "1/2"], ["--merge", 2]):
        cli(*command, "out.sgy", *step)
    assert_same(read_segy("out.sgy"), whole)
    uses = [read_json(f"{name}.metrics.json")["use_of_wells"] for name in ("out", "whole")]
    assert uses[0] == uses[1]
    cli(*command, "piece.sgy", "--crosslines", "210:220", "--window", "302:402")  # it has no well
    assert_same(read_segy("piece.sgy"), whole[:, 5:11, 50:76])


def test_shards_of_other_wells_are_not_merged(command, cli, attempt):
    cli(*command, "out.sgy", "--shard", "0/1")
    assert "use_wells" in attempt(*command[:-2], command[-1], "out.sgy", "--merge", 1).err
    Path("shots.txt").write_text("0 0\n600 0.601")
    assert "well file" in attempt(*command, "out.sgy", "--merge", 1).err


def test_untied_wells_are_not_used(command, cli, refused, no_figures):
    Path("wells.csv").write_text(Path("wells.csv").read_text().replace("yes", "no"))
    assert "Well A is not used: its table says" in cli(*command, "out.sgy").err
    np.testing.assert_array_equal(read_segy("out.sgy"), read_segy("in.sgy"))
    assert "Add --wells" in refused("apply", "in.sgy", "other.sgy", "--use-wells")


def test_a_merge_warns_once_of_what_its_shards_found(cli, no_figures):
    truth, blurred = earth(np.zeros(24))
    truth[20] = truth[20, ::-1]
    command = [*write_survey(truth, blurred, {"A": (0, 3), "B": (0, 20)}), "out.sgy"]
    for shard in ("0/2", "1/2"):
        cli(*command, "--shard", shard)
    logged = cli(*command, "--merge", 2).err
    recorded = " ".join(read_json("out.metrics.json")["warnings"])
    for warning in ("Well B is not used", "With one well, none can be left out"):
        assert (logged.count(warning), recorded.count(warning)) == (1, 1)
