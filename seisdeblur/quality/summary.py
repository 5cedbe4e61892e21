"""The figures of `metrics.json`, and the plain sentences that open the report."""

import math
from typing import Any

import numpy as np

from seisdeblur.io.volume import Axis
from seisdeblur.quality.figures import frequency_scale
from seisdeblur.quality.metrics import TREND_SAMPLES, decibels, ffti, trend, upper_frequency
from seisdeblur.quality.views import Section, Traces

_LARGE_DRIFT_PERCENT = 3
_LOW_COVERAGE = 0.65
_SHARP_CHANGE = 0.1  # of the difference between vertical neighbours
_SHARP_FREQUENCY = 0.25  # cycles per sample


def change_metrics(
    sums: dict[str, float], unit: float, sample: Traces, axis: Axis, factor: int
) -> dict[str, Any]:
    """Sizes come from every live sample. Bandwidth and drift come from the sample of traces."""
    level, change = (math.sqrt(sums[key] / sums["live"]) * unit for key in ("before", "change"))
    drift = trend(sample.after - sample.before, TREND_SAMPLES * factor)
    drift = drift[np.isfinite(drift)]
    scale, frequency_unit = frequency_scale(axis)
    steps = math.sqrt(sums["steps_after"] / sums["steps_before"]) if sums["steps_before"] else 1
    return {
        "change": {
            "rms": change,
            "rms_percent": _percent(change, level),
            "vertical_difference_percent": 100 * (steps - 1),
            "trend_drift_percent": _percent(
                math.sqrt(np.sum(drift**2) / max(drift.size, 1)), level
            ),
        },
        "bandwidth": {
            "before": scale * upper_frequency(sample.before),
            "after": scale * upper_frequency(sample.after),
            "unit": frequency_unit,
        },
    }


def uncertainty_metrics(sums: dict[str, float], unit: float) -> dict[str, float]:
    std, level = (math.sqrt(sums[key] / sums["live"]) * unit for key in ("std", "before"))
    return {"rms": std, "rms_percent": _percent(std, level)}


def truth_metrics(
    sums: dict[str, float], unit: float, sample: Traces, section: Section, has_std: bool
) -> dict[str, float | None]:
    """Errors are of every sample, the PSNR's range of sample traces, and FFTI of the section."""
    assert sample.truth is not None
    assert section.traces.truth is not None
    before, after = (
        math.sqrt(sums[key] / sums["compared"]) * unit for key in ("error_before", "error_after")
    )
    known = np.append(sample.truth, section.traces.truth)
    span = float(np.ptp(known[np.isfinite(known)])) if np.isfinite(known).any() else 0
    truth = section.traces.truth
    live = np.isfinite(truth)
    images = [
        np.where(live, image, truth[live].mean() if live.any() else 0)
        for image in (truth, section.traces.before, section.traces.after)
    ]
    return {
        "rmse_before": before,
        "rmse_after": after,
        "gain_db": decibels(before, after),
        "psnr_before_db": decibels(span, before),
        "psnr_after_db": decibels(span, after),
        "ffti_before": ffti(images[0], images[1]),
        "ffti_after": ffti(images[0], images[2]),
        "coverage": sums["covered"] / sums["compared"] if has_std else None,
    }


def looks_sharp(sums: dict[str, float], sample: Traces, strength: float) -> bool:
    """Whether the input has detail near its Nyquist frequency, and the network left it alone."""
    untouched = sums["change"] < (_SHARP_CHANGE * strength) ** 2 * sums["steps_before"]
    return untouched and upper_frequency(sample.before) > _SHARP_FREQUENCY


def result_warnings(metrics: dict[str, Any]) -> list[str]:
    warnings = [
        f"The tie at well {well['name']} got worse."
        for well in metrics["wells"]
        if well["verdict"] == "got worse"
    ]
    if outside := [
        w["name"]
        for w in metrics["wells"]
        if w["coverage"] is not None and w["coverage"] < _LOW_COVERAGE
    ]:
        warnings.append(
            f"At {', '.join(outside)} the log often lies outside the 90 % band: the true error is "
            "larger than the model predicts. The band leaves out errors of the tie and of the "
            "low-frequency model."
        )
    drift = metrics["change"]["trend_drift_percent"]
    if drift > _LARGE_DRIFT_PERCENT and metrics["input"]["impedance"] == "absolute":
        warnings.append(
            f"The low-frequency trend moved by {drift:.1f} %. Check it against your wells."
        )
    return warnings


def sentences(metrics: dict[str, Any]) -> list[str]:
    change, band, truth = metrics["change"], metrics["bandwidth"], metrics["truth"]
    steps = change["vertical_difference_percent"]
    lines = [
        f"Impedance changed by {change['rms_percent']:.2f} % (RMS), and its low-frequency trend by "
        f"{change['trend_drift_percent']:.2f} %. The contrast between vertical neighbours "
        f"{'rose' if steps >= 0 else 'fell'} by {abs(steps):.1f} %, and the upper frequency went "
        f"from {band['before']:.3g} to {band['after']:.3g} {band['unit']}."
    ]
    if truth:
        gain = "" if truth["gain_db"] is None else f", a gain of {truth['gain_db']:+.1f} dB"
        lines.append(
            f"Against the truth, the RMS error went from {number(truth['rmse_before'])} to "
            f"{number(truth['rmse_after'])}{gain}."
        )
    else:
        lines.append(
            "No truth was given, so this report measures change, not accuracy. A sharper image is "
            "not proof of a truer one."
        )
    if metrics["uncertainty"]:
        lines.append(
            f"The model puts the remaining error at {metrics['uncertainty']['rms_percent']:.1f} % "
            "(RMS). It learned "
            "that on synthetic rock, and cannot see a wrong low-frequency model or a wrong well "
            "tie."
        )
    lines += [
        f"At well {well['name']} the correlation went from {well['correlation_before']:.3f} to "
        f"{well['correlation_after']:.3f}: "
        + (
            "the two ties cannot be told apart."
            if well["verdict"].startswith("cannot")
            else f"the tie {well['verdict']}."
        )
        for well in metrics["wells"]
    ]
    if (seismic := metrics["seismic"]) and seismic["misfit_after"] is not None:
        lines.append(
            f"The seismic was used. Its misfit went from {seismic['misfit_before']:.0%} to "
            f"{seismic['misfit_after']:.0%}."
        )
    return lines


def number(value: float | None) -> str:
    if value is None:
        return "not defined"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.3g}"


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0
