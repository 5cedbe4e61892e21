"""Commands that work on surveys: apply, invert, info and demo."""

import logging
import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from seisdeblur.cli import console
from seisdeblur.cli import options as shared
from seisdeblur.cli.deblurring import with_deblurring_options

if TYPE_CHECKING:
    from seisdeblur.engine.task import Run
    from seisdeblur.jobs.apply import Outcome
    from seisdeblur.jobs.deblurring import Request

log = logging.getLogger(__name__)
Target = Annotated[Path, Argument(metavar="OUT", help="SEG-Y, or NumPy if it ends in .npy.")]


@with_deblurring_options
def apply(
    request: "Request", run: "Run", target: Target, uncertainty: shared.Uncertainty = None
) -> None:
    """Deblur impedance, and write metrics and a report beside it. Running it again resumes."""
    from seisdeblur.jobs import apply as job

    with console.progress("Merging" if run.merge else "Deblurring") as progress:
        outcome = job.apply(request, target, replace(run, progress=progress), uncertainty)
    if outcome is None:
        print(f"Finished shard {run.shard} of {target}")
    else:
        _conclude(target, outcome)


def invert(
    seismic: Annotated[
        Path, Argument(metavar="SEISMIC", help="Post-stack seismic, as SEG-Y or NumPy.")
    ],
    target: Target,
    wells: shared.Wells = None,
    background: Annotated[
        Path | None,
        Option(metavar="FILE", help="The low-frequency model. Default: from the wells."),
    ] = None,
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
    overwrite: shared.Overwrite = False,
    uncertainty: shared.Uncertainty = None,
    inlines: shared.Inlines = None,
    crosslines: shared.Crosslines = None,
    window: shared.Window = None,
    null: shared.Null = None,
    header_bytes: shared.HeaderBytes = None,
    sample_format: shared.SampleFormat = None,
    interval: shared.Interval = None,
    coordinate_bytes: shared.CoordinateBytes = None,
    coordinate_scalar: shared.CoordinateScalar = None,
    coordinate_unit: shared.CoordinateUnit = None,
    vertical_axis: shared.VerticalAxis = -1,
    memory: shared.Memory = None,
    shard: shared.ShardOption = None,
    merge: shared.Merge = None,
) -> None:
    """Invert seismic for impedance, which `apply` can then deblur."""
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
    limits = (
        shared.parse_limits("--inlines", inlines),
        shared.parse_limits("--crosslines", crosslines),
        shared.parse_limits("--window", window),
    )
    part = shared.parse_shard(shard, merge)

    from seisdeblur.engine.task import Run
    from seisdeblur.jobs import invert as job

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
    )
    with console.progress("Merging" if merge else "Inverting") as progress:
        sidecars = job.invert(request, Run(overwrite, memory, part, merge, _command(), progress))
    if sidecars is None:
        print(f"Finished shard {part} of {target}")
    else:
        _print_written(target, sidecars.metrics)


def info(
    file: Annotated[Path, Argument(help="A SEG-Y, NumPy, dataset or model file.")],
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    null: shared.Null = None,
    header_bytes: shared.HeaderBytes = None,
    sample_format: shared.SampleFormat = None,
    interval: shared.Interval = None,
    domain: shared.DomainOption = "time",
    coordinate_bytes: shared.CoordinateBytes = None,
    coordinate_scalar: shared.CoordinateScalar = None,
    coordinate_unit: shared.CoordinateUnit = None,
    vertical_axis: shared.VerticalAxis = -1,
) -> None:
    """Show what a file holds, as seisdeblur reads it."""
    from seisdeblur.jobs.info import describe

    facts = describe(
        file,
        shared.read_options(
            header_bytes,
            sample_format,
            interval,
            domain,
            vertical_axis,
            null,
            coordinate_bytes,
            coordinate_scalar,
            coordinate_unit,
        ),
    )
    for warning in facts.get("warnings", []):
        log.warning("%s: %s", file, warning)
    if as_json:
        console.print_json(facts)
        return
    for key, value in facts.items():
        if key != "warnings":
            print(f"{key.replace('_', ' '):18} {_fact(key, value)}")


def _fact(key: str, value: Any) -> str:
    if value is None:
        return "unknown"
    if key == "null_share":
        return f"{value:.1%}"
    if key == "bin_size":
        return " by ".join(f"{size:g}" for size in value) + " m"
    if key == "corners":
        places = (
            ", ".join(f"{name} {number}" for name, number in corner.items() if number is not None)
            for corner in value
        )
        return f"\n{'':19}".join(places)
    units = {"interval": " (µs, or thousandths of the depth unit)", "start": " (ms or depth units)"}
    return (f"{value:.7g}" if isinstance(value, float) else str(value)) + units.get(key, "")


def demo(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="Where to put the survey and its report.")
    ],
    overwrite: shared.Overwrite = False,
) -> None:
    """Make a synthetic survey, blur it, deblur it, and report against the truth."""
    from seisdeblur.engine.task import Run
    from seisdeblur.jobs import demo as job

    with console.progress("Deblurring") as progress:
        finished = job.demo(folder, Run(overwrite, command=_command(), progress=progress))
    _conclude(*finished)


def _command() -> str:
    return shlex.join(["seisdeblur", *sys.argv[1:]])


def _conclude(target: Path, outcome: "Outcome") -> None:
    from seisdeblur.reports.apply.summary import sentences

    if outcome.assessment:
        print(*sentences(outcome.assessment.metrics), sep="\n")
    _print_written(target, outcome.sidecars.metrics)
    if outcome.maps:
        print(f"The map is {outcome.sidecars.map}")
    if outcome.sidecars.report.exists():
        print(f"The report is {outcome.sidecars.report}")


def _print_written(target: Path, metrics: Path) -> None:
    print(f"Wrote {target} and {metrics}" if metrics.exists() else f"Wrote {target}")
