"""Traces and their neighbours, in tensors of (rows, channels, columns, samples).

In a batch of lines the rows are unrelated, and a trace has two neighbours. In a cube the rows are
inlines, and it has four. A cube comes a slab of a few rows at a time, so that it needs little
memory. At an edge, a trace stands in for the neighbour that it lacks.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeVar

import torch
from torch import Tensor

T = TypeVar("T")
Rims = tuple[Tensor, Tensor] | None
"""The row above a slab of a cube and the row below it. Lines have none."""


def with_rims(
    slabs: Iterator[tuple[T, Sequence[Tensor]]], cube: bool
) -> Iterator[tuple[T, Sequence[Tensor], list[Rims]]]:
    """Add to each (anything, tensors) the rims of those tensors. It looks one slab ahead."""
    if not cube:
        for payload, tensors in slabs:
            yield payload, tensors, [None] * len(tensors)
        return
    # A generator keeps alive whatever it has named. So slabs are held only in this queue.
    waiting = deque([next(slabs)])
    above = _row(waiting[0][1], 0)
    while waiting:
        waiting.extend(islice(slabs, 1))
        below = _row(waiting[1][1], 0) if len(waiting) > 1 else _row(waiting[0][1], -1)
        rims: list[Rims] = list(zip(above, below, strict=True))
        above = [row.clone() for row in _row(waiting[0][1], -1)]
        yield *waiting.popleft(), rims
        del below, rims


def _row(tensors: Sequence[Tensor], index: int) -> list[Tensor]:
    return [tensor.narrow(0, index, 1) for tensor in tensors]


def neighbours(slab: Tensor, rims: Rims) -> list[Tensor]:
    """Two or four tensors like the slab, each of which holds one neighbour of every trace."""
    wider = torch.cat([slab[:, :, :1], slab, slab[:, :, -1:]], dim=2)
    if rims is None:
        return [wider[:, :, :-2], wider[:, :, 2:]]
    taller = torch.cat([rims[0], slab, rims[1]])
    return [wider[:, :, :-2], wider[:, :, 2:], taller[:-2], taller[2:]]


def pooled(slab: Tensor, cube: bool) -> Tensor:
    """The means of two traces of a line, or of two by two of a cube."""
    if cube:
        slab = slab[::2].lerp(slab[1::2], 0.5)
    return torch.nn.functional.avg_pool2d(slab, (2, 1))


def added_to_each(coarse: Tensor, fine: Tensor, cube: bool) -> Tensor:
    """Add each pooled trace to the traces that it was pooled from."""
    n_rows, n_channels, n_columns, n_samples = coarse.shape
    groups = fine.permute(0, 2, 3, 1).reshape(n_rows, 1 + cube, n_columns, 2, n_samples, n_channels)
    total = groups + coarse.permute(0, 2, 3, 1)[:, None, :, None]
    return total.reshape(len(fine), -1, n_samples, n_channels).permute(0, 3, 1, 2)
