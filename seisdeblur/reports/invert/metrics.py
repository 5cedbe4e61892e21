"""The metrics of `invert`. Their names are public: see docs/reference/metrics.md."""

from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.inversion.calibration import Calibration
from seisdeblur.physics.estimation import Regression
from seisdeblur.physics.forward import reflectivity
from seisdeblur.reports.circumstances import Provenance
from seisdeblur.reports.views import Result
from seisdeblur.wells.comparison import InvertedLog, compare_inverted
from seisdeblur.wells.crossing import Crossing

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Wavelet:
    time: Floats
    amplitude: Floats
    std: Floats | None


@dataclass(frozen=True)
class InversionMetrics:
    format_version: int
    method: str
    misfit: float | None
    well_misfit: float | None
    noise_std: float
    prior_std: float
    wavelet: Wavelet
    wells: list[InvertedLog]
    warnings: list[str]
    provenance: Provenance


def assess_inversion(
    result: Result,
    sample: Integers,
    wells: list[Crossing],
    method: str,
    calibration: Calibration,
    warnings: list[str],
    provenance: Provenance,
) -> InversionMetrics:
    """The misfit is that of the traces at the cells of `sample`."""
    assumed, traces = calibration.assumed, result.traces(sample)
    half_length = len(assumed.wavelet) // 2
    spikes = reflectivity(np.log(np.where(traces.after > 0, traces.after, np.nan)))
    regression = Regression.of(spikes, traces.before, half_length)
    # Times are from the interface, which lies half a sample below the forward model's origin.
    lags = np.arange(len(assumed.wavelet)) - half_length - 0.5
    times = lags * result.volume.axis.step
    return InversionMetrics(
        format_version=FORMAT_VERSION,
        method=method,
        misfit=regression.misfit(assumed.wavelet) if regression.energy else None,
        well_misfit=calibration.well_misfit,
        noise_std=assumed.noise_std,
        prior_std=assumed.prior_std,
        wavelet=Wavelet(times, assumed.wavelet, calibration.wavelet_std),
        wells=[compare_inverted(well, result.along(well, "result")) for well in wells],
        warnings=warnings,
        provenance=provenance,
    )
