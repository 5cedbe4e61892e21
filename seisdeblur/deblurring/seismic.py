"""Tying seismic to the impedance: whether it belongs, and its wavelet, polarity and shift."""

import numpy as np
import scipy

from seisdeblur.arrays import Floats, Integers
from seisdeblur.deblurring.guide import Guide, Sections
from seisdeblur.deblurring.network import NetworkStage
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
_MOST_MISFIT = 0.85  # a correlation of 0.53


def seismic_stage(
    network: NetworkStage, survey: Survey, volume: Volume, wavelet: Floats | None
) -> tuple[Guide | None, SeismicFit]:
    """The stage that uses this seismic, which is on the survey's grid; None if it is foreign."""
    scaling, factor, seismic = survey.scaling, survey.factor, Masked(volume, "relative")
    source = "estimated" if wavelet is None else "given"
    traces = _sample_sections(survey.impedance.volume, volume)
    sample = Sections(scaling.encode(*survey.impedance.read(traces)), seismic.live(traces))
    blind = network.predictor.lines(sample.impedance, network.profile)
    spikes, data = (
        part.reshape(traces.size, -1)
        for part in (reflectivity(sample.impedance + blind[0]), sample.seismic)
    )
    shared = np.isfinite(spikes + data)
    depth = int(shared.sum(axis=1).max())
    half_length = (
        min(_HALF_WAVELET * factor, depth // 4)
        if wavelet is None
        else len(wavelet) // 2 + _MOST_SHIFT * factor
    )

    def fit(regression: Regression) -> tuple[Floats, float, float]:
        if wavelet is not None:
            return fit_scale_and_shift(regression, wavelet, _MOST_SHIFT * factor)
        estimate = gibbs_wavelet(
            np.random.default_rng(0), regression, wavelet_smoothness(data), draws=100
        )[0]
        analytic = scipy.signal.hilbert(scipy.signal.resample(estimate, 10 * len(estimate)))
        peak = int(np.abs(analytic).argmax())
        return estimate, float(analytic[peak].real), peak / 10 - half_length

    # A long wavelet can fit anything. So fit each half of the traces, and test on the other half.
    upper = shared.cumsum(axis=1) <= shared.sum(axis=1, keepdims=True) / 2
    halves = [
        Regression.of(spikes, np.where(half, data, np.nan), half_length) for half in (upper, ~upper)
    ]
    misfit = 1.0
    if depth >= 16 and all(half.energy and half.gram.any() for half in halves):
        correlations = [test.correlation(fit(train)[0]) for train, test in (halves, halves[::-1])]
        misfit = float(np.sqrt(1 - np.clip(np.mean(correlations), 0, 1) ** 2))
    if misfit > _MOST_MISFIT:
        warning = (
            f"The seismic ({volume.name}) was ignored: it does not match the impedance, which "
            f"leaves a misfit of {misfit:.0%}. Check that it is the seismic of this inversion"
            + ("." if wavelet is None else ", and its wavelet.")
        )
        return None, SeismicFit(source, warning=warning)

    fitted, scale, shift = fit(Regression.of(spikes, data, half_length))
    if wavelet is None:
        fitted = without_damping(fitted, spikes, data, edge_taper(~shared, half_length // 2))
    guide = Guide(network, seismic, fitted, sample, blind, scaling.kind == "relative")
    # The forward model's reflectivity lies half a sample above its interface.
    return guide, SeismicFit(
        source, fitted.tolist(), int(np.sign(scale)), round(shift - 0.5, 2), abs(scale)
    )


def _sample_sections(volume: Volume, seismic: Volume) -> Integers:
    """(n_sections, n_traces): short sections where both have data, in each direction by turns."""
    grid, whole = volume.grid.traces, Piece.of(volume)
    cells = sample_cells(whole, seismic, volume)
    if not cells.size:
        cells = sample_cells(whole, volume)
    length = min(_SECTION_TRACES, max(grid.shape))
    count = int(
        np.clip(
            min(_MOST_SAMPLES // (length * volume.axis.n_samples), -(-grid.size // length)),
            1,
            _MOST_SECTIONS,
        )
    )
    axes = [axis for axis in (1, 0) if grid.shape[axis] >= length]
    sections = []
    for index in range(count):
        row, column = divmod(int(cells[(2 * index + 1) * len(cells) // (2 * count)]), grid.shape[1])
        line, middle = (
            (grid[row], column) if axes[index % len(axes)] == 1 else (grid[:, column], row)
        )
        first = int(np.clip(middle - length // 2, 0, len(line) - length))
        sections.append(line[first : first + length])
    return np.stack(sections)
