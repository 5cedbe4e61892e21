"""Figures of small images side by side: with their spectra, as in the paper, or their spread."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import fft

from seisdeblur.arrays import Floats
from seisdeblur.paper.wedges import SAMPLE_RATE_HZ
from seisdeblur.physics.statistics import rmse

_SAMPLES_SHOWN = 4


def paper_figure(rows: list[dict[str, Floats]]) -> Figure:
    """A row for each example: its named images from 0 to 1, of which the first is the sharp one."""
    n_images = len(rows[0])
    figure = Figure((max(12, 2.4 * n_images), 2.2 * len(rows)), layout="constrained")
    grid = figure.subplots(
        len(rows), n_images + 1, width_ratios=[1] * n_images + [1.8], squeeze=False
    )
    for panels, images in zip(grid, rows, strict=True):
        _draw_row(panels, images)
        for index, (name, image) in enumerate(images.items()):
            hertz = fft.rfftfreq(image.shape[1], 1 / SAMPLE_RATE_HZ)
            style = {} if index else {"color": "black", "linewidth": 3, "alpha": 0.35}
            panels[-1].semilogy(hertz, np.abs(fft.rfft(image)).mean(axis=0), label=name, **style)
        panels[-1].set(ylabel="Magnitude")
    figure.legend(handles=grid[0, -1].lines, loc="outside upper right", ncols=n_images)
    grid[-1, -1].set(xlabel="Frequency (Hz)")
    return figure


def samples_figure(rows: dict[str, tuple[Floats, Floats, Floats]]) -> Figure:
    """A named row for each sharp image, its blurred one and its samples (count, *image's shape)."""
    figure = Figure((15, 2.1 * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), _SAMPLES_SHOWN + 4, squeeze=False)
    for panels, (label, (sharp, blurred, samples)) in zip(grid, rows.items(), strict=True):
        images = {"Sharp": sharp, "Blurred": blurred}
        images |= {f"Sample {n + 1}": sample for n, sample in enumerate(samples[:_SAMPLES_SHOWN])}
        images[f"Mean of {len(samples)}"] = samples.mean(axis=0)
        _draw_row(panels, images)
        panels[0].set_ylabel(label)
        spread = panels[-1].imshow(samples.std(axis=0).T, vmin=0, vmax=0.5, cmap="magma")
        panels[-1].set_title(f"Spread of {len(samples)}", fontsize=10)
        panels[-1].set(xticks=[], yticks=[])
    figure.colorbar(spread, ax=grid[:, -1], label="Standard deviation", shrink=0.8)
    return figure


def _draw_row(panels: Sequence[Axes], images: dict[str, Floats]) -> None:
    """The first image is the sharp one. The title of each other one gives its RMSE."""
    sharp = next(iter(images.values()))
    for panel, (name, image) in zip(panels, images.items(), strict=False):
        panel.imshow(image.T, vmin=0, vmax=1, cmap="gray")
        panel.set(xticks=[], yticks=[])
        title = name if image is sharp else f"{name}: {rmse(sharp, image):.3f}"
        panel.set_title(title, fontsize=10)
