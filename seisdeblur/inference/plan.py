"""Cutting a piece of a volume into strips of parallel sections.

A cube is cut into blocks. Each block is passed first along its inlines' direction and then across
it, and the two estimates are averaged, so neither direction leaves stripes.
"""

from dataclasses import dataclass, replace
from itertools import pairwise, product

from seisdeblur.io.piece import Piece
from seisdeblur.shards import Shard

_STRIP_SAMPLES = 2**20
_MOST_SECTIONS = 16


@dataclass(frozen=True)
class Strip:
    """Sections that one thread handles at a time. Its rows and columns leave out the halo."""

    rows: range
    columns: range
    axis: int  # the axis of the grid along which each section runs
    block: Piece | None = None  # set if two passes share the work
    final: bool = True

    @property
    def n_traces(self) -> int:
        return len(self.rows) * len(self.columns)


def shard_of(piece: Piece, shard: Shard) -> Piece:
    """Whole rows, or columns of a single row, so that a shard's cells are consecutive."""
    name = "rows" if len(piece.rows) > 1 else "columns"
    indices = getattr(piece, name)
    share = shard.share(len(indices))
    return replace(piece, **{name: indices[share.start : share.stop]})


def plan_strips(
    piece: Piece, axes: tuple[int, ...], tile: int, n_samples: int
) -> list[list[Strip]]:
    """Phases of strips. The strips of a phase may run at once, and the phases run in order.

    Args:
        axes: the one or two directions in which sections run.
        tile: the most traces in a section, without its halo.
    """
    phases = []
    for rows, columns in product(_even_parts(piece.rows, tile), _even_parts(piece.columns, tile)):
        block = Piece(rows, columns, piece.samples) if len(axes) > 1 else None
        for axis in axes:
            along, across = (rows, columns) if axis == 0 else (columns, rows)
            count = min(max(_STRIP_SAMPLES // (len(along) * n_samples), 1), _MOST_SECTIONS)
            shapes = (
                (along, part) if axis == 0 else (part, along) for part in _even_parts(across, count)
            )
            phases.append([Strip(*shape, axis, block, final=axis == axes[-1]) for shape in shapes])
    return phases if len(axes) > 1 else [[strip for phase in phases for strip in phase]]


def _even_parts(indices: range, longest: int) -> list[range]:
    count = -(-len(indices) // longest)
    edges = [len(indices) * part // max(count, 1) for part in range(count + 1)]
    return [indices[first:last] for first, last in pairwise(edges)]
