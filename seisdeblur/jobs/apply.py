"""`apply`: deblur a volume from file to file, and report on it."""

import logging
from dataclasses import dataclass
from pathlib import Path

from seisdeblur.engine.files import merge_to_files, run_to_files
from seisdeblur.engine.task import Finished, Run, Task
from seisdeblur.files import write_text
from seisdeblur.jobs.deblurring import Inputs, Request, circumstances, deblurring, open_inputs
from seisdeblur.jobs.outputs import Sidecars, claim_outputs, never_withholding
from seisdeblur.quality.assessment import Assessment, assess
from seisdeblur.quality.sums import Tally
from seisdeblur.quality.views import Result
from seisdeblur.records import as_json

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    """Beside the volume: what could be measured, and those of the sidecars that were written."""

    assessment: Assessment | None
    sidecars: Sidecars


def apply(
    request: Request, target: Path, run: Run, uncertainty: Path | None = None
) -> Outcome | None:
    """A shard has nothing to describe, and returns None."""
    targets = {"result": target} | ({"std": uncertainty} if uncertainty else {})

    def protect(files: list[Path]) -> None:
        sidecars = Sidecars.of(target)
        texts = [sidecars.metrics, sidecars.report]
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
        finished = run_to_files(operation, task, run)
    return _describe(target, inputs, finished, run) if finished else None


def _describe(target: Path, inputs: Inputs, finished: Finished, run: Run) -> Outcome:
    sidecars, assessment = Sidecars.of(target), None
    with never_withholding(target, sidecars.metrics):
        for stale in (sidecars.metrics, sidecars.report):  # they describe the replaced volume
            stale.unlink(missing_ok=True)
        result = Result(inputs.survey.impedance, finished, inputs.truth)
        assessment = assess(result, inputs.views, circumstances(inputs, finished, run, target.name))
        for warning in assessment.late_warnings:
            log.warning(warning)
        write_text(sidecars.metrics, as_json(assessment.metrics))
    if assessment:
        with never_withholding(target, sidecars.report):
            # Matplotlib is large, and neither the blocks nor the shards have a use for it.
            from seisdeblur.quality.report import render_report

            write_text(sidecars.report, render_report(assessment))
    return Outcome(assessment, sidecars)
