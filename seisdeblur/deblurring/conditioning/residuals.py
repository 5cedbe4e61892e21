"""What the logs have and the unaided result lacks, brought along the beds to other traces.

With r = log - unaided at each well i, split into a trend and the detail above it, a trace gains

    sum_i u_i trend(r_i)  +  sum_i w_i [detail(r_i) + pull (detail(unaided_i) - detail(unaided))].

A pull of 0 carries the residual alone. A pull of 1 carries the log itself, which also removes the
trace's own noise where the beds do not change. The weights are those of simple kriging, with

    covariance = exp(-distance / reach)                      for u,
    covariance = exp(-distance / reach - unlikeness)         for w,

and a nugget for what is local to each well. The unlikeness of two traces is |a - b|^2 / (|a|^2 +
|b|^2) of the input's detail, bed against bed, in a window of about 25 samples.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats, Mask
from seisdeblur.physics.filters import local_mean
from seisdeblur.physics.kriging import kriging_weights
from seisdeblur.physics.warping import FineCurves, at_samples, knot_means
from seisdeblur.wells.left_out import Band, Trust
from seisdeblur.wells.structure import Near

_TREND = 10.0  # Gaussian width in coarse samples: it passes below about 4 Hz at 4 ms
_LIKENESS_WIDTH, _LIKENESS_RADIUS = 1.2, 4  # knots
MARGIN = _LIKENESS_RADIUS + 3
"""Knots above and below an output that can affect it."""
_UNLIKENESS = 1.0
_USUAL_MISFIT = 2.0  # times the median well's: any more is taken to be the well's own error
_ABSENT = 1e6  # the error of a well that has nothing to say


@dataclass(frozen=True)
class Brought:
    """The nearest wells, seen from some traces.

    Attributes:
        trend, detail, contrast: (n_wells, n_traces, n_samples), 0 where there is no log. The
            contrast is the term that the pull multiplies.
        distances, unlikeness: (n_wells + 1, n_wells + 1, n_traces, n_knots); the trace comes last.
        errors: (n_wells, n_traces, n_knots), what each well adds to the nugget.
    """

    trend: Floats
    detail: Floats
    contrast: Floats
    distances: Floats
    unlikeness: Floats
    errors: Floats

    def weights(
        self, band: Band, reach: Floats, nugget: Floats, without: int | None = None
    ) -> tuple[Floats, Floats]:
        """At each sample, the weight of each well, and the share of variance that they explain.

        Args:
            reach, nugget: (1, 1); or for a single trace (n, 1), to try n of them at once.
            without: the rank of a well to leave out.
        """
        exponent = self.distances / -reach
        if band == "detail":
            exponent -= self.unlikeness
        covariance = np.exp(np.maximum(exponent, -20, out=exponent), out=exponent)
        errors = (1 + self.errors) / (1 - nugget) - 1
        if without is not None:
            errors[without] = _ABSENT
        weights = kriging_weights(covariance[:-1, :-1], covariance[-1, :-1], errors)
        explained = (weights * covariance[-1, :-1]).sum(axis=0)
        per_knot = self.trend.shape[-1] // weights.shape[-1]
        return at_samples(weights, per_knot), at_samples(explained, per_knot)


class LogResiduals:
    """All curves are (n_wells, n_samples) in the model's scaling, NaN where there is none.

    Attributes:
        bands: the trend and the detail of log minus unaided result.
        trend_share: of their variance.
    """

    def __init__(
        self, logs: Floats, inputs: Floats, unaided: Floats, factor: int, per_knot: int
    ) -> None:
        self._width, self._per_knot = _TREND * factor, per_knot
        residual, level = logs - unaided, local_mean(inputs, self._width)
        low = local_mean(residual, self._width)
        self.bands: dict[Band, Floats] = {"trend": low, "detail": residual - low}
        powers = [float(np.nanmean(band**2)) for band in self.bands.values()]
        self.trend_share = powers[0] / (sum(powers) or 1)

        known = ~np.isnan(residual)
        self._known = FineCurves(known * 1.0, smooth=False)
        self._trend, self._detail = FineCurves(low), FineCurves(residual - low)
        self._input, self._unaided = (
            FineCurves(inputs - level),
            FineCurves(unaided - level + 0 * residual),
        )
        self._ends = np.array([np.flatnonzero(each)[[0, -1]] for each in known]).T
        misfits = np.nanmean(residual**2, axis=1) + 1e-12
        usual = _USUAL_MISFIT * np.quantile(misfits, 0.5, method="lower")
        self._excess = np.maximum(misfits / usual - 1, 0).astype(np.float32)

    def reached(self, near: Near) -> Mask:
        """(n_knots,): whether any of the traces has a bed there that a log has seen."""
        times = near.shifts + self._per_knot * np.arange(near.shifts.shape[-1])
        top, bottom = self._ends[:, near.wells]
        return np.asarray(
            ((times > top - 2 * self._per_knot) & (times < bottom + 2)).any(axis=(0, 1))
        )

    def bring(self, near: Near, inputs: Floats, unaided: Floats, knots: slice) -> Brought:
        """To traces of (n_traces, n_samples), between these knots."""
        per_knot, level = self._per_knot, local_mean(inputs, self._width)
        samples = np.arange(knots.start * per_knot, knots.stop * per_knot, dtype=np.float32)

        def own(values: Floats) -> Floats:
            part = np.nan_to_num(
                (values - level)[:, knots.start * per_knot : knots.stop * per_knot]
            )
            return np.pad(part.astype(np.float32), ((0, 0), (0, len(samples) - part.shape[1])))

        places = self._known.places(
            near.wells, samples + at_samples(near.shifts[..., knots], per_knot)
        )
        known = self._known.at(places)
        offsets = np.pad(near.offsets[..., knots], ((0, 0), (0, 1), (0, 0), (0, 0)))
        down, across = offsets[:, :, None] - offsets[:, None]
        presence = near.fade * knot_means(known, per_knot)
        return Brought(
            self._trend.at(places),
            self._detail.at(places),
            self._unaided.at(places) - known * own(unaided),
            np.sqrt(down**2 + across**2),
            _unlikeness([*self._input.at(places), own(inputs)], per_knot),
            (1 + self._excess[near.wells]) / (presence + 1 / _ABSENT) - 1,
        )

    def carried(self, brought: Brought, trusts: dict[Band, Trust]) -> tuple[Floats, Floats]:
        """The correction, and the factor on the standard deviation, as (n_traces, n_samples)."""
        (u, low), (w, high) = (
            brought.weights(band, *np.array([[[t.reach]], [[t.nugget]]], np.float32))
            for band, t in trusts.items()
        )
        detail = brought.detail + np.float32(trusts["detail"].pull) * brought.contrast
        correction = (u * brought.trend + w * detail).sum(axis=0)
        explained = self.trend_share * low + (1 - self.trend_share) * high
        return correction, np.sqrt(1 - explained.clip(0, 1))


def _unlikeness(traces: list[Floats], per_knot: int) -> Floats:
    """(n, n, n_traces, n_knots), from 0 for equal traces to twice `_UNLIKENESS` for opposites."""
    first, second = np.triu_indices(len(traces))
    products = ndimage.gaussian_filter1d(
        np.stack(
            [
                knot_means(traces[a] * traces[b], per_knot)
                for a, b in zip(first, second, strict=True)
            ]
        ),
        _LIKENESS_WIDTH,
        mode="constant",
        radius=_LIKENESS_RADIUS,
    )
    powers = products[first == second] + np.float32(1e-12)
    apart = _UNLIKENESS * (1 - 2 * products / (powers[first] + powers[second]))
    apart[first == second] = 0
    result = np.empty((len(traces), *powers.shape), np.float32)
    result[first, second] = result[second, first] = apart
    return result
