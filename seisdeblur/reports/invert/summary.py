"""What the metrics of `invert` say, in words. The first sentence is the verdict."""

from seisdeblur.records import number
from seisdeblur.reports.invert.metrics import InversionMetrics


def sentences(metrics: InversionMetrics) -> list[str]:
    lines, wavelet = [_verdict(metrics)], metrics.wavelet
    if metrics.well_misfit is not None:
        lines.append(
            f"At the wells, the misfit of synthetic to seismic is {metrics.well_misfit:.0%}, on "
            "samples that had no part in fitting the wavelet."
        )
    if wavelet.delay is not None and wavelet.polarity:
        polarity, loop = ("normal", "peak") if wavelet.polarity > 0 else ("reversed", "trough")
        lines.append(
            f"The fitted delay of the logs on the seismic is {wavelet.delay + 0:+.1f} ms. The "
            f"polarity is {polarity}: an increase in impedance is a {loop}."
        )
    if metrics.misfit is not None:
        lines.append(f"The result leaves a residual of {metrics.misfit:.0%} of the seismic's RMS.")
    return lines


def _verdict(metrics: InversionMetrics) -> str:
    if not metrics.wells:
        return "With no wells, the result could not be checked against rock."
    if not (errors := metrics.left_out):
        return (
            "No well could be left out, so there is no blind test of the result. That needs two "
            "used wells that lie apart."
        )
    count = sum(well.left_out is not None for well in metrics.wells)
    where = f"{count} wells, each left out in turn" if count > 1 else "one well that was left out"
    effect = "lowers" if errors.rmse < errors.rmse_background else "does not lower"
    return (
        f"At {where}, the seismic {effect} the RMS error: it is {number(errors.rmse_background)} "
        f"in the background, and {number(errors.rmse)} in the result."
    )
