"""Losses, one value for each patch of a batch."""

import torch
from torch import Tensor

from seisdeblur.training.examples import Batch

_COVERAGE, _Z = 0.9, 1.645
_STD_WEIGHT = 0.3


def errors(batch: Batch, correction: Tensor) -> tuple[Tensor, Tensor]:
    """The error of each sample before and after the correction, 0 where null."""
    before = (batch.blurred - batch.sharp).nan_to_num()
    return before, torch.where(batch.blurred.isnan(), 0, before + correction)


def squares(batch: Batch, correction: Tensor, std: Tensor) -> Tensor:
    """The paper's loss: half the sum of squared errors."""
    return errors(batch, correction)[1].square().sum((1, 2)) / 2 + 0 * std.sum((1, 2))


def gain(batch: Batch, correction: Tensor, std: Tensor) -> Tensor:
    """ln((after + floor) / (before + floor)) of mean squared errors, so every blur counts alike.

    Harm counts double. A pinball term makes 1.645 std the 90th percentile of the absolute error.
    """
    live = ~batch.blurred.isnan()
    count = live.sum((1, 2)).clamp(min=1)
    before, after = errors(batch, correction)
    power_before, power_after = (
        e.square().sum((1, 2)) / count + batch.floor for e in (before, after)
    )
    ratio = torch.log(power_after / power_before)
    excess = (after.detach().abs() - _Z * std) * live
    pinball = (_COVERAGE * excess + (-excess).relu()).sum((1, 2)) / count
    loss = ratio + ratio.relu() + _STD_WEIGHT * pinball / power_after.detach().sqrt()
    return loss * (count / live[0].numel()).sqrt()


LOSSES = {"gain": gain, "squares": squares}
