"""The command that draws realisations."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from seisdeblur.cli import console, options
from seisdeblur.cli.deblurring import deblurring_request
from seisdeblur.cli.groups import with_groups

if TYPE_CHECKING:
    from seisdeblur.engine.task import Run
    from seisdeblur.jobs.deblurring import Request


@with_groups(request=deblurring_request, run=options.run_in_shards)
def simulate(
    request: "Request",
    run: "Run",
    folder: Annotated[
        Path,
        Argument(
            metavar="DIR",
            callback=options.not_zgy,
            help="Where to put the realisations and their report.",
        ),
    ],
    count: Annotated[
        int, Option(metavar="N", help="How many, up to 500. Each is as large as the input.")
    ] = 10,
    seed: Annotated[int, Option(help="The same seed gives the same realisations.")] = 0,
    cutoff: Annotated[
        float | None,
        Option(
            metavar="IMPEDANCE",
            help="Write the probability of lying below it, and net thickness between horizons.",
        ),
    ] = None,
) -> None:
    """Draw many sharp versions of the rock, which all agree with the input. It resumes."""
    from seisdeblur.jobs import simulate as job
    from seisdeblur.reports.simulate.summary import sentences
    from seisdeblur.simulation.options import Ensemble

    ensemble = Ensemble(count, seed, cutoff)
    with console.following(run, "Simulating") as run:
        metrics = job.simulate(request, folder, ensemble, run)
    if run.shard:
        print(f"Finished shard {run.shard} of {folder}")
        return
    if metrics:
        print(*sentences(metrics), sep="\n")
    print(f"Wrote {count} {'realisations' if count > 1 else 'realisation'} in {folder}")
    console.print_report(folder / job.REPORT)
