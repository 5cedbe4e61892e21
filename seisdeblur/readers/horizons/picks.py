"""The picks of a horizon, as its file gives them."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.io.volume import Domain

Frame = Literal["lines", "map", "number", "count", "cdp", "shot"]
"""Inline and crossline; x and y; or one of the ways to number the traces of a 2-D line."""

ALONG_A_LINE: tuple[Frame, ...] = ("number", "count", "cdp", "shot")
"""Its own inline or crossline number, the count from 1, the CDP, and the shot point."""

MAX_PICKS = 50_000_000
GIVE_TITLES = "Give its columns titles, such as Inline Crossline TWT, X Y TWT or CDP TWT"


@dataclass(frozen=True)
class Picks:
    """Attributes:
    z: (n,), with the file's own sign and unit. Until nulls are taken out, NaN is a cell with
        no number, and infinity a null that is meant.
    positions: (n, 2), or (n, 1) along a 2-D line, in each frame that the file may have. The
        likeliest comes first.
    is_untitled: whether those are one set of columns, which may be in any of the frames.
    domain, scale: what the file says that z is, and the factor to two-way ms or depth units.
    map_unit: that of x and y, if the file says.
    column: where z stands in a table, for messages: its title, or its number from 1.
    readings: if several columns could be z, the picks by each of them, nulls included.
    warnings: what was left out or doubted.
    """

    path: Path
    z: Floats
    positions: dict[Frame, Floats]
    is_untitled: bool = False
    domain: Domain | None = None
    scale: float | None = None
    map_unit: str | None = None
    column: str | int = ""
    readings: tuple["Picks", ...] = ()
    warnings: tuple[str, ...] = ()

    def only(self, rows: Mask | Integers | slice) -> "Picks":
        positions = {frame: position[rows] for frame, position in self.positions.items()}
        return replace(self, z=self.z[rows], positions=positions)
