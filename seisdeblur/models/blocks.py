"""The residual blocks of the one-pass networks.

Features are (batch, rows, columns, cells down the trace, channels), in an even and an odd half.
Only the odd half changes sign with the input.
"""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import starmap

import torch
from torch import Tensor, nn

from seisdeblur.models.slabs import Rims, Sides, Slab, neighbours, with_rims
from seisdeblur.models.steering import Context, Gain

Halves = Sequence[Tensor]


class Twin(nn.Module):
    """A convolution down the trace for each half."""

    def __init__(self, n_in: int, n_out: int, size: int = 3, stride: int = 1) -> None:
        super().__init__()
        self.even, self.odd = (
            nn.Conv2d(n_in, n_out, (1, size), (1, stride), (0, (size - 1) // 2), bias=False)
            for _ in range(2)
        )

    def forward(self, halves: Halves) -> Halves:
        return [convolved(self.even, halves[0]), convolved(self.odd, halves[1])]


def convolved(convolution: nn.Conv2d, features: Tensor) -> Tensor:
    images = features.flatten(0, 1).permute(0, 3, 1, 2)  # channels stay last in memory
    result: Tensor = convolution(images).permute(0, 2, 3, 1).unflatten(0, features.shape[:2])
    return result


def _sum_and_difference(halves: Halves) -> Halves:
    """From even and odd to a pair that swaps when the input changes sign, and back again."""
    first, second = halves
    return [first + second, torch.sub(first, second, out=_spent(first))]


def _spent(features: Tensor) -> Tensor | None:
    """Where to put a result, over features that are not used again. Fresh memory is slower."""
    return None if features.requires_grad else features


class Block(nn.Module):
    """x + C g relu(A x), with convolutions A and C, and gains g that the profile chooses."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.own, self.update, self.gain = Twin(width, width), Twin(width, width), Gain(2 * width)

    def forward(self, slabs: Iterator[Slab], context: Context) -> Iterator[Slab]:
        gains = self.gain(context.survey) / math.sqrt(2)  # the sum and difference double the power

        def step(slab: Slab) -> Slab:
            pair = list(map(_rectified, _sum_and_difference(self.own(slab.tensors))))
            return self._updated(slab, _steered(pair, gains))

        return map(step, slabs)

    def _updated(self, slab: Slab, hidden: Halves) -> Slab:
        return Slab(list(map(Tensor.add_, self.update(hidden), slab.tensors)), slab.area)


def _steered(pair: Halves, gains: Tensor) -> Halves:
    return list(map(Tensor.mul_, _sum_and_difference(pair), gains.chunk(2, dim=-1)))


class LateralBlock(Block):
    """x + C g mean_j relu(A x + B x_j), over the neighbours j."""

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self.message = Twin(width, width)

    def forward(self, slabs: Iterator[Slab], context: Context) -> Iterator[Slab]:
        gains = self._gains(context)

        def sent(slab: Slab) -> tuple[Slab, Sequence[Tensor]]:
            return slab, self._messages(slab.tensors)

        def hidden(slab: Slab, messages: Sequence[Tensor], rims: list[Rims]) -> Halves:
            own = _sum_and_difference(self.own(slab.tensors))
            around = list(map(neighbours, messages, rims))
            return self._hidden([_received(own[i], *around[i::2]) for i in range(2)], gains)

        def step(slab: Slab, messages: Sequence[Tensor], rims: list[Rims]) -> Slab:
            return self._updated(slab, hidden(slab, messages, rims))

        return starmap(step, with_rims(map(sent, slabs), context.n_axes == 2))

    def _gains(self, context: Context) -> list[Tensor]:
        return [self.gain(context.survey) / (math.sqrt(2) * 2 * context.n_axes)]

    def _messages(self, halves: Halves) -> Sequence[Tensor]:
        return _sum_and_difference(self.message(halves))

    def _hidden(self, pair: list[list[Tensor]], gains: list[Tensor]) -> Halves:
        return _steered([reduce(Tensor.add_, axes) for axes in pair], gains[0])


class DirectedBlock(LateralBlock):
    """x + C mean_j g_j relu(A x + B x_j + D x_k), where k is the neighbour opposite j.

    Each axis has gains of its own, from how coherent the survey is along it.

    Args:
        opposite: whether D is there. With it, one layer can follow a dipping bed through a trace.
    """

    def __init__(self, width: int, opposite: bool) -> None:
        super().__init__(width)
        self.opposite = Twin(width, width) if opposite else None
        self.gain = Gain(width)

    def _gains(self, context: Context) -> list[Tensor]:
        return [self.gain(axis) / (math.sqrt(2) * 2 * context.n_axes) for axis in context.axes]

    def _messages(self, halves: Halves) -> Sequence[Tensor]:
        opposite = _sum_and_difference(self.opposite(halves)) if self.opposite else []
        return [*super()._messages(halves), *opposite]

    def _hidden(self, pair: list[list[Tensor]], gains: list[Tensor]) -> Halves:
        weighted = [reduce(Tensor.add_, map(Tensor.mul_, axes, gains)) for axes in pair]
        return _sum_and_difference(weighted)


def _received(own: Tensor, messages: Sides, opposite: Sides | None = None) -> list[Tensor]:
    """For each axis, the sum over both neighbours."""
    sums = []
    for axis, (before, after) in enumerate(messages):
        first, second = before.plus(own), after.plus(own)
        if opposite:
            first = opposite[axis][1].plus(first, out=first)
            second = opposite[axis][0].plus(second, out=second)
        sums.append(torch.add(_rectified(first), _rectified(second), out=_spent(first)))
    return sums


def _rectified(features: Tensor) -> Tensor:
    """relu, in place. On the bits of a bfloat16 it is the same, and several times faster."""
    if features.dtype == torch.bfloat16 and not features.requires_grad:
        features.view(torch.int16).relu_()
        return features
    return features.relu_()
