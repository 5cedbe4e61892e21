"""`apply`: deblur a volume from file to file, and report on it."""

import logging
from pathlib import Path

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.engine.files import merge_to_files, run_to_files
from seisdeblur.engine.plan import shard_of
from seisdeblur.engine.task import Finished, Run, Task
from seisdeblur.jobs.deblurring import Request, deblurring, open_inputs
from seisdeblur.jobs.describing import Outcome, describe
from seisdeblur.jobs.maps import mean_inside
from seisdeblur.jobs.outputs import Sidecars, claim_outputs, free_to_clear
from seisdeblur.reports.apply.assessment import Assessment, assess
from seisdeblur.reports.apply.sums import Tally
from seisdeblur.reports.views import Horizons

log = logging.getLogger(__name__)


def apply(
    request: Request, target: Path, run: Run, uncertainty: Path | None = None
) -> Outcome[Assessment] | None:
    """A shard has nothing to describe, and returns None."""
    targets = {"result": target} | ({"std": uncertainty} if uncertainty else {})

    def texts() -> list[Path]:
        return Sidecars.of(target).to_write(request.has_map)

    def protect(files: list[Path]) -> None:
        claim_outputs(list(targets.values()), texts(), files, run.overwrite)

    inputs = open_inputs(request, protect, needs_uncertainty=bool(uncertainty))
    keep = {"std": inputs.views.with_uncertainty}
    if request.use_wells:
        keep["confidence"] = inputs.views.line.cells
    old_map = Sidecars.of(target).map
    superseded = [old_map] if run.overwrite and old_map.exists() and not request.has_map else []
    task = Task(
        inputs.survey.impedance.volume,
        inputs.piece,
        targets,
        inputs.files,
        request.reading,
        keep=keep,
        observer=Tally(inputs.survey.scaling.unit, inputs.truth),
        slices=inputs.views.slices,
        sidecars=texts,
        superseded=free_to_clear(superseded, [*inputs.all_files, *targets.values()]),
    )
    finished: Finished | None
    if run.merge:
        finished = merge_to_files(inputs.recipe, task, run)
    else:
        part = shard_of(inputs.piece, run.shard) if run.shard else inputs.piece
        with deblurring(inputs, run, part) as operation:
            finished = run_to_files(inputs.between(operation, ["result"]), task, run)
    if not finished:
        return None

    def measure(cells: Integers, live: Mask) -> dict[str, Floats]:
        return {"mean_after": mean_inside(finished.read("result", cells), live)}

    sidecars = Sidecars.with_metrics(finished.sidecars[0])
    if sidecars.map.exists() and not request.has_map:
        log.warning("%s is left from another run, and does not describe %s.", sidecars.map, target)
    return describe(task, sidecars, inputs, finished, run, measure, assess, _render)


def _render(assessment: Assessment, horizons: Horizons | None) -> str:
    # Matplotlib is large, and neither the blocks nor the shards have a use for it.
    from seisdeblur.reports.apply.page import render_report

    return render_report(assessment, horizons)
