import math

import pytest
import torch

from seisdeblur.training.examples import Batch
from seisdeblur.training.losses import cautious, crisp, gain

RIPPLE = torch.tensor([1.0, -1.0]).repeat(1, 16, 32)


def batch_of(sharp, blurred, has_trend=True):
    return Batch(sharp, blurred, torch.zeros(1), torch.tensor([1e-9]), torch.tensor([has_trend]))


def loss_of(function, blurred, correction, has_trend=True):
    """With a truth of zero, and a std that leaves nothing for the pinball term."""
    batch = batch_of(torch.zeros_like(blurred), blurred, has_trend)
    return function(batch, correction, (blurred + correction).abs() / 1.645).item()


@pytest.mark.parametrize(("function", "halved", "doubled"), [(gain, -1, 2), (cautious, -1.5, 5)])
def test_harm_costs_more_than_help_earns(function, halved, doubled):
    assert loss_of(function, RIPPLE, -RIPPLE / 2) == pytest.approx(halved * math.log(4), abs=1e-4)
    assert loss_of(function, RIPPLE, RIPPLE) == pytest.approx(doubled * math.log(4), abs=1e-4)


def test_only_the_cautious_loss_minds_a_moved_trend():
    blurred, correction = RIPPLE + 1, torch.full_like(RIPPLE, -2)  # the error keeps its size
    assert loss_of(gain, blurred, correction) == pytest.approx(0, abs=1e-4)
    assert loss_of(cautious, blurred, correction) == pytest.approx(1, abs=1e-4)
    assert loss_of(cautious, blurred, correction, has_trend=False) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(("contrast", "penalty"), [(0.5, 0.3 * math.log(4)), (2, 0)])
def test_the_crisp_loss_minds_only_too_little_contrast(contrast, penalty):
    batch = batch_of(RIPPLE, contrast * RIPPLE)
    arguments = batch, 0 * RIPPLE, RIPPLE.abs()
    assert (crisp(*arguments) - cautious(*arguments)).item() == pytest.approx(penalty, abs=1e-4)


def test_in_a_cube_the_cautious_loss_minds_steps_across():
    """The truth changes only across, and the input has half of its contrast."""
    sharp = RIPPLE.mT[:, :16, :, None].expand(1, 16, 16, 32)
    batch = batch_of(sharp, sharp / 2, has_trend=False)

    def loss(correction):
        return cautious(batch, correction, (correction - sharp / 2).abs() / 1.645).item()

    assert loss(0 * sharp) == pytest.approx(0.06 * math.log(4), abs=1e-4)
    halved = -1.5 * math.log(4) + 0.06 * math.log(16 / 9)
    assert loss(sharp / 4) == pytest.approx(halved, abs=1e-4)
