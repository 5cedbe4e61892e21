"""Muon, and what a step does with gradients that are not finite."""

from pathlib import Path

import pytest
import torch
from torch.utils._python_dispatch import TorchDispatchMode

from seisdeblur.config import load_config
from seisdeblur.models.file import build_network
from seisdeblur.shards import Shard
from seisdeblur.synthetic.build import build_dataset
from seisdeblur.training.checkpoints import RunState
from seisdeblur.training.examples import Batches, Patches
from seisdeblur.training.loop import Trainer
from seisdeblur.training.muon import Muon
from seisdeblur.training.objective import Objective
from seisdeblur.training.optimisers import build_optimisers
from seisdeblur.training.ranks import Ranks

TINY = Path(__file__).parents[1] / "data/tiny.toml"
ALONE = Ranks(0, 1, torch.device("cpu"))


def weights_with_gradients(shapes):
    torch.manual_seed(0)
    weights = [torch.nn.Parameter(torch.randn(shape)) for shape in shapes]
    for weight in weights:
        weight.grad = torch.randn_like(weight)
    return weights


def test_muon_follows_its_formula_on_the_singular_values():
    weights = weights_with_gradients(
        [(6, 4, 3, 3), (20, 2, 1, 3), (6, 4, 3, 3), (6, 12, 1, 3), (5, 1, 3, 3), (4, 2, 3, 3, 3)]
    )
    muon = Muon(weights, 0.03, torch.float32, ALONE)
    muon.param_groups[0]["lr"] = 0.1
    expected = [weight.detach().double() for weight in weights]
    momenta = [torch.zeros_like(weight) for weight in expected]
    for _ in range(3):
        for weight, result, momentum in zip(weights, expected, momenta, strict=True):
            weight.grad = torch.randn_like(weight)
            momentum.copy_(0.95 * momentum + 0.05 * weight.grad)
            matrix = (0.95 * momentum + 0.05 * weight.grad).flatten(1)
            left, values, right = torch.linalg.svd(matrix / matrix.norm(), full_matrices=False)
            for _ in range(5):
                values = 3.4445 * values - 4.775 * values**3 + 2.0315 * values**5
            update = 0.2 * max(matrix.shape) ** 0.5 * (left * values) @ right
            result.copy_(result * (1 - 0.1 * 0.03) - 0.1 * update.reshape(result.shape))
        muon.step()
    torch.testing.assert_close(weights, expected, check_dtype=False, rtol=0, atol=1e-5)


def test_more_weights_of_one_shape_cost_muon_no_more_operations():
    class Counter(TorchDispatchMode):
        count = 0

        def __torch_dispatch__(self, operation, types, args=(), kwargs=None):
            self.count += 1
            return operation(*args, **(kwargs or {}))

    def operations(n_weights):
        muon = Muon(weights_with_gradients([(4, 4, 3, 3)] * n_weights), 0, torch.float32, ALONE)
        muon.step()
        with Counter() as counter:
            muon.step()
        return counter.count

    assert 0 < operations(2) == operations(20) < 50


@pytest.mark.parametrize("value", [torch.inf, torch.nan])
@pytest.mark.parametrize("spoilt", [0, 1], ids=["muon", "adamw"])
def test_an_overflow_skips_both_optimisers_and_is_divergence_without_a_scaler(spoilt, value):
    config = load_config(TINY)
    build_dataset(config.dataset, Path("data.h5"))
    patches = [Patches("train", 2, (16, 64))]
    batch = Batches(config.training, [Path("data.h5")], patches, Shard())[0]
    network = build_network(config.model)
    optimisers = build_optimisers(network, config.training, torch.float32, ALONE)
    state = RunState({}, network, optimisers, torch.GradScaler("cpu", init_scale=4))
    objective = Objective(network, config.training, patches, torch.float32)
    trainer = Trainer(config.training, state, ALONE, objective, Path())

    def flat():
        return torch.cat([weight.detach().flatten() for weight in network.parameters()])

    first = flat()
    trainer.take_step(objective, batch)
    second = flat()
    assert not torch.equal(first, second)
    optimisers[spoilt].param_groups[0]["params"][0].register_hook(lambda grad: grad + value)
    assert trainer.take_step(objective, batch).isfinite()
    assert torch.equal(flat(), second)
    assert state.scaler.get_scale() == 2

    state.scaler = torch.GradScaler(enabled=False)
    assert trainer.take_step(objective, batch).isnan()
