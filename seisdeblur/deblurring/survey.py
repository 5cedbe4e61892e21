"""What is measured once for a whole volume, from a fixed sample of its traces.

Tiles, shards and pieces all use these measurements, so each equals the whole.
"""

from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.deblurring.scaling import Scaling
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io import nulls
from seisdeblur.io.masked import Masked, sample_cells
from seisdeblur.io.piece import Piece
from seisdeblur.io.views.refined import Refined
from seisdeblur.io.volume import Volume
from seisdeblur.models.coherence import RUN, measure_coherence
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.profile import measure_profile
from seisdeblur.physics.resampling import coarsened
from seisdeblur.physics.spectra import band_edge, reflectivity_power, signal_edge

NARROWEST_BAND = 0.085
"""The network has seen few blurs whose signal ends below this many cycles per sample."""
# In cycles per sample: a band that leaves the network little room above it, and the widest that is
# still better off on a grid of half the rate, such as 110 Hz at 4 ms from samples of 2 ms.
_FULL_BAND, _WIDEST_BAND = 0.34, 0.44
_FEWEST_SAMPLES = 24
_CELLS_PER_RUN, _FEWEST_RUNS = 12, 8  # a run is many traces, so fewer runs than cells will do


@dataclass(frozen=True)
class Survey:
    impedance: Masked
    scaling: Scaling
    factor: int  # samples averaged into one for the network
    traces: Floats  # (n, n_samples): the sample, in the model's scaling
    neighbours: Floats  # the trace beside each of them
    runs: list[Floats]  # of adjacent traces, as `measure_coherence` takes them
    warnings: list[str]

    @property
    def profile(self) -> Floats:
        """On the network's grid."""
        return self.profile_at(self.factor)

    def profile_at(self, factor: int) -> Floats:
        traces, neighbours = (coarsened(t, factor) for t in (self.traces, self.neighbours))
        coherence = measure_coherence([coarsened(each, factor) for each in self.runs])
        return measure_profile(traces, neighbours, self.scaling.kind == "relative", coherence)


def measure_survey(volume: Volume, model: ModelConfig, refine: int = 1) -> Survey:
    """With `refine`, the survey's impedance is the volume interpolated to that finer grid."""
    grid = volume.grid.traces
    cells = sample_cells(Piece.of(volume), volume)
    if not cells.size:
        raise SeisdeblurError(
            f"{volume.name}: every sample is null or zero, so there is nothing to work on. Check "
            "the export, and --null."
        )
    values, null = volume.read_with_nulls(grid.flat[cells])
    scaling, warnings = _choose_scaling(values[~null], model.scaling)

    # Each trace is paired with the next one along each direction, or the one before at the edge.
    place = np.divmod(cells, grid.shape[1])
    beside = []
    for axis in (axis for axis in (0, 1) if grid.shape[axis] > 1):
        moved = np.where(place[axis] + 1 < grid.shape[axis], place[axis] + 1, place[axis] - 1)
        beside.append(grid[(moved, place[1]) if axis == 0 else (place[0], moved)])
    beside = beside or [np.full(len(cells), -1)]
    pairs = (np.tile(grid.flat[cells], len(beside)), np.concatenate(beside))
    impedance, factor = Masked(volume, scaling.kind), 1
    traces, neighbours = (scaling.encode(*impedance.read(numbers)) for numbers in pairs)
    if model.scaling != "unit":
        # Files of the older networks keep the results that they were released with.
        widest = _WIDEST_BAND if model.architecture == "coherence" else _FULL_BAND
        factor = _coarsening(traces, widest)
        warnings += _doubts(traces, neighbours, scaling, factor)
    if refine > 1:
        if factor == 1 and _fills_its_grid(traces):
            factor = refine // 2
        else:
            factor *= refine
            warnings.append(
                "The input's own samples are close enough for its bandwidth, so on the finer grid "
                "the best estimate holds little that interpolation would not give."
            )
        impedance = Masked(Refined(volume, scaling.kind, refine), scaling.kind)
        traces, neighbours = (scaling.encode(*impedance.read(numbers)) for numbers in pairs)
    runs = [scaling.encode(*impedance.read(numbers)) for numbers in _runs(grid, cells)]
    return Survey(impedance, scaling, factor, traces, neighbours, runs, warnings)


def _runs(grid: Integers, cells: Integers) -> list[Integers]:
    """For each lateral axis, (n_runs, RUN) trace numbers around some of the cells; -1 off the grid.

    The transposed grid gives the same runs.
    """
    rows, columns = np.divmod(cells, grid.shape[1])
    runs: list[Integers] = []
    for lines, line, place in ((grid.T, columns, rows), (grid, rows, columns)):
        if lines.shape[1] > 1 or (lines is grid and not runs):
            count = min(len(cells), max(len(cells) // _CELLS_PER_RUN, _FEWEST_RUNS))
            picked = np.lexsort((place, line))[np.linspace(0, len(cells) - 1, count).astype(int)]
            first = np.clip(place[picked] - RUN // 2, 0, max(lines.shape[1] - RUN, 0))
            places = first[:, None] + np.arange(RUN)
            numbers = lines[line[picked, None], np.minimum(places, lines.shape[1] - 1)]
            runs.append(np.where(places < lines.shape[1], numbers, -1))
    return runs


def _fills_its_grid(traces: Floats) -> bool:
    """Whether the grid puts a ceiling on the detail, so the network gains at twice the rate."""
    frequencies, power = reflectivity_power(traces)
    occupied, strong = (band_edge(frequencies, power, decibels) for decibels in (40, 20))
    return occupied > _FULL_BAND and strong / 2 >= NARROWEST_BAND


def _coarsening(traces: Floats, widest: float) -> int:
    """How many samples to average into one: a power of two, 1 for a usual 4 ms inversion.

    Halving the rate is right if the upper band is empty, or if the signal is too narrow for the
    network. Otherwise it would only put a ceiling on the detail that can be restored.
    """
    frequencies, power = reflectivity_power(traces)
    occupied, signal = band_edge(frequencies, power, 40), signal_edge(frequencies, power)
    longest = int((~np.isnan(traces)).sum(axis=-1).max())
    factor = 1
    while 2 * factor * _FEWEST_SAMPLES <= longest and factor < 32:
        if 2 * factor * occupied > widest and factor * signal >= NARROWEST_BAND:
            break
        factor *= 2
    return factor


def _choose_scaling(data: Floats, model_scaling: str) -> tuple[Scaling, list[str]]:
    if model_scaling == "unit":
        low, high = float(data.min()), float(data.max())
        if low >= -0.5 and high <= 1.5:
            return Scaling("unit"), []
        return Scaling("unit", high - low or 1.0, low), [
            "This model is made for the paper's images, from 0 to 1. The input was stretched to "
            "that range and back. For real rock, use the model `general`."
        ]
    unit = float(np.median(np.abs(data[data != 0])))
    if nulls.is_absolute(int((data > 0).sum()), int((data < 0).sum())):
        return Scaling("absolute", unit), []
    return Scaling("relative", unit), [
        "The input has many negative values, so it is treated as relative impedance. Seismic "
        "amplitudes are not what this tool is for: invert them first. If the negative values are "
        "nulls, name them with --null."
    ]


def _doubts(traces: Floats, neighbours: Floats, scaling: Scaling, factor: int) -> list[str]:
    """Say so if the input lies outside what the training set holds."""
    traces, neighbours = (coarsened(t, factor) for t in (traces, neighbours))
    frequencies, power = reflectivity_power(traces)
    unshared = reflectivity_power(traces - neighbours)[1] / 2
    reasons = []
    if np.median((~np.isnan(traces)).sum(axis=1)) < 16:
        reasons.append("its traces hold fewer than 16 live samples")
    elif not power.any():
        return []
    elif unshared.sum() > 0.8 * power.sum():
        reasons.append("neighbouring traces have almost nothing in common")
    if scaling.kind == "absolute" and power.mean() > 0.3**2:
        reasons.append("impedance jumps by over 30 % from sample to sample")
    if power.any() and signal_edge(frequencies, power) < 0.6 * NARROWEST_BAND:
        reasons.append("it is far smoother than an inversion")
    if not reasons:
        return []
    return [
        f"The input is unlike anything in training: {' and '.join(reasons)}. Do not rely on the "
        "result or its uncertainty."
    ]
