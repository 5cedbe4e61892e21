"""The units of a survey's x and y."""

from typing import Literal

import numpy as np

from seisdeblur.arrays import Floats

CoordinateUnit = Literal["m", "ft", "arc seconds", "degrees"]

FOOT = 0.3048
PER_DEGREE = {"degrees": 1.0, "arc seconds": 3600.0}
_EQUATOR_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # WGS 84


def metres_per_unit(unit: CoordinateUnit, y: float) -> Floats:
    """(2,): the length of one unit of x and of y. For angles, `y` is the latitude in that unit."""
    if unit not in PER_DEGREE:
        return np.full(2, FOOT if unit == "ft" else 1.0)
    latitude = np.radians(y / PER_DEGREE[unit])
    squash = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    parallel_radius = _EQUATOR_RADIUS * np.cos(latitude) / np.sqrt(squash)
    meridian_radius = _EQUATOR_RADIUS * (1 - _ECCENTRICITY_SQUARED) / squash**1.5
    angle = float(np.radians(1 / PER_DEGREE[unit]))
    return np.array([parallel_radius * angle, meridian_radius * angle])


def conversion(source: CoordinateUnit, target: CoordinateUnit) -> float:
    """The factor from one length to another, or from one angle to another."""
    sizes = {"m": 1.0, "ft": FOOT} | {unit: 1 / count for unit, count in PER_DEGREE.items()}
    return sizes[source] / sizes[target]
