import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from seisdeblur.cli.main import main
from seisdeblur.synthetic.survey import demo_earth, inverted

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"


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
    monkeypatch.setattr("seisdeblur.quality.report.render_report", lambda *_: "")


@pytest.fixture(scope="session")
def truth():
    return demo_earth(np.random.default_rng(1), (10, 50, 112))


@pytest.fixture(scope="session")
def survey(truth):
    return inverted(np.random.default_rng(2), truth)


@pytest.fixture
def cube(survey):
    return survey.impedance.copy()
