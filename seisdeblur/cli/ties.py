"""The command that ties wells to seismic."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from seisdeblur.cli import console
from seisdeblur.cli import options as shared


def tie(
    seismic: Annotated[
        Path, Argument(metavar="SEISMIC", help="Post-stack seismic in time, as SEG-Y or NumPy.")
    ],
    folder: Annotated[
        Path, Argument(metavar="DIR", help="Where to put the tied wells, wavelet and report.")
    ],
    wells: Annotated[
        Path, Option(metavar="CSV", help="A table of wells: las,checkshot,inline,crossline.")
    ],
    window: Annotated[
        str | None, Option(metavar="TOP:BASE", help="Compare only these times, in ms.")
    ] = None,
    overwrite: shared.Overwrite = False,
    null: shared.Null = None,
    header_bytes: shared.HeaderBytes = None,
    sample_format: shared.SampleFormat = None,
    interval: shared.Interval = None,
    coordinate_bytes: shared.CoordinateBytes = None,
    coordinate_scalar: shared.CoordinateScalar = None,
    coordinate_unit: shared.CoordinateUnit = None,
    vertical_axis: shared.VerticalAxis = -1,
) -> None:
    """Tie wells to seismic, and write checkshots and a wavelet for `invert` and `apply`."""
    reading = shared.read_options(
        header_bytes,
        sample_format,
        interval,
        "time",
        vertical_axis,
        null,
        coordinate_bytes,
        coordinate_scalar,
        coordinate_unit,
    )
    limits = shared.parse_limits("--window", window)

    from seisdeblur.engine.task import Run
    from seisdeblur.jobs import tie as job
    from seisdeblur.reports.tie.metrics import sentences

    command = shlex.join(["seisdeblur", *sys.argv[1:]])
    with console.progress("Tying") as progress:
        run = Run(overwrite, command=command, progress=progress)
        metrics = job.tie(job.Request(seismic, folder, wells, reading, limits), run)
    print(*sentences(metrics), sep="\n")
    print(f"Wrote {folder / job.TABLE}, {folder / job.WAVELET} and {folder / job.METRICS}")
    if (folder / job.REPORT).exists():
        print(f"The report is {folder / job.REPORT}")
