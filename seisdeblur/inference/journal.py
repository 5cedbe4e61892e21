"""Work that survives an interruption, and that shards can share.

Everything unfinished lies in a folder beside the output, or under a `.partial` name. Each shard
writes only files of its own, which is safe on a network file system.
"""

import errno
import fcntl
import json
import logging
import os
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import require_space, write_text
from seisdeblur.inference.plan import shard_of
from seisdeblur.inference.stream import Observer, Stream, Sums
from seisdeblur.io.piece import Piece
from seisdeblur.io.records import CHUNK_BYTES
from seisdeblur.io.stores import FileStore, NpyStore
from seisdeblur.progress import Progress
from seisdeblur.shards import Shard

log = logging.getLogger(__name__)

SECONDS_BETWEEN_SAVES = 2.0


class Journal:
    """The work folder of one output. `recipe` names everything that the result depends on."""

    def __init__(self, target: Path, recipe: dict[str, Any]) -> None:
        self.target, self.folder = target, target.with_name(target.name + ".work")
        self._recipe = json.loads(json.dumps(recipe, default=str))

    def parts(self, piece: Piece, shard: Shard, count: int) -> list[FileStore]:
        """Where a shard keeps each of its `count` outputs until the merge."""
        part = shard_of(piece, shard)
        first = (
            (part.rows.start - piece.rows.start) * len(piece.columns)
            + part.columns.start
            - piece.columns.start
        )
        shape = (part.n_cells, len(piece.samples))
        return [
            NpyStore(self._path(shard, f"{index}.npy"), shape, first_cell=first)
            for index in range(count)
        ]

    def run(
        self,
        stream: Stream,
        shard: Shard | None,
        outputs: Sequence[FileStore],
        threads: int,
        observer: Observer | None,
        progress: Progress,
    ) -> Sums:
        """Stream into the outputs, going on from where the same recipe last stopped."""
        scratch = NpyStore(self._path(shard, "scratch.npy"), stream.scratch_shape)
        files = [*outputs, scratch]
        state = self._state(shard)
        if state and state["recipe"] != self._recipe:
            log.warning(
                "%s: unfinished work with another %s is started afresh.",
                self.target,
                self._changes(state),
            )
        if state and state["recipe"] == self._recipe and all(map(_is_intact, files)):
            log.info("Going on from strip %d of %d.", state["done"], len(stream.strips))
            done, sums = state["done"], Counter[str](state["sums"])
        else:
            self._path(shard, "json").unlink(missing_ok=True)
            _create(files)
            done, sums = 0, Counter[str]()

        def save() -> None:
            for file in files:
                _sync(file.path)
            state = {
                "recipe": self._recipe,
                "done": done,
                "strips": len(stream.strips),
                "sums": sums,
            }
            write_text(self._path(shard, "json"), json.dumps(state))

        work = np.cumsum([0, *(strip.n_traces for strip in stream.strips)]).tolist()
        save()
        saved = time.monotonic()
        for strip_sums, ends_phase in stream.run(outputs, scratch, threads, observer, skip=done):
            done += 1
            sums.update(strip_sums)
            # The next phase may overwrite the scratch file, so the end of each must be on record.
            if ends_phase or time.monotonic() - saved > SECONDS_BETWEEN_SAVES:
                save()
                saved = time.monotonic()
            progress(work[done], work[-1])
        return dict(sums)

    def merge(
        self, piece: Piece, n_shards: int, outputs: Sequence[FileStore], progress: Progress
    ) -> Sums:
        """Check that every shard is complete and of this recipe, and copy them into the outputs."""
        shards = [Shard(index, n_shards) for index in range(n_shards)]
        sums, faults = Counter[str](), {}
        for shard in shards:
            state = self._state(shard)
            if state and state["recipe"] != self._recipe:
                faults[shard.index] = f"made with another {self._changes(state)}"
            elif (
                not state
                or state["done"] < state["strips"]
                or not all(map(_is_intact, self.parts(piece, shard, len(outputs))))
            ):
                faults[shard.index] = "missing or unfinished"
            else:
                sums.update(state["sums"])
        if faults:
            first = next(iter(faults))
            raise SeisdeblurError(
                f"{self.target}: not written, because shard {', '.join(map(str, faults))} of "
                f"{n_shards} is {' or '.join(sorted(set(faults.values())))}. To finish, run this "
                f"command with --shard {first}/{n_shards} in place of --merge, for each of them, "
                "and then merge again. Or submit the same job again: finished shards are kept."
            )
        _create(outputs)
        step, first_cell = max(1, CHUNK_BYTES // (4 * len(piece.samples))), 0
        for shard in shards:
            last_cell = first_cell + shard_of(piece, shard).n_cells
            for start in range(first_cell, last_cell, step):
                cells = np.arange(start, min(start + step, last_cell))
                for part, output in zip(
                    self.parts(piece, shard, len(outputs)), outputs, strict=True
                ):
                    output.write(cells, part.read(cells))
                progress(start + len(cells), piece.n_cells)
            first_cell = last_cell
        for output in outputs:
            _sync(output.path)
        return dict(sums)

    @contextmanager
    def claimed(self, shard: Shard | None) -> Iterator[None]:
        """Keep a second process off the same work. The lock dies with its process."""
        self.folder.mkdir(exist_ok=True)
        with self._path(shard, "lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:  # some network file systems have no locks
                if error.errno in (errno.EAGAIN, errno.EACCES):
                    raise SeisdeblurError(
                        f"{self.target}: another run is writing it. Wait for that one, or stop it."
                    ) from error
            try:
                yield
            except OSError as error:
                if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                    raise
                raise SeisdeblurError(
                    f"{self.target}: the disk is full, or a quota is used up ({error.strerror}). "
                    "Free some space and run the same command: it goes on from where it stopped."
                ) from error
            finally:
                if shard is None and [path.suffix for path in self.folder.glob("*")] == [".lock"]:
                    self.discard()

    def discard(self) -> None:
        for path in (*self.folder.glob("whole.*"), *self.folder.glob("[0-9]*-of-[0-9]*.*")):
            path.unlink(missing_ok=True)
        with suppress(OSError):  # it stays if it holds anything else
            self.folder.rmdir()

    def _path(self, shard: Shard | None, suffix: str) -> Path:
        return self.folder / (
            f"{shard.index}-of-{shard.count}.{suffix}" if shard else f"whole.{suffix}"
        )

    def _state(self, shard: Shard | None) -> dict[str, Any] | None:
        try:
            return dict(json.loads(self._path(shard, "json").read_text()))
        except (FileNotFoundError, ValueError):
            return None

    def _changes(self, state: dict[str, Any]) -> str:
        return ", ".join(
            key
            for key in self._recipe | state["recipe"]
            if state["recipe"].get(key) != self._recipe.get(key)
        )


def _is_intact(file: FileStore) -> bool:
    return file.path.is_file() and file.path.stat().st_size == file.n_bytes


def _create(files: Sequence[FileStore]) -> None:
    for file in files:
        file.path.unlink(missing_ok=True)
    for file in files:
        disk = file.path.parent.stat().st_dev
        require_space(
            file.path, sum(f.n_bytes for f in files if f.path.parent.stat().st_dev == disk)
        )
    try:
        for file in files:
            file.create()
    except OSError:
        for file in files:
            file.path.unlink(missing_ok=True)
        raise


def _sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())
