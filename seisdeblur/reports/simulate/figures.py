"""Several realisations side by side, on one colour scale."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from seisdeblur.arrays import Floats, Integers, Mask, centred
from seisdeblur.reports.figures import (
    COLOURS,
    IMPEDANCE,
    Ruler,
    draw_image,
    limits,
    new_figure,
    plain_numbers,
    spectra,
)
from seisdeblur.reports.maps import Layer, map_figure, thickness_unit
from seisdeblur.reports.simulate.assessment import Drawn
from seisdeblur.reports.views import Maps, Views

_SECTION = (240, 130)  # traces, and samples of the coarse grid: more would hide the thin beds
_SLICE = 120  # traces each way. Each is read whole, from every file that is shown
_SHOWN = 4  # or one fewer, where that fills the last row of panels


def sections(drawn: Drawn, views: Views, factor: int) -> Figure:
    """The input, the best estimate, the first realisations and the probability."""
    line, result = views.line, drawn.result
    live = ~np.isnan(result.before(line.cells))
    across = _middle(live, _SECTION[0])
    down = _middle(live[across].T, _SECTION[1] * factor)
    cells, axis = line.cells[across], result.volume.axis
    traces = result.traces(cells)
    images = {"Input": traces.before, "Best estimate": traces.after}
    odd = (traces.truth is None) != (drawn.cutoff is None)
    images |= _realisations(drawn, cells, _SHOWN - odd)
    if traces.truth is not None:
        images["Truth"] = traces.truth
    positions = axis.cropped(result.finished.piece.samples).positions[down]
    return _panels(
        line.title,
        {title: values[:, down].T for title, values in images.items()},
        None if drawn.cutoff is None else drawn.at(["probability"], cells)[0, :, down].T,
        Ruler(line.label, line.numbers[across]),
        Ruler(axis.label, positions),
    )


def slices(drawn: Drawn, views: Views) -> Figure | None:
    """The middle of a cube, at the time where most of it is live."""
    result, piece = drawn.result, drawn.result.finished.piece
    if 1 in piece.shape[:2]:
        return None
    centre = np.unravel_index(views.sample[len(views.sample) // 2], piece.shape[:2])
    rows, columns = (centred(int(c), n, _SLICE) for c, n in zip(centre, piece.shape, strict=False))
    cells = piece.cells(piece.rows[rows], piece.columns[columns])
    counts = sum((~np.isnan(result.before(row))).sum(axis=0) for row in cells[::8])
    fullest = np.flatnonzero(counts == np.max(counts))
    sample = fullest[len(fullest) // 2]

    def at_sample(row: Integers) -> dict[str, Floats]:
        images = {"Input": result.before(row)}
        images |= _realisations(drawn, row, _SHOWN - (drawn.cutoff is None))
        if drawn.cutoff is not None:
            images["probability"] = drawn.at(["probability"], row)[0]
        return {title: values[:, sample].copy() for title, values in images.items()}

    lines = [at_sample(row) for row in cells]
    images = {title: np.stack([line[title] for line in lines]) for title in lines[0]}
    probability = images.pop("probability", None)
    grid, axis = piece.grid(result.volume.grid), result.volume.axis
    return _panels(
        f"{axis.label}: {axis.positions[piece.samples[sample]]:g}",
        images,
        probability,
        Ruler("Crossline", grid.crosslines[columns]),
        Ruler("Inline", grid.inlines[rows]),
    )


def interval_maps(drawn: Drawn, views: Views, maps: Maps) -> Figure:
    volume, columns = drawn.result.volume, maps.columns
    if drawn.cutoff is None:
        titles = {"mean_before": "Mean of the input", "mean_after": "Mean of the realisations"}
        layers = [Layer(title, columns[name], IMPEDANCE) for name, title in titles.items()]
    else:
        titles = {
            "net_p10": "P10, the thin case",
            "net_p50": "P50",
            "net_p90": "P90, the thick case",
        }
        label = f"Net thickness ({thickness_unit(volume.axis)})"
        layers = [Layer(title, columns[name], label) for name, title in titles.items()]
        layers.append(Layer("Mean of the realisations", columns["mean_after"], IMPEDANCE))
    return map_figure(volume, maps.rows, maps.grid_columns, layers, views.wells)


def spectra_of_realisations(drawn: Drawn, views: Views) -> Figure:
    traces = drawn.result.traces(views.sample)
    curves = [
        ("Input", traces.before, COLOURS["Before"]),
        ("Best estimate", traces.after, COLOURS["After"]),
        ("Realisation 1", drawn.at(drawn.names[:1], views.sample)[0], "#2e8b57"),
        ("Truth", traces.truth, COLOURS["Truth"]),
    ]
    return spectra(curves, drawn.result.volume.axis)


def _realisations(drawn: Drawn, cells: Integers, most: int) -> dict[str, Floats]:
    draws = drawn.at(drawn.names[:most], cells)
    return {f"Realisation {number}": values for number, values in enumerate(draws, 1)}


def _panels(
    title: str, images: Mapping[str, Floats], probability: Floats | None, across: Ruler, down: Ruler
) -> Figure:
    """Two abreast. Every image is (len(down), len(across))."""
    count = len(images) + (probability is not None)
    n_rows = -(-count // 2)
    figure = new_figure(0.4 + 3.1 * n_rows)
    figure.suptitle(title)
    panels = [figure.add_subplot(n_rows, 2, n + 1) for n in range(count)]
    low, high = limits(images["Realisation 1"])
    for panel, (name, values) in zip(panels, images.items(), strict=False):
        image = draw_image(panel, values, across, down, clim=(low, high))
        panel.set_title(name)
    figure.colorbar(image, ax=panels, label=IMPEDANCE, format=plain_numbers(), aspect=12 * n_rows)
    if probability is not None:
        image = draw_image(panels[-1], probability, across, down, clim=(0, 1), cmap="magma")
        panels[-1].set_title("Probability of lying below the cut-off")
        figure.colorbar(image, ax=panels[-1], location="bottom", aspect=40)
    for panel in panels[:-2]:
        panel.set_xlabel("")
    for panel in panels[1::2]:
        panel.set_ylabel("")
    for panel in panels:
        panel.locator_params(nbins=6, integer=True)
    return figure


def _middle(live: Mask, most: int) -> slice:
    """At most this many rows, from the middle of those that have a live value."""
    indices = np.flatnonzero(live.any(axis=1))
    first, middle = int(indices[0]), int(indices[len(indices) // 2])
    part = centred(middle - first, int(indices[-1]) + 1 - first, most)
    return slice(first + part.start, first + part.stop)
