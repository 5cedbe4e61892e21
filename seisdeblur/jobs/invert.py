"""`invert`: from seismic, with wells or a low-frequency model, to impedance."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.engine.files import merge_to_files, run_to_files
from seisdeblur.engine.task import Finished, Run, Task
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import write_text
from seisdeblur.inversion import background
from seisdeblur.inversion.amplitudes import without_wild_samples
from seisdeblur.inversion.ingredients import Ingredients, gather
from seisdeblur.inversion.operation import LONGEST_TRACE, Invert, InvertRecipe, Method, count_faults
from seisdeblur.io.formats import open_volume
from seisdeblur.io.masked import Masked, sample_cells
from seisdeblur.io.piece import Extent, Piece
from seisdeblur.io.views.aligned import open_aligned
from seisdeblur.io.volume import ReadOptions
from seisdeblur.jobs.finishing import finishing
from seisdeblur.jobs.outputs import Sidecars, claim_outputs, warn_about
from seisdeblur.physics import wavelets
from seisdeblur.readers.wavelets.reader import read_wavelet
from seisdeblur.records import as_json
from seisdeblur.reports.circumstances import Provenance
from seisdeblur.reports.invert import page
from seisdeblur.reports.invert.metrics import InversionMetrics, assess_inversion
from seisdeblur.reports.invert.tracks import well_tracks
from seisdeblur.reports.views import Result
from seisdeblur.version import __version__
from seisdeblur.wells.crossing import Crossing, usable_wells, well_files
from seisdeblur.wells.guides import Guides, guide_files
from seisdeblur.wells.well import read_wells

_FULL_COVER = 0.95  # a background cut at horizons may well lack a few samples


@dataclass(frozen=True)
class Request:
    source: Path
    target: Path
    method: Method = "bayesian"
    wells: Path | None = None
    background: Path | None = None
    wavelet: str | None = None
    noise: float | None = None
    uncertainty: Path | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    limits: Extent = (None, None, None)
    write_background: Path | None = None
    horizons: tuple[Path, ...] = ()

    @property
    def targets(self) -> dict[str, Path]:
        files = {
            "result": self.target,
            "std": self.uncertainty,
            "background": self.write_background,
        }
        return {name: path for name, path in files.items() if path}

    def sidecars(self) -> list[Path]:
        return Sidecars.of(self.target).to_write(with_map=False)

    @property
    def inputs(self) -> dict[str, Path]:
        files = {"source": self.source, "table of wells": self.wells, "background": self.background}
        if self.wavelet and Path(self.wavelet).is_file():
            files["wavelet file"] = Path(self.wavelet)
        return {name: path for name, path in files.items() if path} | guide_files(self.horizons)


@dataclass(frozen=True)
class _Inputs:
    """Everything that was opened, checked and measured before the work."""

    seismic: Masked
    piece: Piece
    sample: Integers
    ingredients: Ingredients
    files: dict[str, Path]
    warnings: list[str]


def invert(request: Request, run: Run) -> tuple[Sidecars, InversionMetrics | None] | None:
    """A shard has nothing to describe, and returns None. The metrics are None if they failed."""
    _check(request)
    inputs = _open(request, run.overwrite)
    warn_about(request.source, inputs.warnings)
    seismic, piece, made = inputs.seismic, inputs.piece, inputs.ingredients
    task = Task(
        seismic.volume,
        piece,
        request.targets,
        inputs.files,
        request.reading,
        observer=count_faults,
        sidecars=request.sidecars,
    )
    recipe = InvertRecipe(request.method, request.wavelet, request.noise)
    finished: Finished | None
    if run.merge:
        finished = merge_to_files(recipe, task, run)
    else:
        n_samples = len(piece.samples)
        operation = Invert(seismic, made.background, made.calibration.assumed, recipe, n_samples)
        finished = run_to_files(operation, task, run)
    if not finished:
        return None

    faults = _faults(finished.sums, seismic.limit)
    warn_about(request.source, faults)
    sidecars = Sidecars.with_metrics(finished.sidecars[0])
    metrics = None
    with finishing(task) as step, step(sidecars.metrics):
        result = Result(seismic, finished)
        tracks = well_tracks(result, made, request.method)
        metrics = assess_inversion(
            result,
            inputs.sample,
            made,
            tracks,
            request.method,
            [*inputs.warnings, *faults],
            Provenance(__version__, run.command, request.target.name),
        )
        write_text(sidecars.metrics, as_json(metrics))
        with step(sidecars.report):
            report = page.render_inversion_report(metrics, result, inputs.sample, made, tracks)
            write_text(sidecars.report, report)
    return sidecars, metrics


def _open(request: Request, overwrite: bool) -> _Inputs:
    files, texts = request.inputs, request.sidecars()

    def protect() -> None:
        claim_outputs(list(request.targets.values()), texts, list(files.values()), overwrite)

    protect()
    volume = open_volume(request.source, request.reading)
    piece, warnings = Piece.of(volume, *request.limits), list(volume.warnings)
    if not 8 <= len(piece.samples) <= LONGEST_TRACE:
        raise SeisdeblurError(
            f"{volume.name}: `invert` takes 8 to {LONGEST_TRACE} samples a trace. Choose them with "
            "--window."
        )
    sample = sample_cells(piece, volume)
    if not sample.size:
        raise SeisdeblurError(
            f"{volume.name}: every sample is null or zero. Check the export, --null and the piece."
        )
    seismic = without_wild_samples(volume)
    crossings: list[Crossing] = []
    if request.wells:
        listed = read_wells(request.wells, volume, request.reading.may_be_depth)
        files |= well_files(request.wells, listed)
        protect()
        crossings, left_out = usable_wells(request.wells, listed, seismic, Piece.of(volume))
        warnings += left_out
    wavelet = _wavelet(request.wavelet, volume.axis.interval) if request.wavelet else None
    model = None
    if request.background:
        aligned = open_aligned(request.background, request.reading, volume)
        model = background.from_file(aligned)
        warnings += aligned.warnings + _gaps(request.background, model, seismic, piece, sample)
    guides = Guides(request.horizons, volume)
    warnings += guides.warnings
    made = gather(seismic, piece, sample, crossings, wavelet, model, request.noise, guides)
    return _Inputs(seismic, piece, sample, made, files, warnings + made.warnings)


def _gaps(
    path: Path, model: background.Background, seismic: Masked, piece: Piece, sample: Integers
) -> list[str]:
    """Refuse a background that misses the piece, and warn of one that misses part of it."""
    rows, columns = np.divmod(sample, len(piece.columns))
    cells = rows + piece.rows.start, columns + piece.columns.start
    live = ~np.isnan(seismic.at(piece, sample))
    share = (live & ~np.isnan(model(*cells)[:, piece.window])).sum() / max(live.sum(), 1)
    if share < 0.001:
        raise SeisdeblurError(
            f"{path}: has no positive values where the seismic has data, in the piece and window "
            "asked for. Give absolute impedance that covers them: `seisdeblur info` shows its "
            "ranges."
        )
    if share >= _FULL_COVER:
        return []
    return [f"The background covers about {share:.0%} of the seismic. The rest is written as 0."]


def _faults(sums: Mapping[str, float], limit: float) -> list[str]:
    warnings = []
    if wild := sums.get("wild"):
        warnings.append(
            f"Samples too large for seismic (beyond ±{limit:.3g}) were taken as null and written "
            f"as 0: {wild:,.0f} of them. If they mark nulls, name the value with --null."
        )
    if failed := sums.get("failed"):
        warnings.append(
            f"Traces that gave impossible impedance were written as 0: {failed:,.0f} of them. Look "
            "for spikes in the seismic, and name any null value with --null."
        )
    return warnings


def _check(request: Request) -> None:
    if not request.wells and not (request.background and request.wavelet):
        raise SeisdeblurError(
            f"{request.source}: seismic alone holds neither the trend nor the wavelet. Add "
            "--wells, or both --background and --wavelet."
        )
    if request.horizons and request.background:
        raise SeisdeblurError(
            f"{request.horizons[0]}: a horizon guides only a background that is built from the "
            "wells. Drop --horizon or --background."
        )
    if request.uncertainty and request.method != "bayesian":
        raise SeisdeblurError(
            f"{request.uncertainty}: only the Bayesian method has a standard deviation. Drop "
            "--method or --uncertainty."
        )
    if request.noise is not None and not 0.001 <= request.noise <= 2:
        raise SeisdeblurError(
            f"--noise {request.noise}: give a share from 0.001 to 2, such as 0.2."
        )


def _wavelet(text: str, interval: float | None) -> Floats:
    formula = re.fullmatch(r"(ricker|ormsby)(?::(.*))?", text.lower())
    if not formula:
        return read_wavelet(Path(text), interval)
    if not interval:
        raise SeisdeblurError(
            f"--wavelet {text}: a formula in Hz needs the sample interval. Set it with --interval."
        )
    words = re.split(r"[,-]", formula[2] or "")
    cycles = (
        np.array([float(word) if re.fullmatch(r"\d+\.?\d*", word) else np.nan for word in words])
        * interval
        / 1000
    )
    rising = (np.diff(cycles) > 0).all() and 0.002 < cycles[-1] <= 0.5
    if len(cycles) != {"ricker": 1, "ormsby": 4}[formula[1]] or not rising:
        raise SeisdeblurError(
            f"--wavelet {text}: give ricker:25 or ormsby:3,6,50,65, rising and below "
            f"{500 / interval:g} Hz."
        )
    if formula[1] == "ricker":
        return wavelets.ricker(cycles[0], int(1.5 / cycles[0]))
    return wavelets.ormsby(cycles, int(10 / cycles[-1]))
