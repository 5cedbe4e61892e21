"""Draw the README's picture: python benchmarks/picture.py docs/before-after.png

It is a cube of channels under field-like noise, made as the validation surveys are.
"""

import logging
import sys

import numpy as np
from matplotlib.figure import Figure
from reservoir_cubes import meanders, reservoir_cube
from surveys import field_survey, own_lines
from validation import gain

from seisdeblur import deblur

SEED, SIDE, INLINE, SAMPLE = 0, 80, 40, 56
WINDOW = np.s_[28:84]


def draw(path):
    rng = np.random.default_rng([908, SEED])
    survey = field_survey(rng, "", reservoir_cube(rng, meanders, SIDE), "coloured", own_lines)
    result = deblur(survey.blurred)
    cubes = np.stack([survey.blurred, result, survey.truth])
    rows = {
        "An inline": cubes[:, INLINE, :, WINDOW].swapaxes(1, 2),
        "A time slice": cubes[..., SAMPLE],
    }
    figure = Figure((10, 5.6), layout="constrained")
    panels = figure.subplots(2, 3, height_ratios=(2, 3))
    low, high = np.quantile(cubes[:, ..., WINDOW], [0.005, 0.995])
    for row, (label, images) in zip(panels, rows.items(), strict=True):
        for panel, image in zip(row, images, strict=True):
            shown = panel.imshow(image, vmin=low, vmax=high, aspect="auto", interpolation="nearest")
            panel.set(xticks=[], yticks=[])
        row[0].set_ylabel(label)
    for panel, title in zip(panels[0], ("Inversion", "Deblurred", "Truth"), strict=True):
        panel.set_title(title)
    figure.colorbar(shown, ax=panels, label="Impedance", shrink=0.7, pad=0.015)
    figure.savefig(path, dpi=100, metadata={"Software": None})
    print(f"The gain is {gain(survey.truth, survey.blurred, result):+.2f} dB")


if __name__ == "__main__":
    logging.disable()
    draw(sys.argv[1])
