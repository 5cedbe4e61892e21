"""The paper's kind of figure: small images side by side, and their spectra."""

import numpy as np
from matplotlib.figure import Figure
from scipy import fft

from seisdeblur.arrays import Floats
from seisdeblur.paper.wedges import SAMPLE_RATE_HZ
from seisdeblur.physics.statistics import rmse


def paper_figure(rows: list[dict[str, Floats]]) -> Figure:
    """A row for each example: its named images from 0 to 1, of which the first is the sharp one."""
    n_images = len(rows[0])
    figure = Figure((12, 2.2 * len(rows)), layout="constrained")
    grid = figure.subplots(
        len(rows), n_images + 1, width_ratios=[1] * n_images + [1.8], squeeze=False
    )
    for panels, images in zip(grid, rows, strict=True):
        sharp = next(iter(images.values()))
        for panel, (name, image) in zip(panels, images.items(), strict=False):
            panel.imshow(image.T, vmin=0, vmax=1, cmap="gray")
            panel.set(xticks=[], yticks=[])
            panel.set_title(
                name if image is sharp else f"{name}: {rmse(sharp, image):.3f}", fontsize=10
            )
            magnitude = np.abs(fft.rfft(image)).mean(axis=0)
            style = {"color": "black", "linewidth": 3, "alpha": 0.35} if image is sharp else {}
            panels[-1].semilogy(
                fft.rfftfreq(image.shape[1], 1 / SAMPLE_RATE_HZ), magnitude, label=name, **style
            )
        panels[-1].set(ylabel="Magnitude")
    grid[0, -1].legend(fontsize=8, ncols=2)
    grid[-1, -1].set(xlabel="Frequency (Hz)")
    return figure
