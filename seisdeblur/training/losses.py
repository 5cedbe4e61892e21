"""Losses, one value for each patch of a batch."""

import torch
from torch import Tensor
from torch.nn import functional

from seisdeblur.training.examples import Batch

_COVERAGE, _Z = 0.9, 1.645
_STD_WEIGHT = 0.3
_CONTRAST_WEIGHT = 0.3
# Of a cube's contrast, down and across. Validation cubes gain about 7 % of each, and no error.
_CUBE_WEIGHTS = 0.08, 0.06
_DOWN, _ACROSS = (-1,), (1, 2)  # axes of a batch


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

    In a cube, differences across count like those down, and so does a little of `crisp`'s term for
    both. Steps hold little of the error, so the least error alone would leave time slices soft.
    """
    before, after = errors(batch, correction)
    ratio = torch.log(_power(batch, after) / _power(batch, before))
    edges = _step_ratio(batch, after, before, _DOWN)
    drift = _smoothed(after - before).square().flatten(1).mean(1)
    drift = batch.has_trend * drift / _power(batch, before)
    extra = 2 * ratio.relu() + (edges + edges.relu() + drift) / 2
    if batch.blurred.ndim == 4:
        extra = extra + _step_ratio(batch, after, before, _ACROSS) / 2
        for weight, axes in zip(_CUBE_WEIGHTS, (_DOWN, _ACROSS), strict=True):
            extra = extra + weight * _shortfall(batch, after, axes)
    return gain(batch, correction, std) + extra * _weight(batch)


def crisp(batch: Batch, correction: Tensor, std: Tensor) -> Tensor:
    """`cautious` plus w ln(truth / result) of the power of vertical differences, where positive.

    The least squared error comes from understating contrasts. Near that minimum, raising them by a
    share a costs about a^2 and earns 2 w a, so they rise with w.
    """
    shortfall = _shortfall(batch, errors(batch, correction)[1], _DOWN)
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


def _step_ratio(batch: Batch, image: Tensor, other: Tensor, axes: tuple[int, ...]) -> Tensor:
    """ln of the ratio of two images' powers of differences between live neighbours."""

    def power(values: Tensor) -> Tensor:
        steps = [values.diff(dim=a) * ~batch.blurred.diff(dim=a).isnan() for a in axes]
        return torch.stack([_power(batch, each) for each in steps]).sum(0)

    return torch.log(power(image) / power(other))


def _shortfall(batch: Batch, error: Tensor, axes: tuple[int, ...]) -> Tensor:
    """How far the result's steps fall short of the truth's; 0 if they do not."""
    return _step_ratio(batch, batch.sharp, batch.sharp + error, axes).relu()


def _weight(batch: Batch) -> Tensor:
    """A patch that is mostly null counts for less."""
    return (_count(batch) / batch.blurred[0].numel()).sqrt()


LOSSES = {"cautious": cautious, "crisp": crisp, "gain": gain, "squares": squares}
