"""The figures of the tie's report."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy import fft, interpolate

from seisdeblur.arrays import Floats
from seisdeblur.reports.figures import COLOURS, new_figure
from seisdeblur.wells.tying.search import PHASES
from seisdeblur.wells.tying.tie import Ties, WellTie
from seisdeblur.wells.tying.warp import MOST_VELOCITY_CHANGE

_GIVEN, _FITTED, _MEASURED = COLOURS["Before"], COLOURS["After"], COLOURS["Truth"]
_REPEATS = 4  # of each wiggle, so that the eye can follow a loop across
_FINER = 4  # points drawn for each sample
_MOST_LOG_POINTS = 2000
_MOST_NAMED = 6  # wells in a legend


def well_panel(tie: WellTie, positions: Floats, scale: float) -> Figure:
    """Logs, synthetic beside seismic, and drift, against the times of the best fit."""
    times = tie.times + tie.moves
    figure = new_figure(np.clip(4 + np.ptp(times) / 200, 6, 13))
    velocity, density, impedance, wiggles, drift, change = figure.subplots(
        1, 6, sharey=True, width_ratios=(1, 1, 1, 4, 1.2, 1.2)
    )
    well = tie.moved
    slowness = np.full(len(well.log), np.nan) if well.slowness is None else well.slowness
    shown = np.flatnonzero((well.positions >= times[0]) & (well.positions <= times[-1]))
    shown = shown[:: len(shown) // _MOST_LOG_POINTS + 1]
    for panel, title, unit, values in (
        (velocity, "Velocity", "km/s", 1e-3 / slowness),
        (density, "Density", "g/cm³", 1e-3 * well.log * slowness),
        (impedance, "Impedance", "10⁶ kg/m²/s", 1e-6 * well.log),
    ):
        panel.plot(values[shown], well.positions[shown], color=_MEASURED, linewidth=0.5)
        panel.set(title=title, xlabel=unit)
        if np.isnan(values).all():
            panel.set(xlabel="Not logged", xticks=[])
    velocity.set(ylabel="Time (ms)", ylim=(times[-1], times[0]))

    recorded = tie.after.seismic - np.nanmean(tie.after.seismic)
    width = np.nanquantile(np.abs(recorded), 0.99) or 1
    groups = (
        ("Synthetic\nas given", scale * tie.before.synthetic, _GIVEN),
        ("Synthetic\nat best fit", scale * tie.after.synthetic, _FITTED),
        ("Seismic", recorded, _MEASURED),
        ("Seismic less\nsynthetic", recorded - scale * tie.after.synthetic, "#8a939c"),
    )
    starts = (_REPEATS + 1) * np.arange(len(groups))
    for start, (_, trace, colour) in zip(starts.tolist(), groups, strict=True):
        _wiggles(wiggles, positions, trace / width, start, colour)
    wiggles.set_xticks(starts + (_REPEATS - 1) / 2, [title for title, _, _ in groups])
    wiggles.set(title="Peaks are filled", xlim=(-1.5, starts[-1] + _REPEATS + 0.5))

    drift.plot(tie.moves, times, color=_FITTED)
    drift.set(title="Drift", xlabel="New less given\ntime (ms)")
    bound = 100 * MOST_VELOCITY_CHANGE
    change.plot(100 * tie.velocity_changes, times, color=_FITTED)
    change.set(title="Stretch", xlabel="Velocity\nchange (%)")
    for panel, x, style in ((drift, 0, "-"), (change, -bound, "--"), (change, bound, "--")):
        panel.axvline(x, color=_GIVEN, linestyle=style, linewidth=0.9)
    for panel in (velocity, density, impedance, drift, change):
        panel.grid(alpha=0.3)
        if len(panel.get_xticks()):
            panel.xaxis.set_major_locator(MaxNLocator(3))
    return figure


def wavelet_panel(ties: Ties, times: Floats) -> Figure:
    """The wavelet, its amplitude spectrum, and how likely each phase is."""
    figure = new_figure(3.4)
    shape, spectrum, phase = figure.subplots(1, 3)
    fine = np.linspace(times[0], times[-1], _FINER * len(times))
    shape.plot(fine, interpolate.CubicSpline(times, ties.wavelet)(fine), color=_FITTED)
    shape.set(title="Wavelet", xlabel="Time (ms)", ylabel="Amplitude (seismic units)")

    n = 8 * len(times)
    amplitude, hertz = np.abs(fft.rfft(ties.wavelet, n)), fft.rfftfreq(n, np.diff(times)[0] / 1000)
    amplitude /= amplitude.max()
    spectrum.plot(hertz, amplitude, color=_FITTED)
    highest = min(1.3 * hertz[amplitude > 0.05][-1], hertz[-1])
    spectrum.set(title="Amplitude spectrum", xlabel="Frequency (Hz)", xlim=(0, highest))

    for tie in ties.wells if len(ties.wells) > 1 else []:
        name = tie.well.name[:20].replace("$", r"\$") if len(ties.wells) <= _MOST_NAMED else None
        phase.plot(PHASES, np.exp(tie.evidence - tie.evidence.max()), linewidth=0.8, label=name)
    together = np.exp(ties.evidence - ties.evidence.max())
    phase.plot(PHASES, together, color=_MEASURED, linewidth=2, label="All wells")
    phase.set(title="Likelihood of each phase", xlabel="Phase (°)", xticks=range(-180, 181, 90))
    if len(ties.wells) > 1:
        figure.legend(loc="outside right upper")
    for panel in (shape, spectrum, phase):
        panel.grid(alpha=0.3)
    return figure


def _wiggles(panel: Axes, positions: Floats, trace: Floats, start: int, colour: str) -> None:
    live = np.flatnonzero(np.isfinite(trace))
    times = np.linspace(positions[live[0]], positions[live[-1]], _FINER * int(np.ptp(live)) + 1)
    curve = interpolate.CubicSpline(positions, np.nan_to_num(trace))(times)
    curve[np.isnan(np.interp(times, positions, trace))] = np.nan
    for x in range(start, start + _REPEATS):
        panel.plot(x + curve, times, color=colour, linewidth=0.6)
        panel.fill_betweenx(times, x, x + curve.clip(0), color=colour, linewidth=0)
