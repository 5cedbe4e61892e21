"""The share of realisations that lie below a cut-off, counted as they stream by."""

from collections.abc import Iterator

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.engine.operation import Arrays, Block, Operation
from seisdeblur.engine.wrapping import OnDemand, Wrapper
from seisdeblur.io import nulls
from seisdeblur.io.piece import Piece


class WithProbability(Wrapper):
    """Adds the output `probability`. As in a standard deviation, a null stays or becomes 0."""

    def __init__(self, operation: Operation, names: list[str], cutoff: float) -> None:
        super().__init__(operation, "probability")
        self._names, self._cutoff = names, cutoff

    def compute(self, block: Block) -> Iterator[tuple[Piece, Arrays]]:
        for chunk, outputs in self.inner.compute(block):
            yield chunk, self._counting(chunk, outputs)

    def _counting(self, chunk: Piece, outputs: Arrays) -> Arrays:
        """Read after the realisations, the probability makes none of them again."""
        below, uncounted = np.zeros(chunk.shape, np.float32), set(self._names)

        def counted(name: str) -> Floats:
            values = outputs[name]
            if name in uncounted:
                uncounted.remove(name)
                np.add(below, values < self._cutoff, out=below)
            return values

        def probability(_: str) -> Floats:
            for name in list(uncounted):
                counted(name)
            kept = nulls.flags_only(outputs["input"], self.volume.null)
            return np.where(outputs["null"], kept, below / len(self._names))

        return OnDemand(OnDemand(outputs, self._names, counted), ["probability"], probability)
