"""Running an operation into arrays, through the same stream as a file."""

from collections import deque
from collections.abc import Sequence

from seisdeblur.arrays import Floats
from seisdeblur.engine.operation import Operation
from seisdeblur.engine.stream import Stream, block_shapes, count_threads
from seisdeblur.io.piece import Piece
from seisdeblur.io.stores import MemoryStore


def run_in_memory(
    operation: Operation,
    names: Sequence[str],
    tile: int | None = None,
    piece: Piece | None = None,
    threads: int | None = None,
) -> list[Floats]:
    """These outputs of a piece, or of the whole volume, each as (n_cells, n_samples).

    Args:
        tile: the most traces along either side of a block.
        threads: by default, one for each core.
    """
    piece, shapes = piece or Piece.of(operation.volume), block_shapes(operation)
    if tile:
        shapes = [(min(rows, tile), min(columns, tile)) for rows, columns in shapes]
    stream = Stream(operation, piece, piece, shapes)
    stores = {name: [MemoryStore(piece.n_cells, len(piece.samples))] for name in names}
    scratch = MemoryStore(*stream.scratch_shape)
    deque(stream.run(stores, scratch, threads or count_threads(operation, None)), maxlen=0)
    return [store.values for (store,) in stores.values()]
