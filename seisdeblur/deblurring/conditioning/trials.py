"""Fitting the wells, and leaving each out in turn to say what they add.

One function, `Trials.fit`, makes every choice from the wells that it is given. The result uses it
on the whole panel. The figure at a well uses it on the others, so no well can sway its own figure.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seisdeblur.arrays import Floats, Mask
from seisdeblur.deblurring.conditioning.calibration import Evidence, Filter
from seisdeblur.deblurring.conditioning.residuals import Brought, LogResiduals
from seisdeblur.deblurring.conditioning.trust import Test, refuted, trusts_from
from seisdeblur.physics.statistics import BAND
from seisdeblur.wells.left_out import Band, Trust
from seisdeblur.wells.structure import Structure

_MOST_FITS = 10  # more wells than this share fits, each of which leaves out all that share it
_BAND_PRIOR = 40  # coarse samples of log that weigh as much as the model's own uncertainty
_STD_SCALES = 0.5, 4.0


@dataclass(frozen=True)
class AlongWells:
    """(n_wells, n_samples) in the model's scaling, NaN where there is nothing.

    Attributes:
        unaided, std: the result without wells, and its standard deviation.
        scored: where the logs test the result.
    """

    logs: Floats
    inputs: Floats
    unaided: Floats
    std: Floats
    scored: Mask


@dataclass(frozen=True)
class Fit:
    """All that is chosen from the logs. The residuals are what the filter leaves of them."""

    filter: Filter
    residuals: LogResiduals
    trusts: dict[Band, Trust]
    std_scale: float


@dataclass(frozen=True)
class LeftOut:
    """(n_wells, n_samples): what the other wells do at each; NaN where that was not tested.

    Attributes:
        calibration, carried: the two corrections.
        std_factor: what the standard deviation is multiplied by.
    """

    calibration: Floats
    carried: Floats
    std_factor: Floats


class Trials:
    def __init__(
        self, curves: AlongWells, structure: Structure, panel: Mask, factor: int, may_narrow: bool
    ) -> None:
        """Only the `panel` is fitted. `may_narrow` lets it make the uncertainty smaller."""
        self._panel = panel
        self._curves, self._structure, self._companions = curves, structure, structure.companions
        self._factor, self._least_scale = factor, _STD_SCALES[0] if may_narrow else 1.0
        self._evidence = Evidence.of(curves.logs, curves.inputs, curves.unaided, factor)

    def fit(self, kept: Mask) -> Fit:
        """From these of the wells. Companions count as one between them."""
        curves, shares = self._curves, kept / np.maximum((self._companions & kept).sum(axis=1), 1)
        calibration = self._evidence.fitted(shares)
        if self._companions[np.ix_(kept, kept)].all():  # one place cannot tell what is local to it
            calibration = calibration.halved()
        residuals = self._residuals(calibration, kept)
        tests = {
            well: Test(
                self._brought(residuals, well, kept),
                {b: np.where(scored, r[well], np.nan) for b, r in residuals.bands.items()},
                shares[well] / self._factor,
            )
            for well, scored in enumerate(curves.scored)
            if kept[well] and scored.any() and (kept & ~self._companions[well]).any()
        }
        trusts = trusts_from(list(tests.values()))

        errors, std = curves.logs - residuals.calibrated, curves.std.copy()
        for well, test in tests.items():
            correction, shrinkage = residuals.carried(test.brought, trusts)
            errors[well] -= correction[0, : errors.shape[1]]
            std[well] *= shrinkage[0, : errors.shape[1]]
        counted = curves.scored & kept[:, None] & (std > 0)
        amount = shares @ counted.sum(axis=1) / self._factor
        scale = _std_scale(errors[counted] / std[counted], amount)
        return Fit(
            calibration, residuals, trusts, float(np.clip(scale, self._least_scale, _STD_SCALES[1]))
        )

    def left_out(self, tested: Mask) -> LeftOut:
        """The panel's wells are predicted from the panel, and the rest from all wells."""
        curves, panel = self._curves, self._panel
        outcomes = np.full((3, *curves.logs.shape), np.nan, np.float32)
        for kept, wells in self._fits_without(tested & curves.scored.any(axis=1)):
            fit = self.fit(kept)
            for well in wells:
                brought = self._brought(fit.residuals, well, panel | ~panel[well])
                carried, shrinkage = fit.residuals.carried(brought, fit.trusts)
                outcomes[0, well] = fit.residuals.calibrated[well] - curves.unaided[well]
                outcomes[1, well] = carried[0, : outcomes.shape[-1]]
                outcomes[2, well] = fit.std_scale * shrinkage[0, : outcomes.shape[-1]]
        return LeftOut(*outcomes)

    def final(self, left_out: LeftOut) -> Fit:
        """From the whole panel, with less of any step that made its left-out wells worse."""
        curves, panel = self._curves, self._panel
        fit, tested = self.fit(panel), curves.scored & ~np.isnan(left_out.carried) & panel[:, None]
        steps = [curves.logs - curves.unaided, -left_out.calibration, -left_out.carried]
        unaided, calibrated, carried = (np.cumsum(steps, axis=0)[:, tested] ** 2).sum(axis=1)
        if calibrated > unaided:
            weaker = fit.filter.halved()
            fit = replace(fit, filter=weaker, residuals=self._residuals(weaker, panel))
        return replace(fit, trusts=refuted(fit.trusts)) if carried > calibrated else fit

    def _fits_without(self, tested: Mask) -> Iterator[tuple[Mask, list[int]]]:
        """Parts of the panel, each with the wells that it may predict."""
        panel, companions = self._panel, self._companions
        testable = tested & (panel & ~companions).any(axis=1)
        for wells in _sharing_fits(np.flatnonzero(testable & panel).tolist(), companions | ~panel):
            yield panel & ~companions[wells].any(axis=0), wells
        others = defaultdict(list)  # most have no companion in the panel, and share one fit
        for well in np.flatnonzero(testable & ~panel).tolist():
            others[tuple(panel & ~companions[well])].append(well)
        for kept, wells in others.items():
            yield np.array(kept), wells

    def _residuals(self, calibration: Filter, kept: Mask) -> LogResiduals:
        curves, per_knot = self._curves, self._structure.per_knot
        calibrated = curves.unaided + calibration.correction(curves.inputs, curves.unaided)
        return LogResiduals(curves.logs, curves.inputs, calibrated, kept, self._factor, per_knot)

    def _brought(self, residuals: LogResiduals, well: int, others: Mask) -> Brought:
        near = self._structure.near_well(well, others & ~self._companions[well])
        knots = slice(0, near.shifts.shape[-1])
        inputs, calibrated = self._curves.inputs[[well]], residuals.calibrated[[well]]
        return residuals.bring(near, inputs, calibrated, knots)


def _sharing_fits(wells: list[int], barred: Mask) -> list[list[int]]:
    """Few groups of wells, each of which leaves some well to fit that none of them has `barred`."""
    groups = [wells[first::_MOST_FITS] for first in range(min(len(wells), _MOST_FITS))]
    shared = []
    while groups:
        group = groups.pop()
        if barred[group].any(axis=0).all():
            groups += [group[::2], group[1::2]]
        else:
            shared.append(group)
    return shared


def _std_scale(errors: Floats, amount: float) -> float:
    """What makes the 90 % band hold 90 % of errors that are in standard deviations.

    It is drawn towards 1 if they amount to few coarse samples.
    """
    if not errors.size:
        return 1.0
    return float((np.quantile(np.abs(errors), 0.9) / BAND) ** (amount / (amount + _BAND_PRIOR)))
