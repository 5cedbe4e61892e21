"""Logs that cannot belong to the seismic. How well they tie is the level of chance."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from seisdeblur.arrays import Floats
from seisdeblur.wells.tying.excerpt import Excerpt

N_DECOYS = 199
_RANK = 5  # a log that is one more decoy beats the fifth best with a probability of 5 / 200
FALSE_TIES = _RANK / (N_DECOYS + 1)
_BLOCK_MS = 32  # keeps a thin bed whole


def decoys(rng: Generator, excerpt: Excerpt, count: int) -> Floats:
    """(count, n): the log's reflectivity, shuffled in blocks of random sign.

    Shuffling keeps its strong reflections, which match others by chance more easily than noise
    does. Each decoy then gets the log's amplitude spectrum back, so it gives the same wavelet.
    """
    spikes = excerpt.spikes[excerpt.known]
    n, length = len(spikes), max(round(_BLOCK_MS / excerpt.interval), 1)
    blocks = np.arange(n) // length
    ranks = rng.random((count, blocks[-1] + 1))
    signs = rng.choice([-1, 1], ranks.shape)
    rolled = spikes[(np.arange(n) + rng.integers(n, size=(count, 1))) % n] * signs[:, blocks]
    shuffled = np.take_along_axis(rolled, ranks[:, blocks].argsort(kind="stable"), axis=1)
    spectra = np.abs(fft.rfft(spikes)) * np.exp(1j * np.angle(fft.rfft(shuffled)))
    series = np.zeros((count, len(excerpt.known)))
    series[:, excerpt.known] = fft.irfft(spectra, n)
    return series


def chance_level(correlations: Floats) -> float:
    """The correlation to beat, given those of the decoys."""
    return float(np.sort(correlations)[-_RANK])
