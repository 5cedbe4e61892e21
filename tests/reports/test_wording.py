"""Every verdict and warning of the reports, on both sides of what decides it."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from seisdeblur.io.volume import Axis
from seisdeblur.reports import measures
from seisdeblur.reports.apply import metrics as applied
from seisdeblur.reports.apply import summary
from seisdeblur.reports.apply.sums import Sums
from seisdeblur.reports.invert import metrics as inverted
from seisdeblur.reports.invert.summary import sentences as of_inversion
from seisdeblur.reports.simulate import metrics as simulated
from seisdeblur.reports.simulate.assessment import _doubts, _spread
from seisdeblur.reports.simulate.scores import skill
from seisdeblur.reports.simulate.summary import sentences as of_simulation
from seisdeblur.reports.tie import metrics as tied
from seisdeblur.reports.views import Traces
from seisdeblur.wells.comparison import LogComparison
from seisdeblur.wells.left_out import Calibration, Errors, UsedWell, WellUse
from seisdeblur.wells.tying.tie import Comparison, Ties, WellTie

BETTER, WORSE, SAME, USED = "improved", "got worse", "cannot be told apart", "proves nothing"


def of_apply(impedance="absolute", drift=1.0, **changes):
    plain = applied.Metrics(
        format_version=1,
        use_of_wells=None,
        input=applied.Input("in.sgy", "in.sgy", 9, 99, 4, 0, "time", impedance, 0),
        change=applied.Change(100, 2.5, -7, drift),
        bandwidth=applied.Bandwidth(40, 60, "Hz"),
        uncertainty=applied.Uncertainty(200, 4.5),
        truth=None,
        wells=[],
        seismic=None,
        provenance=None,
        warnings=[],
    )
    return replace(plain, **changes)


def at_well(verdict=SAME, coverage=0.9):
    return LogComparison("A", 50, 0.6, 0.7, 300, 250, 0, 0.8, 0.9, coverage, verdict, [])


def left_out(coverage=0.9):
    errors = Errors(50, 200, 180, 150, 1.6, coverage)
    return WellUse(errors, [UsedWell("A", errors)], calibration=Calibration(12, 1.1, 1.4, 0.3))


def truth(after):
    return applied.Truth(200, after, 1.5, None, None, 0.5, 0.6, 0.9)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, None),
        ({"drift": 4}, "trend moved by 4.0 %"),
        ({"drift": 40, "impedance": "relative"}, None),
        ({"wells": [at_well(WORSE)]}, "well A got worse"),
        ({"wells": [at_well(BETTER, 0.75)]}, None),
        ({"wells": [at_well(coverage=0.55)]}, "At A the log often lies outside"),
        ({"wells": [at_well(coverage=0.0)]}, "At A the log often lies outside"),
        ({"wells": [at_well(coverage=None)]}, "not tested at A"),
        ({"wells": [at_well(coverage=None)], "uncertainty": None}, None),
        ({"wells": [at_well(USED, 1)], "use_of_wells": left_out(0.5)}, "often lies outside"),
        ({"wells": [at_well(USED, 0.1)], "use_of_wells": left_out()}, None),
    ],
)
def test_the_warnings_of_apply(changes, said):
    warnings = summary.result_warnings(of_apply(**changes))
    assert [said in each for each in warnings] == [True] * bool(said)


@pytest.mark.parametrize(
    ("ties", "said"),
    [
        ([USED], "unchecked"),
        ([BETTER, USED], "The one well supports"),
        ([WORSE], "The one well speaks against"),
        ([SAME], "The one well cannot tell"),
        ([BETTER, BETTER, WORSE, SAME], "of 4 ties, 2 improved and 1 got worse"),
        ([BETTER, SAME, USED], "support the result: the tie improved at 1 of 2"),
        ([WORSE, SAME], "against the result: the tie got worse at 1 of 2"),
        ([SAME, SAME], "The wells cannot tell"),
    ],
)
def test_the_verdict_counts_the_ties(ties, said):
    assert said in summary.verdict(of_apply(wells=list(map(at_well, ties))))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {"truth": truth(250)},
            "further from the truth than the input was: its error is 25 % larger",
        ),
        ({"truth": truth(200.5)}, "no closer to the truth"),
        ({"truth": truth(250), "use_of_wells": left_out()}, "input was: its error is 25 % smaller"),
    ],
)
def test_left_out_wells_outrank_a_truth_and_that_the_ties(changes, said):
    assert said in summary.verdict(of_apply(wells=[at_well(BETTER)], **changes))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, "changed by 2.50 % (RMS), and its low-frequency trend by 1.00 %"),
        ({}, "fell by 7.0 %, and the upper frequency went from 40 to 60 Hz"),
        ({}, "so this report measures change, not accuracy"),
        ({}, "remaining error at 4.5 %"),
        ({"truth": truth(150)}, "from 200 to 150, a gain of +1.5 dB"),
        ({"wells": [at_well(BETTER)]}, "300 to 250, and the correlation from 0.600 to 0.700"),
        ({"use_of_wells": left_out()}, "own estimate times 1.40"),
        ({"use_of_wells": left_out()}, "turned by +12°, and its contrasts are multiplied by 1.10"),
    ],
)
def test_each_figure_stands_in_its_own_place_in_the_summary(changes, said):
    assert said in " ".join(summary.sentences(of_apply(**changes)))


@pytest.mark.parametrize(
    ("change", "strength", "frequency", "sharp"),
    [(0.05, 1, 0.4, True), (0.2, 1, 0.4, False), (0.05, 0.2, 0.4, False), (0.05, 1, 0.15, False)],
)
def test_sharp_input_has_high_frequencies_and_was_left_alone(change, strength, frequency, sharp):
    wave = np.cos(2 * np.pi * frequency * np.arange(128))[None]
    sums = Sums(change=change**2, steps_before=1)
    assert summary.looks_sharp(sums, Traces(wave, wave, None), strength) == sharp


def test_decibels_and_the_unit_of_frequency():
    assert [measures.decibels(*pair) for pair in ((50, 5), (0, 5), (5, 0))] == [20, None, None]
    assert measures.frequency_scale(Axis(9, 2)) == (500, "Hz")
    assert measures.frequency_scale(Axis(9, 5, domain="depth"))[1].endswith("1000 depth units")
    assert measures.frequency_scale(Axis(9)) == (1, "cycles per sample")


def test_the_errors_of_an_inversion_pool_the_samples_that_were_left_out():
    def track(log, background, result):
        curves = SimpleNamespace(background=np.array(background), result=np.array(result))
        return SimpleNamespace(log=np.array(log), left_out=curves)

    tracks = [track([1, 5, np.nan], [5, 1, 0], [2, 4, 0]), track([9, 3], [5, 0], [10, np.nan])]
    errors = inverted.Errors.of([*tracks, SimpleNamespace(left_out=None)])
    expected = (3, 4, 1, 20 * np.log10(4), np.corrcoef([1, 5, 9], [2, 4, 10])[0, 1])
    assert tuple(vars(errors).values()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("error", "polarity", "effect", "loop"),
    [
        (150, 1, "seismic lowers", "normal: an increase in impedance is a peak"),
        (250, -1, "does not lower", "reversed: an increase in impedance is a trough"),
    ],
)
def test_the_summary_of_an_inversion(error, polarity, effect, loop):
    errors = inverted.Errors(50, 200, error, None, 0.5)
    wells = [SimpleNamespace(left_out=each) for each in (errors, errors, None)]
    wavelet = inverted.Wavelet(None, None, None, -6, polarity)
    metrics = inverted.InversionMetrics(
        1, "", 0.12, 0.34, 1, 1, wavelet, 0, errors, wells, [], None
    )
    verdict, at_wells, timing, residual = of_inversion(metrics)
    assert verdict.startswith("At 2 wells")
    assert effect in verdict
    assert f"200 in the background, and {error} in the result" in verdict
    assert ("34%" in at_wells, "12%" in residual, "-6.0 ms" in timing) == (True, True, True)
    assert loop in timing
    assert "no blind test" in of_inversion(replace(metrics, left_out=None))[0]


def scored(coverage, used=False):
    return simulated.WellScore(50, coverage, None, "A", used)


@pytest.mark.parametrize(
    ("well", "count", "said"),
    [
        (scored(0.7), 9, None),
        (scored(0.7), 8, "at least 9"),
        (scored(0.4), 9, "At A the log often lies outside P10 to P90"),
        (scored(0.4, used=True), 9, None),
    ],
)
def test_the_warnings_of_simulate(well, count, said):
    assert [said in each for each in _doubts([well], count)] == [True] * bool(said)


def test_the_spread_of_realisations_and_its_summary():
    draws = np.array([[1.0, 11], [1, 11], [1, 11], [13, 23]])
    spread = _spread(draws, np.array([6, 12]), np.array([1, 7]))
    assert spread == simulated.Spread(6, 5, 2, 3)
    band = simulated.Bandwidth(40, 50, 90, "Hz")
    metrics = simulated.Metrics(1, "", 4, 0, 5500, 0.25, spread, band, None, [], None, None, [])
    said = " ".join(of_simulation(metrics))
    assert "40 Hz in the input, 50 in the best estimate and 90 in a realisation" in said
    assert "spread of 6 (RMS), and the model puts its error at 5. Their mean is 2 from" in said
    assert "25 % of the rock lies below the cut-off of 5,500" in said
    for used, words in ((True, "nothing here tests the spread"), (False, "at 70 % of its samples")):
        said = " ".join(of_simulation(replace(metrics, wells=[scored(0.7, used)])))
        assert words in said
        assert ("proves nothing" in said) == ("nothing here tests" in said) == used


def tie_of(name="A", chance=0.5, phase=0, spread=10, is_far=False):
    """Its correlation goes from 0 to 0.8, and it is squeezed by 2 % about a shift of 6 ms."""
    times, log = np.array([100.0, 200, 300]), np.array([1.0, -1, 0, 0])
    before, after = (Comparison(log, np.array(s)) for s in ([0.0, 0, 1, -1], [4.0, -4, 3, -3]))
    excerpt = SimpleNamespace(interval=2, most_move=54, is_too_far=lambda _: is_far)
    evidence = -(((np.arange(-180, 180) - phase + 180) % 360 - 180) ** 2) / (2 * spread**2)
    well, moves = SimpleNamespace(name=name, notes=[]), np.array([8.0, 6, 4])
    return WellTie(well, well, excerpt, times, moves, before, after, chance, evidence)


def assessed(*ties, phase=0):
    wells = [each.well for each in ties]
    return tied.assess_ties("", wells, Ties(list(ties), np.ones(3), phase, 1), [], None)


def test_the_figures_of_a_tie():
    metrics = assessed(tie_of(phase=-120), phase=-120)
    expected = (0, 0.8, 0.5, 100, 300, 6, -2, 100 / 0.98 - 100, -120)
    assert tuple(vars(metrics.wells[0]).values())[3:] == pytest.approx(expected)
    assert metrics.wavelet.time.tolist() == [-2, 0, 2]
    assert (metrics.false_tie_percent, metrics.most_velocity_change_percent) == (1.5, 6)
    _, well, wavelet = tied.sentences(metrics)
    assert "0.80, where chance reaches 0.50. It moved by +6.0 ms" in well
    assert "-120°, give or take 10°. An increase in impedance is nearer to a trough" in wavelet


@pytest.mark.parametrize(
    ("ties", "verdict", "said"),
    [
        ([tie_of(), tie_of("B", phase=20)], "All 2 wells tie", None),
        ([tie_of(spread=45)], "The well ties", "poorly known"),
        ([tie_of(), tie_of("B", phase=40)], "All 2 wells tie", "Alone, B prefers a phase of +40°"),
        ([tie_of(), tie_of("B", 0.9, phase=40, is_far=True)], "1 of the 2 wells ties", None),
        ([tie_of(), tie_of("B", is_far=True)], "1 of the 2 wells ties", "add +6 ms"),
        ([tie_of(chance=0.9)] * 2, "None of the 2", "No well is tied"),
    ],
)
def test_the_verdict_and_the_warnings_of_a_tie(ties, verdict, said):
    metrics = assessed(*ties)
    assert tied.sentences(metrics)[0].startswith(verdict)
    assert [said in each for each in metrics.warnings] == [True] * bool(said)
    assert (metrics.wavelet.phase is None) == verdict.startswith("None")


def test_skill_compares_the_crps_with_the_error_of_the_input():
    known, draws = np.array([10.0]), np.array([[7.0], [9], [13], [11], [15]])
    pairs = np.abs(draws - draws.T).sum() / 20
    expected = 1 - (np.abs(draws - 10).mean() - pairs / 2) / 5
    assert skill(known, known + 5, draws) == pytest.approx(expected)
    assert skill(known, known, draws) is None
