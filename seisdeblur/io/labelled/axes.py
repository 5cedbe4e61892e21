"""Which axis of a DataArray is which, and in what order its samples and lines lie in the ground."""

import logging
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError

log = logging.getLogger(__name__)

_VERTICAL = re.compile(r"(twt|owt|time|depth|tvd|tvdss|samples?|t|z)(?![a-z]).*", re.IGNORECASE)
_INLINE = re.compile(r"(in_?line|iline|inl|il)s?(?![a-z]).*", re.IGNORECASE)


def is_vertical(dim: Hashable) -> bool:
    return bool(_VERTICAL.fullmatch(str(dim)))


def ordered_dims(array: Any) -> tuple[Hashable, ...]:
    """The inline first, and the vertical last."""
    dims = array.dims
    vertical = [dim for dim in dims if len(dims) == 1 or is_vertical(dim)]
    if len(vertical) != 1:
        raise SeisdeblurError(
            f"impedance: its dimensions are {dims}, and it is not clear which is vertical. "
            "Rename that one, and no other, to twt, time, depth or samples."
        )
    lateral = [dim for dim in dims if dim != vertical[0]]
    lateral.sort(key=lambda dim: (not _INLINE.fullmatch(str(dim)), str(dim)))
    return *lateral, vertical[0]


def sortings(array: Any, dims: tuple[Hashable, ...]) -> dict[Hashable, Integers]:
    """For each of `dims` that needs it, the indices that make lines rise and samples descend."""
    found = {dim: _rising(array[dim], is_cube=len(dims) == 3) for dim in dims[:-1]}
    found[dims[-1]] = _descending(array[dims[-1]])
    return {dim: order for dim, order in found.items() if (np.diff(order) != 1).any()}


def _numbers(coordinate: Any) -> Floats | None:
    values = coordinate.values
    return values.astype(float) if values.dtype.kind in "fium" and values.size > 1 else None


def _descending(coordinate: Any) -> Integers:
    values, order = _numbers(coordinate), np.arange(coordinate.size)
    if values is None:
        return order
    steps = np.diff(values)
    if not steps[0] or not np.allclose(steps, steps[0], rtol=0.01, atol=0):
        raise SeisdeblurError(
            f"impedance: its {coordinate.name} is not evenly spaced. Sort or resample it first."
        )
    return order[::-1] if (steps[0] > 0) == _is_height(coordinate, values) else order


def _is_height(coordinate: Any, values: Floats) -> bool:
    """Whether it falls with depth, as Petrel's times do. CF's attribute `positive` decides."""
    stated = str(coordinate.attrs.get("positive")).lower()
    if stated in ("up", "down"):
        return stated == "up"
    is_z = str(coordinate.name).lower().startswith("z")
    return bool(values.max() <= 0 or (is_z and values.mean() < 0))


def _rising(coordinate: Any, is_cube: bool) -> Integers:
    values, order = _numbers(coordinate), np.arange(coordinate.size)
    if values is None:
        return order
    steps = np.diff(np.sort(values))
    if not is_cube:  # a crooked line may be labelled by x, which says nothing of its order
        are_lines = steps.min() > 0 and np.median(steps) <= 1.01 * steps.min()
        return np.argsort(values) if are_lines else order
    if not steps.min() > 0:
        log.warning(
            "impedance: its %s repeats, so it is taken in the order given.", coordinate.name
        )
        return order
    if steps.max() > 1.5 * steps.min():
        log.warning(
            "impedance: its %s has gaps, and the lines on both sides are taken as neighbours. To "
            "keep them apart, fill the gaps with NaN, as reindex does.",
            coordinate.name,
        )
    return np.argsort(values)
