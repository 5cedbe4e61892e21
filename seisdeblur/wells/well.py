"""A well placed in a volume: its impedance on the volume's samples, and the traces it passes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.volume import Volume
from seisdeblur.wells.checkshot import log_times
from seisdeblur.wells.deviation import well_path
from seisdeblur.wells.las import FOOT, read_log
from seisdeblur.wells.table import WellEntry, read_well_table

_FARTHEST_TRACES = 20  # a well further than this from a 2-D line is not on it


@dataclass(frozen=True)
class Well:
    """Attributes:
    positions, log: time or depth on the volume's axis, and impedance in kg/m2/s, of the full log.
    rows, columns: (n_samples,), the well's place on the grid at each sample; -1 outside.
    notes: what was read and what was assumed.
    files: all that it was read from.
    """

    name: str
    positions: Floats
    log: Floats
    rows: Integers
    columns: Integers
    notes: list[str]
    files: list[Path]

    def averaged(self, volume: Volume, shift: float = 0.0) -> Floats:
        """(n_samples,): the mean of the log, moved by `shift`, in a bin centred on each sample."""
        axis = volume.axis
        bins = np.floor((self.positions + shift - axis.start) / (axis.interval or 1) + 0.5)
        inside = (bins >= 0) & (bins < axis.n_samples) & np.isfinite(self.log)
        index = bins[inside].astype(int)
        with np.errstate(invalid="ignore"):
            return np.bincount(index, self.log[inside], axis.n_samples) / np.bincount(
                index, minlength=axis.n_samples
            )

    def traces(self, volume: Volume) -> Integers:
        return np.where(self.rows >= 0, volume.grid.traces[self.rows, self.columns], -1)


def read_wells(path: Path, volume: Volume) -> list[Well]:
    if not volume.axis.interval:
        raise SeisdeblurError(
            f"{volume.name}: wells need its sample interval, which is unknown. Set it with "
            "--interval."
        )
    return [_place(path, entry, volume) for entry in read_well_table(path)]


def _place(table: Path, entry: WellEntry, volume: Volume) -> Well:
    log = read_log(entry.las)
    name, notes = entry.name or log.name, list(log.notes)
    unit = FOOT if entry.depth_unit == "ft" else 1.0
    if entry.deviation:
        east, north, vertical = well_path(entry.deviation, log.depth, unit)
        notes.append(f"deviation survey in {entry.depth_unit or 'm'}")
    else:
        east, north, vertical = 0 * log.depth, 0 * log.depth, log.depth
        notes.append("a vertical well")
    depths = {"md": log.depth, "tvd": vertical}
    bushing = log.kelly_bushing if entry.kb is None else entry.kb * unit
    if bushing is not None:
        depths["tvdss"] = vertical - bushing

    if volume.axis.domain == "depth":
        if entry.datum is None or bushing is None:
            raise SeisdeblurError(
                f"{table}: in a depth volume, {name} needs its datum and kelly bushing. Fill the "
                "datum and kb columns."
            )
        positions = depths["tvdss"] / unit + entry.datum
        notes.append(
            f"depth in {entry.depth_unit or 'm'}, datum at {entry.datum:g} and kelly bushing at "
            f"{bushing / unit:g}"
        )
    elif entry.checkshot is None:
        raise SeisdeblurError(
            f"{table}: {name} has no checkshot. Add one, or for a depth volume use --domain depth."
        )
    else:
        positions = log_times(entry.checkshot, entry, log, depths, notes)
    notes.append(f"a bulk shift of {entry.shift:g}" if entry.shift else "no bulk shift")

    head = _wellhead(table, entry, volume)
    known = np.isfinite(positions)
    offsets = np.zeros((volume.axis.n_samples, 2))
    if entry.deviation and known.any():
        offsets = np.stack(
            [
                np.interp(volume.axis.positions, positions[known] + entry.shift, o[known])
                for o in (east, north)
            ],
            axis=1,
        )
    places = _follow(volume, head, entry, offsets)
    if places is None and head is None:
        raise SeisdeblurError(
            f"{volume.name}: has no coordinates in its headers. Place {name} by inline and "
            "crossline, or by trace."
        )
    if places is None:
        places = np.tile(head or (), (len(offsets), 1))
        if entry.deviation:
            notes.append("the wellhead's trace, because the volume has no coordinates")
    # A deviated well may leave the volume, and any well may miss it.
    places[~((places >= 0) & (places < volume.grid.traces.shape)).all(axis=1)] = -1
    positions = positions + entry.shift - _extra_delay(volume, places)
    files = [path for path in (entry.las, entry.checkshot, entry.deviation) if path]
    return Well(name, positions, log.impedance, places[:, 0], places[:, 1], notes, files)


def _wellhead(table: Path, entry: WellEntry, volume: Volume) -> tuple[int, int] | None:
    """The row and column of a well given by lines or by trace; (-1, -1) if it is off the grid."""
    grid = volume.grid
    if entry.inline is not None and entry.crossline is not None:
        if not volume.has_lines:
            raise SeisdeblurError(
                f"{table}: {volume.name} has no line numbers. Place the wells by trace, or by x "
                "and y."
            )
        return grid.locate(entry.inline, entry.crossline)
    if entry.trace is None:
        return None
    found = np.argwhere((grid.traces == entry.trace - 1) & (grid.traces >= 0))
    return (int(found[0][0]), int(found[0][1])) if len(found) else (-1, -1)


def _follow(
    volume: Volume, head: tuple[int, int] | None, entry: WellEntry, offsets: Floats
) -> Integers | None:
    """(n_samples, 2) rows and columns along the well; None if coordinates cannot help."""
    if head and (min(head) < 0 or not offsets.any()):
        return None
    grid = volume.grid
    cells = np.flatnonzero(grid.traces.ravel() >= 0)
    cells = cells[np.linspace(0, len(cells) - 1, 499).astype(int)] if grid.is_cube else cells
    places = np.stack(np.divmod(cells, grid.traces.shape[1]), axis=1)
    points = volume.coordinates(grid.traces.flat[cells])
    if points is None:
        return None
    offsets = offsets / volume.metres_per_unit()
    if not grid.is_cube:
        start = points[max(head)] if head else np.array([entry.x, entry.y], float)
        distance, nearest = KDTree(points).query(start + offsets)
        spacing = np.linalg.norm(np.diff(points, axis=0), axis=1).mean()
        return np.where(
            np.reshape(distance, (-1, 1)) <= _FARTHEST_TRACES * spacing, places[nearest], -1
        )
    # A 3-D grid is regular, so one linear map leads from coordinates to rows and columns.
    to_grid = np.linalg.lstsq(points - points.mean(axis=0), places - places.mean(axis=0))[0]
    origin = head or (
        np.array([entry.x, entry.y], float) - points.mean(axis=0)
    ) @ to_grid + places.mean(axis=0)
    return np.asarray(np.round(origin + offsets @ to_grid).clip(-1, 2**30), int)


def _extra_delay(volume: Volume, places: Integers) -> float:
    """How much later the well's trace starts than the volume's axis says."""
    row, column = places[len(places) // 2]
    trace = volume.grid.traces[row, column]
    return (
        float(volume.delays(np.array([trace]))[0] - volume.axis.start)
        if row >= 0 and trace >= 0
        else 0.0
    )
