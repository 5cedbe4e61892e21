"""`simulate`: write realisations of a volume into a folder, and report on them."""

import logging
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.engine.files import merge_to_files, run_to_files
from seisdeblur.engine.journal import work_folder
from seisdeblur.engine.operation import Operation
from seisdeblur.engine.task import Finished, Run, Task
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.outputs import partial_path
from seisdeblur.jobs.deblurring import Inputs, Request, deblurring, open_inputs
from seisdeblur.jobs.describing import describe
from seisdeblur.jobs.maps import mean_inside
from seisdeblur.jobs.outputs import Sidecars, claim_outputs, free_to_clear
from seisdeblur.records import number
from seisdeblur.reports.circumstances import Circumstances
from seisdeblur.reports.simulate.assessment import Assessment, Drawn, assess
from seisdeblur.reports.simulate.metrics import Metrics
from seisdeblur.reports.simulate.scores import percentiles
from seisdeblur.reports.views import Horizons, Result, Views
from seisdeblur.simulation.operation import Realisations
from seisdeblur.simulation.options import MAX_COUNT, Ensemble
from seisdeblur.simulation.probability import WithProbability

log = logging.getLogger(__name__)

METRICS, REPORT, MAP = "simulate.metrics.json", "simulate.report.html", "map.csv"
_VOLUMES = [f"{name}.sgy" for name in (*Ensemble(MAX_COUNT).names, "probability")]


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
    others = [folder / name for name in (*_VOLUMES, MAP)]  # that another run may have written
    others = [path for path in others if path not in (*targets.values(), *texts)]
    left = [path for path in others if path.exists()]
    superseded = free_to_clear(left, inputs.all_files) if run.overwrite else []
    abandoned = free_to_clear(filter(_is_unfinished, others), inputs.all_files)
    task = replace(_task(inputs, targets, texts), superseded=superseded, abandoned=abandoned)
    doubts = _unlike_the_input(ensemble.cutoff, inputs)
    doubts += _left_over(folder, [path.name for path in left if path not in superseded])
    for doubt in doubts:
        log.warning("%s", doubt)
    inputs = replace(inputs, warnings=inputs.warnings + doubts)
    finished = _run(inputs, task, ensemble, run)
    if not finished:
        return None

    def assess_drawn(result: Result, views: Views, known: Circumstances) -> Assessment:
        return assess(Drawn(result, ensemble.names, ensemble.seed, ensemble.cutoff), views, known)

    measure = partial(_map_columns, finished, ensemble, inputs)
    outcome = describe(task, sidecars, inputs, finished, run, measure, assess_drawn, _render)
    return outcome.assessment.metrics if outcome.assessment else None


def _task(inputs: Inputs, targets: dict[str, Path], texts: list[Path]) -> Task:
    views, volume = inputs.views, inputs.survey.impedance.volume
    keep = {"result": np.append(views.sample, views.line.cells), "std": views.sample}
    reading = inputs.request.reading
    return Task(volume, inputs.piece, targets, inputs.files, reading, keep, sidecars=texts.copy)


def _run(inputs: Inputs, task: Task, ensemble: Ensemble, run: Run) -> Finished | None:
    if run.merge:
        return merge_to_files(ensemble.recipe(inputs.recipe), task, run)
    with deblurring(inputs, run) as best:
        operation: Operation = Realisations(best, inputs.survey, ensemble)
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


def _is_unfinished(path: Path) -> bool:
    return path.name in _VOLUMES and (partial_path(path).is_file() or work_folder(path).is_dir())


def _left_over(folder: Path, names: list[str]) -> list[str]:
    """Files of an earlier run must not pass for part of this one."""
    if not names:
        return []
    listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
    return [f"{folder} also holds {listed}, from another run. Do not mix the two."]


def _render(assessment: Assessment, horizons: Horizons | None) -> str:
    # Matplotlib is large, and neither the blocks nor the shards have a use for it.
    from seisdeblur.reports.simulate.page import render_report

    return render_report(assessment, horizons)


def _map_columns(
    finished: Finished, ensemble: Ensemble, inputs: Inputs, cells: Integers, live: Mask
) -> dict[str, Floats]:
    """A `maps.Measure` of the realisations."""
    assert inputs.interval is not None  # there is no map without one
    traces = inputs.piece.traces(inputs.measured.volume).flat[cells]
    thicknesses = inputs.interval.thicknesses(traces, inputs.piece.samples)
    means, nets = [], []
    for name in ensemble.names:
        values = finished.read(name, cells)
        means.append(mean_inside(values, live))
        if ensemble.cutoff is not None:
            nets.append(thicknesses.sum(axis=-1, where=live & (values < ensemble.cutoff)))
    columns = {"mean_after": np.mean(means, axis=0)}
    if nets:
        low, middle, high = np.where(live.any(axis=-1), percentiles(np.array(nets)), np.nan)
        columns |= {"net_p10": low, "net_p50": middle, "net_p90": high}
    return columns
