"""Logs that cannot belong to the seismic. How well they tie is the level of chance."""

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from seisdeblur.arrays import Floats
from seisdeblur.physics.wavelets import rotated
from seisdeblur.wells.tying.excerpt import Excerpt
from seisdeblur.wells.tying.wavelet import synthetic

N_DECOYS = 199
_RANK = 3  # a log that is one more decoy beats the third best with a probability of 3 / 200
FALSE_TIES = _RANK / (N_DECOYS + 1)
_BLOCK_MS = 32  # keeps a thin bed whole
_LOUDNESS_MS = 12  # the Gaussian width over which loudness is measured: about one loop
_ROUNDS = 4  # many more would lead a decoy back to the log itself


def decoys(rng: Generator, excerpt: Excerpt, wavelet: Floats, count: int) -> Floats:
    """(count, n): reflectivity that has the log's spectrum and loudness, and other loops.

    Any two series correlate well if they are loud at the same times, so a decoy must be loud where
    the log is. It starts as a shuffled copy, and is given the log's amplitude spectrum and the
    envelope of the log's synthetic in turn.
    """
    spikes = excerpt.spikes

    def loudness(series: Floats) -> Floats:
        power = sum(synthetic(series, rotated(wavelet, turn)) ** 2 for turn in (0, np.pi / 2))
        power = ndimage.gaussian_filter1d(power, _LOUDNESS_MS / excerpt.interval)
        return np.asarray(np.sqrt(power + 1e-9 * np.mean(spikes**2)))

    spectrum, envelope = np.abs(fft.rfft(spikes)), excerpt.known * loudness(spikes)
    series = _shuffled(rng, spikes, max(round(_BLOCK_MS / excerpt.interval), 1), count)
    for _ in range(_ROUNDS):
        series = fft.irfft(spectrum * np.exp(1j * np.angle(fft.rfft(series))), len(spikes))
        series = series * envelope / loudness(series)
    return series


def _shuffled(rng: Generator, spikes: Floats, length: int, count: int) -> Floats:
    """(count, n): in blocks of this length and of random sign."""
    n = len(spikes)
    blocks = np.arange(n) // length
    ranks = rng.random((count, blocks[-1] + 1))
    signs = rng.choice([-1, 1], ranks.shape)
    rolled = spikes[(np.arange(n) + rng.integers(n, size=(count, 1))) % n] * signs[:, blocks]
    return np.take_along_axis(rolled, ranks[:, blocks].argsort(kind="stable"), axis=1)


def chance_level(correlations: Floats) -> float:
    """The correlation to beat, given those of the decoys."""
    return float(np.sort(correlations)[-_RANK])
