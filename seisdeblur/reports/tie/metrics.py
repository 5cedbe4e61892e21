"""The metrics of `tie`, and its verdict in words. docs/reference/metrics.md has the names."""

from dataclasses import dataclass

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.reports.circumstances import Provenance
from seisdeblur.wells.tying.decoys import FALSE_TIES
from seisdeblur.wells.tying.excerpt import SHORTEST_MS, SHORTEST_SAMPLES
from seisdeblur.wells.tying.search import PHASES
from seisdeblur.wells.tying.tie import Ties, WellTie, likeliest_phase, phase_std
from seisdeblur.wells.tying.warp import MOST_VELOCITY_CHANGE
from seisdeblur.wells.well import Well

FORMAT_VERSION = 1
_VAGUE_PHASE = 30  # degrees of standard deviation
_DISSENT = 4.0  # in log-likelihood, by which a well prefers its own phase to the common one


@dataclass(frozen=True)
class WellMetrics:
    """Times are in ms, and the phase in degrees. None for a well that could not be tried."""

    name: str
    tied: bool
    assumed: list[str]
    correlation_before: float | None = None
    correlation_after: float | None = None
    chance: float | None = None
    top: float | None = None
    base: float | None = None
    shift: float | None = None
    stretch_percent: float | None = None
    velocity_change_percent: float | None = None
    phase: float | None = None


@dataclass(frozen=True)
class WaveletMetrics:
    """Phase and polarity are None if no well is tied."""

    time: Floats
    amplitude: Floats
    phase: float | None
    phase_std: float | None
    polarity: int | None


@dataclass(frozen=True)
class TieMetrics:
    format_version: int
    seismic: str
    wells: list[WellMetrics]
    wavelet: WaveletMetrics
    most_velocity_change_percent: float
    false_tie_percent: float
    warnings: list[str]
    provenance: Provenance


def assess_ties(
    seismic: str, wells: list[Well], ties: Ties, warnings: list[str], provenance: Provenance
) -> TieMetrics:
    """`wells` are all of the table's, in its order."""
    figures = [
        _figures(tie) if (tie := ties.of(well)) else WellMetrics(well.name, False, well.notes)
        for well in wells
    ]
    times = (np.arange(len(ties.wavelet)) - len(ties.wavelet) // 2) * ties.wells[0].excerpt.interval
    phase = std = polarity = None
    if ties.any_tied:
        phase, std = ties.phase, phase_std(ties.evidence)
        polarity = 1 if abs(phase) <= 90 else -1
    wavelet = WaveletMetrics(times, ties.wavelet, phase, std, polarity)
    return TieMetrics(
        FORMAT_VERSION,
        seismic,
        figures,
        wavelet,
        100 * MOST_VELOCITY_CHANGE,
        100 * FALSE_TIES,
        [*warnings, *_too_far(ties), *_doubts(ties)],
        provenance,
    )


def sentences(metrics: TieMetrics) -> list[str]:
    n_tied, n_wells = sum(well.tied for well in metrics.wells), len(metrics.wells)
    if n_wells == 1:
        lines = [f"The well {'ties' if n_tied else 'does not tie'} to the seismic."]
    else:
        count = {0: "None of the", n_wells: "All"}.get(n_tied, f"{n_tied} of the")
        lines = [f"{count} {n_wells} wells tie{'s' * (n_tied < 2)} to the seismic."]
    lines += map(_at_well, metrics.wells)
    if (wavelet := metrics.wavelet).polarity:
        nearer, further = ("peak", "trough")[:: wavelet.polarity]
        lines.append(
            f"The wavelet's phase is {wavelet.phase:+.0f}°, give or take {wavelet.phase_std:.0f}°. "
            f"An increase in impedance is nearer to a {nearer} than to a {further}."
        )
    return lines


def _figures(tie: WellTie) -> WellMetrics:
    return WellMetrics(
        name=tie.well.name,
        tied=tie.tied,
        assumed=tie.well.notes,
        correlation_before=tie.before.correlation,
        correlation_after=tie.after.correlation,
        chance=tie.chance,
        top=float(tie.times[0]),
        base=float(tie.times[-1]),
        shift=tie.shift,
        stretch_percent=float(100 * np.polyfit(tie.times, tie.moves, 1)[0]),
        velocity_change_percent=float(100 * np.abs(tie.velocity_changes).max()),
        phase=likeliest_phase(tie.evidence),
    )


def _at_well(well: WellMetrics) -> str:
    if well.chance is None:
        return (
            f"{well.name} is not tied: it shares less than {SHORTEST_MS} ms or {SHORTEST_SAMPLES} "
            "samples of varying log with live seismic. Check its place, its times and --window."
        )
    fit = f"a correlation of {well.correlation_after:.2f}, where chance reaches {well.chance:.2f}"
    if not well.tied:
        if (well.correlation_after or 0) > well.chance:
            fit += ", but lies near the edge of the search"
        return f"{well.name} is not tied: its best fit has {fit}. It keeps the times that you gave."
    return (
        f"{well.name} is tied, with {fit}. It moved by {well.shift:+.1f} ms on average, and its "
        f"interval velocities by up to {well.velocity_change_percent:.1f} %."
    )


def _too_far(ties: Ties) -> list[str]:
    return [
        f"{tie.well.name} fits best when it is moved by more than {tie.excerpt.most_move} ms, near "
        f"the edge of the search, which is no tie. If its times can be that wrong, add "
        f"{tie.shift:+.0f} ms to its shift column, and tie again."
        for tie in ties.wells
        if tie.is_too_far and tie.beats_chance
    ]


def _doubts(ties: Ties) -> list[str]:
    if not ties.any_tied:
        return [
            "No well is tied, so the wavelet was written with zero phase, and its polarity and "
            "scale are guesses. Check the wells' places and checkshots, give a long way to move in "
            "the shift column, or choose a --window with good log and seismic."
        ]
    doubts = []
    if phase_std(ties.evidence) > _VAGUE_PHASE:
        doubts.append(
            "The phase is poorly known: over so little log, a rotation looks much like a shift. "
            "The shifts are as uncertain. More wells or a longer window would tell them apart."
        )
    for tie in (tie for tie in ties.wells if tie.tied):
        name = tie.well.name
        if tie.evidence.max() - np.interp(ties.phase, PHASES, tie.evidence) > _DISSENT:
            doubts.append(
                f"Alone, {name} prefers a phase of {likeliest_phase(tie.evidence):+.0f}°. The "
                "wavelet may change across the survey, or this well may be on the wrong loop."
            )
    return doubts
