"""How sure it is that a bed was followed rightly, from 0 to 1.

Warping always finds some match, so its shifts prove nothing. A bed is trusted as far as the trace,
once shifted, is like the first trace; and it must be more like it if it was once lost on the way.
It is not trusted where the shifts jump, sideways or downwards: that is a fault or a skipped cycle,
and a log that was carried across it would draw a step. Confidence changes slowly from trace to
trace, so that its own edge draws none either.

Samples are those of the coarse grid, and values are held at the knots of `warping`.
"""

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats, Integers
from seisdeblur.physics.warping import SAMPLES_PER_KNOT, at_samples, interpolated, knot_means

_SHORT, _LONG = 1.0, 4.0  # knots: a correlation is taken in the first, and averaged in the second
_CHANCE, _SURE = 0.4, 0.65  # such correlations: of the usual wrong match, and the usual right one
_LOST, _HELD = 0.25, 0.5  # the least such correlation on the way to a trace
_DOUBT, _SUPPORT = 0.2, 0.2  # what it costs to have been lost, and what a horizon is worth
_JUMP, _BEND = 2.0, 0.1  # samples between two nodes, and more for each trace between them
_STRETCH = 4.0  # samples between two knots
_FADE = 14.0  # traces in which confidence may go from 0 to 1


def likeness(traces: Floats, references: Floats, shifts: Floats) -> Floats:
    """(n, n_knots): the local correlation of the steps down two traces, bed against bed.

    Steps hold lower frequencies than the curvature that was matched, so they also check it.

    Args:
        traces, references: (n, n_samples) of ln(impedance), NaN where null.
    """
    traces, references = np.gradient([traces, references], axis=-1)
    moves = at_samples(shifts, SAMPLES_PER_KNOT)
    past_the_end = (0, 0), (0, moves.shape[1] - traces.shape[1])
    own = np.pad(traces, past_the_end, constant_values=np.nan)
    other = interpolated(references, np.arange(moves.shape[1]) + moves)
    live = ~np.isnan(own + other)
    own, other = np.where(live, own, 0), np.where(live, other, 0)
    sums = knot_means(np.stack([own * other, own**2, other**2, live]), SAMPLES_PER_KNOT)
    product, own_power, power, share = ndimage.gaussian_filter1d(sums, _SHORT, mode="constant")
    local = product / np.sqrt(own_power * power + 1e-30)
    total, weight = ndimage.gaussian_filter1d([share * local, share], _LONG, mode="constant")
    return np.asarray(total / (weight + 1e-3), np.float32)


def credited(alike: Floats, least: Floats, support: Floats) -> Floats:
    """The likeness that counts, given the least on the way there and the `Guide.support`."""
    lost = ((_HELD - least) / (_HELD - _LOST)).clip(0, 1)
    return np.asarray(alike - _DOUBT * lost * (1 - support) + _SUPPORT * support)


def confidence(alike: Floats, shifts: Floats, rows: Integers, columns: Integers) -> Floats:
    """From a lattice's `credited` likeness and shifts. All are (rows, columns, n_knots)."""
    sure = ((alike - _CHANCE) / (_SURE - _CHANCE)).clip(0, 1)
    sure = np.minimum(sure, _unbroken(np.diff(shifts) / _STRETCH, axis=2))
    for axis, nodes in enumerate((rows, columns)):
        gaps = np.diff(nodes)[:, None, None]
        dips = np.diff(np.moveaxis(shifts, axis, 0), axis=0) / gaps
        jumps = gaps * (dips - ndimage.median_filter(dips, (5, 1, 1), mode="mirror"))
        sure = np.minimum(
            sure, _unbroken(np.moveaxis(jumps / (_JUMP + _BEND * gaps), 0, axis), axis)
        )
    for axis, nodes in enumerate((rows, columns)):
        sure = _faded(sure, nodes / _FADE, axis)
    return sure.astype(np.float32)


def _unbroken(steps: Floats, axis: int) -> Floats:
    """At each node, exp(-s^2) of the larger of the steps s on its two sides."""
    steps = np.pad(np.moveaxis(steps, axis, 0) ** 2, ((1, 1), (0, 0), (0, 0)))
    larger: Floats = np.maximum(steps[1:], steps[:-1]).clip(max=20)
    return np.moveaxis(np.exp(-larger), 0, axis)


def _faded(values: Floats, places: Floats, axis: int) -> Floats:
    """The least of values(y) + |x - y| over all places y."""
    values, ramp = np.moveaxis(values, axis, 0), places[:, None, None]
    values = np.minimum.accumulate(values - ramp) + ramp
    values = np.minimum.accumulate((values + ramp)[::-1])[::-1] - ramp
    return np.moveaxis(values.clip(0, 1), 0, axis)
