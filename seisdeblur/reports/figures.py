"""What the figures of all reports share: colours, scales, windows and panels."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from seisdeblur.arrays import Floats, centred
from seisdeblur.physics.filters import local_mean
from seisdeblur.reports.views import Section, Traces

COLOURS = {"Before": "#d9822b", "After": "#1f5fa8", "Truth": "#222222"}
NULL_COLOUR = "#c9c9c9"
IMPEDANCE = "Impedance (input units)"
_CLOSE_UP = (120, 80)  # traces, and samples of the coarse grid


def plain_numbers() -> FuncFormatter:
    return FuncFormatter(
        lambda value, _: f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"
    )


def limits(values: Floats) -> tuple[float, float]:
    live = values[np.isfinite(values)]
    low, high = np.quantile(live, [0.005, 0.995]) if live.size else (0, 0)
    return float(low), float(high if high > low else low + max(abs(low) * 1e-3, 1e-6))


def live_window(values: Floats) -> tuple[slice, slice]:
    traces, samples = np.nonzero(np.isfinite(values))
    if not traces.size:
        return slice(None), slice(None)
    return slice(traces.min(), traces.max() + 1), slice(samples.min(), samples.max() + 1)


def busiest_window(traces: Traces, factor: int) -> tuple[slice, slice]:
    """The close-up, centred where the result differs most from the input."""
    sizes = (_CLOSE_UP[0], _CLOSE_UP[1] * factor)
    change = np.nan_to_num(np.abs(traces.after - traces.before))[::8, :: 4 * factor]
    change = local_mean(local_mean(change, sizes[1] / factor / 16).T, sizes[0] / 32).T
    centre = np.array(np.unravel_index(change.argmax(), change.shape)) * (8, 4 * factor)
    lateral, vertical = map(centred, centre, traces.after.shape, sizes)
    return lateral, vertical


def draw_section(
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
