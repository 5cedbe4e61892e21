"""Outputs are right, or refused before the work. Nothing withholds a finished volume."""

import json
from pathlib import Path

import numpy as np
import pytest
from conftest import TINY_MODEL
from helpers import assert_same, cause_in, read_json, read_segy, rms, write_las, write_segy
from matplotlib.figure import Figure
from scipy import ndimage

from seisdeblur import deblur

MODEL = ["--model", TINY_MODEL]
INVERT = ["--background", "background.sgy", "--wavelet", "ormsby:3,6,45,65"]


@pytest.fixture
def seismic(survey, truth):
    """A line of seismic, which is also in seismic.sgy, beside its background.sgy."""
    write_segy("background.sgy", ndimage.gaussian_filter(truth[:1], (0, 10, 10)))
    write_segy("seismic.sgy", survey.seismic[:1])
    return survey.seismic[:1].copy()


def test_a_failing_report_does_not_withhold_the_volume(cube, cli, monkeypatch):
    def broken(*_, **__):
        raise RuntimeError("no fonts")

    Path("out.report.html").write_text("of an earlier result")
    monkeypatch.setattr(Figure, "savefig", broken)
    outcome = cli("apply", write_segy("in.sgy", cube[:1]), "out.sgy", "--overwrite", *MODEL)
    assert_same(read_segy("out.sgy"), deblur(cube[:1], model=TINY_MODEL))
    assert "out.sgy is complete, but out.report.html could not be made" in outcome.err
    assert "no fonts" in outcome.err
    assert "report is" not in outcome.out
    assert "delete out.sgy.work" in outcome.err
    assert not Path("out.report.html").exists()
    monkeypatch.setattr("seisdeblur.reports.apply.page.render_report", lambda *_: "with fonts")
    assert "Every block is done" in cli("apply", "in.sgy", "out.sgy", *MODEL).err
    names = {path.name for path in Path().glob("out*")}
    assert names == {"out.sgy", "out.metrics.json", "out.report.html"}


def test_failing_metrics_do_not_withhold_the_volume(seismic, cli, monkeypatch):
    monkeypatch.setattr("seisdeblur.physics.estimation.Regression.misfit", lambda *_: 1 / 0)
    outcome = cli("invert", "seismic.sgy", "out.sgy", *INVERT)
    assert "out.sgy is complete" in outcome.err
    assert outcome.out == "Wrote out.sgy\n"
    assert (read_segy("out.sgy") > 0).all()


def test_a_figure_that_is_not_a_number_becomes_null(seismic, cli, monkeypatch):
    monkeypatch.setattr("seisdeblur.physics.estimation.Regression.misfit", lambda *_: np.nan)
    cli("invert", "seismic.sgy", "out.sgy", *INVERT)
    assert read_json("out.metrics.json")["misfit"] is None


def test_a_piece_with_no_live_sample_is_refused_before_the_work(cube, refused):
    cube[0, 7] = -5  # no null by its value, but no impedance either
    source = write_segy("in.sgy", cube[:1])
    assert "is null" in refused("apply", source, "out.sgy", "--crosslines", 214, *MODEL)


def test_a_well_in_an_image_with_zeros_gets_its_figures(truth, cli, no_figures):
    write_las(0.7 * truth[0, 5])
    Path("shots.txt").write_text("0 0\n600 0.6")
    Path("wells.csv").write_text("las,checkshot,inline,crossline\nw.las,shots.txt,100,210")
    image = truth[:1, :12] > np.quantile(truth[0, 5], 0.7)
    write_segy("in.sgy", image, start=102)
    cli("apply", "in.sgy", "out.sgy", "--wells", "wells.csv", "--model", "wedge")
    assert 0 < read_json("out.metrics.json")["wells"][0]["rmse_before"] < 0.95 * rms(image)


@pytest.mark.parametrize("where", [np.s_[0, 20, 50], np.s_[0, :, :6]])
@pytest.mark.parametrize("method", ["bayesian", "recursive"])
def test_an_undeclared_null_in_seismic_is_named_and_left_out(where, method, seismic, cli):
    seismic[where] = -9999
    command = ["invert", write_segy("spiked.sgy", seismic), *INVERT, "--method", method]
    assert "--null" in cli(*command, "out.sgy").err
    assert "--null" not in cli(*command, "declared.sgy", "--null", -9999).err
    expected = read_segy("declared.sgy")
    expected[where] = 0
    assert_same(read_segy("out.sgy"), expected)
    assert any("--null" in warning for warning in read_json("out.metrics.json")["warnings"])


def test_a_trace_that_gives_impossible_impedance_is_named_and_zero(seismic, cli):
    """It is not loud enough to be called wild, but lies far below the wavelet's band."""
    seismic[0, 30] = 15 * np.abs(seismic).max() * np.sign(np.sin(np.arange(112) / 9))
    write_segy("loud.sgy", seismic)
    outcome = cli("invert", "loud.sgy", "out.sgy", *INVERT, "--noise", 0.001)
    result = read_segy("out.sgy")[0]
    assert "impossible impedance" in outcome.err
    assert not result[30].any()
    assert np.isfinite(result).all()


def test_a_background_that_misses_the_window_is_refused(seismic, truth, cli, refused):
    write_segy("background.sgy", truth[:1, :, :40])
    message = refused("invert", "seismic.sgy", "out.sgy", *INVERT, "--window", "240:440")
    assert "background.sgy" in message
    assert "window" in cause_in(message)
    warning = cli("invert", "seismic.sgy", "out.sgy", *INVERT, "--window", "80:236").err
    assert "covers about 50% of the seismic" in warning


def test_seismic_need_cover_only_the_piece(survey, cli, no_figures):
    write_segy("in.sgy", np.tile(survey.impedance[:1], (1, 30, 1)))
    write_segy("seismic.sgy", survey.seismic[:1, :40])
    cli("apply", "in.sgy", "out.sgy", "--seismic", "seismic.sgy", "--crosslines", "200:278")
    assert read_json("out.metrics.json")["seismic"]["used"]


def test_the_null_value_reaches_the_seismic(survey):
    impedance, seismic = survey.impedance[0], survey.seismic[0].copy()
    seismic[20:24] = np.nan
    expected = deblur(impedance, seismic=seismic)
    seismic[20:24] = -99999
    np.testing.assert_array_equal(deblur(impedance, seismic=seismic, null=-99999), expected)


@pytest.mark.parametrize("names_its_output", [True, False])
def test_the_record_of_another_output_is_never_replaced(
    names_its_output, seismic, cli, refused, no_figures
):
    cli("invert", "seismic.sgy", "imp.sgy", *INVERT)
    if not names_its_output:  # as version 0.1 wrote it
        record = read_json("imp.metrics.json")
        record["provenance"].pop("output", None)
        Path("imp.metrics.json").write_text(json.dumps(record))
    inverted = Path("imp.metrics.json").read_text()
    assert "imp.npy.metrics.json" in cli("apply", "imp.sgy", "imp.npy", "--overwrite", *MODEL).out
    assert Path("imp.metrics.json").read_text() == inverted
    assert read_json("imp.npy.metrics.json")["input"]["name"] == "imp.sgy"
    assert "--overwrite" in refused("apply", "imp.sgy", "imp.npy", *MODEL)
    cli("invert", "seismic.sgy", "imp.sgy", *INVERT, "--overwrite", "--method", "recursive")
    assert read_json("imp.metrics.json")["method"] == "recursive"


@pytest.mark.parametrize("command", ["apply", "invert"])
def test_the_files_of_a_skipped_well_are_inputs_too(command, truth, survey, refused):
    write_las(0.7 * truth[0, 5])
    Path("far.las").write_bytes(Path("w.las").read_bytes())
    Path("shots.txt").write_text("0 0\n600 0.6")
    rows = ["las,checkshot,inline,crossline", "w.las,shots.txt,100,210", "far.las,shots.txt,9,9"]
    Path("wells.csv").write_text("\n".join(rows))
    write_segy("in.sgy", (truth if command == "apply" else survey.seismic)[:1], start=102)
    message = refused(command, "in.sgy", "far.las", "--wells", "wells.csv", "--overwrite")
    assert "this is an input" in message


@pytest.mark.parametrize(
    "names",
    [
        ("out.sgy", "out.sgy.partial"),
        ("std.sgy.partial", "std.sgy"),
        ("out.sgy", "out.sgy.work"),
        ("old.sgy", "old.sgy.work/whole.json"),
    ],
)
def test_an_output_cannot_take_the_name_of_unfinished_work(names, cube, refused):
    Path("old.sgy.work").mkdir()
    source = write_segy("in.sgy", cube[:1])
    message = refused("apply", source, names[0], "--uncertainty", names[1], *MODEL)
    assert "unfinished work" in message


@pytest.mark.parametrize("folder", [".", "..", "/"])
def test_a_folder_is_no_output(folder, seismic, refused):
    assert "is a folder" in refused("apply", "background.sgy", folder, *MODEL)
    assert "is a folder" in refused("invert", "seismic.sgy", folder, *INVERT)


def test_a_well_whose_error_grows_got_worse(cube, cli):
    """The log is the input itself, so any change is for the worse, however well it correlates."""
    cube *= 0.7
    write_las(cube[0, 5])
    Path("shots.txt").write_text("0 0\n600 0.6")
    Path("wells.csv").write_text("las,checkshot,inline,crossline\nw.las,shots.txt,100,210")
    source = write_segy("in.sgy", cube[:1, :12], start=102)
    outcome = cli("apply", source, "out.sgy", "--wells", "wells.csv", "--strength", 0.3)
    well = read_json("out.metrics.json")["wells"][0]
    assert well["correlation_after"] > 0.99
    assert well["verdict"] == "got worse"
    for text in (outcome.out, outcome.err, Path("out.report.html").read_text()):
        assert "got worse" in text


def test_a_lower_misfit_is_not_offered_as_evidence(seismic, cube, cli):
    outcome = cli("apply", write_segy("in.sgy", cube[:1]), "out.sgy", "--seismic", "seismic.sgy")
    assert "misfit went" not in outcome.out
    assert "no evidence" in outcome.out
    assert "A lower one is no evidence" in Path("out.report.html").read_text()
