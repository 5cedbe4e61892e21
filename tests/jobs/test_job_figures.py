"""Small decisions and figures of the commands."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import ROOT, TINY_MODEL
from drilled_line import rock, seismic_of, write_wells

from seisdeblur.io.volume import ReadOptions
from seisdeblur.jobs import evaluate, info
from seisdeblur.jobs.comparison import _means
from seisdeblur.jobs.lineage import Lineage
from seisdeblur.synthetic.store import Dataset


@pytest.mark.parametrize(
    ("name", "told", "options", "built"),
    [
        ("a-1", None, "", True),
        ("A-1", False, "", False),
        ("Untied", None, "", False),
        ("Other", True, "", True),
        ("Other", None, " --write-background b.sgy", False),
        ("Other", None, " --background=b.sgy", None),
    ],
)
def test_which_wells_built_an_input(name, told, options, built):
    wells = [{"name": "A-1"}, {"name": "Untied", "used": False}]
    metrics = {"prior_std": 0.1, "wells": wells, "provenance": {"command": f"invert{options}"}}
    well = SimpleNamespace(name=name, entry=SimpleNamespace(in_inversion=told))
    Path("in.metrics.json").write_text(json.dumps(metrics))
    assert Lineage.of(Path("in.sgy")).includes(well) is built
    del metrics["prior_std"]  # as those of `apply`
    Path("in.metrics.json").write_text(json.dumps(metrics))
    assert Lineage.of(Path("in.sgy")).includes(well) is told


def test_evaluate_gives_every_score_its_mean_spread_and_worst(monkeypatch):
    monkeypatch.setattr(evaluate, "deblurred", lambda _, image: image[::-1])
    data = ROOT / "tests/data/version-1/data.h5"
    scores = evaluate.evaluate(data, str(TINY_MODEL), "train", worst_share=0.5)
    with Dataset(data) as dataset:
        sharp, blurred = np.array(list(dataset.pairs("train")), float).swapaxes(0, 1)
    for when, images in (("before", blurred), ("after", blurred[:, ::-1])):
        errors = np.sqrt(((images - sharp) ** 2).mean(axis=(1, 2)))
        spectra = np.abs(np.fft.fft2([sharp, images])).reshape(2, len(sharp), -1).swapaxes(0, 1)
        alike = np.array([np.corrcoef(pair)[0, 1] ** 2 for pair in spectra])
        for name, values, worst in (("rmse", errors, max), ("ffti", alike, min)):
            expected = [values.mean(), values.std(), worst(values)]
            assert list(scores[f"{name}_{when}"].values()) == pytest.approx(expected, rel=1e-6)
        assert _means(sharp, images) == pytest.approx((errors.mean(), alike.mean()))
    assert scores["rmse_of_worst"] == pytest.approx(np.sort(errors)[len(errors) // 2 :].mean())


@pytest.mark.parametrize(
    ("trace", "expected"),
    [
        ([0, 4, 0, 9, -999.25], ("absolute", 4, 9, 0.6, -999.25, -986.25)),
        ([0, -4, 0, 9, -999.25], ("relative", -4, 9, 0.4, -999.25, -994.25)),
    ],
)
def test_info_tells_data_from_nulls_by_the_kind_of_impedance(trace, expected):
    np.save("in.npy", np.array(trace))
    facts = info.describe(Path("in.npy"), ReadOptions())
    keys = "impedance", "live_min", "live_max", "null_share", "min", "sum"
    assert tuple(facts[key] for key in keys) == pytest.approx(expected)


INVERT = ("invert", "seismic.npy", "out.npy", "--background", "rock.npy", "--wavelet")
RICKER = (*INVERT, "ricker:25", "--interval", 4)
APPLY = ("apply", "rock.npy", "out.npy", "--model", TINY_MODEL, "--fast", "--interval", 4)


@pytest.fixture
def files():
    earth = np.tile(rock(2), (4, 1))
    np.save("rock.npy", np.exp(earth))
    np.save("seismic.npy", seismic_of(earth))
    np.save("zeros.npy", 0 * earth)
    write_wells(("A", 1, earth[0]))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((*RICKER, "--window", "0:20"), "takes 8 to"),
        ((*RICKER, "--noise", 20), "give a share"),
        ((*RICKER, "--method", "recursive", "--uncertainty", "std.npy"), "only the Bayesian"),
        ((*INVERT, "ricker:25"), "needs the sample interval"),
        ((*INVERT, "ricker:130", "--interval", 4), "below 125 Hz"),
        ((*INVERT, "ormsby:6,3,50,65", "--interval", 4), "rising"),
        ((*INVERT, "ormsby:3,6,50", "--interval", 4), "rising"),
        (("invert", "zeros.npy", *RICKER[2:]), "null or zero"),
        (("tie", "seismic.npy", "tied", "--wells", "wells.csv", "--interval", 20), "20 ms apart"),
        ((*APPLY, "--wavelet", "seismic.npy"), "only with seismic"),
        ((*APPLY, "--wells", "wells.csv", "--window", "0:30"), "no well shares 12"),
        ((*APPLY, "--seismic", "seismic.npy", "--model", "wedge"), "cannot use seismic"),
    ],
)
def test_requests_that_can_give_no_result_are_refused(words, cause, files, refused):
    assert cause in refused(*words)


def test_a_truth_that_is_all_null_and_a_stale_map_are_named(files, cli, no_figures):
    Path("out.map.csv").write_text("")
    said = cli(*APPLY, "--truth", "zeros.npy").err
    assert "nothing was compared" in said
    assert "left from another run" in said


def test_untied_wells_are_used_only_for_want_of_others(files, cli):
    Path("wells.csv").write_text("name,las,trace,tied\nA,0.las,2,no")
    said = cli(*INVERT[:3], "--wells", "wells.csv", "--interval", 4).err
    assert "No well is tied. All are used" in said
    assert np.corrcoef(np.log(np.load("out.npy")[0]), rock(2))[0, 1] > 0.9
