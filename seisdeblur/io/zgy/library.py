"""OpenZGY, which comes with pyzgy, the optional extra `zgy`."""

import importlib
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from seisdeblur.errors import SeisdeblurError


def openzgy(path: Path, module: str = "api") -> Any:
    """One of its modules. `path` is the file that needs it."""
    try:
        with quietly():
            return importlib.import_module(f"openzgy.{module}")
    except ImportError as error:
        raise SeisdeblurError(
            f"{path}: ZGY needs the package pyzgy. Install it with "
            "`pip install 'seisdeblur[zgy]'` or `pip install pyzgy`, or use SEG-Y."
        ) from error


@contextmanager
def quietly() -> Iterator[None]:
    """It complains of optional packages when imported, and prints a bad header in full."""
    with warnings.catch_warnings(), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        yield
