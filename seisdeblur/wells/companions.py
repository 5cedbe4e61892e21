"""Which wells must be left out together.

A sidetrack predicts its parent almost exactly, which says nothing of the rock between wells. So a
well is left out with every well that comes nearer to it than a usual trace lies to its nearest.
Companions do not chain: the wells of a dense field would all become one.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.io.volume import Volume

_ALWAYS, _NEVER = 10, 40  # traces. Wells of one small field in a large survey still test each other
_STATIONS = 10  # along each log
_PROBES = 32  # traces along each axis


def companions(volume: Volume, cells: Sequence[Integers]) -> Mask:
    """(n_wells, n_wells), symmetric: row i marks the wells to leave out with well i, and itself.

    Args:
        cells: for each well (2, n_samples), its row and column; -1 where it has no log.
    """
    spacing = trace_spacing(volume)
    logged = [np.flatnonzero(each[0] >= 0) for each in cells]
    times = np.array([np.quantile(k, (np.arange(_STATIONS) + 0.5) / _STATIONS) for k in logged])

    def places(well: int, at: Floats) -> Floats:
        """at.shape + (2,). Beyond its log, a well stays where the log ends."""
        known = logged[well]
        path = [np.interp(at, known, axis[known]) for axis in cells[well]]
        return np.asarray(spacing * np.stack(path, axis=-1))

    wells = range(len(cells))
    own = np.array([places(well, times[well]) for well in wells])
    apart = np.array([np.linalg.norm(places(w, times) - own, axis=-1).min(axis=1) for w in wells])
    axes = [np.linspace(0, n - 1, min(n, _PROBES)) for n in volume.grid.traces.shape]
    probes = spacing * np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    usual = np.median(KDTree(own.reshape(-1, 2)).query(probes)[0])
    return np.asarray(np.minimum(apart, apart.T) < np.clip(usual, _ALWAYS, _NEVER))


def trace_spacing(volume: Volume) -> Floats:
    """(2,): the distance between rows and between columns; 1 for the lesser."""
    if volume.placement and volume.placement.is_cube:
        return np.asarray(volume.placement.bin_size / volume.placement.bin_size.min())
    return np.ones(2)
