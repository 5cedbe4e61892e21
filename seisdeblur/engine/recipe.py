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
        outputs = {name: path.resolve() for name, path in targets.items()}
        entries = {name: fingerprint(path) for name, path in inputs.items()}
        entries |= plain({"version": __version__, "piece": piece, "set of outputs": outputs})
        return cls(entries | plain(reading) | (plain(settings) or {}))

    def changes(self, other: "Recipe") -> str:
        ours, theirs = self.entries, other.entries
        return ", ".join(key for key in ours | theirs if ours.get(key) != theirs.get(key))


def fingerprint(path: Path) -> str:
    """A hash of a file's content.

    Every shard would have to read all of a large cube for that. It is known by its size, its date
    and the content of some hundred places, which lie at random so as not to follow its lines.
    """
    status = path.stat()
    with path.open("rb", buffering=0) as file:
        if status.st_size <= WHOLE_BYTES:
            return hashlib.file_digest(file, "sha256").hexdigest()
        digest = hashlib.sha256(f"{status.st_size} {status.st_mtime_ns}".encode())
        shares = (np.arange(_PROBES) + np.random.default_rng(0).random(_PROBES)) / _PROBES
        for share in (0, *shares, 1):
            file.seek(max(int(share * (status.st_size - _PROBE_BYTES)), 0))
            digest.update(file.read(_PROBE_BYTES))
        return digest.hexdigest()
