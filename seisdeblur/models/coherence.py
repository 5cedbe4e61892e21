"""How traces grow apart with distance, along the beds, at each depth and frequency.

Short rock, long beds and noise differ in this, and so do smeared and unsmeared seismic. With A_x(f)
the spectrum of a window of trace x, moved by the local dip, the measure at a distance d is

    v(d, f) = sum |A_{x+d} - A_x|^2 / sum (|A_{x+d}|^2 + |A_x|^2),

which is 0 for equal traces and 1 for unrelated ones. No vertical filter changes it.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from seisdeblur.arrays import Floats, Spectrum
from seisdeblur.models.profile import HOP, N_FREQUENCIES, WINDOW
from seisdeblur.physics.spectra import tapered_differences

_DISTANCES = (1, 2, 4, 8, 16)
RUN = _DISTANCES[-1] + 1
"""Traces in a row that one measurement needs."""
_BAND_EDGES = (0, 2, 4, 6, 9, 12, 16, 22)  # in frequency steps, which are 3.9 Hz at 4 ms
BAND_OF_FREQUENCY = np.searchsorted(_BAND_EDGES, np.arange(N_FREQUENCIES), "right") - 1
N_BANDS = len(_BAND_EDGES)
_BANDS = np.eye(N_BANDS, dtype=np.float32)[BAND_OF_FREQUENCY.repeat(2)]  # real and imaginary
N_MEASURES = len(_DISTANCES) + 2
N_COHERENCES = N_MEASURES * N_BANDS
_STEP = 2 * HOP  # samples between windows
_DEPTH_SIGMA = 2.0  # windows over which the sums are smoothed
_DIP_TRACES = 5  # neighbouring pairs that share an estimate of the dip


def measure_coherence(runs: Sequence[Floats]) -> Floats:
    """(ceil(n_samples / HOP), 2 N_COHERENCES): from row to row, and from column to column.

    Args:
        runs: for each lateral axis, (n_runs, RUN, n_samples) of adjacent traces in the model's
            scaling, NaN where null. A line's one axis fills both halves.
    """
    axes = [_along_axis(each) for each in runs]
    return np.hstack([axes[0], axes[-1]])


def _along_axis(runs: Floats) -> Floats:
    """(ceil(n_samples / HOP), N_COHERENCES) logarithms, from about -1.7 to 1.

    For each band: v at each distance, v of second differences, which shows a smear best, and v of
    neighbours that were not moved, which shows the dip.
    """
    differences, taper = tapered_differences(np.ascontiguousarray(runs, np.float32))
    window = np.hanning(WINDOW + 2)[1:-1].astype(np.float32)
    spectra = fft.rfft(_windows(differences / (np.abs(differences).max() or 1)) * window)
    live = _windows(taper) @ window
    flat = _along_beds(spectra)
    power = _banded_power(spectra)

    def unshared(difference: Spectrum, places: Sequence[int], fallback: Floats | float) -> Floats:
        """`places` are those of a difference's traces. They must have about the same nulls."""
        terms = [np.s_[:, place : place + difference.shape[1]] for place in places]
        lives = np.stack([live[term] for term in terms])
        alike = lives.min(axis=0) > 0.8 * lives.max(axis=0)
        sums = np.stack([_banded_power(difference), power[terms[0]] + power[terms[-1]]])
        sums = (sums if alike.all() else sums * alike[..., None]).sum(axis=(1, 2)).astype(float)
        sums = ndimage.gaussian_filter1d(sums, _DEPTH_SIGMA, axis=1, mode="constant")
        sums += 1e-3 * sums.mean(axis=1, keepdims=True)  # for depths that are null throughout
        return np.asarray(np.where(sums[1] > 0, sums[0] / (sums[1] + 1e-300), fallback))

    measures: list[Floats] = []
    for d in _DISTANCES:  # a narrow survey repeats the longest distance that it has
        shorter = measures[-1] if measures else 0
        measures.append(unshared(flat[:, d:] - flat[:, :-d], (0, d), shorter))
    measures.append(unshared(np.diff(flat, 2, axis=1), (0, 1, 2), 3 * measures[0]) / 3)
    measures.append(unshared(np.diff(spectra, axis=1), (0, 1), 0))
    features = np.log10(np.hstack(measures) + 1e-4) / 1.5 + 1
    return np.repeat(features, _STEP // HOP, axis=0)[: -(-runs.shape[-1] // HOP)].astype(np.float32)


def _along_beds(spectra: Spectrum) -> Spectrum:
    """Move each window by the dips summed along its run.

    A dip of s samples a trace turns the cross-spectrum of neighbours by -2 pi f s.
    """
    cross = spectra[:, 1:] * spectra[:, :-1].conj()
    size = np.abs(cross)
    radians = 2 * np.pi * fft.rfftfreq(WINDOW).astype(np.float32)
    total, weight, moment = (
        ndimage.uniform_filter1d(each, _DIP_TRACES, axis=1)
        for each in (cross.sum(axis=-1), size.sum(axis=-1), size @ radians)
    )
    dips = -np.angle(total) * weight / (moment + np.float32(1e-30))
    angles = np.pad(dips.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))[..., None] * radians
    return np.asarray(spectra * (np.cos(angles) + 1j * np.sin(angles)))


def _banded_power(spectra: Spectrum) -> Floats:
    squares = np.square(spectra.view(np.float32)).reshape(-1, 2 * N_FREQUENCIES)
    return np.asarray(squares @ _BANDS).reshape(*spectra.shape[:-1], N_BANDS)


def _windows(values: Floats) -> Floats:
    """(..., n_windows, WINDOW), each centred on its own _STEP samples."""
    margin = (WINDOW - _STEP) // 2
    padding = [(0, 0), (0, 0), (margin, margin + -values.shape[-1] % _STEP)]
    return sliding_window_view(np.pad(values, padding), WINDOW, axis=-1)[..., ::_STEP, :]
