"""The tutorial's commands, as they are written, on both of its surveys."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT
from helpers import read_json, read_segy, rms

TEXT = (ROOT / "docs/tutorial.md").read_text()
SYNTHETIC, REAL, *STEPS = re.findall(r"```sh\n(.*?)```", TEXT.replace("\\\n", ""), re.DOTALL)


@pytest.fixture
def follow(cli, monkeypatch):
    """A shell that runs seisdeblur in this process, which spares each step its imports."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)  # half the time

    def run(start):
        for line in "".join([start, *STEPS]).splitlines():
            match shlex.split(os.path.expandvars(line)):
                case ["seisdeblur", *words]:
                    cli(*words)
                case ["cd", folder]:
                    monkeypatch.chdir(folder)
                case ["export", setting]:
                    monkeypatch.setenv(*setting.split("="))
                case words:
                    subprocess.run(words, check=True)
        for name in re.findall(r"`([\w/.-]+\.(?:html|csv|sgy|txt))`", TEXT.split("## 1.")[1]):
            assert Path(name).is_file(), name
        assert all(well["tied"] for well in read_json("tied/tie.metrics.json")["wells"])
        return np.genfromtxt("versions/map.csv", delimiter=",", names=True)

    return run


def test_the_synthetic_wedge_is_sharpened_and_mapped(follow):
    table = follow(SYNTHETIC)
    truth = 1000 * read_segy("truth.sgy")  # in kg/m²/s
    before, after = read_segy("impedance.sgy"), read_segy("out.sgy")
    times = 1600 + 4 * np.arange(truth.shape[2])
    top, base = (table[name].reshape(*truth.shape[:2], 1) for name in ("top", "base"))
    inside = (top <= times) & (times <= base)
    np.testing.assert_array_equal(after[~inside], before[~inside])
    assert rms((after - truth)[inside]) < rms((before - truth)[inside])
    net = 4 * np.sum(inside & (truth < float(os.environ["CUTOFF"])), axis=2)
    assert np.corrcoef(net.ravel(), table["net_p50"])[0, 1] > 0.8


def test_the_real_line_is_mapped_as_far_as_it_is_picked(follow, shared):
    Path("docs").symlink_to(ROOT / "docs")
    Path("penobscot_xl1155.sgy").symlink_to(shared / "field/penobscot/seismic.sgy")
    Path("L-30.las").symlink_to(shared / "field/penobscot/L-30.las")
    table = follow(REAL)
    picked = table[table["inline"] <= 1250]
    assert len(picked) == 251
    assert (picked["net_p10"] < picked["net_p90"]).all()
    assert (picked["net_p90"] < picked["base"] - picked["top"]).all()
    assert np.isnan(table["net_p50"][table["inline"] > 1260]).all()
