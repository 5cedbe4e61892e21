"""The sampler's loss."""

import numpy as np
import pytest
import torch
from scipy import ndimage

from seisdeblur.training.scoring import score


def rock(seed, lengths=(2, 2, 1), blocky=True):
    """(3, 4, 12, 16, 64): for each of four patches, a truth and two draws, of unit variance."""
    white = np.random.default_rng(seed).normal(size=(3, 4, 12, 16, 64))
    field = ndimage.gaussian_filter(white, (0, 0, *lengths), mode="wrap")
    return torch.tensor(np.sign(field) if blocky else field / field.std(), dtype=torch.float32)


@pytest.mark.parametrize(
    "draws",
    [
        pytest.param(0.6 * rock(1), id="too narrow"),
        pytest.param(1.6 * rock(1), id="too wide"),
        pytest.param(rock(1) + 0.5, id="biased"),
        pytest.param(rock(1)[[0, 0, 0]], id="all the same"),
        pytest.param(rock(1, (8, 2, 1)), id="too long one way"),
        pytest.param(rock(1, (2, 0.5, 1)), id="too short the other way"),
        pytest.param(rock(1, (2, 2, 4)), id="too thick"),
        pytest.param(rock(1, (1, 1, 0.5), blocky=False), id="without contacts"),
    ],
)
def test_the_truths_own_distribution_scores_best(draws):
    truth, estimate = rock(0)[0], 0.3 * rock(2, blocky=False)[0]
    right, wrong = (
        score(estimate + truth, estimate + each[1:], estimate, torch.ones_like(truth)).mean()
        for each in (rock(1), draws)
    )
    assert wrong > right + 0.02


def test_units_and_whatever_lies_under_nulls_do_not_count():
    images, estimate, std = rock(0), rock(1, blocky=False)[0], torch.ones(4, 12, 16, 64)
    estimate[:, 3, :, 20:] = torch.nan
    other = 50 * images.where(~estimate.isnan(), 7)
    torch.testing.assert_close(
        score(other[0], other[1:], 50 * estimate, 50 * std),
        score(images[0], images[1:], estimate, std),
    )
