"""Optimisers and their schedules."""

import torch
from torch import nn
from torch.optim import Optimizer

from seisdeblur.training.config import TrainingConfig
from seisdeblur.training.muon import Muon
from seisdeblur.training.ranks import Ranks

_WEIGHT_DECAY = 0.03
_WARM_UP_STEPS = 100
_COOLING_SHARE = 0.6


def build_optimisers(
    network: nn.Module, config: TrainingConfig, dtype: torch.dtype, ranks: Ranks
) -> list[Optimizer]:
    if config.optimiser == "sgd":
        return [torch.optim.SGD(network.parameters(), config.learning_rate, momentum=0.9)]
    hidden: list[nn.Parameter] = []
    others: list[nn.Parameter] = []
    for name, weight in network.named_parameters():
        (hidden if weight.ndim >= 4 and not name.startswith("head") else others).append(weight)
    muon = Muon(hidden, _WEIGHT_DECAY, torch.float32 if dtype == torch.float16 else dtype, ranks)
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
