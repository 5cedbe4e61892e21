"""Options that several commands share."""

from typing import Annotated

from typer import Option

from seisdeblur.errors import SeisdeblurError
from seisdeblur.shards import MAX_SHARDS, Shard

CLUSTER = "Machine and cluster"

Overwrite = Annotated[bool, Option("--overwrite", help="Replace outputs that exist.")]
Device = Annotated[str, Option(help="auto, cpu, cuda or cuda:N.", rich_help_panel=CLUSTER)]
ShardOption = Annotated[
    str | None, Option("--shard", metavar="I/N", help="Do part I of N, counted from 0.", rich_help_panel=CLUSTER)
]
Merge = Annotated[
    int | None,
    Option(metavar="N", min=1, max=MAX_SHARDS, help="Check and join N finished shards.", rich_help_panel=CLUSTER),
]


def parse_shard(shard: str | None, merge: int | None) -> Shard | None:
    if shard and merge:
        raise SeisdeblurError("--shard and --merge are separate steps. Run every shard, then merge.")
    return Shard.parse(shard) if shard else None
