"""What the seismic holds and an impedance does not explain: the residual r = d - G m.

Sections are (rows, n_traces, n_samples), NaN where null. m is in the model's scaling and d in the
wavelet's units. Spectra are at the frequencies of a real FFT of `SeismicResiduals.n` points.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from seisdeblur.arrays import Floats, Spectrum
from seisdeblur.physics.forward import forward_spectrum, wavelet_spectrum
from seisdeblur.physics.spectra import edge_taper

_SHORTEST_RAMP, _LONGEST_RAMP = 3, 12  # samples: a short run of live ones must keep its middle
_SPECTRAL_SMOOTHING = 0.012  # cycles per coarse sample, 3 Hz at 4 ms: a few sections are noisy


@dataclass(frozen=True)
class Powers:
    """Power spectra of a residual, per sample.

    Attributes:
        total: of r.
        unshared: half that of the difference between neighbouring traces. It equals `total` for
            noise that is random from trace to trace, and is 0 for what follows flat beds.
    """

    total: Floats
    unshared: Floats


class SeismicResiduals:
    """The forward model for one wavelet and one length of trace.

    Attributes:
        n: the length of its FFTs, with room for the wavelet not to wrap around.
        forward: the spectrum of G.
    """

    def __init__(self, wavelet: Floats, n_samples: int, coarsening: int) -> None:
        self.n = fft.next_fast_len(n_samples + 2 * len(wavelet), real=True)
        self.forward = forward_spectrum(wavelet, self.n)
        self._wavelet = wavelet_spectrum(wavelet, self.n).astype(np.complex64)
        lags = np.arange(len(wavelet)) - len(wavelet) // 2
        duration = 2 * np.sqrt(np.average(lags**2, weights=wavelet**2))
        self._ramp = int(np.clip(duration, _SHORTEST_RAMP, _LONGEST_RAMP * coarsening))
        self._smoothing = _SPECTRAL_SMOOTHING * self.n / coarsening

    def filtered(self, impedance: Floats, seismic: Floats, gain: Spectrum) -> Floats:
        """K r, for a gain K at each frequency."""
        return self._convolved(self._tapered(impedance, seismic)[0], gain)

    def powers(self, impedance: Floats, seismic: Floats) -> Powers:
        residual, taper = self._tapered(impedance, seismic)
        total = self._power(residual, taper)
        both = np.minimum(taper[:, 1:], taper[:, :-1])
        if not both.any():  # with no neighbours, nothing shows that any of it is random
            return Powers(total, 0 * total)
        return Powers(total, self._power(np.diff(residual, axis=1) * (both > 0), both) / 2)

    def _tapered(self, impedance: Floats, seismic: Floats) -> tuple[Floats, Floats]:
        """r and its taper. Near a null, the seismic holds reflections that m cannot know of."""
        reflectivity = np.diff(impedance, append=np.float32(np.nan)) / 2
        null = np.isnan(reflectivity + seismic)
        modelled = self._convolved(np.nan_to_num(reflectivity), self._wavelet)
        taper = edge_taper(null, self._ramp)
        return np.where(null, 0, seismic - modelled) * taper, taper

    def _convolved(self, traces: Floats, spectrum: Spectrum) -> Floats:
        padded = fft.irfft(fft.rfft(traces, self.n) * spectrum, self.n)
        return np.asarray(padded[..., : traces.shape[-1]], np.float32)

    def _power(self, traces: Floats, taper: Floats) -> Floats:
        energy = (np.abs(fft.rfft(traces, self.n)) ** 2).sum(axis=(0, 1), dtype=float)
        power = energy / (np.sum(taper**2) + 1e-20)
        return ndimage.gaussian_filter1d(power, self._smoothing)
