"""The figures of the report of `apply`."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from seisdeblur.arrays import Floats
from seisdeblur.io.volume import Axis
from seisdeblur.physics.spectra import reflectivity_power
from seisdeblur.physics.statistics import BAND
from seisdeblur.reports.figures import (
    COLOURS,
    IMPEDANCE,
    busiest_window,
    draw_section,
    limits,
    live_window,
    plain_numbers,
)
from seisdeblur.reports.measures import frequency_scale
from seisdeblur.reports.views import Section, Traces
from seisdeblur.wells.comparison import Track


def overview(section: Section) -> Figure:
    """Before, after and their difference, whose colours span the same width of impedance."""
    traces, window = section.traces, live_window(section.traces.before)
    low, high = limits(traces.before)
    figure = Figure((11, 9), layout="constrained")
    panels = figure.subplots(3, sharex=True, sharey=True)
    for panel, (title, values) in zip(panels[:2], _named(traces).items(), strict=False):
        image = draw_section(panel, section, values, window, title, vmin=low, vmax=high)
    figure.colorbar(image, ax=panels[:2], label=IMPEDANCE, format=plain_numbers(), aspect=40)
    half = (high - low) / 2
    image = draw_section(
        panels[2],
        section,
        traces.after - traces.before,
        window,
        "After minus before",
        vmin=-half,
        vmax=half,
        cmap="RdBu_r",
    )
    figure.colorbar(image, ax=panels[2], label="Change (input units)", format=plain_numbers())
    return figure


def close_up(section: Section, factor: int) -> Figure:
    return side_by_side(section, busiest_window(section.traces, factor))


def side_by_side(section: Section, window: tuple[slice, slice]) -> Figure:
    images = _named(section.traces)
    low, high = limits(section.traces.after[window])
    figure = Figure((11, 4), layout="constrained")
    panels = figure.subplots(1, len(images), sharey=True)
    for panel, (title, values) in zip(panels, images.items(), strict=True):
        image = draw_section(panel, section, values, window, title, vmin=low, vmax=high)
    figure.colorbar(image, ax=panels, label=IMPEDANCE, format=plain_numbers())
    return figure


def magnified_change(section: Section) -> Figure:
    change = section.traces.after - section.traces.before
    limit = limits(np.abs(change))[1]
    figure = Figure((11, 3.6), layout="constrained")
    image = draw_section(
        figure.subplots(),
        section,
        change,
        live_window(change),
        "After minus before, on a scale of its own",
        vmin=-limit,
        vmax=limit,
        cmap="RdBu_r",
    )
    figure.colorbar(image, label="Change (input units)", format=plain_numbers())
    return figure


def uncertainty(section: Section, std: Floats) -> Figure:
    figure = Figure((11, 3.6), layout="constrained")
    window = live_window(std)
    image = draw_section(
        figure.subplots(),
        section,
        std,
        window,
        "Predicted error of the result",
        vmin=0,
        vmax=limits(std)[1],
        cmap="magma",
    )
    figure.colorbar(image, label="Standard deviation (input units)", format=plain_numbers())
    return figure


def spectra(sample: Traces, axis: Axis) -> Figure:
    figure = Figure((11, 3.4), layout="constrained")
    panel = figure.subplots()
    scale, unit = frequency_scale(axis)
    peak = reflectivity_power(sample.before)[1].max() or 1
    for name, values in _named(sample).items():
        frequencies, power = reflectivity_power(values)
        panel.plot(
            frequencies * scale, 10 * np.log10(power / peak + 1e-6), color=COLOURS[name], label=name
        )
    panel.set(
        xlabel=f"Frequency ({unit})", ylabel="Magnitude of reflectivity (dB)", xlim=(0, scale / 2)
    )
    panel.grid(alpha=0.3)
    panel.legend()
    return figure


def trace_overlay(section: Section, factor: int) -> Figure:
    """The middle trace of the close-up."""
    lateral, vertical = busiest_window(section.traces, factor)
    live = np.isfinite(section.traces.before[lateral, vertical]).sum(axis=1)
    index = lateral.start + int(
        np.argmax(live - 1e-3 * np.abs(np.arange(len(live)) - len(live) / 2))
    )
    curves = {name: values[index, vertical] for name, values in _named(section.traces).items()}
    positions = section.axis.positions[vertical]
    figure = Figure((11, 3.4), layout="constrained")
    panel = figure.subplots()
    if section.std is not None:
        margin = BAND * section.std[index, vertical]
        panel.fill_between(
            positions,
            curves["After"] - margin,
            curves["After"] + margin,
            color=COLOURS["After"],
            alpha=0.18,
            linewidth=0,
            label="90 % band",
        )
    for name, curve in curves.items():
        panel.plot(
            positions,
            curve,
            color=COLOURS[name],
            label=name,
            linewidth=0.9 if name == "Truth" else 1.5,
        )
    panel.set(
        xlabel=section.axis.label,
        ylabel=IMPEDANCE,
        title=f"{section.label} {section.numbers[index]}",
    )
    panel.yaxis.set_major_formatter(plain_numbers())
    figure.legend(loc="outside right upper")
    return figure


def log_track(track: Track, axis: Axis) -> Figure:
    shared = np.flatnonzero(np.isfinite(track.log + track.before))
    part = slice(shared[0], shared[-1] + 1)
    positions, after = track.positions[part], track.after[part]
    figure = Figure((5.5, 7), layout="constrained")
    panel = figure.subplots()
    if track.std is not None:
        margin = BAND * track.std[part]
        panel.fill_betweenx(
            positions,
            after - margin,
            after + margin,
            color=COLOURS["After"],
            alpha=0.18,
            linewidth=0,
            label="90 % band",
        )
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
