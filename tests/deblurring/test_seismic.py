from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same, gain, read_json, read_segy, write_las, write_segy
from scipy import ndimage, signal

from seisdeblur import deblur
from seisdeblur.deblurring.seismic.data_step import step_gain, step_weight
from seisdeblur.deblurring.seismic.residuals import Powers, SeismicResiduals
from seisdeblur.io.formats import open_volume
from seisdeblur.io.views.aligned import open_aligned
from seisdeblur.io.volume import ReadOptions
from seisdeblur.physics import forward, inversion, wavelets
from seisdeblur.readers.wavelets.reader import read_wavelet
from seisdeblur.synthetic.survey import demo_earth, inverted


@pytest.fixture(scope="module")
def damped():
    """A truth, its over-damped inversion, the seismic and its wavelet."""
    rng = np.random.default_rng(5)
    truth = demo_earth(rng, (1, 120, 192))[0]
    survey = inverted(rng, truth)
    operator = forward.forward_matrix(survey.wavelet, 192)
    blurred = inversion.least_squares(
        operator, survey.seismic, ndimage.gaussian_filter(np.log(truth), 15), 0.2, 0.8
    )
    return truth, np.exp(blurred), survey.seismic, survey.wavelet


def test_seismic_raises_the_gain_whatever_its_scale_and_polarity(damped):
    truth, blurred, seismic, wavelet = damped
    unaided = gain(truth, blurred, deblur(blurred))
    guided = deblur(blurred, seismic=seismic, wavelet=wavelet)
    assert gain(truth, blurred, guided) > unaided + 0.2
    assert gain(truth, blurred, deblur(blurred, seismic=seismic)) > unaided + 0.2
    assert_same(deblur(blurred, seismic=-1e4 * seismic, wavelet=wavelet, tile=17), guided, 1e-3)


def test_blocks_of_a_cube_equal_the_whole_with_seismic(survey):
    """The cube is wider than the halo of the network, so the last step's own halo counts."""
    impedance, seismic = (
        np.pad(part[:, :36, :48], ((0, 26), (0, 0), (0, 0)), "symmetric")
        for part in (survey.impedance, survey.seismic)
    )
    whole = deblur(impedance, seismic=seismic, wavelet=survey.wavelet)
    assert not np.array_equal(whole, deblur(impedance))
    assert_same(deblur(impedance, seismic=seismic, wavelet=survey.wavelet, tile=18), whole)


def test_seismic_whose_noise_follows_the_beds_changes_nothing(cli, no_figures):
    rng = np.random.default_rng(6)
    truth = np.log(demo_earth(rng, (1, 64, 192))[0])
    operator = forward.forward_matrix(wavelets.ricker(0.1, 30), 192)
    seismic = ndimage.gaussian_filter1d(truth @ operator.T, 2, axis=0)
    seismic += 0.5 * np.roll(seismic, 37, axis=1)  # a multiple
    background = ndimage.gaussian_filter(truth, 15)
    np.save("in.npy", np.exp(inversion.least_squares(operator, seismic, background, 0.1, 0.3)))
    np.save("seismic.npy", seismic)
    outcome = cli("apply", "in.npy", "out.npy", "--seismic", "seismic.npy")
    facts = read_json("out.metrics.json")["seismic"]
    assert (facts["used"], facts["weight"]) == (True, 0)
    assert "nothing to add" in outcome.out
    np.testing.assert_array_equal(np.load("out.npy"), deblur(np.load("in.npy")))


@pytest.mark.parametrize(
    ("random_share", "boldness", "taken"), [(1, 2, True), (0.03, 2, False), (1, 0.3, False)]
)
def test_a_step_needs_random_noise_and_a_clean_inversion(random_share, boldness, taken):
    powers = Powers(total=np.ones(9), unshared=np.full(9, random_share))
    assert (step_weight(powers, boldness) > 0) == taken


def test_a_step_equals_the_bayesian_estimate_from_dense_matrices():
    """Far from the ends, with white noise. The step takes the noise to be 13 % stronger."""
    rng, wavelet, n = np.random.default_rng(0), wavelets.ricker(0.1, 20), 200
    seismic = rng.normal(size=(1, 1, n)).astype("f4")
    residuals = SeismicResiduals(wavelet, n, 1)
    noise = np.full(len(residuals.forward), 0.05**2)
    gain = step_gain(residuals.forward, Powers(noise, noise), 0.1, residuals.n, 1)
    step = residuals.filtered(np.zeros_like(seismic), seismic, gain)
    operator, prior = forward.forward_matrix(wavelet, n), inversion.prior_covariance(n, 0.1, 2)
    covariance = operator @ prior @ operator.T + 1.13 * 0.05**2 * np.eye(n)
    expected = prior @ operator.T @ np.linalg.solve(covariance, seismic[0, 0])
    assert_same(step[0, 0, 70:130], expected[70:130], 0.02)


@pytest.mark.parametrize("given", [False, True])
def test_foreign_seismic_is_ignored(given, damped, caplog):
    _, blurred, seismic, wavelet = damped
    result = deblur(blurred, seismic=seismic[::-1, ::-1], wavelet=wavelet if given else None)
    assert "ignored" in caplog.text
    np.testing.assert_array_equal(result, deblur(blurred))


def test_files_are_matched_by_position_and_time():
    def waves(times):
        return np.arange(1, 13).reshape(3, 4, 1) * np.sin(times / 9)

    target = open_volume(write_segy("a.sgy", np.ones((3, 4, 30)), start=101), ReadOptions())
    other = write_segy(
        "b.sgy", waves(2.0 * np.arange(200)), list(np.ndindex(3, 4))[:0:-1], interval=2000
    )
    values = open_aligned(other, ReadOptions(), target).read(target.grid.traces)
    expected = waves(target.axis.positions)
    expected[0, 0] = np.nan
    assert_same(values, expected, 0.005)


def test_seismic_streams_and_shards(survey, cli, no_figures):
    write_segy("in.sgy", survey.impedance[:4, :, 10:], start=40)
    write_segy("seismic.sgy", -np.roll(survey.seismic, 2, axis=2))
    np.savetxt("wavelet.txt", survey.wavelet)
    options = ["--seismic", "seismic.sgy", "--wavelet", "wavelet.txt"]
    cli("apply", "in.sgy", "one.sgy", *options)
    for step in (["--shard", "0/2"], ["--shard", "1/2"], ["--merge", 2]):
        cli("apply", "in.sgy", "two.sgy", *options, *step)
    assert_same(read_segy("two.sgy"), read_segy("one.sgy"))
    facts = read_json("one.metrics.json")["seismic"]
    assert (facts["polarity"], facts["shift_samples"]) == pytest.approx((-1, 1.5), abs=0.1)
    assert 0 < facts["misfit_after"] < 0.3


def test_a_wavelet_with_times_is_resampled():
    np.savetxt(
        "wavelet.csv",
        np.c_[np.arange(-40, 41) / 1000, wavelets.ricker(0.025, 40)],
        delimiter=",",
        header="time,amplitude",
    )
    np.testing.assert_allclose(
        read_wavelet(Path("wavelet.csv"), 4), wavelets.ricker(0.1, 10), atol=1e-4
    )


@pytest.mark.parametrize("method", ["bayesian", "sparse-spike", "recursive"])
def test_invert_improves_on_its_background(method, truth, survey, cli):
    background = ndimage.gaussian_filter(truth, (0, 10, 10))
    np.save("background.npy", background)
    np.save("seismic.npy", signal.lfilter([0.5, 0.5], 1, survey.seismic))  # on the interfaces
    cli(
        "invert",
        "seismic.npy",
        "out.npy",
        "--background",
        "background.npy",
        "--wavelet",
        "ormsby:3,6,45.5,65",
        "--interval",
        4,
        "--method",
        method,
    )
    assert gain(truth, background, np.load("out.npy")) > 4


def test_invert_from_wells_alone(truth, survey, cli, refused):
    write_las(0.7 * truth[3, 20])
    Path("shots.txt").write_text("0 0\n600 0.6")
    Path("wells.csv").write_text("las,checkshot,inline,crossline\nw.las,shots.txt,103,240")
    write_segy("seismic.sgy", -2000 * survey.seismic, start=102)
    assert "--wells" in refused("invert", "seismic.sgy", "out.sgy")
    cli("invert", "seismic.sgy", "out.sgy", "--wells", "wells.csv", "--uncertainty", "std.sgy")
    error = read_segy("out.sgy") - 700 * truth
    assert error.std() < 0.6 * (700 * truth).std()
    assert 0.75 < np.mean(np.abs(error) < 1.645 * read_segy("std.sgy")) < 0.995
    wavelet = read_json("out.metrics.json")["wavelet"]
    assert np.corrcoef(wavelet["amplitude"], survey.wavelet[20:-20])[0, 1] < -0.95
