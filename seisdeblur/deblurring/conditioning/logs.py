"""Logs on a volume's own samples, and which of them plainly do not belong to it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.masked import Masked
from seisdeblur.io.volume import Volume
from seisdeblur.physics.filters import local_mean
from seisdeblur.physics.statistics import correlation
from seisdeblur.readers.wells.table import MAX_WELLS
from seisdeblur.wells.comparison import logs_in_units
from seisdeblur.wells.crossing import FEWEST_SAMPLES, Crossing
from seisdeblur.wells.well import Well

_CHUNK_SAMPLES = 2**20
_MOST_STEP, _MOST_GAP = 12, 4  # traces and samples, between two pieces of one deviated well
_BAND = (0.7, 5.0)  # Gaussian widths, in coarse samples, between which an inversion has signal
_MOST_LAG, _MISTIE = 12, 2  # coarse samples
_ALIKE_SAMPLES = 3  # in that band
_USUAL_MATCH, _SURE = 0.7, 2.0  # Fisher's z of a tied log; and standard errors that leave no doubt


@dataclass(frozen=True)
class PlacedLog:
    """Attributes:
    values: (n_samples,) in the volume's units; NaN where the log or the volume has none.
    cells: (2, n_samples), the row and column of each value; -1 where there is none.
    in_inversion: whether it built the volume; None if that is unknown.
    """

    name: str
    values: Floats
    cells: Integers
    tied: bool | None = None
    in_inversion: bool | None = None

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.values)

    def traces(self, volume: Volume) -> Integers:
        """The trace at each sample. Beyond the log, that of its nearest end."""
        known = np.flatnonzero(self.known)
        nearest = known[known.searchsorted(np.arange(len(self.values))).clip(max=len(known) - 1)]
        return np.asarray(volume.grid.traces[*self.cells[:, nearest]])


def from_wells(
    crossings: list[Crossing], factor: int, in_inversion: Callable[[Well], bool | None]
) -> list[PlacedLog]:
    return [
        PlacedLog(each.well.name, values, each.place, each.well.tied, in_inversion(each.well))
        for each, values in zip(crossings, logs_in_units(crossings, factor), strict=True)
    ]


def from_array(logs: Volume, impedance: Masked) -> list[PlacedLog]:
    """The wells in a volume that is null elsewhere. Pieces that continue each other are one."""
    grid, n_samples = logs.grid.traces, logs.axis.n_samples
    source = Masked(logs, impedance.kind)
    pieces: list[tuple[Integers, Floats]] = []
    for cells in np.array_split(np.arange(grid.size), grid.size * n_samples // _CHUNK_SAMPLES + 1):
        values = source.live(grid.flat[cells])
        for index in np.flatnonzero(~np.isnan(values).all(axis=1)):
            null = impedance.read(grid.flat[cells[[index]]])[1][0]
            if not np.isnan(shared := np.where(null, np.nan, values[index])).all():
                pieces.append((np.array(np.divmod(cells[index], grid.shape[1])), shared))
        if sum(np.count_nonzero(~np.isnan(part)) for _, part in pieces) > MAX_WELLS * n_samples:
            raise _too_many(logs)

    wells: list[PlacedLog] = []
    for cell, values in sorted(pieces, key=lambda piece: np.isnan(piece[1]).argmin()):
        known = ~np.isnan(values)
        steps = [_step_to(well, cell, known) for well in wells]
        if min(steps, default=np.inf) > _MOST_STEP:
            name = ", ".join(map(str, cell if logs.grid.is_cube else [cell.sum()]))
            wells.append(PlacedLog(f"[{name}]", values, np.where(known, cell[:, None], -1)))
        else:
            well = wells[int(np.argmin(steps))]
            well.values[known], well.cells[:, known] = values[known], cell[:, None]
        if len(wells) > MAX_WELLS:
            raise _too_many(logs)
    _check_units(logs, wells, impedance)
    return sorted(wells, key=lambda well: well.cells.max(axis=1).tolist())


def objection(log: PlacedLog, volume: Floats, factor: int) -> str | None:
    """Why a log must not be used, if there is a reason.

    A short log proves little either way, so it gets the benefit of the doubt.

    Args:
        volume: (n_samples,) along the well.
        factor: how many samples make one at the volume's bandwidth.
    """
    count = int(log.known.sum())
    if log.tied is False:
        return "its table says that it is not tied"
    if count < FEWEST_SAMPLES:
        return f"it shares fewer than {FEWEST_SAMPLES} samples with the data"
    logged, seen = (
        local_mean(curve, _BAND[0] * factor) - local_mean(curve, _BAND[1] * factor)
        for curve in (log.values.astype(float), volume.astype(float))
    )

    def match(lag: int) -> float:
        moved = np.pad(seen, abs(lag), constant_values=np.nan)[abs(lag) + lag :][: len(seen)]
        both = np.isfinite(logged + moved)
        enough = both.sum() >= 0.7 * count
        return float(np.arctanh(0.99 * correlation(logged[both], moved[both]))) if enough else -1

    error = np.sqrt(_ALIKE_SAMPLES * factor / count)
    best = max(range(-_MOST_LAG * factor, _MOST_LAG * factor + 1), key=match)
    now, at_best = match(0), match(best)
    if abs(best) >= _MISTIE * factor and at_best > max(now + _SURE * error, _USUAL_MATCH):
        return (
            f"it matches the volume only if it is moved {abs(best)} samples "
            f"{'down' if best > 0 else 'up'} (a correlation of {np.tanh(at_best):.2f}, against "
            f"{np.tanh(now):.2f})"
        )
    if now < min(_USUAL_MATCH - _SURE * error, _USUAL_MATCH / 2):
        return f"it does not match the volume (a correlation of {np.tanh(now):.2f})"
    return None


def _step_to(well: PlacedLog, cell: Integers, known: Mask) -> float:
    """How far sideways the well would have to step to go on in this piece; infinite if it can't."""
    first = int(known.argmax())
    above = np.flatnonzero(well.known[:first])
    if not above.size or first - above[-1] > _MOST_GAP or (well.known & known).any():
        return np.inf
    return float(np.linalg.norm(well.cells[:, above[-1]] - cell))


def _too_many(logs: Volume) -> SeisdeblurError:
    return SeisdeblurError(
        f"{logs.name}: holds over {MAX_WELLS} wells. Make it NaN everywhere but along the wells."
    )


def _check_units(logs: Volume, wells: list[PlacedLog], impedance: Masked) -> None:
    if impedance.kind != "absolute" or not wells:
        return
    ratios = [well.values / impedance.along(well.traces(impedance.volume)) for well in wells]
    ratio = float(np.nanmedian(ratios))
    if not 0.5 < ratio < 2:
        raise SeisdeblurError(
            f"{logs.name}: are {ratio:.3g} times the impedance around them. Give them in its units."
        )
