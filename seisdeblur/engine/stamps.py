"""Unfinished files, which end in the stamp of the run that made them.

A name and a size do not say whose a file is: a merge, or a run with another result but the same
second output, makes the same file afresh. The stamp comes off when the file is delivered.
"""

import os
import uuid
from collections.abc import Collection
from pathlib import Path

from seisdeblur.files import require_space
from seisdeblur.io.stores import FileStore, Staged


def create_stamped(files: Collection[FileStore]) -> str:
    """Make all the files, or none. Return their stamp."""
    stamp = uuid.uuid4().hex
    for file in files:
        file.path.unlink(missing_ok=True)
    for file in files:
        disk = file.path.parent.stat().st_dev
        on_disk = [each for each in files if each.path.parent.stat().st_dev == disk]
        converted = sum(each.converted_bytes for each in on_disk if isinstance(each, Staged))
        require_space(file.path, sum(each.n_bytes for each in on_disk) + converted)
    try:
        for file in files:
            file.create()
            with file.path.open("ab") as opened:
                opened.write(stamp.encode())
    except OSError:
        for file in files:
            file.path.unlink(missing_ok=True)
        raise
    return stamp


def all_stamped(files: Collection[FileStore], stamp: str) -> bool:
    return all(ending(file.path, file.n_bytes) == stamp.encode() for file in files)


def bears(path: Path, stamp: str) -> bool:
    """For a file whose store is not known."""
    if not stamp or not path.is_file():
        return False
    return ending(path, max(path.stat().st_size - len(stamp), 0)) == stamp.encode()


def take_off(file: FileStore) -> None:
    os.truncate(file.path, file.n_bytes)
    sync(file.path)


def sync(path: Path) -> None:
    with path.open("rb+") as opened:
        os.fsync(opened.fileno())


def ending(path: Path, n_bytes: int) -> bytes:
    """What follows the first `n_bytes`."""
    try:
        with path.open("rb") as opened:
            opened.seek(n_bytes)
            return opened.read(64)
    except FileNotFoundError:
        return b""
