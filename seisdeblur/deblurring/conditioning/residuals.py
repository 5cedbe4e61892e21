"""What the logs have and the calibrated result lacks, brought along the beds to other traces.

All curves are in the model's scaling, usually ln(impedance). With

    m, m_i    the calibrated result at a trace, and at well i, read bed against bed
    r_i       the log of well i, less m_i
    broad(x)  the trend of x, below about 2 Hz, and detail(x) = x - broad(x)
    b, b_i    broad(input), at the trace and at the well

the trace gains

    sum_i u_i broad(r_i)  +  sum_i w_i [detail(r_i) + pull ((m_i - b_i) - (m - b))].

A pull of 0 carries the residual alone. A pull of 1 carries the log itself, which also removes the
trace's own noise where the beds do not change. The weights are those of simple kriging, with

    covariance = exp(-distance / reach)                      for u,
    covariance = exp(-distance / reach - unlikeness)         for w,

and a nugget for what is local to each well. Distance and reach are in traces. The unlikeness of two
traces is |a - c|^2 / (|a|^2 + |c|^2) of their inputs' details a and c, in a window of about 25
samples. In both bands, the weights are multiplied by the `physics.confidence` of the surest well,
since wells that are all lost at one fault do not add up to evidence. A less sure one gains error.
Weights are found at the knots of `physics.warping`, and interpolated between them.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats, Mask
from seisdeblur.physics.filters import TREND_SAMPLES, local_mean
from seisdeblur.physics.kriging import kriging_weights
from seisdeblur.physics.warping import FineCurves, at_samples, knot_means
from seisdeblur.wells.left_out import Band, Trust
from seisdeblur.wells.structure import Near

_LIKENESS_WIDTH, _LIKENESS_RADIUS = 1.2, 4  # knots
MARGIN = _LIKENESS_RADIUS + 3
"""Knots above and below an output that can affect it."""
_LEAST_EXPONENT = -20  # a smaller covariance counts for nothing, and could underflow
_USUAL_MISFIT = 2.0  # times the median well's: any more is taken to be the well's own error
_ABSENT = 1e6  # the error of a well that has nothing to say


@dataclass(frozen=True)
class Brought:
    """The nearest wells, seen from some traces.

    Attributes:
        broad, detail, contrast: (n_wells, n_traces, n_samples), 0 where there is no log. The
            contrast is the term that the pull multiplies.
        distances, unlikeness: (n_wells + 1, n_wells + 1, n_traces, n_knots); the trace comes last.
        errors: (n_wells, n_traces, n_knots), what each well adds to the nugget.
        confidence: (n_traces, n_knots), that of the surest bed that has a log.
    """

    broad: Floats
    detail: Floats
    contrast: Floats
    distances: Floats
    unlikeness: Floats
    errors: Floats
    confidence: Floats

    def weights(
        self, band: Band, reach: float | Floats, nugget: float | Floats
    ) -> tuple[Floats, Floats]:
        """At each sample, the weight of each well, and the share of variance that they explain.

        Args:
            reach, nugget: numbers; or for a single trace (n, 1), to try n of them at once.
        """
        exponent = self.distances / -reach
        if band == "detail":
            exponent -= self.unlikeness
        covariance = np.exp(np.maximum(exponent, _LEAST_EXPONENT, out=exponent), out=exponent)
        # A well's variance is 1 + error, and the nugget is the share of it that is local.
        errors = (1 + self.errors) / (1 - np.asarray(nugget, np.float32)) - 1
        among_wells, to_trace = covariance[:-1, :-1], self.confidence * covariance[-1, :-1]
        weights = kriging_weights(among_wells, to_trace, errors)
        explained = (weights * to_trace).sum(axis=0)
        per_knot = self.broad.shape[-1] // weights.shape[-1]
        return at_samples(weights, per_knot), at_samples(explained, per_knot)


class LogResiduals:
    """All curves are (n_wells, n_samples) in the model's scaling, NaN where there is none.

    Attributes:
        calibrated, bands: m; and broad(r) and detail(r).
    """

    def __init__(
        self,
        logs: Floats,
        inputs: Floats,
        calibrated: Floats,
        kept: Mask,
        factor: int,
        per_knot: int,
    ) -> None:
        """`factor` samples make one at the data's bandwidth, and `per_knot` make a knot.

        What is usual for a residual is taken from the `kept` wells alone.
        """
        self._width, self._per_knot = TREND_SAMPLES * factor, per_knot
        self.calibrated, residual = calibrated, logs - calibrated
        broad = local_mean(residual, self._width)
        detail = residual - broad
        self.bands: dict[Band, Floats] = {"broad": broad, "detail": detail}
        broad_power, detail_power = (float(np.nanmean(x[kept] ** 2)) for x in (broad, detail))
        self._broad_share = broad_power / (broad_power + detail_power or 1)

        known, level = ~np.isnan(residual), local_mean(inputs, self._width)
        self._known = FineCurves(known.astype(float), smooth=False)
        self._broad, self._detail = FineCurves(broad), FineCurves(detail)
        self._input = FineCurves(inputs - level)
        self._result = FineCurves(np.where(known, calibrated - level, np.nan))
        self._ends = np.array([np.flatnonzero(each)[[0, -1]] for each in known]).T

        misfits = np.nanmean(residual**2, axis=1) + 1e-12
        usual = _USUAL_MISFIT * np.quantile(misfits[kept], 0.5, method="lower")
        self._own_errors = np.maximum(misfits / usual - 1, 0).astype(np.float32)

    def reached(self, near: Near) -> Mask:
        """(n_knots,): whether any of the traces has a bed there that a log has seen."""
        times = near.shifts + self._per_knot * np.arange(near.shifts.shape[-1])
        top, bottom = self._ends[:, near.wells]
        return np.asarray(
            ((times > top - 2 * self._per_knot) & (times < bottom + 2)).any(axis=(0, 1))
        )

    def bring(self, near: Near, inputs: Floats, calibrated: Floats, knots: slice) -> Brought:
        """To traces of (n_traces, n_samples), between these knots."""
        per_knot, level = self._per_knot, local_mean(inputs, self._width)
        first, stop = knots.start * per_knot, knots.stop * per_knot

        def less_level(traces: Floats) -> Floats:
            """x - b between the knots, 0 at nulls and past the end of the trace."""
            part = np.nan_to_num((traces - level)[:, first:stop]).astype(np.float32)
            return np.pad(part, ((0, 0), (0, stop - first - part.shape[1])))

        samples = np.arange(first, stop, dtype=np.float32)
        in_wells = samples + at_samples(near.shifts[..., knots], per_knot)
        places = self._known.places(near.wells, in_wells)
        known = self._known.at(places)
        # The trace comes after the wells, at no offset from itself.
        offsets = np.pad(near.offsets[..., knots], ((0, 0), (0, 1), (0, 0), (0, 0)))
        rows_apart, columns_apart = offsets[:, :, None] - offsets[:, None]
        sure = near.fade * near.confidence[..., knots] * knot_means(known, per_knot)
        surest = sure.max(axis=0)
        presence = sure / (surest + 1 / _ABSENT)
        return Brought(
            broad=self._broad.at(places),
            detail=self._detail.at(places),
            contrast=self._result.at(places) - known * less_level(calibrated),
            distances=np.sqrt(rows_apart**2 + columns_apart**2),
            unlikeness=_unlikeness([*self._input.at(places), less_level(inputs)], per_knot),
            errors=(1 + self._own_errors[near.wells]) / (presence + 1 / _ABSENT) - 1,
            confidence=surest,
        )

    def carried(self, brought: Brought, trusts: dict[Band, Trust]) -> tuple[Floats, Floats]:
        """The correction, and the factor on the standard deviation, as (n_traces, n_samples)."""
        broad, detail = trusts["broad"], trusts["detail"]
        u, of_broad = brought.weights("broad", broad.reach, broad.nugget)
        w, of_detail = brought.weights("detail", detail.reach, detail.nugget)
        pulled = brought.detail + np.float32(detail.pull) * brought.contrast
        correction = (u * brought.broad + w * pulled).sum(axis=0)
        explained = self._broad_share * of_broad + (1 - self._broad_share) * of_detail
        return correction, np.sqrt(1 - explained.clip(0, 1))


def _unlikeness(traces: list[Floats], per_knot: int) -> Floats:
    """(n, n, n_traces, n_knots), from 0 for equal traces to 2 for opposites.

    |a - c|^2 / (|a|^2 + |c|^2) = 1 - 2 a.c / (a.a + c.c), so each pair needs one product.
    """
    first, second = np.triu_indices(len(traces))
    pairs = zip(first, second, strict=True)
    products = np.stack([knot_means(traces[a] * traces[c], per_knot) for a, c in pairs])
    products = ndimage.gaussian_filter1d(
        products, _LIKENESS_WIDTH, mode="constant", radius=_LIKENESS_RADIUS
    )
    powers = products[first == second] + np.float32(1e-12)
    apart = 1 - 2 * products / (powers[first] + powers[second])
    apart[first == second] = 0
    result = np.empty((len(traces), *powers.shape), np.float32)
    result[first, second] = result[second, first] = apart
    return result
