"""What the figures of all reports share: colours, scales, images and spectra."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import FuncFormatter, MaxNLocator

from seisdeblur.arrays import Floats, Integers
from seisdeblur.io.volume import Axis
from seisdeblur.physics.spectra import reflectivity_power
from seisdeblur.reports.measures import frequency_scale

COLOURS = {"Before": "#d9822b", "After": "#1f5fa8", "Truth": "#222222"}
NULL_COLOUR = "#c9c9c9"
IMPEDANCE, CHANGE = "Impedance (input units)", "Change (input units)"


class Ruler(NamedTuple):
    """The label of an axis, and the position of each value along it."""

    label: str
    positions: Floats | Integers


def plain_numbers() -> FuncFormatter:
    return FuncFormatter(
        lambda value, _: f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"
    )


def limits(values: Floats) -> tuple[float, float]:
    live = values[np.isfinite(values)]
    low, high = np.quantile(live, [0.005, 0.995]) if live.size else (0, 0)
    return float(low), float(high if high > low else low + max(abs(low) * 1e-3, 1e-6))


def new_figure(height: float, width: float = 11) -> Figure:
    """In inches. The usual width is that of the page."""
    return Figure((width, height), layout="constrained")


def draw_image(
    panel: Axes, values: Floats, across: Ruler, down: Ruler, **colours: Any
) -> AxesImage:
    """(n_down, n_across) values, with each pixel centred on its position, and NaN left grey."""
    (left, right), (top, bottom) = _ends(across), _ends(down)
    extent = (left, right, bottom, top)
    image = panel.imshow(values, aspect="auto", extent=extent, interpolation="nearest", **colours)
    panel.set(xlabel=across.label, ylabel=down.label, facecolor=NULL_COLOUR)
    panel.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    return image


def spectra(curves: list[tuple[str, Floats | None, str]], axis: Axis) -> Figure:
    """The spectrum of reflectivity, in dB below the peak of the first curve.

    Args:
        curves: the name, the (n_traces, n_samples) of impedance and the colour of each.
    """
    figure = new_figure(3.4)
    panel = figure.subplots()
    scale, unit = frequency_scale(axis)
    peak = None
    for name, traces, colour in curves:
        if traces is not None:
            frequencies, power = reflectivity_power(traces)
            peak = peak or power.max() or 1
            panel.plot(scale * frequencies, 10 * np.log10(power / peak + 1e-6), colour, label=name)
    panel.set(xlabel=f"Frequency ({unit})", ylabel="Reflectivity (dB)", xlim=(0, scale / 2))
    panel.grid(alpha=0.3)
    panel.legend()
    return figure


def _ends(ruler: Ruler) -> tuple[float, float]:
    first, last = float(ruler.positions[0]), float(ruler.positions[-1])
    half = ((last - first) / max(len(ruler.positions) - 1, 1) or 1) / 2
    return first - half, last + half
