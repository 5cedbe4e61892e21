"""From depth to two-way time, by a checkshot in any of its usual forms."""

import re
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.tables import Numbers, read_numbers
from seisdeblur.wells.las import FOOT, Log
from seisdeblur.wells.table import WellEntry

_DEPTHS = {"md": "md|measured", "tvdss": "tvd_?ss|z", "tvd": "tvd(kb)?"}
_TIMES = {"twt": "twt|two", "owt": "owt|one"}
_WORDS = {
    "md": "measured depth",
    "tvd": "true vertical depth",
    "tvdss": "depth below sea level",
    "twt": "two-way",
    "owt": "one-way",
}
_ROCK_VELOCITY = (1300, 6000)  # m/s


def log_times(
    path: Path, entry: WellEntry, log: Log, depths: dict[str, Floats], notes: list[str]
) -> Floats:
    """Two-way time in ms at each sample of the log; NaN beyond the checkshot.

    Args:
        depths: the log's depths in m, in each kind that can be worked out.
        notes: gains a sentence on how the file was read.
    """
    table = read_numbers(path)
    depth_kind, depth_column = _column(table, _DEPTHS, entry.depth_kind, "depth")
    time_kind, time_column = _column(table, _TIMES, entry.time_kind, "time")
    if table.values.shape[1] == 2 and None in (depth_column, time_column):
        depth_column = 1 - time_column if time_column is not None else depth_column or 0
        time_column = 1 - depth_column
    if depth_column is None or time_column is None:
        raise SeisdeblurError(
            f"{path}: depth and time cannot be told apart. Give two columns, or title them MD and "
            "TWT."
        )
    if depth_kind not in depths:
        raise SeisdeblurError(
            f"{path}: depth below sea level needs the kelly bushing. Add a kb column to the table "
            "of wells."
        )

    rows = table.values[_rows_of(path, table, entry.name or log.name)][
        :, [depth_column, time_column]
    ]
    rows = rows[~np.isin(rows, (-999, -999.25)).any(axis=1)]
    rows = (
        np.unique(rows * np.sign(np.median(rows, axis=0)), axis=0) if len(rows) else rows
    )  # Petrel counts upwards
    if len(rows) < 2 or (np.diff(rows, axis=0) <= 0).any():
        where = (
            f" at depth {rows[1:][(np.diff(rows, axis=0) <= 0).any(axis=1)][0, 0]:g}"
            if len(rows) > 1
            else ""
        )
        raise SeisdeblurError(
            f"{path}: time does not rise with depth{where}. Correct or remove that row."
        )
    in_seconds = rows[-1, 1] < 20
    times = rows[:, 1] * (1000 if in_seconds else 1) * (2 if time_kind == "owt" else 1)

    velocity = float(2000 * np.ptp(rows[:, 0]) / np.ptp(times))
    titled = re.search(r"(?<![a-z])(m|ft|feet)(?![a-z])", table.names[depth_column])
    unit = entry.depth_unit or (titled[1] if titled else _likely_unit(velocity, log))
    metres = 1 if unit == "m" else FOOT
    reading = (
        f"{_WORDS[depth_kind]} in {unit} and {_WORDS[time_kind]} time in "
        f"{'s' if in_seconds else 'ms'}, which implies {velocity * metres:,.0f} m/s"
    )
    if not 0.7 * _ROCK_VELOCITY[0] < velocity * metres < 1.3 * _ROCK_VELOCITY[1]:
        raise SeisdeblurError(
            f"{path}: read as {reading}, and no rock is like that. Put depth first, or set "
            "depth_unit and time_kind in the table of wells."
        )
    notes.append(f"checkshot read as {reading}")
    result = np.interp(depths[depth_kind], rows[:, 0] * metres, times, left=np.nan, right=np.nan)
    _check_against_sonic(path, reading, result, depths["tvd"], log)
    return result


def _column(
    table: Numbers, patterns: dict[str, str], told: str | None, plain: str
) -> tuple[str, int | None]:
    """The kind and place of a column: as the user says, as its title says, or the first kind."""
    for kind in [told] if told else patterns:
        if (index := table.column(patterns[kind])) is not None:
            return kind, index
    return told or next(iter(patterns)), table.column("|".join([plain, *patterns.values()]))


def _rows_of(path: Path, table: Numbers, name: str) -> list[bool]:
    def plain(text: str) -> str:
        return re.sub(r"[\W_]", "", text.lower())

    mine = [len(set(table.labels)) == 1 or plain(label) == plain(name) for label in table.labels]
    if not any(mine):
        raise SeisdeblurError(
            f"{path}: holds several wells, and none is {name!r}. Put one of its names in the name "
            "column."
        )
    return mine


def _likely_unit(velocity: float, log: Log) -> str:
    """Feet and metres differ by 3.3, which the sonic, or failing that common rock, can tell."""
    if log.slowness is None:
        return "m" if velocity < _ROCK_VELOCITY[1] else "ft"
    return "ft" if velocity * np.nanmean(log.slowness) > 2.3 else "m"


def _check_against_sonic(
    path: Path, reading: str, times: Floats, vertical: Floats, log: Log
) -> None:
    """Catch one-way time taken for two-way, and the reverse."""
    if log.slowness is None:
        return
    steps = np.stack([np.diff(times), 2000 * np.diff(vertical) * log.slowness[1:]])
    checkshot, sonic = steps[:, np.isfinite(steps).all(axis=0)].sum(axis=1)
    if sonic > 50 and not 0.62 < checkshot / sonic < 1.6:
        raise SeisdeblurError(
            f"{path}: read as {reading}, it takes {checkshot:.0f} ms where the sonic takes "
            f"{sonic:.0f}. Set time_kind (twt or owt) or depth_unit (m or ft) in the table of "
            "wells."
        )
