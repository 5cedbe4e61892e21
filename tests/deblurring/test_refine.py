"""A finer vertical grid, and labelled arrays."""

import struct
from pathlib import Path

import numpy as np
import pytest
import segyio
from conftest import TINY_MODEL
from helpers import assert_same, gain, read_json, read_segy, write_segy
from scipy.interpolate import CubicSpline
from test_horizons import BASE, BOTH, TOP, between, read_map, write_horizon

from seisdeblur import SeisdeblurError, deblur, simulate

pytestmark = pytest.mark.usefixtures("no_figures")
QUICK = ("--model", TINY_MODEL, "--fast")


@pytest.fixture
def coarse(cube):
    """56 samples at 8 ms."""
    return cube[..., ::2]


def test_refining_beats_a_spline_through_the_plain_result(truth, coarse):
    spline = CubicSpline(np.arange(0, 111, 2), deblur(coarse), axis=-1)(np.arange(111))
    assert gain(truth[..., :111], spline, deblur(coarse, refine=2)) > 2


@pytest.mark.parametrize("offset", [0, -7000])
def test_the_input_is_interpolated_and_its_nulls_stay(offset, caplog):
    def smooth(times):
        return 7000 + offset + 500 * np.sin(times / 3 + np.arange(6)[:, None] / 9)

    section = smooth(np.arange(80)).astype(np.float32)
    section[1, 30:33], section[2, :10], section[3] = -999.25, 0, np.nan
    result = deblur(section, refine=4, strength=0, fast=True)
    np.testing.assert_array_equal(result[:, ::4], section)
    assert_same(result[0, 24:-24], smooth(np.arange(317) / 4)[0, 24:-24], 2e-3)
    assert np.flatnonzero(result[1] == -999.25).tolist() == list(range(117, 132))
    assert np.flatnonzero(result[2] == 0).tolist() == list(range(40))
    assert np.isnan(result[3]).all()
    assert "little that interpolation would not give" in caplog.text


def test_ringing_beside_a_spike_makes_no_nulls(coarse):
    coarse[0, 5, 20] *= 100
    assert deblur(coarse[0], refine=2, fast=True).min() > 0


@pytest.mark.parametrize(("refine", "endian"), [(2, "big"), (4, "little")])
def test_headers_state_the_finer_grid_and_keep_all_else(cli, coarse, refine, endian):
    cube, headers = coarse[:3, :9], lambda row, column: {233: 7 * row + column}
    write_segy("in.sgy", cube, start=1000, interval=8000, endian=endian, headers=headers)
    cli("apply", "in.sgy", "out.sgy", "--refine", refine)
    count, step = 55 * refine + 1, 8000 // refine
    old, new = (segyio.open(f, ignore_geometry=True, endian=endian) for f in ("in.sgy", "out.sgy"))
    with old, new:
        np.testing.assert_allclose(new.samples, np.linspace(1000, 1440, count))
        assert new.text[0] == old.text[0]
        assert dict(new.bin) == dict(old.bin) | {3217: step, 3221: count}
        for before, after in zip(old.header, new.header, strict=True):
            assert dict(after) == dict(before) | {115: count, 117: step}
    assert_same(read_segy("out.sgy", endian), deblur(cube, refine=refine))


def test_revision_2_states_the_finer_grid_wherever_it_repeats_it(cli, coarse):
    def with_extensions(raw, count, step):
        head = bytearray(raw[:3600])
        struct.pack_into(">id", head, 3268, count, step)
        head[3500], head[3506:3510] = 2, struct.pack(">i", 1)
        extension = bytes(136) + struct.pack(">I4xd", count, step) + bytes(80) + b"SEG00001"
        traces = np.frombuffer(raw[3600:], f"V240,V{4 * count}")
        return head + b"".join(bytes(a) + extension + bytes(b) for a, b in traces)

    plain = write_segy("plain.sgy", coarse[:1, :8], interval=8000).read_bytes()
    Path("in.sgy").write_bytes(with_extensions(plain, 56, 8000))
    cli("apply", "plain.sgy", "expected.sgy", "--refine", 2, *QUICK)
    cli("apply", "in.sgy", "out.sgy", "--refine", 2, *QUICK)
    expected = with_extensions(Path("expected.sgy").read_bytes(), 111, 4000)
    assert Path("out.sgy").read_bytes() == expected


def test_windows_shards_and_horizons_work_on_the_finer_grid(cli, truth, coarse):
    write_segy("in.sgy", coarse, start=1000, interval=8000)
    write_segy("truth.sgy", truth, start=1000)
    write_horizon("top.txt", TOP)
    write_horizon("base.txt", BASE)
    words = ("apply", "in.sgy", "out.sgy", "--refine", 2, *BOTH, "--window", "1035:1400")
    for step in (("--shard", "0/2"), ("--shard", "1/2"), ("--merge", 2)):
        cli(*words, "--truth", "truth.sgy", *step)
    with segyio.open("out.sgy", ignore_geometry=True) as file:
        times = file.samples
    np.testing.assert_array_equal(times, np.arange(1040, 1401, 4))
    result, inside = read_segy("out.sgy"), between(TOP, BASE, times)
    core, outside = between(TOP + 24, BASE - 24, times), ~inside[..., ::2]
    assert_same(result[core], deblur(coarse, refine=2)[..., 10:101][core])
    np.testing.assert_array_equal(result[..., ::2][outside], coarse[..., 5:51][outside])
    assert_same(read_map()["mean_after"], result.mean(axis=2, where=inside).ravel())
    error = np.sqrt(np.mean((result - truth[..., 10:101])[inside] ** 2))
    assert read_json("out.metrics.json")["truth"]["rmse_after"] == pytest.approx(error, rel=1e-3)


@pytest.mark.parametrize("source", ["in.sgy", "in.npy"])
@pytest.mark.parametrize("samples", [np.s_[:111], np.s_[::2]])
def test_an_array_beside_the_input_may_be_on_either_grid(cli, cube, coarse, source, samples):
    write_segy("in.sgy", coarse[:1])
    np.save("in.npy", coarse[0])
    np.save("truth.npy", 100 + cube[0, :, samples])
    cli("apply", source, "out.npy", "--refine", 2, "--truth", "truth.npy", *QUICK)
    assert np.load("out.npy").shape == (50, 111)
    assert 99 < read_json("out.metrics.json")["truth"]["rmse_before"] < 150


def test_seismic_wavelet_and_logs_are_refined_with_the_impedance(truth, survey, caplog):
    logs = np.full_like(truth[0], np.nan)
    logs[10::15] = truth[0, 10::15]
    unaided = deblur(survey.impedance[0], refine=2, fast=True)[:, ::2]
    with_logs = deblur(survey.impedance[0], refine=2, fast=True, logs=logs)[:, ::2]
    assert gain(truth[0, 10::15], unaided[10::15], with_logs[10::15]) > 2
    both = {"seismic": survey.seismic[0], "wavelet": survey.wavelet}
    guided = deblur(survey.impedance[0], refine=2, fast=True, **both)[:, ::2]
    assert "ignored" not in caplog.text
    assert gain(truth[0], unaided, guided) > -0.1


def test_what_seg_y_cannot_hold_is_refused(cli, refused, coarse):
    words = ("apply", "in.sgy", "out.sgy", *QUICK, "--refine")
    write_segy("in.sgy", coarse[:1], interval=250)
    assert "interval of 0.0625" in refused(*words, 4)
    assert "1, 2 or 4" in refused(*words, 3)
    write_segy("in.sgy", coarse[:1], interval=0)
    assert "--interval" in refused(*words, 2)
    write_segy("in.sgy", np.tile(coarse[:1, :2], 300))
    assert "67,197 samples" in refused(*words, 4)
    assert not Path("out.sgy").exists()
    with pytest.raises(SeisdeblurError, match="1, 2 or 4"):
        deblur(coarse, refine=2.0)


@pytest.fixture
def labelled(cube):
    xarray = pytest.importorskip("xarray")
    coords = {"iline": [7, 8, 9], "xline": np.arange(20), "twt": 1000 + 4 * np.arange(112)}
    array = xarray.DataArray(cube[:3, :20], coords, name="ai", attrs={"units": "kPa s/m"})
    return array.assign_coords(cdp_x=array.iline + 25.0 * array.xline)


@pytest.mark.parametrize("order", [("twt", "xline", "iline"), ("iline", "twt", "xline")])
def test_a_data_array_comes_back_with_its_labels_in_any_order(labelled, order):
    given = labelled.transpose(*order)
    outputs = deblur(given, return_std=True)
    for output, plain in zip(outputs, deblur(labelled.values, return_std=True), strict=True):
        assert output.identical(labelled.copy(data=plain).transpose(*order))


def test_a_refined_data_array_has_finer_times(labelled):
    line = labelled.sel(iline=8).T.assign_coords(depth=lambda a: 1.2 * a.twt)
    result = deblur(line, refine=2, fast=True)
    assert result.dims == ("twt", "xline")
    assert set(result.coords) == {"iline", "xline", "twt", "cdp_x"}
    np.testing.assert_allclose(result.twt, np.arange(1000, 1445, 2))
    np.testing.assert_array_equal(result.T, deblur(line.values.T, refine=2, fast=True))


def test_realisations_of_a_data_array_are_labelled_too(labelled):
    line = labelled.sel(iline=8)
    drawn = simulate(line.T, 2, refine=2, fast=True)
    assert dict(drawn.sizes) == {"realisation": 2, "twt": 223, "xline": 20}
    plain = simulate(line.values, 2, refine=2, fast=True)
    np.testing.assert_array_equal(drawn.sel(realisation=2).T, plain[1])


def test_labelled_logs_are_matched_by_name(labelled, truth):
    line, logs = labelled.sel(iline=7), np.full((20, 112), np.nan)
    logs[5] = truth[0, 5]
    expected = deblur(line.values, logs=logs, fast=True)
    for given in (line.copy(data=logs), logs.T):
        np.testing.assert_array_equal(deblur(line.T, logs=given, fast=True).T, expected)
    with pytest.raises(SeisdeblurError, match="its twt differs"):
        deblur(line, logs=line.assign_coords(twt=line.twt + 4))


def test_an_unclear_or_uneven_vertical_axis_is_refused(labelled):
    with pytest.raises(SeisdeblurError, match="which is vertical"):
        deblur(labelled.rename(twt="k"))
    with pytest.raises(SeisdeblurError, match="not evenly spaced"):
        deblur(labelled.drop_isel(twt=5))
