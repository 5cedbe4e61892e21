"""What `apply` and `invert` share: running an operation from file to file."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seisdeblur import __version__
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import claim_output, write_text
from seisdeblur.inference.journal import Journal
from seisdeblur.inference.plan import shard_of
from seisdeblur.inference.stream import Observer, Operation, Stream, Sums, tile_and_threads
from seisdeblur.io.outputs import output_store, partial_path
from seisdeblur.io.piece import Piece
from seisdeblur.io.stores import Store
from seisdeblur.progress import Progress, silent
from seisdeblur.shards import Shard


@dataclass(frozen=True)
class Run:
    """How a job runs, which has no effect on its result."""

    overwrite: bool = False
    memory_mb: int | None = None
    shard: Shard | None = None
    merge: int | None = None
    command: str = ""
    progress: Progress = silent


def sidecar(target: Path, suffix: str) -> Path:
    """For out.sgy, out.metrics.json or out.report.html."""
    return target.with_name(f"{target.stem}.{suffix}")


def claim_outputs(
    volumes: list[Path], others: list[Path], inputs: list[Path], overwrite: bool
) -> None:
    paths = [*volumes, *others]
    if len({path.resolve() for path in paths}) < len(paths):
        raise SeisdeblurError(f"{volumes[-1]}: two outputs have this name. Give each its own.")
    for path in paths:
        claim_output(path, inputs, overwrite)
    for path in volumes:
        claim_output(partial_path(path), inputs, overwrite=True)


def identity(path: Path | None) -> list[int] | str | None:
    """What tells a changed file: the content of a small one, the size and time of a large one."""
    if path is None:
        return None
    status = path.stat()
    return (
        hashlib.sha256(path.read_bytes()).hexdigest()
        if status.st_size < 2**24
        else [status.st_size, status.st_mtime_ns]
    )


def stream_to_files(
    operation: Operation,
    piece: Piece,
    targets: list[Path],
    recipe: dict[str, Any],
    run: Run,
    observer: Observer | None,
    describe: Callable[[Sums, Store], dict[Path, str]],
) -> None:
    """Run, resume, do one shard or merge. The targets get their names only when all is done.

    Args:
        targets: the result, and perhaps its standard deviation.
        describe: gives the text files that go with the finished result.
    """
    tile, threads = tile_and_threads(operation, run.memory_mb)
    journal = Journal(
        targets[0],
        recipe
        | {
            "version": __version__,
            "piece": piece,
            "set of outputs": [t.resolve() for t in targets],
        },
    )
    outputs = [output_store(target, operation.volume, piece) for target in targets]
    with journal.claimed(run.shard):
        if run.shard:
            stream = Stream(operation, piece, shard_of(piece, run.shard), tile)
            journal.run(
                stream,
                run.shard,
                journal.parts(piece, run.shard, len(outputs)),
                threads,
                observer,
                run.progress,
            )
            return
        if run.merge:
            sums = journal.merge(piece, run.merge, outputs, run.progress)
        else:
            sums = journal.run(
                Stream(operation, piece, piece, tile),
                None,
                outputs,
                threads,
                observer,
                run.progress,
            )
        texts = describe(sums, outputs[0])
        for path, text in texts.items():
            write_text(path, text)
        for output, target in reversed(list(zip(outputs, targets, strict=True))):
            output.path.replace(target)
        journal.discard()
