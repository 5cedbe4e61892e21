"""The names of a job's outputs, what may be replaced, and its warnings."""

import json
import logging
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from seisdeblur.engine.delivery import aside_path
from seisdeblur.engine.journal import Journal, work_folder
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import claim_output
from seisdeblur.io.outputs import partial_path

log = logging.getLogger(__name__)

_ENDINGS = (".metrics.json", ".report.html", ".map.csv")


@dataclass(frozen=True)
class Sidecars:
    """The text files that describe a volume."""

    metrics: Path
    report: Path
    map: Path

    def to_write(self, with_map: bool) -> list[Path]:
        return [self.metrics, self.report, self.map] if with_map else [self.metrics, self.report]

    @classmethod
    def with_metrics(cls, metrics: Path) -> Self:
        stem = metrics.name.removesuffix(_ENDINGS[0])
        return cls(*(metrics.with_name(stem + ending) for ending in _ENDINGS))

    @classmethod
    def of(cls, target: Path) -> Self:
        """For out.sgy, out.metrics.json; or out.sgy.metrics.json, if that one is out.npy's."""
        if target.is_dir() or not target.name:
            raise SeisdeblurError(
                f"{target}: this is a folder. Name the output file, such as {target / 'out.sgy'}."
            )
        short = cls(*(target.with_name(target.stem + ending) for ending in _ENDINGS))
        long = cls(*(target.with_name(target.name + ending) for ending in _ENDINGS))
        ours = _described(short.metrics, target.stem) in (None, target.name)
        return short if ours and not long.metrics.exists() else long


def _described(metrics: Path, stem: str) -> str | None:
    """The name of the volume that a file of metrics describes; None if it is no such file."""
    try:
        record = json.loads(metrics.read_bytes()) if metrics.is_file() else {}
        provenance = record["provenance"]
        if "output" in provenance:
            return str(provenance["output"])
        # Version 0.1 names it only in the command, after the input.
        paths = [Path(word) for word in shlex.split(provenance["command"])[2:]]
        names = [path.name for path in paths if path.stem == stem]
        source = record["input"]["name"] if "input" in record else paths[0].name
        return next((name for name in names if name != source), None)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None


def claim_outputs(
    volumes: list[Path], texts: list[Path], inputs: list[Path], overwrite: bool
) -> None:
    """Refuse, before any work, outputs that would destroy an input, each other, or earlier work."""
    paths = [*volumes, *texts]
    if len({path.resolve() for path in paths}) < len(paths):
        raise SeisdeblurError(f"{volumes[-1]}: two outputs have this name. Give each its own.")
    may_be_own = Journal(volumes[0]).receipt.is_file()  # the engine tells, once it has the recipe
    for path in paths:
        claim_output(path, inputs, overwrite or may_be_own)
    folders = {work_folder(path).resolve() for path in volumes}
    for path in volumes:
        if path.suffix in (partial_path(path).suffix, work_folder(path).suffix):
            raise SeisdeblurError(
                f"{path}: names that end in {path.suffix} are kept for unfinished work, which a "
                "run replaces. Choose another output."
            )
        claim_output(partial_path(path), inputs, overwrite=True)
        if work_folder(path).is_file():
            raise SeisdeblurError(
                f"{work_folder(path)}: unfinished work needs a folder of this name. Move the file, "
                "or choose another output."
            )
    for path in (*volumes, *inputs):
        if path.resolve().parent in folders:
            raise SeisdeblurError(
                f"{path}: lies in the folder of unfinished work, which a run empties. Keep it "
                "elsewhere."
            )


def free_to_clear(paths: Iterable[Path], in_use: Iterable[Path]) -> list[Path]:
    """Those outputs of an earlier run that can be tidied away without touching a file in use."""
    used = {path.resolve() for path in in_use}
    return [
        path
        for path in paths
        if used.isdisjoint(each.resolve() for each in (path, partial_path(path), aside_path(path)))
    ]


def warn_about(source: Path, warnings: list[str]) -> None:
    for warning in warnings:
        log.warning("%s: %s", source, warning)


@contextmanager
def never_withholding(target: Path, sidecar: Path) -> Iterator[None]:
    """Describe a finished volume. Whatever goes wrong in that, the volume has been delivered."""
    try:
        yield
    except Exception as error:
        log.warning(
            "%s is complete, but %s could not be made (%s: %s).",
            target,
            sidecar,
            type(error).__name__,
            error,
        )
