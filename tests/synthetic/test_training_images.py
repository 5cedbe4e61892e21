"""Patches of images whose values tell where they came from, and the images that are refused."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from seisdeblur import SeisdeblurError
from seisdeblur.synthetic import training_image
from seisdeblur.synthetic.config import ImageGeology

COLOURS = {"black": 7000, "#ff0000": 5000}


def patches(image, shape, count=30, held_out=False, **settings):
    """`image` is a path, or an array to save."""
    if not isinstance(image, Path):
        np.save("model.npy", np.asarray(image, np.float32))
        image = Path("model.npy")
    geology = ImageGeology(kind="image", path=image.absolute(), **{"max_stretch": 1} | settings)
    rng = np.random.default_rng(0)
    return np.array(
        [training_image.image_patch(rng, geology, shape, held_out) for _ in range(count)]
    )


def png(*marks):
    """Black, 100 wide and 20 high. A mark is some rows, some columns and their RGBA."""
    pixels = np.full((20, 100, 4), (0, 0, 0, 255), np.uint8)
    for rows, columns, colour in marks:
        pixels[rows, columns] = colour
    Image.fromarray(pixels).save("facies.png")
    return Path("facies.png")


@pytest.mark.parametrize("shape", [(40, 16), (1, 40, 16), (40, 1, 16), (12, 40, 16)])
def test_the_last_fifth_of_the_traces_is_only_for_validation(shape):
    numbers = 1 + np.indices(shape)[shape.index(40)]
    assert set(patches(numbers, (8, 16), count=100).flat) <= set(range(1, 33))
    assert set(patches(numbers, (8, 16), held_out=True).flat) == set(range(33, 41))


def test_a_patch_is_flipped_sideways_but_never_upside_down():
    traces, samples = np.indices((40, 50))
    cut = patches(1 + 100 * traces + samples, (8, 16))
    assert set(np.diff(cut, axis=1).flat) == {-100, 100}
    assert set(np.diff(cut, axis=2).flat) == {1}


def test_beds_are_stretched_and_squeezed_up_to_the_limit():
    cut = patches(1 + np.indices((20, 400))[1], (8, 101), max_stretch=2)
    steps = np.ptp(cut[:, 0], axis=1) / 100
    assert 0.5 <= steps.min() < 0.7
    assert 1.5 < steps.max() <= 2


def test_a_short_image_is_mirrored_at_its_edges():
    cut = patches(1 + np.indices((20, 16))[1], (8, 64))
    assert np.abs(np.diff(cut)).max() == 1
    assert (cut.min(), cut.max()) == (1, 16)


@pytest.mark.parametrize("null", [0, -5, np.nan, 1e30])
def test_a_patch_holds_no_null_and_needs_16_samples_without_one(null):
    model = np.full((20, 30), 6000.0)
    model[::2, 16:] = null
    assert (patches(model, (8, 64), count=3) == 6000).all()
    model[::2, 15] = null
    with pytest.raises(SeisdeblurError, match=r"no stretch of 8 traces.*geology\.traces"):
        patches(model, (8, 64))


@pytest.mark.parametrize(
    ("model", "shape", "settings", "cause"),
    [
        (np.ones((15, 64)), (8, 64), {}, "fewer than 16 traces"),
        (np.ones((20, 64)), (8, 64), {"colours": COLOURS}, "other files must not"),
        (-np.ones((16, 16, 16)), (8, 9, 64), {}, r"8 by 9 traces.*geology\.cube"),
    ],
)
def test_a_model_that_gives_no_patch_is_refused(model, shape, settings, cause):
    with pytest.raises(SeisdeblurError, match=cause):
        patches(model, shape, **settings)


@pytest.mark.parametrize("shape", [(8, 16), (8, 8, 16)])
def test_a_cube_of_two_crosslines_holds_one_out(shape):
    numbers = 1 + np.indices((20, 2, 16))[1]
    assert (patches(numbers, shape) == 1).all()
    assert (patches(numbers, shape, held_out=True) == 2).all()


def test_near_colours_and_a_few_stray_pixels_take_the_nearest_and_clear_ones_are_null():
    image = png(
        (slice(4, 8), slice(None), (243, 12, 0, 255)),
        (8, slice(8), (200, 0, 0, 255)),
        (slice(16, None), slice(None), (0, 0, 255, 0)),
    )
    (cut,) = patches(image, (80, 16), count=1, colours=COLOURS)
    assert (cut == 5000).sum(axis=0).tolist() == [0] * 4 + [80] * 4 + [8] + [0] * 7
    assert set(cut.flat) == {5000, 7000}


@pytest.mark.parametrize(
    ("marks", "colours", "cause"),
    [
        ([], {}, "a PNG needs the table"),
        ([], {"sand": 5000}, "Write colours as"),
        ([(0, slice(11), (242, 0, 0, 255))], COLOURS, "#f20000 is not in"),
        ([(r, slice(6), (0, 99, r, 255)) for r in range(20)], COLOURS, "#0063.. is not in"),
    ],
    ids=["no table", "no colour", "one more facies", "many shades"],
)
def test_colours_that_give_no_impedance_are_refused(marks, colours, cause):
    with pytest.raises(SeisdeblurError, match=cause):
        patches(png(*marks), (8, 64), colours=colours)


def test_a_damaged_or_huge_png_is_refused(monkeypatch):
    Path("cut.png").write_bytes(png().read_bytes()[:50])
    with pytest.raises(SeisdeblurError, match="is damaged"):
        patches(Path("cut.png"), (8, 64), colours=COLOURS)
    monkeypatch.setattr(training_image, "MAX_PIXELS", 1999)
    with pytest.raises(SeisdeblurError, match="over 1,999 pixels"):
        patches(png(), (8, 64), colours=COLOURS)
