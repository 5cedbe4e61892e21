"""What an inversion must assume: wavelet, noise and prior. Wells give them, if there are any."""

from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.inversion import amplitudes
from seisdeblur.inversion.background import smoothed_log
from seisdeblur.inversion.operation import Assumptions
from seisdeblur.io.masked import Masked
from seisdeblur.physics import estimation
from seisdeblur.physics.forward import forward_matrix, reflectivity
from seisdeblur.physics.inversion import prior_covariance
from seisdeblur.physics.wavelets import rotated
from seisdeblur.wells.well import Well

_HALF_WAVELET_MS, _MOST_SHIFT_MS, _PRIOR_LENGTH_MS = 80, 24, 8
_USUAL_NOISE, _LEAST_NOISE = 0.2, 0.05
_USUAL_STD, _PLAUSIBLE_STD = 0.1, (0.015, 0.5)


@dataclass(frozen=True)
class Calibration:
    assumed: Assumptions
    wavelet_std: Floats | None
    well_misfit: float | None
    warnings: list[str]


def from_wells(
    source: Masked,
    wells: list[Well],
    samples: range,
    wavelet: Floats | None,
    noise: float | None,
) -> Calibration:
    """Sample the wavelet at the wells, or fit the scale, polarity and shift of a given one."""
    volume = source.volume
    interval = volume.axis.interval or 4
    logs = np.log([well.averaged(volume) for well in wells])
    logs[:, ~np.isin(np.arange(logs.shape[1]), samples)] = np.nan
    seismic = np.array([source.along(well.traces(volume)) for well in wells])
    max_shift = round(_MOST_SHIFT_MS / interval)
    half_length = (
        round(_HALF_WAVELET_MS / interval) if wavelet is None else len(wavelet) // 2 + max_shift
    )
    regression = estimation.Regression.of(reflectivity(logs), seismic, half_length)
    if regression.count < _HALF_WAVELET_MS * 2 / interval or not regression.gram.any():
        raise SeisdeblurError(
            f"{volume.name}: shares only {regression.count} usable samples with the wells, too few "
            "to fit a wavelet. Give longer logs, or --background and --wavelet without wells."
        )
    spread = None
    if wavelet is None:
        wavelet, spread = estimation.gibbs_wavelet(
            np.random.default_rng(0), regression, estimation.wavelet_smoothness(seismic)
        )
    else:
        wavelet = estimation.fit_scale_and_shift(regression, wavelet, max_shift)[0]
    misfit = regression.misfit(wavelet)
    detail = logs - [smoothed_log(well, volume) for well in wells]
    variance = np.nanmean(detail**2)
    next_sample = np.clip(np.nanmean(detail[:, 1:] * detail[:, :-1]) / variance, 0.3, 0.98)
    noise_std = (noise or max(misfit, _LEAST_NOISE)) * np.sqrt(regression.energy / regression.count)
    warnings = [
        f"The wells explain little of the seismic (misfit {misfit:.0%}). Check their checkshots "
        "and shifts, or keep bad log out with --window."
    ]
    assumed = Assumptions(
        wavelet, float(noise_std), float(np.sqrt(variance)), float(-1 / np.log(next_sample))
    )
    return Calibration(assumed, spread, misfit, warnings if misfit > 0.8 else [])


def from_seismic(source: Masked, wavelet: Floats, noise: float | None) -> Calibration:
    """With no well, the prior is as wide as the seismic's amplitude needs it to be."""
    volume, rms = source.volume, amplitudes.rms(source)
    wavelet = rotated(wavelet, delay=0.5)  # an interface lies between two samples
    length, n_samples = _PRIOR_LENGTH_MS / (volume.axis.interval or 4), 2 * len(wavelet)
    row = forward_matrix(wavelet, n_samples)[n_samples // 2]
    std = rms / float(np.sqrt(row @ prior_covariance(n_samples, 1, length) @ row))
    warnings = []
    if not _PLAUSIBLE_STD[0] < std < _PLAUSIBLE_STD[1]:
        wavelet, std = wavelet * std / _USUAL_STD, _USUAL_STD
        warnings.append(
            "With no wells, the wavelet was scaled so that impedance varies by 10 % about the "
            "background, and its polarity is as given. The size of contrasts is therefore a guess."
        )
    return Calibration(
        Assumptions(wavelet, (noise or _USUAL_NOISE) * rms, std, length), None, None, warnings
    )
