"""`evaluate`: score a model on a dataset, and keep the pairs that it gets most wrong."""

from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.deblurring.network import running_networks
from seisdeblur.deblurring.operation import Deblur
from seisdeblur.deblurring.options import DeblurOptions
from seisdeblur.deblurring.survey import measure_survey
from seisdeblur.engine.memory import run_in_memory
from seisdeblur.files import claim_output
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.models.file import Model, load_model
from seisdeblur.physics.statistics import rmse
from seisdeblur.progress import Progress, silent
from seisdeblur.reports.measures import decibels, ffti
from seisdeblur.synthetic.store import Dataset, Split, write_dataset

# For each score, the sign that makes larger mean worse.
_SCORES = {"rmse_before": 1, "rmse_after": 1, "ffti_before": -1, "ffti_after": -1, "gain_db": -1}


def deblurred(model: Model, image: Floats) -> Floats:
    """One image, through the same path as `apply`."""
    survey = measure_survey(ArrayVolume("a blurred image", image), model.network.config)
    with running_networks():
        return run_in_memory(Deblur(survey, model, DeblurOptions()), ["result"])[0]


def evaluate(
    data: Path,
    model_name: str,
    split: Split = "validation",
    worst: Path | None = None,
    worst_share: float = 0.1,
    overwrite: bool = False,
    progress: Progress = silent,
) -> dict[str, Any]:
    """The mean, spread and worst of each score. Pairs that were left sharp have no gain."""
    with Dataset(data) as dataset:
        model = load_model(model_name)
        if worst:
            claim_output(worst, [data, model.path], overwrite)
        split = split if dataset.counts[split] else "train"
        rows = []
        for sharp, blurred in dataset.pairs(split):
            result = deblurred(model, blurred)
            before, after = rmse(sharp, blurred), rmse(sharp, result)
            rows.append(
                [before, after, ffti(sharp, blurred), ffti(sharp, result), decibels(before, after)]
            )
            progress(len(rows), dataset.counts[split])
        scores = dict(zip(_SCORES, np.array(rows, float).reshape(-1, len(_SCORES)).T, strict=True))
        hardest = np.argsort(-scores["rmse_after"], kind="stable")[
            : max(1, round(worst_share * len(rows)))
        ]
        if worst:
            pairs = (dataset.pair(split, int(index)) for index in hardest)
            write_dataset(worst, dataset.config, {"train": (len(hardest), pairs)})
    summary = {
        name: _summary(values[np.isfinite(values)], _SCORES[name])
        for name, values in scores.items()
    }
    return {
        "model": model.name,
        "model_sha256": model.sha256,
        "split": split,
        "pairs": len(rows),
        **summary,
        "rmse_of_worst": float(scores["rmse_after"][hardest].mean()),
    }


def _summary(values: Floats, sign: int) -> dict[str, float] | None:
    if not values.size:
        return None
    return {
        "mean": float(values.mean()),
        "std": float(values.std()),
        "worst": float(sign * (sign * values).max()),
    }
