"""Leaving each well out in turn: to choose how far logs are trusted, and to say what they add.

A few wells cannot pick the best of many settings without fitting chance. So each setting is
weighted by how well it predicts them, times a prior, and the mean is taken. The figure at a
left-out well comes from settings that were chosen without it.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import special

from seisdeblur.arrays import Floats
from seisdeblur.deblurring.conditioning.residuals import Brought, LogResiduals
from seisdeblur.wells.left_out import Band, Trust
from seisdeblur.wells.structure import Structure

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
class Trials:
    """Attributes:
    corrections, shrinkage: (n_wells, n_samples), as `LogResiduals.carried` gives them at each well
        from the other wells; None for a single well.
    """

    trusts: dict[Band, Trust]
    corrections: Floats | None
    shrinkage: Floats | None


def leave_each_out(
    residuals: LogResiduals, structure: Structure, inputs: Floats, unaided: Floats, factor: int
) -> Trials:
    """`inputs` and `unaided` are those that the residuals were made from."""
    n_wells, n_samples = inputs.shape
    if n_wells == 1:
        trusts = {b: Trust(p.usual.reach, _ALONE, p.usual.pull / 2) for b, p in _PRIORS.items()}
        return Trials(trusts, None, None)

    def brought_to(well: int) -> tuple[Brought, list[int]]:
        near = structure.near_well(well)
        knots = slice(0, near.shifts.shape[-1])
        brought = residuals.bring(near, inputs[[well]], unaided[[well]], knots)
        return brought, near.wells.ravel().tolist()

    # What all wells say, and how that changes when each is neither predicted nor a predictor.
    total: dict[Band, Floats] = {band: np.zeros(1) for band in _PRIORS}
    changes: list[dict[Band, Floats]] = [dict(total) for _ in range(n_wells)]
    for well in range(n_wells):
        brought, others = brought_to(well)
        for band in _PRIORS:
            wanted = residuals.bands[band][well]
            evidence = _evidence(brought, band, wanted, None) / factor
            total[band] = total[band] + evidence
            changes[well][band] = changes[well][band] - evidence
            for rank, other in enumerate(others):
                change = _evidence(brought, band, wanted, rank) / factor - evidence
                changes[other][band] = changes[other][band] + change

    outcomes = np.empty((2, n_wells, n_samples), np.float32)
    for well, own in enumerate(changes):
        trusts = {band: prior.updated(total[band] + own[band]) for band, prior in _PRIORS.items()}
        correction, shrinkage = residuals.carried(brought_to(well)[0], trusts)
        outcomes[:, well] = correction[0, :n_samples], shrinkage[0, :n_samples]
    trusts = {band: prior.updated(total[band]) for band, prior in _PRIORS.items()}
    residual = sum(residuals.bands.values())
    if np.nansum((residual - outcomes[0]) ** 2) > np.nansum(residual**2):
        trusts = {b: replace(t, nugget=max(t.nugget, _REFUTED)) for b, t in trusts.items()}
    return Trials(trusts, *outcomes)


def _evidence(brought: Brought, band: Band, wanted: Floats, without: int | None) -> Floats:
    """(n_pairs, n_pulls): the log likelihood of one well's residual, whose size is unknown."""
    prior, known = _PRIORS[band], np.flatnonzero(~np.isnan(wanted))
    weights = brought.weights(band, *prior.at(prior.steps[..., None]), without)[0]

    def carried(curves: Floats) -> Floats:
        return np.asarray(np.einsum("wct,wt->ct", weights, curves[:, 0])[:, None, known])

    if band == "broad":
        errors = wanted[known] - carried(brought.broad)
    else:
        errors = (
            wanted[known] - carried(brought.detail) - _PULLS[:, None] * carried(brought.contrast)
        )
    ratio = (np.mean(errors**2, axis=-1) + 1e-12) / (np.mean(wanted[known] ** 2) + 1e-12)
    return np.asarray(-len(known) / prior.alike / 2 * np.log(ratio), float)
