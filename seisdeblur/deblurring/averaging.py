"""Averaging a network over several views of a line, which evens out where its cells happen to fall.

Each function takes lines of (batch, n_traces, n_samples) and their profile, and returns the
correction and its standard deviation, stacked.
"""

import torch
from torch import Tensor
from torch.nn import functional

from seisdeblur.models.network import Network
from seisdeblur.models.profile import HOP

_SHIFTS = ((0, 0), (1, 5), (0, 10), (1, 15))  # traces and samples; one for each phase of the fold
_NARROWEST = 16
_FLIPS = ((), (-2,), (-1,), (-2, -1))
_SHIFTS_AND_SIGNS = ((0, 1), (2, -1), (5, -1), (7, 1), (11, -1), (9, 1), (14, 1), (12, -1))


def shifted_views(network: Network, values: Tensor, profile: Tensor) -> Tensor:
    """For a network on which mirroring and negating a line have no effect."""
    n_samples = values.shape[2]
    rows = torch.cat([profile, profile[:, -1:]], dim=1)
    outputs = []
    for left, top in _SHIFTS:
        view = torch.cat([values[:, :left], values], dim=1)
        view = functional.pad(view, (top, HOP - top + -n_samples % HOP), value=torch.nan)
        outputs.append(torch.stack(network(view, rows))[..., left:, top : top + n_samples])
    return torch.stack(outputs).mean(dim=0)


def mirrored_views(network: Network, values: Tensor, profile: Tensor) -> Tensor:
    """Flipped, shifted and negated, for the 2-D network."""
    # In training, a narrow line lies among null traces. Every view must pool in whole cells.
    n_traces, n_samples = values.shape[1:]
    left = _NARROWEST // 2 if n_traces < _NARROWEST else 0
    rows = torch.cat([profile, profile[:, -1:]], dim=1)
    outputs = []
    for flips, (top, sign) in zip(2 * _FLIPS, _SHIFTS_AND_SIGNS, strict=True):
        margins = (top, HOP - top + -n_samples % HOP, left, left + n_traces % 2)
        view = functional.pad(values, margins, value=torch.nan).flip(flips)
        correction, std = network(sign * view, rows.flip(1) if -1 in flips else rows)
        output = torch.stack([sign * correction, std]).flip(flips)
        outputs.append(output[..., left : left + n_traces, top : top + n_samples])
    return torch.stack(outputs).mean(dim=0)
