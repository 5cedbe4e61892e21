"""Long zero-phase filters down the trace, whose responses a small network reads off the profile.

How much of each frequency an inversion kept differs from survey to survey, and with depth. Fixed
convolutions would need many channels to cover that. A filter made for the survey needs 160
operations a sample.
"""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from seisdeblur.models.profile import HOP, N_FREQUENCIES, N_SPECTRA

REACH = N_FREQUENCIES - 1
"""Samples that a filter sees above and below its output."""
_WINDOW = HOP + 2 * REACH
_NEARBY_FREQUENCIES = 5
_HIDDEN = 48
_WATER_LEVEL = 0.03  # of the mean power: whitening stops there, or it would raise only noise


class FilterDesigner(nn.Module):
    """Each response is set frequency by frequency, from the spectra near it and the context."""

    def __init__(self, n_context: int) -> None:
        super().__init__()
        self.spectra = nn.Linear(N_SPECTRA * _NEARBY_FREQUENCIES, _HIDDEN)
        self.frequency = nn.Parameter(0.3 * torch.randn(N_FREQUENCIES, _HIDDEN))
        self.context = nn.Linear(n_context, _HIDDEN)
        self.responses = nn.Sequential(
            nn.GELU(), nn.Linear(_HIDDEN, _HIDDEN), nn.GELU(), last := nn.Linear(_HIDDEN, 4)
        )
        nn.init.zeros_(last.weight)
        last.bias.data = torch.tensor([0.5, 0.5, 0.0, 1.0])  # start from doing no harm
        self.plain: Tensor
        self.integrating: Tensor
        for name, basis in zip(("plain", "integrating"), _bases(), strict=True):
            self.register_buffer(name, basis, persistent=False)

    def forward(self, profile: Tensor, context: Tensor) -> tuple[Tensor, Tensor]:
        """Two banks for `filtered`, from a profile and its context, both (batch, n_rows, ...).

        The first takes vertical differences to three things: whitened differences, band-passed
        values, and the linear part of the correction. The second shapes the rest of the correction.
        """
        spectra = profile[..., : N_SPECTRA * N_FREQUENCIES].reshape(-1, N_SPECTRA, N_FREQUENCIES)
        margins = [_NEARBY_FREQUENCIES // 2] * 2
        nearby = functional.pad(spectra, margins, "replicate").unfold(2, _NEARBY_FREQUENCIES, 1)
        nearby = nearby.transpose(1, 2).reshape(*profile.shape[:2], N_FREQUENCIES, -1)
        hidden = self.spectra(nearby) + self.frequency + self.context(context)[:, :, None]
        whitening, band, linear, shaping = self.responses(hidden).unbind(-1)

        power = 10 ** (2 * (profile[..., :N_FREQUENCIES] - 1))  # undoes the profile's scale
        first = [
            (whitening * (power + _WATER_LEVEL).rsqrt()) @ self.plain,
            band @ self.integrating,
            linear @ self.integrating,
        ]
        return _bank(first), _bank([shaping @ self.plain])


def filtered(traces: Tensor, bank: Tensor) -> Tensor:
    """(batch, n_traces, n_samples) through each filter of a bank, which adds a last axis."""
    windows = functional.pad(traces, (REACH, REACH)).unfold(2, _WINDOW, HOP).transpose(1, 2)
    return (windows @ bank).transpose(1, 2).reshape(*traces.shape, -1)


def _bank(matrices: list[Tensor]) -> Tensor:
    """(batch, n_rows, _WINDOW, HOP * n_filters): for each row of the profile, one matrix."""
    return torch.stack(matrices, dim=-1).reshape(*matrices[0].shape[:2], _WINDOW, -1)


def _bases() -> tuple[Tensor, Tensor]:
    """For each frequency f, a tapered band-pass as a flat (_WINDOW, HOP) Toeplitz matrix.

    The plain one is cos(2 pi f lag). The integrating one gives the same band of the values from
    their differences, which lie half a sample lower: -sin(2 pi f (lag + 1/2)) / (2 sin(pi f)).
    """
    angle = torch.linspace(0, math.pi, N_FREQUENCIES)[:, None]
    lag = (torch.arange(_WINDOW)[:, None] - REACH - torch.arange(HOP)).flatten().float()
    weight = torch.full_like(angle, 1 / REACH)
    weight[[0, -1]] /= 2

    def taper(lag: Tensor) -> Tensor:
        return torch.cos(math.pi / 2 * lag / (REACH + 1)).square() * (lag.abs() < REACH + 1)

    plain = torch.cos(angle * lag) * taper(lag)
    integrating = -torch.sin(angle * (lag + 0.5)) * taper(lag + 0.5)
    return weight * plain, weight * integrating / (2 * torch.sin(angle / 2)).clamp(min=0.01)
