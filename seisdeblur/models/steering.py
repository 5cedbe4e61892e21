"""How a survey's profile steers a network that has no biases: through gains on its channels."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from seisdeblur.models.profile import N_FEATURES

CONTEXT = 96
"""The numbers into which each row of a profile is condensed."""


def context_network() -> nn.Module:
    return nn.Sequential(
        nn.Linear(N_FEATURES, 2 * CONTEXT),
        nn.GELU(),
        nn.Linear(2 * CONTEXT, CONTEXT),
        nn.LayerNorm(CONTEXT, elementwise_affine=False),
    )


class Gain(nn.Linear):
    """For each channel, at each depth, a number from 0 to 2 that the context chooses."""

    def __init__(self, width: int) -> None:
        super().__init__(CONTEXT, width)
        nn.init.zeros_(self.weight)
        nn.init.zeros_(self.bias)

    def forward(self, context: Tensor) -> Tensor:
        """From (batch, n_rows, CONTEXT) to (batch, width, 1, n_rows)."""
        gains = 2 * torch.sigmoid(super().forward(context) / 4)  # slow, so none sticks at 0
        return gains[:, None].permute(0, 3, 1, 2)


class ErrorFloor(nn.Linear):
    """The error that no local feature reveals, such as that of a wrong trend."""

    def __init__(self) -> None:
        super().__init__(CONTEXT, 1)

    def std(self, profile: Tensor, context: Tensor) -> Tensor:
        """(batch, 1, n_rows, 1): a share of the RMS vertical difference at each row."""
        level = stretched(profile[..., -1:], context.shape[1])
        return (functional.softplus(self(context).float() - 2) * level)[:, None]


def stretched(rows: Tensor, n_rows: int) -> Tensor:
    """Interpolate (batch, rows, columns) to `n_rows` rows."""
    return functional.interpolate(rows.mT, n_rows, mode="linear").mT
