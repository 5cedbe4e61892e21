import json
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ROOT
from PIL import Image
from scipy import signal

from seisdeblur.config import load_config
from seisdeblur.synthetic.blurs import survey_blur
from seisdeblur.synthetic.build import make_pair
from seisdeblur.synthetic.layers import layered_earth

SMALL = "[dataset]\npairs = 7\nvalidation_pairs = 2\n[dataset.geology]\ntraces = 16\nsamples = 64\n"
WITH_CUBES = SMALL.replace("pairs = 7", "pairs = 7\ncubes = 2\nvalidation_cubes = 1") + (
    "cube = [8, 10, 64]\n"
)


def config_file(text):
    Path("config.toml").write_text(text)
    return "config.toml"


def sharp_images(path, split="train"):
    with h5py.File(path) as file:
        return file[f"{split}/sharp"][:]


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*.toml")), ids=lambda path: path.name)
def test_shipped_configurations_are_valid(path):
    assert load_config(path).training.steps > 0


def test_every_blur_stays_near_its_earth():
    errors = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        sharp = layered_earth(rng, 16, 128)
        errors.append(np.log(survey_blur(rng, sharp) / sharp).std() / np.log(sharp).std())
    assert np.median(errors) < 0.6
    assert max(errors) < 1.5  # an inversion that trusts noisy seismic can be worse than none
    assert 0 < errors.count(0) < 20


def test_shards_and_workers_do_not_change_the_data(cli, attempt, monkeypatch):
    config = config_file(WITH_CUBES)
    cli("dataset", config, "one.h5")
    for shard in ("0/3", "2/3"):
        cli("dataset", config, "shards.h5", "--shard", shard)
    assert "--shard 1/3" in attempt("dataset", config, "shards.h5", "--merge", 3).err
    cli("dataset", config, "shards.h5", "--shard", "1/3")
    cli("dataset", config, "shards.h5", "--merge", 3)
    monkeypatch.setattr("seisdeblur.synthetic.build._SAMPLES_PER_WORKER", 1)
    monkeypatch.setattr("seisdeblur.synthetic.build.allocated_cores", lambda: 2)
    cli("dataset", config, "workers.h5")
    facts = [
        json.loads(cli("info", "--json", f"{name}.h5").out) for name in ("one", "shards", "workers")
    ]
    assert facts[0] == facts[1] == facts[2]
    assert (facts[0]["cubes"], facts[0]["validation_cubes"]) == (2, 1)
    assert sharp_images("shards.h5", "train_cubes").shape == (2, 8, 10, 64)
    np.testing.assert_array_equal(sharp_images("one.h5"), sharp_images("shards.h5"))
    assert not np.array_equal(sharp_images("one.h5")[0], sharp_images("one.h5", "validation")[0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[dataset]\npears = 3", "dataset.pears: unknown key"),
        ("[dataset]\npairs = -1", "dataset.pairs"),
        ("[dataset", "TOML"),
        ('[dataset]\ncubes = 1\n[dataset.geology]\nkind = "wedges"', "make no cubes"),
    ],
)
def test_bad_configurations(text, cause, refused):
    assert cause in refused("dataset", config_file(text), "out.h5")


def test_wedges_follow_the_papers_recipe():
    config = load_config(ROOT / "configs/paper.toml").dataset
    upright = make_pair(config, "train", 0)[0]
    thickness = (upright == 0).sum(axis=1)
    assert 9 <= thickness[0] <= 25
    assert (np.diff(thickness) <= 0).all()
    assert not thickness[29:].any()
    for turns in range(4):
        sharp, blurred = make_pair(config, "train", turns)
        np.testing.assert_array_equal(sharp, np.rot90(upright, turns))
        padded = np.pad(sharp, ((0, 0), (50, 50)), mode="edge")
        expected = signal.convolve(padded, signal.firwin(101, 20, fs=250)[None], "valid")
        np.testing.assert_allclose(
            blurred, (expected - expected.min()) / np.ptp(expected), atol=1e-5
        )


def test_training_images_give_their_own_values_and_hold_a_part_out(cli, refused):
    pixels = np.zeros((80, 100, 3), np.uint8)
    pixels[::3], pixels[:, 80:] = (255, 215, 0), (0, 0, 255)
    Image.fromarray(pixels).save("facies.png")
    text = (
        SMALL
        + 'kind = "image"\npath = "facies.png"\n'
        + '[dataset.geology.colours]\nblack = 7000\n"#FFD700" = 5000\n'
    )
    assert "#0000ff" in refused("dataset", config_file(text), "out.h5")
    cli("dataset", config_file(text + "blue = 9000"), "out.h5")
    assert set(np.unique(sharp_images("out.h5"))) == {5000, 7000}
    assert set(np.unique(sharp_images("out.h5", "validation"))) == {9000}


def test_a_training_image_may_be_a_cube(cli, refused):
    rows, columns, _ = np.indices((20, 40, 70))
    np.save("model.npy", 5000.0 + 100 * rows + columns)
    text = WITH_CUBES + 'kind = "image"\npath = "model.npy"\nmax_stretch = 1\n'
    cli("dataset", config_file(text), "out.h5")
    for cube in sharp_images("out.h5", "train_cubes"):
        assert (np.abs(np.diff(cube, axis=0)) == 100).all()
        assert (np.diff(cube, axis=1) == 1).all()
        assert (cube % 100 < 32).all()
    assert (sharp_images("out.h5", "validation_cubes") % 100 >= 32).all()
    np.save("model.npy", 5000.0 + columns[0])
    assert "is a section" in refused("dataset", config_file(text), "flat.h5")


def test_evaluate_scores_and_saves_the_worst(cli):
    text = '[dataset]\npairs = 1\nvalidation_pairs = 20\n[dataset.geology]\nkind = "wedges"'
    cli("dataset", config_file(text), "data.h5")
    scores = json.loads(cli("evaluate", "data.h5", "--model", "wedge", "--worst", "worst.h5").out)
    assert scores["rmse_after"]["mean"] < 0.0175 < scores["rmse_before"]["mean"]
    worst = json.loads(cli("evaluate", "worst.h5", "--model", "wedge").out)
    assert worst["pairs"] == 2
    assert worst["rmse_after"]["worst"] == scores["rmse_after"]["worst"]
    assert worst["rmse_after"]["mean"] == pytest.approx(scores["rmse_of_worst"])
