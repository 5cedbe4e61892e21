"""The figures of the report of `invert`."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy import fft, interpolate, ndimage

from seisdeblur.arrays import Floats, Integers
from seisdeblur.inversion.background import Background
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Axis
from seisdeblur.physics.statistics import BAND
from seisdeblur.reports.figures import COLOURS, Ruler, draw_image, limits, new_figure, plain_numbers
from seisdeblur.reports.invert.metrics import Wavelet, spikes_of
from seisdeblur.reports.invert.tracks import Track
from seisdeblur.reports.lines import Line, lattice, slice_samples
from seisdeblur.reports.maps import Layer, map_figure
from seisdeblur.reports.measures import frequency_scale
from seisdeblur.reports.views import Result, Traces
from seisdeblur.wells.crossing import Crossing

_IMPEDANCE = "Impedance"
_MAP_SIDE, _N_MAPS = 64, 4  # a background is smooth, and each of its traces has to be made again
_WITH_ITS_WELL = "#6fcf97"  # pale, since a result that has seen the log proves little
_FINER = 4  # points drawn for each sample of the wavelet


def sections(
    result: Result, line: Line, background: Background, wavelet: Floats, wells: list[Crossing]
) -> Figure:
    """Background and result on one scale, and seismic and residual on another."""
    piece, traces = result.finished.piece, result.traces(line.cells)
    impedance = np.where(traces.after > 0, traces.after, np.nan)
    low = _background_at(background, piece, line.cells) + 0 * impedance
    across = Ruler(line.label, line.numbers)
    times = result.volume.axis.positions[piece.window]
    down = Ruler(result.volume.axis.label, times)
    loudest = limits(np.abs(traces.before))[1]
    figure = new_figure(12)
    panels = figure.subplots(4, sharex=True, sharey=True)
    pairs = (
        ({"Background": low, "Result": impedance}, _IMPEDANCE, limits(impedance), "viridis"),
        (
            {"Seismic": traces.before, "Residual": _residual(traces, wavelet)},
            "Amplitude",
            (-loudest, loudest),
            "RdBu_r",
        ),
    )
    for two, (images, unit, span, colours) in zip(panels.reshape(2, 2), pairs, strict=True):
        for panel, (title, values) in zip(two, images.items(), strict=True):
            image = draw_image(panel, values.T, across, down, clim=span, cmap=colours)
            panel.set_title(title)
            panel.label_outer()
        figure.colorbar(image, ax=two, label=unit, format=plain_numbers(), aspect=40)
    for well in wells:
        _mark(panels[0], well, line, times)
    return figure


def background_maps(
    result: Result, sample: Integers, background: Background, wells: list[Crossing]
) -> Figure:
    """At a few times, with the wells. A bull's-eye shows here."""
    piece, cells = result.finished.piece, lattice(result.finished.piece)
    cells = cells[:: -(-len(cells) // _MAP_SIDE), :: -(-cells.shape[1] // _MAP_SIDE)]
    samples = slice_samples(np.flatnonzero(np.isfinite(result.before(sample)).any(axis=0)), _N_MAPS)
    values = np.array([_background_at(background, piece, row)[:, samples] for row in cells])
    times = result.volume.axis.positions[piece.window][samples]
    layers = [
        Layer(f"At {time:g} ms", values[..., index], f"{_IMPEDANCE} at {time:g} ms")
        for index, time in enumerate(times)
    ]
    rows, columns = _places(piece, cells)
    return map_figure(result.volume, rows[:, 0], columns[0], layers, wells)


def wavelet_and_spectra(wavelet: Wavelet, sample: Traces, axis: Axis) -> Figure:
    figure = new_figure(3.4)
    shape, spectrum = figure.subplots(1, 2)
    fine = np.linspace(wavelet.time[0], wavelet.time[-1], _FINER * len(wavelet.time))
    curve = interpolate.CubicSpline(wavelet.time, wavelet.amplitude)(fine)
    shape.plot(fine, curve, color=COLOURS["After"])
    if wavelet.std is not None:
        margin = BAND * np.interp(fine, wavelet.time, wavelet.std)
        shape.fill_between(fine, curve - margin, curve + margin, color=COLOURS["After"], alpha=0.2)
    shape.set(title="Wavelet", xlabel=axis.label, ylabel="Amplitude (seismic units)")

    n, (scale, unit) = 2 * max(sample.before.shape[1], len(wavelet.time)), frequency_scale(axis)

    def power(traces: Floats) -> Floats:
        total = (np.abs(fft.rfft(np.nan_to_num(traces.astype(float)), n)) ** 2).sum(axis=0)
        return ndimage.gaussian_filter1d(total, n / 200) + 1e-300

    seismic, own = power(sample.before), power(wavelet.amplitude[None])
    for name, share, colour in (
        ("Seismic", seismic / seismic.max(), "Truth"),
        ("Residual", power(_residual(sample, wavelet.amplitude)) / seismic.max(), "Before"),
        ("Wavelet", own / own.max(), "After"),
    ):
        spectrum.plot(scale * fft.rfftfreq(n), 10 * np.log10(share), COLOURS[colour], label=name)
    spectrum.set(title="Spectra", xlabel=f"Frequency ({unit})", ylabel="dB")
    spectrum.set(xlim=(0, scale / 2), ylim=(-50, 3))
    spectrum.legend()
    for panel in (shape, spectrum):
        panel.grid(alpha=0.3)
    return figure


def log_track(track: Track, axis: Axis) -> Figure:
    curves = [("Log", track.log, COLOURS["Truth"], 0.9)]
    curves.append(("Result", track.result, _WITH_ITS_WELL if track.used else COLOURS["After"], 1.2))
    if track.left_out:
        curves.append(("Background without it", track.left_out.background, COLOURS["Before"], 1.5))
        curves.append(("Result without it", track.left_out.result, COLOURS["After"], 1.5))
    shown = np.flatnonzero(np.isfinite([values for _, values, *_ in curves[1:]]).any(axis=0))
    part = slice(shown[0], shown[-1] + 1)
    positions, figure = axis.positions[part], new_figure(7, width=5.5)
    panel = figure.subplots()
    for name, values, colour, width in curves:
        panel.plot(values[part], positions, color=colour, linewidth=width, label=name)
    panel.set(xlabel=_IMPEDANCE, ylabel=axis.label, ylim=(positions[-1], positions[0]))
    panel.xaxis.set(major_formatter=plain_numbers(), major_locator=MaxNLocator(4))
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _residual(traces: Traces, wavelet: Floats) -> Floats:
    """The seismic less the synthetic of the result."""
    spikes = spikes_of(traces.after)
    modelled = ndimage.convolve1d(np.nan_to_num(spikes), wavelet, mode="constant")
    return np.asarray(traces.before - modelled + 0 * spikes)


def _places(piece: Piece, cells: Integers) -> tuple[Integers, Integers]:
    rows, columns = np.divmod(cells, len(piece.columns))
    return rows + piece.rows.start, columns + piece.columns.start


def _background_at(background: Background, piece: Piece, cells: Integers) -> Floats:
    return np.exp(background(*_places(piece, cells))[:, piece.window])


def _mark(panel: Axes, well: Crossing, line: Line, times: Floats) -> None:
    """Draw the log's extent, wherever the well lies on the line."""
    rows, columns = _places(well.piece, line.cells)
    place = well.place[:, well.piece.window, None]
    on_line = (place[0] == rows) & (place[1] == columns)
    if not (met := on_line.any(axis=1)).any():
        return
    path = np.where(met, line.numbers[on_line.argmax(axis=1)], np.nan)
    panel.plot(path, times, color="white", linewidth=1.2, scalex=False, scaley=False)
    top = path[met][0], times[met][0]
    style: dict[str, Any] = {"color": "white", "parse_math": False, "in_layout": False}
    panel.annotate(well.well.name[:20], top, (4, -12), textcoords="offset points", **style)
