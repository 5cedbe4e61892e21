"""Options that several commands share."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from seisdeblur.errors import SeisdeblurError
from seisdeblur.shards import MAX_SHARDS, Shard

if TYPE_CHECKING:
    from seisdeblur.io.volume import ReadOptions

CLUSTER = "Machine and cluster"
FILES = "Reading the input"
PIECE = "A piece only"

Overwrite = Annotated[bool, Option("--overwrite", help="Replace outputs that exist.")]
Device = Annotated[str, Option(help="auto, cpu, cuda or cuda:N.", rich_help_panel=CLUSTER)]
ShardOption = Annotated[
    str | None,
    Option(
        "--shard", metavar="I/N", help="Do part I of N, counted from 0.", rich_help_panel=CLUSTER
    ),
]
Merge = Annotated[
    int | None,
    Option(
        metavar="N",
        min=1,
        max=MAX_SHARDS,
        help="Check and join N finished shards.",
        rich_help_panel=CLUSTER,
    ),
]
Memory = Annotated[
    int | None,
    Option(
        metavar="MB",
        min=1,
        help="Most memory for work in progress. Default: 250 a core.",
        rich_help_panel=CLUSTER,
    ),
]
Null = Annotated[
    float | None, Option(metavar="VALUE", help="A further null value.", rich_help_panel=FILES)
]
HeaderBytes = Annotated[
    str | None,
    Option(
        metavar="IL,XL",
        help="Trace header bytes of the inline and crossline.",
        rich_help_panel=FILES,
    ),
]
SampleFormat = Annotated[
    int | None,
    Option(
        metavar="CODE",
        help="The true SEG-Y format code: 1 is IBM, 5 is IEEE.",
        rich_help_panel=FILES,
    ),
]
Interval = Annotated[
    float | None,
    Option(metavar="STEP", help="Sample interval, in ms or depth units.", rich_help_panel=FILES),
]
DomainOption = Annotated[
    Literal["time", "depth"],
    Option("--domain", help="What the vertical axis measures.", rich_help_panel=FILES),
]
CoordinateBytes = Annotated[
    str | None,
    Option(metavar="X,Y", help="Trace header bytes of x and y.", rich_help_panel=FILES),
]
CoordinateScalar = Annotated[
    int | None,
    Option(metavar="N", help="Their true scalar: -100 divides by 100.", rich_help_panel=FILES),
]
CoordinateUnit = Annotated[
    Literal["m", "ft", "arcsec", "degrees"] | None,
    Option(help="Their true unit.", rich_help_panel=FILES),
]
VerticalAxis = Annotated[
    int, Option(metavar="N", help="The vertical axis of a .npy file.", rich_help_panel=FILES)
]
Inlines = Annotated[
    str | None, Option(metavar="FIRST:LAST", help="Only these inlines.", rich_help_panel=PIECE)
]
Crosslines = Annotated[
    str | None, Option(metavar="FIRST:LAST", help="Only these crosslines.", rich_help_panel=PIECE)
]
Window = Annotated[
    str | None,
    Option(metavar="TOP:BASE", help="Only these times or depths.", rich_help_panel=PIECE),
]
Uncertainty = Annotated[
    Path | None, Option(metavar="FILE", help="Also write the standard deviation of the error.")
]
Wells = Annotated[
    Path | None, Option(metavar="CSV", help="A table of wells: las,checkshot,inline,crossline.")
]
ModelName = Annotated[str, Option("--model", help="general, wedge, or a .safetensors file.")]


def read_options(
    header_bytes: str | None,
    sample_format: int | None,
    interval: float | None,
    domain: Literal["time", "depth"],
    vertical_axis: int,
    null: float | None,
    coordinate_bytes: str | None,
    coordinate_scalar: int | None,
    coordinate_unit: CoordinateUnit,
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
        _parse_bytes("--header-bytes", header_bytes, "189,193"),
        sample_format,
        interval,
        domain,
        vertical_axis,
        null,
        _parse_bytes("--coordinate-bytes", coordinate_bytes, "181,185"),
        coordinate_scalar,
        "arc seconds" if coordinate_unit == "arcsec" else coordinate_unit,
    )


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
