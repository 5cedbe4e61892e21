"""What training and inference may ask of any network."""

import torch
from torch import Tensor, nn

from seisdeblur.models.config import ModelConfig


class Network(nn.Module):
    """Predicts the correction that sharpens a section, and how wrong the result may be.

    Attributes:
        stride: (traces, samples). Tiles start on multiples of it, or pooling would differ.
        radius: (traces, samples) that an output can see to each side; a multiple of the stride.
        takes_cubes: whether it sees a cube as one, and not section by section.
    """

    stride: tuple[int, int]
    radius: tuple[int, int]
    takes_cubes = False

    def __init__(self, config: ModelConfig) -> None:
        super().__init__()
        self.config = config

    def forward(self, values: Tensor, profile: Tensor) -> tuple[Tensor, Tensor]:
        """Run a batch of sections.

        Args:
            values: (batch, n_traces, n_samples) in the model's scaling, NaN where null.
            profile: (batch or 1, n_rows, n_columns), from `measure_profile`.

        Returns:
            The correction to add, and the standard deviation of the error that remains, both
            float32 and shaped like `values`. They mean nothing where the input is null.
        """
        raise NotImplementedError


def channels_last(network: nn.Module) -> None:
    """The layout in which small convolutions are quickest on a CPU.

    After `contiguous`, a 1 x 1 kernel and its gradient would differ in strides, and DDP warn.
    """
    for layer in network.modules():
        if isinstance(layer, nn.Conv2d | nn.ConvTranspose2d):
            layer.weight.data = layer.weight.data.to(memory_format=torch.channels_last)
