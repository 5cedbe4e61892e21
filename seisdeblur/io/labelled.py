"""The caller's arrays, plain or labelled by xarray, and results in the same form."""

import re
import sys
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisdeblur.arrays import Array, Floats
from seisdeblur.errors import SeisdeblurError

_VERTICAL = re.compile(r"(twt|owt|time|depth|tvd|tvdss|samples?|t|z)(?![a-z]).*", re.IGNORECASE)
_INLINE = re.compile(r"(in_?line|iline|inl|il)s?(?![a-z]).*", re.IGNORECASE)
_STALE = ("ns", "sample_rate")  # segysak's attributes: the count of samples, and their interval


def form_of(impedance: ArrayLike) -> "Plain":
    return Labelled(impedance) if _is_labelled(impedance) else Plain()


def _is_labelled(values: ArrayLike) -> bool:
    """Whoever holds a DataArray has imported xarray, so it is never imported here."""
    return "xarray" in sys.modules and isinstance(values, sys.modules["xarray"].DataArray)


class Plain:
    """Arrays whose last axis is vertical."""

    def values(self, name: str, given: ArrayLike) -> Array:
        """The impedance, or an array that goes with it, as [inline, crossline, sample]."""
        if isinstance(given, np.ma.MaskedArray):
            given = np.ma.filled(given.astype(np.float32), np.nan)
        return np.asarray(given)

    def restored(self, output: Floats) -> Any:
        """From the order of `values` to the impedance's own form."""
        return output

    def stacked(self, realisations: list[Any]) -> Any:
        """Restored outputs along a new first axis."""
        return np.stack(realisations)


class Labelled(Plain):
    """A DataArray, whose vertical axis is found by its name."""

    def __init__(self, impedance: Any) -> None:
        self._like, dims = impedance, impedance.dims
        vertical = [dim for dim in dims if len(dims) == 1 or _VERTICAL.fullmatch(str(dim))]
        if len(vertical) != 1:
            raise SeisdeblurError(
                f"impedance: its dimensions are {dims}, and it is not clear which is vertical. "
                "Rename that one, and no other, to twt, time, depth or samples."
            )
        self._vertical: Hashable = vertical[0]
        lateral = [dim for dim in dims if dim != self._vertical]
        lateral.sort(key=lambda dim: (not _INLINE.fullmatch(str(dim)), str(dim)))
        self._order = (*lateral, self._vertical)
        steps = np.diff(impedance[self._vertical].values)
        if steps.size and steps.dtype.kind in "fim":
            steps = steps.astype(float)
            if not steps[0] or not np.allclose(steps, steps[0], rtol=0.01, atol=0):
                raise SeisdeblurError(
                    f"impedance: its {self._vertical} is not evenly spaced. Resample it first."
                )

    def values(self, name: str, given: Any) -> Array:
        """A plain array is taken to have the impedance's order of axes."""
        dims = self._like.dims
        if not _is_labelled(given):
            array = super().values(name, given)
            fits = array.ndim == len(dims)  # if not, its shape is refused later
            return array.transpose([dims.index(dim) for dim in self._order]) if fits else array
        if set(given.dims) != set(dims):
            raise SeisdeblurError(
                f"{name}: has the dimensions {given.dims}. Give it the impedance's, {dims}."
            )
        for dim in given.indexes.keys() & self._like.indexes.keys():
            if not given.indexes[dim].equals(self._like.indexes[dim]):
                raise SeisdeblurError(
                    f"{name}: its {dim} differs from the impedance's. Align it first, as "
                    f"{name}.reindex_like(impedance) does."
                )
        return np.asarray(given.transpose(*self._order))

    def restored(self, output: Floats) -> Any:
        like, n_samples = self._like, output.shape[-1]
        coords, attrs = dict(like.coords), dict(like.attrs)
        if n_samples != like.sizes[self._vertical]:
            coords = {n: each for n, each in coords.items() if self._vertical not in each.dims}
            attrs = {name: value for name, value in attrs.items() if name not in _STALE}
            if self._vertical in like.coords:
                old = like[self._vertical]
                first, last = old.values[[0, -1]]
                fine = first + (last - first) * np.arange(n_samples) / (n_samples - 1)
                coords[self._vertical] = (old.dims, fine, old.attrs)
        labelled = sys.modules["xarray"].DataArray(output, coords, self._order, like.name, attrs)
        return labelled.transpose(*like.dims)

    def stacked(self, realisations: list[Any]) -> Any:
        numbers = np.arange(1, len(realisations) + 1)
        stack = realisations[0].expand_dims(realisation=numbers)
        return stack.copy(data=np.stack(realisations))
