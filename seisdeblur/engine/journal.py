"""The work folder beside an output: how far each run has come, and who may write.

Each shard writes only files of its own, which is safe on a network file system.
"""

import errno
import fcntl
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from seisdeblur.engine.operation import Pair
from seisdeblur.engine.recipe import Recipe
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import write_text
from seisdeblur.records import from_plain
from seisdeblur.shards import Shard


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


@dataclass(frozen=True)
class Journal:
    """The files that a plain run, or one shard, has in the work folder of `target`."""

    target: Path
    shard: Shard | None = None

    def path(self, suffix: str) -> Path:
        owner = f"{self.shard.index}-of-{self.shard.count}" if self.shard else "whole"
        return work_folder(self.target) / f"{owner}.{suffix}"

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
        folder.mkdir(exist_ok=True)
        with self.path("lock").open("w") as lock:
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
                if list(folder.glob("*")) == [Journal(self.target).path("lock")]:
                    self.discard()

    def discard(self) -> None:
        """Remove the work of the plain run and of every shard."""
        folder = work_folder(self.target)
        for path in (*folder.glob("whole.*"), *folder.glob("[0-9]*-of-[0-9]*.*")):
            path.unlink(missing_ok=True)
        with suppress(OSError):  # it stays if it holds anything else
            folder.rmdir()
