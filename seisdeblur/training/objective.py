"""What a step minimises: the weighted mean loss of its lines and cubes."""

import math
import zlib
from collections.abc import Sequence
from contextlib import nullcontext

import numpy as np
import torch
from torch import Tensor, nn

from seisdeblur.arrays import Floats
from seisdeblur.models.lattice import Dips
from seisdeblur.models.network import Network
from seisdeblur.models.noise import Noise, white_from
from seisdeblur.models.profile import HOP
from seisdeblur.models.sampler import Sampler
from seisdeblur.models.slabs import Area, Slab
from seisdeblur.physics.dips import local_dips
from seisdeblur.training.config import TrainingConfig
from seisdeblur.training.examples import Batch, Patches
from seisdeblur.training.losses import LOSSES
from seisdeblur.training.scoring import score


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
        """The correction, and the standard deviation of the error that remains."""
        return self._run(self.network, batch)

    def losses(self, batch: Batch, correction: Tensor, std: Tensor) -> Tensor:
        """One for each patch."""
        return self._loss(batch, correction, std)

    def _run(self, network: Network, batch: Batch) -> tuple[Tensor, Tensor]:
        exact = self._dtype == torch.float32
        with nullcontext() if exact else torch.autocast(batch.blurred.device.type, self._dtype):
            return network(batch.blurred, batch.profile)  # type: ignore[no-any-return]

    def _weighted_loss(self, batch: Batch) -> Tensor:
        weight = math.sqrt(batch.sharp[0].numel()) / self._total
        return weight * self.losses(batch, *self.predict(batch)).sum()


class SamplerObjective(Objective):
    """The network is a `Sampler`, and draws around the estimates of a model that stays fixed."""

    network: Sampler

    def __init__(
        self,
        network: Sampler,
        estimator: Network,
        config: TrainingConfig,
        patches: list[Patches],
        dtype: torch.dtype,
    ) -> None:
        super().__init__(network, config, patches, dtype)
        self.estimator = estimator.requires_grad_(False)

    @torch.no_grad()
    def predict(self, batch: Batch) -> tuple[Tensor, Tensor]:
        return self._run(self.estimator, batch)

    def losses(self, batch: Batch, correction: Tensor, std: Tensor) -> Tensor:
        cube, n_samples = batch.blurred.ndim == 4, batch.blurred.shape[-1] // HOP * HOP
        std = std.where(~batch.blurred.isnan(), torch.nan)
        truth, blurred, estimate, std = (
            (each if cube else each[:, None])[..., :n_samples]
            for each in (batch.sharp, batch.blurred, batch.blurred + correction, std)
        )
        area = range(truth.shape[1]), range(truth.shape[2])
        noise = torch.from_numpy(_two_noises(blurred, area, cube)).to(truth.device)
        *given, profile = (
            torch.cat([each, each])
            for each in (blurred, estimate, std, batch.profile[:, : n_samples // HOP])
        )
        (slab,) = self.network.departures([Slab([*given, noise], area)], profile, cube)
        draws = estimate.nan_to_num() + slab.tensors[0].reshape(2, *truth.shape)
        return score(truth, draws, estimate, std)


def _two_noises(patches: Tensor, area: Area, cube: bool) -> Floats:
    """A first noise for each patch, and then a second. A patch seeds its own, on any rank."""
    n_samples, pairs = patches.shape[-1], []
    for patch in patches.cpu().numpy():
        noise = Noise(area, cube, n_samples, slice(0, n_samples), Dips(local_dips(patch, 1), area))
        white = white_from(np.random.default_rng(zlib.crc32(patch.tobytes())))
        pairs.append([noise.draw(white)(slice(None)) for _ in range(2)])
    return np.stack([pair[n] for n in range(2) for pair in pairs])
