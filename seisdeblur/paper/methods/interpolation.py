"""Interpolation: the linear way to a finer grid, which adds no frequencies."""

import numpy as np
import torch
from scipy.interpolate import CubicSpline
from torch import Tensor

FACTOR = 4
"""Every fourth sample at 4 ms holds up to 31 Hz, and so nearly all that a 20 Hz blur leaves."""


def interpolated(blurred: Tensor) -> Tensor:
    """A cubic spline down each trace, through every fourth sample and the last."""
    samples = np.arange(blurred.shape[-1])
    kept = np.union1d(samples[::FACTOR], samples[-1:])
    spline = CubicSpline(kept, blurred.numpy()[..., kept], axis=-1)
    return torch.from_numpy(spline(samples)).float()
