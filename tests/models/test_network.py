"""The one-pass network, with random weights: what holds by its design, and not by its training."""

import numpy as np
import pytest
import torch
from helpers import assert_same

from seisdeblur.deblurring.predictor import Predictor
from seisdeblur.models import filters
from seisdeblur.models.coherence import N_COHERENCES
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.file import build_network
from seisdeblur.models.profile import HOP, N_FEATURES, N_FREQUENCIES

CPU = torch.device("cpu")


def random_network(architecture, blocks=(1, 2, 1, 1, 1), fold=4):
    torch.manual_seed(0)
    shape = ModelConfig(architecture=architecture, fold=fold, widths=(4, 6, 6), blocks=blocks)
    network = build_network(shape)
    for weight in network.parameters():
        torch.nn.init.normal_(weight, 0, 0.25)
    return network


def random_input(*shape):
    rng = np.random.default_rng(0)
    profile = rng.uniform(0, 1, (-(-shape[-1] // HOP), N_FEATURES + 2 * N_COHERENCES + 1))
    return rng.normal(size=shape).astype("f4"), profile.astype("f4")


def in_cube(predictor, values, profile, core=None):
    core = core or (range(len(values)), range(values.shape[1]))
    return np.concatenate(list(predictor.cube(values, profile, core)), axis=1)


def transposed(profile):
    """The profile of the transposed cube."""
    turned = profile.copy()
    turned[:, N_FEATURES:-1] = np.roll(profile[:, N_FEATURES:-1], N_COHERENCES, axis=1)
    return turned


@pytest.fixture(params=["neighbours", "coherence"])
def architecture(request):
    return request.param


@pytest.fixture
def predictor(architecture):
    return Predictor(random_network(architecture), 1, CPU, torch.float32, several_views=False)


@pytest.mark.parametrize(("blocks", "fold"), [((1, 2, 2, 1, 2), 4), ((2, 0, 1, 0, 0), 2)])
def test_stated_radius_covers_the_measured_one(architecture, blocks, fold):
    network = random_network(architecture, blocks, fold)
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
    whole = in_cube(predictor, values, profile)
    assert_same(
        in_cube(predictor, values.swapaxes(0, 1), transposed(profile)).swapaxes(1, 2), whole
    )
    monkeypatch.setattr(predictor, "_batch_samples", 1)
    assert_same(in_cube(predictor, values, profile), whole)


@pytest.mark.parametrize("seed", range(6))
def test_any_core_equals_that_part_of_the_whole(seed, predictor, monkeypatch):
    rng = np.random.default_rng(seed)
    values, profile = random_input(37, 41, 16)
    values[: rng.integers(20)] = values[:, rng.integers(25, 42) :] = np.nan
    whole = in_cube(predictor, values, profile)
    top, left = rng.integers(20, size=2)
    rows, columns = range(top, top + rng.integers(12, 18)), range(left, left + rng.integers(2, 20))
    monkeypatch.setattr(predictor, "_batch_samples", int(rng.integers(1, 5000)))
    part = np.s_[:, rows.start : rows.stop, columns.start : columns.stop]
    assert_same(in_cube(predictor, values, profile, (rows, columns)), whole[part])


def test_the_halo_is_dropped_layer_by_layer(predictor):
    network, widths = predictor.network, []
    for layer in (network.stem, network.head):
        layer.register_forward_hook(lambda _, halves, __: widths.append(halves[0][0].shape[1:3]))
    in_cube(predictor, *random_input(60, 60, 16), (range(28, 32), range(28, 32)))
    assert widths == [(4 + 2 * network.radius[0],) * 2, (6, 6)]


def test_the_coherence_of_each_axis_steers_that_axis():
    predictor = Predictor(random_network("coherence"), 1, CPU, torch.float32, several_views=False)
    values, profile = random_input(6, 6, 32)
    usual = in_cube(predictor, values, profile)
    assert (
        np.abs(in_cube(predictor, values, transposed(profile)) - usual).max() > 0.01 * usual.std()
    )


def test_a_batch_of_cubes_in_training_equals_each_cube_in_use(predictor):
    values, profile = random_input(2, 5, 6, 32)
    profiles = np.stack([profile, profile[::-1]])
    with torch.no_grad():
        batch = torch.stack(predictor.network(torch.from_numpy(values), torch.from_numpy(profiles)))
    for index in range(2):
        assert_same(batch[:, index].numpy(), in_cube(predictor, values[index], profiles[index]))


def test_a_cube_uses_its_neighbours_in_both_directions(predictor):
    values, profile = random_input(8, 8, 32)
    changed = values.copy()
    changed[4, 4] *= 2
    difference = np.abs(in_cube(predictor, changed, profile) - in_cube(predictor, values, profile))[
        0
    ]
    assert difference[1, 4].any()
    assert difference[4, 1].any()


def test_a_flat_cube_equals_its_line_and_its_trace():
    predictor = Predictor(random_network("neighbours"), 1, CPU, torch.float32, several_views=False)
    trace, profile = random_input(1, 1, 48)
    alone = predictor.lines(trace, profile)[:, 0, 0]
    assert_same(predictor.lines(np.tile(trace, (1, 5, 1)), profile)[:, 0, 2], alone)
    assert_same(in_cube(predictor, np.tile(trace, (4, 5, 1)), profile)[:, 1, 2], alone)


def test_hard_and_soft_beds_and_both_ends_of_a_line_are_treated_alike(predictor):
    values, profile = random_input(1, 10, 48)
    correction, std = predictor.lines(values, profile)
    mirrored = predictor.lines(3 - values[:, ::-1], profile)[:, :, ::-1]
    assert_same(mirrored[0], -correction)
    assert_same(mirrored[1], std)


def test_slabs_are_halved_when_memory_runs_out(predictor, monkeypatch):
    values, profile = random_input(16, 4, 32)
    expected, sent, sizes = in_cube(predictor, values, profile), predictor._sent, []

    def small_device(array):
        sizes.append(array.shape[1] if array.ndim == 4 else 1)
        if sizes[-1] > room:
            raise torch.OutOfMemoryError
        return sent(array)

    monkeypatch.setattr(predictor, "_sent", small_device)
    room = 4
    assert_same(in_cube(predictor, values, profile), expected)
    assert [size for size in sizes if size > 1][:3] == [16, 8, 4]
    room = 1
    with pytest.raises(torch.OutOfMemoryError):
        in_cube(predictor, values, profile)


def test_a_cube_leaves_no_tensor_on_the_cpu(architecture):
    """The meta device, like a GPU, refuses to mix with CPU tensors."""
    values, profile = (torch.from_numpy(part).to("meta") for part in random_input(5, 3, 20))
    network, core = random_network(architecture).to("meta"), (range(5), range(3))
    slabs = network.through_cube(values[None].split(2, dim=1), profile[None], core)
    assert [slab.tensors[1].shape[1:3] for slab in slabs] == [(2, 3), (2, 3), (1, 3)]


@pytest.mark.parametrize("frequency", [0.05, 0.11, 0.3])
def test_filters_have_the_designed_response_and_no_phase(frequency):
    designer, response = filters.FilterDesigner(directed=False), torch.linspace(0, 2, N_FREQUENCIES)
    wave = torch.cos(2 * torch.pi * frequency * torch.arange(161.0))[None, None]
    for basis, signal in ((designer.plain, wave[..., :-1]), (designer.integrating, wave.diff())):
        bank = (response @ basis).reshape(1, 1, -1, HOP)
        result = filters.filtered(signal, bank)[0, 0, 40:120, 0]
        np.testing.assert_allclose(result, 4 * frequency * wave[0, 0, 40:120], atol=0.02)
