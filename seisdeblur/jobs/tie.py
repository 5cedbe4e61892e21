"""`tie`: from seismic and wells to corrected checkshots, a wavelet and a verdict on each well."""

import logging
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from seisdeblur.engine.task import Run
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import claim_output, write_text
from seisdeblur.inversion.amplitudes import without_wild_samples
from seisdeblur.io.formats import open_volume
from seisdeblur.io.piece import Limits, Piece
from seisdeblur.io.volume import ReadOptions
from seisdeblur.jobs.outputs import never_withholding, warn_about
from seisdeblur.readers.wells.table import WellEntry
from seisdeblur.records import as_json
from seisdeblur.reports.circumstances import Provenance
from seisdeblur.reports.tie import page
from seisdeblur.reports.tie.metrics import TieMetrics, WaveletMetrics, assess_ties
from seisdeblur.version import __version__
from seisdeblur.wells.tying import writing
from seisdeblur.wells.tying.excerpt import SHORTEST_MS, Excerpt
from seisdeblur.wells.tying.tie import WellTie, excerpt_of, tie_wells
from seisdeblur.wells.well import Well, read_wells

log = logging.getLogger(__name__)

TABLE, WAVELET, METRICS, REPORT = "wells.csv", "wavelet.txt", "tie.metrics.json", "tie.report.html"
_INTERVALS_MS = (0.25, 16)  # the search's lengths are in ms, and suit seismic of such sampling
_LONGEST_NAME = 60  # characters of a well's name in a file's


@dataclass(frozen=True)
class Request:
    source: Path
    folder: Path
    wells: Path
    reading: ReadOptions = field(default_factory=ReadOptions)
    window: Limits = None


def tie(request: Request, run: Run) -> TieMetrics:
    folder, inputs = request.folder, [request.source, request.wells]
    _claim(folder, [TABLE, WAVELET, METRICS, REPORT], inputs, run.overwrite)
    volume = open_volume(request.source, request.reading)
    if volume.axis.domain == "depth":
        raise SeisdeblurError(f"{request.source}: is in depth. Give `tie` the seismic in time.")
    warn_about(request.source, volume.warnings)
    window = Piece.of(volume, window=request.window).window
    wells = read_wells(request.wells, volume, request.reading.may_be_depth)
    names = [_checkshot_name(number, well) for number, well in enumerate(wells, 1)]
    inputs += [path for well in wells for path in well.files]
    _claim(folder, [TABLE, WAVELET, METRICS, REPORT, *names], inputs, run.overwrite)

    seismic = without_wild_samples(volume)
    tried = [(well, excerpt) for well in wells if (excerpt := excerpt_of(well, seismic, window))]
    _check(request, [excerpt for _, excerpt in tried])
    ties = tie_wells(tried, seismic, window, run.progress)
    provenance = Provenance(__version__, run.command, TABLE)
    metrics = assess_ties(request.source.name, wells, ties, volume.warnings, provenance)
    for warning in metrics.warnings[len(volume.warnings) :]:
        log.warning("%s", warning)

    outcomes = [ties.of(well) for well in wells]
    folder.mkdir(parents=True, exist_ok=True)
    for name in (TABLE, METRICS, REPORT):  # they describe the files that are about to be replaced
        (folder / name).unlink(missing_ok=True)
    entries = [_deliver(folder, *each) for each in zip(names, wells, outcomes, strict=True)]
    write_text(folder / WAVELET, _wavelet_text(metrics.wavelet))
    write_text(folder / METRICS, as_json(metrics))
    write_text(folder / TABLE, writing.well_table(request.wells, entries))
    with never_withholding(folder / TABLE, folder / REPORT):
        report = page.render_tie_report(metrics, ties, outcomes, volume.axis.positions)
        write_text(folder / REPORT, report)
    return metrics


def _claim(folder: Path, names: list[str], inputs: list[Path], overwrite: bool) -> None:
    if folder.is_dir():
        for name in names:
            claim_output(folder / name, inputs, overwrite)
    elif folder.exists():
        raise SeisdeblurError(f"{folder}: is a file. Name a folder for the results.")


def _check(request: Request, excerpts: list[Excerpt]) -> None:
    if not excerpts:
        raise SeisdeblurError(
            f"{request.wells}: no well shares {SHORTEST_MS} ms of varying log with the live part "
            f"of {request.source}. Check the positions, checkshots and --window against "
            "`seisdeblur info`."
        )
    (finest, coarsest), interval = _INTERVALS_MS, excerpts[0].interval
    if not finest <= interval <= coarsest:
        raise SeisdeblurError(
            f"{request.source}: has samples {interval:g} ms apart, and `tie` takes {finest:g} to "
            f"{coarsest:g} ms. If that is wrong, set --interval."
        )
    if not any(np.any(excerpt.traces < 0) for excerpt in excerpts):
        raise SeisdeblurError(
            f"{request.source}: has no negative values at the wells, so it looks like impedance. "
            "Give the seismic."
        )


def _checkshot_name(number: int, well: Well) -> str:
    """The number is the well's row, since two wells may have one name."""
    word = re.sub(r"[^A-Za-z0-9]+", "-", well.name)[:_LONGEST_NAME].strip("-")
    return f"checkshot-{number}-{word or 'well'}.txt"


def _deliver(folder: Path, name: str, well: Well, outcome: WellTie | None) -> WellEntry:
    """Write a tied well's checkshot, and return its row. Any other well keeps its own times."""
    assert well.entry is not None
    entry = writing.with_absolute_paths(well.entry)
    if not outcome or not outcome.tied:
        return entry.model_copy(update={"tied": False})
    if well.checkshot is None:
        return entry.model_copy(update={"tied": True, "shift": entry.shift + outcome.shift})
    write_text(folder / name, writing.corrected_checkshot(well, outcome.times, outcome.moves))
    entry = writing.with_checkshot(entry, Path(name), well.checkshot.kind)
    return entry.model_copy(update={"tied": True})


def _wavelet_text(wavelet: WaveletMetrics) -> str:
    rows = zip(wavelet.time, wavelet.amplitude, strict=True)
    return "# time_ms amplitude\n" + "".join(f"{time:g} {value:.7e}\n" for time, value in rows)
