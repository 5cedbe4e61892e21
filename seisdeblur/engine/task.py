"""What a job asks the engine to write, and what it gets back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.engine.operation import Observer
from seisdeblur.engine.recipe import Recipe
from seisdeblur.io.piece import Piece
from seisdeblur.io.stores import Readable
from seisdeblur.io.volume import ReadOptions, Volume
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


@dataclass(frozen=True)
class Slices:
    """A few samples at many cells, which rise. Both are counted within the piece.

    They must follow from the recipe alone, so that shards and resumed runs agree on them.
    """

    cells: Integers
    samples: Integers


@dataclass(frozen=True)
class Task:
    """A piece of a volume, and the files that are to hold its outputs.

    Attributes:
        targets: a file for each output that is wanted. The work folder lies beside the first.
        inputs, reading: the files that the outputs depend on, and how they were read.
        keep: cells at which an output is wanted afterwards, though it may have no target.
        slices: likewise, where reading whole traces back would take too long.
        sidecars: names the files that will describe the targets. It is asked when they matter,
            since a run beside this one may take a name meanwhile.
        superseded: files of an earlier result that this one does not replace. They are set aside.
        abandoned: targets of an earlier run, and not of this one. Their partial files are removed.
    """

    volume: Volume
    piece: Piece
    targets: Mapping[str, Path]
    inputs: Mapping[str, Path] = field(default_factory=dict)
    reading: ReadOptions = field(default_factory=ReadOptions)
    keep: Mapping[str, Integers] = field(default_factory=dict)
    observer: Observer | None = None
    slices: Mapping[str, Slices] = field(default_factory=dict)
    sidecars: Callable[[], Sequence[Path]] = list
    superseded: Sequence[Path] = ()
    abandoned: Sequence[Path] = ()

    @property
    def target(self) -> Path:
        return next(iter(self.targets.values()))

    def recipe(self, settings: object) -> Recipe:
        return Recipe.of(settings, self.inputs, self.reading, self.piece, self.targets)


@dataclass(frozen=True)
class Findings:
    """What a run gathers beside its targets.

    Attributes:
        sums: the observer's, over all blocks.
        facts: the operation's, as JSON values; several if shards or resumed runs differed.
        kept: for an output with no target, its trace at each cell that was kept.
        slices: (n_cells, n_samples) of each output of the task's slices.
    """

    sums: Mapping[str, float]
    facts: list[Any]
    kept: Mapping[str, Mapping[int, Floats]]
    slices: Mapping[str, Floats]


@dataclass(frozen=True)
class Finished(Findings):
    """A run whose targets are in place, and the free names of its sidecars."""

    piece: Piece
    stores: Mapping[str, Readable]
    sidecars: Sequence[Path]

    def read(self, name: str, cells: Integers) -> Floats:
        """(len(cells), n_samples) of an output; NaN where it was neither stored nor kept."""
        if name in self.stores:
            return self.stores[name].read(cells)
        missing = np.full(len(self.piece.samples), np.nan, np.float32)
        return np.stack([self.kept.get(name, {}).get(cell, missing) for cell in cells.tolist()])
