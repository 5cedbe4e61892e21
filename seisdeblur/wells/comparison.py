"""Comparing a log with a volume, and whether a result agrees with it better than its input."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.physics.filters import TREND_SAMPLES, local_mean
from seisdeblur.physics.statistics import BAND, correlation, rmse
from seisdeblur.readers.wells.log import IMPEDANCE_UNITS
from seisdeblur.wells.crossing import Crossing

Verdict = Literal["improved", "got worse", "cannot be told apart", "proves nothing"]

_MOST_SHIFT = 10  # samples of the coarse grid
_LEAST_OVERLAP = 0.7  # of the shared samples, that a shifted log must keep
_LEAST_CORRELATION_CHANGE = 0.02  # a shift of one sample moves a correlation by about as much
_LEAST_ERROR_CHANGE = 0.01  # as a share of the error: about 0.1 dB
_LEAST_MATCH = 0.3  # a correlation, below which a log says nothing of a volume's scale
_DRAWS, _DRAWN_SAMPLES = 500, 8  # neighbouring samples are alike, so they are drawn in runs


@dataclass(frozen=True)
class LogComparison:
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
class Track:
    """Curves along a well, in the volume's units, NaN where there is nothing."""

    name: str
    positions: Floats
    log: Floats
    before: Floats
    after: Floats
    std: Floats | None


def logs_in_units(crossings: list[Crossing], factor: int) -> Floats:
    """(n_wells, n_samples): the logs where they meet the volume, at one scale for all."""
    logs = np.array([_comparable_log(each, 0, factor) for each in crossings])
    values = np.array([each.values for each in crossings])
    shared, relative = ~np.isnan(values), crossings[0].source.kind == "relative"
    scale = _log_scale(logs[shared], values[shared], relative)[0]
    if relative:
        scale = _scale_within_band(np.where(shared, logs, np.nan), values) or scale
    return np.where(shared, logs * scale, np.nan)


def compare_with_log(
    crossing: Crossing, after: Floats, std: Floats | None, factor: int, used: bool = False
) -> tuple[LogComparison, Track]:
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
    shifts = [volume.axis.step * step for step in range(-reach, reach + 1)]
    best = max(sorted(shifts, key=abs), key=lambda shift: shifted(before, shift))
    coverage = None
    if std is not None and not np.isnan(std[shared]).any():
        coverage = float(np.mean(np.abs(logged - after)[shared] <= BAND * std[shared]))
    figures = LogComparison(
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
    return logged - local_mean(logged, TREND_SAMPLES * factor) if relative else logged


def _scale_within_band(logs: Floats, values: Floats) -> float | None:
    """For relative impedance v: the factor s on the logs l that makes v their best estimate.

    That is s = <v, v> / <l, v>, to which the logs add nothing at frequencies that v lacks. Equal
    variances would count those too, and dim v. A well counts as far as it matches; None if none do.
    """
    power = shared = 0.0
    for logged, seen in zip(logs, values, strict=True):
        logged, seen = (x[~np.isnan(x)] - np.nanmean(x) for x in (logged, seen))
        if (match := correlation(logged, seen)) > _LEAST_MATCH:
            power, shared = power + match**2 * seen @ seen, shared + match**2 * logged @ seen
    return float(power / shared) if shared else None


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
