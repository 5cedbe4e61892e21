"""The paper's wedges and free triangles, as 32 x 32 images of (trace, sample)."""

from typing import Annotated, Literal

import numpy as np
from numpy.random import Generator
from PIL import Image
from pydantic import Field
from scipy import ndimage

from seisdeblur.arrays import Floats
from seisdeblur.physics.filters import hamming_lowpass
from seisdeblur.settings import Settings

SIZE = 32
SAMPLE_RATE_HZ = 250
WEDGE_IMPEDANCE, HOST_IMPEDANCE = 2.4 * 2500, 2.6 * 3500  # g/cm3 times m/s

Share = Annotated[float, Field(ge=0, le=1)]


class WedgeGeology(Settings):
    """The paper's 32 x 32 images and its low-pass blur."""

    kind: Literal["wedges"]
    levels: tuple[tuple[Share, Share], ...] = Field(((0.0, 1.0),), min_length=1)
    cutoffs_hz: tuple[Annotated[float, Field(gt=0, le=110)], ...] = Field((20.0,), min_length=1)
    triangles: Share = 0.0
    resized: Share = 0.0
    imperfect: Share = 0.0


def wedge_pair(rng: Generator, geology: WedgeGeology, turns: int) -> tuple[Floats, Floats]:
    """A sharp image turned by `turns` right angles, and its blurred version, from 0 to 1.

    Generators in the same state give the same shape, whatever the turns.
    """
    corners = _triangle(rng) if rng.random() < geology.triangles else _wedge(rng)
    imperfect = rng.random() < geology.imperfect
    if rng.random() < geology.resized or (imperfect and rng.random() < 0.8):
        soft = _resized(rng, corners)
        threshold = rng.uniform(0.05, 0.95) if imperfect and rng.random() < 0.25 else 0.5
        hard = (soft > threshold).astype(np.float32)
    else:
        soft = hard = _drawn(corners, SIZE)
    inside, outside = geology.levels[rng.integers(len(geology.levels))]
    sharp, source = (np.rot90(inside + (outside - inside) * image, turns) for image in (hard, soft))

    cutoff = geology.cutoffs_hz[rng.integers(len(geology.cutoffs_hz))] / SAMPLE_RATE_HZ
    blurred = _imperfect_blur(rng, source, cutoff) if imperfect else hamming_lowpass(source, cutoff)
    if (
        abs(outside - inside) == 1
        and np.ptp(blurred) > 0
        and not (imperfect and rng.random() < 0.15)
    ):
        blurred = (blurred - blurred.min()) / np.ptp(blurred)
    return sharp.astype(np.float32), blurred.astype(np.float32)


def _wedge(rng: Generator) -> Floats:
    """Corners of a right triangle that stands on the left edge, with a flat base."""
    base, thickness, pinch_out = rng.uniform(15, 30), rng.uniform(10, 25), rng.uniform(0.5, 0.9)
    return np.array([[0, base], [0, base - thickness], [pinch_out * SIZE, base]])


def _triangle(rng: Generator) -> Floats:
    """Corners of a large triangle of any shape and angle."""
    while True:
        corners = rng.uniform(-2, SIZE + 2, (3, 2))
        if abs(np.linalg.det(corners[1:] - corners[0])) / 2 > 0.12 * SIZE**2:
            return corners


def _drawn(corners: Floats, size: int) -> Floats:
    """Impedance on a grid of `size` squared, scaled so that the shape is 0 and its host 1."""
    centres = (np.arange(size) + 0.5) * SIZE / size
    sides = [
        (x1 - x0) * (centres - z0) - (z1 - z0) * (centres[:, None] - x0) > 0
        for (x0, z0), (x1, z1) in zip(corners, np.roll(corners, 1, axis=0), strict=True)
    ]
    impedance = np.where(
        (sides[0] == sides[1]) & (sides[1] == sides[2]), WEDGE_IMPEDANCE, HOST_IMPEDANCE
    )
    return ((impedance - WEDGE_IMPEDANCE) / (HOST_IMPEDANCE - WEDGE_IMPEDANCE)).astype(np.float32)


def _resized(rng: Generator, corners: Floats) -> Floats:
    """Drawn at another size and resized, which leaves soft edges."""
    methods = [Image.Resampling.BOX, Image.Resampling.BILINEAR, Image.Resampling.BICUBIC]
    drawn = Image.fromarray(_drawn(corners, int(np.exp(rng.uniform(np.log(20), np.log(160))))))
    return np.asarray(drawn.resize((SIZE, SIZE), methods[rng.integers(3)]))


def _imperfect_blur(rng: Generator, image: Floats, cutoff: float) -> Floats:
    contrast = float(np.ptp(image))
    if rng.random() < 0.3:
        image = ndimage.gaussian_filter(image, rng.uniform(0, 1), mode="nearest")
    if rng.random() < 0.15:
        image = ndimage.shift(image, rng.normal(0, 0.4, 2), order=1, mode="nearest")
    if rng.random() < 0.5:
        cutoff = min(cutoff * rng.lognormal(0, 0.2), 0.48)
    blurred = hamming_lowpass(
        image, cutoff, 2 * int(rng.integers(8, 50)) + 1 if rng.random() < 0.3 else 101
    )
    if rng.random() < 0.15:
        blurred = np.clip(blurred, 0, 1)
    if rng.random() < 0.4:
        noise = contrast * np.exp(rng.uniform(np.log(1e-3), np.log(0.04)))
        blurred = blurred + rng.normal(0, noise, image.shape)
    return blurred
