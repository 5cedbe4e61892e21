"""Taking an array out of the caller's form, and putting a result back into it."""

import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisdeblur.arrays import Array, Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.labelled.attributes import renewed
from seisdeblur.io.labelled.axes import is_vertical, ordered_dims, sortings

_SEGY_HEADERS = ("headers", "segy_file_header")  # MDIO's, which state the samples of the input


def form_of(impedance: ArrayLike) -> "Plain":
    if _is_xarray(impedance, "Dataset"):
        return InDataset(impedance)
    return Labelled(impedance) if _is_xarray(impedance, "DataArray") else Plain()


def _is_xarray(values: ArrayLike, kind: str) -> bool:
    """Whoever holds one has imported xarray, so it is never imported here."""
    return "xarray" in sys.modules and isinstance(values, getattr(sys.modules["xarray"], kind))


def _volume_in(name: str, given: Any) -> Any:
    """Of a Dataset, its one variable of samples. Anything else is returned as it is."""
    if not _is_xarray(given, "Dataset"):
        return given
    numeric = [each for each in given.data_vars.values() if each.dtype.kind in "fiu"]
    sampled = [each for each in numeric if any(map(is_vertical, each.dims))] or numeric
    volumes = [each for each in sampled if each.ndim == max(other.ndim for other in sampled)]
    if len(volumes) != 1:
        names = [each.name for each in volumes] or list(given.data_vars)
        raise SeisdeblurError(
            f"{name}: it is not clear which variable of this Dataset is meant: {names}. Give that "
            "one alone, as dataset[name]."
        )
    return volumes[0]


class Plain:
    """Arrays whose last axis is vertical."""

    def values(self, name: str, given: ArrayLike) -> Array:
        """The impedance, or an array that goes with it, as [inline, crossline, sample]."""
        given = _volume_in(name, given)
        if isinstance(given, np.ma.MaskedArray):
            given = np.ma.filled(given.astype(np.float32), np.nan)
        return np.asarray(given)

    def restored(self, output: Floats) -> Any:
        """From the order of `values` to the impedance's own form."""
        return output

    def stacked(self, outputs: list[Floats]) -> Any:
        """Likewise, along a new first axis."""
        return np.stack(outputs)


class Labelled(Plain):
    """A DataArray. It is worked on with its lines rising and its samples running downwards."""

    def __init__(self, impedance: Any) -> None:
        self._like, self._dims = impedance, ordered_dims(impedance)
        self._vertical, self._sortings = self._dims[-1], sortings(impedance, self._dims)

    def values(self, name: str, given: Any) -> Array:
        """A plain array is taken to lie as the impedance does."""
        like, given = self._like, _volume_in(name, given)
        if _is_xarray(given, "DataArray"):
            given = self._aligned(name, given)
        array = super().values(name, given)
        if array.ndim != like.ndim:  # a wrong shape is refused later
            return array
        fits = array.shape == like.shape
        array = array.transpose([like.dims.index(dim) for dim in self._dims])
        for dim, order in self._sortings.items() if fits else ():
            array = array.take(order, self._dims.index(dim))
        return array

    def _aligned(self, name: str, given: Any) -> Any:
        like = self._like
        if set(given.dims) != set(like.dims):
            raise SeisdeblurError(
                f"{name}: has the dimensions {given.dims}. Give it the impedance's, {like.dims}."
            )
        for dim in given.indexes.keys() & like.indexes.keys():
            theirs, ours = given.indexes[dim], like.indexes[dim]
            if theirs.equals(ours):
                continue
            if not (ours.is_unique and theirs.sort_values().equals(ours.sort_values())):
                raise SeisdeblurError(
                    f"{name}: its {dim} differs from the impedance's. Align it first, as "
                    f"{name}.reindex_like(impedance) does."
                )
            given = given.isel({dim: theirs.get_indexer(ours)})
        return given.transpose(*like.dims)

    def restored(self, output: Floats) -> Any:
        return self._labelled(output, {})

    def stacked(self, outputs: list[Floats]) -> Any:
        return self._labelled(np.stack(outputs), {"realisation": np.arange(1, len(outputs) + 1)})

    def _labelled(self, output: Floats, leading: dict[str, Array]) -> Any:
        like, n_samples, dims = self._like, output.shape[-1], (*leading, *self._dims)
        for dim, order in self._sortings.items():
            back = np.arange(n_samples)[::-1] if dim == self._vertical else np.argsort(order)
            output = output.take(back, dims.index(dim))
        coords, refinement = dict(like.coords), self._refinement(n_samples)
        if refinement > 1:
            coords = {n: each for n, each in coords.items() if self._vertical not in each.dims}
            if self._vertical in like.coords:
                old = like[self._vertical]
                ends = old.values[[0, -1]]
                first, last = ends.astype(float) if ends.dtype.kind in "iu" else ends
                fine = first + (last - first) * np.arange(n_samples) / (n_samples - 1)
                coords[self._vertical] = (old.dims, fine, old.attrs)
        attrs = renewed(like.attrs, n_samples, refinement)
        labelled = sys.modules["xarray"].DataArray(output, coords | leading, dims, like.name, attrs)
        return labelled.transpose(*leading, *like.dims)

    def _refinement(self, n_samples: int) -> int:
        return int((n_samples - 1) // max(self._like.sizes[self._vertical] - 1, 1))


class InDataset(Labelled):
    """A Dataset with one variable of samples, as segysak, MDIO and pyzgy make them."""

    def __init__(self, dataset: Any) -> None:
        super().__init__(_volume_in("impedance", dataset))
        self._dataset = dataset

    def _labelled(self, output: Floats, leading: dict[str, Array]) -> Any:
        result, dataset = super()._labelled(output, leading), self._dataset
        n_samples = output.shape[-1]
        if (refinement := self._refinement(n_samples)) > 1:
            dataset = dataset.drop_dims(self._vertical).drop_vars(_SEGY_HEADERS, errors="ignore")
        dataset = dataset.assign({result.name: result})
        dataset.attrs = renewed(dataset.attrs, n_samples, refinement)
        return dataset
