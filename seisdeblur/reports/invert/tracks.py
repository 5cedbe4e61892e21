"""The log of each well beside the inversion, with that well and without it."""

from dataclasses import dataclass, replace

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.inversion.background import FromWells
from seisdeblur.inversion.ingredients import Ingredients, LeftOut
from seisdeblur.inversion.operation import Method
from seisdeblur.io.masked import Masked
from seisdeblur.reports.views import Result
from seisdeblur.wells.companions import companions
from seisdeblur.wells.comparison import logs_in_units
from seisdeblur.wells.crossing import FEWEST_SAMPLES, Crossing


@dataclass(frozen=True)
class Track:
    """Attributes:
    crossing: of the well with the piece that was inverted.
    log, result: (n_samples,), in the result's unit; NaN where unknown.
    companions: the names of the wells that were left out with it.
    """

    crossing: Crossing
    used: bool
    log: Floats
    result: Floats
    left_out: LeftOut | None
    companions: list[str]


def well_tracks(result: Result, made: Ingredients, method: Method) -> list[Track]:
    """One for each of `made.wells`."""
    piece, volume = result.finished.piece, result.volume
    used = [made.wells[index] for index in np.flatnonzero(made.used)]
    together = companions(volume, [each.place for each in used]) if used else np.zeros((0, 0), bool)
    tracks = []
    for whole, is_used, index in zip(made.wells, made.used, made.used.cumsum() - 1, strict=True):
        crossing = Crossing.of(whole.well, result.source, piece)
        inverted = result.along(crossing, "result") if crossing.cells.size else crossing.values
        inverted = np.where(inverted > 0, inverted, np.nan)
        left_out, names = None, []
        if is_used:
            left_out = made.left_out(index, ~together[index], piece, method)
            names = [used[i].well.name for i in np.flatnonzero(together[index]) if i != index]
        log = whole.well.averaged(volume)
        if not isinstance(made.background, FromWells):
            log = _in_units(whole, left_out.result if left_out else inverted)
        if left_out and np.isfinite(log + left_out.result).sum() < FEWEST_SAMPLES:
            left_out = None
        tracks.append(Track(crossing, bool(is_used), log, inverted, left_out, names))
    return tracks


def _in_units(crossing: Crossing, impedance: Floats) -> Floats:
    """The log in the unit of a background that was given, which this curve has too."""
    if np.isnan(impedance).all():
        return impedance
    source = Masked(crossing.source.volume, "absolute")
    return np.asarray(logs_in_units([replace(crossing, source=source, values=impedance)], 1)[0])
