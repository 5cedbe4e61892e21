"""The plain sentences and warnings that open a report."""

from seisdeblur.records import number
from seisdeblur.reports.apply.metrics import Metrics
from seisdeblur.reports.apply.sums import Sums
from seisdeblur.reports.measures import upper_frequency
from seisdeblur.reports.views import Traces
from seisdeblur.wells.comparison import LogComparison

_LARGE_DRIFT_PERCENT = 3
_LOW_COVERAGE = 0.65
_SHARP_CHANGE = 0.1  # of the difference between vertical neighbours
_SHARP_FREQUENCY = 0.25  # cycles per sample
_OF_ONE_WELL = {
    "improved": "The one well supports the result: its tie improved.",
    "got worse": "The one well speaks against the result: its tie got worse.",
    "cannot be told apart": "The one well cannot tell the result from the input.",
}


def looks_sharp(sums: Sums, sample: Traces, strength: float) -> bool:
    """Whether the input has detail near its Nyquist frequency, and the network left it alone."""
    untouched = sums.change < (_SHARP_CHANGE * strength) ** 2 * sums.steps_before
    return untouched and upper_frequency(sample.before) > _SHARP_FREQUENCY


def result_warnings(metrics: Metrics) -> list[str]:
    wells = metrics.wells
    warnings = [f"The tie at well {w.name} got worse." for w in wells if w.verdict == "got worse"]
    coverages = {w.name: w.coverage for w in wells}
    if use := metrics.use_of_wells:  # the band is tested by a well only when that is left out
        coverages |= {w.name: w.left_out.coverage if w.left_out else None for w in use.used}
    if outside := [n for n, c in coverages.items() if c is not None and c < _LOW_COVERAGE]:
        warnings.append(
            f"At {', '.join(outside)} the log often lies outside the 90 % band: the true error is "
            "larger than the model predicts. The band leaves out errors of the tie, and gross "
            "ones of the low-frequency model."
        )
    if metrics.uncertainty and (untested := [w.name for w in wells if w.coverage is None]):
        warnings.append(
            f"The 90 % band was not tested at {', '.join(untested)}, because the work was done "
            "without these wells. Give every shard and every resumed run the same --wells."
        )
    drift = metrics.change.trend_drift_percent
    if drift > _LARGE_DRIFT_PERCENT and metrics.input.impedance == "absolute":
        warnings.append(
            f"The low-frequency trend moved by {drift:.1f} %. Check it against your wells."
        )
    return warnings


def verdict(metrics: Metrics) -> str:
    """What the best evidence at hand says of the result: left-out wells, a truth, or the ties."""
    use, truth = metrics.use_of_wells, metrics.truth
    if use and (errors := use.left_out):
        change = _closer(errors.rmse_input, errors.rmse_with_wells, "their logs")
        return f"{use.tested}, the result is {change}. {use.caveat}"
    if truth:
        return f"The result is {_closer(truth.rmse_before, truth.rmse_after, 'the truth')}."
    ties = [well.verdict for well in metrics.wells if well.verdict != "proves nothing"]
    if not ties:
        return (
            "This result is unchecked. No independent well and no truth was at hand, so the report "
            "shows what changed, and cannot say whether that is right."
        )
    if len(ties) == 1:
        return _OF_ONE_WELL[ties[0]]
    better, worse, wells = ties.count("improved"), ties.count("got worse"), f"{len(ties)} wells"
    if better and worse:
        return f"The wells disagree: of {len(ties)} ties, {better} improved and {worse} got worse."
    if better:
        return f"The wells support the result: the tie improved at {better} of {wells}."
    if worse:
        return f"The wells speak against the result: the tie got worse at {worse} of {wells}."
    return f"The wells cannot tell the result from the input: no tie clearly changed at {wells}."


def _closer(before: float, after: float, reference: str) -> str:
    percent = round(100 * (after / before - 1)) if before else 0
    if percent < 0:
        return f"closer to {reference} than the input was: its error is {-percent} % smaller"
    if percent > 0:
        return f"further from {reference} than the input was: its error is {percent} % larger"
    return f"no closer to {reference} than the input was"


def sentences(metrics: Metrics, each_well: bool = True) -> list[str]:
    change, band = metrics.change, metrics.bandwidth
    steps = change.vertical_difference_percent
    use, lines = metrics.use_of_wells, []
    if use:  # a page has the caveat in its verdict, and each well in a table
        lines.append(use.sentence if each_well else use.figures)
    if use and use.panel:
        lines.append(use.panel)
    calibration = use.calibration if use else None
    if calibration:
        lines.append(calibration.sentence)
    lines += [
        f"Impedance changed by {change.rms_percent:.2f} % (RMS), and its low-frequency trend by "
        f"{change.trend_drift_percent:.2f} %. The contrast between vertical neighbours "
        f"{'rose' if steps >= 0 else 'fell'} by {abs(steps):.1f} %, and the upper frequency went "
        f"from {band.before:.3g} to {band.after:.3g} {band.unit}."
    ]
    if truth := metrics.truth:
        gain = "" if truth.gain_db is None else f", a gain of {truth.gain_db:+.1f} dB"
        lines.append(
            f"Against the truth, the RMS error went from {number(truth.rmse_before)} to "
            f"{number(truth.rmse_after)}{gain}."
        )
    elif not (use and use.left_out):
        where = "away from the wells " if metrics.wells else ""
        lines.append(
            f"No truth was given, so {where}this report measures change, not accuracy. A sharper "
            "image is not proof of a truer one."
        )
    if metrics.uncertainty and calibration:
        lines.append(
            f"The remaining error is put at {metrics.uncertainty.rms_percent:.1f} % (RMS). That is "
            f"the model's own estimate times {calibration.std_scale:.2f}, from the errors at the "
            "logs. Wells may make it smaller only if they are known not to have built the input."
        )
    elif metrics.uncertainty:
        lines.append(
            f"The model puts the remaining error at {metrics.uncertainty.rms_percent:.1f} % (RMS). "
            "It learned that on synthetic surveys with field-like noise. It allows for a usual "
            "error of the low-frequency model, but not for a gross one, or for a wrong well tie."
        )
    if each_well:
        lines += [_at_well(well) for well in metrics.wells if well.verdict != "proves nothing"]
    if metrics.seismic and metrics.seismic.used:
        lines.append(_of_seismic(metrics.seismic.weight))
    return lines


def _of_seismic(weight: float) -> str:
    if not weight:
        return (
            "The seismic belongs to this volume, but has nothing to add: what the result leaves "
            "unexplained follows the beds, so it cannot be told from noise that the inversion has "
            "already fitted. The result is the same as without it."
        )
    return (
        f"The seismic was used, at a weight of {weight:.2f}. The inversion had already fitted it, "
        "noise and all, so a closer fit is no evidence of a better result."
    )


def _at_well(well: LogComparison) -> str:
    subject = "the two ties" if well.verdict == "cannot be told apart" else "the tie"
    return (
        f"At well {well.name} the RMS error went from {number(well.rmse_before)} to "
        f"{number(well.rmse_after)}, and the correlation from {well.correlation_before:.3f} to "
        f"{well.correlation_after:.3f}: {subject} {well.verdict}."
    )
