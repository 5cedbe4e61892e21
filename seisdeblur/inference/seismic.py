"""Tying seismic to the impedance: whether it belongs, and its wavelet, polarity and shift."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.inference.deblur import Deblur
from seisdeblur.inference.guide import Guide, Sections, read_seismic
from seisdeblur.inference.survey import sample_cells
from seisdeblur.io.volume import Volume
from seisdeblur.models.profile import edge_taper
from seisdeblur.physics.estimation import (
    Regression,
    fit_scale_and_shift,
    gibbs_wavelet,
    wavelet_smoothness,
    without_damping,
)
from seisdeblur.physics.forward import reflectivity

_SECTION_TRACES, _MOST_SECTIONS, _MOST_SAMPLES = 64, 8, 500_000
_HALF_WAVELET, _MOST_SHIFT = 24, 8  # coarse samples
_MOST_MISFIT = 0.85  # a correlation of 0.53


@dataclass(frozen=True)
class SeismicTie:
    seismic: Volume
    wavelet: Floats | None  # None if the seismic is ignored
    facts: dict[str, Any]
    warnings: list[str]

    def figures(
        self, traces: Integers, window: slice, before: Floats, after: Floats
    ) -> dict[str, Any]:
        """The facts, and the misfit of each version of these traces at its own best scale."""
        misfits: dict[str, float | None] = {"misfit_before": None, "misfit_after": None}
        if (wavelet := self.wavelet) is not None:
            data = read_seismic(self.seismic, traces)[:, window]
            for key, values in zip(misfits, (before, after), strict=True):
                regression = Regression.of(reflectivity(values), data, len(wavelet) // 2)
                if regression.energy:
                    misfits[key] = float(np.sqrt(max(1 - regression.correlation(wavelet) ** 2, 0)))
        return {"used": self.wavelet is not None} | misfits | self.facts


def attach_seismic(operation: Deblur, seismic: Volume, wavelet: Floats | None) -> SeismicTie:
    """Make the operation use this seismic, which is on its grid, unless it does not belong."""
    model, scaling, factor = operation.model, operation.survey.scaling, operation.survey.factor
    if scaling.kind == "unit" or not model.has_uncertainty:
        raise SeisdeblurError(
            f"{model.name}: this model cannot use seismic. Use `general`, or leave the seismic out."
        )
    traces = _sample_sections(operation)
    sample = Sections(scaling.encode(*operation.read(traces)), read_seismic(seismic, traces))
    blind = operation.predictor(sample.impedance, operation.profile)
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
    facts: dict[str, Any] = {
        "wavelet": "estimated" if wavelet is None else "given",
        "polarity": None,
        "shift_samples": None,
        "scale": None,
    }
    if misfit > _MOST_MISFIT:
        warning = (
            f"The seismic ({seismic.name}) was ignored: it does not match the impedance, which "
            f"leaves a misfit of {misfit:.0%}. Check that it is the seismic of this inversion"
            + ("." if wavelet is None else ", and its wavelet.")
        )
        return SeismicTie(seismic, None, facts, [warning])

    fitted, scale, shift = fit(Regression.of(spikes, data, half_length))
    if wavelet is None:
        fitted = without_damping(fitted, spikes, data, edge_taper(~shared, half_length // 2))
    operation.follow(
        Guide(
            operation.predictor,
            operation.profile,
            seismic,
            fitted,
            sample,
            blind,
            scaling.kind == "relative",
        )
    )
    # The forward model's reflectivity lies half a sample above its interface.
    facts |= {
        "polarity": int(np.sign(scale)),
        "shift_samples": round(shift - 0.5, 2),
        "scale": abs(scale),
    }
    return SeismicTie(seismic, fitted, facts, [])


def _sample_sections(operation: Deblur) -> Integers:
    """(n_sections, n_traces): short sections spread over the data, in each direction by turns."""
    volume = operation.volume
    grid = volume.grid.traces
    cells = sample_cells(volume, volume.grid, operation.options.null)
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
