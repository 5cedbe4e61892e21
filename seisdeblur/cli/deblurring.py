"""The input and the options that `apply` and `simulate` share, declared once."""

import shlex
import sys
from collections.abc import Callable
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Concatenate, Literal

from typer import Argument, Option

from seisdeblur.cli import options as shared

if TYPE_CHECKING:
    from seisdeblur.engine.task import Run
    from seisdeblur.jobs.deblurring import Request


def with_deblurring_options(
    command: "Callable[Concatenate[Request, Run, ...], None]",
) -> Callable[..., None]:
    """Give a command the parameters of `_parse`, and call it with what that makes of them."""
    source, *options = signature(_parse).parameters.values()
    own = list(signature(command).parameters.values())[2:]

    @wraps(command)
    def parsed(**values: Any) -> None:
        its_own = {parameter.name: values.pop(parameter.name) for parameter in own}
        command(*_parse(**values), **its_own)

    parameters = [source, *own, *options]
    vars(parsed)["__signature__"] = Signature(parameters)  # Typer reads both
    parsed.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return parsed


def _parse(
    source: Annotated[Path, Argument(metavar="IN", help="Acoustic impedance, as SEG-Y or NumPy.")],
    model: shared.ModelName = "general",
    strength: Annotated[float, Option(help="Scales the correction, from 0 to 2.")] = 1.0,
    overwrite: shared.Overwrite = False,
    truth: Annotated[
        Path | None, Option(metavar="FILE", help="True impedance, to score against.")
    ] = None,
    wells: shared.Wells = None,
    use_wells: Annotated[
        bool,
        Option(
            "--use-wells", help="Carry the logs' detail along the beds, not only check by them."
        ),
    ] = False,
    seismic: Annotated[
        Path | None, Option(metavar="FILE", help="Seismic, to improve and check the result.")
    ] = None,
    wavelet: Annotated[
        Path | None, Option(metavar="FILE", help="Its wavelet. Default: estimated.")
    ] = None,
    fast: Annotated[
        bool, Option("--fast", help="One view of a line, not four. A cube takes one pass anyway.")
    ] = False,
    refine: Annotated[
        int, Option(metavar="K", help="Write samples 2 or 4 times as close together.")
    ] = 1,
    top: Annotated[
        Path | None, Option(metavar="FILE", help="A horizon. What lies above it is copied.")
    ] = None,
    base: Annotated[
        Path | None,
        Option(metavar="FILE", help="A horizon. What lies below is copied. Both give a map."),
    ] = None,
    inlines: shared.Inlines = None,
    crosslines: shared.Crosslines = None,
    window: shared.Window = None,
    null: shared.Null = None,
    header_bytes: shared.HeaderBytes = None,
    sample_format: shared.SampleFormat = None,
    interval: shared.Interval = None,
    domain: shared.DomainOption = "time",
    coordinate_bytes: shared.CoordinateBytes = None,
    coordinate_scalar: shared.CoordinateScalar = None,
    coordinate_unit: shared.CoordinateUnit = None,
    vertical_axis: shared.VerticalAxis = -1,
    like: Annotated[
        Path | None,
        Option(
            metavar="TEMPLATE",
            help="SEG-Y that lends its headers to a .npy input.",
            rich_help_panel=shared.FILES,
        ),
    ] = None,
    memory: shared.Memory = None,
    device: shared.Device = "auto",
    precision: Annotated[
        Literal["auto", "float32", "reduced"],
        Option(
            help="auto uses 16 bits for large volumes, where the hardware has them.",
            rich_help_panel=shared.CLUSTER,
        ),
    ] = "auto",
    shard: shared.ShardOption = None,
    merge: shared.Merge = None,
) -> tuple["Request", "Run"]:
    reading = shared.read_options(
        header_bytes,
        sample_format,
        interval,
        domain,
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

    from seisdeblur.deblurring.options import DeblurOptions
    from seisdeblur.engine.task import Run
    from seisdeblur.jobs.deblurring import Request

    options = DeblurOptions(strength, fast, precision, device, refine)
    request = Request(
        source,
        model,
        options,
        reading,
        limits,
        like,
        truth,
        wells,
        seismic,
        wavelet,
        use_wells,
        top,
        base,
    )
    return request, Run(overwrite, memory, part, merge, shlex.join(["seisdeblur", *sys.argv[1:]]))
