import math

import pytest
import torch

from seisdeblur.training.examples import Batch
from seisdeblur.training.losses import cautious, crisp, gain, squares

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


def test_the_papers_loss_is_half_the_squares_of_the_live_errors():
    blurred = torch.tensor([[[3.0, torch.nan, 1.0]]])
    ones = torch.ones(1, 1, 3)
    assert squares(batch_of(0 * ones, blurred), ones, ones).item() == 10


def test_the_best_std_holds_nine_errors_in_ten():
    errors = torch.linspace(0, 1, 1024).reshape(RIPPLE.shape)
    batch, bands = batch_of(0 * errors, errors), torch.linspace(0.5, 1.2, 36)
    losses = torch.cat([gain(batch, 0 * errors, 0 * errors + band / 1.645) for band in bands])
    assert bands[losses.argmin()].item() == pytest.approx(0.9, abs=0.01)


def test_the_std_is_judged_in_any_unit_and_does_not_steer_the_correction():
    def judged(unit, std):
        correction = torch.zeros_like(RIPPLE, requires_grad=True)
        loss = gain(batch_of(0 * RIPPLE, unit * RIPPLE), correction, 0 * RIPPLE + unit * std)
        loss.backward()
        return loss.item(), correction.grad

    assert 0.1 < judged(1, 0)[0] == pytest.approx(judged(50, 0)[0])
    torch.testing.assert_close(judged(1, 0)[1], judged(1, 3)[1])


@pytest.mark.parametrize("function", [gain, cautious, crisp])
def test_a_patch_counts_by_the_root_of_its_live_share_whatever_lies_in_its_nulls(function):
    def loss(n_live):
        live = (torch.arange(16) < n_live)[:, None]
        batch = batch_of(RIPPLE, torch.where(live, RIPPLE / 4, torch.nan))
        return function(batch, torch.where(live, RIPPLE / 4, 99), 0 * RIPPLE + 1).item()

    assert loss(4) == pytest.approx(loss(16) / 2, abs=1e-4)


def test_errors_below_the_floor_count_for_little():
    batch = batch_of(0 * RIPPLE, RIPPLE)._replace(floor=torch.tensor([3.0]))
    assert gain(batch, -RIPPLE, 0 * RIPPLE).item() == pytest.approx(math.log(3 / 4))


def test_in_a_cube_the_cautious_loss_minds_too_little_contrast_down():
    sharp = RIPPLE.expand(1, 16, 16, 64)
    loss = cautious(batch_of(sharp, sharp / 2), 0 * sharp, sharp.abs() / 2 / 1.645)
    assert loss.item() == pytest.approx(0.08 * math.log(4), abs=1e-4)
