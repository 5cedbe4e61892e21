import itertools
import sys
import time
from contextlib import chdir
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from earth import write_cube

from seisdeblur.cli.main import main
from seisdeblur.synthetic.survey import demo_earth, inverted

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
TINY_MODEL = ROOT / "tests/data/version-2/model.safetensors"  # quick, where any network will do


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("the public data in ../shared is absent")
    return SHARED


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def attempt(capsys, monkeypatch):
    """Run the command in this process. A traceback fails the test."""

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["seisdeblur", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def cli(attempt):
    def run(*words):
        outcome = attempt(*words)
        assert outcome.status == 0, outcome.err
        return outcome

    return run


@pytest.fixture
def refused(attempt, tmp_path):
    """Run a command that must fail with one message and leave no file. Return the message."""

    def run(*words):
        before = set(tmp_path.rglob("*"))
        outcome = attempt(*words)
        assert outcome.status == 1
        assert outcome.err.count("Error:") == 1
        assert set(tmp_path.rglob("*")) == before
        return outcome.err

    return run


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of the time of a small run."""
    monkeypatch.setattr("seisdeblur.reports.apply.page.render_report", lambda *_: "")


@pytest.fixture(autouse=True)
def quick_inversions(request, monkeypatch):
    """Only the tests of `invert`'s report, and of the tutorial, draw it."""
    if request.module.__name__ not in ("test_inversion_report", "test_tutorial"):
        monkeypatch.setattr("seisdeblur.reports.invert.page.render_inversion_report", lambda *_: "")


@pytest.fixture(scope="session")
def truth():
    return demo_earth(np.random.default_rng(1), (10, 50, 112))


@pytest.fixture(scope="session")
def survey(truth):
    return inverted(np.random.default_rng(2), truth)


@pytest.fixture
def cube(survey):
    return survey.impedance.copy()


@pytest.fixture(scope="session")
def volume(tmp_path_factory):
    """The cube in which the well of `earth` lies."""
    with chdir(tmp_path_factory.mktemp("cube")):
        return write_cube()


@pytest.fixture
def interrupted(attempt, monkeypatch):
    """Run a command, and stop it as Ctrl-C does once this share of its work is on record."""

    def run(share, *words):
        def progress(done, total):
            if done >= share * total:
                raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            patch.setattr("seisdeblur.cli.console._plain_progress", lambda _: progress)
            patch.setattr(time, "monotonic", partial(next, itertools.count(step=60)))
            assert attempt(*words).status not in (0, 2)

    return run
