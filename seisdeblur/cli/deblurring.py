"""The input and the options that `apply` and `simulate` share, as a group for `with_groups`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from seisdeblur.cli import options
from seisdeblur.cli.groups import with_groups
from seisdeblur.cli.options import ClusterOption, ReadingOption

if TYPE_CHECKING:
    from seisdeblur.deblurring.options import DeblurOptions
    from seisdeblur.io.piece import Extent
    from seisdeblur.io.volume import ReadOptions
    from seisdeblur.jobs.deblurring import Request


def _settings(
    strength: Annotated[float, Option(help="Scales the correction, from 0 to 2.")] = 1.0,
    fast: Annotated[
        bool, Option("--fast", help="One view of a line, not four. A cube takes one pass anyway.")
    ] = False,
    refine: Annotated[
        int, Option(metavar="K", help="Write samples 2 or 4 times as close together.")
    ] = 1,
    device: options.Device = "auto",
    precision: Annotated[
        Literal["auto", "float32", "reduced"],
        ClusterOption(help="auto uses 16 bits for large volumes, where the hardware has them."),
    ] = "auto",
) -> "DeblurOptions":
    from seisdeblur.deblurring.options import DeblurOptions

    return DeblurOptions(strength, fast, precision, device, refine)


@with_groups(limits=options.piece, reading=options.reading, settings=_settings)
def deblurring_request(
    *,
    source: Annotated[
        Path, Argument(metavar="IN", help="Acoustic impedance, as SEG-Y, ZGY or NumPy.")
    ],
    model: options.ModelName = "general",
    truth: Annotated[
        Path | None, Option(metavar="FILE", help="True impedance, to score against.")
    ] = None,
    wells: options.Wells = None,
    use_wells: Annotated[
        bool,
        Option("--use-wells", help="Calibrate by the logs, and carry their detail along the beds."),
    ] = False,
    horizons: options.Horizons = None,
    seismic: Annotated[
        Path | None, Option(metavar="FILE", help="Seismic, to improve and check the result.")
    ] = None,
    wavelet: Annotated[
        Path | None, Option(metavar="FILE", help="Its wavelet. Default: estimated.")
    ] = None,
    top: Annotated[
        Path | None, Option(metavar="FILE", help="A horizon. What lies above it is copied.")
    ] = None,
    base: Annotated[
        Path | None,
        Option(metavar="FILE", help="A horizon. What lies below is copied. Both give a map."),
    ] = None,
    limits: "Extent",
    reading: "ReadOptions",
    like: Annotated[
        Path | None,
        ReadingOption(
            metavar="TEMPLATE", help="SEG-Y or ZGY that lends its headers to a .npy input."
        ),
    ] = None,
    settings: "DeblurOptions",
) -> "Request":
    from seisdeblur.jobs.deblurring import Request

    return Request(
        source=source,
        model=model,
        options=settings,
        reading=reading,
        limits=limits,
        like=like,
        truth=truth,
        wells=wells,
        seismic=seismic,
        wavelet=wavelet,
        use_wells=use_wells,
        top=top,
        base=base,
        horizons=tuple(horizons or ()),
    )
