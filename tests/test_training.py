import json
import os
import signal
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest
import torch
from helpers import COMMAND, assert_same, read_json
from safetensors.numpy import load_file

from seisdeblur import SeisdeblurError, deblur
from seisdeblur.config import load_config
from seisdeblur.deblurring.network import Predictor
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.file import build_network
from seisdeblur.training import ranks
from seisdeblur.training.checkpoints import RunState
from seisdeblur.training.examples import Batches
from seisdeblur.training.loop import Trainer
from seisdeblur.training.optimisers import build_optimisers
from seisdeblur.training.run import train

TINY = Path(__file__).parent / "data/tiny.toml"
PAPER = """
[dataset]
pairs = 8
validation_pairs = 1
[dataset.geology]
kind = "wedges"
[model]
architecture = "paper"
scaling = "unit"
[training]
steps = 3
batch = 4
optimiser = "sgd"
loss = "squares"
"""


@pytest.fixture
def data(cli):
    cli("dataset", TINY, "data.h5")
    handlers = {number: signal.getsignal(number) for number in (signal.SIGUSR1, signal.SIGTERM)}
    yield Path("data.h5")
    for number, handler in handlers.items():
        signal.signal(number, handler)


def weights(run):
    tensors = load_file(f"{run}/model.safetensors")
    return np.concatenate([tensors[name].ravel() for name in sorted(tensors)])


def stop_after(data, folder, steps):
    config, calls = load_config(TINY), iter(range(steps - 1, -1, -1))
    assert not train(
        config.model, config.training, data, Path(folder), stop_requested=lambda: next(calls) == 0
    )


def test_a_stopped_run_resumes_to_the_same_model(data, cli):
    cli("train", TINY, data, "unbroken")
    stop_after(data, "broken", 5)
    assert "from step 5" in cli("train", TINY, data, "broken").err
    assert (
        Path("broken/model.safetensors").read_bytes()
        == Path("unbroken/model.safetensors").read_bytes()
    )
    history = [json.loads(line) for line in Path("broken/history.jsonl").read_text().splitlines()]
    assert [row["step"] for row in history] == [5, 6, 12]


def test_training_lowers_the_error(data, cli):
    Path("longer.toml").write_text(TINY.read_text().replace("steps = 12", "steps = 120"))
    cli("train", "longer.toml", data, "run")
    scores = cli("evaluate", data, "--model", "run/model.safetensors", "--split", "train").out
    assert json.loads(scores)["gain_db"]["mean"] > 0.1


def test_two_ranks_go_on_from_one_to_the_same_weights(data, cli):
    cli("train", TINY, data, "one")
    stop_after(data, "two", 2)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        place = {
            "MASTER_ADDR": "127.0.0.1",
            "MASTER_PORT": str(probe.getsockname()[1]),
            "WORLD_SIZE": "2",
            "OMP_NUM_THREADS": "1",
        }
    processes = [
        subprocess.Popen(
            [*COMMAND, "train", TINY, data, "two"], env=os.environ | place | {"RANK": rank}
        )
        for rank in "01"
    ]
    assert [process.wait(120) for process in processes] == [0, 0]
    np.testing.assert_allclose(weights("two"), weights("one"), atol=2e-5)


def test_init_starts_from_a_model_and_a_changed_recipe_is_refused(data, cli, refused):
    cli("train", TINY, data, "first")
    Path("slow.toml").write_text("[training]\nsteps = 1\nbatch = 2\nlearning_rate = 1e-9")
    cli("train", "slow.toml", data, "second", "--init", "first/model.safetensors")
    np.testing.assert_allclose(weights("second"), weights("first"), atol=1e-7)
    assert "learning_rate" in refused("train", "slow.toml", data, "first")
    assert "scaling" in refused("train", "slow.toml", data, "third", "--init", "wedge")
    Path("first/checkpoint.pt").write_bytes(b"junk")
    assert "damaged" in refused("train", TINY, data, "first")


def test_datasets_are_mixed_by_share(cli):
    for name, level in (("a", 0.25), ("b", 0.75)):
        Path(f"{name}.toml").write_text(
            PAPER.replace('"wedges"', f'"wedges"\nlevels = [[0.5, {level}]]')
            + 'mix = [{path = "b.h5", share = 0.3}]'
        )
        cli("dataset", f"{name}.toml", f"{name}.h5")
    batch = Batches(
        load_config(Path("a.toml")).training, [Path("a.h5"), Path("b.h5")], (32, 32), range(600)
    )[0]
    assert (batch.sharp.amax((1, 2)) == 0.75).float().mean() == pytest.approx(0.3, abs=0.05)


def test_reproduce_and_the_papers_network_on_any_size(cli):
    Path("paper.toml").write_text(PAPER)
    assert "| shapes |" in cli("reproduce", "out", "--config", "paper.toml").out
    assert (
        read_json("out/results.json")["experiments"]["standard"]["wedge"]["rmse_after"]["mean"]
        < 0.0175
    )
    assert len(list(Path("out").glob("*.png"))) == 7
    model, section = (
        "out/runs/standard/model.safetensors",
        np.random.default_rng(0).random((101, 45)),
    )
    assert_same(deblur(section, model=model, tile=20), deblur(section, model=model))
    assert np.isfinite(deblur(section[:3, :5], model=model)).all()
    with pytest.raises(SeisdeblurError, match="does not predict"):
        deblur(section, model=model, return_std=True)


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({}, (0, 1)),
        ({"SLURM_NTASKS": "4", "SLURM_PROCID": "0"}, (0, 1)),
        ({"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "3"}, (3, 4)),
        (
            {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "1", "RANK": "5", "WORLD_SIZE": "8"},
            (5, 8),
        ),
    ],
)
def test_ranks_come_from_the_launcher(environment, expected):
    assert ranks.rank_and_size(environment) == expected


def test_no_tensor_is_left_on_the_cpu(data):
    """The meta device, like a GPU, refuses to mix with CPU tensors."""
    meta, config = torch.device("meta"), load_config(TINY)
    batch = Batches(config.training, [data], (16, 64), range(2))[0].to(meta)
    network = build_network(config.model).to(meta)
    alone = ranks.Ranks(0, 1, meta)
    muon, _ = build_optimisers(network, config.training, torch.float32, alone)
    state = RunState({}, network, [muon], torch.GradScaler(enabled=False))  # AdamW has no meta form
    trainer = Trainer(config.training, state, alone, torch.float32, Path())
    assert trainer.take_step(network, batch).device == meta
    for shape in (config.model, ModelConfig(architecture="paper", scaling="unit")):
        predictor = Predictor(build_network(shape), 1, meta, torch.float32, several_views=True)
        assert predictor.on_device(batch.blurred, batch.profile).device == meta
