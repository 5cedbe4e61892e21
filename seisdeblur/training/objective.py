"""What a step minimises: the weighted mean loss of its lines and cubes."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor, nn

from seisdeblur.models.network import Network
from seisdeblur.training.config import TrainingConfig
from seisdeblur.training.examples import Batch, Patches
from seisdeblur.training.losses import LOSSES


class Objective(nn.Module):
    """One forward pass for all batches of a step, as DDP needs.

    A patch counts as the square root of its samples, since a large one holds more evidence but
    still only one kind of rock and blur.
    """

    def __init__(
        self, network: Network, config: TrainingConfig, patches: list[Patches], dtype: torch.dtype
    ) -> None:
        super().__init__()
        self.network, self._loss, self._dtype = network, LOSSES[config.loss], dtype
        self._total = sum(each.count * math.sqrt(math.prod(each.shape)) for each in patches)

    def forward(self, batches: Sequence[Batch]) -> Tensor:
        """This rank's part of the step's loss."""
        return torch.stack([self._weighted_loss(batch) for batch in batches]).sum()

    def predict(self, batch: Batch) -> tuple[Tensor, Tensor]:
        if self._dtype == torch.float32:
            return self.network(batch.blurred, batch.profile)  # type: ignore[no-any-return]
        with torch.autocast(batch.blurred.device.type, self._dtype):
            return self.network(batch.blurred, batch.profile)  # type: ignore[no-any-return]

    def _weighted_loss(self, batch: Batch) -> Tensor:
        weight = math.sqrt(batch.sharp[0].numel()) / self._total
        return weight * self._loss(batch, *self.predict(batch)).sum()
