"""`apply`: deblur a volume from file to file, and report on it."""

import logging
from dataclasses import dataclass
from pathlib import Path

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.engine.files import merge_to_files, run_to_files
from seisdeblur.engine.task import Finished, Run, Task
from seisdeblur.files import write_text
from seisdeblur.jobs.deblurring import Inputs, Request, circumstances, deblurring, open_inputs
from seisdeblur.jobs.maps import mean_inside, write_map
from seisdeblur.jobs.outputs import Sidecars, claim_outputs, never_withholding
from seisdeblur.records import as_json
from seisdeblur.reports.apply.assessment import Assessment, assess
from seisdeblur.reports.apply.sums import Tally
from seisdeblur.reports.views import Horizons, Maps, Result

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    """Beside the volume: what could be measured, and those of the sidecars that were written."""

    assessment: Assessment | None
    sidecars: Sidecars
    maps: Maps | None


def apply(
    request: Request, target: Path, run: Run, uncertainty: Path | None = None
) -> Outcome | None:
    """A shard has nothing to describe, and returns None."""
    targets = {"result": target} | ({"std": uncertainty} if uncertainty else {})

    def protect(files: list[Path]) -> None:
        sidecars = Sidecars.of(target)
        texts = [sidecars.metrics, sidecars.report]
        texts += [sidecars.map] if request.top and request.base else []
        claim_outputs(list(targets.values()), texts, files, run.overwrite)

    inputs = open_inputs(request, protect, needs_uncertainty=bool(uncertainty))
    task = Task(
        inputs.survey.impedance.volume,
        inputs.piece,
        targets,
        inputs.files,
        request.reading,
        keep={"std": inputs.views.with_uncertainty},
        observer=Tally(inputs.survey.scaling.unit, inputs.truth),
        slices=inputs.views.slices,
    )
    if run.merge:
        return _describe(target, inputs, merge_to_files(inputs.recipe, task, run), run)
    with deblurring(inputs, run) as operation:
        finished = run_to_files(inputs.between(operation, ["result"]), task, run)
    return _describe(target, inputs, finished, run) if finished else None


def _describe(target: Path, inputs: Inputs, finished: Finished, run: Run) -> Outcome:
    sidecars, assessment = Sidecars.of(target), None
    maps = _map(target, sidecars.map, inputs, finished)
    with never_withholding(target, sidecars.metrics):
        for stale in (sidecars.metrics, sidecars.report):  # they describe the replaced volume
            stale.unlink(missing_ok=True)
        result = Result(inputs.measured, finished, inputs.truth)
        assessment = assess(result, inputs.views, circumstances(inputs, finished, run, target.name))
        for warning in assessment.late_warnings:
            log.warning(warning)
        write_text(sidecars.metrics, as_json(assessment.metrics))
    if assessment:
        with never_withholding(target, sidecars.report):
            # Matplotlib is large, and neither the blocks nor the shards have a use for it.
            from seisdeblur.reports.apply.page import render_report

            interval = inputs.interval
            horizons = Horizons(interval, inputs.survey.impedance, maps) if interval else None
            write_text(sidecars.report, render_report(assessment, horizons))
    return Outcome(assessment, sidecars, maps)


def _map(target: Path, path: Path, inputs: Inputs, finished: Finished) -> Maps | None:
    """Write the map, if there are two horizons."""
    if not inputs.interval or not inputs.interval.is_closed:
        if path.exists():
            log.warning("%s is left from another run, and does not describe %s.", path, target)
        return None

    def measure(cells: Integers, live: Mask) -> dict[str, Floats]:
        return {"mean_after": mean_inside(finished.read("result", cells), live)}

    with never_withholding(target, path):
        path.unlink(missing_ok=True)  # it describes the replaced volume
        return write_map(path, inputs.measured, inputs.interval, inputs.piece, measure)
    return None
