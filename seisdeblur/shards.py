"""One part of a job that an array of processes shares."""

import re
from dataclasses import dataclass
from typing import Self

from seisdeblur.errors import SeisdeblurError

MAX_SHARDS = 10_000


@dataclass(frozen=True)
class Shard:
    """Part `index` of `count`, counted from 0 as Slurm counts."""

    index: int = 0
    count: int = 1

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
        if not match or not int(match[1]) < int(match[2]) <= MAX_SHARDS:
            raise SeisdeblurError(
                f"--shard {text}: give INDEX/COUNT, such as 0/8, with INDEX from 0 to COUNT - 1 "
                f"and COUNT at most {MAX_SHARDS}."
            )
        return cls(int(match[1]), int(match[2]))

    def share(self, n: int) -> range:
        """This shard's contiguous part of range(n)."""
        return range(n * self.index // self.count, n * (self.index + 1) // self.count)

    def __str__(self) -> str:
        return f"{self.index}/{self.count}"
