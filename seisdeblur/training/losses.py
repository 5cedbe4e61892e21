"""Losses, one value for each patch of a batch."""

import torch
from torch import Tensor
from torch.nn import functional

from seisdeblur.training.examples import Batch

_COVERAGE, _Z = 0.9, 1.645
_STD_WEIGHT = 0.3
_CONTRAST_WEIGHT = 0.3


def errors(batch: Batch, correction: Tensor) -> tuple[Tensor, Tensor]:
    """The error of each sample before and after the correction, 0 where null."""
    before = (batch.blurred - batch.sharp).nan_to_num()
    return before, torch.where(batch.blurred.isnan(), 0, before + correction)


def squares(batch: Batch, correction: Tensor, std: Tensor) -> Tensor:
    """The paper's loss: half the sum of squared errors."""
    return errors(batch, correction)[1].square().flatten(1).sum(1) / 2 + 0 * std.flatten(1).sum(1)


def gain(batch: Batch, correction: Tensor, std: Tensor) -> Tensor:
    """ln((after + floor) / (before + floor)) of mean squared errors, so every blur counts alike.

    Harm counts double. A pinball term makes 1.645 std the 90th percentile of the absolute error.
    """
    live = ~batch.blurred.isnan()
    before, after = errors(batch, correction)
    power = _power(batch, after)
    ratio = torch.log(power / _power(batch, before))
    excess = (after.detach().abs() - _Z * std) * live
    pinball = (_COVERAGE * excess + (-excess).relu()).flatten(1).sum(1) / _count(batch)
    return (ratio + ratio.relu() + _STD_WEIGHT * pinball / power.detach().sqrt()) * _weight(batch)


def cautious(batch: Batch, correction: Tensor, std: Tensor) -> Tensor:
    """`gain` with harm counted four times, and two more terms at half weight.

    One is the same log ratio for vertical differences, which favours contacts. The other is the
    power of the smoothed correction: a trend comes from wells, so moving it needs good evidence.
    Relative impedance has no trend, and so no such term.
    """
    before, after = errors(batch, correction)
    ratio = torch.log(_power(batch, after) / _power(batch, before))
    edges = torch.log(_step_power(batch, after) / _step_power(batch, before))
    drift = _smoothed(after - before).square().flatten(1).mean(1)
    drift = batch.has_trend * drift / _power(batch, before)
    extra = 2 * ratio.relu() + (edges + edges.relu() + drift) / 2
    return gain(batch, correction, std) + extra * _weight(batch)


def crisp(batch: Batch, correction: Tensor, std: Tensor) -> Tensor:
    """`cautious` plus w ln(truth / result) of the power of vertical differences, where positive.

    The least squared error comes from understating contrasts. Near that minimum, raising them by a
    share a costs about a^2 and earns 2 w a, so they rise with w.
    """
    result = batch.sharp + errors(batch, correction)[1]
    shortfall = torch.log(_step_power(batch, batch.sharp) / _step_power(batch, result)).relu()
    return cautious(batch, correction, std) + _CONTRAST_WEIGHT * shortfall * _weight(batch)


def _smoothed(patches: Tensor) -> Tensor:
    """Means of up to 16 traces each way, and 24 samples."""
    window = [*(min(n, 16) for n in patches.shape[1:-1]), 24]
    pool = functional.avg_pool3d if patches.ndim == 4 else functional.avg_pool2d
    return pool(patches, window, stride=8)


def _count(batch: Batch) -> Tensor:
    return (~batch.blurred.isnan()).flatten(1).sum(1).clamp(min=1)


def _power(batch: Batch, error: Tensor) -> Tensor:
    return error.square().flatten(1).sum(1) / _count(batch) + batch.floor


def _step_power(batch: Batch, image: Tensor) -> Tensor:
    """The power of the differences between live vertical neighbours."""
    return _power(batch, image.diff() * ~batch.blurred.diff().isnan())


def _weight(batch: Batch) -> Tensor:
    """A patch that is mostly null counts for less."""
    return (_count(batch) / batch.blurred[0].numel()).sqrt()


LOSSES = {"cautious": cautious, "crisp": crisp, "gain": gain, "squares": squares}
