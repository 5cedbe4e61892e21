"""The paper's network: two convolutions and a dense layer, for 32 x 32 images only."""

import torch
from torch import Tensor, nn

from seisdeblur.models.config import ModelConfig
from seisdeblur.models.network import Network

WINDOW = 32


class _GreyConvolution(nn.Conv2d):
    """A convolution of one channel, as a matrix product: several times faster on a CPU."""

    def forward(self, images: Tensor) -> Tensor:
        size = self.kernel_size[0]
        padded = nn.functional.pad(images[:, 0], [size // 2] * 4)
        patches = padded.unfold(1, size, 1).unfold(2, size, 1).flatten(3)
        return nn.functional.linear(patches, self.weight.flatten(1), self.bias).permute(0, 3, 1, 2)


class PaperNetwork(Network):
    """Runs on a section of any size by blending windows that overlap by half."""

    stride = (WINDOW // 2, WINDOW // 2)
    radius = (WINDOW, WINDOW)

    def __init__(self, config: ModelConfig) -> None:
        super().__init__(config)
        self.layers = nn.Sequential(
            *(_GreyConvolution(1, 50, 5, padding=2), nn.MaxPool2d(2), nn.ReLU()),
            *(nn.Conv2d(50, 50, 3, padding=1), nn.MaxPool2d(2), nn.ReLU()),
            *(nn.Flatten(), nn.Linear(50 * 8 * 8, WINDOW**2)),
        )

    def forward(self, values: Tensor, profile: Tensor) -> tuple[Tensor, Tensor]:
        batch, n_traces, n_samples = values.shape
        hop = WINDOW // 2
        extra = [max(WINDOW - n, -n % hop) for n in (n_samples, n_traces)]
        padded = nn.functional.pad(values[:, None], (0, extra[0], 0, extra[1]), mode="replicate")
        windows = nn.functional.unfold(padded, WINDOW, stride=hop).mT.reshape(-1, 1, WINDOW, WINDOW)
        # This network cannot be told of nulls, so they take the mean of their window.
        windows = torch.where(windows.isnan(), windows.nanmean((2, 3), keepdim=True), windows)
        sharp = (
            self.layers(windows.nan_to_num() - 0.5).float().reshape(batch, -1, WINDOW**2).mT + 0.5
        )

        taper = torch.hann_window(WINDOW + 2, periodic=False, device=values.device)[1:-1]
        weights = torch.outer(taper, taper).reshape(1, -1, 1).expand_as(sharp)
        total, weight = (
            nn.functional.fold(part, padded.shape[2:], WINDOW, stride=hop)[
                :, 0, :n_traces, :n_samples
            ]
            for part in (sharp * weights, weights)
        )
        return total / weight - values, torch.zeros_like(values)
