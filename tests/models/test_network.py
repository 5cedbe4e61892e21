"""The one-pass network, with random weights: what holds by its design, and not by its training."""

import numpy as np
import pytest
import torch
from helpers import assert_same

from seisdeblur.deblurring.predictor import Predictor
from seisdeblur.models import filters
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.file import build_network
from seisdeblur.models.profile import HOP, N_FEATURES, N_FREQUENCIES

CPU = torch.device("cpu")


def random_network(blocks=(1, 2, 1, 1, 1), fold=4):
    torch.manual_seed(0)
    shape = ModelConfig(architecture="neighbours", fold=fold, widths=(4, 6, 6), blocks=blocks)
    network = build_network(shape)
    for weight in network.parameters():
        torch.nn.init.normal_(weight, 0, 0.25)
    return network


def random_input(*shape):
    rng = np.random.default_rng(0)
    profile = rng.uniform(0, 1, (-(-shape[-1] // HOP), N_FEATURES + 1))
    return rng.normal(size=shape).astype("f4"), profile.astype("f4")


@pytest.fixture
def predictor():
    return Predictor(random_network(), 1, CPU, torch.float32, several_views=False)


@pytest.mark.parametrize(("blocks", "fold"), [((1, 2, 2, 1, 2), 4), ((2, 0, 1, 0, 0), 2)])
def test_stated_radius_covers_the_measured_one(blocks, fold):
    network = random_network(blocks, fold)
    values, profile = map(torch.from_numpy, random_input(1, 32, 640))
    values.requires_grad_()
    reaches = []
    for centre in [(16, 320), (17, 335)]:
        output = network(values, profile[None])[0][0][centre]
        seen = torch.autograd.grad(output, values)[0][0].nonzero()
        reaches.append((seen - torch.tensor(centre)).abs().amax(0).numpy())
    assert (np.max(reaches, axis=0) <= network.radius).all()
    assert (np.max(reaches, axis=0) > 0.7 * np.array(network.radius)).all()


@pytest.mark.parametrize("shape", [(2, 2, 5), (7, 10, 40), (12, 3, 33)])
def test_slabs_equal_the_whole_cube_and_no_direction_is_favoured(shape, predictor, monkeypatch):
    values, profile = random_input(*shape)
    values[1, 1], values[0, :, :3] = np.nan, np.nan
    whole = predictor.cube(values, profile)
    assert_same(predictor.cube(values.swapaxes(0, 1), profile).swapaxes(1, 2), whole)
    monkeypatch.setattr(predictor, "_batch_samples", 1)
    assert_same(predictor.cube(values, profile), whole)


def test_a_cube_uses_its_neighbours_in_both_directions(predictor):
    values, profile = random_input(8, 8, 32)
    changed = values.copy()
    changed[4, 4] *= 2
    difference = np.abs(predictor.cube(changed, profile) - predictor.cube(values, profile))[0]
    assert difference[1, 4].any()
    assert difference[4, 1].any()


def test_a_flat_cube_equals_its_line_and_its_trace(predictor):
    trace, profile = random_input(1, 1, 48)
    alone = predictor.lines(trace, profile)[:, 0, 0]
    assert_same(predictor.lines(np.tile(trace, (1, 5, 1)), profile)[:, 0, 2], alone)
    assert_same(predictor.cube(np.tile(trace, (4, 5, 1)), profile)[:, 1, 2], alone)


def test_hard_and_soft_beds_and_both_ends_of_a_line_are_treated_alike(predictor):
    values, profile = random_input(1, 10, 48)
    correction, std = predictor.lines(values, profile)
    mirrored = predictor.lines(3 - values[:, ::-1], profile)[:, :, ::-1]
    assert_same(mirrored[0], -correction)
    assert_same(mirrored[1], std)


def test_slabs_are_halved_when_memory_runs_out(predictor, monkeypatch):
    values, profile = random_input(16, 4, 32)
    expected, sent, sizes = predictor.cube(values, profile), predictor._sent, []

    def small_device(array):
        sizes.append(len(array))
        if len(array) > room:
            raise torch.OutOfMemoryError
        return sent(array)

    monkeypatch.setattr(predictor, "_sent", small_device)
    room = 4
    assert_same(predictor.cube(values, profile), expected)
    assert [size for size in sizes if size > 1][:3] == [16, 8, 4]
    room = 1
    with pytest.raises(torch.OutOfMemoryError):
        predictor.cube(values, profile)


def test_a_cube_leaves_no_tensor_on_the_cpu():
    """The meta device, like a GPU, refuses to mix with CPU tensors."""
    values, profile = (torch.from_numpy(part).to("meta") for part in random_input(5, 3, 20))
    slabs = random_network().to("meta").through_cube(values.split(2), profile[None])
    assert [std.shape for _, std in slabs] == [(2, 3, 20), (2, 3, 20), (1, 3, 20)]


@pytest.mark.parametrize("frequency", [0.05, 0.11, 0.3])
def test_filters_have_the_designed_response_and_no_phase(frequency):
    designer, response = filters.FilterDesigner(1), torch.linspace(0, 2, N_FREQUENCIES)
    wave = torch.cos(2 * torch.pi * frequency * torch.arange(161.0))[None, None]
    for basis, signal in ((designer.plain, wave[..., :-1]), (designer.integrating, wave.diff())):
        bank = (response @ basis).reshape(1, 1, -1, HOP)
        result = filters.filtered(signal, bank)[0, 0, 40:120, 0]
        np.testing.assert_allclose(result, 4 * frequency * wave[0, 0, 40:120], atol=0.02)
