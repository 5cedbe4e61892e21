"""Deblurring an array in memory, through the same stream as a file."""

from collections import deque

from seisdeblur.arrays import Floats
from seisdeblur.inference.stream import Operation, Stream, tile_and_threads
from seisdeblur.io.piece import Piece
from seisdeblur.io.stores import MemoryStore


def run_in_memory(
    operation: Operation, n_outputs: int, tile: int | None = None, piece: Piece | None = None
) -> list[Floats]:
    """The first `n_outputs` outputs of the piece or the whole, each as (n_cells, n_samples)."""
    piece = piece or Piece.of(operation.volume)
    usual_tile, threads = tile_and_threads(operation, None)
    stream = Stream(operation, piece, piece, tile or usual_tile)
    outputs = [MemoryStore(piece.n_cells, len(piece.samples)) for _ in range(n_outputs)]
    deque(stream.run(outputs, MemoryStore(*stream.scratch_shape), threads), maxlen=0)
    return [output.values for output in outputs]
