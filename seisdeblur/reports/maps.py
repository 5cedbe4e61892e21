"""Maps of a figure for each trace, with the wells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from seisdeblur.arrays import Floats, Integers
from seisdeblur.io.volume import Axis, Volume
from seisdeblur.reports.figures import (
    CHANGE,
    IMPEDANCE,
    NULL_COLOUR,
    limits,
    new_figure,
    plain_numbers,
)
from seisdeblur.reports.views import Maps
from seisdeblur.wells.crossing import Crossing

_MOST_NAMES, _LONGEST_NAME = 30, 20  # more would hide the map


@dataclass(frozen=True)
class Layer:
    """Layers of one `unit` share their colour scale.

    Attributes:
        values: (n_rows, n_columns). NaN is left blank.
        centred: whether the scale is symmetric about zero, as for a change.
    """

    title: str
    values: Floats
    unit: str
    colours: str = "viridis"
    centred: bool = False


def thickness_unit(axis: Axis) -> str:
    if not axis.interval:
        return "samples"
    return "ms" if axis.domain == "time" else "depth units"


def interval_maps(volume: Volume, maps: Maps, wells: Sequence[Crossing]) -> Figure:
    before, after, top, base = (
        maps.columns[title] for title in ("mean_before", "mean_after", "top", "base")
    )
    thickness = np.where(base >= top, base - top, np.nan)
    layers = [
        Layer("Mean before", before, IMPEDANCE),
        Layer("Mean after", after, IMPEDANCE),
        Layer("After minus before", after - before, CHANGE, centred=True),
        Layer("Thickness", thickness, thickness_unit(volume.axis), "cividis"),
    ]
    return map_figure(volume, maps.rows, maps.grid_columns, layers, wells)


def map_figure(
    volume: Volume,
    rows: Integers,
    columns: Integers,
    layers: Sequence[Layer],
    wells: Sequence[Crossing] = (),
) -> Figure:
    """In x and y where the volume has them, and else in lines. A 2-D line gets profiles.

    `rows` and `columns` place the layers' values in the whole grid.
    """
    cells = np.stack(np.meshgrid(rows, columns, indexing="ij"), axis=-1)
    if 1 in cells.shape[:2]:
        return _profiles(volume, cells, layers, wells)
    n_columns = 3 if len(layers) % 3 == 0 else min(len(layers), 2)
    n_rows = -(-len(layers) // n_columns)
    points = _points(volume, cells)
    width, height = np.ptp(points, axis=(0, 1)) * volume.metres_per_unit()
    shape = float(np.clip(height / width, 0.3, 1.1)) if volume.placement else 0.6
    figure = new_figure(n_rows * (0.9 + shape * (10 / n_columns - 1)))
    for index, layer in enumerate(layers):
        panel = figure.add_subplot(n_rows, n_columns, index + 1, facecolor=NULL_COLOUR)
        alike = np.array([each.values for each in layers if each.unit == layer.unit])
        low, high = limits(np.abs(alike) if layer.centred else alike)
        mesh = panel.pcolormesh(
            *_corners(points),
            layer.values,
            vmin=-high if layer.centred else low,
            vmax=high,
            cmap="RdBu_r" if layer.centred else layer.colours,
        )
        figure.colorbar(mesh, label=layer.unit, format=plain_numbers())
        _frame(panel, volume, layer.title)
        for well in wells:
            x, y = _points(volume, well.place[:, well.shared].T).T
            if np.ptp(x) or np.ptp(y):
                panel.plot(x, y, color="black", linewidth=1)
        ends = [_points(volume, well.place[:, well.shared][:, -1]) for well in wells]
        _mark(panel, np.reshape(ends, (-1, 2)), wells)
    return figure


def _profiles(
    volume: Volume, cells: Integers, layers: Sequence[Layer], wells: Sequence[Crossing]
) -> Figure:
    axis = int(cells.shape[1] > 1)
    numbers = (volume.grid.inlines, volume.grid.crosslines)[axis]
    along = numbers[cells[..., axis].ravel()]
    units = list(dict.fromkeys(layer.unit for layer in layers))
    figure = new_figure(0.6 + 2.1 * len(units))
    panels = figure.subplots(len(units), sharex=True, squeeze=False)[:, 0]
    places = [numbers[well.place[axis, well.shared][-1]] for well in wells]
    for panel, unit in zip(panels, units, strict=True):
        for layer in (each for each in layers if each.unit == unit):
            panel.plot(along, layer.values.ravel(), label=layer.title)
        panel.vlines(places, 0, 1, "black", linewidth=0.6, transform=panel.get_xaxis_transform())
        panel.set(ylabel=unit)
        panel.yaxis.set_major_formatter(plain_numbers())
        panel.legend(loc="upper left", bbox_to_anchor=(1, 1))
    panels[-1].set(xlabel=("Inline", "Crossline")[axis] if volume.grid.numbered else "Trace")
    low, high = panels[0].get_ylim()
    panels[0].set_ylim(low, high + (high - low) / 6)  # room for the names
    _mark(panels[0], np.column_stack([places, np.full(len(places), high)]), wells)
    return figure


def _points(volume: Volume, cells: Integers) -> Floats:
    if volume.placement:
        return volume.placement.points_at(cells)
    lines = volume.grid.crosslines[cells[..., 1]], volume.grid.inlines[cells[..., 0]]
    return np.stack(lines, axis=-1).astype(float)


def _corners(points: Floats) -> Floats:
    """(2, n_rows + 1, n_columns + 1): x and y of the corners of bins with these centres."""
    padded = np.pad(points, ((1, 1), (1, 1), (0, 0)), "reflect", reflect_type="odd")
    corners = (padded[1:, 1:] + padded[1:, :-1] + padded[:-1, 1:] + padded[:-1, :-1]) / 4
    return np.moveaxis(corners, -1, 0)


def _frame(panel: Axes, volume: Volume, title: str) -> None:
    panel.set(title=title, xlabel="Crossline", ylabel="Inline")
    if volume.placement:
        east, north = volume.metres_per_unit()
        unit = volume.coordinate_unit
        panel.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
        panel.set_aspect(north / east, adjustable="datalim")
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=not volume.placement))
    panel.ticklabel_format(style="plain", useOffset=False)
    panel.tick_params(labelsize=8)


def _mark(panel: Axes, points: Floats, wells: Sequence[Crossing]) -> None:
    (dots,) = panel.plot(*points.T, "o", color="white", markeredgecolor="black", markersize=5)
    dots.set(clip_on=False, in_layout=False)  # with no wells, they would collapse the layout
    if len(wells) > _MOST_NAMES:
        return
    for point, well in zip(points, wells, strict=True):
        panel.annotate(
            well.well.name[:_LONGEST_NAME],
            point,
            (4, 4),
            textcoords="offset points",
            fontsize=9,
            parse_math=False,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
            in_layout=False,
        )
