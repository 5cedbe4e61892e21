"""The dataset file: HDF5 with `sharp` and `blurred` arrays in each of its parts."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Literal, Self

import h5py
import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import replacing, require_file
from seisdeblur.synthetic.config import DatasetConfig

FORMAT, FORMAT_VERSION = "seisdeblur-dataset", 2
Split = Literal["train", "validation"]
Part = Split | Literal["train_cubes", "validation_cubes"]
PARTS: tuple[Part, ...] = ("train", "validation", "train_cubes", "validation_cubes")
"""The first two hold lines. A file leaves out a part that is empty, as version 1 did the cubes."""
Pair = tuple[Floats, Floats]
"""A sharp image and its blurred version, each (n_traces, n_samples) or a cube."""


def planned_counts(config: DatasetConfig) -> dict[Part, int]:
    counts = (config.pairs, config.validation_pairs, config.cubes, config.validation_cubes)
    return dict(zip(PARTS, counts, strict=True))


def write_dataset(
    path: Path,
    config: DatasetConfig,
    parts: Mapping[Part, tuple[int, Iterable[Pair]]],
    recipe: str | None = None,
) -> None:
    """Stream pairs to a new file. Each part gives its number of pairs, and then the pairs.

    Pairs that were picked from another dataset have no recipe, and are known by their checksum.
    """
    digest = hashlib.sha256()
    with replacing(path) as temporary, h5py.File(temporary, "w", locking=False) as file:
        for part, (count, pairs) in parts.items():
            for index, pair in enumerate(pairs):
                for name, image in zip(("sharp", "blurred"), pair, strict=True):
                    shape = image.shape
                    array = file.require_dataset(
                        f"{part}/{name}", (count, *shape), "f4", chunks=(1, *shape)
                    )
                    raw = np.asarray(image, np.float32).tobytes()
                    array.id.write_direct_chunk((index, *[0] * len(shape)), raw)
                    digest.update(raw)
        file.attrs.update(
            format=FORMAT,
            format_version=FORMAT_VERSION,
            config=config.model_dump_json(),
            sha256=digest.hexdigest(),
        )
        if recipe:
            file.attrs["recipe"] = recipe


class Dataset:
    """An open dataset file. Open one in each process: HDF5 handles do not survive a fork."""

    def __init__(self, path: Path) -> None:
        require_file(path)
        self.path = path
        try:
            self._file = h5py.File(path, "r", locking=False, rdcc_nbytes=0)  # a pair is read once
            attributes = self._file.attrs
            self.format_version = int(attributes["format_version"])
            newer = attributes["format"] == FORMAT and self.format_version > FORMAT_VERSION
            if not newer:
                self.config = DatasetConfig.model_validate_json(attributes["config"])
                self.sha256 = str(attributes["sha256"])
                self.recipe: str | None = attributes.get("recipe")
                self._arrays = {
                    part: (self._file[f"{part}/sharp"], self._file[f"{part}/blurred"])
                    for part in PARTS
                    if part in self._file
                }
        except (OSError, KeyError, ValueError, RuntimeError) as error:
            raise self._unreadable(error) from error
        if newer:
            raise SeisdeblurError(f"{path}: made by a newer seisdeblur. Upgrade to read it.")
        self.shapes = {part: sharp.shape[1:] for part, (sharp, _) in self._arrays.items()}
        self.counts = dict.fromkeys(PARTS, 0) | {p: len(a[0]) for p, a in self._arrays.items()}

    @property
    def scaling(self) -> str:
        """The scaling of the models that can learn from it."""
        return "unit" if self.config.geology.kind == "wedges" else "log"

    @property
    def whole_recipe(self) -> str | None:
        """The recipe, unless this is only a shard of what it makes."""
        return self.recipe if self.counts == planned_counts(self.config) else None

    def pair(self, part: Part, index: int) -> Pair:
        sharp, blurred = self._arrays[part]
        try:
            return sharp[index], blurred[index]
        except OSError as error:
            raise self._unreadable(error) from error

    def pairs(self, part: Part) -> Iterator[Pair]:
        return (self.pair(part, index) for index in range(self.counts[part]))

    def _unreadable(self, error: Exception) -> SeisdeblurError:
        # HDF5 quotes the number when a system call failed, and then the file is not to blame.
        if failed_call := re.search(r"errno = ([1-9]\d*)", str(error)):
            return SeisdeblurError(
                f"{self.path}: could not be read: {os.strerror(int(failed_call[1]))}. Keep the "
                "file, and run the same command again once it can be read."
            )
        return SeisdeblurError(
            f"{self.path}: not a seisdeblur dataset, or a damaged one. Build it with `seisdeblur "
            "dataset`."
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
