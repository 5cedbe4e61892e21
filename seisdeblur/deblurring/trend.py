"""Leaving the input's trend alone, unless the network is sure that it is wrong.

The trend comes from wells, and a section cannot show whether it was smoothed or is right. On
field-like surveys, small changes to it are as often harmful as helpful, and show as vertical
stripes. Large ones, as inside a thick block of clean data, are nearly always right.
"""

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats

# Both were chosen on the validation surveys.
_BOX = 19  # samples, usually of 4 ms. Smoothing twice with it keeps what lies below about 6 Hz
_DOUBT = 0.6  # a change of trend of this many standard deviations is halved


def keep_trend(estimate: Floats) -> None:
    """Scale the trend t of a correction by t^2 / (t^2 + (k s)^2), in place.

    s is the standard deviation, smoothed like t, and k is `_DOUBT`.

    Args:
        estimate: (2, n_sections, n_traces, n_samples), the correction and its standard deviation.
    """
    for section in estimate.swapaxes(0, 1):  # one at a time, so that the block is not copied
        trend, std = ndimage.uniform_filter1d(ndimage.uniform_filter1d(section, _BOX), _BOX)
        doubt = np.square(_DOUBT * std) + np.float32(1e-30)
        section[0] -= trend * doubt / (np.square(trend) + doubt)
