"""Well ties: where a well meets the data, and whether a result agrees better with its log."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Piece
from seisdeblur.physics.statistics import BAND, TREND_SAMPLES, correlation, rmse, trend
from seisdeblur.wells.las import IMPEDANCE_UNITS
from seisdeblur.wells.well import Well

log = logging.getLogger(__name__)

Verdict = Literal["improved", "got worse", "cannot be told apart", "proves nothing"]

FEWEST_SAMPLES = 12
_MOST_SHIFT = 10  # samples of the coarse grid
_LEAST_OVERLAP = 0.7  # of the shared samples, that a shifted log must keep
_LEAST_CORRELATION_CHANGE = 0.02  # a shift of one sample moves a correlation by about as much
_LEAST_ERROR_CHANGE = 0.01  # as a share of the error: about 0.1 dB
_DRAWS, _DRAWN_SAMPLES = 500, 8  # neighbouring samples are alike, so they are drawn in runs


@dataclass(frozen=True)
class Crossing:
    """Where a well has a log and a piece of a volume has data.

    Attributes:
        values: (n_samples,), the volume along the well; NaN wherever the two do not meet.
        cells: the cells of the piece in which they do, rising.
    """

    well: Well
    source: Masked
    piece: Piece
    values: Floats

    @classmethod
    def of(cls, well: Well, source: Masked, piece: Piece) -> Self:
        values = source.along(well.traces(source.volume))
        inside = (
            np.isin(well.rows, piece.rows)
            & np.isin(well.columns, piece.columns)
            & np.isin(np.arange(len(values)), piece.samples)
            & np.isfinite(well.averaged(source.volume))
        )
        return cls(well, source, piece, np.where(inside, values.astype(float), np.nan))

    @property
    def shared(self) -> Mask:
        return ~np.isnan(self.values)

    @property
    def is_usable(self) -> bool:
        return bool(self.shared.sum() >= FEWEST_SAMPLES)

    @property
    def cells(self) -> Integers:
        return np.unique(self._cell_of_each_sample())

    @property
    def place(self) -> Integers:
        """(2, n_samples): the well's row and column in the whole grid; -1 where they don't meet."""
        return np.where(self.shared, [self.well.rows, self.well.columns], -1)

    def curve(self, traces: Floats) -> Floats:
        """Like `values`, from another volume's (len(cells), len(piece.samples))."""
        which = np.searchsorted(self.cells, self._cell_of_each_sample())
        curve = np.full(len(self.values), np.nan)
        curve[self.shared] = traces[which, np.flatnonzero(self.shared) - self.piece.samples.start]
        return curve

    def _cell_of_each_sample(self) -> Integers:
        rows = self.well.rows[self.shared] - self.piece.rows.start
        columns = self.well.columns[self.shared] - self.piece.columns.start
        return np.asarray(rows * len(self.piece.columns) + columns)


@dataclass(frozen=True)
class Tie:
    """A log against a volume before and after deblurring. The names are public."""

    name: str
    samples: int
    correlation_before: float
    correlation_after: float
    rmse_before: float
    rmse_after: float
    best_shift: float
    correlation_before_shifted: float
    correlation_after_shifted: float
    coverage: float | None
    verdict: Verdict
    assumed: list[str]


@dataclass(frozen=True)
class InvertedTie:
    """Not a blind test: the well made the wavelet, and perhaps the background."""

    name: str
    correlation: float | None
    assumed: list[str]


@dataclass(frozen=True)
class Track:
    """Curves along a well, in the volume's units, NaN where there is nothing."""

    name: str
    positions: Floats
    log: Floats
    before: Floats
    after: Floats
    std: Floats | None


def usable_wells(
    table: Path, wells: list[Well], source: Masked, piece: Piece
) -> tuple[list[Crossing], list[str]]:
    """The wells that overlap the live part of the piece, and a warning for each of the others."""
    usable, warnings = [], []
    for well in wells:
        crossing = Crossing.of(well, source, piece)
        if crossing.is_usable:
            usable.append(crossing)
            log.info("Well %s: %s.", well.name, "; ".join(well.notes))
        else:
            warnings.append(
                f"Well {well.name} is left out: it shares fewer than {FEWEST_SAMPLES} samples with "
                "the data."
            )
    if not usable:
        raise SeisdeblurError(
            f"{table}: no well shares {FEWEST_SAMPLES} samples with the live part of "
            f"{source.volume.name}. Check the positions and checkshots against `seisdeblur info`."
        )
    return usable, warnings


def well_files(table: Path, wells: list[Well]) -> dict[str, Path]:
    """All that the wells were read from, under the names that a recipe gives them."""
    paths = [path for well in wells for path in well.files]
    return {"table of wells": table} | {f"well file {n}": path for n, path in enumerate(paths, 1)}


def inverted_tie(crossing: Crossing, impedance: Floats) -> InvertedTie:
    well, known = crossing.well, impedance > 0
    if known.sum() < FEWEST_SAMPLES:
        return InvertedTie(well.name, None, well.notes)
    logged = well.averaged(crossing.source.volume)
    return InvertedTie(well.name, correlation(logged[known], impedance[known]), well.notes)


def logs_in_units(crossings: list[Crossing], factor: int) -> Floats:
    """(n_wells, n_samples): the logs where they meet the volume, at one scale for all."""
    logs = np.array([_comparable_log(each, 0, factor) for each in crossings])
    values = np.array([each.values for each in crossings])
    shared, relative = ~np.isnan(values), crossings[0].source.kind == "relative"
    return np.where(shared, logs * _log_scale(logs[shared], values[shared], relative)[0], np.nan)


def tie(
    crossing: Crossing, after: Floats, std: Floats | None, factor: int, used: bool = False
) -> tuple[Tie, Track]:
    """Compare the log with the input and with its result.

    Args:
        after, std: the result and its standard deviation along the well, as (n_samples,).
        factor: how many samples make one at the volume's bandwidth.
        used: whether the result was made with this log.
    """
    well, volume = crossing.well, crossing.source.volume
    before, shared = crossing.values, crossing.shared
    relative = crossing.source.kind == "relative"

    def log_at(shift: float) -> Floats:
        return _comparable_log(crossing, shift, factor)

    def shifted(curve: Floats, shift: float) -> float:
        moved = log_at(shift)
        both = np.isfinite(moved + curve)
        enough = both.sum() >= _LEAST_OVERLAP * shared.sum()
        return correlation(moved[both], curve[both]) if enough else -1.0

    scale, note = _log_scale(log_at(0)[shared], before[shared], relative)
    logged = scale * log_at(0)
    reach = _MOST_SHIFT * factor
    shifts = [(volume.axis.interval or 1) * step for step in range(-reach, reach + 1)]
    best = max(sorted(shifts, key=abs), key=lambda shift: shifted(before, shift))
    coverage = None
    if std is not None and not np.isnan(std[shared]).any():
        coverage = float(np.mean(np.abs(logged - after)[shared] <= BAND * std[shared]))
    figures = Tie(
        name=well.name,
        samples=int(shared.sum()),
        correlation_before=shifted(before, 0),
        correlation_after=shifted(after, 0),
        rmse_before=rmse(logged[shared], before[shared]),
        rmse_after=rmse(logged[shared], after[shared]),
        best_shift=float(best),
        correlation_before_shifted=shifted(before, best),
        correlation_after_shifted=shifted(after, best),
        coverage=coverage,
        verdict="proves nothing"
        if used
        else verdict(logged[shared], before[shared], after[shared], factor),
        assumed=[*well.notes, note],
    )
    band = None if coverage is None else std
    return figures, Track(well.name, volume.axis.positions, logged, before, after, band)


def verdict(logged: Floats, before: Floats, after: Floats, factor: int = 1) -> Verdict:
    """A gain has to be shown beyond chance. A larger error need not: harm is always named.

    Correlation alone would miss a result that has the right shape and too much contrast.
    """
    error = rmse(logged, before)
    if rmse(logged, after) > (1 + _LEAST_ERROR_CHANGE) * error:
        return "got worse"
    n, run = len(logged), _DRAWN_SAMPLES * factor
    starts = np.random.default_rng(0).integers(n, size=(_DRAWS, -(-n // run), 1))
    draws = ((starts + np.arange(run)) % n).reshape(_DRAWS, -1)[:, :n]

    def clear_change(measure: Callable[[Floats, Floats], float], least: float) -> int:
        """The sign of a change beyond `least` whose 95 % interval excludes zero; else 0."""
        change = measure(logged, after) - measure(logged, before)
        drawn = [measure(logged[d], after[d]) - measure(logged[d], before[d]) for d in draws]
        low, high = np.quantile(drawn, [0.025, 0.975])
        return int(np.sign(change)) if low * high > 0 and abs(change) > least else 0

    likeness = clear_change(correlation, _LEAST_CORRELATION_CHANGE)
    closeness = -clear_change(rmse, _LEAST_ERROR_CHANGE * error)
    if likeness + closeness > 0 and rmse(logged, after) <= error:
        return "improved"
    return "got worse" if likeness + closeness < 0 else "cannot be told apart"


def _comparable_log(crossing: Crossing, shift: float, factor: int) -> Floats:
    logged = crossing.well.averaged(crossing.source.volume, shift)
    relative = crossing.source.kind == "relative"
    return logged - trend(logged, TREND_SAMPLES * factor) if relative else logged


def _log_scale(logged: Floats, values: Floats, relative: bool) -> tuple[float, str]:
    """The factor that takes a log into the volume's units, and how it was found."""
    if relative:
        scale = float(values.std() / (logged.std() or 1))
        return scale, "the log less its trend, scaled to the volume"
    ratio = float(np.median(logged / values)) if values.all() else logged.mean() / values.mean()
    units = IMPEDANCE_UNITS | {"(km/s)(g/cm³)": 1e6}
    unit = min(units, key=lambda name: abs(np.log(abs(ratio) / units[name])))
    if 0.6 < ratio / units[unit] < 1.7:
        return 1 / units[unit], f"the volume in {unit}"
    return 1 / ratio, "the log scaled to the volume, whose unit is not one of impedance"
