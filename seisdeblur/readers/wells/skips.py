"""Cycle skips: where a sonic tool missed the first arrival, and so reads far too slow."""

from pathlib import Path

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats
from seisdeblur.readers.wells.notes import warn

_AROUND = 10.0  # m of rock with which a sample is compared; skips are a few metres long at most
_FEWEST_ROWS = 9  # in those metres. A coarser log has been averaged already
_SLOWER = 1.4  # a skipped cycle adds 30 µs/ft or more
_LIGHTER = 0.95  # coal or shale that is so much slower is lighter than this too
_MOST_NAMED = 3


def warn_of_cycle_skips(
    path: Path, depths: Floats, slowness: Floats, density: Floats, notes: list[str]
) -> None:
    """Name the spikes of the sonic that the density does not follow. All are (n,), in SI units."""
    known = np.flatnonzero(np.isfinite(depths + slowness + density))
    known = known[depths[known].argsort()]
    depths, slowness, density = depths[known], slowness[known], density[known]
    step = np.median(np.diff(depths)) if len(depths) > _FEWEST_ROWS else 0
    if not step or _AROUND / step < _FEWEST_ROWS:
        return
    size = min(int(_AROUND / step), len(depths)) | 1
    slower, heavier = (
        curve / ndimage.median_filter(curve, size, mode="mirror") for curve in (slowness, density)
    )
    is_skip = (slower > _SLOWER) & (heavier > _LIGHTER)
    tops = depths[is_skip & ~np.r_[False, is_skip[:-1]]]
    if len(tops):
        named = ", ".join(f"{top:.1f}" for top in tops[:_MOST_NAMED])
        more = f" and {len(tops) - _MOST_NAMED:,} more places" * (len(tops) > _MOST_NAMED)
        warn(
            notes,
            path,
            f"the sonic may have cycle skips, at {named} m{more}: it spikes by over "
            f"{_SLOWER - 1:.0%} where the density does not fall. They are kept, and each makes a "
            "false reflection. Despike the log if they are not rock",
        )
