"""Commands that make and score models: dataset, train, evaluate, reproduce and templates."""

import logging
import signal
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option

from seisdeblur.cli import console
from seisdeblur.cli.options import (
    Device,
    Merge,
    ModelName,
    Overwrite,
    ShardOption,
    not_zgy,
    parse_shard,
)
from seisdeblur.files import claim_output

STOPPED = 75
"""The exit status of a training run that saved a checkpoint and can be resumed."""

ConfigFile = Annotated[Path, Argument(metavar="CONFIG", help="A TOML configuration.")]
DataFile = Annotated[Path, Argument(metavar="DATA.h5", help="A file made by `dataset`.")]
log = logging.getLogger(__name__)


def dataset(
    config: ConfigFile,
    out: Annotated[
        Path, Argument(metavar="OUT.h5", callback=not_zgy, help="The dataset to write.")
    ],
    overwrite: Overwrite = False,
    shard: ShardOption = None,
    merge: Merge = None,
) -> None:
    """Build pairs of sharp and blurred images to train on."""
    from seisdeblur.config import load_config
    from seisdeblur.synthetic.build import build_dataset, merge_dataset

    settings, part = load_config(config).dataset, parse_shard(shard, merge)
    image = [settings.geology.path] if settings.geology.kind == "image" else []
    claim_output(out, [config, *image], overwrite)
    if merge:
        merge_dataset(settings, out, merge)
    else:
        with console.progress("Building pairs") as progress:
            build_dataset(settings, out, part, progress)
    print(f"Finished shard {part} of {out}" if part else f"Wrote {out}")


def train(
    config: ConfigFile,
    data: DataFile,
    run_dir: Annotated[Path, Argument(help="The folder for checkpoints, history and the model.")],
    init: Annotated[
        str | None, Option(metavar="MODEL", help="Start from this model's weights.")
    ] = None,
    device: Device = "auto",
) -> None:
    """Train a model, alone or as one rank of many. Running it again resumes."""
    # Before the slow imports: Slurm's warning may come at any moment.
    received: list[int] = []
    for name in ("SIGUSR1", "SIGTERM"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _: received.append(number))

    from seisdeblur.config import load_config

    settings = load_config(config)

    from seisdeblur.training import run

    with console.progress("Training") as progress:
        finished = run.train(
            settings.model, settings.training, data, run_dir,
            init=init, device=device, stop_requested=lambda: bool(received), progress=progress,
        )  # fmt: skip
    if not finished:
        log.info("Stopped at a checkpoint. Run the same command to go on.")
        raise Exit(STOPPED)
    print(f"The model is {run_dir / run.MODEL_FILE}")


def evaluate(
    data: DataFile,
    model: ModelName = "general",
    split: Annotated[
        Literal["validation", "train"], Option(help="Which pairs to score.")
    ] = "validation",
    worst: Annotated[
        Path | None,
        Option(metavar="OUT.h5", callback=not_zgy, help="Write the worst pairs as a dataset."),
    ] = None,
    worst_share: Annotated[
        float, Option(min=0.001, max=1, help="The share that counts as worst.")
    ] = 0.1,
    overwrite: Overwrite = False,
) -> None:
    """Score a model on a dataset, as JSON, and save the worst examples for retraining."""
    from seisdeblur.jobs import evaluate as job

    with console.progress("Scoring") as progress:
        scores = job.evaluate(data, model, split, worst, worst_share, overwrite, progress)
    console.print_json(scores)


def reproduce(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="Where to put models, tables and figures.")
    ],
    config: Annotated[Path | None, Option(help="In place of the packaged paper.toml.")] = None,
    paper_only: Annotated[
        bool, Option("--paper-only", help="Leave out SRCNN, RAISR and the pixel-recursive model.")
    ] = False,
) -> None:
    """Run the paper's experiments, and compare other methods. Running it again resumes."""
    from seisdeblur.config import load_config, packaged
    from seisdeblur.jobs import reproduce as job

    settings = load_config(config or packaged("configs") / "paper.toml")
    print(job.reproduce(settings, folder, paper_only))


def templates(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to put slurm/ and configs/.")],
    overwrite: Overwrite = False,
) -> None:
    """Copy the Slurm scripts and the configurations out of the package."""
    from seisdeblur.jobs.templates import copy_templates

    copy_templates(folder, overwrite)
    print(
        f"Wrote {folder / 'configs'} and {folder / 'slurm'}. Put your account and partition in "
        "slurm/site.sh."
    )
