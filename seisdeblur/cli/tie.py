"""The command that ties wells to seismic."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from seisdeblur.cli import console, options
from seisdeblur.cli.groups import with_groups

if TYPE_CHECKING:
    from seisdeblur.engine.task import Run
    from seisdeblur.io.volume import ReadOptions


@with_groups(reading=options.reading_in_time, run=options.run_alone)
def tie(
    seismic: Annotated[
        Path,
        Argument(metavar="SEISMIC", help="Post-stack seismic in time, as SEG-Y, ZGY or NumPy."),
    ],
    folder: Annotated[
        Path, Argument(metavar="DIR", help="Where to put the tied wells, wavelet and report.")
    ],
    wells: Annotated[
        Path, Option(metavar="CSV", help="A table of wells: las,checkshot,inline,crossline.")
    ],
    reading: "ReadOptions",
    run: "Run",
    window: Annotated[
        str | None, Option(metavar="TOP:BASE", help="Compare only these times, in ms.")
    ] = None,
) -> None:
    """Tie wells to seismic, and write checkshots and a wavelet for `invert` and `apply`."""
    from seisdeblur.jobs import tie as job
    from seisdeblur.reports.tie.metrics import sentences

    request = job.Request(seismic, folder, wells, reading, options.parse_limits("--window", window))
    with console.following(run, "Tying") as run:
        metrics = job.tie(request, run)
    print(*sentences(metrics), sep="\n")
    print(f"Wrote {folder / job.TABLE}, {folder / job.WAVELET} and {folder / job.METRICS}")
    console.print_report(folder / job.REPORT)
