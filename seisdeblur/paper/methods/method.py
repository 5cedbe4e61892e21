"""What the methods that learn have in common, and interpolation, which learns nothing."""

import logging
from abc import ABC, abstractmethod

import numpy as np
import torch
from scipy.interpolate import CubicSpline
from torch import Tensor, nn

log = logging.getLogger(__name__)

_BATCH = 4  # in a short training, many small steps go further than a few large ones
_WARM_UP = 0.05  # the share of the steps in which the rate rises
_STEPS_BETWEEN_LINES = 500
FACTOR = 4
"""Every fourth sample at 4 ms holds up to 31 Hz, and so nearly all that a 20 Hz blur leaves."""


class Method(nn.Module, ABC):
    """Called with blurred images, it returns sharp ones. Chance comes from torch's own seed."""

    @abstractmethod
    def fit(self, sharp: Tensor, blurred: Tensor, steps: int) -> None:
        """Learn from pairs. `steps`, the length of the paper's training, sets the effort."""


class NetworkMethod(Method):
    """A method that learns by gradient descent."""

    learning_rate: float
    step_share: float  # its steps for each step of the paper's network

    @abstractmethod
    def loss(self, sharp: Tensor, blurred: Tensor) -> Tensor: ...

    def fit(self, sharp: Tensor, blurred: Tensor, steps: int) -> None:
        """Adam, at a rate that rises briefly and then falls to zero."""
        steps = max(round(self.step_share * steps), 1)
        optimiser = torch.optim.Adam(self.parameters(), betas=(0.9, 0.99), fused=True)
        self.train()
        for step in range(steps):
            rising, falling = (step + 1) / (_WARM_UP * steps), 1 - step / steps
            optimiser.param_groups[0]["lr"] = self.learning_rate * min(rising, falling)
            chosen = torch.randint(len(sharp), (_BATCH,))
            optimiser.zero_grad()
            torch.autograd.backward(self.loss(sharp[chosen], blurred[chosen]))
            optimiser.step()
            if (step + 1) % _STEPS_BETWEEN_LINES == 0:
                log.info("%s: step %d of %d", type(self).__name__, step + 1, steps)
        self.eval()


def padded(images: Tensor, margin: int) -> Tensor:
    """With the edges repeated, as the paper's blur repeats them."""
    return nn.functional.pad(images[:, None], [margin] * 4, mode="replicate")[:, 0]


def patches(images: Tensor, size: int) -> Tensor:
    """The square around each pixel: (n_images, n_traces, n_samples, size ** 2)."""
    return padded(images, size // 2).unfold(1, size, 1).unfold(2, size, 1).flatten(3)


def interpolated(blurred: Tensor) -> Tensor:
    """A cubic spline down each trace, through every fourth sample and the last.

    It is the linear way to a finer grid, and adds no frequencies.
    """
    samples = np.arange(blurred.shape[-1])
    kept = np.union1d(samples[::FACTOR], samples[-1:])
    spline = CubicSpline(kept, blurred.numpy()[..., kept], axis=-1)
    return torch.from_numpy(spline(samples)).float()
