"""Measuring a finished deblurring."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.physics.estimation import Regression
from seisdeblur.physics.filters import TREND_SAMPLES, local_mean
from seisdeblur.physics.forward import reflectivity
from seisdeblur.reports.apply import metrics as records
from seisdeblur.reports.apply import summary
from seisdeblur.reports.apply.sums import Sums
from seisdeblur.reports.circumstances import Circumstances
from seisdeblur.reports.measures import decibels, ffti, frequency_scale, upper_frequency
from seisdeblur.reports.views import Result, Section, Traces, Views
from seisdeblur.wells.comparison import Track, compare_with_log


@dataclass(frozen=True)
class Assessment:
    """All that a report shows. `confidence` is along the section, if wells were used."""

    metrics: records.Metrics
    section: Section
    sample: Traces
    tracks: list[Track]
    result: Result
    views: Views
    confidence: Floats | None


def assess(result: Result, views: Views, run: Circumstances) -> Assessment:
    sums, factor = Sums(**result.finished.sums), run.provenance.coarsening
    sample, section = result.traces(views.sample), result.section(views.line, run.has_std)
    compared = [
        compare_with_log(
            well,
            result.along(well, "result"),
            result.along(well, "std") if run.has_std else None,
            factor,
            well.well.name in run.used_wells,
        )
        for well in views.wells
    ]
    scale, frequency_unit = frequency_scale(section.axis)
    metrics = records.Metrics(
        format_version=records.FORMAT_VERSION,
        use_of_wells=run.use_of_wells,
        input=_input(result, sums),
        change=_change(sums, run.unit, sample, factor),
        bandwidth=records.Bandwidth(
            scale * upper_frequency(sample.before),
            scale * upper_frequency(sample.after),
            frequency_unit,
        ),
        uncertainty=_uncertainty(sums, run.unit) if run.has_std else None,
        truth=_truth(sums, run, sample, section.traces),
        wells=[figures for figures, _ in compared],
        seismic=_seismic(result, views, run, sample),
        provenance=run.provenance,
        warnings=run.warnings,
    )
    late = summary.result_warnings(metrics)
    if summary.looks_sharp(sums, sample, run.provenance.strength):
        late.append("The input already looks sharp, so it was left almost as it was.")
    if result.truth and not sums.compared:
        name = result.truth.volume.name
        late.append(f"{name} is null wherever the input has data, so nothing was compared.")
    metrics = replace(metrics, warnings=[*run.warnings, *late])
    tracks, confidence = [track for _, track in compared], None
    if run.used_wells:
        confidence = (
            result.finished.read("confidence", views.line.cells) + 0 * section.traces.before
        )
    return Assessment(metrics, section, sample, tracks, result, views, confidence)


def _input(result: Result, sums: Sums) -> records.Input:
    volume, piece = result.volume, result.finished.piece
    axis = volume.axis.cropped(piece.samples)
    n_traces = int(np.count_nonzero(piece.traces(volume) >= 0))
    return records.Input(
        path=volume.name,
        name=Path(volume.name).name,
        traces=n_traces,
        samples=axis.n_samples,
        interval=axis.interval,
        start=axis.start,
        domain=axis.domain,
        impedance=result.source.kind,
        null_share=1 - (sums.live + sums.outside) / (n_traces * axis.n_samples),
    )


def _change(sums: Sums, unit: float, sample: Traces, factor: int) -> records.Change:
    """Sizes come from every live sample, and the drift from the sample of traces."""
    level, change = _rms(sums.before, sums.live) * unit, _rms(sums.change, sums.live) * unit
    drift = local_mean(sample.after - sample.before, TREND_SAMPLES * factor).astype(float)
    drift = drift[np.isfinite(drift)]
    steps = math.sqrt(sums.steps_after / sums.steps_before) if sums.steps_before else 1
    return records.Change(
        rms=change,
        rms_percent=_percent(change, level),
        vertical_difference_percent=100 * (steps - 1),
        trend_drift_percent=_percent(_rms(float(np.sum(drift**2)), drift.size), level),
    )


def _uncertainty(sums: Sums, unit: float) -> records.Uncertainty:
    std, level = _rms(sums.std, sums.live), _rms(sums.before, sums.live)
    return records.Uncertainty(std * unit, _percent(std, level))


def _truth(sums: Sums, run: Circumstances, sample: Traces, section: Traces) -> records.Truth | None:
    """Errors are of every sample, the PSNR's range of sample traces, and FFTI of the section."""
    if not sums.compared or sample.truth is None or section.truth is None:
        return None
    before = _rms(sums.error_before, sums.compared) * run.unit
    after = _rms(sums.error_after, sums.compared) * run.unit
    known = np.append(sample.truth, section.truth)
    span = float(np.ptp(known[np.isfinite(known)])) if np.isfinite(known).any() else 0
    live = np.isfinite(section.truth)
    true, blurred, sharpened = (
        np.where(live, image, section.truth[live].mean() if live.any() else 0)
        for image in (section.truth, section.before, section.after)
    )
    return records.Truth(
        rmse_before=before,
        rmse_after=after,
        gain_db=decibels(before, after),
        psnr_before_db=decibels(span, before),
        psnr_after_db=decibels(span, after),
        ffti_before=ffti(true, blurred),
        ffti_after=ffti(true, sharpened),
        coverage=sums.covered / sums.compared if run.has_std else None,
    )


def _seismic(
    result: Result, views: Views, run: Circumstances, sample: Traces
) -> records.Seismic | None:
    if not run.seismic or not (fit := run.fit):
        return None
    before = after = None
    if fit.wavelet is not None:
        data, wavelet = run.seismic.at(result.finished.piece, views.sample), np.array(fit.wavelet)
        before, after = (
            _misfit(np.log(z) if result.source.kind == "absolute" else z, data, wavelet)
            for z in (sample.before.astype(float), sample.after.astype(float))
        )
    used = fit.wavelet is not None
    return records.Seismic(
        used, before, after, fit.source, fit.polarity, fit.shift, fit.scale, fit.weight
    )


def _misfit(model: Floats, seismic: Floats, wavelet: Floats) -> float | None:
    """The RMS residual as a share of the RMS seismic, at the wavelet's best scale."""
    regression = Regression.of(reflectivity(model), seismic, len(wavelet) // 2)
    if not regression.energy:
        return None
    return math.sqrt(max(1 - regression.correlation(wavelet) ** 2, 0))


def _rms(squares: float, count: float) -> float:
    return math.sqrt(squares / count) if count else 0.0


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0
