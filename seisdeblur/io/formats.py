"""Recognising a file by its content, whatever its name."""

from pathlib import Path
from typing import Literal

from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import require_file
from seisdeblur.io.npy import NpyVolume
from seisdeblur.io.segy.volume import SegyVolume
from seisdeblur.io.volume import ReadOptions
from seisdeblur.io.zgy.bricks import MAGIC, OLD_MAGIC
from seisdeblur.io.zgy.volume import ZgyVolume

Format = Literal["npy", "zgy", "netcdf", "zarr", "dataset", "model", "segy"]

_THROUGH_XARRAY = {"netcdf": "NetCDF", "zarr": "an MDIO or Zarr store"}
_ZARR_FILES = ("zarr.json", ".zgroup", ".zarray")


def recognise(path: Path) -> Format:
    if any((path / name).is_file() for name in _ZARR_FILES):
        return "zarr"
    require_file(path)
    with path.open("rb") as file:
        head = file.read(10)
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if head.startswith((MAGIC, OLD_MAGIC)):
        return "zgy"
    if head.startswith((b"CDF\1", b"CDF\2", b"CDF\5")):
        return "netcdf"
    if head.startswith(b"\x89HDF\r\n\x1a\n"):
        return "netcdf" if _is_netcdf(path) else "dataset"
    return "model" if head[4:] == b'\0\0\0\0{"' else "segy"


def _is_netcdf(path: Path) -> bool:
    """Version 4 is HDF5 with a mark, or in early files only with named dimensions."""
    import h5py

    try:
        with h5py.File(path, "r") as file:
            items = (item for item in file.values() if item is not None)
            return "_NCProperties" in file.attrs or any("DIMENSION_LIST" in i.attrs for i in items)
    except (OSError, KeyError, RuntimeError):
        return False


def open_volume(path: Path, options: ReadOptions) -> NpyVolume | SegyVolume | ZgyVolume:
    kind = recognise(path)
    if kind in ("dataset", "model"):
        raise SeisdeblurError(
            f"{path}: looks like a {kind} file, not SEG-Y, ZGY or NumPy. Give a volume."
        )
    if kind in _THROUGH_XARRAY:
        raise SeisdeblurError(
            f"{path}: this is {_THROUGH_XARRAY[kind]}, which the commands do not read. Export it "
            "as SEG-Y, or open it with xarray and call seisdeblur.deblur: see "
            "docs/how-to/python.md."
        )
    if kind == "zgy":
        return ZgyVolume(path, options)
    return NpyVolume(path, options) if kind == "npy" else SegyVolume(path, options)
