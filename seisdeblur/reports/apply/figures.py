"""The figures of the report of `apply`."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from seisdeblur.arrays import Floats, centred
from seisdeblur.io.volume import Axis
from seisdeblur.physics.filters import local_mean
from seisdeblur.physics.statistics import BAND
from seisdeblur.reports.figures import (
    CHANGE,
    COLOURS,
    IMPEDANCE,
    Ruler,
    draw_image,
    limits,
    new_figure,
    plain_numbers,
    spectra,
)
from seisdeblur.reports.views import Section, Traces
from seisdeblur.wells.comparison import Track

Window = tuple[slice, slice]
"""Traces and samples of a section."""

_BAND_STYLE: dict[str, Any] = {
    "color": COLOURS["After"],
    "alpha": 0.18,
    "lw": 0,
    "label": "90 % band",
}
_CLOSE_UP = (120, 80)  # traces, and samples of the coarse grid


def overview(section: Section) -> Figure:
    """Before, after and their difference, whose colours span the same width of impedance."""
    before, after = section.traces.before, section.traces.after
    window, (low, high) = _live_window(before), limits(before)
    figure = new_figure(9)
    panels = figure.subplots(3, sharex=True, sharey=True)
    _draw(panels[0], section, before, window, "Before", clim=(low, high))
    image = _draw(panels[1], section, after, window, "After", clim=(low, high))
    figure.colorbar(image, ax=panels[:2], label=IMPEDANCE, format=plain_numbers(), aspect=40)
    half, title = (high - low) / 2, "After minus before"
    image = _draw(
        panels[2], section, after - before, window, title, clim=(-half, half), cmap="RdBu_r"
    )
    figure.colorbar(image, ax=panels[2], label=CHANGE, format=plain_numbers())
    return figure


def close_up(section: Section, factor: int) -> Figure:
    return side_by_side(section, _busiest_window(section.traces, factor))


def side_by_side(section: Section, window: Window) -> Figure:
    images = _named(section.traces)
    low, high = limits(section.traces.after[window])
    figure = new_figure(4)
    panels = figure.subplots(1, len(images), sharey=True)
    for panel, (title, values) in zip(panels, images.items(), strict=True):
        image = _draw(panel, section, values, window, title, vmin=low, vmax=high)
    figure.colorbar(image, ax=panels, label=IMPEDANCE, format=plain_numbers())
    return figure


def magnified_change(section: Section) -> Figure:
    change = section.traces.after - section.traces.before
    limit, title = limits(np.abs(change))[1], "After minus before, on a scale of its own"
    return _alone(section, change, title, CHANGE, clim=(-limit, limit), cmap="RdBu_r")


def uncertainty(section: Section, std: Floats) -> Figure:
    title, unit = "Predicted error of the result", "Standard deviation (input units)"
    return _alone(section, std, title, unit, clim=(0, limits(std)[1]), cmap="magma")


def confidence(section: Section, values: Floats) -> Figure:
    title = "How surely each bed is found in a log"
    return _alone(section, values, title, "Confidence", clim=(0, 1), cmap="cividis")


def spectra_before_and_after(sample: Traces, axis: Axis) -> Figure:
    return spectra([(name, each, COLOURS[name]) for name, each in _named(sample).items()], axis)


def trace_overlay(section: Section, factor: int) -> Figure:
    """Of the fullest traces of the close-up, the one nearest its middle."""
    lateral, vertical = _busiest_window(section.traces, factor)
    live = np.isfinite(section.traces.before[lateral, vertical]).sum(axis=1)
    off_centre = np.abs(np.arange(len(live)) - len(live) / 2)
    index = lateral.start + int(np.argmax(live - 1e-3 * off_centre))
    curves = {name: values[index, vertical] for name, values in _named(section.traces).items()}
    positions = section.axis.positions[vertical]
    figure = new_figure(3.4)
    panel = figure.subplots()
    if section.std is not None:
        margin = BAND * section.std[index, vertical]
        panel.fill_between(
            positions, curves["After"] - margin, curves["After"] + margin, **_BAND_STYLE
        )
    for name, curve in curves.items():
        width = 0.9 if name == "Truth" else 1.5
        panel.plot(positions, curve, color=COLOURS[name], label=name, linewidth=width)
    title = f"{section.label} {section.numbers[index]}"
    panel.set(xlabel=section.axis.label, ylabel=IMPEDANCE, title=title)
    panel.yaxis.set_major_formatter(plain_numbers())
    figure.legend(loc="outside right upper")
    return figure


def log_track(track: Track, axis: Axis) -> Figure:
    shared = np.flatnonzero(np.isfinite(track.log + track.before))
    part = slice(shared[0], shared[-1] + 1)
    positions, after = track.positions[part], track.after[part]
    figure = new_figure(7, width=5.5)
    panel = figure.subplots()
    if track.std is not None:
        margin = BAND * track.std[part]
        panel.fill_betweenx(positions, after - margin, after + margin, **_BAND_STYLE)
    panel.plot(track.log[part], positions, color=COLOURS["Truth"], linewidth=0.9, label="Log")
    panel.plot(track.before[part], positions, color=COLOURS["Before"], label="Before")
    panel.plot(after, positions, color=COLOURS["After"], label="After")
    panel.set(xlabel=IMPEDANCE, ylabel=axis.label, ylim=(positions[-1], positions[0]))
    panel.xaxis.set(major_formatter=plain_numbers(), major_locator=MaxNLocator(4))
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def _named(traces: Traces) -> dict[str, Floats]:
    return {"Before": traces.before, "After": traces.after} | (
        {} if traces.truth is None else {"Truth": traces.truth}
    )


def _live_window(values: Floats) -> Window:
    traces, samples = np.nonzero(np.isfinite(values))
    if not traces.size:
        return slice(None), slice(None)
    return slice(traces.min(), traces.max() + 1), slice(samples.min(), samples.max() + 1)


def _busiest_window(traces: Traces, factor: int) -> Window:
    """The close-up, centred where the result differs most from the input."""
    sizes = (_CLOSE_UP[0], _CLOSE_UP[1] * factor)
    change = np.nan_to_num(np.abs(traces.after - traces.before))[::8, :: 4 * factor]
    change = local_mean(local_mean(change, sizes[1] / factor / 16).T, sizes[0] / 32).T
    centre = np.array(np.unravel_index(change.argmax(), change.shape)) * (8, 4 * factor)
    lateral, vertical = map(centred, centre, traces.after.shape, sizes)
    return lateral, vertical


def _alone(section: Section, values: Floats, title: str, unit: str, **colours: Any) -> Figure:
    figure = new_figure(3.6)
    image = _draw(figure.subplots(), section, values, _live_window(values), title, **colours)
    figure.colorbar(image, label=unit, format=plain_numbers())
    return figure


def _draw(
    panel: Axes, section: Section, values: Floats, window: Window, title: str, **colours: Any
) -> AxesImage:
    across = Ruler(section.label, section.numbers[window[0]])
    down = Ruler(section.axis.label, section.axis.positions[window[1]])
    image = draw_image(panel, values[window].T, across, down, **colours)
    panel.set_title(title)
    panel.label_outer()
    return image
