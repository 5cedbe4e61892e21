"""How a survey's profile steers a network that has no biases: through gains on its channels."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from seisdeblur.models.coherence import N_COHERENCES
from seisdeblur.models.profile import N_FEATURES

CONTEXT = 96
"""The numbers into which each row of a profile is condensed."""


class Context(NamedTuple):
    """The condensed profile, each tensor (batch, n_rows, CONTEXT).

    Attributes:
        axes: one for each lateral axis, if the network tells them apart.
    """

    survey: Tensor
    axes: list[Tensor]
    n_axes: int

    def stretched(self, n_rows: int) -> "Context":
        axes = [stretched(axis, n_rows) for axis in self.axes]
        return Context(stretched(self.survey, n_rows), axes, self.n_axes)


def coherences(profile: Tensor, n_axes: int) -> list[Tensor]:
    """The columns of a profile that describe each lateral axis. A line has only the last."""
    return list(profile[..., N_FEATURES:-1].chunk(2, dim=-1)[-n_axes:])


class DirectedContext(nn.Module):
    """Reads the coherence too. Both axes share its weights, so a cube may be transposed."""

    def __init__(self) -> None:
        super().__init__()
        self.axis = nn.Sequential(nn.Linear(N_COHERENCES, CONTEXT), nn.GELU())
        self.survey = context_network(N_FEATURES + CONTEXT + 1)
        self.joint = context_network(2 * CONTEXT)

    def forward(self, profile: Tensor, n_axes: int) -> Context:
        axes = [self.axis(each) for each in coherences(profile, n_axes)]
        is_cube = torch.full_like(profile[..., :1], 2 * n_axes - 3)
        mean = torch.stack(axes).mean(dim=0)
        survey = self.survey(torch.cat([profile[..., :N_FEATURES], mean, is_cube], dim=-1))
        return Context(survey, [self.joint(torch.cat([survey, a], dim=-1)) for a in axes], n_axes)


def context_network(n_inputs: int = N_FEATURES) -> nn.Module:
    return nn.Sequential(
        nn.Linear(n_inputs, 2 * CONTEXT),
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
        """From (batch, n_rows, CONTEXT) to (batch, 1, 1, n_rows, width)."""
        gains = 2 * torch.sigmoid(super().forward(context) / 4)  # slow, so none sticks at 0
        return gains[:, None, None]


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
