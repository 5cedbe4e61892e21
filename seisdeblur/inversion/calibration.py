"""What an inversion must assume: wavelet, noise and prior. Wells give them, if there are any."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from seisdeblur.arrays import Floats, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.inversion import amplitudes
from seisdeblur.inversion.background import smoothed_log
from seisdeblur.inversion.operation import Assumptions
from seisdeblur.io.masked import Masked
from seisdeblur.physics import estimation
from seisdeblur.physics.estimation import Regression
from seisdeblur.physics.forward import forward_matrix, reflectivity
from seisdeblur.physics.inversion import prior_covariance
from seisdeblur.physics.wavelets import rotated
from seisdeblur.wells.well import Well

POOR_MISFIT = 0.8
_HALF_WAVELET_MS, _MOST_SHIFT_MS, _PRIOR_LENGTH_MS = 80, 24, 8
_USUAL_NOISE, _LEAST_NOISE = 0.2, 0.05
_USUAL_STD, _PLAUSIBLE_STD = 0.1, (0.015, 0.5)
_FOLDS, _FOLD_DRAWS = 5, 200  # a fold needs the wavelet's mean alone, and not its spread
_FINER = 20  # points to a sample, among which the peak of a wavelet is looked for


@dataclass(frozen=True)
class Calibration:
    """Attributes:
    well_misfit: of seismic that had no part in the wavelet that models it.
    delay: ms by which the logs lie later than the seismic, and which the wavelet takes up.
    polarity: 1 if an increase in impedance is nearer to a peak than to a trough, and else -1.
    """

    assumed: Assumptions
    warnings: list[str]
    wavelet_std: Floats | None = None
    well_misfit: float | None = None
    delay: float | None = None
    polarity: int | None = None


class AtWells:
    """Samples the wavelet at some wells, or fits the scale, polarity and shift of a given one.

    The logged times are cut into folds, and each is modelled with the wavelet of the others. All
    wells are cut at the same times, so that a sidetrack cannot vouch for its parent.
    """

    def __init__(
        self,
        source: Masked,
        wells: list[Well],
        samples: range,
        wavelet: Floats | None,
        noise: float | None,
    ) -> None:
        volume = source.volume
        self._name, self._interval = volume.name, volume.axis.interval or 4
        self._given, self._noise = wavelet, noise
        logs = np.log([well.averaged(volume) for well in wells])
        self._detail = logs - [smoothed_log(log, volume) for log in logs]
        outside = ~np.isin(np.arange(logs.shape[1]), samples)
        logs[:, outside] = self._detail[:, outside] = np.nan
        self._spikes = reflectivity(logs)
        self._seismic = np.array([source.along(well.traces(volume)) for well in wells])
        self._max_shift = round(_MOST_SHIFT_MS / self._interval)
        self._half_length = round(_HALF_WAVELET_MS / self._interval)
        if wavelet is not None:
            self._half_length = len(wavelet) // 2 + self._max_shift
        counts = np.isfinite(self._spikes + self._seismic).sum(axis=0).cumsum()
        self._fold_of_sample = _FOLDS * counts // (counts[-1] + 1)
        self._every = np.ones(len(wells), bool)
        self._folds = self._folds_of(self._every)

    def calibration(self, wells: Mask | None = None) -> Calibration:
        """From these of the wells, or from all."""
        wells = self._every if wells is None else wells
        folds = [all - out for all, out in zip(self._folds, self._folds_of(~wells), strict=True)]
        whole = sum(folds[1:], folds[0])
        if whole.count < _HALF_WAVELET_MS * 2 / self._interval or not whole.gram.any():
            raise SeisdeblurError(
                f"{self._name}: shares only {whole.count} usable samples with the wells, too few "
                "to fit a wavelet. Give longer logs, or --background and --wavelet without wells."
            )
        smoothness = estimation.wavelet_smoothness(self._seismic[wells])

        def fitted(regression: Regression, **draws: int) -> tuple[Floats, Floats | None]:
            if self._given is not None:
                return estimation.fit_scale_and_shift(regression, self._given, self._max_shift)[
                    0
                ], None
            return estimation.gibbs_wavelet(
                np.random.default_rng(0), regression, smoothness, **draws
            )

        wavelet, spread = fitted(whole)
        residuals = [
            fold.residual(fitted(whole - fold, draws=_FOLD_DRAWS)[0])
            if 0 < fold.count < whole.count
            else fold.energy
            for fold in folds
        ]
        misfit = float(np.sqrt(sum(residuals) / whole.energy))
        detail = self._detail[wells]
        variance = np.nanmean(detail**2)
        next_sample = np.clip(np.nanmean(detail[:, 1:] * detail[:, :-1]) / variance, 0.3, 0.98)
        share = self._noise or np.clip(misfit, _LEAST_NOISE, 1)
        noise_std = float(share * np.sqrt(whole.energy / whole.count))
        assumed = Assumptions(
            wavelet, noise_std, float(np.sqrt(variance)), float(-1 / np.log(next_sample))
        )
        peak, polarity = _peak(wavelet)
        # An interface lies half a sample below the forward model's origin.
        expected = 0.5 + (0 if self._given is None else _peak(self._given)[0])
        delay = round((expected - peak) * self._interval, 1)
        return Calibration(assumed, self._doubts(misfit, delay), spread, misfit, delay, polarity)

    def misfit_at(self, index: int, wavelet: Floats) -> float | None:
        """That of one well; None if too little of it lies in the window."""
        one = Regression.of(self._spikes[[index]], self._seismic[[index]], self._half_length)
        return one.misfit(wavelet) if one.energy else None

    def _folds_of(self, wells: Mask) -> list[Regression]:
        folds = (self._fold_of_sample == fold for fold in range(_FOLDS))
        parts = (np.where(fold, self._seismic[wells], np.nan) for fold in folds)
        return [Regression.of(self._spikes[wells], part, self._half_length) for part in parts]

    def _doubts(self, misfit: float, delay: float) -> list[str]:
        doubts = []
        if misfit > POOR_MISFIT:
            doubts.append(
                f"The wells explain little of the seismic (misfit {misfit:.0%}). Check their "
                "checkshots and shifts, or keep bad log out with --window."
            )
        if abs(delay) > self._interval:
            doubts.append(
                f"The wavelet fits the wells with a delay of {abs(delay):.0f} ms, so the result "
                f"lies that much {'later' if delay > 0 else 'earlier'} than the seismic. The "
                "checkshots may be off, or the wavelet's phase. `seisdeblur tie` finds both."
            )
        return doubts


def _peak(wavelet: Floats) -> tuple[float, int]:
    """The samples from its middle at which a wavelet's envelope peaks, and its sign there."""
    padded = np.pad(wavelet, len(wavelet))
    analytic = signal.hilbert(signal.resample(padded, _FINER * len(padded)))
    peak = int(np.abs(analytic).argmax())
    return peak / _FINER - len(padded) // 2, 1 if analytic[peak].real >= 0 else -1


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
    return Calibration(Assumptions(wavelet, (noise or _USUAL_NOISE) * rms, std, length), warnings)
