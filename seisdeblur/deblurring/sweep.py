"""One pass of the stages through a volume, with their sections running in one direction."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.deblurring.survey import Survey
from seisdeblur.engine.operation import (
    MEGABYTES_PER_THREAD,
    Arrays,
    Block,
    Footprint,
    Operation,
    Pair,
)
from seisdeblur.engine.plan import chunks, oriented
from seisdeblur.io.piece import Piece
from seisdeblur.models.profile import HOP
from seisdeblur.models.slabs import Area, sliced

_SECTION_SAMPLES = 600_000  # a network's layers take some 300 bytes for each
_LONGEST_SECTION = 1024
_CPU_STRIP_SAMPLES, _MOST_CPU_SECTIONS = 2**20, 16
_FEWEST_SECTIONS = 4  # a strip across the file's order is read in runs of this many traces
_GPU_STRIP_SAMPLES = 2**23  # enough to fill a GPU; its copies on the host fit a thread's memory
_BLOCK_VALUES = 30_000_000  # 120 MB, for all copies of a block with its halo
_ROW_SAMPLES = 62_000  # in one row of a block. The layers of `general` take some 4 kB for each
_MOST_ROWS = 280  # a taller block saves little halo, and leaves threads idle at the end of a run


class Stage(Protocol):
    """Estimates the correction. A later stage wraps the one before, and adds to its halo.

    Attributes:
        halo, stride: across and along the sections, as in a `Footprint`.
        reach: samples above and below an output that can affect it.
        copies: the most arrays of a block's size that it holds, its input and estimates included.
    """

    @property
    def halo(self) -> Pair: ...
    @property
    def stride(self) -> Pair: ...
    @property
    def reach(self) -> int: ...
    @property
    def copies(self) -> int: ...

    def __call__(
        self, traces: Integers, values: Floats, first: int, core: Area
    ) -> Iterator[Floats]:
        """The correction and its standard deviation in the core, stacked, in runs of sections.

        Args:
            traces: (n_sections, n_traces), their numbers in the volume.
            values: (n_sections, n_traces, n_samples) in the model's scaling, NaN where null.
            first: the sample at which they start, which is that of a row of the profile. A stage
                whose reach is the length of the traces gets them whole.
            core: the sections and traces of `values` that are not halo.
        """


class Sweep(Operation):
    """The stage's estimate, in the model's scaling. Sections run along `axis` of the grid."""

    outputs = ("correction", "std")

    def __init__(
        self, survey: Survey, stage: Stage, axis: int, on_gpu: bool, weight: float = 1.0
    ) -> None:
        """`weight` is the memory that the network takes, over that of `general` in float32."""
        self.volume, self._survey, self._stage = survey.impedance.volume, survey, stage
        self._turned = axis == 0
        n_samples = self.volume.axis.n_samples
        if stage.halo[0]:
            block, megabytes = _block(stage, n_samples, int(_ROW_SAMPLES / weight))
        else:
            block, megabytes = _strip(stage.halo[1], n_samples, on_gpu)
        block, halo, stride = (oriented(p, self._turned) for p in (block, stage.halo, stage.stride))
        self.footprint = Footprint(block, halo, stride, megabytes)

    def estimates(self, block: Block) -> Iterator[tuple[Piece, Floats]]:
        """Chunks of the core, each with its (2, *chunk.shape), as soon as the stage has them."""
        survey, traces = self._survey, block.padded.grid(self.volume.grid).traces
        sections = traces.T if self._turned else traces
        samples, seen = block.core.samples, self._seen_from(block.core.samples)
        values = np.empty((*sections.shape, seen.stop - seen.start), np.float32)
        on_grid = values.swapaxes(0, 1) if self._turned else values
        for chunk in chunks(block.padded, self.volume):
            place = block.place(chunk)
            read, null = survey.impedance.read(traces[place])
            on_grid[place] = survey.scaling.encode(read[..., seen], null[..., seen])
        rows, columns = (range(side.start, side.stop) for side in block.place(block.core))
        core = (columns, rows) if self._turned else (rows, columns)
        window = slice(samples.start - seen.start, samples.stop - seen.start)
        along = "columns" if self._turned else "rows"
        left = getattr(block.core, along)
        for estimate in self._stage(sections, values, seen.start, core):
            count = estimate.shape[1]
            run, left = replace(block.core, **{along: left[:count]}), left[count:]
            on_grid = estimate.swapaxes(1, 2) if self._turned else estimate
            for chunk in chunks(run, self.volume):
                part = sliced((chunk.rows, chunk.columns), (run.rows, run.columns))
                yield chunk, on_grid[:, *part, window]

    def _seen_from(self, samples: range) -> slice:
        """Those samples and all that can affect them, in whole rows of the profile."""
        reach, row = self._stage.reach, HOP * self._survey.factor
        first, end = (samples.start - reach) // row * row, -(-(samples.stop + reach) // row) * row
        return slice(max(first, 0), min(end, self.volume.axis.n_samples))

    def compute(self, block: Block) -> Iterator[tuple[Piece, Arrays]]:
        for chunk, (correction, std) in self.estimates(block):
            yield chunk, {"correction": correction, "std": std}


def _strip(halo: int, n_samples: int, on_gpu: bool) -> tuple[Pair, int]:
    """A few long sections, for a stage that sees one at a time; and the megabytes they need."""
    length = min(max(_SECTION_SAMPLES // n_samples, 8 * halo, 16), _LONGEST_SECTION)
    if on_gpu:
        count = _GPU_STRIP_SAMPLES // (length * n_samples)
    else:
        count = min(_CPU_STRIP_SAMPLES // (length * n_samples), _MOST_CPU_SECTIONS)
    megabytes = MEGABYTES_PER_THREAD * max(1, (length + 2 * halo) * n_samples // 2**20)
    return (max(count, _FEWEST_SECTIONS), length), megabytes


def _block(stage: Stage, n_samples: int, row_samples: int) -> tuple[Pair, int]:
    """The largest core that fits a thread, for a stage that sees a cube; and its megabytes.

    With very long traces, the core is kept as wide as its halo, and takes more memory.
    """
    rows_of_halo, columns_of_halo = (2 * traces for traces in stage.halo)
    n_traces = _BLOCK_VALUES // (stage.copies * n_samples)
    width = max(min(row_samples // n_samples, math.isqrt(n_traces)), 2 * columns_of_halo)
    height = max(min(n_traces // width, _MOST_ROWS), 2 * rows_of_halo)
    excess = max(width * n_samples / row_samples, height * width / max(n_traces, 1), 1)
    core = (height - rows_of_halo, width - columns_of_halo)
    return core, math.ceil(MEGABYTES_PER_THREAD * excess)
