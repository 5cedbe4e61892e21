"""From a result, its standard deviation and three kinds of noise to one version of the rock.

First the predicted variance is shared among the `bands`, and their noise is added. That gives the
spectrum of rock, but a Gaussian texture. Then the small steps are flattened, while the resolved
band is held, so that what they carried gathers at a few sharp contacts.

The constants were fitted on the validation surveys, for the figures of benchmarks/realisations.py.
"""

import numpy as np
from scipy import ndimage

from seisdeblur.arrays import Floats
from seisdeblur.physics.filters import butterworth
from seisdeblur.simulation.bands import FREQUENCIES, Bands, difference_gain
from seisdeblur.simulation.noise import Noise

# Gaussian widths and radii, in samples of the coarse grid: of one contact, and of a formation.
_NEAR, _WIDE = (1.0, 3), (12.0, 30)
_USUAL_BLUR, _BLURS = 10.0, (1.0, 100.0)  # the result's power below the edge over that above it
_DETAIL, _OF_CONTRAST, _OF_BLUR = 1.5, 0.6, 0.75  # a factor and two exponents
_RESOLVED = 0.9  # its variance, over the product of the contrast's and the error's sizes
_MOST_SHARE = 0.85  # of the variance, for those two bands. The rest at least is the trend's
_LOST = 1.5  # the flattening takes back about a third of the detail's power
# Each pass takes this share off a small step: more where the result is already sharp.
_PASSES, _RATE, _RATE_OF_BLUR, _FASTEST = 3, 0.8, -0.3, 1.5
_SMALL = 0.47  # the size of a step that is half flattened, over the RMS step of white rock
_HELD = 0.8  # of the edge
_TINY = np.float32(1e-12)


def reach(bands: Bands) -> int:
    """Samples above and below an output that can affect it."""
    return _WIDE[1] * bands.factor + (_PASSES + 1) * (bands.reach + 1)


class Sampler:
    """All arrays are (..., n_samples) in the model's scaling. Each trace stands alone."""

    def __init__(self, result: Floats, std: Floats, bands: Bands) -> None:
        """`result` is NaN where null, and `std` is 0 there."""
        steps = np.diff(result, append=np.float32(np.nan))
        self._live = ~np.isnan(steps)
        self._steps = steps = np.nan_to_num(steps)

        def power(values: Floats, window: tuple[float, int]) -> Floats:
            width, radius = window[0] * bands.factor, window[1] * bands.factor
            return ndimage.gaussian_filter1d(values**2, width, radius=radius) + _TINY

        seen = bands.seen(FREQUENCIES)
        low = ndimage.correlate1d(steps, bands.taps(seen))
        below, above = power(low, _WIDE), power(steps - low, _WIDE)
        # Rock has as much power above the edge as below it, so this says how much is still missing.
        widths = float(np.mean((1 - seen) ** 2) / np.mean(seen**2))
        blur = (widths * below / above).clip(*_BLURS) / _USUAL_BLUR
        # The variance that white reflectivity, as strong as the result's, has above the edge.
        contrast = power(steps, _NEAR) * float(bands.detail(FREQUENCIES).mean() / (2 * bands.edge))

        variance = std**2 + _TINY
        detail = _DETAIL * variance * (contrast / variance) ** _OF_CONTRAST * blur**_OF_BLUR
        resolved = _RESOLVED * np.sqrt(contrast) * std
        fit = 1 / np.hypot(1, (detail + resolved) / (_MOST_SHARE * variance))
        trend = variance - fit * (detail + resolved)
        self._sizes = np.sqrt([trend, fit * resolved, _LOST * fit * detail])

        self._small = (below + above) * (_SMALL**2 / (2 * bands.edge))  # squared
        self._pull = np.minimum(_RATE * blur**_RATE_OF_BLUR, _FASTEST) * self._small * self._live
        free = 1 - butterworth(FREQUENCIES, _HELD * bands.edge, 4)
        self._from_bends = bands.taps(free / difference_gain(FREQUENCIES))

    def departure(self, noise: Noise) -> Floats:
        """One realisation minus the result."""
        change = np.asarray(sum(size * band for size, band in zip(self._sizes, noise, strict=True)))
        for _ in range(_PASSES):
            steps = self._steps + np.diff(change, append=np.float32(0))
            unwanted = steps * self._pull / (steps**2 + self._small)
            # Summing those steps would move everything below them. This sums only their detail.
            bends = np.diff(unwanted, prepend=np.float32(0))
            change += ndimage.correlate1d(bends, self._from_bends, mode="constant")
        return change
