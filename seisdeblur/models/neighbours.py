"""The default network: convolutions down the trace, and messages between neighbouring traces.

All neighbours share their weights, so no direction is favoured, and the same weights serve lines
and cubes. In a cube only the messages grow, from two to four: the convolutions run once for each
trace, and the deep ones once for four traces.

It sees only differences and has no biases, so units and offsets cancel. Its features come in an
even and an odd half, of which only the odd one changes sign with the input. So hard and soft beds
are treated alike at half the cost of learning both: f(a x + b) = a f(x) for any a.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import starmap

import torch
from torch import Tensor, nn
from torch.nn import functional

from seisdeblur.models import filters
from seisdeblur.models.blocks import Block, DirectedBlock, LateralBlock, Twin
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.network import Network
from seisdeblur.models.profile import HOP, N_FEATURES
from seisdeblur.models.slabs import (
    Area,
    Rims,
    Slab,
    added_to_each,
    cropped,
    joined_rows,
    neighbours,
    pooled,
    split_rows,
    taken,
    with_rims,
)
from seisdeblur.models.steering import Context, DirectedContext, ErrorFloor, Gain, context_network

_STEM = 5
_LEVELS = (0, 1, 2, 1, 0)  # of the five stages
_CELL = 2  # traces across a cell of the lower levels
_CELLS = (1, _CELL, _CELL)


class NeighbourNet(Network):
    """Three levels, on samples folded into channels: pooled twice down the trace, once across.

    The architecture `coherence` is `directed`: it reads how coherent each lateral axis is.
    """

    takes_cubes = True

    def __init__(self, config: ModelConfig) -> None:
        super().__init__(config)
        fold, widths = config.fold, config.widths
        self.directed = directed = config.architecture == "coherence"
        self.context = DirectedContext() if directed else context_network()
        self.designer = filters.FilterDesigner(directed)
        self.stem = Twin((4 + directed) * fold, widths[0], _STEM)
        self.stages = nn.ModuleList(
            nn.ModuleList(_block(widths[level], level, i == 0, directed) for i in range(count))
            for level, count in zip(_LEVELS, config.blocks, strict=True)
        )
        steps = (widths[:2], widths[1:])
        self.down = nn.ModuleList(Twin(upper, lower, 2, stride=2) for upper, lower in steps)
        self.up = nn.ModuleList(Twin(lower, 2 * upper, 1) for upper, lower in steps)
        self.head = Twin(widths[0], 2 * fold)
        self.head.odd.weight.data[:fold] = 0  # start from doing no harm
        self.stem_gain, self.head_gain, self.floor = Gain(widths[0]), Gain(widths[0]), ErrorFloor()

        self._margins: dict[nn.Module, int] = {}  # traces around the core that a block must see
        across, down = 0, _STEM // 2 + 5  # in traces, and in cells of the top level
        for level, stage in zip(_LEVELS, reversed(self.stages), strict=True):
            if level:
                across = max(across, _CELL)  # pooling itself reaches to the end of a cell
            for block in reversed(list(stage.children())):
                across += _CELLS[level] * isinstance(block, LateralBlock)
                down += 2 << level
                self._margins[block] = across
        across, down = across + 1, 2 * filters.REACH + 2 + fold * down
        self.stride = (_CELL, HOP)
        self.radius = (math.ceil(across / _CELL) * _CELL, (math.ceil(down / HOP) + 1) * HOP)

    def forward(self, values: Tensor, profile: Tensor) -> tuple[Tensor, Tensor]:
        """It also takes a batch of small cubes, as (batch, rows, columns, n_samples)."""
        cube = values.ndim == 4
        (slab,) = self._run([values if cube else values[:, None]], profile, cube, None)
        window = (slice(n) for n in values.shape)
        correction, std = torch.stack([t if cube else t[:, 0] for t in slab.tensors])[:, *window]
        return correction, std

    def through_cube(self, slabs: Iterable[Tensor], profile: Tensor, core: Area) -> Iterator[Slab]:
        """The correction and its standard deviation in the core, a few rows at a time.

        Args:
            slabs: each (1, rows, columns, n_samples). Only the last may have odd rows.
        """
        return cropped(self._run(slabs, profile, True, core), core, 0, 1)

    def _run(
        self, values: Iterable[Tensor], profile: Tensor, cube: bool, core: Area | None
    ) -> Iterator[Slab]:
        """Each step is lazy, so only the slabs that a later step waits for are kept.

        The steps are maps, since a generator would hold on to the last slab that it saw.
        """
        fold = self.config.fold
        if self.directed:
            context = self.context(profile, 1 + cube)
        else:
            context = Context(self.context(profile[..., :N_FEATURES]), [], 1 + cube)
        banks = self.designer(profile, context)
        n_cells = profile.shape[1] * HOP // fold
        contexts = [context.stretched(n_cells >> level) for level in range(3)]
        stem_gain, head_gain = (g(contexts[0].survey) for g in (self.stem_gain, self.head_gain))
        floor = self.floor.std(profile, contexts[0].survey)[:, None]
        waiting: deque[Slab] = deque()

        def stem(slab: Slab, values: Sequence[Tensor], rims: list[Rims]) -> Slab:
            live = ~values[0].isnan()
            inputs, linear = _inputs(values[0], live, rims[0], banks)
            waiting.append(Slab([live, linear], slab.area))
            folded = inputs.reshape(*inputs.shape[:3], n_cells, -1)
            even, odd = self.stem([folded, folded])
            return Slab([even.abs(), odd.mul_(stem_gain)], slab.area)

        def head(slab: Slab) -> Slab:
            live, linear = taken(waiting, slab.area)
            even, odd = self.head([slab.tensors[0], slab.tensors[1] * head_gain])
            learned = odd[..., :fold].reshape(live.shape) * live
            correction = linear + filters.filtered(learned, banks.last)[..., 0]
            std = even[..., :fold].abs() + even[..., fold:].abs() + odd[..., fold:].abs()
            return Slab([correction, (std + floor).reshape(live.shape)], slab.area)

        needed = cropped(_placed(values, cube), core, self.radius[0], _CELL)
        placed = ((slab, slab.tensors) for slab in needed)
        return map(head, self._level(0, starmap(stem, with_rims(placed, cube)), contexts, core))

    def _level(
        self, level: int, slabs: Iterator[Slab], contexts: list[Context], core: Area | None
    ) -> Iterator[Slab]:
        """One level of the U: its first stage, all that lies below it, and its second stage."""
        slabs = self._stage(level, slabs, contexts, core)
        if level == 2:
            return slabs
        skipped: deque[Slab] = deque()
        cube, pools = contexts[0].n_axes == 2, level == 0

        def down(slab: Slab) -> Slab:
            skipped.append(slab)
            coarse = [pooled(half, cube) if pools else half for half in slab.tensors]
            return Slab(self.down[level](coarse), slab.area)

        def up(slab: Slab) -> Slab:
            coarse = map(_unfolded, self.up[level](slab.tensors))
            pairs = zip(coarse, taken(skipped, slab.area), strict=True)
            return Slab(
                [added_to_each(a, b, cube) if pools else a + b for a, b in pairs], slab.area
            )

        slabs = map(up, self._level(level + 1, map(down, slabs), contexts, core))
        return self._stage(4 - level, slabs, contexts, core)

    def _stage(
        self, index: int, slabs: Iterator[Slab], contexts: list[Context], core: Area | None
    ) -> Iterator[Slab]:
        level, last = _LEVELS[index], index == len(_LEVELS) - 1
        splits = level == 0 and core is not None
        slabs = split_rows(slabs) if splits else slabs
        for block in self.stages[index].children():
            slabs = cropped(slabs, core, self._margins[block], 1 if last else _CELL)
            slabs = block(slabs, contexts[level])
        return joined_rows(slabs) if splits else slabs


def _block(width: int, level: int, first: bool, directed: bool) -> Block:
    """The top level is the dearest, so it talks least to the neighbours."""
    if directed and (first or level):
        return DirectedBlock(width, opposite=level > 0)
    return LateralBlock(width) if first else Block(width)


def _placed(slabs: Iterable[Tensor], cube: bool) -> Iterator[Slab]:
    """Repeat the last row and column to fill whole cells, and end the traces in nulls."""
    first = 0
    for values in slabs:
        for axis in (1, 2) if cube else (2,):
            if values.shape[axis] % _CELL:
                values = torch.cat([values, values.narrow(axis, -1, 1)], dim=axis)
        values = functional.pad(values, (0, -values.shape[3] % HOP), value=torch.nan)
        yield Slab([values], (range(first, first + values.shape[1]), range(values.shape[2])))
        first += values.shape[1]


def _inputs(
    values: Tensor, live: Tensor, rims: Rims, banks: filters.Banks
) -> tuple[Tensor, Tensor]:
    """The features of each sample on a last axis, 0 beside a null; and the linear correction."""
    down = filters.steps_down(values)
    across = [
        (before.joined() - values).nan_to_num_() + (after.joined() - values).nan_to_num_()
        for before, after in neighbours(values, rims)
    ]
    whitened, band, linear = filters.filtered(down, banks.down).unbind(-1)
    features = [down, reduce(torch.add, across) / len(across), whitened * live, band * live]
    linear = linear.float()
    if banks.across:
        lateral = reduce(torch.add, map(filters.filtered, across, banks.across))
        features.append(lateral[..., 0] * live)
        linear = linear + lateral[..., 1]
    return torch.stack(features, dim=-1), linear


def _unfolded(features: Tensor) -> Tensor:
    """Half as many channels, on twice as many cells down the trace."""
    return features.reshape(*features.shape[:3], -1, features.shape[-1] // 2)
