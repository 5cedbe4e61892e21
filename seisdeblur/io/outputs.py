"""Choosing the store for an output file."""

from pathlib import Path

import numpy as np

from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.piece import Piece
from seisdeblur.io.segy.new import NewSegy
from seisdeblur.io.segy.store import SegyCopy
from seisdeblur.io.segy.volume import segy_of
from seisdeblur.io.stores import FileStore, NpyStore, Readable
from seisdeblur.io.volume import Volume
from seisdeblur.io.zgy.store import StagedZgy, WrittenZgy

_OTHER_FORMATS = (".nc", ".seisnc", ".mdio", ".zarr", ".vds", ".cbvs", ".h5")


def is_zgy(target: Path) -> bool:
    return target.suffix.lower() == ".zgy"


def partial_path(target: Path) -> Path:
    """The name of an output until it is complete."""
    return target.with_name(target.name + ".partial")


def output_store(target: Path, source: Volume, piece: Piece) -> FileStore:
    """At the partial path: NumPy or ZGY if the name ends in .npy or .zgy, else SEG-Y."""
    if is_zgy(target):
        return StagedZgy(partial_path(target), target, source, piece)
    return _store_at(partial_path(target), target, source, piece)


def finished_output(target: Path, source: Volume, piece: Piece) -> Readable:
    if is_zgy(target):
        return WrittenZgy(target, source, piece)
    return _store_at(target, target, source, piece)


def output_warnings(target: Path, source: Volume) -> list[str]:
    """What the output's headers will lack, or hold only roughly."""
    suffix, interval, warnings = target.suffix.lower(), source.axis.interval, []
    if is_zgy(target):
        return _corner_warnings(source)
    if suffix in _OTHER_FORMATS:
        warnings.append("It is written as SEG-Y. Only .npy and .zgy name another format.")
    if suffix == ".npy" or segy_of(source):
        return warnings
    if not interval:
        warnings.append(
            "Its headers get a sample interval of 0, which other programs refuse or take as 4 ms. "
            "Give the true one with --interval."
        )
    elif not _is_in_thousandths(interval):
        warnings.append(f"Its headers round the sample interval of {interval:g} to thousandths.")
    return warnings


def _corner_warnings(source: Volume) -> list[str]:
    placement = source.placement
    if placement is None:
        return ["The input has no coordinates, so the corners get their line numbers as x and y."]
    misses = (placement.points_at(placement.cells) - placement.points) * placement.metres_per_unit
    if (worst := np.linalg.norm(misses, axis=1).max()) > placement.bin_size.min() / 2:
        return [f"ZGY holds a regular grid, which moves some traces by about {worst:,.0f} m."]
    return []


def _is_in_thousandths(interval: float) -> bool:
    return abs(1000 * interval - round(1000 * interval)) <= 1e-6


def _store_at(path: Path, target: Path, source: Volume, piece: Piece) -> FileStore:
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
    grid, axis = piece.grid(source.grid), source.axis.cropped(piece.samples)
    return NewSegy(path, grid, axis, source.coordinates, source.coordinate_unit)


def _check_refined(target: Path, source: Volume, piece: Piece) -> None:
    """SEG-Y holds the count of samples, and their interval in whole thousandths, in two bytes."""
    interval = source.axis.interval or 0
    if source.template and not interval:
        raise SeisdeblurError(
            f"{source.name}: its sample interval is unknown, so that of the finer grid cannot be "
            "written. Set it with --interval, or write .npy."
        )
    if not _is_in_thousandths(interval):
        raise SeisdeblurError(
            f"{target}: SEG-Y cannot hold a sample interval of {interval:g}, since it counts whole "
            "thousandths. Use a smaller --refine, or write .npy."
        )
    if len(piece.samples) >= 2**16:
        raise SeisdeblurError(
            f"{target}: SEG-Y cannot hold traces of {len(piece.samples):,} samples. Use a smaller "
            "--refine or a --window, or write .npy."
        )
