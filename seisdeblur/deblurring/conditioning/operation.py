"""A deblurring with the wells added. Once they are measured, each trace stands alone."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.deblurring.conditioning.logs import PlacedLog, objection
from seisdeblur.deblurring.conditioning.panel import Roles
from seisdeblur.deblurring.conditioning.residuals import MARGIN
from seisdeblur.deblurring.conditioning.trials import AlongWells, Fit, Trials
from seisdeblur.deblurring.operation import Deblur, DeblurFacts
from seisdeblur.deblurring.survey import Survey
from seisdeblur.engine.memory import run_in_memory
from seisdeblur.engine.operation import Arrays, Block, Operation
from seisdeblur.engine.plan import with_halo
from seisdeblur.engine.wrapping import Wrapper
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Volume
from seisdeblur.physics.beds import Picks
from seisdeblur.physics.warping import at_samples
from seisdeblur.readers.horizons.interval import Interval
from seisdeblur.wells import left_out as records
from seisdeblur.wells.layout import Layout
from seisdeblur.wells.structure import Near, Structure

log = logging.getLogger(__name__)

_TILES = (8, 24, 96)  # wells in one tile share a run of the network; the cheapest side is taken
_BATCH_SAMPLES = 2**15  # the wells make some fifty copies, which should fit the cache


class WithWells(Wrapper):
    """Make and run it as the `Deblur` that it wraps. With no usable well, it changes nothing.

    It adds the output `confidence`: from 0 to 1, how surely each sample's bed is found in a log.

    Attributes:
        used: the logs that it needs for its piece. If there are any, `structure` and `fit` hold
            their beds, in the same order, and all that was chosen from them.
    """

    facts: DeblurFacts

    def __init__(
        self,
        unaided: Deblur,
        survey: Survey,
        logs: list[PlacedLog],
        horizons: Picks | None = None,
        interval: Interval | None = None,
        piece: Piece | None = None,
    ) -> None:
        """Args:
        horizons: they guide the beds.
        interval: the wells are scored only within it.
        piece: all the traces that it will be asked for; by default the volume. With many wells
            this saves time, and changes no result.
        """
        super().__init__(unaided, "confidence")
        self._survey, self._piece = survey, piece or Piece.of(self.volume)
        self.recipe = replace(unaided.recipe, use_wells=True)

        self.used: list[PlacedLog] = []
        usable, unused, inputs = [], [], []
        for each in logs:
            curve = survey.impedance.along(each.traces(self.volume))
            if reason := objection(each, curve, survey.factor):
                unused.append(records.UnusedWell(each.name, reason))
            else:
                usable.append(each)
                inputs.append(curve)
        use = records.WellUse()
        if usable:
            use = self._prepare(usable, np.array(inputs), horizons, interval)
        self.facts = replace(unaided.facts, wells=replace(use, unused=unused))

    def _prepare(
        self,
        logs: list[PlacedLog],
        inputs: Floats,
        horizons: Picks | None,
        interval: Interval | None,
    ) -> records.WellUse:
        layout = Layout.of(self.volume, [each.cells for each in logs], self._survey.factor)
        shares = np.array([_shares_inside(each, interval, self.volume) for each in logs])
        roles = Roles.of(layout, np.count_nonzero(shares, axis=1), self._piece)
        needed, panel = roles.needed, roles.panel[roles.needed]
        self.used = list(compress(logs, needed))
        log.info("Following the beds. Wells: %d of %d.", len(self.used), len(logs))
        self.structure = Structure.measure(layout, self._read, horizons, needed, roles.panel)

        independent = records.independence([each.in_inversion for each in logs])
        # An input fits the wells that built it, and most did. Their errors understate the rest.
        self.fit, curves = self._fitted(
            inputs[needed], shares[needed], panel, roles.tested[needed], bool(independent)
        )
        wells = np.flatnonzero(needed).tolist()
        errors = {well: records.Errors.of(curves, row) for row, well in enumerate(wells)}
        used = [
            records.UsedWell(
                each.name,
                errors.get(index),
                [logs[other].name for other in np.flatnonzero(close) if other != index],
                each.in_inversion,
                bool(roles.panel[index]),
            )
            for index, (each, close) in enumerate(zip(logs, layout.companions, strict=True))
        ]
        return records.WellUse(
            left_out=records.pooled(used),
            used=used,
            trend=self.fit.trusts["broad"],
            detail=self.fit.trusts["detail"],
            calibration=records.Calibration(
                *self.fit.filter.phase_and_scale(self._scaled(inputs[roles.panel])),
                self.fit.std_scale,
                records.gain_of_calibration(curves, panel),
            ),
            independent=independent,
        )

    def _fitted(
        self, before: Floats, shares: Floats, panel: Mask, tested: Mask, may_narrow: bool
    ) -> tuple[Fit, records.Curves]:
        """All are of the `used` wells. The curves say how each does when it is left out."""
        logged, survey = np.array([each.values for each in self.used], np.float32), self._survey
        after, std = np.empty((2, *logged.shape), np.float32)
        for some in filter(np.any, (panel, ~panel)):  # apart, so every piece rounds the panel alike
            after[some], std[some] = _along_wells(self.inner, list(compress(self.used, some)))
        true, blurred, unaided = (self._scaled(each) for each in (logged, before, after))
        along = AlongWells(
            true, blurred, unaided, survey.scaling.encode_std(after, std), shares > 0
        )
        trials = Trials(along, self.structure, panel, survey.factor, may_narrow)
        left_out = trials.left_out(tested)

        calibrated = self._corrected(after, std, left_out.calibration, left_out.std_factor)[0]
        both = left_out.calibration + left_out.carried
        improved, band = self._corrected(after, std, both, left_out.std_factor)

        def let_through(result: Floats) -> Floats:
            return before + shares * (result - before)

        return trials.final(left_out), records.Curves(
            log=np.where(along.scored & ~np.isnan(both), logged, np.nan),
            input=before,
            without_wells=let_through(after),
            calibrated=let_through(calibrated),
            with_wells=let_through(improved),
            std=np.hypot(band, improved - let_through(improved)),  # as `Between` has it
        )

    def compute(self, block: Block) -> Iterator[tuple[Piece, Arrays]]:
        core, piece = block.core, self._piece
        for asked, ready in ((core.rows, piece.rows), (core.columns, piece.columns)):
            assert ready.start <= asked.start <= asked.stop <= ready.stop, "not in its piece"
        for chunk, outputs in self.inner.compute(block):
            result, std = (outputs[name].reshape(chunk.n_cells, -1) for name in ("result", "std"))
            null = outputs["null"].reshape(chunk.n_cells, -1)
            changed = {"result": result, "std": std, "confidence": np.zeros_like(result)}
            if self.used and not null.all():
                self._add_wells(block, chunk, changed, null)
            yield chunk, {**outputs, **{k: v.reshape(chunk.shape) for k, v in changed.items()}}

    def _add_wells(self, block: Block, chunk: Piece, outputs: Arrays, null: Mask) -> None:
        """In place, on (n_cells, len(chunk.samples))."""
        result, std, scaling = outputs["result"], outputs["std"], self._survey.scaling
        live, n_samples = np.flatnonzero(~null.all(axis=1)), self.volume.axis.n_samples
        rows, columns = np.divmod(live, len(chunk.columns))
        rows, columns = rows + chunk.rows.start, columns + chunk.columns.start
        # Whole traces, so that a window equals the whole.
        inputs = scaling.encode(*block.read(self._survey.impedance, chunk))
        inputs = inputs.reshape(chunk.n_cells, -1)
        count = max(_BATCH_SAMPLES // n_samples, 8)
        for batch in (slice(first, first + count) for first in range(0, len(live), count)):
            cells, near = live[batch], self.structure.near_traces(rows[batch], columns[batch])
            unaided = np.full((len(cells), n_samples), np.nan, np.float32)
            unaided[:, chunk.window] = scaling.encode(result[cells], null[cells])
            calibration = self.fit.filter.correction(inputs[cells], unaided)
            carried, shrinkage, confidence = (
                each[:, chunk.window]
                for each in self._carried(near, inputs[cells], unaided + calibration)
            )
            changed = self._corrected(
                result[cells],
                std[cells],
                calibration[:, chunk.window] + carried,
                np.float32(self.fit.std_scale) * shrinkage,
            )
            for output, values in zip(outputs.values(), (*changed, confidence), strict=True):
                output[cells] = np.where(null[cells], output[cells], values)

    def _carried(self, near: Near, inputs: Floats, calibrated: Floats) -> Floats:
        """(3, n_traces, samples): the correction, the factor on the std, and the confidence.

        Nulls, and beds with no log, cost nothing.
        """
        residuals, per_knot = self.fit.residuals, self.structure.per_knot
        reached = residuals.reached(near)
        carried = np.zeros((3, len(inputs), len(reached) * per_knot), np.float32)
        carried[1] = 1
        wanted = np.flatnonzero(~np.isnan(calibrated).all(axis=0)) // per_knot
        wanted = wanted[ndimage.binary_dilation(reached, iterations=2)[wanted]]
        if wanted.size:
            knots = slice(max(wanted[0] - MARGIN, 0), min(wanted[-1] + MARGIN + 1, len(reached)))
            brought = residuals.bring(near, inputs, calibrated, knots)
            part = carried[..., knots.start * per_knot : knots.stop * per_knot]
            part[0], part[1] = residuals.carried(brought, self.fit.trusts)
            part[2] = at_samples(brought.confidence, per_knot)
        return carried

    def _read(self, rows: Integers, columns: Integers) -> Floats:
        return self._scaled(self._survey.impedance.live(self.volume.grid.traces[rows, columns]))

    def _scaled(self, values: Floats) -> Floats:
        return self._survey.scaling.encode(values, np.isnan(values))

    def _corrected(
        self, result: Floats, std: Floats, correction: Floats, shrinkage: Floats
    ) -> tuple[Floats, Floats]:
        """From the user's units to the user's units."""
        scaling = self._survey.scaling
        with np.errstate(invalid="ignore"):  # nulls
            return scaling.decode(result, correction, shrinkage * scaling.encode_std(result, std))


def _shares_inside(log: PlacedLog, interval: Interval | None, volume: Volume) -> Floats:
    """(n_samples,): the share of a change that the interval lets through; 0 without a log."""
    if interval is None:
        return log.known.astype(np.float32)
    samples = range(volume.axis.n_samples)
    traces, which = np.unique(log.traces(volume), return_inverse=True)
    return np.asarray(interval.weights(traces, samples)[which, samples] * log.known)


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
