"""Making realisations pass through the logs.

A result with wells leaves out what it takes to be local to each. A realisation has that too, within
a few traces. With w the correlation between a sample and the same bed in the nearest well,

    realisation - result  becomes  w (log - result) + sqrt(1 - w^2) (realisation - result).
"""

from collections.abc import Sequence

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.deblurring.conditioning.logs import PlacedLog
from seisdeblur.deblurring.survey import Survey
from seisdeblur.physics.warping import SAMPLES_PER_KNOT, at_samples
from seisdeblur.simulation.noise import LocalBeds

RADIUS = 8  # traces. The dips of one trace hold about this far


class Pins:
    """Arrays are (rows, columns, samples) of the structure's piece, in the model's scaling."""

    def __init__(
        self, logs: Sequence[PlacedLog], structure: LocalBeds, survey: Survey, result: Floats
    ) -> None:
        piece, factor = structure.piece, survey.factor
        near = [log for log in logs if _is_near(log, structure)]
        self._correlation: Floats | None = np.zeros_like(result) if near else None
        if self._correlation is None:
            return
        self._misfit = np.zeros_like(result)
        dips = factor * at_samples(structure.dips, SAMPLES_PER_KNOT * factor)[..., piece.window]
        cells = np.array(np.meshgrid(piece.rows, piece.columns, indexing="ij"), np.float32)
        for log in near:
            known, times = np.flatnonzero(log.known), np.array(piece.samples, np.float32)
            path = np.array(
                [np.interp(times, known, each[known]) for each in log.cells], np.float32
            )
            offsets = cells[..., None] - path[:, None, None]
            in_well = times - (dips * offsets).sum(axis=0)
            values = survey.scaling.encode(log.values.astype(np.float32), ~log.known)
            logged = np.interp(in_well, np.arange(len(values)), log.known, left=0, right=0)
            correlation = logged * np.maximum(1 - np.hypot(*offsets) / RADIUS, 0) ** 2
            nearest = correlation > self._correlation
            self._correlation[nearest] = correlation[nearest]
            self._misfit[nearest] = (
                np.interp(in_well[nearest], known, values[known]) - result[nearest]
            )

    def applied(self, departure: Floats) -> Floats:
        if self._correlation is None:
            return departure
        return np.asarray(
            self._correlation * self._misfit + np.sqrt(1 - self._correlation**2) * departure
        )


def _is_near(log: PlacedLog, structure: LocalBeds) -> bool:
    cells, piece = log.cells[:, log.known], structure.piece
    return all(
        along.max() > span.start - RADIUS and along.min() < span.stop + RADIUS
        for along, span in zip(cells, (piece.rows, piece.columns), strict=True)
    )
