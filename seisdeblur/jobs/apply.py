"""`apply`: deblur a volume from file to file, and report on it."""

import logging
from dataclasses import dataclass, field
from pathlib import Path

from seisdeblur import __version__
from seisdeblur.deblurring.network import running_networks
from seisdeblur.deblurring.operation import Deblur, DeblurFacts
from seisdeblur.deblurring.options import DeblurOptions, DeblurRecipe
from seisdeblur.deblurring.survey import Survey, measure_survey
from seisdeblur.deblurring.wells.logs import PlacedLog, from_wells
from seisdeblur.deblurring.wells.operation import WithWells
from seisdeblur.engine.files import merge_to_files, run_to_files
from seisdeblur.engine.stream import count_threads
from seisdeblur.engine.task import Finished, Run, Task
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import write_text
from seisdeblur.io.aligned import open_aligned
from seisdeblur.io.formats import open_volume
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Limits, Piece
from seisdeblur.io.relabelled import Relabelled
from seisdeblur.io.volume import ReadOptions, Volume
from seisdeblur.io.wavelet import read_wavelet
from seisdeblur.jobs.outputs import Sidecars, claim_outputs, never_withholding
from seisdeblur.models.file import Model, load_model
from seisdeblur.quality.assessment import Assessment, Circumstances, assess
from seisdeblur.quality.records import Provenance
from seisdeblur.quality.sums import Tally
from seisdeblur.quality.views import Result, Views
from seisdeblur.records import as_json, from_plain
from seisdeblur.wells.ties import Crossing, usable_wells, well_files
from seisdeblur.wells.well import read_wells

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    source: Path
    target: Path
    model: str = "general"
    options: DeblurOptions = field(default_factory=DeblurOptions)
    reading: ReadOptions = field(default_factory=ReadOptions)
    limits: tuple[Limits, Limits, Limits] = (None, None, None)  # inlines, crosslines, window
    uncertainty: Path | None = None
    like: Path | None = None
    truth: Path | None = None
    wells: Path | None = None
    seismic: Path | None = None
    wavelet: Path | None = None
    use_wells: bool = False

    @property
    def targets(self) -> dict[str, Path]:
        return {"result": self.target} | ({"std": self.uncertainty} if self.uncertainty else {})

    @property
    def inputs(self) -> dict[str, Path]:
        """The files that the streamed result and its sums depend on."""
        names = ("source", "like", "truth", "seismic", "wavelet")
        return {name: path for name in names if (path := getattr(self, name))}


@dataclass(frozen=True)
class Outcome:
    """Beside the volume: what could be measured, and those of the sidecars that were written."""

    assessment: Assessment | None
    sidecars: Sidecars


@dataclass(frozen=True)
class _Inputs:
    """Everything that was opened and checked before the work."""

    model: Model
    survey: Survey
    piece: Piece
    views: Views
    truth: Masked | None
    seismic: Volume | None
    logs: list[PlacedLog] | None  # to be used
    files: dict[str, Path]  # all that the result depends on
    warnings: list[str]


def apply(request: Request, run: Run) -> Outcome | None:
    """A shard has nothing to describe, and returns None."""
    inputs = _open(request, run.overwrite)
    for warning in inputs.warnings:
        log.warning("%s: %s", request.source, warning)
    task = Task(
        inputs.survey.impedance.volume,
        inputs.piece,
        request.targets,
        inputs.files,
        request.reading,
        keep={"std": inputs.views.with_uncertainty},
        observer=Tally(inputs.survey.scaling.unit, inputs.truth),
    )
    if run.merge:
        recipe = DeblurRecipe.of(inputs.model.sha256, request.options, request.use_wells)
        return _describe(request, inputs, merge_to_files(recipe, task, run), run)
    finished = _deblur(request, inputs, task, run)
    return _describe(request, inputs, finished, run) if finished else None


def _open(request: Request, overwrite: bool) -> _Inputs:
    if request.wavelet and not request.seismic:
        raise SeisdeblurError(
            f"{request.wavelet}: a wavelet is of use only with seismic. Add --seismic."
        )
    if request.use_wells and not request.wells:
        raise SeisdeblurError("--use-wells: needs a table of wells. Add --wells.")
    model = load_model(request.model)
    if request.uncertainty:
        model.require_uncertainty()
    sidecars = Sidecars.of(request.target)

    def protect(*files: Path) -> None:
        texts = [sidecars.metrics, sidecars.report]
        claim_outputs(list(request.targets.values()), texts, list(files), overwrite)

    protect(model.path, *request.inputs.values(), *([request.wells] if request.wells else []))
    volume: Volume = open_volume(request.source, request.reading)
    if request.like:
        volume = Relabelled(volume, open_volume(request.like, request.reading))
    piece = Piece.of(volume, *request.limits)
    survey = measure_survey(volume, model.network.config.scaling)
    truth, seismic = (
        open_aligned(path, request.reading, volume) if path else None
        for path in (request.truth, request.seismic)
    )
    warnings = [line for each in (volume, survey, truth, seismic) if each for line in each.warnings]

    sample = Views.sample_of(survey.impedance, piece)
    if not sample.size:
        raise SeisdeblurError(
            f"{volume.name}: every sample in that piece is null. Choose another piece."
        )
    crossings: list[Crossing] = []
    logs, files = None, request.inputs
    if request.wells:
        wells = read_wells(request.wells, volume)
        protect(*well_files(request.wells, wells).values())
        # Wells outside a piece still bear on it, so that it equals that part of the whole.
        searched = Piece.of(volume) if request.use_wells else piece
        crossings, left_out = usable_wells(request.wells, wells, survey.impedance, searched)
        warnings += left_out
        if request.use_wells:
            logs = from_wells(crossings, survey.factor)
            files |= well_files(request.wells, wells)
            crossings = [Crossing.of(each.well, survey.impedance, piece) for each in crossings]
            crossings = [each for each in crossings if each.is_usable]
    views = Views.around(sample, volume, piece, crossings)
    known = Masked(truth, survey.scaling.kind) if truth else None
    return _Inputs(model, survey, piece, views, known, seismic, logs, files, warnings)


def _deblur(request: Request, inputs: _Inputs, task: Task, run: Run) -> Finished | None:
    wavelet = read_wavelet(request.wavelet, task.volume.axis.interval) if request.wavelet else None
    with running_networks():
        blind = Deblur(inputs.survey, inputs.model, request.options, inputs.seismic, wavelet)
        threads = count_threads(blind, run.memory_mb)
        operation = blind if inputs.logs is None else WithWells(blind, inputs.survey, inputs.logs)
        facts = operation.facts
        for warning in facts.warnings:
            log.warning("%s: %s", request.source, warning)
        log.info("Device %s, precision %s, threads %d.", facts.device, facts.precision, threads)
        return run_to_files(operation, task, run)


def _describe(request: Request, inputs: _Inputs, finished: Finished, run: Run) -> Outcome:
    sidecars, assessment = Sidecars.of(request.target), None
    with never_withholding(request.target, sidecars.metrics):
        for stale in (sidecars.metrics, sidecars.report):  # they describe the replaced volume
            stale.unlink(missing_ok=True)
        result = Result(inputs.survey.impedance, finished, inputs.truth)
        assessment = assess(result, inputs.views, _circumstances(request, inputs, finished, run))
        for warning in assessment.late_warnings:
            log.warning(warning)
        write_text(sidecars.metrics, as_json(assessment.metrics))
    if assessment:
        with never_withholding(request.target, sidecars.report):
            # Matplotlib is large, and neither the blocks nor the shards have a use for it.
            from seisdeblur.quality.report import render_report

            write_text(sidecars.report, render_report(assessment))
    return Outcome(assessment, sidecars)


def _circumstances(
    request: Request, inputs: _Inputs, finished: Finished, run: Run
) -> Circumstances:
    """The precision, and the use of seismic and wells, are those of the runs that did the work."""
    facts = [from_plain(DeblurFacts, each) for each in finished.facts]
    model, found = inputs.model, facts[0]
    provenance = Provenance(
        version=__version__,
        model=model.name,
        model_sha256=model.sha256,
        strength=request.options.strength,
        precision=" and ".join(sorted({each.precision for each in facts})),
        coarsening=inputs.survey.factor,
        command=run.command,
        output=request.target.name,
    )
    seismic = Masked(inputs.seismic, "relative") if inputs.seismic else None
    warnings = inputs.warnings + found.warnings
    if run.merge:  # so far they are only in the logs of the shards
        for warning in found.warnings:
            log.warning("%s: %s", request.source, warning)
    unit = inputs.survey.scaling.unit
    return Circumstances(
        provenance, unit, model.has_uncertainty, seismic, found.seismic, found.wells, warnings
    )
