"""The path of a well through the ground."""

from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats

_BEYOND = 100_000.0  # m; further than any log reaches past its survey


@dataclass(frozen=True)
class WellPath:
    """Attributes:
    measured: (n,), the rising measured depth of each station, in m.
    stations: (3, n), east, north and down from the kelly bushing, in m.
    heading: (3,), the unit vector along the hole at the last station, if angles give it.
    """

    measured: Floats
    stations: Floats
    heading: Floats | None = None

    def at(self, measured: Floats) -> Floats:
        """(3, n): east, north and down at these measured depths."""
        along, points = self._extended()
        return np.stack([np.interp(measured, along, coordinate) for coordinate in points])

    def measured_at(self, vertical: Floats) -> Floats:
        """The measured depth at which the well first reaches each vertical depth."""
        along, points = self._extended()
        return np.interp(vertical, np.maximum.accumulate(points[2]), along)

    def lowered(self, metres: float) -> "WellPath":
        """With this much more vertical hole above it."""
        down = np.array([[0], [0], [metres]])
        return WellPath(self.measured + metres, self.stations + down, self.heading)

    def _extended(self) -> tuple[Floats, Floats]:
        """From the kelly bushing to the first station, and straight on below the last."""
        along, points = self.measured, self.stations
        if along[0] > 0:
            along, points = np.r_[0, along], np.pad(points, ((0, 0), (1, 0)))
        heading = self.heading
        if heading is None:
            last_leg = points[:, -1] - points[:, max(len(along) - 2, 0)]
            heading = last_leg / (np.linalg.norm(last_leg) or 1)
        far = points[:, -1] + _BEYOND * heading
        return np.r_[along, along[-1] + _BEYOND], np.c_[points, far]


def minimum_curvature(measured: Floats, inclination: Floats, azimuth: Floats) -> WellPath:
    """Join stations by circular arcs. The hole leaves the kelly bushing vertically.

    With unit vectors t1 and t2 along the hole, and the dogleg b between them, a leg is
    (MD2 - MD1) (t1 + t2) / 2 tan(b / 2) / (b / 2).

    Args:
        measured: (n,), rising, in m.
        inclination, azimuth: (n,), in degrees from the vertical and clockwise from north.
    """
    dip, bearing = np.radians(np.r_[0, inclination]), np.radians(np.r_[0, azimuth])
    heading = np.stack([np.sin(dip) * np.sin(bearing), np.sin(dip) * np.cos(bearing), np.cos(dip)])
    before, after = heading[:, :-1], heading[:, 1:]
    half_dogleg = np.arccos((before * after).sum(axis=0).clip(-1, 1)) / 2 + 1e-9  # never 0 / 0
    legs = np.diff(np.r_[0, measured]) * (before + after) / 2 * np.tan(half_dogleg) / half_dogleg
    return WellPath(measured, legs.cumsum(axis=1), heading[:, -1])
