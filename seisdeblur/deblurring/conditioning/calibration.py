"""What the wells say of the whole survey: one small filter, the same at every trace.

In the model's scaling, with x the input and m the result without wells, every trace gains

    sum_k (a_k x_k + b_k H x_k)  +  c (m - x).

x_k are seven overlapping bands of the input, and H turns a band by 90 degrees. So a scales each
band, b mends the wavelet's phase, and c the strength of the network. Filtering the input does as
well as filtering the result, and lets a window of samples equal the whole.

The weights are the posterior mean, given log - m at the wells and a normal prior about doing
nothing. Each well may also be a little late or early. That is its own error, so it is allowed for
and then dropped. Wells in quiet rock say little of a loud bed, so the sum is held softly within
three times its RMS at the wells.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import fft, linalg

from seisdeblur.arrays import Floats

_CENTRES = np.geomspace(0.016, 0.38, 7)  # cycles per coarse sample: 4 to 95 Hz at 4 ms
_WIDTH = 0.6 * np.log(_CENTRES[1] / _CENTRES[0])  # of a Gaussian in ln(frequency)
_PADDING = 128  # coarse samples, within which the lowest band dies away
_ALIKE = 5  # coarse samples of a log that count as one piece of evidence
_MISTIE = 0.4  # coarse samples, RMS
_MOST = 3  # times the correction's RMS at the wells

# The prior's standard deviations: of each band alone, of all together, and of the strength.
_EACH, _ALL, _STRENGTH = 0.35, 0.15, 0.4
_SEISMIC = np.array([0.3, 0.7, 1, 1, 1, 1, 1])  # the rest is background, whose errors are local
_BANDS_PRIOR = np.outer(_SEISMIC, _SEISMIC) * (_EACH**2 * np.eye(len(_CENTRES)) + _ALL**2)
_PRIOR = linalg.block_diag(_BANDS_PRIOR, _BANDS_PRIOR, [_STRENGTH**2])


@dataclass(frozen=True)
class Filter:
    """Attributes:
    weights: a, b and c in a row.
    limit: the largest correction.
    factor: how many samples make one at the data's bandwidth.
    """

    weights: Floats
    limit: float
    factor: int

    def correction(self, inputs: Floats, unaided: Floats) -> Floats:
        """For (n, n_samples) of whole traces. It is NaN wherever `unaided` is."""
        filtered = _filtered(inputs, self.weights[:-1], self.factor)
        total = filtered + np.float32(self.weights[-1]) * (unaided - inputs)
        return np.asarray(self.limit * np.tanh(total / self.limit))

    def halved(self) -> Self:
        return replace(self, weights=self.weights / 2, limit=self.limit / 2)

    def phase_and_scale(self, inputs: Floats) -> tuple[float, float]:
        """The one rotation in degrees, and gain, that is most like it on these traces' steps."""
        sums = np.kron(np.eye(2), np.ones(len(_CENTRES)))
        level, turned, change = (
            np.diff(_filtered(inputs, each, self.factor))[~np.isnan(np.diff(inputs))]
            for each in (*sums, self.weights[:-1])
        )
        a, b = np.linalg.lstsq(np.column_stack([level, turned]), change, rcond=None)[0]
        return float(np.degrees(np.arctan2(b, 1 + a))), float(np.hypot(1 + a, b))


@dataclass(frozen=True)
class Evidence:
    """Each well's part of the normal equations: (n_wells, n, n) and (n_wells, n).

    `moments` are (n_wells, n, n): the mean products of the n terms at each well.
    """

    matrices: Floats
    vectors: Floats
    moments: Floats
    factor: int

    @classmethod
    def of(cls, logs: Floats, inputs: Floats, unaided: Floats, factor: int) -> Self:
        """From (n_wells, n_samples) along the wells, NaN where there is nothing."""
        matrices, vectors, moments = [], [], []
        for log, blurred, result in zip(logs, inputs, unaided, strict=True):
            known = ~np.isnan(log - result)
            bands = _filtered(blurred, np.eye(2 * len(_CENTRES)), factor)
            late = _MISTIE * factor * np.nan_to_num(np.gradient(result))
            terms = np.vstack([bands, result - blurred, late])[:, known].astype(float)
            wanted = (log - result)[known].astype(float)
            noise = _ALIKE * factor * np.mean(wanted**2) + 1e-12
            matrix, vector = terms @ terms.T / noise, terms @ wanted / noise
            mistied = matrix[:-1, -1] / (1 + matrix[-1, -1])
            matrices.append(matrix[:-1, :-1] - np.outer(mistied, matrix[-1, :-1]))
            vectors.append(vector[:-1] - mistied * vector[-1])
            moments.append(terms[:-1] @ terms[:-1].T / len(wanted))
        return cls(np.array(matrices), np.array(vectors), np.array(moments), factor)

    def fitted(self, shares: Floats) -> Filter:
        """`shares` are (n_wells,): how much each well counts, from 0 to 1."""
        matrix = np.linalg.inv(_PRIOR) + np.tensordot(shares, self.matrices, 1)
        weights = np.linalg.solve(matrix, shares @ self.vectors)
        power = np.average(self.moments @ weights @ weights, weights=shares)
        return Filter(weights, _MOST * float(np.sqrt(power + 1e-20)), self.factor)


def _filtered(traces: Floats, weights: Floats, factor: int) -> Floats:
    """The weighted sum of the bands. It is made of the steps, so ends and gaps add no edge."""
    n_samples = traces.shape[-1]
    n = fft.next_fast_len(n_samples + _PADDING * factor, real=True)
    steps = np.nan_to_num(np.diff(traces, prepend=traces[..., :1])).astype(np.float32)
    response = (weights @ _responses(n, factor)).astype(np.complex64)
    return np.asarray(fft.irfft(fft.rfft(steps, n) * response, n)[..., :n_samples])


@lru_cache(maxsize=4)
def _responses(n: int, factor: int) -> NDArray[np.complex128]:
    """(14, n // 2 + 1): from the spectrum of a trace's steps to each band, and each turned band."""
    frequencies = np.maximum(fft.rfftfreq(n), 1e-9)
    bands = np.exp(-((np.log(factor * frequencies / _CENTRES[:, None]) / _WIDTH) ** 2) / 2)
    bands /= bands.sum(axis=0).max()
    return np.asarray(np.vstack([bands, 1j * bands]) / (1 - np.exp(-2j * np.pi * frequencies)))
