"""Long zero-phase filters down the trace, whose responses a small network reads off the profile.

How much of each frequency an inversion kept differs from survey to survey, and with depth. Fixed
convolutions would need many channels to cover that. A filter made for the survey needs 160
operations a sample.
"""

import math
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from seisdeblur.models.coherence import BAND_OF_FREQUENCY, N_BANDS, N_MEASURES
from seisdeblur.models.profile import HOP, N_FREQUENCIES, N_SPECTRA
from seisdeblur.models.steering import CONTEXT, Context, coherences

REACH = N_FREQUENCIES - 1
"""Samples that a filter sees above and below its output."""
_WINDOW = HOP + 2 * REACH
_NEARBY_FREQUENCIES = 5
_HIDDEN = 48
_WATER_LEVEL = 0.03  # of the mean power: whitening stops there, or it would raise only noise


class Banks(NamedTuple):
    """Filters for `filtered`.

    Attributes:
        down: takes vertical differences to three things: whitened differences, band-passed values,
            and the linear part of the correction.
        across: for each lateral axis, takes second differences along it to a feature, and to the
            part of the linear correction that undoes a smear or averages noise.
        last: shapes the rest of the correction.
    """

    down: Tensor
    across: list[Tensor]
    last: Tensor


class FilterDesigner(nn.Module):
    """Each response is set frequency by frequency, from the spectra near it and the context.

    Args:
        directed: whether it reads the coherence, and designs filters for the lateral axes.
    """

    def __init__(self, directed: bool) -> None:
        super().__init__()
        self.spectra = nn.Linear(N_SPECTRA * _NEARBY_FREQUENCIES, _HIDDEN)
        self.frequency = nn.Parameter(0.3 * torch.randn(N_FREQUENCIES, _HIDDEN))
        self.context = nn.Linear(CONTEXT, _HIDDEN)
        self.responses = _responses([0.5, 0.5, 0.0, 1.0])  # start from doing no harm
        if directed:
            self.coherence, self.axis = nn.Linear(N_MEASURES, _HIDDEN), nn.Linear(CONTEXT, _HIDDEN)
            self.lateral_responses = _responses([1.0, 0.0])
        self.plain: Tensor
        self.integrating: Tensor
        self.bands: Tensor
        bands = torch.eye(N_BANDS)[BAND_OF_FREQUENCY]
        for name, basis in zip(("plain", "integrating", "bands"), (*_bases(), bands), strict=True):
            self.register_buffer(name, basis, persistent=False)

    def forward(self, profile: Tensor, context: Context) -> Banks:
        spectra = profile[..., : N_SPECTRA * N_FREQUENCIES].reshape(-1, N_SPECTRA, N_FREQUENCIES)
        margins = [_NEARBY_FREQUENCIES // 2] * 2
        nearby = functional.pad(spectra, margins, "replicate").unfold(2, _NEARBY_FREQUENCIES, 1)
        nearby = nearby.transpose(1, 2).reshape(*profile.shape[:2], N_FREQUENCIES, -1)
        hidden = self.spectra(nearby) + self.frequency + self.context(context.survey)[:, :, None]

        across = []
        if context.axes:
            measures = [
                self.coherence(self.bands @ torch.unflatten(each, -1, (N_MEASURES, N_BANDS)).mT)
                for each in coherences(profile, context.n_axes)
            ]
            for measure, axis in zip(measures, context.axes, strict=True):
                responses = self.lateral_responses(hidden + measure + self.axis(axis)[:, :, None])
                across.append(_bank([each @ self.plain for each in responses.unbind(-1)]))
            hidden = hidden + torch.stack(measures).mean(dim=0)

        whitening, band, linear, shaping = self.responses(hidden).unbind(-1)
        power = 10 ** (2 * (profile[..., :N_FREQUENCIES] - 1))  # undoes the profile's scale
        down = [
            (whitening * (power + _WATER_LEVEL).rsqrt()) @ self.plain,
            band @ self.integrating,
            linear @ self.integrating,
        ]
        return Banks(_bank(down), across, _bank([shaping @ self.plain]))


def _responses(first: list[float]) -> nn.Module:
    """A small network that starts by giving these responses at every frequency."""
    last = nn.Linear(_HIDDEN, len(first))
    nn.init.zeros_(last.weight)
    last.bias.data = torch.tensor(first)
    return nn.Sequential(nn.GELU(), nn.Linear(_HIDDEN, _HIDDEN), nn.GELU(), last)


def steps_down(values: Tensor) -> Tensor:
    """From each sample to the one below; 0 beside a null."""
    return functional.pad(values.diff(), (0, 1)).nan_to_num_()


def filtered(traces: Tensor, bank: Tensor) -> Tensor:
    """(batch, ..., n_samples) through each filter of a bank, which adds a last axis."""
    padded = functional.pad(traces.flatten(1, -2), (REACH, REACH))
    windows = padded.unfold(2, _WINDOW, HOP).transpose(1, 2)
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
