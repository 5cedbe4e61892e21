"""The search for one phase and each well's shift and stretch, run on logs and decoys alike.

Row 0 of every batch is the real log. A decoy takes its place among the other wells, and so has the
same say in the common phase.
"""

from dataclasses import dataclass

import numpy as np
from scipy import interpolate

from seisdeblur.arrays import Floats
from seisdeblur.physics.wavelets import rotated
from seisdeblur.progress import Progress, silent
from seisdeblur.wells.tying.decoys import N_DECOYS, chance_level, decoys
from seisdeblur.wells.tying.excerpt import Excerpt
from seisdeblur.wells.tying.warp import Warper
from seisdeblur.wells.tying.wavelet import samples_per_observation, synthetic, zero_phase_wavelet

PHASES = np.arange(-180, 180)
"""Degrees. 0 makes an increase in impedance a peak, and 180 a trough."""
# The fit is smooth between these, since a shift makes up for most of a small rotation.
_FIRST_TRIED, _TRIED = np.arange(-180.0, 180, 90), np.arange(-180.0, 180, 30)
_USUAL_CORRELATION = 0.7
_BEST_POSSIBLE = 0.95  # scales correlations, so that no well claims to be free of error


@dataclass(frozen=True)
class Match:
    """Attributes:
    moves: (n,), the ms by which each sample of the excerpt moves down.
    chance: the correlation that it must beat.
    evidence: the log-likelihood of each of PHASES, by this well alone.
    """

    moves: Floats
    chance: float
    evidence: Floats


@dataclass(frozen=True)
class Solution:
    """`wavelet` has zero phase and a peak of 1. `phase` is in degrees."""

    wavelet: Floats
    phase: float
    matches: list[Match]


def search(
    excerpts: list[Excerpt], may_stretch: list[bool], progress: Progress = silent
) -> Solution:
    wavelet = zero_phase_wavelet(excerpts)
    pairs = list(zip(excerpts, may_stretch, strict=True))
    evidence = [_Trial(*pair, wavelet, 0).evidence()[0] for pair in pairs]
    total = np.sum(evidence, axis=0)
    matches = []
    for pair, own in zip(pairs, evidence, strict=True):
        trial = _Trial(*pair, wavelet, N_DECOYS)
        phases = PHASES[(total - own + trial.evidence()).argmax(axis=1)]
        moves, correlations = trial.fit(phases)
        # A decoy that moves too far would be no tie either.
        reached = np.where(pair[0].is_too_far(moves), 0, correlations)
        matches.append(Match(moves[0], chance_level(reached[1:]), own))
        progress(len(matches), len(pairs))
    return Solution(wavelet, float(PHASES[total.argmax()]), matches)


class _Trial:
    """One well's log, and some decoys of it."""

    def __init__(self, excerpt: Excerpt, may_stretch: bool, wavelet: Floats, n_decoys: int) -> None:
        made = decoys(np.random.default_rng(0), excerpt, wavelet, n_decoys)
        spikes = np.vstack([excerpt.spikes, made])
        self._in_phase = synthetic(spikes, wavelet)
        self._quadrature = synthetic(spikes, rotated(wavelet, np.pi / 2))
        self._observations = excerpt.compared.sum() / samples_per_observation(wavelet)
        self._warper = Warper(excerpt, may_stretch)
        # A good fit knows its times well, and so can afford more stretch than a poor one.
        usual = self._prices(np.full(len(spikes), _USUAL_CORRELATION))
        self._own_prices = self._prices(self._scores(_FIRST_TRIED, usual).max(axis=0))

    def evidence(self) -> Floats:
        """(count, len(PHASES)): -N/2 ln(1 - c^2), for N observations and the best score c."""
        scores = self._scores(_TRIED, self._own_prices)
        tried, scores = np.r_[_TRIED, 180], np.r_[scores, scores[:1]]
        curve = interpolate.CubicSpline(tried, scores, bc_type="periodic")(PHASES).T
        explained = (_BEST_POSSIBLE * curve).clip(0, 0.99) ** 2
        return np.asarray(-self._observations / 2 * np.log1p(-explained))

    def fit(self, phases: Floats) -> tuple[Floats, Floats]:
        """The best moves of each at its own phase, and the correlations that they give."""
        synthetics = self._synthetics(phases[:, None])
        moves = self._warper.moves(synthetics, self._own_prices)
        return moves, self._warper.correlations(synthetics, moves)

    def _prices(self, correlations: Floats) -> Floats:
        """One over the slope of the evidence at these correlations."""
        c = _BEST_POSSIBLE * correlations.clip(0.1, 1)
        return np.asarray((1 - c**2) / (_BEST_POSSIBLE * c * self._observations))

    def _scores(self, phases: Floats, prices: Floats) -> Floats:
        """(len(phases), count)."""
        synthetics = np.vstack(list(self._synthetics(phases[:, None, None])))
        scores = self._warper.scores(synthetics, np.tile(prices, len(phases)))
        return scores.reshape(len(phases), -1)

    def _synthetics(self, degrees: Floats) -> Floats:
        angle = np.radians(degrees)
        return np.cos(angle) * self._in_phase + np.sin(angle) * self._quadrature
