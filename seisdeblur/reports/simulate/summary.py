"""The plain sentences that open the report of `simulate`."""

from seisdeblur.records import number
from seisdeblur.reports.simulate.metrics import Metrics, Score, WellScore

CAUTION = (
    "No single realisation is the answer. Its thin beds are drawn at random: trust what most of "
    "them share, and read their differences as what the data cannot tell."
)


def sentences(metrics: Metrics) -> list[str]:
    spread, band = metrics.spread, metrics.bandwidth
    lines = [
        CAUTION,
        f"The upper frequency is {band.before:.3g} {band.unit} in the input, {band.estimate:.3g} "
        f"in the best estimate and {band.realisations:.3g} in a realisation.",
    ]
    if spread.rms is not None:
        lines.append(
            f"The {metrics.count} realisations have a spread of {number(spread.rms)} (RMS), and "
            f"the model puts its error at {number(spread.uncertainty)}. Their mean is "
            f"{number(spread.mean_distance)} from the best estimate, where chance alone would give "
            f"{number(spread.mean_distance_by_chance)}."
        )
    if metrics.share_below is not None:
        lines.append(
            f"About {100 * metrics.share_below:.0f} % of the rock lies below the cut-off of "
            f"{number(metrics.cutoff)}."
        )
    if metrics.truth:
        lines.append(f"The truth {_covered(metrics.truth)}.")
    elif all(well.used for well in metrics.wells):
        lines.append(
            "No truth and no unused well was given, so nothing here tests the spread. It is the "
            "error that the model learned on synthetic surveys, which leaves out a gross error of "
            "the low-frequency model."
        )
    if use := metrics.use_of_wells:
        lines += filter(None, [use.sentence, use.panel])
    return lines + [_at_well(well) for well in metrics.wells]


def _at_well(well: WellScore) -> str:
    if well.used:
        return f"The realisations pass through the log of well {well.name}, which proves nothing."
    return f"The log of well {well.name} {_covered(well)}."


def _covered(score: Score) -> str:
    return f"lies between P10 and P90 at {100 * score.coverage:.0f} % of its samples; 80 % is right"
