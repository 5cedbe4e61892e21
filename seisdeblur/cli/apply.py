"""`apply`, and `demo`, which applies it to a synthetic survey."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from seisdeblur.cli import console, options
from seisdeblur.cli.deblurring import deblurring_request
from seisdeblur.cli.groups import with_groups

if TYPE_CHECKING:
    from seisdeblur.engine.task import Run
    from seisdeblur.jobs.deblurring import Request
    from seisdeblur.jobs.describing import Outcome
    from seisdeblur.reports.apply.assessment import Assessment


@with_groups(request=deblurring_request, run=options.run_in_shards)
def apply(
    request: "Request", target: options.Target, run: "Run", uncertainty: options.Uncertainty = None
) -> None:
    """Deblur impedance, and write metrics and a report beside it. Running it again resumes."""
    from seisdeblur.jobs import apply as job

    with console.following(run, "Deblurring") as run:
        outcome = job.apply(request, target, run, uncertainty)
    if outcome is None:
        print(f"Finished shard {run.shard} of {target}")
    else:
        _conclude(target, outcome)


@with_groups(run=options.run_alone)
def demo(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="Where to put the survey and its report.")
    ],
    run: "Run",
) -> None:
    """Make a synthetic survey, blur it, deblur it, and report against the truth."""
    from seisdeblur.jobs import demo as job

    with console.following(run, "Deblurring") as run:
        target, outcome = job.demo(folder, run)
    _conclude(target, outcome)


def _conclude(target: Path, outcome: "Outcome[Assessment]") -> None:
    from seisdeblur.reports.apply.summary import sentences

    if outcome.assessment:
        print(*sentences(outcome.assessment.metrics), sep="\n")
    console.print_written(target, outcome.sidecars.metrics)
    if outcome.maps:
        print(f"The map is {outcome.sidecars.map}")
    console.print_report(outcome.sidecars.report)
