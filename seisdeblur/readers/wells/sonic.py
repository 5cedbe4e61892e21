"""Times from the sonic alone, hung from one depth whose time is known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import integrate

from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.wells.depths import Depths
from seisdeblur.readers.wells.log import Log
from seisdeblur.readers.wells.readings import POSSIBLE_VELOCITY, Reading

_FARTHEST = 30.0  # m beyond the sonic, over which its last values are trusted to hold
_SHALLOW = 500.0  # m; above this, the datum's height decides the mean velocity down to the point


def hung_sonic(path: Path, point: Reading, log: Log, depths: Depths, notes: list[str]) -> Reading:
    """t(z) = t0 + 2 * integral of slowness over vertical depth, from a checkshot of one row.

    Gaps in the sonic are bridged by straight lines.
    """
    kind = next((kind for kind in depths.known if kind.along == "tvd"), None)
    if log.slowness is None or kind is None:
        raise SeisdeblurError(
            f"{path}: has fewer than two complete rows, and the log no sonic in depth to hang from "
            "one. Export it again, or name the curve in the sonic column of the table of wells."
        )
    own, vertical = depths.need(point.kind, path, notes), depths.known[kind]
    live = np.isfinite(own + vertical + log.slowness)
    own, vertical, slowness = own[live], vertical[live], log.slowness[live]
    depth, time = float(point.depths[0]), float(point.times[0])
    if len(own) < 2 or not own.min() - _FARTHEST <= depth <= own.max() + _FARTHEST:
        raise SeisdeblurError(
            f"{path}: has one row, at {depth:,.0f} m of {point.kind}, and the sonic does not come "
            f"within {_FARTHEST:g} m of it. Give a depth on the sonic, or set depth_unit."
        )
    low, high = POSSIBLE_VELOCITY
    hook = np.interp(depth, own, vertical) + depth - np.clip(depth, own.min(), own.max())
    if hook > _SHALLOW and not low * time < 2000 * hook < high * time:
        raise SeisdeblurError(
            f"{path}: has one row, read as {time:,.0f} ms two-way at {depth:,.0f} m, and no rock "
            "is like that. Title its columns, as in MD (m) and TWT (ms)."
        )

    levels, first = np.unique(vertical, return_index=True)  # a level well may climb again
    grid = np.union1d(levels, [hook])
    times = 2000 * integrate.cumulative_trapezoid(
        np.interp(grid, levels, slowness[first]), grid, initial=0
    )
    notes.append(
        f"the checkshot has one row, so the sonic is hung from {time:,.1f} ms two-way at "
        f"{depth:,.1f} m of {point.kind}"
    )
    return replace(point, depths=grid, times=time + times - np.interp(hook, grid, times), kind=kind)
