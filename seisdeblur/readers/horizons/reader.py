"""Reading a horizon, whichever program exported it."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io import nulls
from seisdeblur.io.volume import Domain
from seisdeblur.readers.horizons.cards import read_cards
from seisdeblur.readers.horizons.columns import read_columns
from seisdeblur.readers.horizons.picks import MAX_PICKS, Picks
from seisdeblur.readers.tables.cells import NULL_NUMBERS
from seisdeblur.readers.tables.lines import read_lines
from seisdeblur.readers.tables.long import HEAD_BYTES

# These list a grid's values with no positions, in rows that could pass for picks.
_GRIDS = {"ZMAP+": r"@.*,\s*GRID", "IRAP": r"-996\s", "CPS-3": r"FSASCI", "Surfer": r"DSAA"}
_DEEPEST = 99_999  # ms, m or ft; from here on it is some program's null
_ODD_NULLS = (0, -1, 9999, 9999.99)  # each may also be a pick, if others lie near it
_APART = 0.5  # of the usual pick


def read_horizon(path: Path, domain: Domain = "time", null: float | None = None) -> Picks:
    """The picks that are not null. `domain` is the volume's, and `null` the user's own value."""
    head = read_lines(path, HEAD_BYTES)
    for name, mark in _GRIDS.items():
        if any(re.match(mark, line.text.lstrip()[:200]) for line in head[:50]):
            raise SeisdeblurError(
                f"{path}: is a {name} grid, which is not read. Export the horizon as points: x, y "
                "and time."
            )
    picks = read_cards(path, head) or read_columns(path, domain)
    if len(picks.z) > MAX_PICKS:
        raise SeisdeblurError(
            f"{path}: is past the limit of {MAX_PICKS:,} picks. Export every second line."
        )
    live = _is_pick(picks.z, null)
    for position in picks.positions.values():
        live &= np.isfinite(position).all(axis=1)
    if not live.any() or not picks.positions:
        raise SeisdeblurError(
            f"{path}: holds no picks, only nulls or rows without a position. Export it again."
        )
    positions = {frame: position[live] for frame, position in picks.positions.items()}
    return replace(picks, z=picks.z[live], positions=positions)


def _is_pick(z: Floats, null: float | None) -> Mask:
    live: Mask = (np.abs(z) < _DEEPEST) & ~nulls.flagged(z, null) & ~np.isin(z, NULL_NUMBERS)
    sure = z[live & ~np.isin(z, _ODD_NULLS)]
    if sure.size:
        usual = abs(float(np.median(sure)))
        for value in _ODD_NULLS:
            if np.abs(sure - value).min() > _APART * usual:
                live &= z != value
    return live
