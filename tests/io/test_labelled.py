"""Datasets, axes in any order and attributes, as segysak, MDIO and pyzgy make them."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
import segyio
from conftest import TINY_MODEL
from helpers import read_segy, write_segy
from scipy.io import netcdf_file

from seisdeblur import SeisdeblurError, deblur, simulate
from seisdeblur.io.labelled.attributes import renewed
from seisdeblur.io.labelled.forms import form_of

xarray = pytest.importorskip("xarray")
QUICK = {"model": TINY_MODEL}


@pytest.fixture
def array(cube):
    coords = {"iline": np.arange(7, 12), "xline": 2 * np.arange(9), "twt": 900 + 4 * np.arange(64)}
    return xarray.DataArray(cube[:5, :9, :64], coords, name="data")


@pytest.fixture
def dataset(array):
    return xarray.Dataset({"data": array, "cdp_x": 25.0 * array.iline + array.xline})


def test_a_dataset_comes_back_with_its_samples_replaced(dataset):
    before = dataset.copy(deep=True)
    results = deblur(dataset, return_std=True, **QUICK)
    for result, alone in zip(results, deblur(dataset.data, return_std=True, **QUICK), strict=True):
        assert result.identical(dataset.assign(data=alone))
    assert dataset.identical(before)
    line = dataset.sel(iline=8)
    assert simulate(line, 2, **QUICK).identical(line.assign(data=simulate(line.data, 2, **QUICK)))


def test_a_dataset_of_several_volumes_or_none_is_refused(dataset):
    with pytest.raises(SeisdeblurError, match=r"which variable.*'data', 'seismic'"):
        deblur(dataset.assign(seismic=dataset.data))
    with pytest.raises(SeisdeblurError, match="which variable"):
        deblur(xarray.Dataset())


@pytest.mark.parametrize(
    "order",
    [
        {"twt": slice(None, None, -1)},
        {"iline": [3, 0, 4, 1, 2]},
        {"xline": slice(None, None, -1), "iline": [1, 2, 0, 4, 3]},
        {"iline": 2, "xline": [4, 8, 0, 1, 7, 2, 6, 3, 5]},
    ],
)
def test_the_order_of_samples_and_lines_does_not_change_the_result(order, array):
    given = array.isel(order).transpose(..., "xline")
    tidy = given.sortby(list(given.dims))
    assert deblur(given).identical(deblur(tidy).reindex_like(given))


@pytest.mark.parametrize(
    ("first", "step", "attrs", "runs_down"),
    [
        (0, -4, {}, True),
        (-900, 4, {}, False),
        (-100, 4, {}, True),
        (900, -4, {"positive": "up"}, True),
        (-900, 4, {"positive": "down"}, True),
    ],
)
def test_negative_times_are_heights_unless_an_attribute_says(first, step, attrs, runs_down, array):
    line = array.sel(iline=8).assign_coords(twt=("twt", first + step * np.arange(64), attrs))
    down = slice(None, None, 1 if runs_down else -1)
    result = deblur(line, refine=2, fast=True)
    np.testing.assert_array_equal(
        result[:, down], deblur(line.values[:, down], refine=2, fast=True)
    )
    np.testing.assert_allclose(result.twt, first + step / 2 * np.arange(127))


@pytest.mark.parametrize(
    ("name", "rising", "from_the_top"),
    [
        ("z", [-30, -10, 10], [10, -10, -30]),
        ("Z_m", [-30, -10, 10], [10, -10, -30]),
        ("z", [-10, 10, 30], [-10, 10, 30]),
        ("depth", [-30, -10, 10], [-30, -10, 10]),
        ("depth", [-40, -20, 0], [0, -20, -40]),
    ],
)
def test_only_z_is_a_height_if_most_of_it_is_negative(name, rising, from_the_top):
    for values in (rising, rising[::-1]):
        trace = xarray.DataArray(values, {name: values})
        assert form_of(trace).values("impedance", trace).tolist() == from_the_top


@pytest.mark.parametrize(
    "dims", [("twt", "cdp", "inline_no"), ("Samples", "CRL", "IL"), ("tvdss", "y", "x")]
)
def test_axes_are_known_by_their_names(dims):
    cube = xarray.DataArray(np.zeros((4, 3, 2)), dims=dims)
    assert form_of(cube).values("impedance", cube).shape == (2, 3, 4)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda a: a.rename(xline="depth"), "not clear which is vertical"),
        (lambda a: a.assign_coords(twt=np.zeros(64)), "twt is not evenly spaced"),
        (lambda a: a.drop_sel(twt=1000), "twt is not evenly spaced"),
    ],
)
def test_two_vertical_axes_or_a_gap_in_one_are_refused(change, cause, array):
    with pytest.raises(SeisdeblurError, match=cause):
        form_of(change(array))


@pytest.mark.parametrize(
    ("own", "change", "cause"),
    [
        ([0, 1, 2], lambda a: a.rename(xline="cdp"), "seismic: has the dimensions"),
        ([0, 1, 2], lambda a: a[:2], "seismic: its iline differs"),
        ([0, 1, 1], lambda a: a[::-1], "seismic: its iline differs"),
        ([0, 1, 2], lambda a: xarray.Dataset({"a": a, "b": a}), "seismic: it is not clear"),
    ],
)
def test_an_array_that_cannot_be_matched_to_the_impedance_is_refused(own, change, cause, array):
    with pytest.raises(SeisdeblurError, match=cause):
        form_of(array[own]).values("seismic", change(array[own]))


def test_a_dataset_may_hold_text_maps_and_curves_beside_its_volume(dataset):
    full = dataset.assign(velocity=2.0 * dataset.twt, facies=dataset.data.astype(str))
    np.testing.assert_array_equal(form_of(full).values("impedance", full), dataset.data)


@pytest.mark.parametrize(
    ("attrs", "expected"),
    [
        ({"seisnc": "not JSON"}, {"seisnc": "not JSON"}),
        ({"seisnc": "[4]"}, {"seisnc": "[4]"}),
        ({"seisnc": None}, {"seisnc": None}),
        ({"seisnc": {"ns": 5, "sample_rate": 4}}, {"seisnc": {"ns": 17, "sample_rate": 1}}),
        ({"sample_rate": "4 ms", "actual_range": (1, 2)}, {}),
    ],
)
def test_odd_attributes_are_kept_unless_they_would_misstate_the_samples(attrs, expected):
    assert renewed(attrs, 17, 4) == expected


def test_logs_follow_the_impedance_into_its_order(array, truth):
    line, logs = array.sel(iline=7), np.full((9, 64), np.nan)
    logs[2] = truth[0, 2, :64]
    expected = deblur(line.values, logs=logs, **QUICK)
    for given in (line.copy(data=logs).to_dataset(), logs[::-1, ::-1]):
        result = deblur(line[::-1, ::-1], logs=given, **QUICK)
        np.testing.assert_array_equal(result[::-1, ::-1], expected)


def test_a_crooked_line_labelled_by_x_stays_in_its_order(array):
    line = (
        array.sel(iline=8).rename(xline="x").assign_coords(x=[0, 20, 35, 41, 40, 31, 12, -9, -30])
    )
    np.testing.assert_array_equal(deblur(line, **QUICK), deblur(line.values, **QUICK))


def test_missing_or_repeated_lines_are_warned_of(array, caplog):
    deblur(array.drop_sel(iline=9), **QUICK)
    assert "iline has gaps" in caplog.text
    deblur(array.isel(iline=[0, 1, 1]), **QUICK)
    assert "iline repeats" in caplog.text


def test_attributes_of_the_old_samples_are_renewed_or_dropped(dataset):
    seisnc = json.dumps({"sample_rate": 4.0, "ns": 64, "percentiles": [1, 2], "source_file": "a"})
    dataset.data.attrs = {"seisnc": seisnc, "statsV1": '{"max": 1}', "units": "kPa s/m"}
    dataset.attrs = {"sample_rate": 4, "ns": 64, "name": "survey"}
    for refine, interval, count in ((1, 4, 64), (2, 2, 127)):
        result = deblur(dataset, refine=refine, **QUICK)
        sampling = {"sample_rate": interval, "ns": count}
        assert result.attrs == sampling | {"name": "survey"}
        assert set(result.data.attrs) == {"seisnc", "units"}
        assert json.loads(result.data.attrs["seisnc"]) == sampling | {"source_file": "a"}
    assert dataset.data.attrs["seisnc"] == seisnc


def test_netcdf_and_mdio_given_to_a_command_are_named(refused):
    with netcdf_file("classic.nc", "w") as file:
        file.createDimension("twt", 4)
    with h5py.File("marked.nc", "w") as file:
        file.attrs["_NCProperties"] = "version=2"
    with h5py.File("early.nc", "w") as file:
        file.create_dataset("twt", data=np.arange(4)).make_scale()
        file.create_dataset("data", data=np.ones(4)).dims[0].attach_scale(file["twt"])
    for name in ("classic.nc", "marked.nc", "early.nc"):
        assert "this is NetCDF" in refused("info", name)
    Path("cube.mdio").mkdir()
    Path("cube.mdio/zarr.json").write_text("{}")
    assert "an MDIO or Zarr store" in refused("apply", "cube.mdio", "out.sgy")


@pytest.mark.filterwarnings("ignore:seismic store access")
def test_through_segysak(array):
    pytest.importorskip("segysak")
    lines = {"iline": 189, "xline": 193}
    opened = xarray.open_dataset(write_segy("in.sgy", array.values), dim_byte_fields=lines)
    deblur(opened, refine=2, **QUICK).seisio.to_segy("out.sgy", **lines)
    expected = deblur(array.values, refine=2, **QUICK)
    np.testing.assert_allclose(read_segy("out.sgy"), expected, rtol=1e-6)  # as IBM floats
    with segyio.open("out.sgy") as file:
        np.testing.assert_array_equal(file.samples, 2 * np.arange(127))


@pytest.mark.filterwarnings("ignore:seismic store access")
def test_through_mdio(array):
    mdio = pytest.importorskip("mdio", minversion="1.0")
    from mdio.builder.template_registry import get_template
    from segy.standards import get_segy_standard

    source = write_segy("in.sgy", array.values, headers=lambda *_: {71: 1})
    mdio.segy_to_mdio(get_segy_standard(1.0), get_template("PostStack3DTime"), source, "in.mdio")
    opened = mdio.open_mdio("in.mdio")
    assert "statsV1" in opened.amplitude.attrs
    mdio.to_mdio(deblur(opened, **QUICK), "out.mdio")
    result = mdio.open_mdio("out.mdio")
    np.testing.assert_array_equal(result.amplitude, deblur(array.values, **QUICK))
    np.testing.assert_array_equal(result.headers, opened.headers)
    assert "statsV1" not in result.amplitude.attrs
    mdio.to_mdio(deblur(opened, refine=2, **QUICK), "fine.mdio")
    assert set(mdio.open_mdio("fine.mdio").data_vars) == {"amplitude", "trace_mask"}
