"""What a user may choose about a deblurring."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from seisdeblur.errors import SeisdeblurError

Precision = Literal["auto", "float32", "reduced"]
MAX_STRENGTH = 2.0


@dataclass(frozen=True)
class DeblurOptions:
    strength: float = 1.0
    fast: bool = False
    precision: Precision = "auto"
    device: str = "auto"
    refine: int = 1

    def __post_init__(self) -> None:
        if not 0 <= self.strength <= MAX_STRENGTH:
            raise SeisdeblurError(
                f"A strength of {self.strength} is out of range. Use 0 to {MAX_STRENGTH:g}."
            )
        if not isinstance(self.refine, int | np.integer) or self.refine not in (1, 2, 4):
            raise SeisdeblurError(f"A refinement of {self.refine!r} is not offered. Use 1, 2 or 4.")
        if self.precision not in ("auto", "float32", "reduced"):
            raise SeisdeblurError(
                f"The precision {self.precision!r} is unknown. Use auto, float32 or reduced."
            )


@dataclass(frozen=True)
class DeblurRecipe:
    """What the result depends on. The device is left out, since shards may run on any."""

    model: str  # its SHA-256
    strength: float
    fast: bool
    precision: Precision
    use_wells: bool
    refine: int

    @classmethod
    def of(cls, model: str, options: DeblurOptions, use_wells: bool = False) -> "DeblurRecipe":
        return cls(
            model, options.strength, options.fast, options.precision, use_wells, options.refine
        )
