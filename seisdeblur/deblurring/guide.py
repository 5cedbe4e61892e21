"""Using the seismic to improve a deblurred result.

With y the input, N the network and D a noise-weighted step towards the seismic:

    blind = N(y),   rival = N(D(y)),   result = D(0.4 blind + 0.6 rival).

D(y) restores the band that the inversion damped, noise and all, and the network cleans it. The
last step adds what neighbouring traces agree is still unexplained. The constants were chosen on
synthetic surveys from `synthetic.layers`.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from seisdeblur.arrays import Floats, Integers, Spectrum
from seisdeblur.deblurring.network import NetworkStage
from seisdeblur.io.masked import Masked
from seisdeblur.models.profile import measure_profile
from seisdeblur.physics.forward import forward_spectrum, wavelet_spectrum
from seisdeblur.physics.resampling import coarsened
from seisdeblur.physics.spectra import edge_taper

HALO = 6
"""Traces that the last step sees to each side."""
_LATERAL_SIGMA = 2.0
_RIVAL_SHARE = 0.6
_FIRST_WIDTH, _LAST_WIDTH = 3.0, 1.5  # of each step's prior, in predicted errors
_COHERENCE_PENALTY = 0.75  # noise that neighbours share cannot be averaged away
_ERROR_LENGTH = 2  # coarse samples over which errors are alike
_BATCH_SAMPLES = 2**19  # the steps make many copies


@dataclass(frozen=True)
class Sections:
    """(n_sections, n_traces, n_samples), NaN where null."""

    impedance: Floats  # in the model's scaling
    seismic: Floats  # in the wavelet's units


class Guide:
    """The seismic stage. Its filters are set once, from sample sections, so blocks are alike."""

    def __init__(
        self,
        network: NetworkStage,
        seismic: Masked,
        wavelet: Floats,
        sample: Sections,
        blind: Floats,
        relative: bool,
    ) -> None:
        """`blind` is the predictor's output for the sample."""
        predictor = network.predictor
        self._predictor, self._profile, self._seismic = predictor, network.profile, seismic
        self.halo, self.stride = (network.halo[0], network.halo[1] + HALO), network.stride
        self.copies = 6
        self.reach = sample.impedance.shape[-1]  # its filters act on whole traces
        self._unit = float(np.abs(wavelet).max())
        wavelet = wavelet / self._unit
        self._n_samples = sample.impedance.shape[-1]
        self._n = fft.next_fast_len(self._n_samples + 2 * len(wavelet), real=True)
        self._forward = forward_spectrum(wavelet, self._n)
        self._wavelet = wavelet_spectrum(wavelet, self._n).astype(np.complex64)
        lags = np.arange(len(wavelet)) - len(wavelet) // 2
        self._ramp = int(
            np.clip(2 * np.sqrt(np.average(lags**2, weights=wavelet**2)), 3, 12 * predictor.factor)
        )

        before, data = sample.impedance, sample.seismic / self._unit
        error, change = (
            float(np.sqrt(np.nanmean((part + 0 * before) ** 2))) for part in blind[::-1]
        )
        self._first = self._step_filter(
            before + blind[0], data, _FIRST_WIDTH * np.hypot(error, change)
        )
        widened = before + self._step(before, data, self._first)
        pairs = (
            (widened[:, :-1], widened[:, 1:])
            if widened.shape[1] > 1
            else (widened, widened * np.nan)
        )
        traces, neighbours = (
            coarsened(part.reshape(-1, self._n_samples), predictor.factor) for part in pairs
        )
        self._rival_profile = measure_profile(traces, neighbours, relative)
        self._last = self._step_filter(
            before + self._blend(before, data, blind)[0], data, _LAST_WIDTH * error
        )

    def __call__(self, traces: Integers, values: Floats) -> Floats:
        data = self._seismic.live(traces)
        data /= np.float32(self._unit)
        outputs = np.empty((2, *values.shape), np.float32)
        count = max(_BATCH_SAMPLES // values[0].size, 1)
        for batch in (slice(first, first + count) for first in range(0, len(values), count)):
            outputs[:, batch] = self._estimate(values[batch], data[batch])
        return outputs

    def _estimate(self, sections: Floats, data: Floats) -> Floats:
        outputs = self._blend(sections, data, self._predictor.lines(sections, self._profile))
        step = self._step(sections + outputs[0], data, self._last)
        outputs[0] += ndimage.gaussian_filter1d(step, _LATERAL_SIGMA, axis=1, radius=HALO)
        return outputs

    def _blend(self, sections: Floats, data: Floats, blind: Floats) -> Floats:
        step = self._step(sections, data, self._first)
        rival = self._predictor.lines(sections + step, self._rival_profile)
        rival[0] += step
        return blind + np.float32(_RIVAL_SHARE) * (rival - blind)

    def _residual(self, sections: Floats, data: Floats) -> tuple[Floats, Floats]:
        """d - G m, and its taper: near a null, the seismic holds reflections that m does not."""
        spikes = np.diff(sections, append=np.float32(np.nan)) / 2
        null = np.isnan(spikes + data)
        modelled = fft.irfft(fft.rfft(np.nan_to_num(spikes), self._n) * self._wavelet, self._n)[
            ..., : self._n_samples
        ]
        taper = edge_taper(null, self._ramp)
        return np.where(null, 0, data - modelled) * taper, taper

    def _step(self, sections: Floats, data: Floats, gain: Spectrum) -> Floats:
        spectrum = fft.rfft(self._residual(sections, data)[0], self._n)
        return np.asarray(fft.irfft(spectrum * gain, self._n)[..., : self._n_samples], np.float32)

    def _step_filter(self, sections: Floats, data: Floats, prior_std: float) -> Spectrum:
        """K = conj(G) Pm / (|G|^2 Pm + Pn), the Bayesian gain at each frequency.

        Noise is what neighbouring residuals do not share, and whatever the prior cannot explain.
        """

        def power(series: Floats, weight: Floats) -> Floats:
            total = (np.abs(fft.rfft(series, self._n)) ** 2).sum(axis=(0, 1)) / (
                np.sum(weight**2) + 1e-20
            )
            return np.asarray(
                ndimage.gaussian_filter1d(total, 0.012 * self._n / self._predictor.factor)
            )

        residual, taper = self._residual(sections, data)
        total = power(residual, taper)
        both = np.minimum(taper[:, 1:], taper[:, :-1])
        unshared = power(np.diff(residual, axis=1) * (both > 0), both) / 2 if both.any() else total
        memory = np.exp(-1 / (_ERROR_LENGTH * self._predictor.factor))
        prior = (
            prior_std**2
            * (1 - memory**2)
            / (1 + memory**2 - 2 * memory * np.cos(2 * np.pi * fft.rfftfreq(self._n)))
        )
        signal = np.abs(self._forward) ** 2 * prior
        # Outside the wavelet's band all is noise, which shows how much of it neighbours share.
        outside = np.abs(self._forward) < 0.1 * np.abs(self._forward).max()
        whiteness = float(
            np.clip(unshared[outside].sum() / (total[outside].sum() + 1e-30), 0.01, 1)
        )
        noise = np.minimum(unshared / whiteness, total) / whiteness**_COHERENCE_PENALTY
        noise = np.maximum(noise + 0.03 * noise.mean() + 0.1 * total, total - signal)
        return np.asarray(
            self._forward.conj() * prior / (signal + noise + 1e-4 * signal.max() + 1e-30),
            np.complex64,
        )
