"""What the engine asks of an operation, and what it hands over."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from seisdeblur.arrays import Array, Floats, Mask
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Volume

Pair = tuple[int, int]
"""A number of rows and a number of columns of the grid."""
Arrays = Mapping[str, Array]
"""Outputs by name, each (rows, columns, samples) of one piece."""
Observer = Callable[[Piece, Arrays], Mapping[str, float]]
"""Sees every finished piece, on its thread. What it returns is summed over the whole run."""

MEGABYTES_PER_THREAD = 250


@dataclass(frozen=True)
class Footprint:
    """The blocks that an operation wants.

    Attributes:
        block: the largest core.
        halo: traces that it must see on each side of the core; a multiple of the stride.
        stride: the halo starts on a multiple of this, counted from the corner of the volume.
        megabytes: what a thread needs to work on one block.
    """

    block: Pair
    halo: Pair = (0, 0)
    stride: Pair = (1, 1)
    megabytes: int = MEGABYTES_PER_THREAD


@dataclass(frozen=True)
class Block:
    """What one thread works on at a time.

    Attributes:
        core: the traces and samples to compute.
        padded: the core with its halo, as far as the volume reaches.
        drafted: reads the outputs of the operation's draft, for any part of the core.
    """

    core: Piece
    padded: Piece
    drafted: Callable[[Piece], Arrays]
    _last_read: dict[object, tuple[Floats, Mask]] = field(default_factory=dict)

    def at_samples(self, samples: range) -> Self:
        """The same traces, with other samples to compute."""
        core, padded = replace(self.core, samples=samples), replace(self.padded, samples=samples)
        return replace(self, core=core, padded=padded)

    def read(self, source: Masked, part: Piece) -> tuple[Floats, Mask]:
        """The whole traces of a part, and their nulls. Do not change them.

        An operation and those around it each need the same chunk, so the last one is kept.
        """
        key = source, part.rows, part.columns
        if key not in self._last_read:
            self._last_read.clear()
            self._last_read[key] = source.read(part.traces(source.volume))
        return self._last_read[key]

    def place(self, part: Piece) -> tuple[slice, slice]:
        """Where a part lies in an array that covers the padded block."""
        top = part.rows.start - self.padded.rows.start
        left = part.columns.start - self.padded.columns.start
        return slice(top, top + len(part.rows)), slice(left, left + len(part.columns))


class Operation(ABC):
    """Turns a volume into named outputs, block by block. It never changes once it is made.

    Whatever is not local must be measured before the first block, so that any way of cutting the
    volume gives the same result.

    Attributes:
        outputs: the names of what it computes. A run stores those that it was asked for.
        recipe: a dataclass of the settings that the outputs depend on. Unfinished work and shards
            of another recipe are not used.
        facts: a dataclass of what it found out about this run. A merge, which has no operation,
            gets them from the shards.
        draft: an operation to run first, on blocks of another shape. Its outputs wait on disk.
    """

    volume: Volume
    footprint: Footprint
    outputs: tuple[str, ...]
    recipe: object = None
    facts: object = None
    draft: "Operation | None" = None

    @abstractmethod
    def compute(self, block: Block) -> Iterator[tuple[Piece, Arrays]]:
        """Yield the outputs of the core, whole or in the pieces of `plan.chunks`.

        Several threads call this at once.
        """
