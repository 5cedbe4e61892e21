"""Keeping the correction of relative impedance out of the band that was cut on purpose.

Inside a thick block, a network that knows rock would put the missing trend back.
"""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from seisdeblur.arrays import Floats, Integers
from seisdeblur.deblurring.sweep import Stage
from seisdeblur.models.slabs import Area
from seisdeblur.physics.filters import butterworth, cosine_frequencies, filtered

_SHARE_BELOW_CUT = 0.05  # of the input's power: it puts cuts at 3 and 6 Hz near 2.7 and 6.3
_ORDER = 4  # about as steep as the usual cuts


def low_cut(traces: Floats) -> float:
    """In cycles per sample, of (n, n_samples) of relative impedance, NaN where null."""
    power = (fft.dct(np.nan_to_num(traces).astype(float)) ** 2).sum(axis=0)
    upper_edges = cosine_frequencies(len(power)) + 0.25 / len(power)
    return float(np.interp(_SHARE_BELOW_CUT * power.sum(), power.cumsum(), upper_edges))


class LowCut:
    """A `Stage` that high-passes another's correction at the input's own low cut."""

    def __init__(self, stage: Stage, traces: Floats) -> None:
        """`traces` is a sample of the input, (n, n_samples) with NaN where null."""
        self._stage = stage
        self.halo, self.stride, self.copies = stage.halo, stage.stride, stage.copies
        self.reach = traces.shape[-1]  # the filter acts on whole traces
        frequencies = cosine_frequencies(traces.shape[-1])
        self._response = 1 - butterworth(frequencies, low_cut(traces), _ORDER)

    def __call__(
        self, traces: Integers, values: Floats, first: int, core: Area
    ) -> Iterator[Floats]:
        for estimate in self._stage(traces, values, first, core):
            for section in estimate[0]:  # one at a time, so that the block is not copied
                section[:] = filtered(section, self._response)
            yield estimate
