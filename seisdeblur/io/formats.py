"""Recognising a file by its content, whatever its name."""

from pathlib import Path
from typing import Literal

from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import require_file
from seisdeblur.io.npy import NpyVolume
from seisdeblur.io.segy.volume import SegyVolume
from seisdeblur.io.volume import ReadOptions

Format = Literal["npy", "dataset", "model", "segy"]


def recognise(path: Path) -> Format:
    require_file(path)
    with path.open("rb") as file:
        head = file.read(10)
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if head.startswith(b"\x89HDF\r\n\x1a\n"):
        return "dataset"
    return "model" if head[4:] == b'\0\0\0\0{"' else "segy"


def open_volume(path: Path, options: ReadOptions) -> NpyVolume | SegyVolume:
    kind = recognise(path)
    if kind in ("dataset", "model"):
        raise SeisdeblurError(
            f"{path}: looks like a {kind} file, not SEG-Y or NumPy. Give a volume."
        )
    return NpyVolume(path, options) if kind == "npy" else SegyVolume(path, options)
