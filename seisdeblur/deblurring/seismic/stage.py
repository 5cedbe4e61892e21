"""The seismic stage. With y the input, N the network and D a step towards the seismic:

    unaided = N(y)
    rival   = N(D(y))
    guided  = D((1 - s) unaided + s rival)
    result  = (1 - w) unaided + w guided

D(y) restores the band that the inversion damped, noise and all, and the network cleans it. The last
step is smoothed across traces, so it adds only what neighbours agree is still unexplained. The
weight w is that of `data_step`.

A `coherence` network has no rival, so s is 0. It reads much from how an inversion was damped, and
does worse on D(y), which is like none that it learned from.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats, Integers, Spectrum
from seisdeblur.deblurring.network import NetworkStage
from seisdeblur.deblurring.seismic.data_step import step_gain
from seisdeblur.deblurring.seismic.residuals import SeismicResiduals
from seisdeblur.io.masked import Masked
from seisdeblur.models.profile import N_FEATURES, measure_profile
from seisdeblur.models.slabs import Area, shared, sliced, widened
from seisdeblur.physics.resampling import coarsened

_RIVAL_SHARE = 0.6  # s. The two make different errors, so a blend beats both
# The error that each step assumes, in predicted errors. The network cleans up after the first.
_FIRST_WIDTH, _LAST_WIDTH = 3.0, 1.5
_LATERAL_SIGMA, _LATERAL_REACH = 2.0, 6  # traces over which the last step is smoothed
_BATCH_SAMPLES = 2**19  # a step makes many copies, so it takes a few rows at a time


@dataclass(frozen=True)
class Sample:
    """A few short sections of the survey, each array (n_sections, n_traces, n_samples).

    Attributes:
        impedance: in the model's scaling, NaN where null.
        seismic: NaN where null.
        correction, std: what the network makes of the impedance alone.
    """

    impedance: Floats
    seismic: Floats
    correction: Floats
    std: Floats

    @property
    def unaided(self) -> Floats:
        return self.impedance + self.correction

    def rms(self, values: Floats) -> float:
        return float(np.sqrt(np.mean(values[~np.isnan(self.impedance)] ** 2)))


@dataclass(frozen=True)
class Rival:
    """The gain K of the first step, and the survey's profile after it."""

    gain: Spectrum
    profile: Floats


@dataclass(frozen=True)
class Steps:
    """What is measured once, on the sample, so that all blocks are treated alike.

    Attributes:
        last: the gain K of the last step.
    """

    residuals: SeismicResiduals
    rival: Rival | None
    last: Spectrum

    @classmethod
    def of(
        cls, network: NetworkStage, residuals: SeismicResiduals, sample: Sample, relative: bool
    ) -> "Steps":
        factor = network.predictor.factor

        def gain(impedance: Floats, error_std: float) -> Spectrum:
            powers = residuals.powers(impedance, sample.seismic)
            return step_gain(residuals.forward, powers, error_std, residuals.n, factor)

        unaided_error = sample.rms(sample.std)
        if network.predictor.network.config.architecture == "coherence":
            return cls(residuals, None, gain(sample.unaided, _LAST_WIDTH * unaided_error))
        input_error = float(np.hypot(unaided_error, sample.rms(sample.correction)))
        first = gain(sample.unaided, _FIRST_WIDTH * input_error)
        restored = sample.impedance + residuals.filtered(sample.impedance, sample.seismic, first)
        coarse = coarsened(restored, factor)
        pairs = (part.reshape(-1, coarse.shape[-1]) for part in (coarse[:, :-1], coarse[:, 1:]))
        profile = measure_profile(
            next(pairs), next(pairs), relative, network.profile[:, N_FEATURES:-1]
        )
        rival = restored + network.predictor.lines(restored, profile)[0]
        blend = sample.unaided + _RIVAL_SHARE * (rival - sample.unaided)
        return cls(residuals, Rival(first, profile), gain(blend, _LAST_WIDTH * unaided_error))


class Guide:
    """A `sweep.Stage` around the network's. Seismic is divided by `unit` as it is read."""

    copies = 7

    def __init__(
        self, network: NetworkStage, steps: Steps, seismic: Masked, unit: float, weight: float
    ) -> None:
        self._network, self._steps, self._weight = network, steps, weight
        self._seismic, self._unit = seismic, unit
        self._lateral_axes = (0, 1) if network.sees_cube else (1,)
        across, along = network.halo
        self.halo = (across + _LATERAL_REACH * network.sees_cube, along + _LATERAL_REACH)
        self.stride = network.stride
        self.reach = seismic.volume.axis.n_samples  # its filters act on whole traces

    def __call__(
        self, traces: Integers, values: Floats, first: int, core: Area
    ) -> Iterator[Floats]:
        near = shared(widened(core, _LATERAL_REACH), (range(len(values)), range(values.shape[1])))
        rival = self._rival(traces, values, near)
        estimate = np.concatenate([*self._network(traces, values, first, near)], axis=1)
        if rival is None:
            change = np.zeros_like(estimate)
        else:
            change = np.subtract(rival, estimate, out=rival)
            change *= _RIVAL_SHARE
        blend = values[sliced(near)] + estimate[0]
        blend += change[0]
        step = self._step(traces[sliced(near)], blend, self._steps.last)
        del blend
        # On two axes, a narrower Gaussian spreads as far.
        sigma = _LATERAL_SIGMA / np.sqrt(len(self._lateral_axes))
        for axis in self._lateral_axes:
            ndimage.gaussian_filter1d(step, sigma, axis, output=step, radius=_LATERAL_REACH)
        change[0] += step
        change *= self._weight
        estimate += change
        yield estimate[:, *sliced(core, near)]

    def _rival(self, traces: Integers, values: Floats, area: Area) -> Floats | None:
        """N(D(y)) - y and its standard deviation in that area, stacked."""
        if self._steps.rival is None:
            return None
        step = self._step(traces, values, self._steps.rival.gain)
        runs = self._network.run(values + step, self._steps.rival.profile, area)
        rival = np.concatenate([*runs], axis=1)
        rival[0] += step[sliced(area)]
        return rival

    def _step(self, traces: Integers, impedance: Floats, gain: Spectrum) -> Floats:
        step = np.empty_like(impedance)
        for rows in _batches(impedance):
            seismic = self._seismic.live(traces[rows]) / np.float32(self._unit)
            step[rows] = self._steps.residuals.filtered(impedance[rows], seismic, gain)
        return step


def _batches(values: Floats) -> Iterator[slice]:
    count = max(_BATCH_SAMPLES // values[0].size, 1)
    return (slice(first, first + count) for first in range(0, len(values), count))
