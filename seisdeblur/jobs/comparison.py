"""The part of `reproduce` that trains the super-resolution methods, and scores all alike."""

import logging
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from seisdeblur.arrays import Floats
from seisdeblur.files import write_bytes
from seisdeblur.jobs.evaluate import deblurred
from seisdeblur.models.file import Model, load_model
from seisdeblur.paper.experiments import N_DRAWS, TITLES, Score
from seisdeblur.paper.figure import paper_figure, samples_figure
from seisdeblur.paper.methods.method import interpolated
from seisdeblur.paper.methods.raisr import RAISR
from seisdeblur.paper.methods.recursive import PixelRecursive
from seisdeblur.paper.methods.srcnn import SRCNN
from seisdeblur.paper.methods.training import Kind, repeatable, trained
from seisdeblur.physics.statistics import rmse
from seisdeblur.reports.measures import ffti
from seisdeblur.reports.page import png
from seisdeblur.synthetic.store import Dataset, Split
from seisdeblur.training.config import TrainingConfig

log = logging.getLogger(__name__)

_IMAGES_AT_ONCE = 100  # bounds the memory: their logits for 8 draws take 36 MB
_SAMPLES_IN_SPREAD = 64


def compare_methods(
    training: TrainingConfig, data: Path, test: Path, models: dict[str, str], folder: Path
) -> dict[str, Score]:
    """Train on `data`, score beside `models` on `test`, and draw methods.png."""
    raisr, raisr_seconds = _trained(RAISR, training, data, folder)
    srcnn, srcnn_seconds = _trained(SRCNN, training, data, folder)
    recursive, recursive_seconds = _trained(PixelRecursive, training, data, folder)
    methods: dict[str, tuple[Callable[[Tensor], Tensor], float | None]] = {
        "interpolation": (interpolated, None),
        "raisr": (raisr, raisr_seconds),
        "srcnn": (srcnn, srcnn_seconds),
        "recursive": (recursive, recursive_seconds),
        "recursive-mean": (lambda x: recursive.samples(x, N_DRAWS).mean(0), recursive_seconds),
        **{name: (partial(_applied, load_model(model)), None) for name, model in models.items()},
    }

    sharp, blurred = _images(test, "validation")
    parts = torch.split(blurred, _IMAGES_AT_ONCE)
    images = {"Sharp": sharp.numpy(), "Blurred": blurred.numpy()}
    scores = {"blurred": Score(*_means(sharp.numpy(), blurred.numpy()), None, None)}
    for name, (method, seconds) in methods.items():
        log.info("Scoring %s", name)
        with repeatable(training.seed), torch.no_grad():
            start = time.process_time()
            result = torch.cat([method(part) for part in parts]).numpy()
            ms_per_image = 1000 * (time.process_time() - start) / len(blurred)
        images[TITLES[name]] = result
        scores[name] = Score(*_means(sharp.numpy(), result), ms_per_image, seconds)

    rows = [{title: stack[turns] for title, stack in images.items()} for turns in range(4)]
    write_bytes(folder / "methods.png", png(paper_figure(rows)))
    return scores


def draw_samples(
    training: TrainingConfig, experiments: dict[str, tuple[Path, Path]], folder: Path
) -> None:
    """Draw samples.png: for each named training and test set, samples of the first test wedge."""
    rows = {}
    for name, (data, test) in experiments.items():
        recursive, _ = _trained(PixelRecursive, training, data, folder)
        sharp, blurred = _images(test, "validation")
        with repeatable(training.seed), torch.no_grad():
            samples = recursive.samples(blurred[:1], _SAMPLES_IN_SPREAD)[:, 0]
        rows[name] = (sharp[0].numpy(), blurred[0].numpy(), samples.numpy())
    write_bytes(folder / "samples.png", png(samples_figure(rows)))


def _trained(
    kind: type[Kind], training: TrainingConfig, data: Path, folder: Path
) -> tuple[Kind, float]:
    path = folder / "runs" / f"{kind.__name__}-{data.stem}.safetensors"
    return trained(kind, *_images(data, "train"), training.steps, training.seed, path)


def _images(path: Path, split: Split) -> tuple[Tensor, Tensor]:
    with Dataset(path) as dataset:
        sharp, blurred = zip(*dataset.pairs(split), strict=True)
    return torch.from_numpy(np.stack(sharp)), torch.from_numpy(np.stack(blurred))


def _applied(model: Model, blurred: Tensor) -> Tensor:
    return torch.from_numpy(np.stack([deblurred(model, image) for image in blurred.numpy()]))


def _means(sharp: Floats, result: Floats) -> tuple[float, float]:
    """The mean RMSE and the mean FFTI of the images, as `evaluate` gives them."""
    scores = np.array([[rmse(*pair), ffti(*pair)] for pair in zip(sharp, result, strict=True)])
    return float(scores[:, 0].mean()), float(scores[:, 1].mean())
