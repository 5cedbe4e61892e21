"""Holding back the parts of a correction that do harm on field data, unless the network is sure.

Each guard changes an estimate in place: (2, n_sections, n_traces, n_samples), the correction and
its standard deviation. It takes a section at a time, so that the block is not copied.
"""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats
from seisdeblur.models.neighbours import NeighbourNet
from seisdeblur.models.network import Network

Guard = Callable[[Floats], None]

# All were chosen on the validation surveys. Boxes are in samples, usually of 4 ms.
_TREND_BOX = 19  # keeps what lies below about 6 Hz
_BAND_BOX = 3  # keeps what lies below about 40 Hz
_DOUBT = 0.6  # a change of trend of this many standard deviations is halved
_RESTRAINT = 0.4  # the least at which no validation survey loses 0.2 dB
_TINY = np.float32(1e-30)


def guards_of(network: Network, has_trend: bool) -> list[Guard]:
    """Files of earlier architectures keep the results that they were released with."""
    guards: list[Guard] = []
    if has_trend and isinstance(network, NeighbourNet):
        guards.append(keep_trend)
    if network.config.architecture == "coherence":
        guards.append(restrain_band)
    return guards


def keep_trend(estimate: Floats) -> None:
    """Scale the trend t of a correction by t^2 / (t^2 + (k s)^2).

    s is the standard deviation, smoothed like t, and k is `_DOUBT`. The trend comes from wells, and
    a section cannot show whether it was smoothed or is right. On field-like surveys, small changes
    to it are as often harmful as helpful, and show as vertical stripes. Large ones, as inside a
    thick block of clean data, are nearly always right.
    """
    for section in estimate.swapaxes(0, 1):
        trend, std = _smoothed(section, _TREND_BOX)
        doubt = np.square(_DOUBT * std) + _TINY
        section[0] -= trend * doubt / (np.square(trend) + doubt)


def restrain_band(estimate: Floats) -> None:
    """Scale what a correction changes in the seismic band by 1 - r s^2 / (p + s^2).

    p is the correction's local power, s the local standard deviation, and r is `_RESTRAINT`. In the
    band, the network overrules what was measured, by what it learned of synthetic noise. Real noise
    differs, so it overshoots in some surveys. What it adds above the band, the sharpening, stays.
    """
    for correction, std in estimate.swapaxes(0, 1):
        power = _smoothed(np.square(correction), _TREND_BOX)
        doubt = np.square(_smoothed(std, _TREND_BOX)) + _TINY
        # A running sum can round to just below 0.
        correction -= _RESTRAINT * _smoothed(correction, _BAND_BOX) * doubt / (abs(power) + doubt)


def _smoothed(values: Floats, box: int) -> Floats:
    smooth: Floats = ndimage.uniform_filter1d(ndimage.uniform_filter1d(values, box), box)
    return smooth
