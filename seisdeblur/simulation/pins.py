"""Making realisations pass through the logs.

What a realisation misses at a well is added to the same bed in the traces around it:

    realisation + sum_j w_j s_j (log_j - realisation at well j),   w = (1 - (r / RADIUS)^2)^4,

for a distance r. The shares s_j, in proportion to w_j / (1 - w_j), pass smoothly from each well to
the next. So the texture of a realisation runs on through a well.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.deblurring.conditioning.logs import PlacedLog
from seisdeblur.deblurring.survey import Survey
from seisdeblur.io.piece import Piece
from seisdeblur.physics import dips
from seisdeblur.physics.warping import SAMPLES_PER_KNOT, at_samples

RADIUS = 8  # traces. The dips of one trace hold about this far
REACH = int(1.5 * dips.STEEPEST * RADIUS)
"""Samples of the coarse grid by which a bed can rise or sink within that radius."""
_DISC = np.argwhere(np.hypot(*np.indices((2 * RADIUS + 1,) * 2) - RADIUS) < RADIUS).T - RADIUS
_AT_THE_WELL = 1e-9  # what is left of 1 - w there


class _Links(NamedTuple):
    """Places in a piece, each between two samples of one log, and their weights (2, n)."""

    places: Integers
    samples: Integers
    weights: Floats


class Pins:
    """It is exact for all of a piece that lies RADIUS and REACH from where the volume is cut."""

    def __init__(self, logs: Sequence[PlacedLog], survey: Survey, piece: Piece) -> None:
        self._places = np.zeros(0, int)
        links, places, values, n_points = [], [], [], 0
        for log in logs:
            times = np.array(piece.samples)
            points = times[log.known[times] & _within(log.cells[:, times], piece)]
            if points.size:
                own = _links(log, points, survey, piece)
                links.append(own._replace(samples=own.samples + n_points))
                n_points += points.size
                places.append(_flat(log.cells[:, points], points, piece))
                values.append(log.values[points].astype(np.float32))
        if not links:
            return
        self._places, logged = np.concatenate(places), np.concatenate(values)
        self._logged = survey.scaling.encode(logged, np.isnan(logged))
        targets, samples, weights = (np.concatenate(x, axis=-1) for x in zip(*links, strict=True))
        self._targets, rows = np.unique(targets, return_inverse=True)
        odds = weights.sum(axis=0) / (1 + _AT_THE_WELL - weights.sum(axis=0))
        weights = weights * odds / np.bincount(rows, odds)[rows]
        self._weights = sparse.csr_array(
            (weights.ravel(), (np.tile(rows, 2), samples.ravel())),
            (len(self._targets), len(self._places)),
        )

    def apply(self, estimate: Floats, departure: Floats) -> None:
        """Change the departure in place. Both cover the piece, in the model's scaling."""
        if self._places.size:
            missed = self._logged - estimate.flat[self._places] - departure.flat[self._places]
            departure.flat[self._targets] += self._weights @ np.nan_to_num(missed)


def crosses(log: PlacedLog, piece: Piece) -> bool:
    return bool(_within(log.cells[:, log.known], piece).any())


def _links(log: PlacedLog, points: Integers, survey: Survey, piece: Piece) -> _Links:
    """Around the well at each time, where each bed meets it. `samples` count along `points`."""
    known, times = np.flatnonzero(log.known), np.array(piece.samples)
    path = np.array([np.interp(times, known, each[known]) for each in log.cells]).round()
    near = _within(path, piece)
    path, times = path[:, near].astype(int), times[near]
    cells = path[:, None] + _DISC[..., None]  # (2, n_disc, n_times)
    in_well = times - _DISC.T @ _dips_along(path, times, survey)

    above = np.floor(in_well).astype(int)
    both = np.stack([above, above + 1])
    samples = points.searchsorted(both).clip(max=len(points) - 1)
    squares = np.square(cells[:, None] - log.cells[:, points[samples]]).sum(axis=0)
    weights = (1 - np.abs(in_well - both)) * np.maximum(1 - squares / RADIUS**2, 0) ** 4
    weights *= points[samples] == both
    linked = _within(cells, piece) & weights.any(axis=0)
    places = _flat(cells[:, linked], np.broadcast_to(times, linked.shape)[linked], piece)
    return _Links(places, samples[:, linked], weights[:, linked])


def _dips_along(path: Integers, times: Integers, survey: Survey) -> Floats:
    """(2, n_times): the input's, in samples a trace."""
    first, end = np.maximum(path.min(axis=1) - dips.HALO, 0), path.max(axis=1) + dips.HALO + 1
    traces = survey.impedance.volume.grid.traces[*map(slice, first, end)]
    local = dips.local_dips(survey.scaling.encode(*survey.impedance.read(traces)), survey.factor)
    along = at_samples(local[:, *(path - first[:, None])], SAMPLES_PER_KNOT * survey.factor)
    return np.asarray(survey.factor * along[:, np.arange(len(times)), times])


def _within(cells: Integers | Floats, piece: Piece) -> Mask:
    rows, columns = (
        (along >= span.start) & (along < span.stop)
        for along, span in zip(cells, (piece.rows, piece.columns), strict=True)
    )
    return np.asarray(rows & columns)


def _flat(cells: Integers, times: Integers, piece: Piece) -> Integers:
    rows, columns = cells[0] - piece.rows.start, cells[1] - piece.columns.start
    return np.asarray(np.ravel_multi_index((rows, columns, times - piece.samples[0]), piece.shape))
