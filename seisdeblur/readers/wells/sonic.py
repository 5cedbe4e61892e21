"""Times from the sonic, hung from one depth whose time is known or from a checkshot's ends."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import integrate

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.wells.depths import Depths
from seisdeblur.readers.wells.log import Log
from seisdeblur.readers.wells.notes import warn
from seisdeblur.readers.wells.readings import POSSIBLE_VELOCITY, Reading

_FARTHEST = 30.0  # m beyond the sonic, over which its last values are trusted to hold
_SLIGHT = 10.0  # m beyond a checkshot: two samples or so, which need a note and no warning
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


def carried_on(path: Path, reading: Reading, log: Log, depths: Depths, notes: list[str]) -> Reading:
    """The checkshot, with further levels where the sonic goes on above or below it.

    From each end, t(z) = t(end) + 2 * integral of slowness over vertical depth.
    """
    own = depths.of(reading.kind)
    if own is None or log.times is not None:
        return reading
    longer = reading
    for end in (0, -1):
        levels, times = _beyond(reading, end, own, log, depths)
        order = np.argsort(levels := np.r_[longer.depths, levels])
        longer = replace(longer, depths=levels[order], times=np.r_[longer.times, times][order])

    live = own[np.isfinite(own + log.impedance)]
    untimed = live[np.isnan(reading.time_at(live))]
    for side, end, sign in (("above", 0, -1), ("below", -1, 1)):
        past = untimed[sign * (untimed - reading.depths[end]) > 0]
        if not past.size:
            continue
        reach = float(np.abs(past - reading.depths[end]).max())
        carried = min(float(abs(longer.depths[end] - reading.depths[end])), reach)
        said = f"the log goes on for {reach:,.0f} m {side} the checkshot"
        if carried:
            said += ", where its times are carried on with the sonic and may drift"
        if np.isnan(longer.time_at(past)).any():
            said += f". {reach - carried:,.0f} m of that has no time and is not used, for want of "
            said += "a sonic that joins it to the checkshot"
        if reach > _SLIGHT:
            warn(notes, path, said)
        else:
            notes.append(said)
    return longer


def _beyond(
    reading: Reading, end: int, own: Floats, log: Log, depths: Depths
) -> tuple[Floats, Floats]:
    """The sonic's depths past the checkshot's first level (`end` 0) or last (-1), and their times.

    Args:
        own: the log's depths, of the checkshot's kind.
    """
    nothing, sign, hook = np.empty(0), (1 if end else -1), reading.depths[end]
    vertical = next((depth for kind, depth in depths.known.items() if kind.along == "tvd"), None)
    if log.slowness is None or vertical is None:
        return nothing, nothing
    live = np.isfinite(own + vertical + log.slowness)
    levels, first = np.unique(own[live], return_index=True)  # a level well may climb again
    past = levels[(sign * (levels - hook) > 0) & np.isnan(reading.time_at(levels))][::sign]
    if not past.size or not levels[0] - _FARTHEST <= hook <= levels[-1] + _FARTHEST:
        return nothing, nothing

    grid = np.r_[hook, past]
    climb = (own - vertical)[live][first]
    down = grid - np.interp(grid, levels, climb)
    if np.ptp(climb) < 1e-6:  # only the checkshot may know that the well deviates
        down *= reading.slant
    down = sign * np.maximum.accumulate(sign * down)  # times must not fall
    slowness = np.asarray(np.interp(grid, levels, log.slowness[live][first]))
    return past, reading.times[end] + 2000 * integrate.cumulative_trapezoid(slowness, down)
