"""Optimisers and their schedules."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.optim import Optimizer

from seisdeblur.training.config import TrainingConfig

_WEIGHT_DECAY = 0.03
_WARM_UP_STEPS = 100
_COOLING_SHARE = 0.6


class Muon(Optimizer):
    """Momentum, orthogonalised for each convolution (Jordan et al., 2024).

    torch's own Muon takes only matrices and always rounds to bfloat16, which would make float32
    runs depend on the number of ranks.
    """

    def __init__(self, weights: list[nn.Parameter], dtype: torch.dtype) -> None:
        super().__init__(weights, {"lr": 0.0})
        self._dtype = dtype

    @torch.no_grad()
    def step(self, closure: Any = None) -> None:  # type: ignore[override]
        (group,) = self.param_groups
        for weight in group["params"]:
            momentum = self.state[weight].setdefault("momentum", torch.zeros_like(weight))
            update = weight.grad.lerp(momentum.lerp_(weight.grad, 0.05), 0.95).permute(0, 2, 3, 1)
            matrix = _orthogonalised(update.flatten(1).to(self._dtype))
            # This factor gives the update the size of AdamW's, so that one rate serves both.
            rate = group["lr"] * 0.2 * max(matrix.shape) ** 0.5
            weight.mul_(1 - group["lr"] * _WEIGHT_DECAY)
            weight.sub_(matrix.reshape(update.shape).permute(0, 3, 1, 2), alpha=rate)


def _orthogonalised(matrix: Tensor) -> Tensor:
    """Drive every singular value towards 1 by five Newton-Schulz steps."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    matrix = matrix / (matrix.square().sum().sqrt() + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = torch.addmm(
            matrix, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), matrix, beta=3.4445
        )
    return matrix


def build_optimisers(
    network: nn.Module, config: TrainingConfig, dtype: torch.dtype
) -> list[Optimizer]:
    if config.optimiser == "sgd":
        return [torch.optim.SGD(network.parameters(), config.learning_rate, momentum=0.9)]
    hidden: list[nn.Parameter] = []
    others: list[nn.Parameter] = []
    for name, weight in network.named_parameters():
        (hidden if weight.ndim == 4 and not name.startswith("head") else others).append(weight)
    muon = Muon(hidden, torch.float32 if dtype == torch.float16 else dtype)
    return [
        muon,
        torch.optim.AdamW(others, betas=(0.9, 0.99), weight_decay=_WEIGHT_DECAY, fused=True),
    ]


def learning_rate(config: TrainingConfig, step: int) -> float:
    """SGD decays exponentially, to a tenth. Muon warms up, holds, and cools linearly to 0."""
    if config.optimiser == "sgd":
        return float(config.learning_rate * 0.1 ** (step / config.steps))
    cooling = (config.steps - step) / (_COOLING_SHARE * config.steps)
    return config.learning_rate * min((step + 1) / _WARM_UP_STEPS, 1, cooling)


def gradient_limit(config: TrainingConfig) -> float:
    """The norm at which gradients are clipped. A sum of squares is far larger than a log ratio."""
    return 10.0 if config.loss == "squares" else 1.0
