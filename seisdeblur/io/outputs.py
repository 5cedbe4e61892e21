"""Choosing the store for an output file."""

from pathlib import Path

from seisdeblur.io.piece import Piece
from seisdeblur.io.segy.store import NewSegy, SegyCopy
from seisdeblur.io.stores import FileStore, NpyStore
from seisdeblur.io.volume import Volume


def partial_path(target: Path) -> Path:
    """The name of an output until it is complete."""
    return target.with_name(target.name + ".partial")


def output_store(target: Path, source: Volume, piece: Piece, finished: bool = False) -> FileStore:
    """NumPy if the name ends in .npy, else SEG-Y. Until finished, it lies at the partial path."""
    path = target if finished else partial_path(target)
    if target.suffix.lower() == ".npy":
        n_axes, vertical = source.array_layout()
        n_rows, n_columns, n_samples = piece.shape
        shape = [[], [n_rows * n_columns], [n_rows, n_columns]][n_axes - 1]
        shape.insert(vertical, n_samples)
        return NpyStore(path, tuple(shape), vertical)
    if source.segy:
        return SegyCopy(path, source.segy, piece)
    return NewSegy(path, piece.grid(source.grid), source.axis.cropped(piece.samples))
