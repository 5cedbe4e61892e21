"""A deblurring with the wells added. Once they are measured, each trace stands alone."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.deblurring.conditioning.logs import PlacedLog, objection
from seisdeblur.deblurring.conditioning.residuals import MARGIN, LogResiduals
from seisdeblur.deblurring.conditioning.trials import leave_each_out
from seisdeblur.deblurring.operation import Deblur, DeblurFacts
from seisdeblur.deblurring.survey import Survey
from seisdeblur.engine.memory import run_in_memory
from seisdeblur.engine.operation import Arrays, Block, Operation
from seisdeblur.engine.plan import with_halo
from seisdeblur.engine.wrapping import Wrapper
from seisdeblur.io.piece import Piece
from seisdeblur.wells.left_out import Curves, UnusedWell, WellUse, well_use
from seisdeblur.wells.structure import Structure

log = logging.getLogger(__name__)

_TILES = (8, 24, 96)  # wells in one tile share a run of the network; the cheapest side is taken
_BATCH_SAMPLES = 2**15  # the wells make some fifty copies, which should fit the cache


class WithWells(Wrapper):
    """Make and run it as the `Deblur` that it wraps. With no usable well, it changes nothing."""

    facts: DeblurFacts

    def __init__(self, unaided: Deblur, survey: Survey, logs: list[PlacedLog]) -> None:
        super().__init__(unaided)
        self._survey = survey
        self.recipe = replace(unaided.recipe, use_wells=True)

        used, unused, inputs = [], [], []
        for each in logs:
            curve = survey.impedance.along(each.traces(self.volume))
            if reason := objection(each, curve, survey.factor):
                unused.append(UnusedWell(each.name, reason))
            else:
                used.append(each)
                inputs.append(curve)
        self.used = used
        use = self._prepare(used, np.array(inputs)) if used else WellUse()
        self.facts = replace(unaided.facts, wells=replace(use, unused=unused))

    def _prepare(self, logs: list[PlacedLog], before: Floats) -> WellUse:
        survey, grid = self._survey, self.volume.grid.traces
        log.info("Following the beds. Wells: %d.", len(logs))
        self._structure = Structure.measure(
            self.volume,
            lambda rows, columns: self._scaled(survey.impedance.live(grid[rows, columns])),
            [each.cells for each in logs],
            survey.factor,
        )
        logged = np.array([each.values for each in logs], np.float32)
        after, std = _along_wells(self.inner, logs)
        true, blurred, unaided = (self._scaled(each) for each in (logged, before, after))
        self._residuals = LogResiduals(
            true, blurred, unaided, survey.factor, self._structure.per_knot
        )
        trials = leave_each_out(self._residuals, self._structure, blurred, unaided, survey.factor)
        self._trusts, left_out = trials.trusts, None
        if trials.corrections is not None and trials.shrinkage is not None:
            improved = self._corrected(after, std, trials.corrections, trials.shrinkage)
            left_out = Curves(logged, before, after, *improved)
        return well_use([each.name for each in logs], trials.trusts, left_out)

    def compute(self, block: Block) -> Iterator[tuple[Piece, Arrays]]:
        for chunk, outputs in self.inner.compute(block):
            result, std = (outputs[name].reshape(chunk.n_cells, -1) for name in ("result", "std"))
            null = outputs["null"].reshape(chunk.n_cells, -1)
            if self.used and not null.all():
                self._add_wells(block, chunk, result, std, null)
            changed = {"result": result.reshape(chunk.shape), "std": std.reshape(chunk.shape)}
            yield chunk, {**outputs, **changed}

    def _add_wells(
        self, block: Block, chunk: Piece, result: Floats, std: Floats, null: Mask
    ) -> None:
        """In place, on (n_cells, len(chunk.samples)). Nulls, and beds with no log, cost nothing."""
        per_knot, n_samples = self._structure.per_knot, self.volume.axis.n_samples
        live = np.flatnonzero(~null.all(axis=1))
        rows, columns = np.divmod(live, len(chunk.columns))
        rows, columns = rows + chunk.rows.start, columns + chunk.columns.start
        # Whole traces, so that a window equals the whole.
        inputs = self._survey.scaling.encode(*block.read(self._survey.impedance, chunk))
        inputs = inputs.reshape(chunk.n_cells, -1)
        count = max(_BATCH_SAMPLES // n_samples, 8)
        for batch in (slice(first, first + count) for first in range(0, len(live), count)):
            cells, near = live[batch], self._structure.near_traces(rows[batch], columns[batch])
            reached = self._residuals.reached(near)
            wanted = (chunk.samples.start + np.flatnonzero(~null[cells].all(axis=0))) // per_knot
            wanted = wanted[ndimage.binary_dilation(reached, iterations=2)[wanted]]
            if not wanted.size:
                continue
            knots = slice(max(wanted[0] - MARGIN, 0), min(wanted[-1] + MARGIN + 1, len(reached)))
            unaided = np.full((len(cells), n_samples), np.nan, np.float32)
            unaided[:, chunk.window] = self._survey.scaling.encode(result[cells], null[cells])
            brought = self._residuals.bring(near, inputs[cells], unaided, knots)

            correction, shrinkage = np.zeros((2, len(cells), len(reached) * per_knot), np.float32)
            shrinkage += 1
            span = slice(knots.start * per_knot, knots.stop * per_knot)
            correction[:, span], shrinkage[:, span] = self._residuals.carried(brought, self._trusts)
            changed = self._corrected(
                result[cells], std[cells], correction[:, chunk.window], shrinkage[:, chunk.window]
            )
            for output, values in zip((result, std), changed, strict=True):
                output[cells] = np.where(null[cells], output[cells], values)

    def _scaled(self, values: Floats) -> Floats:
        return self._survey.scaling.encode(values, np.isnan(values))

    def _corrected(
        self, result: Floats, std: Floats, correction: Floats, shrinkage: Floats
    ) -> tuple[Floats, Floats]:
        """From the user's units to the user's units."""
        scaling = self._survey.scaling
        with np.errstate(invalid="ignore"):  # nulls
            return scaling.decode(result, correction, shrinkage * scaling.encode_std(result, std))


def _along_wells(unaided: Operation, logs: list[PlacedLog]) -> Floats:
    """(2, n_wells, n_samples): the unaided result and its standard deviation, where logs are."""
    curves = np.full((2, len(logs), unaided.volume.axis.n_samples), np.nan, np.float32)
    wells, samples = np.nonzero([each.known for each in logs])
    points = np.column_stack([np.array([each.cells for each in logs])[wells, :, samples], samples])

    def box(group: Integers) -> Piece:
        return Piece(*map(range, points[group].min(axis=0), points[group].max(axis=0) + 1))

    def work(groups: list[Integers]) -> int:
        return sum(
            with_halo(box(g), unaided.footprint, unaided.volume.grid).n_cells for g in groups
        )

    for group in min((_by_tile(points[:, :2], side) for side in _TILES), key=work):
        piece = box(group)
        outputs = run_in_memory(unaided, ["result", "std"], piece=piece)
        inside = (points[group] - points[group].min(axis=0)).T
        curves[:, wells[group], samples[group]] = np.reshape(outputs, (2, *piece.shape))[:, *inside]
    return curves


def _by_tile(cells: Integers, side: int) -> list[Integers]:
    """The indices of the (n, 2) cells that lie in each square tile."""
    tiles = np.ravel_multi_index(tuple(cells.T // side), cells.max(axis=0) + 1)
    order = tiles.argsort()
    return np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1)
