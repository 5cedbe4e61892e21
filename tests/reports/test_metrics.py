"""Each figure of the metrics, worked out again from the files by its documented formula."""

import json

import h5py
import numpy as np
import pytest
from conftest import ROOT
from helpers import read_json, rms, write_segy
from scipy import ndimage

from seisdeblur import deblur

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture
def apply(cli):
    """Deblur a section. Return the result, its standard deviation and the metrics."""

    def run(section, *options):
        np.save("in.npy", section)
        cli("apply", "in.npy", "out.npy", "--uncertainty", "std.npy", "--interval", 4, *options)
        return np.load("out.npy"), np.load("std.npy"), read_json("out.metrics.json")

    return run


@pytest.fixture
def muted(cube):
    """A section with a sloping null top and a null trace."""
    section = cube[0, :20]
    section[np.arange(112) < np.arange(20)[:, None]] = section[7] = np.nan
    return section


def test_change_and_uncertainty_are_of_the_live_samples(muted, apply):
    after, std, metrics = apply(muted)
    live, pairs = ~np.isnan(muted), ~np.isnan(np.diff(muted))
    level, change = rms(muted[live]), rms((after - muted)[live])
    contrast = rms(np.diff(after)[pairs]) / rms(np.diff(muted)[pairs])

    assert metrics["input"]["null_share"] == pytest.approx(1 - live.mean())
    assert metrics["change"]["rms"] == pytest.approx(change, rel=1e-3)
    assert metrics["change"]["rms_percent"] == pytest.approx(100 * change / level, rel=1e-3)
    assert metrics["change"]["vertical_difference_percent"] == pytest.approx(
        100 * (contrast - 1), abs=0.01
    )
    assert metrics["uncertainty"]["rms"] == pytest.approx(rms(std[live]), rel=1e-3)
    assert metrics["uncertainty"]["rms_percent"] == pytest.approx(
        100 * rms(std[live]) / level, rel=1e-3
    )


def test_drift_is_the_change_smoothed_over_twenty_samples(cube, apply):
    before = cube[0, :20]
    after, _, metrics = apply(before)
    total, weight = (
        ndimage.gaussian_filter1d(values, 20, mode="constant")
        for values in (after - before, np.ones(112))
    )
    assert metrics["change"]["trend_drift_percent"] == pytest.approx(
        100 * rms(total / weight) / rms(before), rel=0.01
    )


def test_errors_are_of_the_samples_that_input_and_truth_share(muted, truth, apply):
    known = truth[0, :20].copy()
    known[12:15, 40:] = np.nan
    np.save("truth.npy", known)
    after, std, metrics = apply(muted, "--truth", "truth.npy")
    figures, shared = metrics["truth"], ~np.isnan(muted + known)

    for when, values in (("before", muted), ("after", after)):
        error = rms((values - known)[shared])
        psnr = 20 * np.log10(np.ptp(known[shared]) / error)
        assert figures[f"rmse_{when}"] == pytest.approx(error, rel=1e-3)
        assert figures[f"psnr_{when}_db"] == pytest.approx(psnr, abs=0.01)
    covered = np.abs(after - known) <= 1.645 * std
    assert figures["coverage"] == pytest.approx(covered[shared].mean(), abs=0.002)


def test_ffti_compares_each_version_with_the_truth(cube, truth, apply):
    # Without their mean, which would bring every FFTI close to 1.
    known, before = (values[0, :20] - truth[0, :20].mean() for values in (truth, cube))
    np.save("truth.npy", known)
    after, _, metrics = apply(before, "--truth", "truth.npy")
    for when, values in (("before", before), ("after", after)):
        magnitudes = np.abs(np.fft.fft2([known, values])).reshape(2, -1)
        expected = np.corrcoef(magnitudes)[0, 1] ** 2
        assert metrics["truth"][f"ffti_{when}"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("share_at_60_hz", "expected"), [(0.15, 60), (0.06, 20)])
def test_bandwidth_holds_nine_tenths_of_the_power(share_at_60_hz, expected, apply):
    phase = 2 * np.pi * 0.004 * np.arange(256)
    steps = np.sqrt(1 - share_at_60_hz) * np.cos(20 * phase)
    steps += np.sqrt(share_at_60_hz) * np.cos(60 * phase)
    bandwidth = apply(5000 + 100 * steps.cumsum())[2]["bandwidth"]
    assert (bandwidth["before"], bandwidth["unit"]) == (pytest.approx(expected, abs=4), "Hz")


def test_the_input_is_described_as_the_piece(cube, cli):
    source = write_segy("in.sgy", cube[:1, :8], start=100)
    cli("apply", source, "out.sgy", "--crosslines", "202:206", "--window", "200:300")
    facts = read_json("out.metrics.json")["input"]
    assert [facts[key] for key in ("traces", "samples", "start", "interval")] == [3, 26, 200, 4]


def test_the_scale_of_the_seismic_is_found(truth, survey, apply):
    section = truth[0, :20]
    reflectivity = np.diff(np.log(section), append=np.log(section[:, -1:])) / 2
    np.save("seismic.npy", 300 * ndimage.convolve1d(reflectivity, survey.wavelet, mode="constant"))
    np.save("wavelet.npy", survey.wavelet)
    metrics = apply(section, "--seismic", "seismic.npy", "--wavelet", "wavelet.npy")[2]
    assert metrics["seismic"]["scale"] == pytest.approx(300, rel=0.15)


def test_evaluate_gives_the_mean_and_the_worst_of_its_pairs(cli):
    data = ROOT / "tests/data/version-1/data.h5"
    scores = json.loads(cli("evaluate", data, "--split", "train").out)
    with h5py.File(data) as file:
        pairs = list(zip(file["train/sharp"], file["train/blurred"], strict=True))
    before = np.array([rms(blurred - sharp) for sharp, blurred in pairs])
    after = np.array([rms(deblur(blurred) - sharp) for sharp, blurred in pairs])
    gains = 20 * np.log10((before / after)[before > 0])  # a pair that was left sharp has none

    assert scores["rmse_after"]["mean"] == pytest.approx(after.mean(), rel=1e-3)
    assert scores["rmse_after"]["worst"] == pytest.approx(after.max(), rel=1e-3)
    assert scores["gain_db"]["worst"] == pytest.approx(gains.min(), abs=0.01)
