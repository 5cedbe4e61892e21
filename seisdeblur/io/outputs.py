"""Choosing the store for an output file."""

from pathlib import Path

from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.piece import Piece
from seisdeblur.io.segy.store import NewSegy, SegyCopy
from seisdeblur.io.segy.volume import segy_of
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
    if source.refinement > 1:
        _check_refined(target, source, piece)
    if segy := segy_of(source):
        return SegyCopy(path, segy, piece, source.refinement)
    return NewSegy(path, piece.grid(source.grid), source.axis.cropped(piece.samples))


def _check_refined(target: Path, source: Volume, piece: Piece) -> None:
    """SEG-Y holds the count of samples, and their interval in whole thousandths, in two bytes."""
    interval = source.axis.interval or 0
    if source.template and not interval:
        raise SeisdeblurError(
            f"{source.name}: its sample interval is unknown, so that of the finer grid cannot be "
            "written. Set it with --interval, or write .npy."
        )
    if abs(1000 * interval - round(1000 * interval)) > 1e-6:
        raise SeisdeblurError(
            f"{target}: SEG-Y cannot hold a sample interval of {interval:g}, since it counts whole "
            "thousandths. Use a smaller --refine, or write .npy."
        )
    if len(piece.samples) >= 2**16:
        raise SeisdeblurError(
            f"{target}: SEG-Y cannot hold traces of {len(piece.samples):,} samples. Use a smaller "
            "--refine or a --window, or write .npy."
        )
