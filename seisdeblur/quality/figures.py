"""The figures of a report."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from seisdeblur.arrays import Floats, centred
from seisdeblur.io.volume import Axis
from seisdeblur.physics.spectra import reflectivity_power
from seisdeblur.physics.statistics import BAND, trend
from seisdeblur.quality.metrics import frequency_scale
from seisdeblur.quality.views import Section, Traces
from seisdeblur.wells.ties import Track

COLOURS = {"Before": "#d9822b", "After": "#1f5fa8", "Truth": "#222222"}
NULL_COLOUR = "#c9c9c9"
IMPEDANCE = "Impedance (input units)"
_CLOSE_UP = (120, 80)  # traces, and samples of the coarse grid


def overview(section: Section) -> Figure:
    """Before, after and their difference, whose colours span the same width of impedance."""
    traces, window = section.traces, _live_window(section.traces.before)
    low, high = limits(traces.before)
    figure = Figure((11, 9), layout="constrained")
    panels = figure.subplots(3, sharex=True, sharey=True)
    for panel, (title, values) in zip(panels[:2], _named(traces).items(), strict=False):
        image = _draw(panel, section, values, window, title, vmin=low, vmax=high)
    figure.colorbar(image, ax=panels[:2], label=IMPEDANCE, format=plain_numbers(), aspect=40)
    half = (high - low) / 2
    image = _draw(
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
    return side_by_side(section, _busiest_window(section.traces, factor))


def side_by_side(section: Section, window: tuple[slice, slice]) -> Figure:
    images = _named(section.traces)
    low, high = limits(section.traces.after[window])
    figure = Figure((11, 4), layout="constrained")
    panels = figure.subplots(1, len(images), sharey=True)
    for panel, (title, values) in zip(panels, images.items(), strict=True):
        image = _draw(panel, section, values, window, title, vmin=low, vmax=high)
    figure.colorbar(image, ax=panels, label=IMPEDANCE, format=plain_numbers())
    return figure


def magnified_change(section: Section) -> Figure:
    change = section.traces.after - section.traces.before
    limit = limits(np.abs(change))[1]
    figure = Figure((11, 3.6), layout="constrained")
    image = _draw(
        figure.subplots(),
        section,
        change,
        _live_window(change),
        "After minus before, on a scale of its own",
        vmin=-limit,
        vmax=limit,
        cmap="RdBu_r",
    )
    figure.colorbar(image, label="Change (input units)", format=plain_numbers())
    return figure


def uncertainty(section: Section, std: Floats) -> Figure:
    figure = Figure((11, 3.6), layout="constrained")
    window = _live_window(std)
    image = _draw(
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
    lateral, vertical = _busiest_window(section.traces, factor)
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


def plain_numbers() -> FuncFormatter:
    return FuncFormatter(
        lambda value, _: f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"
    )


def limits(values: Floats) -> tuple[float, float]:
    live = values[np.isfinite(values)]
    low, high = np.quantile(live, [0.005, 0.995]) if live.size else (0, 0)
    return float(low), float(high if high > low else low + max(abs(low) * 1e-3, 1e-6))


def _live_window(values: Floats) -> tuple[slice, slice]:
    traces, samples = np.nonzero(np.isfinite(values))
    if not traces.size:
        return slice(None), slice(None)
    return slice(traces.min(), traces.max() + 1), slice(samples.min(), samples.max() + 1)


def _busiest_window(traces: Traces, factor: int) -> tuple[slice, slice]:
    """The close-up, centred where the result differs most from the input."""
    sizes = (_CLOSE_UP[0], _CLOSE_UP[1] * factor)
    change = np.nan_to_num(np.abs(traces.after - traces.before))[::8, :: 4 * factor]
    change = trend(trend(change, sizes[1] / factor / 16).T, sizes[0] / 32).T
    centre = np.array(np.unravel_index(change.argmax(), change.shape)) * (8, 4 * factor)
    lateral, vertical = map(centred, centre, traces.after.shape, sizes)
    return lateral, vertical


def _draw(
    panel: Axes,
    section: Section,
    values: Floats,
    window: tuple[slice, slice],
    title: str,
    **colours: Any,
) -> Any:
    numbers, positions = section.numbers[window[0]], section.axis.positions[window[1]]
    half = (
        (float(numbers[-1] - numbers[0]) / max(len(numbers) - 1, 1) or 1) / 2,
        (section.axis.interval or 1) / 2,
    )
    extent = (
        numbers[0] - half[0],
        numbers[-1] + half[0],
        positions[-1] + half[1],
        positions[0] - half[1],
    )
    image = panel.imshow(
        values[window].T, aspect="auto", extent=extent, interpolation="nearest", **colours
    )
    panel.set(title=title, xlabel=section.label, ylabel=section.axis.label, facecolor=NULL_COLOUR)
    panel.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    panel.label_outer()
    return image
