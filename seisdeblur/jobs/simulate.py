"""`simulate`: write realisations of a volume into a folder, and report on them."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.engine.files import merge_to_files, run_to_files
from seisdeblur.engine.operation import Operation
from seisdeblur.engine.task import Finished, Run, Task
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import write_text
from seisdeblur.jobs.deblurring import Inputs, Request, circumstances, deblurring, open_inputs
from seisdeblur.jobs.maps import mean_inside, write_map
from seisdeblur.jobs.outputs import claim_outputs, never_withholding
from seisdeblur.records import as_json, number
from seisdeblur.reports.simulate.assessment import Drawn, assess
from seisdeblur.reports.simulate.metrics import Metrics
from seisdeblur.reports.simulate.scores import percentiles
from seisdeblur.reports.views import Maps, Result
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
    texts = [folder / METRICS, folder / REPORT]
    texts += [folder / MAP] if request.top and request.base else []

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
    for stale in texts:  # they describe the realisations that were replaced
        stale.unlink(missing_ok=True)
    return _describe(folder, inputs, finished, ensemble, run)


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
    source, piece = inputs.measured, inputs.piece
    values = source.live(piece.grid(source.volume.grid).traces.flat[inputs.views.sample])
    low, high = np.nanquantile(values[:, piece.window], [0, 1]).tolist()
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


def _describe(
    folder: Path, inputs: Inputs, finished: Finished, ensemble: Ensemble, run: Run
) -> Metrics | None:
    result, metrics, maps = Result(inputs.measured, finished, inputs.truth), None, None
    drawn = Drawn(result, ensemble.names, ensemble.seed, ensemble.cutoff)
    with never_withholding(folder, folder / MAP):
        maps = _map(folder / MAP, inputs, finished, ensemble)
    with never_withholding(folder, folder / METRICS):
        known = circumstances(inputs, finished, run, f"{ensemble.names[0]}.sgy")
        metrics = assess(drawn, inputs.views, known)
        for warning in metrics.warnings[len(known.warnings) :]:
            log.warning("%s", warning)
        write_text(folder / METRICS, as_json(metrics))
    if metrics:
        with never_withholding(folder, folder / REPORT):
            # Matplotlib is large, and neither the blocks nor the shards have a use for it.
            from seisdeblur.reports.simulate.page import render_report

            write_text(folder / REPORT, render_report(metrics, drawn, inputs.views, maps))
    return metrics


def _map(path: Path, inputs: Inputs, finished: Finished, ensemble: Ensemble) -> Maps | None:
    """Write the map, if there are two horizons."""
    if not inputs.interval or not inputs.interval.is_closed:
        return None
    thickness = inputs.measured.volume.axis.interval or 1

    def measure(cells: Integers, live: Mask) -> dict[str, Floats]:
        means, nets = [], []
        for values in (finished.read(name, cells) for name in ensemble.names):
            means.append(mean_inside(values, live))
            if ensemble.cutoff is not None:
                nets.append(thickness * np.sum(values < ensemble.cutoff, axis=-1, where=live))
        columns = {"mean_after": np.mean(means, axis=0)}
        if nets:
            low, middle, high = np.where(live.any(axis=-1), percentiles(np.array(nets)), np.nan)
            columns |= {"net_p10": low, "net_p50": middle, "net_p90": high}
        return columns

    return write_map(path, inputs.measured, inputs.interval, inputs.piece, measure)
