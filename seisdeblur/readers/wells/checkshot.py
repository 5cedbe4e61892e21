"""From depth to two-way time, by a checkshot in any of its usual forms."""

import re
from dataclasses import replace

import numpy as np
import scipy

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import METRES, MILLISECONDS, first_of
from seisdeblur.readers.wells.depths import (
    DEPTH_WORDS,
    KINDS,
    MD,
    TVD,
    TVDSS,
    DepthKind,
    Depths,
    Height,
    depth_columns,
    kind_of,
    stated_height,
    stated_kind,
    warn_of_empty_depths,
)
from seisdeblur.readers.wells.log import Log
from seisdeblur.readers.wells.notes import complete_rows, settle, warn
from seisdeblur.readers.wells.readings import Reading, most_physical
from seisdeblur.readers.wells.sonic import carried_on, hung_sonic
from seisdeblur.readers.wells.table import WellEntry
from seisdeblur.readers.wells.times import (
    check_time_unit,
    downwards,
    stated_time_kind,
    time_columns,
    time_unit,
)

# In two-way ms. Repeated shots and rounded times disagree by less; a slip or another well by more.
_PICKING_ERROR = 6.0
_SAME_DATUM = 2.0  # m
_FASTEST_INTERVAL, _SLOWEST_INTERVAL = 12_000, 500  # m/s; beyond these, a row holds a slip
_SHORTEST_INTERVAL = 20.0  # m; over less, picking errors alone give any velocity
SLANT_TITLE = "Mean cosine of the hole"
"""Of a header line by which a corrected checkshot keeps what its source's two depths told."""


def read_checkshot(
    table: Table, entry: WellEntry, log: Log, depths: Depths, notes: list[str]
) -> Reading:
    """The table's depths in m and two-way times in ms, both rising."""
    if entry.checkshot_columns and entry.checkshot:
        table = table.retitled(entry.checkshot_columns, "checkshot_columns")
    depth, time, is_titled = _choose_columns(table, entry, depths, notes)
    warn_of_empty_depths(table, depth, notes)
    is_one_point = len(table.rows) == 1
    pairs = complete_rows(table, [depth, time], notes, fewest=1 if is_one_point else 2)

    # What the user says wins, then what the file says. What neither says is left to physics.
    told_kind, kind = KINDS.get(entry.depth_kind or ""), stated_kind(table, depth)
    kind = settle(notes, table.path, "depth_kind", told_kind, kind)
    stated_unit = table.unit(depth, METRES, DEPTH_WORDS)
    unit = first_of(depth.words, METRES) if entry.checkshot_columns or not entry.checkshot else None
    unit = unit or settle(notes, table.path, "depth_unit", entry.depth_unit, stated_unit)
    stated_way = stated_time_kind(table, time)
    way = settle(notes, table.path, "time_kind", entry.time_kind, stated_way)

    if is_one_point:  # no velocity tells feet from metres, so the log's unit is the best guess
        unit = unit or ("m" if log.unit == "m" else "ft")
        pairs[0] = np.abs(pairs[0]) if "elevation" in depth.words else pairs[0]
        point = _reading(time, pairs, kind, unit, way or "twt", is_swapped=False)
        hung = hung_sonic(table.path, point, log, depths, notes)
        return carried_on(table.path, hung, log, depths, notes)

    orders = {False: pairs} if is_titled else {False: pairs, True: pairs[::-1]}
    slant = _slant(table, depth)
    readings = [
        _reading(time, columns, kind, each_unit, way or "twt", is_swapped)
        for is_swapped, columns in orders.items()
        for each_unit in ([unit] if unit else ["m", "ft"])
    ]
    reading = most_physical(table.path, readings, log, depths, slant, notes)
    check_time_unit(table, time, reading.time_unit, notes)
    reading = replace(_rising(table, reading), slant=slant)
    notes.append(f"{'checkshot' if entry.checkshot else time.title} read as {reading}")
    if assumed := [name for name, known in (("depth_kind", kind), ("time_kind", way)) if not known]:
        notes[-1] += f" ({' and '.join(assumed)} assumed)"
    if not told_kind:
        _warn_of_the_datum(table, reading, kind, depths, notes)
    _warn_of_a_slip(table, reading, notes)
    return carried_on(table.path, reading, log, depths, notes)


def stated_heights(table: Table, default_unit: str) -> dict[str, Height]:
    """The heights of datums that a checkshot's header gives."""
    columns = {stated_kind(table, column): column for column in depth_columns(table)}
    units = (table.unit(column, METRES, DEPTH_WORDS) for column in columns.values())
    unit = next(filter(None, units), default_unit)
    heights = {datum: stated_height(table, datum, unit) for datum in ("rig", "seismic", "ground")}
    return {datum: height for datum, height in heights.items() if height}


def _choose_columns(
    table: Table, entry: WellEntry, depths: Depths, notes: list[str]
) -> tuple[Column, Column, bool]:
    """The columns of depth and of time, and whether titles tell them apart."""
    bushing = depths.heights.get("rig")

    def rank(column: Column) -> tuple[bool, ...]:
        """The user's kind; then the log's own, which needs no datum; then any that can be used."""
        kind = kind_of(table, column)
        needs_doubtful_bushing = kind != TVD and bushing is not None and bushing.is_doubtful
        return (
            kind != KINDS.get(entry.depth_kind or ""),
            kind != next(iter(depths.known), MD),
            depths.of(kind) is None,
            kind != MD,
            needs_doubtful_bushing,
            kind != TVDSS,
            kind != TVD,
        )

    lengths = sorted(depth_columns(table), key=rank)
    times = sorted(time_columns(table), key=lambda column: entry.time_kind not in column.words)
    is_titled = bool(lengths or times)
    # Row numbers, coordinates and a well's number leave no doubt about which columns matter.
    rest = [c for c in table.numeric if c not in lengths + times and "derived" not in c.words]
    if len(table.numeric) > 2:
        rest = [column for column in rest if _is_a_measurement(table.numbers(column, False))]
    if len(rest) == (not lengths) + (not times):
        lengths, times = lengths or rest[:1], times or rest[-1:]
    if not lengths or not times:
        raise SeisdeblurError(
            f"{table.path}: depth and time cannot be told apart: it has {len(table.numeric)} "
            f"columns of numbers and {table.describe()}. Title two of them MD and TWT, or name "
            "them all in checkshot_columns in the table of wells, as in 'md tvdss owt'."
        )
    for best, *others in (lengths, times):
        if any(other.words == best.words for other in others):
            warn(notes, table.path, f"several columns are titled {best.title}. The first is used")
    return lengths[0], times[0], is_titled


def _is_a_measurement(values: Floats) -> bool:
    steps = np.diff(values)
    return not (steps == 0).all() and not (steps == 1).all()


def _slant(table: Table, depth: Column) -> float:
    """Vertical over measured depth, if the table has both: the mean cosine of the inclination."""
    for line in table.header:
        if stated := re.fullmatch(rf"\s*{SLANT_TITLE}: ([01]\.\d+)\s*", line):
            return float(stated[1])
    kinds = {column: kind_of(table, column) for column in depth_columns(table)}
    vertical = [column for column, kind in kinds.items() if kind.along == "tvd"]
    if not vertical or kinds.get(depth, MD).along != "md":
        return 1.0
    both = [table.numbers(column, strict=False) for column in (vertical[0], depth)]
    down, along = np.nanmax(both, axis=1) - np.nanmin(both, axis=1)
    return min(float(down / along), 1.0) if along else 1.0


def _reading(
    time: Column, pairs: Floats, kind: DepthKind | None, unit: str, way: str, is_swapped: bool
) -> Reading:
    """One way to read the (2, n) pairs of depth and time, sorted by depth."""
    depths, times = pairs[0], downwards(pairs[1])
    # Depth must rise with time. That holds on land too, where the sign of a depth says nothing.
    is_upwards = depths[times.argmax()] < depths[times.argmin()]
    if kind is None:  # no measured depth is negative
        kind = TVDSS if depths.min() < 0 else MD
    depths = (-depths if is_upwards else depths) * METRES[unit]
    clock = time_unit(time, times)
    times = times * MILLISECONDS[clock] * (2 if way == "owt" else 1)
    order = np.lexsort((times, depths))
    return Reading(depths[order], times[order], kind, unit, way, clock, is_swapped)


def _rising(table: Table, reading: Reading) -> Reading:
    """Average repeated levels, and neighbours whose times are equal or reversed by a little."""
    depths, times = reading.depths, reading.times
    falls = np.maximum.accumulate(times) - times
    repeats = np.r_[0, np.where(np.diff(depths) == 0, np.diff(times), 0)]
    for row in np.flatnonzero(np.maximum(falls, repeats) > _PICKING_ERROR):
        raise SeisdeblurError(
            f"{table.path}: time does not rise with depth near depth "
            f"{depths[row] / METRES[reading.unit]:g}, by {max(falls[row], repeats[row]):.0f} ms. "
            "Correct or remove that row, or if the file holds several wells, title a column 'Well'."
        )
    levels, level_of_row = np.unique(depths, return_inverse=True)
    times = np.bincount(level_of_row, times) / np.bincount(level_of_row)
    # The nearest times that never fall; then one point in the middle of each run of equal times.
    times = scipy.optimize.isotonic_regression(times).x
    distinct, run_of_level = np.unique(times, return_inverse=True)
    middles = np.bincount(run_of_level, levels) / np.bincount(run_of_level)
    return replace(reading, depths=levels, times=np.interp(levels, middles, distinct))


def _warn_of_the_datum(
    table: Table, reading: Reading, stated: DepthKind | None, depths: Depths, notes: list[str]
) -> None:
    """No velocity exposes a wrong datum, so point out the signs of one."""
    if stated is None and reading.kind == TVDSS:
        warn(notes, table.path, "has negative depths, so they are taken to count from sea level")
    if stated is None and {"md", "tvd"} <= table.header_words:
        warn(notes, table.path, "does not say which of MD and TVD it holds. Set depth_kind")

    bushing = depths.heights.get("rig")
    starts_at_zero = reading.times[0] == 0 and abs(reading.depths[0]) < _SAME_DATUM
    may_not_be_from_rig = reading.kind.datum == "rig" and stated != MD
    if starts_at_zero and may_not_be_from_rig and bushing and bushing.metres > _SAME_DATUM:
        warn(
            notes,
            table.path,
            f"time is zero at depth zero, though the kelly bushing is {bushing.metres:.4g} m above "
            "sea level. If its depths count from sea level or the seismic datum, set depth_kind to "
            "tvdss or tvdsd",
        )


def _warn_of_a_slip(table: Table, reading: Reading, notes: list[str]) -> None:
    thickness, duration = np.diff(reading.depths), np.diff(reading.times) / 2000
    is_slip = thickness < _SLOWEST_INTERVAL * duration
    if reading.kind.along == "tvd":  # along a level hole, no time passes
        is_slip |= thickness > _FASTEST_INTERVAL * duration
    for row in np.flatnonzero(is_slip & (thickness > _SHORTEST_INTERVAL))[:1]:
        below = reading.depths[row] / METRES[reading.unit]
        warn(notes, table.path, f"no rock has the velocity of the interval below depth {below:g}")
