"""Pixel-recursive super-resolution (Dahl, Norouzi and Shlens 2017). A row is a trace here."""

import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy

from seisdeblur.models.network import channels_last
from seisdeblur.paper.methods.method import NetworkMethod
from seisdeblur.paper.methods.pixelcnn import N_LEVELS, PixelCNN

_WIDTH = 16


class _ResidualBlock(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            *(nn.Conv2d(_WIDTH, _WIDTH, 3, padding=1), nn.BatchNorm2d(_WIDTH), nn.ReLU()),
            *(nn.Conv2d(_WIDTH, _WIDTH, 3, padding=1), nn.BatchNorm2d(_WIDTH)),
        )

    def forward(self, features: Tensor) -> Tensor:
        change: Tensor = self.layers(features)
        return features + change


def _doubling() -> nn.Module:
    """Twice as many samples down each trace."""
    return nn.Sequential(nn.ConvTranspose2d(_WIDTH, _WIDTH, (3, 4), (1, 2), (1, 1)), nn.ReLU())


class PixelRecursive(NetworkMethod):
    """p(y_i | x, y_1 ... y_i-1) = softmax(A_i(x) + B_i(y_1 ... y_i-1)), over the levels of y_i.

    x is the blurred image and y the sharp one. A is `conditioning`, and B is `prior`.
    """

    learning_rate = 1e-2
    step_share = 0.24

    def __init__(self) -> None:
        super().__init__()
        self.conditioning = nn.Sequential(
            # Down to the coarse grid that the authors start from: a quarter of the samples.
            nn.Conv2d(1, _WIDTH, (3, 8), (1, 4), (1, 2), padding_mode="replicate"),
            *(_ResidualBlock(), _ResidualBlock(), _doubling()),
            *(_ResidualBlock(), _doubling()),
            *(_ResidualBlock(), nn.Conv2d(_WIDTH, N_LEVELS, 1)),
        )
        self.prior = PixelCNN()
        channels_last(self)

    def logits(self, sharp: Tensor, blurred: Tensor) -> tuple[Tensor, Tensor]:
        """A, and A + B, each (n_images, n_traces, n_samples, N_LEVELS)."""
        alone = self._conditioned(blurred)
        return alone, alone + self.prior(_quantised(sharp))

    def loss(self, sharp: Tensor, blurred: Tensor) -> Tensor:
        """The authors' term for A alone keeps the model from ignoring the blurred image."""
        alone, joint = (logits.movedim(-1, 1) for logits in self.logits(sharp, blurred))
        return cross_entropy(joint, _quantised(sharp)) + cross_entropy(alone, _quantised(sharp))

    def samples(self, blurred: Tensor, count: int) -> Tensor:
        """Independent draws: (count, n_images, n_traces, n_samples)."""
        logits = self._conditioned(blurred).repeat(count, 1, 1, 1)
        # With Gumbel noise added, the largest logit is a draw from the softmax.
        levels = self.prior.choose(logits - (-torch.rand_like(logits).log()).log())
        return levels.reshape(count, *blurred.shape) / (N_LEVELS - 1)

    def forward(self, blurred: Tensor) -> Tensor:
        return self.samples(blurred, 1)[0]

    def _conditioned(self, blurred: Tensor) -> Tensor:
        logits: Tensor = self.conditioning(2 * blurred[:, None] - 1)
        return logits.movedim(1, -1)


def _quantised(images: Tensor) -> Tensor:
    return (images * (N_LEVELS - 1)).round().long()
