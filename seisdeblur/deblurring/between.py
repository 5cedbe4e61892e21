"""An operation that acts only between horizons."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.engine.operation import Arrays, Block, Operation
from seisdeblur.engine.plan import chunks
from seisdeblur.engine.wrapping import OnDemand, Wrapper
from seisdeblur.io import nulls
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Piece
from seisdeblur.readers.horizons.interval import Interval

_MEASURES = "std", "confidence"  # of a result, and not in themselves impedance


class Between(Wrapper):
    """Each named output is input + w (output - input), for the interval's weights w.

    The wrapped operation is asked only for the samples that a block's interval spans. Outside, the
    outputs are copies of the input, `std` is 0 for "not estimated", and `null` is true, so that
    nothing there is measured. `outside` marks the live samples there.
    """

    def __init__(
        self, whole: Operation, source: Masked, interval: Interval, names: list[str], taper: bool
    ) -> None:
        """`std`, if the operation has it, is that of the first of `names`."""
        super().__init__(whole)
        self._source, self._interval, self._taper = source, interval, taper
        self._names = [*names, *(name for name in _MEASURES if name in whole.outputs)]
        self.outputs = (*self._names, "input", "null", "outside")

    def compute(self, block: Block) -> Iterator[tuple[Piece, Arrays]]:
        samples = block.core.samples
        span = self._interval.span(block.core.traces(self.volume), samples)
        if not span:
            for chunk in chunks(block.core, self.volume):
                yield chunk, self._blended(block, chunk, {}, slice(0, 0))
            return
        within = slice(span.start - samples.start, span.stop - samples.start)

        def drafted(part: Piece) -> Arrays:
            return {name: values[..., within] for name, values in block.drafted(part).items()}

        for part, changed in self.inner.compute(replace(block.at_samples(span), drafted=drafted)):
            chunk = replace(part, samples=samples)
            yield chunk, self._blended(block, chunk, changed, within)

    def _blended(self, block: Block, chunk: Piece, changed: Arrays, within: slice) -> Arrays:
        """`changed` holds the outputs of the samples `within` the chunk, if there are any."""
        whole, gaps = block.read(self._source, chunk)
        values, null = whole[..., chunk.window], gaps[..., chunk.window]
        traces = chunk.traces(self.volume)
        weights = self._interval.weights(traces, chunk.samples[within])
        inside = np.zeros_like(null)
        inside[..., within] = live = (weights > 0) & ~null[..., within]
        tapered = live & (weights < 1) & self._taper
        before = values[..., within][tapered]

        def left_out(output: Floats) -> Floats:
            return (1 - weights[tapered]) * (output[tapered] - before)

        def make(name: str) -> Floats:
            is_measure = name in _MEASURES
            output = nulls.flags_only(values, self.volume.null) if is_measure else values.copy()
            if live.any():
                own, part = changed[name], output[..., within]
                np.copyto(part, own, where=live)
                if name == "std":  # what is left out of the correction is error too
                    part[tapered] = np.hypot(own[tapered], left_out(changed[self._names[0]]))
                elif not is_measure:
                    part[tapered] -= left_out(own)
            return output

        ready: Arrays = {"input": values, "null": ~inside, "outside": ~inside & ~null}
        return OnDemand(ready, self._names, make)
