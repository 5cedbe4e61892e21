"""The promises of the package: its speed of start, and its stored formats."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT

from seisdeblur import deblur
from seisdeblur.config import load_config
from seisdeblur.models.file import load_model
from seisdeblur.simulation import drawing
from seisdeblur.synthetic.config import DatasetConfig
from seisdeblur.training.config import TrainingConfig

DATA = ROOT / "tests/data"
SOURCES = "init", "dataset", "estimator"  # of a model, which no configuration names


def test_help_does_not_import_torch():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "seisdeblur", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "apply" in result.stdout
    assert "torch" not in result.stderr


@pytest.mark.parametrize("name", ["general", "wedge", "sampler"])
def test_shipped_models_come_from_the_committed_configurations(name):
    model = load_model(drawing.WEIGHTS if name == "sampler" else name)
    *earlier, last = sorted(ROOT.glob(f"configs/{name}*.toml"), key=lambda path: path.stem)
    config = load_config(last)
    assert model.path.stat().st_size < 5e6
    assert model.network.config == config.model
    assert DatasetConfig.model_validate(model.metadata["dataset"]) == config.dataset
    settings = {k: v for k, v in model.metadata["training"].items() if k not in SOURCES}
    assert TrainingConfig.model_validate(settings) == config.training
    assert bool(model.metadata["training"]["init"]) == bool(earlier)
    assert model.metadata["result"]["step"] == config.training.steps


# Only relative impedance passes through zero, where a relative tolerance is no use.
@pytest.mark.parametrize(("example", "atol"), [("example.npy", 0), ("relative.npy", 0.01)])
@pytest.mark.parametrize("version", [1, 2, 3])
def test_stored_models_mean_what_they_did(version, example, atol):
    stored = DATA / f"version-{version}"
    blurred, result, std = np.load(stored / example)
    now = deblur(blurred, model=stored / "model.safetensors", return_std=True, fast=True)
    np.testing.assert_allclose(now, [result, std], rtol=1e-4, atol=atol)


@pytest.mark.parametrize("folder", ["version-2/neighbours", "version-3"])
def test_stored_one_pass_models_mean_what_they_did(folder):
    stored = DATA / folder
    blurred, result, std = np.load(stored / "cube.npy")
    now = deblur(blurred, model=stored / "model.safetensors", return_std=True)
    np.testing.assert_allclose(now, [result, std], rtol=1e-4)


@pytest.mark.parametrize(
    ("checkpoint", "config", "data"),
    [
        ("version-1", "version-1", "version-1"),
        ("version-2", "version-1", "version-1"),
        ("version-2/neighbours", "version-2/neighbours", "version-1"),
        ("version-3", "version-3", "version-3"),
    ],
)
def test_stored_checkpoints_resume_on_stored_datasets(checkpoint, config, data, cli):
    config, data = DATA / config / "config.toml", DATA / data / "data.h5"
    assert json.loads(cli("info", "--json", data).out)["pairs"] == 3
    Path("run").mkdir()
    shutil.copy(DATA / checkpoint / "checkpoint.pt", "run")
    assert "from step 6 to 12" in cli("train", config, data, "run").err
    result = load_model("run/model.safetensors").metadata["result"]
    assert result["step"] == 12
