"""The default network: convolutions down the trace, and messages between neighbouring traces.

Every neighbour is treated alike, so no direction is favoured, and weights that were trained on
lines go through a cube in one pass. Only the messages grow from two to four: the convolutions,
which are most of the work, run once for each trace, and the deep ones once for four traces.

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
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.network import Network
from seisdeblur.models.profile import HOP
from seisdeblur.models.slabs import Rims, added_to_each, neighbours, pooled, with_rims
from seisdeblur.models.steering import CONTEXT, ErrorFloor, Gain, context_network, stretched

Halves = list[Tensor]
"""Even and odd features, each (rows, channels, columns, folded samples), channels last."""

_N_INPUTS = 4
_STEM = 5


def _convolution(n_in: int, n_out: int, size: int, stride: int = 1) -> nn.Conv2d:
    return nn.Conv2d(n_in, n_out, (1, size), (1, stride), (0, (size - 1) // 2), bias=False)


class _Twin(nn.Module):
    """A convolution down the trace for each half."""

    def __init__(self, n_in: int, n_out: int, size: int = 3, stride: int = 1) -> None:
        super().__init__()
        self.even, self.odd = (_convolution(n_in, n_out, size, stride) for _ in range(2))

    def forward(self, halves: Halves) -> Halves:
        return [self.even(halves[0]), self.odd(halves[1])]


def _sum_and_difference(halves: Halves) -> Halves:
    """From even and odd to a pair that swaps when the input changes sign, and back again."""
    return [halves[0] + halves[1], halves[0] - halves[1]]


class _Block(nn.Module):
    """x + C mean_j relu(A x + B x_j) over the neighbours j, or x + C relu(A x) without them."""

    def __init__(self, width: int, lateral: bool) -> None:
        super().__init__()
        self.own, self.update = _Twin(width, width), _Twin(width, width)
        self.message = _Twin(width, width) if lateral else None
        self.gain = Gain(2 * width)

    def forward(self, slabs: Iterator[Halves], context: Tensor, cube: bool) -> Iterator[Halves]:
        gains = self.gain(context) / math.sqrt(2)  # the sum and difference double the power

        def sent(x: Halves) -> tuple[Halves, Halves]:
            assert self.message
            return x, _sum_and_difference(self.message(x))

        def alone(x: Halves) -> Halves:
            return self._updated(x, [a.relu_() for a in self._own(x)], gains)

        def together(x: Halves, messages: Sequence[Tensor], rims: list[Rims]) -> Halves:
            hidden = list(map(_received, self._own(x), messages, rims))
            return self._updated(x, hidden, gains / (4 if cube else 2))

        if self.message is None:
            return map(alone, slabs)
        return starmap(together, with_rims(map(sent, slabs), cube))

    def _own(self, halves: Halves) -> Halves:
        return _sum_and_difference(self.own(halves))

    def _updated(self, halves: Halves, hidden: Halves, gains: Tensor) -> Halves:
        steered = list(map(Tensor.mul_, _sum_and_difference(hidden), gains.chunk(2, dim=1)))
        return list(map(Tensor.add_, self.update(steered), halves))


def _received(own: Tensor, messages: Tensor, rims: Rims) -> Tensor:
    return reduce(torch.add, ((own + message).relu_() for message in neighbours(messages, rims)))


class NeighbourNet(Network):
    """Three levels, on samples folded into channels: pooled twice down the trace, once across.

    The first block of each stage talks to the neighbours.
    """

    def __init__(self, config: ModelConfig) -> None:
        super().__init__(config)
        fold, (top, middle, bottom) = config.fold, config.widths
        self.context, self.designer = context_network(), filters.FilterDesigner(CONTEXT)
        self.stem = _Twin(_N_INPUTS * fold, top, _STEM)
        self.stages = nn.ModuleList(
            nn.ModuleList(_Block(width, lateral=index == 0) for index in range(count))
            for width, count in zip((top, middle, bottom, middle, top), config.blocks, strict=True)
        )
        steps = ((top, middle), (middle, bottom))
        self.down = nn.ModuleList(_Twin(upper, lower, 2, stride=2) for upper, lower in steps)
        self.up = nn.ModuleList(_Twin(lower, 2 * upper, 1) for upper, lower in steps)
        self.head = _Twin(top, 2 * fold)
        self.head.odd.weight.data[:fold] = 0  # start from doing no harm
        self.stem_gain, self.head_gain, self.floor = Gain(top), Gain(top), ErrorFloor()

        scales = (1, 2, 4, 2, 1)  # folded samples in a cell of each stage
        across = 2 + sum(min(s, 2) for s, count in zip(scales, config.blocks, strict=True) if count)
        cells = _STEM // 2 + 4 + sum(2 * s * n for s, n in zip(scales, config.blocks, strict=True))
        down = 2 * filters.REACH + 2 + fold * (cells + 1)
        self.stride = (2, HOP)
        self.radius = (math.ceil(across / 2) * 2, (math.ceil(down / HOP) + 1) * HOP)

    def forward(self, values: Tensor, profile: Tensor) -> tuple[Tensor, Tensor]:
        (outputs,) = self._run([values], profile, cube=False)
        return outputs

    def through_cube(
        self, slabs: Iterable[Tensor], profile: Tensor
    ) -> Iterator[tuple[Tensor, Tensor]]:
        """As `forward`, for the slabs of a cube in turn. Only the last may have odd rows."""
        return self._run(slabs, profile, cube=True)

    def _run(
        self, slabs: Iterable[Tensor], profile: Tensor, cube: bool
    ) -> Iterator[tuple[Tensor, Tensor]]:
        """Each step is lazy, so only the slabs that a later step waits for are kept.

        The steps are maps, since a generator would hold on to the last slab that it saw.
        """
        fold = self.config.fold
        context = self.context(profile[..., :-1])
        first_bank, last_bank = self.designer(profile, context)
        n_cells = profile.shape[1] * HOP // fold
        contexts = [stretched(context, n_cells >> level) for level in range(3)]
        waiting: deque[tuple[torch.Size, Tensor, Tensor]] = deque()

        def stem(shape: torch.Size, values: Sequence[Tensor], rims: list[Rims]) -> Halves:
            inputs, linear = _inputs(values[0], rims[0], first_bank)
            waiting.append((shape, ~values[0][:, 0].isnan(), linear.contiguous()))
            folded = inputs.reshape(*inputs.shape[:2], n_cells, -1).permute(0, 3, 1, 2)
            even, odd = self.stem([folded, folded])
            return [even.abs(), odd.mul_(self.stem_gain(contexts[0]))]

        def head(halves: Halves) -> tuple[Tensor, Tensor]:
            (n_rows, n_columns, n_samples), live, linear = waiting.popleft()
            heads = self.head([halves[0], halves[1] * self.head_gain(contexts[0])])
            even, odd = (half.permute(0, 2, 3, 1) for half in heads)
            learned = odd[..., :fold].reshape(live.shape) * live
            correction = linear.float() + filters.filtered(learned, last_bank)[..., 0]
            std = even[..., :fold].abs() + even[..., fold:].abs() + odd[..., fold:].abs()
            std = (std + self.floor.std(profile, contexts[0])).reshape(live.shape)
            return correction[:n_rows, :n_columns, :n_samples], std[:n_rows, :n_columns, :n_samples]

        padded = ((slab.shape, [_whole_cells(slab, cube)[:, None]]) for slab in slabs)
        return map(head, self._level(0, starmap(stem, with_rims(padded, cube)), contexts, cube))

    def _level(
        self, level: int, slabs: Iterator[Halves], contexts: list[Tensor], cube: bool
    ) -> Iterator[Halves]:
        """One level of the U: its first stage, all that lies below it, and its second stage."""
        for block in self.stages[level].children():
            slabs = block(slabs, contexts[level], cube)
        if level == 2:
            return slabs
        skipped: deque[Halves] = deque()

        def down(halves: Halves) -> Halves:
            skipped.append(halves)
            coarse = [pooled(half, cube) for half in halves] if level == 0 else halves
            return list(self.down[level](coarse))

        def up(halves: Halves) -> Halves:
            pairs = zip(map(_unfolded, self.up[level](halves)), skipped.popleft(), strict=True)
            return [added_to_each(a, b, cube) if level == 0 else a + b for a, b in pairs]

        slabs = map(up, self._level(level + 1, map(down, slabs), contexts, cube))
        for block in self.stages[4 - level].children():
            slabs = block(slabs, contexts[level], cube)
        return slabs


def _whole_cells(values: Tensor, cube: bool) -> Tensor:
    """Repeat an odd last row or column, and end the traces in nulls at a multiple of HOP."""
    if cube and len(values) % 2:
        values = torch.cat([values, values[-1:]])
    if values.shape[1] % 2:
        values = torch.cat([values, values[:, -1:]], dim=1)
    return functional.pad(values, (0, -values.shape[2] % HOP), value=torch.nan)


def _inputs(values: Tensor, rims: Rims, bank: Tensor) -> tuple[Tensor, Tensor]:
    """(rows, columns, samples, _N_INPUTS), 0 beside a null; and the linear correction."""
    beside = [(other - values).nan_to_num_() for other in neighbours(values, rims)]
    across = reduce(torch.add, beside)[:, 0] * (2 / len(beside))
    down = functional.pad(values[:, 0].diff(), (0, 1)).nan_to_num_()
    whitened, band, linear = filters.filtered(down, bank).unbind(-1)
    live = ~values[:, 0].isnan()
    return torch.stack([down, across, whitened * live, band * live], dim=-1), linear


def _unfolded(features: Tensor) -> Tensor:
    """Half as many channels, on twice as many cells down the trace."""
    n_rows, n_channels, n_columns, _ = features.shape
    cells = features.permute(0, 2, 3, 1).reshape(n_rows, n_columns, -1, n_channels // 2)
    return cells.permute(0, 3, 1, 2)
