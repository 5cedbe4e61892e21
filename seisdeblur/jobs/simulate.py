"""`simulate`: write realisations of a volume into a folder, and report on them."""

import logging
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.engine.files import merge_to_files, run_to_files
from seisdeblur.engine.operation import Operation
from seisdeblur.engine.task import Finished, Run, Task
from seisdeblur.errors import SeisdeblurError
from seisdeblur.jobs.deblurring import Inputs, Request, deblurring, open_inputs
from seisdeblur.jobs.describing import describe
from seisdeblur.jobs.maps import mean_inside
from seisdeblur.jobs.outputs import Sidecars, claim_outputs
from seisdeblur.records import number
from seisdeblur.reports.circumstances import Circumstances
from seisdeblur.reports.simulate.assessment import Assessment, Drawn, assess
from seisdeblur.reports.simulate.metrics import Metrics
from seisdeblur.reports.simulate.scores import percentiles
from seisdeblur.reports.views import Horizons, Result, Views
from seisdeblur.simulation.operation import Realisations
from seisdeblur.simulation.options import Ensemble
from seisdeblur.simulation.probability import WithProbability

log = logging.getLogger(__name__)

METRICS, REPORT, MAP = "simulate.metrics.json", "simulate.report.html", "map.csv"
_OPTIONAL = ("realisation-[0-9][0-9][0-9].sgy", "probability.sgy", MAP)


def simulate(request: Request, folder: Path, ensemble: Ensemble, run: Run) -> Metrics | None:
    """None for a shard, or if the finished realisations could not be measured."""
    names = ensemble.names + ([] if ensemble.cutoff is None else ["probability"])
    targets = {name: folder / f"{name}.sgy" for name in names}
    sidecars = Sidecars(folder / METRICS, folder / REPORT, folder / MAP)
    texts = sidecars.to_write(request.has_map)

    def protect(files: list[Path]) -> None:
        if folder.is_dir():
            claim_outputs(list(targets.values()), texts, files, run.overwrite)
        elif folder.exists():
            raise SeisdeblurError(f"{folder}: is a file. Name a folder for the realisations.")
        elif run.merge:
            raise SeisdeblurError(f"{folder}: no such folder. Name the one that the shards wrote.")

    inputs = open_inputs(request, protect, needs_uncertainty=True)
    doubts = _unlike_the_input(ensemble.cutoff, inputs)
    doubts += _left_over(folder, [*targets.values(), *texts])
    for doubt in doubts:
        log.warning("%s", doubt)
    inputs = replace(inputs, warnings=inputs.warnings + doubts)
    finished = _run(inputs, targets, ensemble, run)
    if not finished:
        return None

    def assess_drawn(result: Result, views: Views, known: Circumstances) -> Assessment:
        return assess(Drawn(result, ensemble.names, ensemble.seed, ensemble.cutoff), views, known)

    measure = partial(_map_columns, finished, ensemble, inputs.measured.volume.axis.step)
    first = targets[ensemble.names[0]]
    outcome = describe(first, sidecars, inputs, finished, run, measure, assess_drawn, _render)
    return outcome.assessment.metrics if outcome.assessment else None


def _run(inputs: Inputs, targets: dict[str, Path], ensemble: Ensemble, run: Run) -> Finished | None:
    survey, views = inputs.survey, inputs.views
    keep = {"result": np.append(views.sample, views.line.cells), "std": views.sample}
    reading = inputs.request.reading
    task = Task(survey.impedance.volume, inputs.piece, targets, inputs.files, reading, keep)
    if run.merge:
        return merge_to_files(ensemble.recipe(inputs.recipe), task, run)
    with deblurring(inputs, run) as best:
        operation: Operation = Realisations(best, survey, ensemble)
        # A taper would narrow the range of a thin interval, and pull realisations off the logs.
        operation = inputs.between(operation, ["result", *ensemble.names], taper=False)
        if ensemble.cutoff is not None:
            operation = WithProbability(operation, ensemble.names, ensemble.cutoff)
        task.target.parent.mkdir(parents=True, exist_ok=True)
        return run_to_files(operation, task, run)


def _unlike_the_input(cutoff: float | None, inputs: Inputs) -> list[str]:
    """A cut-off in another unit is better noticed before the work."""
    values = inputs.measured.at(inputs.piece, inputs.views.sample)
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if cutoff is None or low <= cutoff <= high:
        return []
    return [
        f"The cut-off of {number(cutoff)} lies outside the input's values, which run from about "
        f"{number(low)} to {number(high)}. Check that it is in the input's units."
    ]


def _left_over(folder: Path, written: list[Path]) -> list[str]:
    """Files of an earlier run must not pass for part of this one."""
    found = [path for pattern in _OPTIONAL for path in sorted(folder.glob(pattern))]
    if not (names := [path.name for path in found if path not in written]):
        return []
    listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
    return [f"{folder} also holds {listed}, from another run. Do not mix the two."]


def _render(assessment: Assessment, horizons: Horizons | None) -> str:
    # Matplotlib is large, and neither the blocks nor the shards have a use for it.
    from seisdeblur.reports.simulate.page import render_report

    return render_report(assessment, horizons)


def _map_columns(
    finished: Finished, ensemble: Ensemble, thickness: float, cells: Integers, live: Mask
) -> dict[str, Floats]:
    """A `maps.Measure` of the realisations. `thickness` is that of one sample."""
    means, nets = [], []
    for name in ensemble.names:
        values = finished.read(name, cells)
        means.append(mean_inside(values, live))
        if ensemble.cutoff is not None:
            nets.append(thickness * np.sum(values < ensemble.cutoff, axis=-1, where=live))
    columns = {"mean_after": np.mean(means, axis=0)}
    if nets:
        low, middle, high = np.where(live.any(axis=-1), percentiles(np.array(nets)), np.nan)
        columns |= {"net_p10": low, "net_p50": middle, "net_p90": high}
    return columns
