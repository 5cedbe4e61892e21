"""`invert`: from seismic, with wells or a low-frequency model, to impedance."""

import json
import logging
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur import __version__
from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.inference import background, calibration
from seisdeblur.inference.invert import MAX_SAMPLES, Invert, Method
from seisdeblur.inference.scaling import Scaling
from seisdeblur.inference.stream import Sums
from seisdeblur.inference.survey import sample_cells
from seisdeblur.io.aligned import open_aligned
from seisdeblur.io.formats import open_volume
from seisdeblur.io.piece import Limits, Piece
from seisdeblur.io.stores import Store
from seisdeblur.io.volume import ReadOptions
from seisdeblur.io.wavelet import read_wavelet
from seisdeblur.jobs.streaming import Run, claim_outputs, identity, sidecar, stream_to_files
from seisdeblur.jobs.wells import usable_wells
from seisdeblur.physics import wavelets
from seisdeblur.physics.estimation import Regression
from seisdeblur.physics.forward import reflectivity
from seisdeblur.quality.metrics import correlation
from seisdeblur.quality.ties import FEWEST_SAMPLES, shared_samples
from seisdeblur.quality.views import Result
from seisdeblur.wells.well import Well

log = logging.getLogger(__name__)

FORMAT_VERSION = 1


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
    null: float | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    limits: tuple[Limits, Limits, Limits] = (None, None, None)

    @property
    def metrics_path(self) -> Path:
        return sidecar(self.target, "metrics.json")


def invert(request: Request, run: Run) -> None:
    _check(request)
    targets = [path for path in (request.target, request.uncertainty) if path]
    inputs = [
        Path(path)
        for path in (request.source, request.wells, request.background, request.wavelet)
        if path
    ]
    claim_outputs(targets, [request.metrics_path], inputs, run.overwrite)
    volume, scaling = (
        open_volume(request.source, request.reading),
        Scaling("relative", request.null),
    )
    piece, warnings = Piece.of(volume, *request.limits), list(volume.warnings)
    if not 8 <= len(piece.samples) <= MAX_SAMPLES:
        raise SeisdeblurError(
            f"{volume.name}: `invert` takes 8 to {MAX_SAMPLES} samples a trace. Choose them with "
            "--window."
        )
    cells = sample_cells(volume, piece.grid(volume.grid), request.null, piece.window)
    if not cells.size:
        raise SeisdeblurError(
            f"{volume.name}: every sample is null or zero. Check the export, --null and the piece."
        )

    wavelet = _wavelet(request.wavelet, volume.axis.interval) if request.wavelet else None
    wells = (
        usable_wells(request.wells, volume, scaling, Piece.of(volume), warnings)
        if request.wells
        else []
    )
    claim_outputs(targets, [], [path for well in wells for path in well.files], run.overwrite)
    if wavelet is None or wells:
        calibrated = calibration.from_wells(
            volume, scaling, wells, piece.samples, wavelet, request.noise
        )
    else:
        values, null = scaling.read(
            volume, volume.grid.traces.flat[sample_cells(volume, volume.grid, request.null)]
        )
        calibrated = calibration.from_seismic(
            volume,
            float(np.sqrt(np.mean(values[~null].astype(float) ** 2))),
            wavelet,
            request.noise,
        )
    if request.background:
        trend = background.from_file(
            open_aligned(request.background, request.reading, volume), request.null
        )
        if np.isnan(trend(piece.grid(volume.grid).traces.flat[cells])).mean() > 0.999:
            raise SeisdeblurError(
                f"{request.background}: has no positive values where the seismic has data. Give "
                "absolute impedance."
            )
    else:
        trend = background.from_wells(wells, volume)
    warnings += calibrated.warnings
    for warning in warnings:
        log.warning("%s: %s", volume.name, warning)
    assumed = calibrated.assumed

    def describe(_: Sums, store: Store) -> dict[Path, str]:
        result = Result(volume, scaling, piece, store, None)
        sample = result.traces(cells)
        known = reflectivity(np.log(np.where(sample.after > 0, sample.after, np.nan)))
        regression = Regression.of(known, sample.before, len(assumed.wavelet) // 2)
        metrics = {
            "format_version": FORMAT_VERSION,
            "method": request.method,
            "misfit": regression.misfit(assumed.wavelet) if regression.energy else None,
            "well_misfit": calibrated.well_misfit,
            "noise_std": assumed.noise_std,
            "prior_std": assumed.prior_std,
            "wavelet": _wavelet_figures(calibrated, volume.axis.interval),
            "wells": [_tie(well, result) for well in wells],
            "warnings": warnings,
            "provenance": {"version": __version__, "command": run.command},
        }
        return {request.metrics_path: json.dumps(metrics, indent=2, allow_nan=False) + "\n"}

    files = [
        *(path for path in inputs if path.is_file()),
        *(path for well in wells for path in well.files),
    ]
    settings = {name: getattr(request, name) for name in ("method", "wavelet", "noise", "null")}
    recipe = {"input": [identity(path) for path in files]} | settings | asdict(request.reading)
    operation = Invert(volume, request.null, trend, assumed, request.method, piece.samples)
    stream_to_files(operation, piece, targets, recipe, run, None, describe)


def _check(request: Request) -> None:
    if not request.wells and not (request.background and request.wavelet):
        raise SeisdeblurError(
            f"{request.source}: seismic alone holds neither the trend nor the wavelet. Add "
            "--wells, or both --background and --wavelet."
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


def _wavelet_figures(calibrated: calibration.Calibration, interval: float | None) -> dict[str, Any]:
    """Times are from the interface, which lies half a sample below the forward model's origin."""
    wavelet, spread = calibrated.assumed.wavelet, calibrated.wavelet_std
    times = (np.arange(len(wavelet)) - len(wavelet) // 2 - 0.5) * (interval or 1)
    return {
        "time": times.tolist(),
        "amplitude": wavelet.tolist(),
        "std": None if spread is None else spread.tolist(),
    }


def _tie(well: Well, result: Result) -> dict[str, Any]:
    """Not a blind test: the well made the wavelet, and perhaps the background."""
    shared = shared_samples(well, result.volume, result.scaling, result.piece)
    inverted = result.along(well, shared)[1]
    shared &= inverted > 0
    tie = (
        correlation(well.averaged(result.volume)[shared], inverted[shared])
        if shared.sum() >= FEWEST_SAMPLES
        else None
    )
    return {"name": well.name, "correlation": tie, "assumed": well.notes}
