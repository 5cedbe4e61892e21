"""From wells and seismic to moved wells, a scaled wavelet, and a verdict on each."""

from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.io.masked import Masked
from seisdeblur.physics.forward import reflectivity
from seisdeblur.physics.statistics import correlation
from seisdeblur.physics.wavelets import rotated
from seisdeblur.progress import Progress, silent
from seisdeblur.wells.tying.excerpt import Excerpt, without_ends
from seisdeblur.wells.tying.search import PHASES, Match, search
from seisdeblur.wells.tying.wavelet import synthetic
from seisdeblur.wells.well import Well


@dataclass(frozen=True)
class Comparison:
    """(n_samples,) each, NaN outside the window, at the ends, and wherever either is unknown."""

    synthetic: Floats
    seismic: Floats

    @property
    def correlation(self) -> float:
        both = np.isfinite(self.synthetic)
        return correlation(self.synthetic[both], self.seismic[both]) if both.any() else 0.0


@dataclass(frozen=True)
class WellTie:
    """Attributes:
    well, moved: as given, and at its best fit, which counts only if it is `tied`.
    times, moves: (n,), the samples of the excerpt in ms, and how far each moves down.
    before, after: with a wavelet of peak about 1, at the common phase.
    evidence: the log-likelihood of each of PHASES, by this well alone.
    """

    well: Well
    moved: Well
    excerpt: Excerpt
    times: Floats
    moves: Floats
    before: Comparison
    after: Comparison
    chance: float
    evidence: Floats

    @property
    def tied(self) -> bool:
        return self.beats_chance and not self.is_too_far

    @property
    def beats_chance(self) -> bool:
        return self.after.correlation > self.chance

    @property
    def is_too_far(self) -> bool:
        return bool(self.excerpt.is_too_far(self.moves))

    @property
    def shift(self) -> float:
        return float(self.moves.mean())

    @property
    def velocity_changes(self) -> Floats:
        """(n,): the new interval velocity over the old, less 1."""
        return 1 / (1 + np.gradient(self.moves, self.times)) - 1


@dataclass(frozen=True)
class Ties:
    """Attributes:
    wavelet: in the seismic's units for a reflectivity of 1, with time zero in the middle. If no
        well is tied, its phase is zero.
    phase: in degrees, at which the wells fit best together.
    scale: takes a well's synthetics to the seismic's units.
    """

    wells: list[WellTie]
    wavelet: Floats
    phase: float
    scale: float

    def of(self, well: Well) -> WellTie | None:
        """None if the well was not tried."""
        return next((tie for tie in self.wells if tie.well is well), None)

    @property
    def any_tied(self) -> bool:
        return any(well.tied for well in self.wells)

    @property
    def evidence(self) -> Floats:
        """The log-likelihood of each of PHASES, by all wells."""
        return np.asarray(np.sum([well.evidence for well in self.wells], axis=0))


def excerpt_of(well: Well, seismic: Masked, window: slice) -> Excerpt | None:
    """Reads the traces that the well passes, and no others."""
    volume = seismic.volume
    assert volume.axis.interval  # or there would be no wells
    traces, passed = np.unique(well.traces(volume), return_inverse=True)
    impedance = well.averaged(volume)
    return Excerpt.of(impedance, seismic.live(traces), passed, volume.axis.interval, window)


def tie_wells(
    wells: list[tuple[Well, Excerpt]], seismic: Masked, window: slice, progress: Progress = silent
) -> Ties:
    # A log that is indexed by time has no checkshot that could carry a stretch.
    may_stretch = [well.checkshot is not None for well, _ in wells]
    solution = search([excerpt for _, excerpt in wells], may_stretch, progress)
    wavelet = rotated(solution.wavelet, np.radians(solution.phase))
    ties = [
        _well_tie(*pair, match, wavelet, seismic, window)
        for pair, match in zip(wells, solution.matches, strict=True)
    ]
    tied = [tie for tie in ties if tie.tied]
    modelled = np.concatenate([tie.after.synthetic for tie in tied or ties])
    recorded = np.concatenate([tie.after.seismic for tie in tied or ties])
    scale = abs(float(np.nansum(modelled * recorded) / np.nansum(modelled**2)))
    return Ties(ties, scale * (wavelet if tied else solution.wavelet), solution.phase, scale)


def likeliest_phase(evidence: Floats) -> float:
    return float(PHASES[evidence.argmax()])


def phase_std(evidence: Floats) -> float:
    """In degrees: the RMS distance from the likeliest phase, if all were alike beforehand."""
    distance = (PHASES - likeliest_phase(evidence) + 180) % 360 - 180
    return float(np.sqrt(np.average(distance**2, weights=np.exp(evidence - evidence.max()))))


def _well_tie(
    well: Well, excerpt: Excerpt, match: Match, wavelet: Floats, seismic: Masked, window: slice
) -> WellTie:
    axis = seismic.volume.axis.positions
    times = axis[excerpt.samples]

    moved = well.moved(axis, times, match.moves)
    before, after = (_compare(each, wavelet, seismic, window) for each in (well, moved))
    return WellTie(
        well, moved, excerpt, times, match.moves, before, after, match.chance, match.evidence
    )


def _compare(well: Well, wavelet: Floats, seismic: Masked, window: slice) -> Comparison:
    spikes = reflectivity(np.log(well.averaged(seismic.volume)))
    recorded = seismic.along(well.traces(seismic.volume))
    both = np.zeros(len(spikes), bool)
    both[window] = np.isfinite(spikes + recorded)[window]
    both = without_ends(both, seismic.volume.axis.step)
    modelled = synthetic(np.nan_to_num(spikes), wavelet)
    return Comparison(np.where(both, modelled, np.nan), np.where(both, recorded, np.nan))
