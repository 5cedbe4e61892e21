import errno
import json
import os
import re
import signal
import socket
import subprocess
from contextlib import nullcontext
from pathlib import Path

import h5py
import numpy as np
import pytest
import torch
from helpers import COMMAND, assert_same, read_json
from safetensors.numpy import load_file

from seisdeblur import SeisdeblurError, deblur
from seisdeblur.config import load_config
from seisdeblur.deblurring.predictor import Predictor
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.file import build_network, load_model
from seisdeblur.shards import Shard
from seisdeblur.synthetic import build
from seisdeblur.synthetic.config import DatasetConfig
from seisdeblur.synthetic.recipe import dataset_recipe
from seisdeblur.synthetic.store import Dataset, write_dataset
from seisdeblur.training import ranks, run
from seisdeblur.training.checkpoints import RunState
from seisdeblur.training.examples import Batches, Patches
from seisdeblur.training.loop import Trainer
from seisdeblur.training.objective import Objective
from seisdeblur.training.optimisers import build_optimisers
from seisdeblur.training.run import train

TINY = Path(__file__).parents[1] / "data/tiny-cubes.toml"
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


def weights(folder):
    tensors = load_file(f"{folder}/model.safetensors")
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
    longer = 'steps = 300\nfresh_blur = 0.0\nloss = "gain"'  # it learns the figure that is scored
    Path("longer.toml").write_text(TINY.read_text().replace("steps = 12", longer))
    cli("train", "longer.toml", data, "run")
    scores = cli("evaluate", data, "--model", "run/model.safetensors", "--split", "train").out
    assert json.loads(scores)["gain_db"]["mean"] > 0.3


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


def test_a_sampler_trains_and_resumes_and_is_no_model_to_deblur_with(data, cli, cube):
    settings = '[model]\narchitecture = "sampler"\n[training]\nbatch = 2\ncube_batch = 1\nsteps = '
    for steps, folder in ((4, "whole"), (2, "resumed"), (4, "resumed")):
        Path("sampler.toml").write_text(f"{settings}{steps}")
        cli("train", "sampler.toml", data, folder)
    np.testing.assert_array_equal(weights("resumed"), weights("whole"))
    sampler = load_model("whole/model.safetensors")
    assert sampler.network.head.weight.any()
    assert sampler.metadata["training"]["estimator"] == load_model("general").sha256
    with pytest.raises(SeisdeblurError, match="is a sampler"):
        deblur(cube, model=sampler.path)


def test_a_dataset_that_is_built_again_resumes_by_its_recipe(data, cli, refused, monkeypatch):
    stop_after(data, "run", 2)

    def rounded_otherwise(*arguments):
        return tuple(np.nextafter(image, np.inf) for image in make_pair(*arguments))

    make_pair = build.make_pair
    monkeypatch.setattr(build, "make_pair", rounded_otherwise)
    for shard in ("0/2", "1/2"):
        cli("dataset", TINY, "again.h5", "--shard", shard)
    assert "another dataset" in refused("train", TINY, "again.h5.1-of-2", "run")
    cli("dataset", TINY, "again.h5", "--merge", "2")
    with Dataset(data) as first, Dataset(Path("again.h5")) as again:
        assert first.sha256 != again.sha256
        picked = {s: (again.counts[s], again.pairs(s)) for s in ("train", "validation")}
        write_dataset(Path("picked.h5"), again.config, picked)  # as --worst does
    assert "another dataset" in refused("train", TINY, "picked.h5", "run")

    cli("dataset", TINY, "mixed.h5", "--shard", "0/1")
    monkeypatch.setattr("seisdeblur.synthetic.recipe.GENERATOR_VERSION", 0)
    assert "or version" in refused("dataset", TINY, "mixed.h5", "--merge", "1")
    cli("dataset", TINY, "other.h5")
    assert "another dataset" in refused("train", TINY, "other.h5", "run")
    assert "from step 2" in cli("train", TINY, "again.h5", "run").err


def test_cubes_are_learned_from_and_validated(data, cli, refused):
    cli("train", TINY, data, "both")
    Path("lines.toml").write_text(TINY.read_text().replace("cube_batch = 1", "cube_batch = 0"))
    cli("train", "lines.toml", data, "lines")
    assert np.abs(weights("both") - weights("lines")).max() > 1e-3
    last = json.loads(Path("both/history.jsonl").read_text().splitlines()[-1])
    assert last["validation_cubes_rmse"] != last["validation_rmse"]
    Path("flat.toml").write_text(TINY.read_text().replace('"coherence"', '"unet"'))
    assert "cube_batch = 0" in refused("train", "flat.toml", data, "flat")


def test_cubes_come_from_the_datasets_that_have_them(data, cli):
    cli("dataset", TINY.with_name("tiny.toml"), "lines.h5")
    Path("mixed.toml").write_text(TINY.read_text() + 'mix = [{path = "data.h5", share = 0.01}]')
    config, paths = load_config(Path("mixed.toml")).training, [Path("lines.h5"), data]
    (cubes,) = Batches(config, paths, [Patches("train_cubes", 3, (8, 8, 32))], Shard())[0]
    assert cubes.sharp.shape == (3, 8, 8, 32)


def test_a_training_image_counts_by_its_contents():
    def recipe(name, value):
        np.save(name, np.full((4, 4), value))
        return dataset_recipe(DatasetConfig(geology={"kind": "image", "path": name}))

    assert recipe("a.npy", 1) == recipe("b.npy", 1) != recipe("b.npy", 2)


def test_a_run_keeps_the_settings_that_its_configuration_leaves_out(data, cli):
    """So a release may change its defaults, or add keys, in the middle of a run."""
    cli("train", TINY, data, "unbroken")
    stop_after(data, "run", 2)
    contents = torch.load("run/checkpoint.pt", weights_only=True)
    del contents["recipe"]["model"]["scaling"], contents["dataset_recipes"]
    torch.save(contents, "run/checkpoint.pt")
    Path("bare.toml").write_text('[training]\nsteps = 12\nprecision = "float32"')
    cli("train", "bare.toml", data, "run")
    np.testing.assert_array_equal(weights("run"), weights("unbroken"))


def test_a_failing_disk_is_not_called_damage(data, refused, monkeypatch):
    stop_after(data, "run", 1)
    read_bytes = Path.read_bytes

    def failing(path):
        if path.name == "checkpoint.pt":
            raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))
        return read_bytes(path)

    monkeypatch.setattr(Path, "read_bytes", failing)
    assert "Keep the file" in refused("train", TINY, data, "run")

    # A folder makes a system call of HDF5's fail, so this is its real wording.
    open_file = h5py.File
    monkeypatch.setattr(h5py, "File", lambda _, *rest, **more: open_file("run", *rest, **more))
    assert "Keep the file" in refused("train", TINY, data, "run")


def test_float32_is_exact_and_a_full_gpu_gets_a_message(data, attempt, monkeypatch):
    entered = []
    monkeypatch.setattr(run, "exact_float32", lambda: entered.append(True) or nullcontext())

    def out_of_memory(*_):
        raise torch.OutOfMemoryError

    monkeypatch.setattr(Trainer, "take_step", out_of_memory)
    outcome = attempt("train", TINY, data, "run")
    assert entered
    assert re.search(r"cpu, float32, \d+ thread\(s\) and \d+ loader worker", outcome.err)
    assert (outcome.status, "lower training.batch" in outcome.err) == (1, True)


def test_datasets_are_mixed_by_share(cli):
    for name, level in (("a", 0.25), ("b", 0.75)):
        Path(f"{name}.toml").write_text(
            PAPER.replace('"wedges"', f'"wedges"\nlevels = [[0.5, {level}]]')
            + 'mix = [{path = "b.h5", share = 0.3}]'
        )
        cli("dataset", f"{name}.toml", f"{name}.h5")
    config, paths = load_config(Path("a.toml")).training, [Path("a.h5"), Path("b.h5")]
    (batch,) = Batches(config, paths, [Patches("train", 600, (32, 32))], Shard())[0]
    assert (batch.sharp.amax((1, 2)) == 0.75).float().mean() == pytest.approx(0.3, abs=0.05)


def test_each_step_draws_its_own_patches_and_the_same_again(cli):
    Path("paper.toml").write_text(PAPER)
    cli("dataset", "paper.toml", "data.h5")
    config = load_config(Path("paper.toml")).training
    batches = Batches(config, [Path("data.h5")], [Patches("train", 4, (32, 32))], Shard())
    first, second, again = (batches[step][0].sharp for step in (0, 1, 0))
    assert first.equal(again)
    assert not first.equal(second)


def test_reproduce_and_the_papers_network_on_any_size(cli):
    Path("paper.toml").write_text(PAPER)
    tables = cli("reproduce", "out", "--config", "paper.toml").out
    assert "| shapes |" in tables
    assert "| SRCNN |" in tables
    results = read_json("out/results.json")
    standard, methods = results["experiments"]["standard"], results["methods"]
    for score in ("rmse", "ffti"):  # the two tables are of the same images
        assert methods["blurred"][score] == pytest.approx(
            standard["paper"][f"{score}_before"]["mean"]
        )
        for name in ("paper", "wedge"):
            after = standard[name][f"{score}_after"]["mean"]
            assert methods[name][score] == pytest.approx(after, abs=1e-4)
    assert standard["wedge"]["rmse_after"]["mean"] < 0.0175
    assert len(list(Path("out").glob("*.png"))) == 9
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
    patches = [Patches("train", 2, (16, 64)), Patches("train_cubes", 1, (8, 8, 32))]
    batch, cubes = (b.to(meta) for b in Batches(config.training, [data], patches, Shard())[0])
    network = build_network(config.model).to(meta)
    alone = ranks.Ranks(0, 1, meta)
    muon, _ = build_optimisers(network, config.training, torch.float32, alone)
    state = RunState({}, network, [muon], torch.GradScaler(enabled=False))  # AdamW has no meta form
    objective = Objective(network, config.training, patches, torch.float32)
    trainer = Trainer(config.training, state, alone, objective, Path())
    assert trainer.take_step(objective, [batch, cubes]).device == meta
    for shape in (config.model, ModelConfig(architecture="paper", scaling="unit")):
        predictor = Predictor(build_network(shape), 1, meta, torch.float32, several_views=True)
        assert predictor.on_device(batch.blurred, batch.profile).device == meta
