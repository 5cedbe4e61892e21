"""Muon: momentum, orthogonalised for each convolution (Jordan et al., 2024).

torch's own Muon takes only matrices and always rounds to bfloat16, which would make float32 runs
depend on the number of ranks.
"""

from collections import defaultdict
from typing import Any

import torch
from torch import Tensor, nn
from torch.optim import Optimizer

from seisdeblur.training.ranks import Ranks

_MOMENTUM = 0.95


class Muon(Optimizer):
    """Each rank orthogonalises a share of the weights, and those of one shape in one batch.

    All updates lie in one buffer. A rank fills in its own and leaves the rest 0, so one sum over
    the ranks gives every rank every update, exactly.
    """

    def __init__(
        self, weights: list[nn.Parameter], weight_decay: float, dtype: torch.dtype, ranks: Ranks
    ) -> None:
        super().__init__(weights, {"lr": 0.0})
        self._weight_decay, self._dtype, self._ranks = weight_decay, dtype, ranks
        self._buffer = weights[0].new_zeros(sum(weight.numel() for weight in weights))
        self._updates: dict[Tensor, Tensor] = {}  # for each weight, its part of the buffer
        self._own_weights: list[Tensor] = []
        self._own_stacks: list[Tensor] = []
        groups = _dealt(weights, ranks.size)
        parts = torch.split(
            self._buffer, [len(group) * group[0].numel() for group in groups.values()]
        )
        for ((rank, shape), group), part in zip(groups.items(), parts, strict=True):
            stack = part.view(len(group), *shape)
            for weight, matrix in zip(group, stack, strict=True):
                channels_last = weight.movedim(1, -1).shape  # as the weights lie in memory
                self._updates[weight] = matrix.view(channels_last).movedim(-1, 1)
            if rank == ranks.rank:
                self._own_weights += group
                self._own_stacks.append(stack)

    @torch.no_grad()
    def step(self, closure: Any = None) -> None:  # type: ignore[override]
        (group,) = self.param_groups
        weights, own = group["params"], self._own_weights
        for weight in weights:
            if not self.state[weight]:
                self.state[weight]["momentum"] = torch.zeros_like(weight)
        torch._foreach_lerp_(self._momenta(weights), _gradients(weights), 1 - _MOMENTUM)

        self._buffer.zero_()
        if own:
            updates = [self._updates[weight] for weight in own]
            torch._foreach_copy_(updates, _gradients(own))
            torch._foreach_lerp_(updates, self._momenta(own), _MOMENTUM)
        for stack in self._own_stacks:
            stack.copy_(_orthogonalised(stack.to(self._dtype)))
            # This factor gives the update the size of AdamW's, so that one rate serves both.
            stack.mul_(0.2 * max(stack.shape[1:]) ** 0.5)
        self._ranks.sum_in_place(self._buffer)

        torch._foreach_mul_(weights, 1 - group["lr"] * self._weight_decay)
        torch._foreach_sub_(weights, [self._updates[w] for w in weights], alpha=group["lr"])

    def _momenta(self, weights: list[Tensor]) -> list[Tensor]:
        return [self.state[weight]["momentum"] for weight in weights]


def _gradients(weights: list[Tensor]) -> list[Any]:
    return [weight.grad for weight in weights]


def _dealt(
    weights: list[nn.Parameter], n_ranks: int
) -> dict[tuple[int, tuple[int, int]], list[Tensor]]:
    """The weights by (rank, shape as a matrix). The dearest go first, to the least busy rank."""

    def shape(weight: Tensor) -> tuple[int, int]:
        return len(weight), weight.numel() // len(weight)

    def cost(weight: Tensor) -> int:
        return weight.numel() * min(shape(weight))

    groups: dict[tuple[int, tuple[int, int]], list[Tensor]] = defaultdict(list)
    loads = [0] * n_ranks
    for weight in sorted(weights, key=cost, reverse=True):
        rank = loads.index(min(loads))
        loads[rank] += cost(weight)
        groups[rank, shape(weight)].append(weight)
    return groups


def _orthogonalised(stack: Tensor) -> Tensor:
    """Drive the singular values of (count, rows, columns) towards 1 by five Newton-Schulz steps."""
    if stack.shape[1] > stack.shape[2]:
        return _orthogonalised(stack.mT).mT
    stack = stack / (stack.square().sum((1, 2), keepdim=True).sqrt() + 1e-12)
    for _ in range(5):
        gram = torch.bmm(stack, stack.mT)
        polynomial = torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
        stack = torch.baddbmm(stack, polynomial, stack, beta=3.4445)
    return stack
