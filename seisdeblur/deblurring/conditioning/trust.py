"""How far logs are trusted, from how well they predict each other.

A few wells cannot pick the best of many settings without fitting chance. So each setting is
weighted by how well it predicts them, times a prior, and the mean is taken.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import special

from seisdeblur.arrays import Floats
from seisdeblur.deblurring.conditioning.residuals import Brought
from seisdeblur.wells.left_out import Band, Trust

_STEPS = np.array([-2, -1, 0, 1, 2, 3])  # standard deviations of the prior
_PULLS = np.array([0, 0.35, 0.7, 1.0], np.float32)
_REFUTED = 0.85  # the least nugget, if wells that are left out get worse
_ALONE = 0.5  # the nugget of a single well, which nothing can check


@dataclass(frozen=True)
class _Prior:
    """Normal in ln(reach), in the logit of the nugget, and in the pull.

    Attributes:
        alike: coarse samples of a log that count as one piece of evidence.
    """

    usual: Trust
    alike: float
    reach_spread: float = 1.0
    nugget_spread: float = 1.4
    pull_spread: float = 0.4

    @property
    def steps(self) -> Floats:
        """(2, n): pairs of reach and nugget to try. The last step is always towards less trust."""
        return np.array(list(product(-_STEPS, _STEPS)), np.float32).T

    def at(self, steps: Floats) -> tuple[Floats, Floats]:
        reach = self.usual.reach * np.exp(self.reach_spread * steps[0])
        nugget = special.expit(special.logit(self.usual.nugget) + self.nugget_spread * steps[1])
        return reach.astype(np.float32), nugget.astype(np.float32)

    def updated(self, evidence: Floats) -> Trust:
        """The posterior mean, from log likelihoods of (n_pairs, n_pulls)."""
        pulls = _PULLS[: evidence.shape[1]]
        surprise = (self.steps**2).sum(axis=0)[:, None]
        surprise = surprise + ((pulls - self.usual.pull) / self.pull_spread) ** 2
        shares = special.softmax(evidence - surprise / 2)
        reach, nugget = self.at(self.steps @ shares.sum(axis=1))
        return Trust(float(reach), float(nugget), float(shares.sum(axis=0) @ pulls))


# The nuggets lie between the best on validation surveys and the half that a real field has shown.
_PRIORS: dict[Band, _Prior] = {
    "broad": _Prior(Trust(reach=70, nugget=0.3), alike=30),
    "detail": _Prior(Trust(reach=150, nugget=0.33, pull=0.75), alike=6),
}


@dataclass(frozen=True)
class Test:
    """One well, and the others as seen from it.

    Attributes:
        wanted: (n_samples,), each band of its residual; NaN where it does not count.
        weight: what each of its samples counts for. A coarse sample of a lone well has 1.
    """

    brought: Brought
    wanted: dict[Band, Floats]
    weight: float


def trusts_from(tests: Sequence[Test]) -> dict[Band, Trust]:
    if not tests:
        return {b: Trust(p.usual.reach, _ALONE, p.usual.pull / 2) for b, p in _PRIORS.items()}
    return {
        band: prior.updated(np.sum([_evidence(test, band) for test in tests], axis=0))
        for band, prior in _PRIORS.items()
    }


def refuted(trusts: dict[Band, Trust]) -> dict[Band, Trust]:
    return {band: replace(each, nugget=max(each.nugget, _REFUTED)) for band, each in trusts.items()}


def _evidence(test: Test, band: Band) -> Floats:
    """(n_pairs, n_pulls): the log likelihood of one well's residual, whose size is unknown."""
    prior, brought, wanted = _PRIORS[band], test.brought, test.wanted[band]
    known = np.flatnonzero(~np.isnan(wanted))
    weights = brought.weights(band, *prior.at(prior.steps[..., None]))[0]

    def carried(curves: Floats) -> Floats:
        return np.asarray(np.einsum("wct,wt->ct", weights, curves[:, 0])[:, None, known])

    if band == "broad":
        errors = wanted[known] - carried(brought.broad)
    else:
        errors = (
            wanted[known] - carried(brought.detail) - _PULLS[:, None] * carried(brought.contrast)
        )
    ratio = (np.mean(errors**2, axis=-1) + 1e-12) / (np.mean(wanted[known] ** 2) + 1e-12)
    return np.asarray(-test.weight * len(known) / prior.alike / 2 * np.log(ratio), float)
