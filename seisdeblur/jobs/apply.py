"""`apply`: deblur a volume from file to file, and report on it."""

import json
import logging
from dataclasses import asdict, dataclass, field
from pathlib import Path

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.inference.deblur import Deblur, DeblurOptions
from seisdeblur.inference.seismic import attach_seismic
from seisdeblur.inference.stream import Sums
from seisdeblur.inference.survey import sample_cells
from seisdeblur.io.aligned import open_aligned
from seisdeblur.io.formats import open_volume
from seisdeblur.io.outputs import Relabelled
from seisdeblur.io.piece import Limits, Piece
from seisdeblur.io.stores import Store
from seisdeblur.io.volume import ReadOptions, Volume
from seisdeblur.io.wavelet import read_wavelet
from seisdeblur.jobs.streaming import Run, claim_outputs, identity, sidecar, stream_to_files
from seisdeblur.jobs.wells import usable_wells
from seisdeblur.models.file import load_model
from seisdeblur.quality.assessment import Assessment
from seisdeblur.quality.metrics import strip_sums
from seisdeblur.quality.views import Result, read_truth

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

    @property
    def metrics_path(self) -> Path:
        return sidecar(self.target, "metrics.json")

    @property
    def report_path(self) -> Path:
        return sidecar(self.target, "report.html")


def apply(request: Request, run: Run) -> Assessment | None:
    """Check every input before any work. A shard has nothing to assess, and returns None."""
    if request.wavelet and not request.seismic:
        raise SeisdeblurError(
            f"{request.wavelet}: a wavelet is of use only with seismic. Add --seismic."
        )
    model = load_model(request.model)
    if request.uncertainty:
        model.require_uncertainty()
    files = {
        name: getattr(request, name) for name in ("source", "like", "truth", "seismic", "wavelet")
    }
    inputs = [path for path in (*files.values(), request.wells, model.path) if path]
    targets = [path for path in (request.target, request.uncertainty) if path]
    claim_outputs(targets, [request.metrics_path, request.report_path], inputs, run.overwrite)

    volume: Volume = open_volume(request.source, request.reading)
    if request.like:
        volume = Relabelled(volume, open_volume(request.like, request.reading))
    piece = Piece.of(volume, *request.limits)
    operation = Deblur(volume, model, request.options, piece.samples)
    scaling = operation.survey.scaling
    warnings = [*volume.warnings, *operation.survey.warnings]
    if not sample_cells(volume, piece.grid(volume.grid), scaling.null, piece.window).size:
        raise SeisdeblurError(
            f"{volume.name}: every sample in that piece is null. Choose another piece."
        )
    truth = open_aligned(request.truth, request.reading, volume) if request.truth else None
    wells = usable_wells(request.wells, volume, scaling, piece, warnings) if request.wells else []
    claim_outputs(targets, [], [path for well in wells for path in well.files], run.overwrite)
    tie = None
    if request.seismic:
        wavelet = read_wavelet(request.wavelet, volume.axis.interval) if request.wavelet else None
        tie = attach_seismic(
            operation, open_aligned(request.seismic, request.reading, volume), wavelet
        )
        warnings += tie.warnings
    warnings += [text for other in (truth, tie and tie.seismic) if other for text in other.warnings]
    for warning in warnings:
        log.warning("%s: %s", volume.name, warning)

    def observe(traces: Integers, before: Floats, null: Mask, outputs: list[Floats]) -> Sums:
        known = read_truth(truth, scaling, traces)[..., piece.window] if truth else None
        return strip_sums(before, null, outputs[0], outputs[1], known, scaling.unit)

    assessment: Assessment | None = None

    def describe(sums: Sums, store: Store) -> dict[Path, str]:
        nonlocal assessment
        result = Result(volume, scaling, piece, store, truth)
        assessment = Assessment(operation, result, sums, wells, tie, warnings, run.command)
        text = json.dumps(assessment.metrics, indent=2, allow_nan=False) + "\n"
        return {request.metrics_path: text, request.report_path: assessment.report()}

    options = asdict(request.options) | asdict(request.reading)
    del options["device"]  # shards may run on different GPUs
    recipe = (
        {name: identity(path) for name, path in files.items()} | {"model": model.sha256} | options
    )
    stream_to_files(operation, piece, targets, recipe, run, observe, describe)
    return assessment
