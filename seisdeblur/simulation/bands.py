"""The three bands in which a result can be wrong. Frequencies are in cycles per sample.

trend      below the seismic's band. It came from wells, and is wrong in wide swells
resolved   the seismic's band, which is wrong only by its noise
detail     above it, where rock has as much reflectivity and the input has none
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from seisdeblur.arrays import Floats
from seisdeblur.deblurring.low_cut import low_cut
from seisdeblur.deblurring.survey import Survey
from seisdeblur.physics.filters import butterworth
from seisdeblur.physics.spectra import reflectivity_power, signal_edge

_EDGE_DECIBELS = 8
# On the coarse grid, whose interval is usually 4 ms:
_EDGES = (0.08, 0.36)  # 20 to 90 Hz
_SWELL_WIDTH = 0.018  # the Gaussian width of its spectrum: 4.5 Hz
_LOWEST_RESOLVED = 0.025  # 6 Hz
_CORNER = 0.04  # 10 Hz. Below it, the spectrum of impedance stops rising
_PERIODS = 2  # of the edge, to each side of a filter
FREQUENCIES = (np.arange(2048) + 0.5) / 4096
"""For means over the spectrum."""


def difference_gain(frequencies: Floats) -> Floats:
    """The power of the difference between vertical neighbours, over that of the samples."""
    return np.asarray(4 * np.sin(np.pi * np.maximum(frequencies, 1e-6)) ** 2)


@dataclass(frozen=True)
class Bands:
    """Each band's method gives the power spectrum of its error, for steps of unit power.

    Attributes:
        edge: where the input's signal ends.
        factor: how many samples make one of the coarse grid.
        cut: below which relative impedance holds nothing; None for absolute impedance.
    """

    edge: float
    factor: int
    cut: float | None

    @classmethod
    def of(cls, survey: Survey) -> Self:
        edge = signal_edge(*reflectivity_power(survey.traces), _EDGE_DECIBELS)
        cut = low_cut(survey.traces) if survey.scaling.kind == "relative" else None
        return cls(
            float(np.clip(edge * survey.factor, *_EDGES)) / survey.factor, survey.factor, cut
        )

    def seen(self, frequencies: Floats) -> Floats:
        return butterworth(frequencies, self.edge, 8)

    def trend(self, frequencies: Floats) -> Floats:
        power = np.exp(-((frequencies * self.factor / _SWELL_WIDTH) ** 2))
        return power * (1 - butterworth(frequencies, self.cut, 4)) ** 2 if self.cut else power

    def resolved(self, frequencies: Floats) -> Floats:
        lowest = max(_LOWEST_RESOLVED / self.factor, self.cut or 0)
        band = self.seen(frequencies) * (1 - butterworth(frequencies, lowest, 4))
        return band / (
            difference_gain(frequencies) + difference_gain(np.array(_CORNER / self.factor))
        )

    def detail(self, frequencies: Floats) -> Floats:
        return (1 - self.seen(frequencies)) / difference_gain(frequencies)

    @property
    def reach(self) -> int:
        """Samples to each side of the filters that `taps` gives."""
        return math.ceil(_PERIODS / self.edge)

    def taps(self, response: Floats) -> Floats:
        """A short zero-phase filter with about this response at `FREQUENCIES`."""
        side = fft.dct(response)[: self.reach + 1] / (2 * len(response))
        side *= np.sinc(np.arange(len(side)) / (2 * len(side)))  # against ripples
        return np.concatenate([side[:0:-1], side])
