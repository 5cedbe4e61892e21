"""The picks of a horizon, as its file gives them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from seisdeblur.arrays import Floats
from seisdeblur.io.volume import Domain

Frame = Literal["lines", "map", "number", "trace"]
"""Inline and crossline; x and y; or on a 2-D line, its own line number, or the count from 1."""

MAX_PICKS = 50_000_000


@dataclass(frozen=True)
class Picks:
    """Attributes:
    z: (n,), with the file's own sign and unit.
    positions: (n, 2), or (n, 1) along a 2-D line, in each frame that the file has.
    is_untitled: whether those are one set of columns, which may be in any of the frames.
    domain, scale: what the file says that z is, and the factor to two-way ms or depth units.
    map_unit: that of x and y, if the file says.
    """

    path: Path
    z: Floats
    positions: dict[Frame, Floats]
    is_untitled: bool = False
    domain: Domain | None = None
    scale: float | None = None
    map_unit: str | None = None
