"""Opening inputs and replacing outputs safely."""

import codecs
import glob
import logging
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from seisdeblur.errors import SeisdeblurError

log = logging.getLogger(__name__)

MAX_TEXT_BYTES = 256 * 2**20


def require_file(path: Path) -> None:
    """Refuse anything but a regular file with something in it."""
    if not path.exists():
        raise SeisdeblurError(f"{path}: no such file. Check the path.")
    if not path.is_file():
        raise SeisdeblurError(f"{path}: not a regular file. Give the path of a file on disk.")
    if path.stat().st_size == 0:
        raise SeisdeblurError(f"{path}: the file is empty. Export or copy it again.")


def claim_output(path: Path, inputs: list[Path], overwrite: bool) -> None:
    """Refuse an output that is an input, or that exists when it may not be replaced."""
    if not path.parent.is_dir():
        raise SeisdeblurError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    if not path.exists():
        return
    if any(source.exists() and path.samefile(source) for source in inputs):
        raise SeisdeblurError(
            f"{path}: this is an input, which is never altered. Choose another output."
        )
    if not path.is_file():
        raise SeisdeblurError(f"{path}: exists and is not a regular file. Choose another output.")
    if not overwrite:
        raise SeisdeblurError(f"{path}: already exists. Add --overwrite, or choose another output.")


def read_text(path: Path) -> str:
    """Decode a text file by its byte-order mark, else as UTF-8, else as Windows-1252."""
    require_file(path)
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise SeisdeblurError(
            f"{path}: over {MAX_TEXT_BYTES >> 20} MB, too large for a text input. Check the path."
        )
    raw = path.read_bytes()
    if encoding := _wide_encoding(raw):
        text = raw.decode(encoding, errors="replace")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            log.warning(
                "%s: not UTF-8, so read as Windows-1252. If names look wrong, save it as UTF-8.",
                path,
            )
            text = raw.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def open_text(path: Path) -> TextIO:
    """For a file of numbers that may be too large to hold. Letters that are not UTF-8 are lost."""
    require_file(path)
    with path.open("rb") as file:
        encoding = _wide_encoding(file.read(8)) or "utf-8-sig"
    return path.open(encoding=encoding, errors="replace")


def _wide_encoding(raw: bytes) -> str | None:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-16-le" if raw[1:8:2] == bytes(4) else None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and give it that name once it is safely on disk."""
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def remove_temporaries(path: Path) -> None:
    """Those that `replacing` left when its process was killed."""
    for temporary in path.parent.glob(f".{glob.escape(path.name)}.{'[0-9a-f]' * 8}.tmp"):
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode(errors="replace"))


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def require_space(path: Path, n_bytes: int) -> None:
    """Refuse before any work if the disk that will hold `path` is too full."""
    free = shutil.disk_usage(path.parent).free
    if n_bytes > free:
        raise SeisdeblurError(
            f"{path}: not enough disk space: it needs {n_bytes / 1e6:,.1f} MB and "
            f"{free / 1e6:,.1f} MB are free. Free some space, or write to another disk."
        )
