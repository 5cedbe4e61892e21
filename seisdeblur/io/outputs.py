"""Choosing the store for an output file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur.arrays import Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.piece import Piece
from seisdeblur.io.segy.store import NewSegy, SegyCopy
from seisdeblur.io.segy.volume import SegyVolume
from seisdeblur.io.stores import FileStore, NpyStore
from seisdeblur.io.volume import Volume


def partial_path(target: Path) -> Path:
    """The name of an output until it is complete."""
    return target.with_name(target.name + ".partial")


def output_store(target: Path, source: Volume, piece: Piece) -> FileStore:
    """NumPy if the name ends in .npy, else SEG-Y, written at the target's partial path."""
    path = partial_path(target)
    if target.suffix.lower() == ".npy":
        n_axes, vertical = source.array_layout()
        n_rows, n_columns, n_samples = piece.shape
        shape = [[], [n_rows * n_columns], [n_rows, n_columns]][n_axes - 1]
        shape.insert(vertical, n_samples)
        return NpyStore(path, tuple(shape), vertical)
    template = source.template if isinstance(source, Relabelled) else source
    if isinstance(template, SegyVolume):
        return SegyCopy(path, template, piece)
    return NewSegy(path, piece.grid(source.grid), source.axis.cropped(piece.samples))


class Relabelled(Volume):
    """An array under the headers of a SEG-Y template of the same shape."""

    def __init__(self, array: Volume, template: Volume) -> None:
        if not isinstance(template, SegyVolume) or isinstance(array, SegyVolume):
            raise SeisdeblurError(
                f"{template.name}: --like lends the headers of a SEG-Y file to a NumPy input. "
                "Check both paths."
            )
        ours, theirs = array.grid.traces, template.grid.traces
        # A section of (trace, sample) may also hold the template's traces in file order.
        in_file_order = not array.grid.is_cube and ours.size == template.layout.n_traces
        if array.axis.n_samples != template.axis.n_samples or not (
            in_file_order or ours.shape == theirs.shape
        ):
            raise SeisdeblurError(
                f"{template.name}: has shape {(*theirs.shape, template.axis.n_samples)}, but "
                f"{array.name} has "
                f"{(*ours.shape, array.axis.n_samples)}. Give a template of the same shape, or set "
                "--vertical-axis."
            )
        self.name, self.template, self.axis, self.warnings = (
            array.name,
            template,
            template.axis,
            template.warnings,
        )
        self.grid = replace(
            template.grid, traces=theirs if in_file_order else np.where(theirs >= 0, ours, -1)
        )
        self._array = array

    def read_stored(self, traces: Integers) -> tuple[np.ndarray[Any, Any], Mask]:
        return self._array.read_stored(traces)
