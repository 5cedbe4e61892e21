"""Setting up a training run, and saving the model that it gives."""

import logging
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any, TypeVar

import torch
from threadpoolctl import threadpool_limits

from seisdeblur.errors import SeisdeblurError
from seisdeblur.machine import allocated_cores, exact_float32, fast_dtype, given_cores
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.file import Model, build_network, load_model, save_model
from seisdeblur.models.network import Network
from seisdeblur.models.profile import HOP
from seisdeblur.models.sampler import Sampler
from seisdeblur.progress import Progress, silent
from seisdeblur.settings import Settings
from seisdeblur.shards import Shard
from seisdeblur.synthetic.store import Dataset, Part
from seisdeblur.training.checkpoints import CHECKPOINT_FILE, RunState, read_checkpoint
from seisdeblur.training.config import TrainingConfig
from seisdeblur.training.examples import Batches, Patches
from seisdeblur.training.loader import load_batches
from seisdeblur.training.loop import Trainer
from seisdeblur.training.objective import Objective, SamplerObjective
from seisdeblur.training.optimisers import build_optimisers
from seisdeblur.training.ranks import Ranks, join_ranks
from seisdeblur.version import __version__

log = logging.getLogger(__name__)

MODEL_FILE = "model.safetensors"
_ESTIMATOR = "general"  # around whose estimates a sampler learns
_FREE_TO_CHANGE = {"steps", "checkpoint_every", "precision", "mix"}
_MAX_WORKERS = 16  # each holds a copy of torch in memory
_Section = TypeVar("_Section", bound=Settings)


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
    checkpoint = read_checkpoint(folder)
    begun = checkpoint.recipe if checkpoint else {}
    config = _with_defaults(config, {k: v for k, v in begun.items() if k not in _FREE_TO_CHANGE})
    network = _first_network(shape, start, begun.get("model", {}), datasets[0], config.seed)
    _check(config, network, datasets, folder)
    patches = _patches(config, network, datasets)
    estimator = load_model(_ESTIMATOR) if isinstance(network, Sampler) else None
    sources = {
        "init": start.sha256 if start else None,
        "dataset": [dataset.sha256 for dataset in datasets],
        "mix": [mix.share for mix in config.mix],
    } | ({"estimator": estimator.sha256} if estimator else {})
    recipe = (
        config.model_dump(exclude=_FREE_TO_CHANGE)
        | sources
        | {"model": network.config.model_dump()}
    )

    exact = exact_float32() if config.precision == "float32" else nullcontext()
    with join_ranks(device) as ranks, threadpool_limits(1, "blas"), exact:
        if config.batch < ranks.size:
            raise SeisdeblurError(
                f"training.batch is {config.batch}, too few for {ranks.size} ranks. Raise it."
            )
        threads, workers = threads_and_workers(ranks, network.config)
        torch.set_num_threads(threads)
        dtype = fast_dtype(ranks.device) if config.precision == "mixed" else torch.float32
        network.to(ranks.device)
        scaler = torch.GradScaler("cuda", enabled=dtype == torch.float16)
        optimisers = build_optimisers(network, config, dtype, ranks)
        state = RunState(recipe, network, optimisers, scaler, [d.whole_recipe for d in datasets])
        if checkpoint:
            state.resume(checkpoint)
        folder.mkdir(parents=True, exist_ok=True)
        if ranks.rank == 0:
            log.info(
                "Training from step %d to %d on %d rank(s): %s, %s, %d thread(s) and %d loader "
                "worker(s) each.",
                state.step, config.steps, ranks.size,
                ranks.device.type, str(dtype).removeprefix("torch."), threads, workers,
            )  # fmt: skip
        batches = Batches(config, paths, patches, Shard(ranks.rank, ranks.size))
        loaded = load_batches(batches, range(state.step, config.steps), workers, ranks.device)
        if estimator and isinstance(network, Sampler):
            fixed = estimator.network.to(ranks.device)
            objective: Objective = SamplerObjective(network, fixed, config, patches, dtype)
        else:
            objective = Objective(network, config, patches, dtype)
        trainer = Trainer(config, state, ranks, objective, folder)
        try:
            trainer.run(loaded, data, stop_requested, progress)
        except torch.OutOfMemoryError as error:
            raise SeisdeblurError(
                f"{ranks.device}: out of memory. Train on more GPUs, or lower training.batch or "
                "training.patch and use a new run folder."
            ) from error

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


def threads_and_workers(ranks: Ranks, shape: ModelConfig) -> tuple[int, int]:
    """How a rank divides its cores between the network and the loader."""
    cores = given_cores(ranks.core_sharers())
    if ranks.device.type == "cuda":
        # OMP_NUM_THREADS, which torchrun and many sites set to 1, must not starve the GPU.
        return 1, min(cores - 1, _MAX_WORKERS)
    cores = min(cores, allocated_cores())
    # Drawing blurs takes about a quarter of the work, and only log scaling has them.
    workers = min((cores + 2) // 4, _MAX_WORKERS) if shape.scaling == "log" else 0
    return cores - workers, workers


def _patches(config: TrainingConfig, network: Network, datasets: list[Dataset]) -> list[Patches]:
    """Lines, and cubes if there are any. A patch is cut down to the smallest pair."""

    def fitted(part: Part, count: int, wanted: tuple[int, ...]) -> Patches:
        shapes = [wanted, *(dataset.shapes[part] for dataset in datasets if dataset.counts[part])]
        *traces, samples = map(min, zip(*shapes, strict=True))
        return Patches(part, count, (*traces, samples // HOP * HOP))

    patches = [fitted("train", config.batch, config.patch)]
    if config.cube_batch and any(dataset.counts["train_cubes"] for dataset in datasets):
        if not network.takes_cubes:
            raise SeisdeblurError(
                f'The architecture "{network.config.architecture}" learns from lines only. Choose '
                '"coherence" in [model], or set training.cube_batch = 0.'
            )
        patches.append(fitted("train_cubes", config.cube_batch, config.cube_patch))
    return patches


def _with_defaults(section: _Section, values: dict[str, Any]) -> _Section:
    """Fill the keys that the user left out, so that a release's new defaults change no run."""
    left_out = type(section).model_fields.keys() - section.model_fields_set
    return section.model_copy(update={key: values[key] for key in left_out & values.keys()})


def _first_network(
    shape: ModelConfig | None,
    start: Model | None,
    begun: dict[str, Any],
    dataset: Dataset,
    seed: int,
) -> Network:
    if start is None:
        torch.manual_seed(seed)
        shape = shape or ModelConfig.model_validate({"scaling": dataset.scaling})
        network = build_network(_with_defaults(shape, begun))
        if isinstance(network, Sampler):
            # Reading a profile takes far longer to learn than the rest.
            context = load_model(_ESTIMATOR).network.get_submodule("context")
            network.context.load_state_dict(context.state_dict())
        return network
    if shape and _with_defaults(shape, dict(start.network.config)) != start.network.config:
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
    if (folder / MODEL_FILE).exists() and not (folder / CHECKPOINT_FILE).exists():
        raise SeisdeblurError(
            f"{folder}: holds a model but no checkpoint to resume. Use a new run folder."
        )
