"""`invert` against seismic that is made here from a known earth: timing, scale, errors, nulls."""

from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same, read_json, read_segy, rms, write_las, write_segy

N_SAMPLES, INTERVAL_MS, BACKGROUND = 112, 4, 6000.0
TIMES = INTERVAL_MS * np.arange(N_SAMPLES)
CORRELATION = np.exp(-np.abs(TIMES - TIMES[:, None]) / 8)  # the prior, when there is no well


def ricker(milliseconds):
    square = (np.pi * 25 * np.asarray(milliseconds) / 1000) ** 2
    return (1 - 2 * square) * np.exp(-square)


# G of d = G ln(z). Each interface lies halfway between two samples.
INTERFACES = TIMES[:-1] + INTERVAL_MS / 2
FORWARD = ricker(TIMES[:, None] - INTERFACES) @ np.diff(np.eye(N_SAMPLES), axis=0) / 2


@pytest.fixture
def earth():
    """ln(impedance / background) of 40 traces, which varies by 10 %."""
    white = np.random.default_rng(0).normal(size=(40, N_SAMPLES))
    return 0.1 * white @ np.linalg.cholesky(CORRELATION).T


@pytest.fixture
def invert(cli):
    """Invert a section. Return the impedance, its standard deviation and the metrics."""

    def run(seismic, *options, background=BACKGROUND):
        np.save("seismic.npy", seismic)
        np.save("background.npy", np.broadcast_to(background, seismic.shape))
        given = ["--background", "background.npy", "--wavelet", "ricker:25", "--interval", 4]
        cli("invert", "seismic.npy", "out.npy", "--uncertainty", "std.npy", *given, *options)
        return np.load("out.npy"), np.load("std.npy"), read_json("out.metrics.json")

    return run


def test_a_bed_comes_back_at_its_own_time(invert):
    bed = np.zeros((3, N_SAMPLES))
    bed[:, 53:59] = 0.3  # in the very middle, so the result must be symmetric
    seismic = bed @ FORWARD.T + 1e-9  # exact zeros would be a mute
    result = np.log(invert(seismic)[0] / BACKGROUND)
    assert result[:, 53:59].min() > 0.1
    assert_same(result, result[:, ::-1], 0.01)


def test_the_recorded_wavelet_is_the_formula_at_the_recorded_times(earth, invert):
    wavelet = invert(earth @ FORWARD.T)[2]["wavelet"]
    assert_same(wavelet["amplitude"], ricker(wavelet["time"]), 0.01)


def test_result_and_uncertainty_are_the_gaussian_posterior(earth, invert):
    seismic = earth @ FORWARD.T
    impedance, std, metrics = invert(seismic, "--noise", 0.4)
    assert metrics["noise_std"] == pytest.approx(0.4 * rms(seismic), rel=0.01)
    assert metrics["prior_std"] == pytest.approx(0.1, rel=0.1)

    prior_precision = np.linalg.inv(metrics["prior_std"] ** 2 * CORRELATION)
    weighted = FORWARD / metrics["noise_std"] ** 2
    covariance = np.linalg.inv(FORWARD.T @ weighted + prior_precision)
    assert_same(np.log(impedance / BACKGROUND), seismic @ weighted @ covariance, 0.01)
    np.testing.assert_allclose((std / impedance)[0], np.sqrt(np.diag(covariance)), rtol=0.01)


@pytest.mark.parametrize("unit", [1e-4, 3e4])
def test_seismic_in_any_unit_is_scaled_to_contrasts_of_ten_percent(unit, earth, invert):
    expected = invert(earth @ FORWARD.T)[0]
    impedance, _, metrics = invert(unit * earth @ FORWARD.T, "--overwrite")
    assert_same(impedance, expected, 0.03)
    assert "a guess" in " ".join(metrics["warnings"])


def test_null_seismic_stays_null_and_muted_seismic_gives_zero(earth, invert):
    seismic = earth @ FORWARD.T
    seismic[3, 50:60], seismic[:, :10] = -999.25, 0
    for output in invert(seismic)[:2]:
        np.testing.assert_array_equal(output == -999.25, seismic == -999.25)
        np.testing.assert_array_equal(output == 0, seismic == 0)


def test_no_impedance_is_made_up_where_the_background_is_null(earth, invert):
    background = np.full(earth.shape, BACKGROUND)
    background[5] = background[9, 80:] = np.nan
    impedance = invert(earth @ FORWARD.T, background=background)[0]
    np.testing.assert_array_equal(impedance > 0, background > 0)


def test_the_background_follows_the_nearest_well(earth, cli):
    for name, level, column in (("soft", 4000, 0), ("hard", 5000, 39)):
        write_las(level * np.exp(earth[column]))
        Path("w.las").rename(f"{name}.las")
    Path("shots.txt").write_text("0 0\n600 0.6")
    Path("wells.csv").write_text(
        "name,las,checkshot,trace\nsoft,soft.las,shots.txt,1\nhard,hard.las,shots.txt,40"
    )
    source = write_segy("seismic.sgy", (earth @ FORWARD.T)[None], start=102)
    cli("invert", source, "out.sgy", "--wells", "wells.csv")
    levels = np.exp((np.log(read_segy("out.sgy")[0]) - earth).mean(axis=1))
    assert levels[[0, 39]] == pytest.approx([4e6, 5e6], rel=0.02)


def test_the_background_follows_dipping_beds_and_ignores_an_untied_well(earth, cli):
    rock = np.concatenate(earth[:2]) + 0.5 * (np.arange(2 * N_SAMPLES) > 90)
    dipping = np.stack([rock[20 + trace // 2 :][:N_SAMPLES] for trace in range(60)])
    for name, level in (("wrong", 3000), ("right", 4000)):
        write_las(level * np.exp(dipping[0]))
        Path("w.las").rename(f"{name}.las")
    Path("shots.txt").write_text("0 0\n600 0.6")
    Path("wells.csv").write_text(
        "las,checkshot,trace,tied\nright.las,shots.txt,1,yes\nwrong.las,shots.txt,60,no"
    )
    source = write_segy("seismic.sgy", (dipping @ FORWARD.T)[None], start=102)
    assert "not tied" in cli("invert", source, "out.sgy", "--wells", "wells.csv").err
    errors = np.log(read_segy("out.sgy")[0] / 4e6) - dipping
    # The step has risen by 29 samples. Along constant time, it would be missed by 0.5 between.
    assert abs(errors[-1, 46:66].mean()) < 0.1
