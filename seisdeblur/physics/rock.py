"""Gardner's relation for sedimentary rock: density = 310 v^0.25, in kg/m3 and m/s."""

from seisdeblur.arrays import Floats

_GARDNER = 310.0


def gardner_density(velocity: Floats) -> Floats:
    """In kg/m3, from v in m/s."""
    return _GARDNER * velocity**0.25


def gardner_velocity(impedance: Floats) -> Floats:
    """v in m/s, from impedance = density v = 310 v^1.25 in kg/m2/s."""
    return (impedance / _GARDNER) ** 0.8
