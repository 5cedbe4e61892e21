"""Which of a horizon's values are nulls. Some, such as 0, may be picks too."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from seisdeblur.arrays import Floats, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io import nulls
from seisdeblur.readers.horizons.picks import Picks
from seisdeblur.readers.tables.cells import NULL_NUMBERS

_DEEPEST = 99_999  # ms, m or ft; from here on it is some program's null
_ODD_NULLS = (0, -1, 9999, 9999.99)
# One of these alone is likelier a pick, so they are doubted only if they repeat.
_RARER_NULLS = (
    -9,
    -99,
    -99.99,
    999,
    999.25,
    999.99,
    9999.25,
    9999.9,
    -12345,
    32767,
    -32767,
    -32768,
)
_APART = 0.5  # of the usual pick: a value so far from every pick needs no closer look
_NEIGHBOURS = 8
_BESIDE = 1.5  # times the spacing of the rows, which takes in the diagonals
_SCATTERS, _LEAST_JUMP = 3, 0.02  # the slack: times the neighbours' scatter, and of the usual pick
_MOST_JUDGED = 100_000


def is_surely_a_pick(z: Floats, null: float | None) -> Mask:
    return _may_be_a_pick(z, null) & ~np.isin(z, _ODD_NULLS + _RARER_NULLS)


def without_nulls(picks: Picks, null: float | None) -> Picks:
    """`null` is the user's own value."""
    live, is_blank = _may_be_a_pick(picks.z, null), np.isnan(picks.z)
    for position in picks.positions.values():
        live &= np.isfinite(position).all(axis=1)
        is_blank |= np.isnan(position).any(axis=1)
    if not live.any() or not picks.positions:
        raise SeisdeblurError(
            f"{picks.path}: holds no picks, only nulls or rows without a position. Export it again."
        )
    if is_blank.any():
        doubt = (
            f"{picks.path} lacks a number in {np.count_nonzero(is_blank):,} of its {len(live):,} "
            f"picks, first in pick {is_blank.argmax() + 1:,}. They are left out."
        )
        picks = replace(picks, warnings=(*picks.warnings, doubt))
    return _without_odd_nulls(picks.only(live))


def _may_be_a_pick(z: Floats, null: float | None) -> Mask:
    return (np.abs(z) < _DEEPEST) & ~nulls.flagged(z, null) & ~np.isin(z, NULL_NUMBERS)


def _without_odd_nulls(picks: Picks) -> Picks:
    z, places = picks.z, picks.positions.get("map", next(iter(picks.positions.values())))
    doubted = [value for value in _ODD_NULLS if (z == value).any()]
    doubted += [value for value in _RARER_NULLS if np.count_nonzero(z == value) > 1]
    is_sure = ~np.isin(z, doubted)
    if not doubted or not is_sure.any():
        return picks
    sure, is_null, warnings = z[is_sure], np.zeros(len(z), bool), list(picks.warnings)
    usual = abs(float(np.median(sure)))
    for value in doubted:
        has_it = z == value
        if np.abs(sure - value).min() > _APART * usual:
            is_null |= has_it
            continue
        is_null[has_it] = _jumps(value, places[has_it], places[is_sure], sure, usual)
        if count := np.count_nonzero(is_null[has_it]):
            warnings.append(
                f"{picks.path} has {count:,} values of {value:g} that do not continue the picks "
                "beside them. They are taken as nulls."
            )
    return replace(picks.only(~is_null), warnings=tuple(warnings))


def _jumps(value: float, doubted: Floats, places: Floats, z: Floats, usual: float) -> Mask:
    """Whether the value, at each doubted place, breaks off from the sure picks z at `places`.

    Only the rim of a patch has picks beside it. The rest follows the nearest part of the rim.
    """
    tree = KDTree(places, balanced_tree=False)
    distance, nearest = tree.query(doubted)
    # A place is on the rim if no other doubted one is much closer to its nearest pick.
    closest = np.full(len(z), np.inf)
    np.minimum.at(closest, nearest, distance)
    rim = np.flatnonzero(distance <= _BESIDE * closest[nearest])
    rim = rim[:: len(rim) // _MOST_JUDGED + 1]

    around = tree.query(doubted[rim], min(_NEIGHBOURS, len(z)))[1].reshape(len(rim), -1)
    offsets, heights = places[around] - doubted[rim, None], z[around]
    middle, level = offsets.mean(axis=1, keepdims=True), heights.mean(axis=1, keepdims=True)
    # The plane through the neighbours. It is level in a direction that they do not span.
    slopes = np.linalg.pinv(offsets - middle, rcond=1e-2) @ (heights - level)[..., None]
    scatter = (heights - level - ((offsets - middle) @ slopes)[..., 0]).std(axis=1)
    reached = np.column_stack([level - (middle @ slopes)[..., 0], heights])
    slack = _SCATTERS * scatter + _LEAST_JUMP * usual
    jumps = (value < reached.min(axis=1) - slack) | (value > reached.max(axis=1) + slack)
    return np.asarray(jumps[KDTree(doubted[rim]).query(doubted)[1]])
