"""The profile of a survey: its spectrum against depth, which tells the network the blur.

It is measured once, from a fixed sample of traces, so every tile and shard sees the same blur.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from seisdeblur.arrays import Floats
from seisdeblur.physics.spectra import tapered_differences

HOP = 16
"""Samples between the rows of a profile."""
WINDOW = 64
_TREND_SIGMAS = (2, 4, 8, 16, 32, 64, 128)
N_SPECTRA, N_FREQUENCIES = 4, WINDOW // 2 + 1
"""A row starts with spectra, near and overall: of the traces, and of what neighbours differ by."""
N_FEATURES = N_SPECTRA * N_FREQUENCIES + 4 + len(_TREND_SIGMAS) - 1


def measure_profile(
    traces: Floats, neighbours: Floats, relative: bool, coherence: Floats
) -> Floats:
    """Describe the blur and the noise at each depth.

    Args:
        traces: (n, n_samples) in the model's scaling, NaN where null.
        neighbours: the trace beside each of them. What a pair does not share is mostly noise.
        relative: whether the trend was taken out on purpose, and so is not to be restored.
        coherence: from `coherence.measure_coherence`.

    Returns:
        ceil(n_samples / HOP) rows: N_FEATURES, the coherence, and the RMS vertical difference.
        Only the last changes with the scale of the input.
    """
    differences, taper = tapered_differences(np.stack([traces, traces - neighbours]))
    size = float(np.abs(differences[0]).max()) or 1.0
    differences = differences / size
    window = np.hanning(WINDOW + 2)[1:-1].astype(np.float32)
    spectra = fft.rfft(_windows(differences) * window)
    power = (spectra.real**2 + spectra.imag**2).sum(axis=1)
    weight = _windows((taper**2).sum(axis=1)) @ window**2
    local, overall = _local_and_overall(power, weight[..., None])
    level, overall_level = local[0].mean(axis=1, keepdims=True) + 1e-20, overall[0].mean() + 1e-20
    shapes = [
        np.log10(p / unit + 1e-6) / 2 + 1
        for pair, unit in ((local, level), (overall, overall_level))
        for p in pair
    ]
    # Mean size over RMS size: small for isolated contacts, 0.8 for Gaussian texture.
    moments = np.stack([np.abs(differences[0]) * taper[0], differences[0] ** 2]).sum(axis=1)
    moments = _local_and_overall((_windows(moments) @ window**2)[..., None], weight[:1, :, None])
    sparsity = [5 * (mean / np.sqrt(square + 1e-20) - 0.65) for mean, square in moments]
    rms = size * np.sqrt(local[0].mean(axis=1, keepdims=True))
    columns = [
        *shapes,
        *sparsity,
        np.log10(level / overall_level),
        np.full((1, 1), 4 * relative),
        _low_cut(traces)[None] if relative else np.zeros((1, len(_TREND_SIGMAS) - 1)),
        coherence,
        rms,
    ]
    return np.hstack([np.broadcast_to(c, (len(level), c.shape[1])) for c in columns]).astype(
        np.float32
    )


def _low_cut(traces: Floats) -> Floats:
    """How much of the trend is gone: the log share of power left by ever wider smoothing.

    A window is too short to tell a trend that was taken out from frequencies that the inversion
    lost, and only those are to be restored.
    """
    power = (fft.dct(np.nan_to_num(traces).astype(float)) ** 2).sum(axis=0)
    frequencies = np.arange(len(power)) / (2 * len(power))
    left = np.exp(-((2 * np.pi * np.outer(_TREND_SIGMAS, frequencies)) ** 2)) @ power
    shares = np.log10(left[1:] / (left[0] + 1e-30) + 1e-4)
    return np.asarray(2 * shares + np.arange(len(shares)))  # about 0 for a usual cut


def _windows(values: Floats) -> Floats:
    """(..., n_rows, WINDOW), each centred on its own HOP samples."""
    margin = (WINDOW - HOP) // 2
    padding = [(0, 0)] * (values.ndim - 1) + [(margin, margin + -values.shape[-1] % HOP)]
    return sliding_window_view(np.pad(values, padding), WINDOW, axis=-1)[..., ::HOP, :]


def _local_and_overall(sums: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Weighted means near each row and over all rows (axis 1). Empty rows take the overall mean."""
    overall = sums.sum(axis=1, keepdims=True) / (weight.sum(axis=1, keepdims=True) + 1e-20)
    near, near_weight = (
        ndimage.gaussian_filter1d(a, 2, axis=1, mode="constant") for a in (sums, weight)
    )
    pull = 1e-3 * weight.max(axis=1, keepdims=True) + 1e-20
    return (near + pull * overall) / (near_weight + pull), overall
