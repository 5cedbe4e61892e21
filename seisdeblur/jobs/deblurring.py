"""What `apply` and `simulate` share: their inputs, and the deblurring that is made of them."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from seisdeblur.deblurring.between import Between
from seisdeblur.deblurring.conditioning.logs import PlacedLog, from_wells
from seisdeblur.deblurring.conditioning.operation import WithWells
from seisdeblur.deblurring.network import running_networks
from seisdeblur.deblurring.operation import Deblur
from seisdeblur.deblurring.options import DeblurOptions, DeblurRecipe
from seisdeblur.deblurring.survey import Survey, measure_survey
from seisdeblur.engine.operation import Operation
from seisdeblur.engine.stream import count_threads
from seisdeblur.engine.task import Run
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.formats import open_volume
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Extent, Piece
from seisdeblur.io.views.aligned import open_aligned
from seisdeblur.io.views.relabelled import Relabelled
from seisdeblur.io.volume import ReadOptions, Volume
from seisdeblur.jobs.lineage import Lineage
from seisdeblur.jobs.outputs import warn_about
from seisdeblur.models.file import Model, load_model
from seisdeblur.readers.horizons.interval import Interval
from seisdeblur.readers.wavelets.reader import read_wavelet
from seisdeblur.reports.views import Views
from seisdeblur.wells.crossing import FEWEST_SAMPLES, Crossing, usable_wells, well_files
from seisdeblur.wells.guides import Guides, guide_files
from seisdeblur.wells.well import read_wells

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    """What to deblur, and how."""

    source: Path
    model: str = "general"
    options: DeblurOptions = field(default_factory=DeblurOptions)
    reading: ReadOptions = field(default_factory=ReadOptions)
    limits: Extent = (None, None, None)
    like: Path | None = None
    truth: Path | None = None
    wells: Path | None = None
    seismic: Path | None = None
    wavelet: Path | None = None
    use_wells: bool = False
    top: Path | None = None
    base: Path | None = None
    horizons: tuple[Path, ...] = ()

    @property
    def has_map(self) -> bool:
        return bool(self.top and self.base)

    @property
    def inputs(self) -> dict[str, Path]:
        """The files that the streamed result and its sums depend on."""
        names = ("source", "like", "truth", "seismic", "wavelet", "top", "base")
        files = {name: path for name in names if (path := getattr(self, name))}
        return files | guide_files(self.horizons)


@dataclass(frozen=True)
class Conditions:
    """What `--use-wells` takes. All of it is of the whole volume, so a piece equals the whole."""

    logs: list[PlacedLog]
    guides: Guides
    interval: Interval | None

    @property
    def warnings(self) -> list[str]:
        unpicked = (self.guides.unpicked_at(each.name, each.cells) for each in self.logs)
        return self.guides.warnings + [line for lines in unpicked for line in lines]


@dataclass(frozen=True)
class Inputs:
    """Everything that was opened and checked before the work."""

    request: Request
    model: Model
    survey: Survey
    piece: Piece
    interval: Interval | None
    measured: Masked  # the impedance, null outside the interval
    views: Views
    truth: Masked | None
    seismic: Volume | None
    conditions: Conditions | None
    files: dict[str, Path]  # all that the result depends on
    all_files: list[Path]  # also those that only check it
    warnings: list[str]

    @property
    def recipe(self) -> DeblurRecipe:
        """That of the operation, for a merge, which makes none."""
        return DeblurRecipe.of(self.model.sha256, self.request.options, self.request.use_wells)

    def between(self, operation: Operation, names: list[str], taper: bool = True) -> Operation:
        """The operation with these outputs changed only between the horizons, if there are any."""
        if self.interval is None:
            return operation
        return Between(operation, self.survey.impedance, self.interval, names, taper)


def open_inputs(
    request: Request, protect: Callable[[list[Path]], None], needs_uncertainty: bool
) -> Inputs:
    """`protect` is told of input files before they are read, and raises if outputs are at risk."""
    if request.wavelet and not request.seismic:
        raise SeisdeblurError(
            f"{request.wavelet}: a wavelet is of use only with seismic. Add --seismic."
        )
    if request.use_wells and not request.wells:
        raise SeisdeblurError("--use-wells: needs a table of wells. Add --wells.")
    if request.horizons and not request.use_wells:
        raise SeisdeblurError(
            f"{request.horizons[0]}: --horizon only guides the logs. Add --wells and --use-wells; "
            "or, to limit the work, give it as --top or --base."
        )
    model = load_model(request.model)
    if needs_uncertainty:
        model.require_uncertainty()
    all_files = [model.path, *request.inputs.values(), *([request.wells] if request.wells else [])]
    protect(all_files)
    volume: Volume = open_volume(request.source, request.reading)
    if request.like:
        volume = Relabelled(volume, open_volume(request.like, request.reading))
    piece = Piece.of(volume, *request.limits).refined(request.options.refine)
    survey = measure_survey(volume, model.network.config, request.options.refine)
    volume = survey.impedance.volume
    truth, seismic = (
        open_aligned(path, request.reading, volume) if path else None
        for path in (request.truth, request.seismic)
    )
    interval, measured = None, survey.impedance
    if request.top or request.base:
        interval = Interval(request.top, request.base, volume, piece)
        measured = interval.only_inside(survey.impedance)
    opened = (volume, survey, truth, seismic, interval)
    warnings = [line for each in opened if each for line in each.warnings]

    sample = Views.sample_of(measured, piece)
    if not sample.size:
        raise SeisdeblurError(
            f"{volume.name}: every sample between those horizons is null. Check their times."
            if interval
            else f"{volume.name}: every sample in that piece is null. Choose another piece."
        )
    crossings: list[Crossing] = []
    conditions, files = None, request.inputs
    if request.wells:
        wells = read_wells(request.wells, volume)
        all_files += well_files(request.wells, wells).values()
        protect(all_files)
        # Wells outside a piece still bear on it, so that it equals that part of the whole.
        searched = Piece.of(volume) if request.use_wells else piece
        crossings, left_out = usable_wells(request.wells, wells, survey.impedance, searched)
        warnings += left_out
        if request.use_wells:
            lineage = Lineage.of(request.source)
            logs = from_wells(crossings, survey.factor, lineage.includes)
            conditions = _conditions(request, logs, volume, interval if piece == searched else None)
            warnings += [line for line in conditions.warnings if line not in warnings]
            files |= well_files(request.wells, wells)
            files |= {"metrics of the input": lineage.file} if lineage.file else {}
            crossings = _usable(crossings, survey.impedance, piece)
        if interval:
            checked = _usable(crossings, measured, piece)
            warnings += [
                f"Well {each.well.name} checks nothing: it has fewer than {FEWEST_SAMPLES} samples "
                "between the horizons."
                for each in crossings
                if not any(other.well is each.well for other in checked)
            ]
            crossings = checked
    views = Views.around(sample, measured, piece, crossings)
    known = Masked(truth, survey.scaling.kind) if truth else None
    warn_about(request.source, warnings)
    return Inputs(
        request,
        model,
        survey,
        piece,
        interval,
        measured,
        views,
        known,
        seismic,
        conditions,
        files,
        all_files,
        warnings,
    )


def _conditions(
    request: Request, logs: list[PlacedLog], volume: Volume, interval: Interval | None
) -> Conditions:
    """`interval` is that of the whole volume, if it has been read already."""
    limits = [path for path in (request.top, request.base) if path]
    if limits and not interval:
        interval = Interval(request.top, request.base, volume, Piece.of(volume))
    return Conditions(logs, Guides([*limits, *request.horizons], volume), interval)


def _usable(crossings: list[Crossing], source: Masked, piece: Piece) -> list[Crossing]:
    """The same wells where they meet less of the volume, if that is enough."""
    narrowed = (Crossing.of(each.well, source, piece) for each in crossings)
    return [each for each in narrowed if each.is_usable]


@contextmanager
def deblurring(inputs: Inputs, run: Run, part: Piece | None = None) -> Iterator[Deblur | WithWells]:
    """The operation, which must be run inside this context, and only on the `part` if given."""
    request, step = inputs.request, inputs.survey.impedance.volume.axis.interval
    interval = step and step * request.options.refine  # that of the file
    wavelet = read_wavelet(request.wavelet, interval) if request.wavelet else None
    with running_networks():
        unaided = Deblur(inputs.survey, inputs.model, request.options, inputs.seismic, wavelet)
        threads = count_threads(unaided, run.memory_mb)
        operation: Deblur | WithWells = unaided
        if given := inputs.conditions:
            operation = WithWells(
                unaided, inputs.survey, given.logs, given.guides, given.interval, part
            )
        facts = operation.facts
        warn_about(request.source, facts.warnings)
        log.info("Device %s, precision %s, threads %d.", facts.device, facts.precision, threads)
        yield operation
