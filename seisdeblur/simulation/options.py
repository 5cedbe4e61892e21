"""What a user may choose about a set of realisations."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from seisdeblur.errors import SeisdeblurError
from seisdeblur.records import plain

MAX_COUNT = 500  # a run holds a lock on each file, and may usually open 1,024
MAX_SEED = 2**32 - 1


@dataclass(frozen=True)
class Ensemble:
    """`cutoff` is an impedance, in the input's units."""

    count: int
    seed: int = 0
    cutoff: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.count, Integral) or not 1 <= self.count <= MAX_COUNT:
            raise SeisdeblurError(
                f"A count of {self.count!r} is out of range. Use a whole number from 1 to "
                f"{MAX_COUNT}. For more, run again with another seed."
            )
        if not isinstance(self.seed, Integral) or not 0 <= self.seed <= MAX_SEED:
            raise SeisdeblurError(
                f"A seed of {self.seed!r} is out of range. Use a whole number from 0 to {MAX_SEED}."
            )
        if self.cutoff is not None and not math.isfinite(self.cutoff):
            raise SeisdeblurError(
                f"A cut-off of {self.cutoff} is no impedance. Give one in the input's units."
            )

    @property
    def names(self) -> list[str]:
        """Of the outputs, and of their files."""
        return [f"realisation-{number:03}" for number in range(1, self.count + 1)]

    def recipe(self, of_deblurring: object) -> dict[str, Any]:
        return dict(plain(of_deblurring) | plain(self))
