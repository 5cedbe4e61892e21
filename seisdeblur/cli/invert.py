"""The command that inverts seismic."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from seisdeblur.cli import console, options
from seisdeblur.cli.groups import with_groups

if TYPE_CHECKING:
    from seisdeblur.engine.task import Run
    from seisdeblur.io.piece import Extent
    from seisdeblur.io.volume import ReadOptions


@with_groups(limits=options.piece, reading=options.reading_in_time, run=options.run_in_shards)
def invert(
    *,
    seismic: Annotated[
        Path, Argument(metavar="SEISMIC", help="Post-stack seismic, as SEG-Y, ZGY or NumPy.")
    ],
    target: options.Target,
    wells: options.Wells = None,
    background: Annotated[
        Path | None,
        Option(metavar="FILE", help="The low-frequency model. Default: from the wells."),
    ] = None,
    horizons: options.Horizons = None,
    wavelet: Annotated[
        str | None,
        Option(
            metavar="W",
            help="A file, ricker:HZ or ormsby:F1,F2,F3,F4. Default: estimated at the wells.",
        ),
    ] = None,
    method: Annotated[
        Literal["bayesian", "sparse-spike", "recursive"], Option(help="The kind of inversion.")
    ] = "bayesian",
    noise: Annotated[
        float | None,
        Option(
            metavar="SHARE", help="RMS noise over RMS seismic. Default: from the wells, or 0.2."
        ),
    ] = None,
    uncertainty: options.Uncertainty = None,
    write_background: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Also write the low-frequency model, as --background takes it."
        ),
    ] = None,
    limits: "Extent",
    reading: "ReadOptions",
    run: "Run",
) -> None:
    """Invert seismic for impedance, which `apply` can then deblur."""
    from seisdeblur.jobs import invert as job
    from seisdeblur.reports.invert.summary import sentences

    request = job.Request(
        seismic,
        target,
        method,
        wells,
        background,
        wavelet,
        noise,
        uncertainty,
        reading,
        limits,
        write_background,
        tuple(horizons or ()),
    )
    with console.following(run, "Inverting") as run:
        described = job.invert(request, run)
    if described is None:
        print(f"Finished shard {run.shard} of {target}")
        return
    sidecars, metrics = described
    if metrics:
        print(*sentences(metrics), sep="\n")
    console.print_written(target, sidecars.metrics)
    console.print_report(sidecars.report)
