"""What `apply` and `simulate` write beside their finished volumes: map, metrics and report."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from seisdeblur.deblurring.operation import DeblurFacts
from seisdeblur.engine.task import Finished, Run, Task
from seisdeblur.files import write_text
from seisdeblur.io.masked import Masked
from seisdeblur.jobs.deblurring import Inputs
from seisdeblur.jobs.finishing import finishing
from seisdeblur.jobs.maps import Measure, write_map
from seisdeblur.jobs.outputs import Sidecars, warn_about
from seisdeblur.records import as_json, from_plain
from seisdeblur.reports.apply import assessment as of_apply
from seisdeblur.reports.circumstances import Circumstances, ModelProvenance
from seisdeblur.reports.simulate import assessment as of_simulate
from seisdeblur.reports.views import Horizons, Maps, Result, Views
from seisdeblur.version import __version__
from seisdeblur.wells.left_out import joined

log = logging.getLogger(__name__)

Assessed = TypeVar("Assessed", of_apply.Assessment, of_simulate.Assessment)


@dataclass(frozen=True)
class Outcome(Generic[Assessed]):
    """Beside the volumes: what could be measured, and those of the sidecars that were written."""

    assessment: Assessed | None
    sidecars: Sidecars
    maps: Maps | None


def describe(
    task: Task,
    sidecars: Sidecars,
    inputs: Inputs,
    finished: Finished,
    run: Run,
    measure: Measure,
    assess: Callable[[Result, Views, Circumstances], Assessed],
    render: Callable[[Assessed, Horizons | None], str],
) -> Outcome[Assessed]:
    """`measure`, `assess` and `render` give the command's own map columns, metrics and page."""
    interval, maps, assessment = inputs.interval, None, None
    with finishing(task) as step:
        if interval and interval.is_closed:
            with step(sidecars.map):
                maps = write_map(sidecars.map, inputs.measured, interval, inputs.piece, measure)
        with step(sidecars.metrics):
            known = _circumstances(inputs, finished, run, task.target.name)
            result = Result(inputs.measured, finished, inputs.truth)
            assessment = assess(result, inputs.views, known)
            for warning in assessment.metrics.warnings[len(known.warnings) :]:
                log.warning("%s", warning)
            write_text(sidecars.metrics, as_json(assessment.metrics))
        if assessment:
            with step(sidecars.report):
                horizons = Horizons(interval, inputs.survey.impedance, maps) if interval else None
                write_text(sidecars.report, render(assessment, horizons))
    return Outcome(assessment, sidecars, maps)


def _circumstances(inputs: Inputs, finished: Finished, run: Run, output: str) -> Circumstances:
    """The precision, and the use of seismic and wells, are those of the runs that did the work."""
    facts = [from_plain(DeblurFacts, each) for each in finished.facts]
    request, model, found = inputs.request, inputs.model, facts[0]
    if found.wells:
        found = replace(found, wells=joined([each.wells for each in facts if each.wells]))
    provenance = ModelProvenance(
        version=__version__,
        model=model.name,
        model_sha256=model.sha256,
        strength=request.options.strength,
        precision=" and ".join(sorted({each.precision for each in facts})),
        coarsening=inputs.survey.factor,
        command=run.command,
        output=output,
    )
    seismic = Masked(inputs.seismic, "relative") if inputs.seismic else None
    warnings = inputs.warnings + found.warnings
    if run.merge:  # so far they are only in the logs of the shards
        warn_about(request.source, found.warnings)
    unit = inputs.survey.scaling.unit
    return Circumstances(
        provenance, unit, model.has_uncertainty, seismic, found.seismic, found.wells, warnings
    )
