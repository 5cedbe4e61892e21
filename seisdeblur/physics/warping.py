"""Matching two traces bed by bed, by dynamic warping with a cost that allows for faults.

A shift s at time t says that the trace shows there what its reference shows at t + s. Shifts are
held at knots: one in the middle of each run of `SAMPLES_PER_KNOT` samples. Traces are
(n, n_samples), and shifts (n, n_knots) in samples. Over the knots k, the best shifts minimise

    sum_k  min(pull (s_k - expected_k)^2, release)
         + min(strain |s_k - s_(k-1)|, fault)  -  match_k(s_k),

where the match is a correlation of the two traces in a window about the knot.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from seisdeblur.arrays import Floats, Integers
from seisdeblur.physics.resampling import REACH, refined

SAMPLES_PER_KNOT = 8
_WINDOW = np.hanning(5 * SAMPLES_PER_KNOT + 2)[1:-1].astype(np.float32) / np.float32(
    2.5 * SAMPLES_PER_KNOT
)
_NO_EVIDENCE = 0.2  # the match that is credited where either trace is null
_PHASES, _MARGIN = 3, REACH + 2  # of `FineCurves`; an odd number keeps the samples themselves
_BEND = 2.0  # samples between knots: a larger change is a fault, and is not smoothed


@dataclass(frozen=True)
class Costs:
    """What a path pays at each knot, in units of correlation.

    Attributes:
        pull, release: for leaving the expected shift: `pull` times the square, at most `release`.
        strain, fault: for a change between knots: `strain` a sample, at most `fault`.
    """

    pull: float
    release: float
    strain: float
    fault: float


def n_knots(n_samples: int, per_knot: int = SAMPLES_PER_KNOT) -> int:
    return -(-n_samples // per_knot)


def knot_times(count: int, per_knot: int = SAMPLES_PER_KNOT) -> Floats:
    """(count,), in samples."""
    return (np.arange(count) + 0.5) * per_knot - 0.5


def curvature(traces: Floats, step: int = 1) -> Floats:
    """The second difference over `step` samples; NaN at nulls, beside them and at the ends.

    Impedance is mostly trend. Its curvature has a nearly white spectrum, so it matches best.
    """
    result = np.full(traces.shape, np.nan, np.float32)
    result[..., step:-step] = (
        2 * traces[..., step:-step] - traces[..., : -2 * step] - traces[..., 2 * step :]
    )
    return result


def with_unit_power(traces: Floats) -> Floats:
    count = np.maximum((~np.isnan(traces)).sum(axis=-1, keepdims=True), 1)
    power = np.nansum(traces.astype(float) ** 2, axis=-1, keepdims=True) / count
    return np.asarray(traces / np.sqrt(power + 1e-100), np.float32)


def best_shifts(
    traces: Floats, references: Floats, expected: Floats, most: int, costs: Costs
) -> Floats:
    """The shifts that best match each trace to its reference, to a fraction of a sample.

    Args:
        traces, references: (n, n_samples) of unit power, NaN where null.
        expected: (n, n_knots), the shifts about which to search.
        most: samples to search on each side.
    """
    first, lags = np.rint(expected).astype(int) - most, np.arange(2 * most + 1, dtype=np.float32)
    departure = (first - expected).astype(np.float32)[..., None] + lags
    cost = np.minimum(costs.pull * departure**2, costs.release)
    cost -= _matches(traces, references, first, len(lags))
    path = _cheapest_path(cost, first, costs).clip(1, 2 * most - 1)

    above, at, below = (
        np.take_along_axis(cost, path[..., None] + side, -1)[..., 0] for side in (-1, 0, 1)
    )
    vertex = (above - below) / (2 * np.maximum(above + below - 2 * at, 1e-3))
    return np.asarray(first + path + vertex.clip(-1, 1), np.float32)


def smoothed_between_faults(shifts: Floats) -> Floats:
    """Smooth (n, n_knots) down the knots, but keep their jumps."""
    steps = np.diff(shifts, prepend=shifts[:, :1], append=shifts[:, -1:])
    return shifts + np.diff(steps * np.exp(-((steps / _BEND) ** 2))) / 4


def interpolated(values: Floats, places: Floats) -> Floats:
    """Each row of (n, length) values at its (n, m) fractional indices. The ends are held."""
    length = values.shape[1]
    places = places.clip(0, length - 1)
    whole = np.floor(places)
    index = whole.astype(int) + length * np.arange(len(values))[:, None]
    slopes = np.diff(values, append=values[:, -1:])
    return np.asarray(values.take(index) + (places - whole) * slopes.take(index), np.float32)


def at_samples(values: Floats, per_knot: int) -> Floats:
    """Interpolate (..., n_knots) linearly to (..., n_knots * per_knot) samples."""
    held = np.concatenate([values[..., :1], values, values[..., -1:]], axis=-1)
    three = np.stack([held[..., :-2], values, held[..., 2:]], axis=-1)
    offsets = (np.arange(per_knot) - (per_knot - 1) / 2) / per_knot
    hats = np.maximum(1 - np.abs(offsets - np.arange(-1, 2)[:, None]), 0).astype(np.float32)
    return np.asarray(three.reshape(-1, 3) @ hats).reshape(*values.shape[:-1], -1)


def knot_means(values: Floats, per_knot: int) -> Floats:
    """From (..., n_knots * per_knot) samples to (..., n_knots)."""
    means = values.reshape(-1, per_knot) @ np.full(per_knot, 1 / per_knot, np.float32)
    return means.reshape(*values.shape[:-1], -1)


class FineCurves:
    """Curves of (n, n_samples), to be read at any time. They are 0 at NaN and past the ends."""

    def __init__(self, curves: Floats, smooth: bool = True) -> None:
        """Linear interpolation would dull thin beds, so `smooth` curves are refined first."""
        padded = np.pad(np.nan_to_num(curves), ((0, 0), (_MARGIN, _MARGIN)))
        fine = refined(padded, _PHASES, _PHASES * padded.shape[1], REACH if smooth else 1)
        self._length, self._values = fine.shape[1], fine.ravel()

    def places(self, curves: Integers, times: Floats) -> tuple[Integers, Floats]:
        """Where these curves are at these times, in any set of the same shape."""
        place = (_PHASES * (times + (_MARGIN + 0.5)) - 0.5).clip(0, self._length - 2)
        whole = np.floor(place)
        return whole.astype(int) + self._length * curves, place - whole

    def at(self, places: tuple[Integers, Floats]) -> Floats:
        index, fraction = places
        above, below = self._values.take(index), self._values[1:].take(index)
        return above + fraction * (below - above)


def _matches(traces: Floats, references: Floats, first: Integers, n_lags: int) -> Floats:
    """(n, n_knots, n_lags): how well the window about each knot fits, at shifts from `first` on.

    It is a correlation in which weak beds count for little, since they are mostly noise.
    """
    width = len(_WINDOW)
    starts = np.broadcast_to(
        SAMPLES_PER_KNOT * np.arange(first.shape[1]) + (SAMPLES_PER_KNOT - width) // 2, first.shape
    )
    own, own_power, own_share = _windows(traces, starts, 1)
    other, power, share = _windows(references, starts + first, n_lags)
    product = np.einsum("nkw,nklw->nkl", _WINDOW * own, sliding_window_view(other, width, -1))
    return np.asarray(product / np.sqrt(own_power * power + 1) - _NO_EVIDENCE * own_share * share)


def _windows(traces: Floats, starts: Integers, count: int) -> list[Floats]:
    """Of `count` windows from each start on: their samples, their power and their live share."""
    width = len(_WINDOW)
    margin = width + count
    values, live = np.zeros((2, len(traces), traces.shape[1] + 2 * margin), np.float32)
    live[:, margin:-margin] = known = ~np.isnan(traces)
    values[:, margin:-margin][known] = traces[known]
    power, share = (
        ndimage.correlate1d(a, _WINDOW, mode="constant", origin=-(width // 2))
        for a in (values**2, live)
    )
    index = np.arange(len(traces))[:, None], starts.clip(-margin, traces.shape[1]) + margin
    lengths = (width + count - 1, count, count)
    return [
        sliding_window_view(a, length, -1)[index]
        for a, length in zip((values, power, share), lengths, strict=True)
    ]


def _cheapest_path(cost: Floats, first: Integers, costs: Costs) -> Integers:
    """Viterbi's algorithm: (n, n_knots) indices of lags. Lag 0 of a knot is the shift `first`."""
    n, count, n_lags = cost.shape
    lags, each = np.arange(n_lags), np.arange(n)[:, None]
    ramp, steps = (costs.strain * lags).astype(np.float32), np.diff(first)
    totals = cost.swapaxes(0, 1).copy()
    for knot in range(1, count):
        before = totals[knot - 1]
        rising = np.minimum.accumulate(before - ramp, axis=1) + ramp
        reached = np.minimum.accumulate((rising + ramp)[:, ::-1], axis=1)[:, ::-1] - ramp
        same = lags + steps[:, knot - 1, None]
        inside = np.minimum(np.maximum(same, 0), n_lags - 1)
        strained = reached[each, inside] + costs.strain * np.abs(same - inside)
        totals[knot] += np.minimum(strained, before.min(axis=1, keepdims=True) + costs.fault)

    path = np.empty((n, count), int)
    path[:, -1] = totals[-1].argmin(axis=1)
    for knot in range(count - 2, -1, -1):
        change = np.abs(lags - (path[:, knot + 1] + steps[:, knot])[:, None])
        path[:, knot] = (totals[knot] + np.minimum(costs.strain * change, costs.fault)).argmin(1)
    return path
