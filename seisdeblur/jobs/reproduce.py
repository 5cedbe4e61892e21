"""`reproduce`: the paper's experiments, from the ordinary dataset, train and evaluate steps."""

import json
import logging
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from seisdeblur.config import Config
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import write_bytes, write_text
from seisdeblur.jobs.comparison import compare_methods, draw_samples
from seisdeblur.jobs.evaluate import deblurred, evaluate
from seisdeblur.machine import allocated_cores, reuse_memory
from seisdeblur.models.file import load_model
from seisdeblur.paper.experiments import EXPERIMENTS, Score, comparison_table, result_tables
from seisdeblur.paper.figure import paper_figure
from seisdeblur.records import plain
from seisdeblur.reports.page import png
from seisdeblur.synthetic.build import build_dataset
from seisdeblur.synthetic.store import Dataset
from seisdeblur.training.config import Mix
from seisdeblur.training.run import MODEL_FILE, train

log = logging.getLogger(__name__)


class _Workshop:
    """Makes each dataset and model once, in one folder."""

    def __init__(self, config: Config, folder: Path) -> None:
        self.config, self.folder = config, folder
        (folder / "data").mkdir(parents=True, exist_ok=True)

    def data(self, experiment: str, purpose: str = "train") -> Path:
        """Each purpose has a seed. A test set has `validation_pairs` wedges, turned 4 ways."""
        base, path = self.config.dataset, self.folder / "data" / f"{experiment}-{purpose}.h5"
        changes = {
            "geology": base.geology.model_copy(update=EXPERIMENTS[experiment].changes),
            "seed": base.seed + 1000 * ["train", "test", "pool"].index(purpose),
        }
        if purpose == "test":
            changes |= {"pairs": 1, "validation_pairs": 4 * base.validation_pairs}
        config = base.model_copy(update=changes)
        if not path.exists():
            build_dataset(config, path)
        with Dataset(path) as dataset:
            if dataset.config != config:
                raise SeisdeblurError(
                    f"{self.folder}: holds a run of another configuration. Use a new folder."
                )
        return path

    def model(self, name: str, data: Path, init: str | None = None, **changes: Any) -> str:
        log.info("The paper's network: %s", name)
        training, run = self.config.training.model_copy(update=changes), self.folder / "runs" / name
        train(self.config.model, training, data, run, init=init)
        return str(run / MODEL_FILE)


def reproduce(config: Config, folder: Path, paper_only: bool = False) -> str:
    """Write results.json, results.md and the figures, and return the tables.

    `paper_only` leaves out the comparison with other methods.
    """
    if config.dataset.geology.kind != "wedges":
        raise SeisdeblurError(
            'The configuration needs kind = "wedges". Start from configs/paper.toml.'
        )
    shop = _Workshop(config, folder)
    mix = (Mix(path=shop.data("polarity"), share=0.35), Mix(path=shop.data("contrast"), share=0.3))
    # A network this small gains little from threads, so the work runs in three processes.
    threads = max(allocated_cores() // 3, 1)
    with ProcessPoolExecutor(3, get_context("spawn"), _start_worker, (threads,)) as pool:
        runs = {
            "standard": pool.submit(shop.model, "standard", shop.data("standard")),
            "mixed": pool.submit(shop.model, "mixed", shop.data("standard"), mix=mix),
            "true-4-hz": pool.submit(shop.model, "true-4-hz", shop.data("true-4-hz")),
        }
        tests = {name: shop.data(name, "test") for name in EXPERIMENTS}
        standard = runs["standard"].result()
        comparison = None if paper_only else pool.submit(_compare, shop, standard)
        retraining = pool.submit(_retrain, shop, standard)
        scores = {
            name: pool.submit(_score, name, tests[name], runs[experiment.network].result(), folder)
            for name, experiment in EXPERIMENTS.items()
        }
    results = {
        "experiments": {name: score.result() for name, score in scores.items()},
        "retraining": retraining.result(),
    }
    tables = result_tables(results)
    if comparison:
        results["methods"] = plain(comparison.result())
        tables += "\n" + comparison_table(comparison.result())
    write_text(folder / "results.json", json.dumps(results, indent=2) + "\n")
    write_text(folder / "results.md", tables)
    return tables


def _start_worker(threads: int) -> None:
    os.environ["OMP_NUM_THREADS"] = str(threads)
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    reuse_memory()


def _score(name: str, test: Path, network: str, folder: Path) -> dict[str, Any]:
    log.info("Scoring %s", name)
    models = {"paper": network, "wedge": "wedge"}
    _draw(test, models, folder / f"{name}.png")
    return {"printed_rmse": EXPERIMENTS[name].printed} | {
        key: evaluate(test, model) for key, model in models.items()
    }


def _compare(shop: _Workshop, network: str) -> dict[str, Score]:
    # The standard blur leaves no doubt about a wedge, so a spread shows only under a heavier one.
    sets = {name: (shop.data(name), shop.data(name, "test")) for name in ("standard", "true-4-hz")}
    draw_samples(shop.config.training, sets, shop.folder)
    models = {"paper": network, "wedge": "wedge"}
    return compare_methods(shop.config.training, *sets["standard"], models, shop.folder)


def _retrain(shop: _Workshop, start: str) -> dict[str, Any]:
    """Train on with the worst tenth of fresh pairs mixed in. The control trains on without them."""
    worst, training = shop.folder / "data" / "worst.h5", shop.config.training
    evaluate(shop.data("standard", "pool"), start, "train", worst, overwrite=True)
    more = {"steps": max(training.steps // 5, 1), "learning_rate": training.learning_rate / 3}
    models = {
        "before": start,
        "control": shop.model("control", shop.data("standard"), start, **more),
        "retrained": shop.model(
            "retrained", shop.data("standard"), start, mix=(Mix(path=worst, share=0.3),), **more
        ),
    }
    return {name: evaluate(shop.data("standard", "test"), model) for name, model in models.items()}


def _draw(test: Path, models: dict[str, str], path: Path) -> None:
    paper, wedge = (load_model(name) for name in models.values())
    with Dataset(test) as dataset:
        pairs = [dataset.pair("validation", index) for index in range(4)]
    rows = [
        {
            "Sharp": sharp,
            "Blurred": blurred,
            "Paper's network": deblurred(paper, blurred),
            "wedge": deblurred(wedge, blurred),
        }
        for sharp, blurred in pairs
    ]
    write_bytes(path, png(paper_figure(rows)))
