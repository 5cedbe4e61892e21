"""Finely sampled volumes keep their timing, their halo and their band."""

import numpy as np
import pytest
from conftest import ROOT
from helpers import assert_same, read_json, read_segy, rms, write_segy
from scipy import ndimage, signal

from seisdeblur import deblur
from seisdeblur.deblurring.survey import measure_survey
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.models.file import load_model
from seisdeblur.synthetic.layers import layered_earth
from seisdeblur.synthetic.survey import inverted


def at_one_millisecond(section):
    """Four times as many samples, and nothing new in them."""
    mirrored = np.log(np.concatenate([section, section[:, ::-1]], axis=1))
    fine = signal.resample(mirrored, 4 * mirrored.shape[1], axis=1)
    return np.exp(fine[:, : 4 * section.shape[1]])


@pytest.fixture
def smooth(cube):
    """So blurred that, at 1 ms, four samples are averaged into one."""
    return np.exp(ndimage.gaussian_filter1d(np.log(cube), 1.6))


def means_of_four(section):
    return section.reshape(len(section), -1, 4).mean(axis=2)


def test_the_correction_of_a_fine_volume_is_not_shifted(smooth):
    fine = at_one_millisecond(smooth[0, :16])
    coarse = means_of_four(fine)
    correction, expected = deblur(fine) - fine, deblur(coarse) - coarse
    early, on_time, late = (
        rms(means_of_four(np.roll(correction, lag, axis=1)) - expected) for lag in (-1, 0, 1)
    )
    assert on_time < 0.8 * min(early, late)


def test_a_window_of_a_fine_volume_equals_that_part_of_the_whole(smooth, cli, no_figures):
    fine = at_one_millisecond(np.pad(smooth[0, :8], ((0, 0), (0, 448)), "symmetric"))
    source = write_segy("in.sgy", fine[None], interval=1000)
    cli("apply", source, "out.sgy", "--window", "1100:1200", "--fast")
    assert read_json("out.metrics.json")["provenance"]["coarsening"] == 4
    assert_same(read_segy("out.sgy")[0], deblur(fine, fast=True)[:, 1100:1201], 1e-5)


@pytest.mark.parametrize(
    ("folder", "interval", "factor"),
    [("version-3", 2, 2), ("version-3", 1, 4), ("version-2/neighbours", 2, 1)],
)
def test_a_band_to_90_hz_is_deblurred_at_4_ms_unless_the_model_is_older(folder, interval, factor):
    rng = np.random.default_rng(0)
    fine = inverted(rng, layered_earth(rng, 16, 512), 90, interval_ms=interval).impedance
    config = load_model(ROOT / "tests/data" / folder / "model.safetensors").network.config
    assert measure_survey(ArrayVolume("fine", fine), config).factor == factor


def test_a_finer_truth_is_not_aliased(cube, cli, no_figures):
    section = cube[0, :8]
    ripple = 500 * np.cos(2 * np.pi * np.arange(448) / 4) * np.hanning(448)  # 250 Hz
    write_segy("truth.sgy", (at_one_millisecond(section) + ripple)[None], interval=1000)
    cli("apply", write_segy("in.sgy", section[None]), "out.sgy", "--truth", "truth.sgy")
    assert read_json("out.metrics.json")["truth"]["rmse_before"] < 30
