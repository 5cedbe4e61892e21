"""Everything that a result depends on, so that leftovers of another run are never taken for it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import ReadOptions
from seisdeblur.records import plain
from seisdeblur.version import __version__

_REVISION = 3  # raise it when blocks change their values while the version stays the same
_OUTPUTS = "set of outputs"
WHOLE_BYTES = 2**28  # hashed in a fraction of a second
_PROBES, _PROBE_BYTES = 512, 2**17


@dataclass(frozen=True)
class Recipe:
    """Each entry has the name under which a message tells the user that it changed."""

    entries: dict[str, Any]

    @classmethod
    def of(
        cls,
        settings: object,
        inputs: Mapping[str, Path],
        reading: ReadOptions,
        piece: Piece,
        targets: Mapping[str, Path],
    ) -> Self:
        """`settings` is the operation's own part."""
        outputs = {name: path.parent.resolve() / path.name for name, path in targets.items()}
        entries = {name: fingerprint(path) for name, path in inputs.items()}
        entries |= plain({"version": [__version__, _REVISION], "piece": piece, _OUTPUTS: outputs})
        return cls(entries | plain(reading) | (plain(settings) or {}))

    @property
    def targets(self) -> list[Path]:
        return [Path(path) for path in self.entries.get(_OUTPUTS, {}).values()]

    def changes(self, other: "Recipe") -> str:
        ours, theirs = self.entries, other.entries
        if ours["version"] != theirs.get("version"):  # then the other entries may mean other things
            return "version"
        return ", ".join(key for key in ours | theirs if ours.get(key) != theirs.get(key))


def fingerprint(path: Path) -> str:
    """A hash of a file's content.

    Every shard would have to read all of a large cube for that. It is known by its size, its date
    and the content of some hundred places, which lie at random so as not to follow its lines.
    """
    status = path.stat()
    if status.st_size > WHOLE_BYTES:
        return f"{status.st_size} {status.st_mtime_ns} {sampled_digest(path, status.st_size)}"
    with path.open("rb", buffering=0) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def sampled_digest(path: Path, n_bytes: int) -> str:
    """A hash of the first `n_bytes`: of all, or if they are many, of probes at fixed places."""
    starts = list(range(0, min(n_bytes, _PROBES * _PROBE_BYTES), _PROBE_BYTES))
    if n_bytes > _PROBES * _PROBE_BYTES:
        shares = (np.arange(_PROBES) + np.random.default_rng(0).random(_PROBES)) / _PROBES
        starts = [int(share * (n_bytes - _PROBE_BYTES)) for share in (0, *shares, 1)]
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for start in starts:
            file.seek(start)
            digest.update(file.read(min(_PROBE_BYTES, n_bytes - start)))
    return digest.hexdigest()
