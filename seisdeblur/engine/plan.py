"""Cutting a piece of a volume into shards, blocks and chunks."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from seisdeblur.engine.operation import Footprint, Pair
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Grid, Volume
from seisdeblur.shards import Shard

CHUNK_SAMPLES = 2**19
SHORTEST_RUN = 8
"""A chunk's least extent either way. Network file systems crawl on reads of single traces."""


def shard_of(piece: Piece, shard: Shard) -> Piece:
    """Whole rows, or columns of a single row, so that a shard's cells are consecutive."""
    name = "rows" if len(piece.rows) > 1 else "columns"
    indices = getattr(piece, name)
    share = shard.share(len(indices))
    return replace(piece, **{name: indices[share.start : share.stop]})


def cut(piece: Piece, largest: Pair) -> list[Piece]:
    """The fewest parts of at most that shape, as even as can be, row by row."""
    parts = product(_even_parts(piece.rows, largest[0]), _even_parts(piece.columns, largest[1]))
    return [Piece(rows, columns, piece.samples) for rows, columns in parts]


def chunks(piece: Piece, volume: Volume) -> list[Piece]:
    """Parts small enough to copy freely, and long in the direction in which the file runs."""
    n_traces = max(CHUNK_SAMPLES // volume.axis.n_samples, 1)  # traces are read whole
    turned = runs_down(piece, volume)
    n_lines, line_length = oriented(piece.shape[:2], turned)
    length = max(n_traces // max(min(n_lines, SHORTEST_RUN), 1), SHORTEST_RUN)
    lines = max(n_traces // max(min(length, line_length), 1), SHORTEST_RUN)
    return cut(piece, oriented((lines, length), turned))


def runs_down(piece: Piece, volume: Volume) -> bool:
    """Whether the file holds the grid column by column, and not row by row."""
    corner = piece.traces(volume)[:64, :64]
    down, across = (np.count_nonzero(np.abs(np.diff(corner, axis=a)) == 1) for a in (0, 1))
    return bool(down > across)


def oriented(pair: Pair, turned: bool) -> Pair:
    return (pair[1], pair[0]) if turned else pair


def with_halo(core: Piece, footprint: Footprint, grid: Grid) -> Piece:
    def widened(indices: range, axis: int) -> range:
        halo, stride = footprint.halo[axis], footprint.stride[axis]
        first = indices.start // stride * stride - halo
        last = -(-indices.stop // stride) * stride + halo
        return range(max(first, 0), min(last, grid.traces.shape[axis]))

    return Piece(widened(core.rows, 0), widened(core.columns, 1), core.samples)


def _even_parts(indices: range, longest: int) -> list[range]:
    count = -(-len(indices) // longest)
    edges = [len(indices) * part // max(count, 1) for part in range(count + 1)]
    return [indices[first:last] for first, last in pairwise(edges)]
