"""The metrics of `invert`. Their names are public: see docs/reference/metrics.md."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.inversion.ingredients import Ingredients
from seisdeblur.physics.estimation import Regression
from seisdeblur.physics.forward import reflectivity
from seisdeblur.physics.statistics import correlation, rmse
from seisdeblur.reports.circumstances import Provenance
from seisdeblur.reports.invert.tracks import Track
from seisdeblur.reports.measures import decibels
from seisdeblur.reports.views import Result
from seisdeblur.wells.crossing import FEWEST_SAMPLES

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Wavelet:
    """`delay` is the ms by which the logs, as given, lie later than the seismic."""

    time: Floats
    amplitude: Floats
    std: Floats | None
    delay: float | None
    polarity: int | None


@dataclass(frozen=True)
class Errors:
    """Against logs that were left out. The gain is that of the result over its background."""

    samples: int
    rmse_background: float
    rmse: float
    gain_db: float | None
    correlation: float

    @classmethod
    def of(cls, tracks: list[Track]) -> Self | None:
        curves = [(t.log, t.left_out.background, t.left_out.result) for t in tracks if t.left_out]
        if not curves:
            return None
        joined = np.concatenate(curves, axis=1)
        log, background, result = joined[:, np.isfinite(joined).all(axis=0)]
        before, after = rmse(log, background), rmse(log, result)
        return cls(len(log), before, after, decibels(before, after), correlation(log, result))


@dataclass(frozen=True)
class InvertedLog:
    """If the well was `used`, its `correlation` is no blind test. `misfit_left_out` is."""

    name: str
    used: bool
    correlation: float | None
    left_out: Errors | None
    left_out_with: list[str]
    misfit_left_out: float | None
    assumed: list[str]

    @classmethod
    def of(cls, track: Track) -> Self:
        well, known = track.crossing.well, np.isfinite(track.log + track.result)
        enough = known.sum() >= FEWEST_SAMPLES
        return cls(
            name=well.name,
            used=track.used,
            correlation=correlation(track.log[known], track.result[known]) if enough else None,
            left_out=Errors.of([track]),
            left_out_with=track.companions,
            misfit_left_out=track.left_out.misfit if track.left_out else None,
            assumed=well.notes,
        )


@dataclass(frozen=True)
class InversionMetrics:
    format_version: int
    method: str
    misfit: float | None
    well_misfit: float | None
    noise_std: float
    prior_std: float
    wavelet: Wavelet
    logs_moved: float
    left_out: Errors | None
    wells: list[InvertedLog]
    warnings: list[str]
    provenance: Provenance


def assess_inversion(
    result: Result,
    sample: Integers,
    made: Ingredients,
    tracks: list[Track],
    method: str,
    warnings: list[str],
    provenance: Provenance,
) -> InversionMetrics:
    """The misfit is that of the traces at the cells of `sample`."""
    calibration, traces = made.calibration, result.traces(sample)
    assumed = calibration.assumed
    half_length = len(assumed.wavelet) // 2
    regression = Regression.of(spikes_of(traces.after), traces.before, half_length)
    # Times are from the interface, which lies half a sample below the forward model's origin.
    lags = np.arange(len(assumed.wavelet)) - half_length - 0.5
    times = lags * result.volume.axis.step
    delay = None if calibration.delay is None else made.moved + calibration.delay
    return InversionMetrics(
        format_version=FORMAT_VERSION,
        method=method,
        misfit=regression.misfit(assumed.wavelet) if regression.energy else None,
        well_misfit=calibration.well_misfit,
        noise_std=assumed.noise_std,
        prior_std=assumed.prior_std,
        wavelet=Wavelet(
            times, assumed.wavelet, calibration.wavelet_std, delay, calibration.polarity
        ),
        logs_moved=0.0 - made.moved,
        left_out=Errors.of(tracks),
        wells=list(map(InvertedLog.of, tracks)),
        warnings=warnings,
        provenance=provenance,
    )


def spikes_of(impedance: Floats) -> Floats:
    """The reflectivity of a result; NaN where that is null or 0."""
    return reflectivity(np.log(np.where(impedance > 0, impedance, np.nan)))
