"""Whether the logs all lie late or early on the seismic, as under a wrong datum.

A wavelet that took up such a delay would move the whole result off the seismic, and one that could
not would fit the next loop with its polarity turned over. So the delay is measured first, at any
phase, and the logs are moved.
"""

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.io.piece import Piece
from seisdeblur.physics.wavelets import rotated
from seisdeblur.wells.crossing import Crossing
from seisdeblur.wells.tying.tie import excerpt_of
from seisdeblur.wells.tying.wavelet import samples_per_observation, synthetic, zero_phase_wavelet

# Logs are moved only on a clear fit, since wrong ones fit somewhere too. The last two are
# log-likelihoods: against no fit at all, and against the logs where they are.
_LEAST_CORRELATION, _LEAST_EVIDENCE, _LEAST_ADVANTAGE = 0.6, 10.0, 2.0


def moved_up(wells: list[Crossing], delay: float) -> list[Crossing] | None:
    """The wells, earlier by `delay` ms. None if one of them then meets no data."""
    seismic, volume = wells[0].source, wells[0].source.volume
    axis = volume.axis.positions
    moved = [each.well.moved(axis, axis, np.full(len(axis), -delay)) for each in wells]
    crossings = [Crossing.of(well, seismic, Piece.of(volume)) for well in moved]
    return crossings if all(crossing.shared.any() for crossing in crossings) else None


def clear_delay(wells: list[Crossing], window: slice, wavelet: Floats | None) -> float:
    """The ms at which the envelope of the synthetics' correlation with the seismic peaks, or 0."""
    excerpts = [found for each in wells if (found := excerpt_of(each.well, each.source, window))]
    if not excerpts:
        return 0.0
    wavelet = zero_phase_wavelet(excerpts) if wavelet is None else wavelet
    reach = min(excerpt.reach for excerpt in excerpts)
    products, recorded, modelled = (
        np.zeros((2, 2 * reach + 1)),
        np.zeros(2 * reach + 1),
        np.zeros(2),
    )
    for excerpt in excerpts:
        met = excerpt.lagged()[:, excerpt.reach - reach : excerpt.reach + reach + 1]
        both = [synthetic(excerpt.spikes, rotated(wavelet, turn)) for turn in (0, np.pi / 2)]
        synthetics = np.array(both) * excerpt.compared
        products += synthetics @ met
        recorded += (met**2).sum(axis=0)
        modelled += (synthetics**2).sum(axis=1)
    explained = (products**2 / modelled[:, None]).sum(axis=0) / (recorded + 1e-300)
    observations = sum(e.compared.sum() for e in excerpts) / samples_per_observation(wavelet)
    evidence = -observations / 2 * np.log1p(-explained.clip(max=0.99))
    best = int(explained.argmax())
    is_clear = (
        explained[best] > _LEAST_CORRELATION**2
        and evidence[best] > max(_LEAST_EVIDENCE, evidence[reach] + _LEAST_ADVANTAGE)
        and 0 < best < 2 * reach
    )
    return float(reach - best) if is_clear else 0.0
