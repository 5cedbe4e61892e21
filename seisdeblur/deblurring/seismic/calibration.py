"""Tying seismic to the impedance: whether it belongs, its wavelet, and what it has to add."""

from dataclasses import replace

import numpy as np
import scipy

from seisdeblur.arrays import Floats, Integers, centred
from seisdeblur.deblurring.network import NetworkStage
from seisdeblur.deblurring.seismic.data_step import step_weight
from seisdeblur.deblurring.seismic.residuals import SeismicResiduals
from seisdeblur.deblurring.seismic.stage import Guide, Sample, Steps
from seisdeblur.deblurring.survey import Survey
from seisdeblur.io.masked import Masked, sample_cells
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Volume
from seisdeblur.physics.estimation import (
    Regression,
    SeismicFit,
    fit_scale_and_shift,
    gibbs_wavelet,
    wavelet_smoothness,
    without_damping,
)
from seisdeblur.physics.forward import reflectivity
from seisdeblur.physics.spectra import edge_taper

_SECTION_TRACES, _MOST_SECTIONS, _MOST_SAMPLES = 64, 8, 500_000
_HALF_WAVELET, _MOST_SHIFT = 24, 8  # coarse samples
_FEWEST_SAMPLES = 16
_MOST_MISFIT = 0.85  # a correlation of 0.53
_OVERSAMPLING = 10  # to find the peak of an estimated wavelet between samples


def seismic_stage(
    network: NetworkStage, survey: Survey, volume: Volume, wavelet: Floats | None
) -> tuple[Guide | None, SeismicFit]:
    """The stage for this seismic, on the survey's grid. None if it is foreign or adds nothing."""
    seismic = Masked(volume, "relative")
    traces = _sample_sections(survey.impedance.volume, volume)
    impedance = survey.scaling.encode(*survey.impedance.read(traces))
    sample = Sample(
        impedance, seismic.live(traces), *network.predictor.lines(impedance, network.profile)
    )
    fit = _Match(sample, wavelet, survey.factor).fit(volume.name)
    if fit.wavelet is None:
        return None, fit

    unit = float(np.abs(fit.wavelet).max())  # so that float32 copes with any amplitudes
    sample = replace(sample, seismic=sample.seismic / np.float32(unit))
    residuals = SeismicResiduals(np.array(fit.wavelet) / unit, impedance.shape[-1], survey.factor)
    boldness = sample.rms(sample.correction) / (sample.rms(sample.std) + 1e-20)
    weight = step_weight(residuals.powers(sample.unaided, sample.seismic), boldness)
    fit = replace(fit, weight=weight)
    if not weight:
        return None, fit
    steps = Steps.of(network, residuals, sample, survey.scaling.kind == "relative")
    return Guide(network, steps, seismic, unit, weight), fit


class _Match:
    """The wavelet that takes the sample's unaided result to its seismic."""

    def __init__(self, sample: Sample, given: Floats | None, factor: int) -> None:
        n_samples = sample.seismic.shape[-1]
        self._spikes = reflectivity(sample.unaided).reshape(-1, n_samples)
        self._seismic = sample.seismic.reshape(-1, n_samples)
        self._shared = np.isfinite(self._spikes + self._seismic)
        self._depth = int(self._shared.sum(axis=1).max())
        self._given, self._most_shift = given, _MOST_SHIFT * factor
        if given is None:
            self._half_length = min(_HALF_WAVELET * factor, self._depth // 4)
        else:
            self._half_length = len(given) // 2 + self._most_shift

    def fit(self, name: str) -> SeismicFit:
        source = "estimated" if self._given is None else "given"
        if (misfit := self._held_out_misfit()) > _MOST_MISFIT:
            warning = (
                f"The seismic ({name}) was ignored: it does not match the impedance, which "
                f"leaves a misfit of {misfit:.0%}. Check that it is the seismic of this inversion"
                + ("." if self._given is None else ", and its wavelet.")
            )
            return SeismicFit(source, warning=warning)
        wavelet, scale, shift = self._wavelet(self._regression(self._seismic))
        if self._given is None:
            taper = edge_taper(~self._shared, self._half_length // 2)
            wavelet = without_damping(wavelet, self._spikes, self._seismic, taper)
        # The forward model's reflectivity lies half a sample above its interface.
        return SeismicFit(
            source, wavelet.tolist(), int(np.sign(scale)), round(shift - 0.5, 2), abs(scale)
        )

    def _held_out_misfit(self) -> float:
        """A long wavelet fits anything. So fit each half of the traces, and test on the other."""
        upper = self._shared.cumsum(axis=1) <= self._shared.sum(axis=1, keepdims=True) / 2
        halves = [self._regression(np.where(h, self._seismic, np.nan)) for h in (upper, ~upper)]
        if self._depth < _FEWEST_SAMPLES or not all(h.energy and h.gram.any() for h in halves):
            return 1.0
        turns = (halves, halves[::-1])
        correlation = np.mean([test.correlation(self._wavelet(own)[0]) for own, test in turns])
        return float(np.sqrt(1 - np.clip(correlation, 0, 1) ** 2))

    def _regression(self, seismic: Floats) -> Regression:
        return Regression.of(self._spikes, seismic, self._half_length)

    def _wavelet(self, regression: Regression) -> tuple[Floats, float, float]:
        """The wavelet, its signed scale, and its delay in samples."""
        if self._given is not None:
            return fit_scale_and_shift(regression, self._given, self._most_shift)
        rng, smoothness = np.random.default_rng(0), wavelet_smoothness(self._seismic)
        wavelet = gibbs_wavelet(rng, regression, smoothness, draws=100)[0]
        fine = scipy.signal.hilbert(scipy.signal.resample(wavelet, _OVERSAMPLING * len(wavelet)))
        peak = int(np.abs(fine).argmax())
        return wavelet, float(fine[peak].real), peak / _OVERSAMPLING - self._half_length


def _sample_sections(volume: Volume, seismic: Volume) -> Integers:
    """(n_sections, n_traces): short sections where both have data, in each direction by turns."""
    grid, whole = volume.grid.traces, Piece.of(volume)
    cells = sample_cells(whole, seismic, volume)
    if not cells.size:
        cells = sample_cells(whole, volume)
    length = min(_SECTION_TRACES, max(grid.shape))
    affordable = _MOST_SAMPLES // (length * volume.axis.n_samples)
    count = max(min(affordable, -(-grid.size // length), _MOST_SECTIONS), 1)
    axes = [axis for axis in (1, 0) if grid.shape[axis] >= length]
    sections = []
    for index in range(count):
        row, column = divmod(int(cells[(2 * index + 1) * len(cells) // (2 * count)]), grid.shape[1])
        line, middle = (
            (grid[row], column) if axes[index % len(axes)] == 1 else (grid[:, column], row)
        )
        sections.append(line[centred(middle, len(line), length)])
    return np.stack(sections)
