"""The super-resolution methods that `reproduce` sets beside the paper's network."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import torch
from helpers import read_json
from scipy import ndimage

from seisdeblur.jobs import reproduce
from seisdeblur.paper.methods import raisr
from seisdeblur.paper.methods.method import interpolated
from seisdeblur.paper.methods.pixelcnn import N_LEVELS, PixelCNN
from seisdeblur.paper.methods.raisr import RAISR
from seisdeblur.paper.methods.recursive import PixelRecursive
from seisdeblur.paper.methods.srcnn import SRCNN
from seisdeblur.paper.methods.training import repeatable, trained
from seisdeblur.paper.wedges import WedgeGeology, wedge_pair

TINY = """
[dataset]
pairs = 4
validation_pairs = 1
[dataset.geology]
kind = "wedges"
[model]
architecture = "paper"
scaling = "unit"
[training]
steps = 1
batch = 2
optimiser = "sgd"
loss = "squares"
"""


def wedges(seed, count):
    rng, geology = np.random.default_rng(seed), WedgeGeology(kind="wedges")
    pairs = torch.tensor(np.array([wedge_pair(rng, geology, n % 4) for n in range(count)]))
    return pairs[:, 0], pairs[:, 1]


@pytest.fixture(autouse=True)
def seeded():
    with repeatable(0):
        yield


@pytest.mark.parametrize(("kind", "steps"), [(RAISR, 1), (SRCNN, 200), (PixelRecursive, 500)])
def test_each_method_beats_the_blurred_input_on_unseen_wedges(kind, steps):
    method, _ = trained(kind, *wedges(1, 160), steps, 0, Path("weights"))
    sharp, blurred = wedges(2, 24)
    with torch.no_grad():
        before, after = (
            (x - sharp).square().mean((1, 2)).sqrt() for x in (blurred, method(blurred))
        )
    assert after.mean() < 0.85 * before.mean()


def test_a_pixel_of_the_recursive_model_depends_on_no_later_pixel():
    """Each pixel is changed in turn."""
    n_rows, n_columns = 9, 12
    n_pixels = n_rows * n_columns
    model = PixelRecursive().eval()
    sharp, blurred = torch.randint(2, (n_pixels,)).float(), torch.rand(1, n_rows, n_columns)

    def logits(image):
        with torch.no_grad():
            return model.logits(image.reshape(blurred.shape), blurred)[1].reshape(n_pixels, -1)

    original = logits(sharp)
    changed = (sharp - torch.eye(n_pixels)).abs()
    moved = torch.stack([(logits(image) != original).any(-1) for image in changed])
    assert not moved.tril().any()  # [changed pixel, output]: not itself, and none before it

    # No blind spot: it sees the nearby pixels that come before it, even those above to the right.
    seen = moved[:, 5 * n_columns + 5].reshape(n_rows, n_columns)
    assert seen[2:5, 2:9].all()
    assert seen[5, 2:5].all()


def test_sampling_pixel_by_pixel_agrees_with_the_network_that_was_trained():
    prior, scores = PixelCNN(), 0.1 * torch.randn(3, 9, 12, N_LEVELS)
    with torch.no_grad():
        for weights in prior.parameters():
            weights *= 3  # so that the earlier pixels decide
        levels = prior.choose(scores)
        assert torch.equal(levels, (scores + prior(levels)).argmax(-1))
        assert not torch.equal(levels, (scores + prior(0 * levels)).argmax(-1))


def test_samples_follow_the_softmax_of_both_networks():
    model, blurred = PixelRecursive().eval(), torch.rand(1, 1, 4)
    with torch.no_grad():
        model.conditioning[-1].bias.normal_()
        model.prior.head[-1].bias.normal_()
        expected = model.logits(blurred, blurred)[1][0, 0, 0].softmax(0)
        first = model.samples(blurred, 10000)[:, 0, 0, 0]
    shares = (first * (N_LEVELS - 1)).round().long().bincount(minlength=N_LEVELS) / len(first)
    np.testing.assert_allclose(shares, expected, atol=0.02)


def test_srcnn_has_its_authors_8032_weights():
    assert sum(w.numel() for w in SRCNN().parameters() if w.ndim > 1) == 8032


@pytest.mark.parametrize("degrees", [0, 30, 90, 135])
def test_raisr_hashes_a_ramp_by_its_angle_and_slope(degrees):
    across, down = torch.meshgrid(torch.arange(16.0), torch.arange(16.0), indexing="ij")
    ramp = across * np.cos(np.radians(degrees)) + down * np.sin(np.radians(degrees))
    keys = raisr.buckets(torch.stack([slope * ramp for slope in (0.005, 0.03, 0.1)]))[:, 8, 8]
    found = np.transpose(np.unravel_index(keys.numpy(), (24, 3, 3)))
    assert found.tolist() == [[degrees / 7.5, strength, 2] for strength in range(3)]


def test_raisr_recovers_a_known_filter():
    kernel, images = np.random.default_rng(0).normal(size=(1, 5, 5)), torch.rand(40, 32, 32)
    target = torch.tensor(ndimage.correlate(images.numpy(), kernel, mode="nearest"))
    method = RAISR()
    method.fit(target, images, 1)
    commonest = raisr.buckets(images).flatten().mode().values
    np.testing.assert_allclose(
        method.filters[commonest].reshape(11, 11), np.pad(kernel[0], 3), atol=1e-3
    )


def test_raisr_keeps_a_change_of_contrast_and_undoes_one_of_structure():
    image = torch.rand(1, 8, 8)
    assert torch.equal(raisr.blended(image, 2 * image), 2 * image)
    assert torch.equal(raisr.blended(image, -image)[:, 1:-1, 1:-1], image[:, 1:-1, 1:-1])


def test_interpolation_is_exact_for_a_cubic():
    cubic = torch.linspace(-1, 1, 32).expand(1, 2, 32) ** 3
    np.testing.assert_allclose(interpolated(cubic), cubic, atol=1e-6)


@pytest.mark.parametrize("kind", [SRCNN, PixelRecursive])
def test_the_same_seed_gives_the_same_result_trained_afresh_or_resumed(kind):
    sharp, blurred = wedges(1, 8)

    def result(seed, name):
        method, _ = trained(kind, sharp, blurred, 8, seed, Path(name))
        with repeatable(0), torch.no_grad():
            return method(blurred[:, :6])

    first = result(1, "a")
    assert torch.equal(result(1, "b"), first)
    assert torch.equal(result(1, "a"), first)
    assert not torch.equal(result(2, "c"), first)


def test_kept_weights_serve_only_the_same_training(monkeypatch):
    fits, path, pairs = [], Path("weights"), wedges(1, 4)
    monkeypatch.setattr(SRCNN, "fit", lambda *_: fits.append(1))

    def trains(pairs, steps, seed):
        fits.clear()
        trained(SRCNN, *pairs, steps, seed, path)
        return bool(fits)

    assert trains(pairs, 1, 0)
    assert not trains(pairs, 1, 0)
    path.write_bytes(path.read_bytes()[:-100])
    assert trains(pairs, 1, 0)
    assert trains(pairs, 2, 0)
    assert trains(pairs, 2, 1)
    assert trains(wedges(2, 4), 2, 1)


def test_the_papers_experiments_run_alone(cli, monkeypatch):
    monkeypatch.setattr(reproduce, "ProcessPoolExecutor", lambda *_: ThreadPoolExecutor(1))
    monkeypatch.setattr(reproduce, "_draw", lambda *_: None)  # both only save time
    Path("tiny.toml").write_text(TINY)
    tables = cli("reproduce", "out", "--config", "tiny.toml", "--paper-only").out
    assert "| shapes |" in tables
    assert "SRCNN" not in tables
    assert list(read_json("out/results.json")) == ["experiments", "retraining"]
    assert not list(Path("out/runs").glob("*.safetensors"))
