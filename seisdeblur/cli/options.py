"""Options that several commands share: single ones, and groups for `with_groups`."""

import re
import shlex
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from seisdeblur.cli.groups import with_groups
from seisdeblur.errors import SeisdeblurError
from seisdeblur.shards import MAX_SHARDS, Shard

if TYPE_CHECKING:
    from seisdeblur.engine.task import Run
    from seisdeblur.io.piece import Extent
    from seisdeblur.io.volume import ReadOptions

ClusterOption = partial(Option, rich_help_panel="Machine and cluster")
ReadingOption = partial(Option, rich_help_panel="Reading the input")
PieceOption = partial(Option, rich_help_panel="A piece only")


def not_zgy(path: Path | None) -> Path | None:
    """The callback of an output that is no single volume, and so must not be named as ZGY."""
    if path and path.suffix.lower() == ".zgy":
        raise SeisdeblurError(
            f"{path}: only `apply` and `invert` write ZGY. Choose a name that does not end in .zgy."
        )
    return path


Target = Annotated[
    Path, Argument(metavar="OUT", help="SEG-Y, or NumPy or ZGY if it ends in .npy or .zgy.")
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace outputs that exist.")]
Uncertainty = Annotated[
    Path | None, Option(metavar="FILE", help="Also write the standard deviation of the error.")
]
Wells = Annotated[
    Path | None, Option(metavar="CSV", help="A table of wells: las,checkshot,inline,crossline.")
]
Horizons = Annotated[
    list[Path] | None,
    Option("--horizon", metavar="FILE", help="Guides the logs along the beds. Give any number."),
]
ModelName = Annotated[str, Option("--model", help="general, wedge, or a .safetensors file.")]
Device = Annotated[str, ClusterOption(help="auto, cpu, cuda or cuda:N.")]
ShardOption = Annotated[
    str | None, ClusterOption("--shard", metavar="I/N", help="Do part I of N, counted from 0.")
]
Merge = Annotated[
    int | None,
    ClusterOption(metavar="N", min=1, max=MAX_SHARDS, help="Check and join N finished shards."),
]


def run_alone(overwrite: Overwrite = False) -> "Run":
    from seisdeblur.engine.task import Run

    return Run(overwrite, command=shlex.join(["seisdeblur", *sys.argv[1:]]))


@with_groups(run=run_alone)
def run_in_shards(
    run: "Run",
    memory: Annotated[
        int | None,
        ClusterOption(
            metavar="MB", min=1, help="Most memory for work in progress. Default: 250 a core."
        ),
    ] = None,
    shard: ShardOption = None,
    merge: Merge = None,
) -> "Run":
    return replace(run, memory_mb=memory, shard=parse_shard(shard, merge), merge=merge)


def piece(
    inlines: Annotated[
        str | None, PieceOption(metavar="FIRST:LAST", help="Only these inlines.")
    ] = None,
    crosslines: Annotated[
        str | None, PieceOption(metavar="FIRST:LAST", help="Only these crosslines.")
    ] = None,
    window: Annotated[
        str | None, PieceOption(metavar="TOP:BASE", help="Only these times or depths.")
    ] = None,
) -> "Extent":
    return (
        parse_limits("--inlines", inlines),
        parse_limits("--crosslines", crosslines),
        parse_limits("--window", window),
    )


def reading_in_time(
    null: Annotated[
        float | None, ReadingOption(metavar="VALUE", help="A further null value.")
    ] = None,
    header_bytes: Annotated[
        str | None,
        ReadingOption(metavar="IL,XL", help="Trace header bytes of the inline and crossline."),
    ] = None,
    sample_format: Annotated[
        int | None,
        ReadingOption(metavar="CODE", help="The true SEG-Y format code: 1 is IBM, 5 is IEEE."),
    ] = None,
    interval: Annotated[
        float | None, ReadingOption(metavar="STEP", help="Sample interval, in ms or depth units.")
    ] = None,
    coordinate_bytes: Annotated[
        str | None, ReadingOption(metavar="X,Y", help="Trace header bytes of x and y.")
    ] = None,
    coordinate_scalar: Annotated[
        int | None, ReadingOption(metavar="N", help="Their true scalar: -100 divides by 100.")
    ] = None,
    coordinate_unit: Annotated[
        Literal["m", "ft", "arcsec", "degrees"] | None, ReadingOption(help="Their true unit.")
    ] = None,
    vertical_axis: Annotated[
        int, ReadingOption(metavar="N", help="The vertical axis of a .npy file.")
    ] = -1,
) -> "ReadOptions":
    from seisdeblur.io.volume import ReadOptions

    if interval is not None and not 0 < interval < 1e6:
        raise SeisdeblurError(f"--interval {interval}: give a positive step, such as 4 for 4 ms.")
    if coordinate_scalar is not None and not 0 < abs(coordinate_scalar) <= 10**9:
        raise SeisdeblurError(
            f"--coordinate-scalar {coordinate_scalar}: give a factor such as 1, or a divisor such "
            "as -100."
        )
    return ReadOptions(
        header_bytes=_parse_bytes("--header-bytes", header_bytes, "189,193"),
        sample_format=sample_format,
        interval=interval,
        vertical_axis=vertical_axis,
        null=null,
        coordinate_bytes=_parse_bytes("--coordinate-bytes", coordinate_bytes, "181,185"),
        coordinate_scalar=coordinate_scalar,
        coordinate_unit="arc seconds" if coordinate_unit == "arcsec" else coordinate_unit,
        may_be_depth=False,
    )


@with_groups(in_time=reading_in_time)
def reading(
    in_time: "ReadOptions",
    domain: Annotated[
        Literal["time", "depth"], ReadingOption(help="What the vertical axis measures.")
    ] = "time",
) -> "ReadOptions":
    return replace(in_time, domain=domain, may_be_depth=True)


def _parse_bytes(option: str, text: str | None, example: str) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"(\d{1,3})\s*[,/:]\s*(\d{1,3})", text)
    if not match or not all(1 <= int(byte) <= 237 for byte in match.groups()):
        raise SeisdeblurError(
            f"{option} {text}: give two positions from 1 to 237, such as {example}."
        )
    return int(match[1]), int(match[2])


def parse_limits(option: str, text: str | None) -> tuple[float, float] | None:
    """FIRST:LAST, either of which may be left out, or one number."""
    if text is None:
        return None
    number = r"(-?\d+\.?\d*)"
    match = re.fullmatch(rf"{number}?(?:([:,-]){number}?)?", text.replace(" ", ""))
    if not match or not (match[1] or match[3]):
        raise SeisdeblurError(f"{option} {text}: give FIRST:LAST, such as 100:200.")
    return float(match[1] or "-inf"), float(match[3] or "inf") if match[2] else float(match[1])


def parse_shard(shard: str | None, merge: int | None) -> Shard | None:
    if shard and merge:
        raise SeisdeblurError(
            "--shard and --merge are separate steps. Run every shard, then merge."
        )
    return Shard.parse(shard) if shard else None
