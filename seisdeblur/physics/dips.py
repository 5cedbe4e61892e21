"""The local dips of beds.

A bed that sinks by p samples a trace obeys u_x + p u_t = 0, where u is the vertical difference of
ln(impedance), x counts traces and t samples. p is fitted by least squares in a Gaussian window.

Everything here is local, so any part of a volume gets the dips that the whole would give it. Unlike
`beds`, it does not cross faults. Values are held at the knots of `warping`.
"""

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats, Integers
from seisdeblur.physics.resampling import coarsened
from seisdeblur.physics.warping import SAMPLES_PER_KNOT, interpolated, knot_means

_TRACES, _KNOTS = 3.5, 1.5  # Gaussian widths of the window in which one dip is fitted
_RADIUS = 7
HALO = _RADIUS + 1
"""Traces to each side that can affect a dip."""
_TINY = 1e-20
STEEPEST = 2.0  # samples a trace. Steeper beds are aliased


def local_dips(values: Floats, factor: int) -> Floats:
    """How far the beds sink from each trace to the next: p = -<u_x u_t> / <u_t u_t>.

    Args:
        values: (rows, columns, n_samples) of ln(impedance), NaN where null.
        factor: how many samples make one at the data's bandwidth.

    Returns:
        (2, rows, columns, n_knots), to the next row and to the next column, in samples of the
        coarse grid. They are 0 where there is no data.
    """
    coarse = coarsened(values, factor)
    to_whole_knots = -coarse.shape[-1] % SAMPLES_PER_KNOT
    coarse = np.pad(coarse, ((0, 0), (0, 0), (0, to_whole_knots)), constant_values=np.nan)
    dips = np.zeros((2, *coarse.shape[:2], coarse.shape[-1] // SAMPLES_PER_KNOT), np.float32)
    for axis in (axis for axis in (0, 1) if values.shape[axis] > 1):
        own, beside = ((slice(None),) * axis + (part,) for part in (np.s_[:-1], np.s_[1:]))
        # A row at a time, since each product is as large as its input.
        rows = list(map(_products, coarse[own], coarse[beside]))
        product, power, level = map(_windowed, np.stack(rows, axis=1))
        # Between two traces, a wave of angular frequency w gives tan(w p / 2) / (w / 2), not p.
        half = np.sqrt((power + _TINY) / (level + _TINY)) / 2
        dips[axis][own] = np.arctan(-half * product / (power + _TINY)) / half
    return dips.clip(-STEEPEST, STEEPEST)


def followed(dips: Floats, starts: Integers, reach: int) -> Floats:
    """Follow the beds along lines, from some of their traces to both sides.

    Args:
        dips: (n_lines, n_traces, n_knots), to the next trace. Beyond these, beds run level.

    Returns:
        (n_lines, n_starts, 2 * reach + 1, n_knots). A shift s at time t says that the trace has
        there the bed that its start has at t + s.
    """
    n_lines, n_traces, n_knots = dips.shape
    level = np.pad(dips, ((0, 0), (1, 1), (0, 0)))
    shifts = np.zeros((2 * reach + 1, n_lines * len(starts), n_knots), np.float32)
    knots = np.arange(n_knots, dtype=np.float32)
    for side in (-1, 1):
        for offset in range(0, side * reach, side):
            between = (starts + min(offset, offset + side)).clip(-1, n_traces)
            step = -side * level[:, between + 1].reshape(-1, n_knots)
            onward = interpolated(shifts[reach + offset], knots + step / SAMPLES_PER_KNOT)
            shifts[reach + offset + side] = step + onward
    return np.moveaxis(shifts.reshape(-1, n_lines, len(starts), n_knots), 0, 2)


def _products(own: Floats, beside: Floats) -> Floats:
    """(3, n_traces, n_knots): the means of u_x u_t, u_t^2 and u^2, between pairs of traces."""
    steps = np.diff([own, beside], append=np.float32(np.nan))  # u, which is free of the trend
    slopes = np.full_like(steps, np.nan)  # u_t, to fourth order: less would steepen every dip
    near, far = steps[..., 3:-1] - steps[..., 1:-3], steps[..., 4:] - steps[..., :-4]
    slopes[..., 2:-2] = (8 * near - far) / 12
    across, down = steps[1] - steps[0], (slopes[1] + slopes[0]) / 2
    null = np.isnan(down) | np.isnan(across)
    across[null] = down[null] = 0
    middle = np.where(null, 0, steps[1] + steps[0]) / 2
    products = (down * across, down**2, middle**2)
    return np.stack([knot_means(each, SAMPLES_PER_KNOT) for each in products])


def _windowed(values: Floats) -> Floats:
    widths = [_TRACES if n > 1 else 0 for n in values.shape[:2]]
    return ndimage.gaussian_filter(values, (*widths, _KNOTS), mode="constant", radius=_RADIUS)
