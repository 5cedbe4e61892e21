"""The promises of the package: its layers, its speed of start, and its stored formats."""

import ast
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

DATA = ROOT / "tests/data"
MAY_IMPORT = {
    "io": set(),
    "physics": set(),
    "models": set(),
    "wells": {"io", "physics"},
    "synthetic": {"io", "physics"},
    "training": {"physics", "synthetic", "models"},
    "inference": {"io", "physics", "wells", "models"},
    "quality": {"io", "wells", "synthetic", "inference"},
    "jobs": {"io", "physics", "wells", "models", "synthetic", "training", "inference", "quality"},
}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_flow_one_way(layer):
    trees = (ast.parse(path.read_text()) for path in (ROOT / "seisdeblur" / layer).rglob("*.py"))
    modules = {
        node.module for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)
    }
    used = {name.split(".")[1] for name in modules if name.startswith("seisdeblur.")}
    assert used & {*MAY_IMPORT, "cli"} <= MAY_IMPORT[layer] | {layer}


def test_help_does_not_import_torch():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "seisdeblur", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "apply" in result.stdout
    assert "torch" not in result.stderr


@pytest.mark.parametrize(
    ("name", "last_stage"), [("general", "general-finish"), ("wedge", "wedge")]
)
def test_shipped_models_come_from_the_committed_configurations(name, last_stage):
    model, config = load_model(name), load_config(ROOT / f"configs/{name}.toml")
    assert model.path.stat().st_size < 5e6
    assert model.network.config == config.model
    assert model.metadata["dataset"] == config.dataset.model_dump(mode="json")
    training = load_config(ROOT / f"configs/{last_stage}.toml").training
    assert model.metadata["training"].items() >= training.model_dump(mode="json").items()


# Only relative impedance passes through zero, where a relative tolerance is no use.
@pytest.mark.parametrize(("example", "atol"), [("example.npy", 0), ("relative.npy", 0.01)])
@pytest.mark.parametrize("version", [1, 2])
def test_stored_models_mean_what_they_did(version, example, atol):
    stored = DATA / f"version-{version}"
    blurred, result, std = np.load(stored / example)
    now = deblur(blurred, model=stored / "model.safetensors", return_std=True, fast=True)
    np.testing.assert_allclose(now, [result, std], rtol=1e-4, atol=atol)


@pytest.mark.parametrize("version", [1, 2])
def test_stored_checkpoints_resume_on_a_stored_dataset(cli, version):
    config, data = DATA / "version-1/config.toml", DATA / "version-1/data.h5"
    assert json.loads(cli("info", "--json", data).out)["pairs"] == 3
    Path("run").mkdir()
    shutil.copy(DATA / f"version-{version}/checkpoint.pt", "run")
    assert "from step 6 to 12" in cli("train", config, data, "run").err
    assert load_model("run/model.safetensors").metadata["result"]["step"] == 12
