"""The path of a well, from its deviation survey."""

from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.tables import read_numbers


def well_path(path: Path, depth: Floats, unit: float) -> Floats:
    """(3, n): east, north and vertical depth in m at each measured depth, by minimum curvature.

    The survey has measured depth, in lengths of `unit` m, and inclination and azimuth in degrees.
    """
    table = read_numbers(path)
    named = [
        table.column(pattern)
        for pattern in ("md|measured|depth", "incl?(ination)?|dev(iation)?", "azi?m?(uth)?")
    ]
    columns = [index for index in named if index is not None]
    if len(columns) < 3 and (table.values.shape[1] != 3 or table.column("tvd|x|dx|z") is not None):
        raise SeisdeblurError(
            f"{path}: its columns cannot be told apart. Give MD, inclination and azimuth, or title "
            "them so."
        )
    rows = table.values[:, columns if len(columns) == 3 else [0, 1, 2]]
    measured, inclination, azimuth = rows[np.unique(rows[:, 0], return_index=True)[1]].T
    if not ((inclination >= 0) & (inclination < 180)).all():
        raise SeisdeblurError(
            f"{path}: has an inclination outside 0 to 180 degrees. Give MD, inclination and "
            "azimuth."
        )

    # Vertical above the first station, and straight on below the last.
    measured = np.r_[0, measured * unit, max(depth.max(), measured[-1] * unit)]
    dip, bearing = (
        np.radians(np.r_[0, inclination, inclination[-1]]),
        np.radians(np.r_[0, azimuth, azimuth[-1]]),
    )
    heading = np.stack([np.sin(dip) * np.sin(bearing), np.sin(dip) * np.cos(bearing), np.cos(dip)])
    half_dogleg = np.arccos((heading[:, 1:] * heading[:, :-1]).sum(axis=0).clip(-1, 1)) / 2 + 1e-9
    legs = (
        np.diff(measured)
        * (heading[:, 1:] + heading[:, :-1])
        / 2
        * np.tan(half_dogleg)
        / half_dogleg
    )
    stations = np.pad(legs.cumsum(axis=1), ((0, 0), (1, 0)))
    return np.stack([np.interp(depth, measured, coordinate) for coordinate in stations])
