"""What is measured once for a whole volume, from a fixed sample of its traces.

Tiles, shards and pieces all use these measurements, so each equals the whole.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.inference import sampling
from seisdeblur.inference.scaling import Scaling
from seisdeblur.io import nulls
from seisdeblur.io.volume import Grid, Volume
from seisdeblur.models.profile import measure_profile

_SAMPLE_VALUES = 1_000_000
_MOST_TRACES = 600
_ENOUGH_TRACES = 48


@dataclass(frozen=True)
class Survey:
    scaling: Scaling
    factor: int  # samples averaged into one for the network
    traces: Floats  # (n, n_samples): the sample, in the model's scaling
    neighbours: Floats
    warnings: list[str]

    @property
    def profile(self) -> Floats:
        traces, neighbours = (
            sampling.coarsened(t, self.factor) for t in (self.traces, self.neighbours)
        )
        return measure_profile(traces, neighbours, self.scaling.kind == "relative")


def sample_cells(
    volume: Volume, grid: Grid, null: float | None, window: slice = slice(None)
) -> Integers:
    """Cells of the grid that hold data, spread evenly. The transposed grid gives the same traces.

    Where a lattice finds too few, as in a small outline, finer ones are tried.
    """
    wanted = int(np.clip(_SAMPLE_VALUES // volume.axis.n_samples, 16, _MOST_TRACES))
    for cells in _lattices(grid.traces.shape, wanted):
        cells = cells[grid.traces.flat[cells] >= 0]
        has_data = [np.zeros(0, bool)]
        for first in range(0, len(cells), wanted):
            values, dead = volume.read_flagged(grid.traces.flat[cells[first : first + wanted]])
            has_data.append(
                ~(nulls.flagged(values, null) | (values == 0))[:, window].all(axis=1) & ~dead
            )
        live: Integers = cells[np.concatenate(has_data)]
        if len(live) >= min(_ENOUGH_TRACES, wanted // 2):
            break
    return live[:: len(live) // (2 * wanted) + 1]


def _lattices(shape: tuple[int, ...], count: int) -> Iterator[Integers]:
    while True:
        side = max(math.isqrt(count), count // min(shape)) + 1
        rows, columns = (
            np.unique(np.linspace(0, n - 1, min(n, side)).round().astype(int)) for n in shape
        )
        yield np.add.outer(rows * shape[1], columns).ravel()
        if side >= max(shape):
            return
        count *= 9


def measure_survey(volume: Volume, model_scaling: str, null: float | None) -> Survey:
    grid = volume.grid.traces
    cells = sample_cells(volume, volume.grid, null)
    if not cells.size:
        raise SeisdeblurError(
            f"{volume.name}: every sample is null or zero, so there is nothing to work on. Check "
            "the export, and --null."
        )
    scaling, warnings = _choose_scaling(volume.read(grid.flat[cells]), model_scaling, null)

    # Each trace is paired with the next one along each direction, or the one before at the edge.
    place = np.divmod(cells, grid.shape[1])
    beside = []
    for axis in (axis for axis in (0, 1) if grid.shape[axis] > 1):
        moved = np.where(place[axis] + 1 < grid.shape[axis], place[axis] + 1, place[axis] - 1)
        beside.append(grid[(moved, place[1]) if axis == 0 else (place[0], moved)])
    beside = beside or [np.full(len(cells), -1)]
    traces, neighbours = (
        scaling.encode(*scaling.read(volume, numbers))
        for numbers in (np.tile(grid.flat[cells], len(beside)), np.concatenate(beside))
    )
    if model_scaling == "unit":
        return Survey(scaling, 1, traces, neighbours, warnings)
    factor = sampling.coarsening(traces)
    return Survey(
        scaling, factor, traces, neighbours, warnings + _doubts(traces, neighbours, scaling, factor)
    )


def _choose_scaling(
    values: Floats, model_scaling: str, null: float | None
) -> tuple[Scaling, list[str]]:
    data = values[~nulls.flagged(values, null)]
    if model_scaling == "unit":
        low, high = float(data.min()), float(data.max())
        if low >= -0.5 and high <= 1.5:
            return Scaling("unit", null), []
        return Scaling("unit", null, high - low or 1.0, low), [
            "This model is made for the paper's images, from 0 to 1. The input was stretched to "
            "that range and back. For real rock, use the model `general`."
        ]
    scaling = Scaling("absolute", null, float(np.median(np.abs(data[data != 0]))))
    if nulls.is_absolute(int((data > 0).sum()), int((data < 0).sum())):
        return scaling, []
    return replace(scaling, kind="relative"), [
        "The input has many negative values, so it is treated as relative impedance. Seismic "
        "amplitudes are not what this tool is for: invert them first. If the negative values are "
        "nulls, name them with --null."
    ]


def _doubts(traces: Floats, neighbours: Floats, scaling: Scaling, factor: int) -> list[str]:
    """Say so if the input lies outside what the training set holds."""
    traces, neighbours = (sampling.coarsened(t, factor) for t in (traces, neighbours))
    frequencies, power = sampling.reflectivity_power(traces)
    unshared = sampling.reflectivity_power(traces - neighbours)[1] / 2
    reasons = []
    if np.median((~np.isnan(traces)).sum(axis=1)) < 16:
        reasons.append("its traces hold fewer than 16 live samples")
    elif not power.any():
        return []
    elif unshared.sum() > 0.8 * power.sum():
        reasons.append("neighbouring traces have almost nothing in common")
    if scaling.kind == "absolute" and power.mean() > 0.3**2:
        reasons.append("impedance jumps by over 30 % from sample to sample")
    if power.any() and sampling.signal_edge(frequencies, power) < 0.6 * sampling.NARROWEST_BAND:
        reasons.append("it is far smoother than an inversion")
    if not reasons:
        return []
    return [
        f"The input is unlike anything in training: {' and '.join(reasons)}. Do not rely on the "
        "result or its uncertainty."
    ]
