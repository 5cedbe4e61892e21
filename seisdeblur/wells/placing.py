"""Which trace a well passes at each sample."""

from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.volume import Volume
from seisdeblur.readers.tables.words import METRES
from seisdeblur.readers.wells.notes import warn
from seisdeblur.readers.wells.table import WellEntry

_FARTHEST_TRACES = 20  # a well further than this from a 2-D line is not on it
_FAR_OUTSIDE = 2**30  # rows or columns; still an integer
_USUAL_BIN = (1.0, 500.0)  # m; outside this, the coordinates have a wrong unit or scalar
_SAME_PLACE = 2  # traces between a well's lines and its x and y


def follow(
    table: Path, entry: WellEntry, volume: Volume, offsets: Floats, notes: list[str]
) -> Integers:
    """(n_samples, 2) rows and columns along the well; -1 where it is outside the volume.

    Args:
        offsets: (n_samples, 2), metres east and north of the wellhead.
    """
    head = _wellhead(table, entry, volume)
    given = _given_point(table, entry, volume, notes)
    if head is not None and (min(head) < 0 or (given is None and not offsets.any())):
        return np.tile(head if min(head) >= 0 else (-1, -1), (len(offsets), 1))

    placement = volume.placement
    if placement is None:
        if head is None:
            raise SeisdeblurError(
                f"{volume.name}: has no coordinates in its headers. Place "
                f"{entry.name or entry.las.name} by inline and crossline, or by trace; or set "
                "--coordinate-bytes."
            )
        if offsets.any():
            notes.append("the wellhead's trace, because the volume has no coordinates")
        return np.tile(head, (len(offsets), 1))

    scale, bin_size = placement.metres_per_unit, float(placement.bin_size.max())
    start = given if head is None else _point_of(volume, head)
    assert start is not None  # a row without a place was refused
    if given is not None:
        apart = float(np.linalg.norm((given - start) * scale))
        if apart > _SAME_PLACE * bin_size:
            warn(notes, table, f"x and y lie {apart:,.0f} m from the trace given, which is used")
    bins = f"bins of {bin_size:,.1f} m, from coordinates in {placement.unit}"
    if _USUAL_BIN[0] <= bin_size <= _USUAL_BIN[1]:
        notes.append(f"placed on {bins}")
    else:
        warn(notes, table, f"the volume seems to have {bins}. Set --coordinate-scalar")

    points = start + offsets / scale
    if volume.grid.is_cube:
        places = np.round(placement.cells_at(points)).clip(-1, _FAR_OUTSIDE).astype(int)
    else:
        places = _nearest_on_line(volume, points, _FARTHEST_TRACES * bin_size)
    if head is not None:
        places[~offsets.any(axis=1)] = head
    places[~((places >= 0) & (places < volume.grid.traces.shape)).all(axis=1)] = -1
    return places


def _given_point(table: Path, entry: WellEntry, volume: Volume, notes: list[str]) -> Floats | None:
    """(2,): the wellhead's x and y in the unit of the volume's coordinates."""
    if entry.x is None or entry.y is None:
        return None
    point: Floats = np.array([entry.x, entry.y])
    unit = volume.placement.unit if volume.placement else None
    if entry.xy_unit is None or unit is None or entry.xy_unit == unit:
        return point
    differ = f"x and y are in {entry.xy_unit}, and the coordinates of {volume.name} in {unit}"
    if unit not in METRES:
        raise SeisdeblurError(
            f"{table}: {differ}. Give x and y in {unit}, or the inline and crossline alone."
        )
    warn(notes, table, f"{differ}, so they are converted. If wrongly, set --coordinate-unit")
    return point * METRES[entry.xy_unit] / METRES[unit]


def _point_of(volume: Volume, place: tuple[int, int]) -> Floats:
    """In a cube, by its regular grid, since a wellhead may stand over a hole in it."""
    point = None if volume.grid.is_cube else volume.coordinates(volume.grid.traces[place][None])
    assert volume.placement is not None
    return volume.placement.points_at(np.array(place)) if point is None else point[0]


def _nearest_on_line(volume: Volume, points: Floats, reach: float) -> Integers:
    """(n, 2): the nearest trace of a line that may be crooked, if within `reach` metres."""
    places = np.argwhere(volume.grid.traces >= 0)
    line, scale = volume.coordinates(volume.grid.traces[*places.T]), volume.metres_per_unit()
    assert line is not None
    distance, nearest = KDTree(line * scale).query(points * scale)
    is_near = np.reshape(distance, (-1, 1)) <= reach
    return np.where(is_near, places[np.minimum(nearest, len(places) - 1)], -1)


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
