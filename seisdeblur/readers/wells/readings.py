"""Choose among the ways to read a checkshot, by the velocities that each implies."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.physics.rock import gardner_velocity
from seisdeblur.readers.wells.depths import DepthKind, Depths
from seisdeblur.readers.wells.log import Log
from seisdeblur.readers.wells.notes import warn
from seisdeblur.readers.wells.times import TIME_KINDS

POSSIBLE_VELOCITY = (900, 7800)  # m/s over a whole checkshot, from dry sand to past dolomite
_FASTEST_IN_METRES = 6000  # with no log to ask, a higher mean velocity is taken to be in ft/s
_SHORTEST_OVERLAP = 50.0  # ms that log and checkshot must share to be compared
_N_INTERVALS = 10  # in which they are compared
# Checkshot time over sonic time. Drift is a few per cent; one-way time gives 0.5, and feet 0.3.
_CLOSE, _TOLERABLE = (0.75, 1.33), (0.62, 1.6)
# Near 2,000 m/s, metres and ms look alike. Time first is rare, so it must fit this much better.
_SWAP_HANDICAP = 3.0
_PERFECT_MISFIT = 0.01  # below which one reading is no better than another
_ROUNDING = 0.005  # m; a level that was written in feet is still the same level


@dataclass(frozen=True, eq=False)
class Reading:
    """A checkshot as depths in m and two-way times in ms, and how the file was read to get them."""

    depths: Floats
    times: Floats
    kind: DepthKind
    unit: str
    way: str
    time_unit: str
    is_swapped: bool
    slant: float = 1.0

    @property
    def velocity(self) -> float:
        """In m/s, from its top to its bottom."""
        return float(2000 * np.ptp(self.depths) / max(float(np.ptp(self.times)), 1e-9))

    def time_at(self, depths: Floats) -> Floats:
        """NaN beyond the checkshot."""
        is_within = (depths > self.depths[0] - _ROUNDING) & (depths < self.depths[-1] + _ROUNDING)
        return np.where(is_within, np.interp(depths, self.depths, self.times), np.nan)

    def __str__(self) -> str:
        return (
            f"{self.kind} in {self.unit} and {TIME_KINDS[self.way]} time in {self.time_unit}"
            f"{', time first' if self.is_swapped else ''}, which implies {self.velocity:,.0f} m/s"
        )


@dataclass(frozen=True)
class _Fit:
    """Two-way ms by the checkshot and by the log, over the same depths, and their misfit:

    the RMS of ln(checkshot time / log time) over intervals.
    """

    checkshot: float
    log: float
    misfit: float

    def is_within(self, limits: tuple[float, float]) -> bool:
        return limits[0] < self.checkshot / self.log < limits[1]


def most_physical(
    path: Path, readings: list[Reading], log: Log, depths: Depths, slant: float, notes: list[str]
) -> Reading:
    """The first reading, unless rock rules it out or the log clearly prefers another.

    Args:
        slant: vertical over measured depth, where only the checkshot knows that the well deviates.
    """
    low, high = POSSIBLE_VELOCITY
    possible = [reading for reading in readings if low < reading.velocity * slant < high]
    fits = {r: fit for r in possible if (fit := _fit(r, log, depths, slant))}
    close = [reading for reading, fit in fits.items() if fit.is_within(_CLOSE)]
    in_order = [reading for reading in possible if not reading.is_swapped]

    def handicapped(reading: Reading) -> float:
        return (fits[reading].misfit + _PERFECT_MISFIT) * _SWAP_HANDICAP**reading.is_swapped

    if log.slowness is None and in_order and in_order[0].velocity < _FASTEST_IN_METRES:
        close = [reading for reading in close if not reading.is_swapped]  # Gardner is too rough
    if close:
        best = min(close, key=handicapped)
    elif in_order or (possible and possible[0].time_unit == "s"):
        best = next((r for r in in_order if r.velocity < _FASTEST_IN_METRES), possible[0])
    else:
        raise SeisdeblurError(
            f"{path}: read as {readings[0]}, and no rock is like that. Set depth_unit, time_kind "
            "or checkshot_columns in the table of wells, and write numbers with no thousands mark."
        )

    if best.is_swapped:
        warn(notes, path, "has no titles, and only fits with time first and depth second")
    elif any(r.is_swapped and fits[r].misfit + _PERFECT_MISFIT < fits[best].misfit for r in close):
        warn(notes, path, "is read with depth first. If time is first, set checkshot_columns")
    if best in fits and best not in close:
        _doubt(path, best, fits[best], log, notes)
    return best


def _fit(reading: Reading, log: Log, depths: Depths, slant: float) -> _Fit | None:
    """Compare with the integrated sonic, dt = 2 slowness dz; None if they share too little."""
    own = depths.of(reading.kind)
    vertical = next((depth for kind, depth in depths.known.items() if kind.along == "tvd"), None)
    if own is None or vertical is None:
        return None
    if np.nanmax(np.abs(np.diff(own) - np.diff(vertical)), initial=0) > 1e-6:
        slant = 1.0  # the log knows its path
    slowness = 1 / gardner_velocity(log.impedance) if log.slowness is None else log.slowness
    steps = np.stack([np.diff(reading.time_at(own)), 2000 * np.diff(vertical) * slowness[1:]])
    steps = steps[:, np.isfinite(steps).all(axis=0)]
    by_checkshot, by_log = steps.sum(axis=1)
    if by_log <= _SHORTEST_OVERLAP:
        return None
    # The log's slant lies somewhere between level and vertical, so allow for the table's mean.
    by_log = np.clip(by_checkshot, by_log * slant**2, by_log)
    parts = np.array([part.sum(axis=1) for part in np.array_split(steps, _N_INTERVALS, axis=1)])
    parts = parts[(parts > 0).all(axis=1)]
    misfit = np.sqrt(np.mean(np.log(parts[:, 0] / parts[:, 1]) ** 2)) if len(parts) else np.inf
    return _Fit(float(by_checkshot), float(by_log), float(misfit))


def _doubt(path: Path, reading: Reading, fit: _Fit, log: Log, notes: list[str]) -> None:
    """Refuse a reading that the sonic contradicts, and warn of one that is only unlikely."""
    source = "rock of the log's impedance" if log.slowness is None else "the sonic"
    doubt = (
        f"read as {reading}, it takes {fit.checkshot:.0f} ms where {source} takes {fit.log:.0f}. "
        "Set time_kind (owt if the time is one-way), depth_unit (m or ft), or for a deviated well "
        "its deviation, in the table of wells"
    )
    is_far_off = reading.is_swapped or not fit.is_within(_TOLERABLE)
    if log.slowness is not None and is_far_off:
        raise SeisdeblurError(f"{path}: {doubt}.")
    if log.slowness is not None or is_far_off:
        warn(notes, path, doubt)
