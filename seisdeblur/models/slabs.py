"""A few rows of a cube at a time, so that a network needs little memory, and their neighbours.

Tensors are (batch, rows, columns, ...). A line is a cube of one row, whose traces have neighbours
on one axis only. At an edge, a trace stands in for the neighbour that it lacks.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain, islice, repeat
from typing import NamedTuple

import torch
from torch import Tensor

Area = tuple[range, range]
"""Rows and columns, in traces from the corner of the network's input."""
Rims = tuple[Tensor, Tensor] | None
"""The row above a slab of a cube and the row below it. Lines have none."""


class Side(NamedTuple):
    """Every trace's neighbour on one side. It is left in parts, since a copy would be dear."""

    axis: int
    parts: tuple[Tensor, Tensor]

    def joined(self) -> Tensor:
        return torch.cat(self.parts, self.axis)

    def plus(self, own: Tensor, out: Tensor | None = None) -> Tensor:
        """The sum with each trace's own. Without gradients, it is put in `out` if that is given."""
        if own.requires_grad:
            return own + self.joined()
        total = torch.empty_like(own) if out is None else out
        sizes = [part.shape[self.axis] for part in self.parts]
        places = (torch.split(each, sizes, self.axis) for each in (own, total))
        for part, own_part, place in zip(self.parts, *places, strict=True):
            torch.add(own_part, part, out=place)
        return total


Sides = list[tuple[Side, Side]]
"""For each lateral axis, the side before and the side after."""


class Slab(NamedTuple):
    """Tensors that cover the same area, each in cells of one or more traces."""

    tensors: Sequence[Tensor]
    area: Area

    def within(self, area: Area) -> "Slab":
        """What it shares with that area, whose edges must lie between cells."""
        common = shared(self.area, area)
        tensors = self.tensors
        for axis, own, part in zip((1, 2), self.area, common, strict=True):
            if part and len(part) < len(own):
                cell = len(own) // tensors[0].shape[axis]
                start = (part.start - own.start) // cell
                tensors = [tensor.narrow(axis, start, len(part) // cell) for tensor in tensors]
        return Slab(tensors, common)


def shared(first: Area, second: Area) -> Area:
    rows, columns = (
        range(max(a.start, b.start), min(a.stop, b.stop))
        for a, b in zip(first, second, strict=True)
    )
    return rows, columns


def sliced(area: Area, within: Area = (range(0), range(0))) -> tuple[slice, ...]:
    """Where an area lies in an array that covers another."""
    return tuple(
        slice(a.start - b.start, a.stop - b.start) for a, b in zip(area, within, strict=True)
    )


def widened(area: Area, margin: int, cell: int = 1) -> Area:
    """With a margin on all sides, and out to whole cells."""
    rows, columns = (
        range((side.start - margin) // cell * cell, -(-(side.stop + margin) // cell) * cell)
        for side in area
    )
    return rows, columns


def cropped(slabs: Iterator[Slab], core: Area | None, margin: int, cell: int) -> Iterator[Slab]:
    """Drop all but the core and a margin around it, in whole cells."""
    if core is None:
        return slabs
    parts = map(Slab.within, slabs, repeat(widened(core, margin, cell)))
    return filter(lambda slab: slab.area[0], parts)


def split_rows(slabs: Iterator[Slab]) -> Iterator[Slab]:
    """Halve the slabs of two rows, as a wide cube has them. A layer then holds half as much."""

    def halves(slab: Slab) -> list[Slab]:
        rows, columns = slab.area
        if len(rows) != 2:
            return [slab]
        return [slab.within((half, columns)) for half in (rows[:1], rows[1:])]

    return chain.from_iterable(map(halves, slabs))


def joined_rows(slabs: Iterator[Slab]) -> Iterator[Slab]:
    """Undo `split_rows`."""

    def whole(slab: Slab) -> Slab:
        rows, columns = slab.area
        below = next(slabs, None) if rows.stop % 2 else None
        if below is None:
            return slab
        tensors = [torch.cat(pair, 1) for pair in zip(slab.tensors, below.tensors, strict=True)]
        return Slab(tensors, (range(rows.start, below.area[0].stop), columns))

    return map(whole, slabs)


def taken(held: deque[Slab], area: Area) -> Sequence[Tensor]:
    """The tensors that an earlier layer left for this area. Those above it are not needed."""
    while held[0].area[0].stop <= area[0].start:
        held.popleft()
    return held.popleft().within(area).tensors


def with_rims(
    slabs: Iterator[tuple[Slab, Sequence[Tensor]]], cube: bool
) -> Iterator[tuple[Slab, Sequence[Tensor], list[Rims]]]:
    """Add to each (slab, tensors) the rims of those tensors. It looks one slab ahead."""
    if not cube:
        for slab, tensors in slabs:
            yield slab, tensors, [None] * len(tensors)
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
    return [tensor.narrow(1, index, 1) for tensor in tensors]


def neighbours(tensor: Tensor, rims: Rims) -> Sides:
    ends = [(1, *rims)] if rims else []
    ends.append((2, tensor[:, :, :1], tensor[:, :, -1:]))
    sides = []
    for axis, first, last in ends:
        head, tail = (tensor.narrow(axis, start, tensor.shape[axis] - 1) for start in (0, 1))
        sides.append((Side(axis, (first, head)), Side(axis, (tail, last))))
    return sides


def pooled(tensor: Tensor, cube: bool) -> Tensor:
    """The means of two traces of a line, or of two by two of a cube."""
    if cube:
        tensor = tensor[:, ::2].lerp(tensor[:, 1::2], 0.5)
    return tensor[:, :, ::2].lerp(tensor[:, :, 1::2], 0.5)


def added_to_each(coarse: Tensor, fine: Tensor, cube: bool) -> Tensor:
    """Add each pooled trace to the traces that it was pooled from."""
    groups = torch.unflatten(torch.unflatten(fine, 2, (-1, 2)), 1, (-1, 1 + cube))
    return (groups + coarse[:, :, None, :, None]).reshape(fine.shape)
