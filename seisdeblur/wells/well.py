"""A well placed in a volume: its impedance on the volume's samples, and the traces it passes."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.volume import Volume
from seisdeblur.readers.tables.reader import read_table
from seisdeblur.readers.tables.table import Table
from seisdeblur.readers.tables.words import METRES
from seisdeblur.readers.wells.checkshot import read_checkshot, stated_heights
from seisdeblur.readers.wells.depths import DATUM_NAMES, MD, TVD, TVDSS, DepthKind, Depths, Height
from seisdeblur.readers.wells.deviation.path import WellPath
from seisdeblur.readers.wells.deviation.reader import read_deviation
from seisdeblur.readers.wells.log import Log, read_log
from seisdeblur.readers.wells.notes import warn
from seisdeblur.readers.wells.readings import Reading
from seisdeblur.readers.wells.table import WellEntry, read_well_table
from seisdeblur.readers.wells.times import time_columns
from seisdeblur.wells.placing import follow
from seisdeblur.wells.upscaling import upscaled

_SAME_HEIGHT = 1.0  # m; a drill floor lies about 0.3 m below its kelly bushing
_HIGHEST_OFFSHORE = 100.0  # m; under a higher kelly bushing, the seismic datum is seldom the sea
_LEVEL = 86  # degrees from the vertical, beyond which 4 ms of rock take some 100 m of hole
_STRETCH = 10.0  # m of hole to each side, over which its slope is measured


@dataclass(frozen=True)
class Well:
    """Attributes:
    positions, log: time or depth on the volume's axis, and impedance in kg/m2/s, of the full log.
    rows, columns: (n_samples,), the well's place on the grid at each sample; -1 outside.
    notes: what was read and what was assumed.
    files: all that it was read from.
    measured: measured depth in m at each sample of the log, if that can be worked out.
    entry: its row in the table of wells.
    tied: what the table's column of that name says, as `tie` writes it. None if it says nothing.
    slowness: in s/m at each sample of the log, if it has a sonic.
    checkshot: what gave it its times; None in depth, and for a log that is indexed by time.
    delay: how much later its trace starts than the axis says. A position is the checkshot's time,
        plus the table's shift, less this.
    bushing: the height of the kelly bushing in m, if it is known.
    durations: the time that sound spends in each sample of the log, if a sonic in depth tells.
    """

    name: str
    positions: Floats
    log: Floats
    rows: Integers
    columns: Integers
    notes: list[str]
    files: list[Path]
    measured: Floats | None = None
    entry: WellEntry | None = None
    tied: bool | None = None
    slowness: Floats | None = None
    checkshot: Reading | None = None
    delay: float = 0.0
    bushing: float | None = None
    durations: Floats | None = None

    def averaged(self, volume: Volume, shift: float = 0.0) -> Floats:
        """(n_samples,): the log, moved by `shift`, at the scale of the volume's samples."""
        return upscaled(self.positions + shift, self.log, self.durations, volume.axis)

    def moved(self, axis: Floats, positions: Floats, moves: Floats) -> Self:
        """With these rising positions later by `moves`, and all beyond them as the nearest.

        Each depth keeps its trace. `axis` is the position of each sample of the volume.
        """

        def later(places: Floats) -> Floats:
            return places + np.interp(places, positions, moves)

        source = np.rint(np.interp(axis, later(axis), np.arange(len(axis)))).astype(int)
        rows, columns = self.rows[source], self.columns[source]
        return replace(self, positions=later(self.positions), rows=rows, columns=columns)

    def traces(self, volume: Volume) -> Integers:
        return np.where(self.rows >= 0, volume.grid.traces[self.rows, self.columns], -1)


def read_wells(path: Path, volume: Volume, may_be_depth: bool = True) -> list[Well]:
    """`may_be_depth` is whether the command takes volumes in depth, so that advice fits it."""
    if not volume.axis.interval:
        raise SeisdeblurError(
            f"{volume.name}: wells need its sample interval, which is unknown. Set it with "
            "--interval."
        )
    return [_place(path, entry, volume, may_be_depth) for entry in read_well_table(path)]


def _place(table: Path, entry: WellEntry, volume: Volume, may_be_depth: bool) -> Well:
    notes: list[str] = []
    log = read_log(entry, notes)
    in_time = volume.axis.domain == "time"
    checkshot = read_table(entry.checkshot, log.names) if entry.checkshot and in_time else None

    # Each source of a datum's height, from the most trusted down.
    sources = [_given_heights(entry), log.heights]
    path = None
    if entry.deviation:
        survey = read_table(entry.deviation, log.names, topic="inclinometry")
        bushing = (log.heights | sources[0]).get("rig")
        path, bushing = read_deviation(survey, entry, log, bushing, notes)
        sources.append({"rig": bushing} if bushing else {})
    if checkshot:
        sources.append(
            stated_heights(checkshot, entry.depth_unit or ("m" if log.unit == "m" else "ft"))
        )
    depths = _depths(entry, log, path, _heights(entry, sources, notes), notes)

    reading = None
    if in_time and checkshot is None and log.times is None and not time_columns(log.table):
        other = (
            "for a depth volume use --domain depth"
            if may_be_depth
            else "convert a depth volume to time first"
        )
        raise SeisdeblurError(
            f"{table}: {log.names[0]} has no checkshot, and its log no curve of time. Add one "
            f"(a single row of depth and time will do, with a sonic), or {other}."
        )
    if in_time:
        positions, depths, reading = _times(entry, log, checkshot, depths, notes)
    else:
        positions = _depths_in_volume(table, entry, log, depths, notes)
    notes.append(f"a bulk shift of {entry.shift:g}" if entry.shift else "no bulk shift")
    positions = positions + entry.shift

    measured = _measured(depths, path)
    positions = np.where(_is_lateral(depths, measured, notes), np.nan, positions)
    offsets: Floats = np.zeros((volume.axis.n_samples, 2))
    if path is not None and measured is not None:
        offsets = _offsets(path, measured, positions, volume)
    elif path is not None:
        warn(notes, entry.las, "has no depths, so it stays at the wellhead. Add a checkshot")
    places = follow(table, entry, volume, offsets, notes)
    delay = _extra_delay(volume, places)
    positions = positions - delay
    _warn_if_outside(entry, log, positions, volume, notes)

    files = [file for file in (entry.las, entry.checkshot, entry.deviation) if file]
    rows, columns = places.T
    bushing = depths.heights.get("rig")
    return Well(
        log.names[0],
        positions,
        log.impedance,
        rows,
        columns,
        notes,
        files,
        measured,
        entry,
        tied=entry.tied,
        slowness=log.slowness,
        checkshot=reading,
        delay=delay,
        bushing=bushing.metres if bushing else None,
        durations=_durations(log),
    )


def _given_heights(entry: WellEntry) -> dict[str, Height]:
    given = {"rig": entry.kb, "seismic": entry.datum}
    return {
        datum: Height(height * METRES[entry.depth_unit or "m"], "from the table of wells")
        for datum, height in given.items()
        if height is not None
    }


def _heights(
    entry: WellEntry, sources: list[dict[str, Height]], notes: list[str]
) -> dict[str, Height]:
    """The most trusted height of each datum, with a warning where another source differs."""
    heights = {"sea": Height(0, "")}
    for datum in ("rig", "ground", "seismic"):
        found = sorted((s[datum] for s in sources if datum in s), key=lambda h: h.is_doubtful)
        for other in found:
            best = heights.setdefault(datum, other)
            if abs(other.metres - best.metres) > _SAME_HEIGHT and not other.is_doubtful:
                warn(
                    notes,
                    entry.las,
                    f"{DATUM_NAMES[datum]} is at {best.metres:.5g} m {best.source}, which is used, "
                    f"but at {other.metres:.5g} m {other.source}",
                )
    if "rig" not in heights or heights["rig"].metres < _HIGHEST_OFFSHORE:
        heights.setdefault("seismic", Height(0, "assumed; datum sets it"))
    return heights


def _depths(
    entry: WellEntry, log: Log, path: WellPath | None, heights: dict[str, Height], notes: list[str]
) -> Depths:
    """The log's own depths, and those of the other kind by the survey, a curve, or a plumb line."""
    if not log.depths:
        return Depths({}, heights)
    (kind, index), *others = log.depths.items()
    own = Depths({kind: index}, heights)
    if path is not None and kind.along == "md":
        return Depths({kind: index, TVD: path.at(own.need(MD, entry.las, notes))[2]}, heights)
    if path is not None:
        return Depths({kind: index, MD: path.measured_at(own.need(TVD, entry.las, notes))}, heights)

    # A curve of depths tells more than the index only if the well deviates or a datum is unknown.
    for other, depth in others:
        apart = (index - depth)[np.isfinite(depth)]
        if len(apart) and (np.ptp(apart) > _SAME_HEIGHT or "rig" not in heights):
            notes.append(f"no deviation survey: {other} from the log, and the wellhead's trace")
            return Depths(log.depths, heights)
    notes.append("a vertical well")
    other = DepthKind("md" if kind.along == "tvd" else "tvd", kind.datum)
    return Depths({kind: index, other: index}, heights)


def _times(
    entry: WellEntry,
    log: Log,
    checkshot: Table | None,
    depths: Depths,
    notes: list[str],
) -> tuple[Floats, Depths, Reading | None]:
    """Two-way ms at each sample of the log; the depths, which a log in time gains here; and the
    checkshot, if the times come from it."""
    if checkshot is None and log.times is not None:
        return log.times, depths, None
    source = checkshot or log.table
    reading = read_checkshot(source, entry, log, depths, notes)
    if log.times is None:
        return reading.time_at(depths.need(reading.kind, source.path, notes)), depths, reading
    notes.append("the log keeps its own times")
    own = np.interp(log.times, reading.times, reading.depths)
    return log.times, Depths({reading.kind: own}, depths.heights), None


def _depths_in_volume(
    table: Path, entry: WellEntry, log: Log, depths: Depths, notes: list[str]
) -> Floats:
    if not depths.known:
        raise SeisdeblurError(f"{entry.las}: has times alone, and a depth volume needs depths.")
    if entry.datum is None or depths.of(TVDSS) is None:
        raise SeisdeblurError(
            f"{table}: in a depth volume, {log.names[0]} needs its datum and kelly bushing. Fill "
            "the datum and kb columns."
        )
    unit = entry.depth_unit or "m"
    notes.append(f"the volume's depth in {unit}, from a datum at {entry.datum:g}")
    return depths.need(TVDSS, entry.las, notes) / METRES[unit] + entry.datum


def _measured(depths: Depths, path: WellPath | None) -> Floats | None:
    measured, vertical = depths.of(MD), depths.of(TVD)
    if measured is None and vertical is not None and path is not None:
        return path.measured_at(vertical)
    return measured


def _is_lateral(depths: Depths, measured: Floats | None, notes: list[str]) -> Mask | bool:
    """Where a well runs level, or climbs back through beds that it met far away."""
    vertical = next((each for kind, each in depths.known.items() if kind.along == "tvd"), None)
    if measured is None or vertical is None or not np.isfinite(measured + vertical).any():
        return False
    known = np.isfinite(measured + vertical)
    along, deepest_yet = measured[known], np.fmax.accumulate(vertical)
    above, below = ((measured + side).clip(along[0], along[-1]) for side in (-_STRETCH, _STRETCH))
    descent = np.diff(np.interp([above, below], along, deepest_yet[known]), axis=0)[0]
    lateral = (descent < (below - above) * np.cos(np.radians(_LEVEL))) | (vertical < deepest_yet)
    if lateral.any():
        notes.append(
            f"the log is not used where the well is past {_LEVEL}° or climbs, first at "
            f"{measured[lateral][0]:,.0f} m of MD"
        )
    return np.asarray(lateral)


def _durations(log: Log) -> Floats | None:
    """Slowness times thickness. Where the sonic has a gap, the rock is as fast as around it."""
    if log.slowness is None or not log.depths or not np.isfinite(log.slowness).any():
        return None
    index, known = next(iter(log.depths.values())), np.isfinite(log.slowness)
    steps = np.diff(index)
    thickness = np.minimum(np.r_[steps[0], steps], np.r_[steps, steps[-1]])  # a hole adds none
    thickness[thickness == 0] = np.median(steps[steps > 0]) if steps.any() else 1
    return np.asarray(thickness * np.interp(index, index[known], log.slowness[known]))


def _offsets(path: WellPath, measured: Floats, positions: Floats, volume: Volume) -> Floats:
    """(n_samples, 2): metres east and north of the wellhead where the well passes each sample."""
    known = np.isfinite(positions) & np.isfinite(measured)
    if not known.any():
        return np.zeros((volume.axis.n_samples, 2))
    deepest_yet = np.maximum.accumulate(positions[known])
    return path.at(np.interp(volume.axis.positions, deepest_yet, measured[known]))[:2].T


def _extra_delay(volume: Volume, places: Integers) -> float:
    """How much later the well's trace starts than the volume's axis says."""
    row, column = places[len(places) // 2]
    trace = volume.grid.traces[row, column]
    if row < 0 or trace < 0:
        return 0.0
    return float(volume.delays(np.array([trace]))[0] - volume.axis.start)


def _warn_if_outside(
    entry: WellEntry, log: Log, positions: Floats, volume: Volume, notes: list[str]
) -> None:
    """Say how a log was read if it misses the volume, since a wrong unit is the likely cause."""
    live, axis = positions[np.isfinite(positions) & np.isfinite(log.impedance)], volume.axis
    top, bottom = axis.positions[[0, -1]]
    if not ((live >= top) & (live <= bottom)).any():
        span = f"lies at {live.min():,.0f} to {live.max():,.0f}" if len(live) else "has no time"
        warn(
            notes,
            entry.las,
            f"the log {span}, and the volume at {top:,.6g} to {bottom:,.6g}. Check its units and "
            f"the volume's --interval. It was read with: {'; '.join(notes)}",
        )
