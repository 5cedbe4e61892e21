"""Setting up a training run, and saving the model that it gives."""

import logging
from collections.abc import Callable
from pathlib import Path

import torch
from threadpoolctl import threadpool_limits

from seisdeblur import __version__
from seisdeblur.errors import SeisdeblurError
from seisdeblur.machine import allocated_cores, fast_dtype
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.file import Model, build_network, load_model, save_model
from seisdeblur.models.network import Network
from seisdeblur.models.profile import HOP
from seisdeblur.progress import Progress, silent
from seisdeblur.shards import Shard
from seisdeblur.synthetic.store import Dataset
from seisdeblur.training.checkpoints import RunState
from seisdeblur.training.config import TrainingConfig
from seisdeblur.training.examples import Batches
from seisdeblur.training.loop import Trainer
from seisdeblur.training.optimisers import build_optimisers
from seisdeblur.training.ranks import join_ranks

log = logging.getLogger(__name__)

MODEL_FILE = "model.safetensors"
_FREE_TO_CHANGE = {"steps", "checkpoint_every", "precision", "mix"}


def train(
    shape: ModelConfig | None,
    config: TrainingConfig,
    data: Path,
    folder: Path,
    *,
    init: str | None = None,
    device: str = "auto",
    stop_requested: Callable[[], bool] = lambda: False,
    progress: Progress = silent,
) -> bool:
    """Train or resume. Return True once the model is saved, and False if the run was stopped."""
    paths = [data, *(mix.path for mix in config.mix)]
    datasets = []
    for path in paths:
        with Dataset(path) as dataset:
            datasets.append(dataset)
    start = load_model(init) if init else None
    network = _first_network(shape, start, datasets[0], config.seed)
    _check(config, network, datasets, folder)
    patch = (
        min(config.patch[0], *(dataset.shape[0] for dataset in datasets)),
        min(config.patch[1], *(dataset.shape[1] // HOP * HOP for dataset in datasets)),
    )
    sources = {
        "init": start.sha256 if start else None,
        "dataset": [dataset.sha256 for dataset in datasets],
        "mix": [mix.share for mix in config.mix],
    }
    recipe = (
        config.model_dump(exclude=_FREE_TO_CHANGE)
        | sources
        | {"model": network.config.model_dump()}
    )

    with join_ranks(device) as ranks, threadpool_limits(1, "blas"):
        if config.batch < ranks.size:
            raise SeisdeblurError(
                f"training.batch is {config.batch}, too few for {ranks.size} ranks. Raise it."
            )
        # On a CPU, drawing blurs takes about a quarter of the work. A GPU needs all it can get.
        cores = allocated_cores()
        workers = (
            cores - 1
            if ranks.device.type == "cuda"
            else (cores + 2) // 4 * (network.config.scaling == "log")
        )
        torch.set_num_threads(cores - workers)
        dtype = fast_dtype(ranks.device) if config.precision == "mixed" else torch.float32
        network.to(ranks.device)
        scaler = torch.GradScaler("cuda", enabled=dtype == torch.float16)
        state = RunState(recipe, network, build_optimisers(network, config, dtype), scaler)
        folder.mkdir(parents=True, exist_ok=True)
        state.resume(folder)
        if ranks.rank == 0:
            log.info(
                "Training from step %d to %d on %d rank(s), %s, %s.",
                state.step,
                config.steps,
                ranks.size,
                ranks.device,
                dtype,
            )
        batches = Batches(config, paths, patch, Shard(ranks.rank, ranks.size).share(config.batch))
        Trainer(config, state, ranks, dtype, folder).run(
            batches, workers, data, stop_requested, progress
        )

    if state.step >= config.steps and ranks.rank == 0:
        provenance = {
            "seisdeblur_version": __version__,
            "seed": config.seed,
            "training": config.model_dump(mode="json") | sources,
            "dataset": datasets[0].config.model_dump(mode="json"),
            "result": {key: value for key, value in state.history[-1].items() if key != "seconds"},
        }
        save_model(folder / MODEL_FILE, network, provenance)
    return state.step >= config.steps


def _first_network(
    shape: ModelConfig | None, start: Model | None, dataset: Dataset, seed: int
) -> Network:
    if start is None:
        torch.manual_seed(seed)
        return build_network(shape or ModelConfig.model_validate({"scaling": dataset.scaling}))
    if shape and shape != start.network.config:
        raise SeisdeblurError(
            f"{start.name}: its shape differs from the [model] section. Remove that section."
        )
    return start.network.train()


def _check(config: TrainingConfig, network: Network, datasets: list[Dataset], folder: Path) -> None:
    if sum(mix.share for mix in config.mix) >= 1:
        raise SeisdeblurError(
            "The shares in training.mix add up to 1 or more. Leave a share for the main dataset."
        )
    for dataset in datasets:
        if dataset.scaling != network.config.scaling or not dataset.counts["train"]:
            raise SeisdeblurError(
                f"{dataset.path}: holds {dataset.counts['train']} training pairs for "
                f"{dataset.scaling} scaling, and "
                f"the model needs some for {network.config.scaling} scaling. Use a dataset and a "
                "model that match."
            )
    if (folder / MODEL_FILE).exists() and not (folder / "checkpoint.pt").exists():
        raise SeisdeblurError(
            f"{folder}: holds a model but no checkpoint to resume. Use a new run folder."
        )
