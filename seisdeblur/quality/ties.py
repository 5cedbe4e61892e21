"""Well ties: does the result agree with the logs better than the input did?"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seisdeblur.arrays import Floats, Mask
from seisdeblur.inference.scaling import Scaling
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Volume
from seisdeblur.quality.metrics import TREND_SAMPLES, correlation, rmse, trend
from seisdeblur.wells.las import IMPEDANCE_UNITS
from seisdeblur.wells.well import Well

FEWEST_SAMPLES = 12
_MOST_SHIFT = 10  # samples of the coarse grid
_LEAST_DIFFERENCE = 0.02  # a shift of one sample moves a correlation by about as much


@dataclass(frozen=True)
class Track:
    """Curves along a well, in the volume's units, NaN where there is nothing."""

    name: str
    positions: Floats
    log: Floats
    before: Floats
    after: Floats
    std: Floats | None


def shared_samples(well: Well, volume: Volume, scaling: Scaling, piece: Piece) -> Mask:
    """(n_samples,): where the well has a log and the piece has a live sample."""
    null = np.isnan(scaling.along(volume, well.traces(volume)))
    inside = (
        np.isin(well.rows, piece.rows)
        & np.isin(well.columns, piece.columns)
        & np.isin(np.arange(len(null)), piece.samples)
    )
    return np.asarray(inside & ~null & np.isfinite(well.averaged(volume)))


def tie(
    well: Well,
    volume: Volume,
    before: Floats,
    after: Floats,
    std: Floats | None,
    relative: bool,
    factor: int,
) -> tuple[dict[str, Any], Track]:
    """Compare curves of (n_samples,) that were taken along the well.

    `factor` says how finely the volume is sampled for its bandwidth.
    """
    interval = volume.axis.interval or 1

    def log_at(shift: float) -> Floats:
        log = well.averaged(volume, shift)
        return log - trend(log, TREND_SAMPLES * factor) if relative else log

    log = log_at(0)
    shared = np.isfinite(log + before)
    if relative:
        scale, note = (
            before[shared].std() / (log[shared].std() or 1),
            "the log less its trend, scaled to the volume",
        )
    else:
        ratio = np.median(log[shared] / before[shared])
        units = IMPEDANCE_UNITS | {"(km/s)(g/cm³)": 1e6}
        unit = min(units, key=lambda name: abs(np.log(ratio / units[name])))
        scale, note = 1 / units[unit], f"the volume in {unit}"
        if not 0.6 < ratio * scale < 1.7:
            scale, note = (
                1 / ratio,
                "the log scaled to the volume, whose unit is not one of impedance",
            )
    log = log * scale

    def shifted(curve: Floats, shift: float) -> float:
        moved = log_at(shift)
        both = np.isfinite(moved + curve)
        return correlation(moved[both], curve[both]) if both.sum() >= 0.7 * shared.sum() else -1.0

    reach = _MOST_SHIFT * factor
    shifts = sorted((interval * step for step in range(-reach, reach + 1)), key=abs)
    best = max(shifts, key=lambda shift: shifted(before, shift))
    low, high = _change_interval(log[shared], before[shared], after[shared], block=8 * factor)
    change = shifted(after, 0) - shifted(before, 0)
    clear = low * high > 0 and abs(change) > _LEAST_DIFFERENCE
    figures = {
        "name": well.name,
        "samples": int(shared.sum()),
        "correlation_before": shifted(before, 0),
        "correlation_after": shifted(after, 0),
        "rmse_before": rmse(log[shared], before[shared]),
        "rmse_after": rmse(log[shared], after[shared]),
        "best_shift": float(best),
        "correlation_before_shifted": shifted(before, best),
        "correlation_after_shifted": shifted(after, best),
        "coverage": None
        if std is None
        else float(np.mean(np.abs(log - after)[shared] <= 1.645 * std[shared])),
        "verdict": ("improved" if change > 0 else "got worse") if clear else "cannot be told apart",
        "assumed": [*well.notes, note],
    }
    return figures, Track(well.name, volume.axis.positions, log, before, after, std)


def _change_interval(log: Floats, before: Floats, after: Floats, block: int) -> tuple[float, float]:
    """The 95 % interval of the change in correlation. Neighbours are alike, so draw blocks."""
    n = len(log)
    starts = np.random.default_rng(0).integers(n, size=(500, -(-n // block), 1))
    draws = ((starts + np.arange(block)) % n).reshape(len(starts), -1)[:, :n]
    changes = [correlation(log[d], after[d]) - correlation(log[d], before[d]) for d in draws]
    low, high = np.quantile(changes, [0.025, 0.975])
    return float(low), float(high)
