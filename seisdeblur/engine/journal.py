"""The work folder beside an output: how far each run has come, and who may write.

Each shard writes only files of its own, which is safe on a network file system.
"""

import errno
import fcntl
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO, Any

from seisdeblur.engine.operation import Pair
from seisdeblur.engine.recipe import Recipe
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import write_text
from seisdeblur.records import from_plain
from seisdeblur.shards import Shard

_EVERY_OWNER = "whole.*", "[0-9]*-of-[0-9]*.*"


@dataclass
class State:
    """How far a plain run or a shard has come.

    Attributes:
        shapes, kept: its blocks, and the cells that it keeps. A resumed run goes on with these,
            whatever its own device and options would choose.
        stamp: at the end of each of its files.
        facts: of each operation that worked on it, without repeats.
    """

    recipe: Recipe
    shapes: list[Pair]
    kept: dict[str, list[int]]
    stamp: str = ""
    n_blocks: int = 0
    done: int = 0
    sums: dict[str, float] = field(default_factory=dict)
    facts: list[Any] = field(default_factory=list)


def work_folder(target: Path) -> Path:
    return target.with_name(target.name + ".work")


def is_disk_full(error: Exception) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@dataclass(frozen=True)
class Journal:
    """The files that a plain run, or one shard, has in the work folder of `target`."""

    target: Path
    shard: Shard | None = None

    def path(self, suffix: str) -> Path:
        owner = f"{self.shard.index}-of-{self.shard.count}" if self.shard else "whole"
        return work_folder(self.target) / f"{owner}.{suffix}"

    @property
    def receipt(self) -> Path:
        """It is there from the last block to the last sidecar. `slurm/submit.sh` knows its name."""
        return Journal(self.target).path("receipt.npz")

    def load(self) -> State | None:
        try:
            return from_plain(State, json.loads(self.path("json").read_text()))
        except (FileNotFoundError, ValueError):
            return None

    def save(self, state: State) -> None:
        write_text(self.path("json"), json.dumps(asdict(state)))

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Keep a second process off the same work. The lock dies with its process."""
        folder = work_folder(self.target)
        try:
            folder.mkdir(exist_ok=True)
            with self.path("lock").open("w") as lock:
                self._lock(lock)
                try:
                    yield
                finally:
                    if not self.shard:
                        self.path("lock").unlink(missing_ok=True)
        except OSError as error:
            if not is_disk_full(error):
                raise
            raise SeisdeblurError(
                f"{self.target}: the disk is full, or a quota is used up ({error.strerror}). "
                "Free some space and run the same command: it goes on from where it stopped."
            ) from error
        finally:
            with suppress(OSError):  # it stays if it holds anything
                folder.rmdir()

    def clear(self) -> None:
        """Remove the work of this run or shard alone, before it starts afresh."""
        self.path("json").unlink(missing_ok=True)
        self._remove([self.path("*").name], but=[self.path("lock")])

    def discard_blocks(self) -> None:
        """Remove all that the receipt has made needless."""
        self._remove(_EVERY_OWNER, but=[self.receipt, self.path("lock")])

    def discard(self) -> None:
        """Remove the work of the plain run and of every shard, and last of all the receipt."""
        self._remove(_EVERY_OWNER, but=[self.receipt])
        self.receipt.unlink(missing_ok=True)
        with suppress(OSError):  # it stays if it holds anything else
            work_folder(self.target).rmdir()

    def _remove(self, patterns: Sequence[str], but: Sequence[Path]) -> None:
        temporaries = [f".{pattern}.tmp" for pattern in patterns]  # of a save that was killed
        for pattern in (*patterns, *temporaries):
            for path in list(work_folder(self.target).glob(pattern)):
                if path not in but:
                    path.unlink(missing_ok=True)

    def _lock(self, file: IO[str]) -> None:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:  # some network file systems have no locks
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise SeisdeblurError(
                    f"{self.target}: another run is writing it. Wait for that one, or stop it."
                ) from error
