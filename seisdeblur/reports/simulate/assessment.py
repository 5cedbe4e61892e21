"""Measuring finished realisations, on a sample of their traces."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.physics.statistics import rmse
from seisdeblur.reports.circumstances import Circumstances
from seisdeblur.reports.measures import frequency_scale, upper_frequency
from seisdeblur.reports.simulate import metrics as records
from seisdeblur.reports.simulate import scores
from seisdeblur.reports.views import Result, Views
from seisdeblur.wells.comparison import logs_in_units

_MOST_VALUES = 2**23  # of all realisations together, that are held at once
_LOW_COVERAGE = 0.55  # of a band that should hold 0.8. One log has few independent samples


@dataclass(frozen=True)
class Drawn:
    """Reads finished realisations, and the best estimate and `std` that were kept beside them."""

    result: Result
    names: list[str]
    seed: int
    cutoff: float | None

    def at(self, names: list[str], cells: Integers) -> Floats:
        """(len(names), len(cells), n_samples), NaN where the input is null."""
        outputs = np.stack([self.result.finished.read(name, cells) for name in names])
        outputs[:, np.isnan(self.result.before(cells))] = np.nan
        return outputs


@dataclass(frozen=True)
class Assessment:
    """All that a report shows."""

    metrics: records.Metrics
    drawn: Drawn
    views: Views


def assess(drawn: Drawn, views: Views, run: Circumstances) -> Assessment:
    result, count = drawn.result, len(drawn.names)
    n_values = count * len(views.sample) * len(result.finished.piece.samples)
    cells = views.sample[:: n_values // _MOST_VALUES + 1]
    sample, draws = result.traces(cells), drawn.at(drawn.names, cells)
    live, source = ~np.isnan(sample.before), result.volume
    scale, unit = frequency_scale(source.axis)
    before, estimate, first = (
        scale * upper_frequency(each) for each in (sample.before, sample.after, draws[0])
    )
    truth = None
    if sample.truth is not None and (known := ~np.isnan(sample.truth)).any():
        truth = _score(sample.truth[known], sample.before[known], draws[:, known])
    wells = _at_wells(drawn, views, run) if views.wells else []
    metrics = records.Metrics(
        format_version=records.FORMAT_VERSION,
        input=Path(source.name).name,
        count=count,
        seed=drawn.seed,
        cutoff=drawn.cutoff,
        share_below=None if drawn.cutoff is None else float(np.mean(draws[:, live] < drawn.cutoff)),
        spread=_spread(draws[:, live], sample.after[live], drawn.at(["std"], cells)[0, live]),
        bandwidth=records.Bandwidth(before, estimate, first, unit),
        truth=truth,
        wells=wells,
        use_of_wells=run.use_of_wells,
        provenance=run.provenance,
        warnings=run.warnings + _doubts(wells, count),
    )
    return Assessment(metrics, drawn, views)


def _spread(draws: Floats, estimate: Floats, std: Floats) -> records.Spread:
    count, mean = len(draws), draws.mean(axis=0, dtype=float)
    rms = float(np.sqrt(draws.var(axis=0, ddof=1, dtype=float).mean())) if count > 1 else None
    return records.Spread(
        rms=rms,
        uncertainty=float(np.sqrt(np.square(std, dtype=float).mean())),
        mean_distance=rmse(mean, estimate),
        mean_distance_by_chance=None if rms is None else rms / count**0.5,
    )


def _score(truth: Floats, before: Floats, draws: Floats) -> records.Score:
    return records.Score(
        len(truth), scores.coverage(truth, draws), scores.skill(truth, before, draws)
    )


def _at_wells(drawn: Drawn, views: Views, run: Circumstances) -> list[records.WellScore]:
    logs, found = logs_in_units(views.wells, run.provenance.coarsening), []
    for well, log in zip(views.wells, logs, strict=True):
        draws = np.array([drawn.result.along(well, name)[well.shared] for name in drawn.names])
        score = _score(log[well.shared], well.values[well.shared], draws)
        name = well.well.name
        found.append(records.WellScore(**vars(score), name=name, used=name in run.used_wells))
    return found


def _doubts(wells: list[records.WellScore], count: int) -> list[str]:
    if count < scores.FEWEST:
        return [
            f"P10 and P90 need at least {scores.FEWEST} realisations. With {count} they are only "
            "the lowest and the highest, and the range is too narrow. Raise --count."
        ]
    if outside := [well.name for well in wells if not well.used and well.coverage < _LOW_COVERAGE]:
        return [
            f"At {', '.join(outside)} the log often lies outside P10 to P90: the rock differs from "
            "the input by more than the realisations do. Check the tie and the low-frequency model."
        ]
    return []
