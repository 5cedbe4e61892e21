"""The header fields that a run sets itself, as segyio reads them."""

import numpy as np
import pytest
import segyio
from helpers import write_segy
from segyio import BinField, TraceField

pytestmark = pytest.mark.usefixtures("no_figures")


def test_a_window_sets_every_sample_count_and_a_scaled_delay(cube, cli):
    tenths = {TraceField.ScalarTraceHeader: -10}
    source = write_segy("in.sgy", cube[:1, :4], start=1000, headers=lambda *_: tenths)
    cli("apply", source, "out.sgy", "--window", "120:200")
    with segyio.open("out.sgy", ignore_geometry=True) as file:
        assert file.bin[BinField.Samples] == 21
        for header in file.header:
            assert header[TraceField.TRACE_SAMPLE_COUNT] == 21
            assert header[TraceField.DelayRecordingTime] == 1200
            assert header[TraceField.ScalarTraceHeader] == -10


@pytest.mark.parametrize(
    ("start", "lag", "program", "expected"),
    [
        (100, -100, "", -120),
        (100, 100, "", 120),
        (100, 7, "", 7),
        (100, 0, "OpendTect", 0),
        (0, 0, "OpendTect", -120),
        (0, 0, "", 0),
    ],
)
def test_a_window_moves_a_lag_that_repeats_the_delay(start, lag, program, expected, cube, cli):
    source = write_segy("in.sgy", cube[:1, :4], start=start, headers=lambda *_: {105: lag})
    with segyio.open(source, "r+", ignore_geometry=True) as file:
        file.text[0] = segyio.create_text_header({1: f"SEG-Y exported from {program}"})
    cli("apply", source, "out.sgy", "--window", "120:200", "--strength", 0)
    with segyio.open("out.sgy", ignore_geometry=True) as file:
        assert {(each[105], each[107], each[109]) for each in file.header} == {(expected, 0, 120)}


def test_an_array_gets_the_headers_that_revision_1_asks_for(cube, cli):
    np.save("in.npy", cube[:2, :3])
    assert "interval" not in cli("apply", "in.npy", "out.sgy", "--interval", 4).err
    with segyio.open("out.sgy") as file:
        text = bytes(file.text[0]).decode()
        assert text[-160:].split() == ["C39", "SEG", "Y", "REV1", "C40", "END", "TEXTUAL", "HEADER"]
        binary = {3213: 1, 3217: 4000, 3227: 1, 3229: 4, 3255: 1, 3503: 1}
        assert {byte: file.bin[byte] for byte in binary} == binary
        for byte in (
            TraceField.TRACE_SEQUENCE_LINE,
            TraceField.TRACE_SEQUENCE_FILE,
            TraceField.CDP,
        ):
            assert list(file.attributes(byte)[:]) == [1, 2, 3, 4, 5, 6]
        assert set(file.attributes(TraceField.CoordinateUnits)[:]) == {1}


def test_an_array_without_an_interval_is_warned_of_in_segy_only(cube, cli):
    np.save("in.npy", cube[0, :3])
    assert "interval of 0" in cli("apply", "in.npy", "out.sgy").err
    assert "interval of 0" not in cli("apply", "in.npy", "out.npy").err


def test_horizons_picked_on_the_segy_of_an_array_fit_the_array_and_the_map(cube, cli):
    np.save("in.npy", cube[:4, :6])
    options = ["--interval", 4, "--strength", 0]
    cli("apply", "in.npy", "first.sgy", *options)
    with segyio.open("first.sgy") as file:
        lines = np.column_stack([file.attributes(byte)[:] for byte in (189, 193)])
    top = 100 + 8 * np.arange(24)  # of each trace, in the file's order
    for name, times in (("top.txt", top), ("base.txt", top + 80)):
        np.savetxt(name, np.column_stack([lines, times]), header="inline crossline twt")
    cli("apply", "in.npy", "out.sgy", "--top", "top.txt", "--base", "base.txt", *options)
    table = np.genfromtxt("out.map.csv", delimiter=",", names=True)
    np.testing.assert_array_equal(np.column_stack([table["inline"], table["crossline"]]), lines)
    np.testing.assert_allclose(table["top"], top)


@pytest.mark.parametrize("columns", [{"cdp": 21}, {"trace": 1}, {"inline": 189, "crossline": 193}])
def test_picks_on_the_segy_of_a_section_fit_both(columns, cube, cli):
    np.save("in.npy", cube[0, :12])
    options = ["--interval", 4, "--strength", 0, "--overwrite"]
    cli("apply", "in.npy", "first.sgy", *options)
    with segyio.open("first.sgy", ignore_geometry=True) as file:
        places = [file.attributes(byte)[:] for byte in columns.values()]
    top = 100 + 8 * np.arange(12)
    for name, times in (("top.txt", top), ("base.txt", top + 80)):
        np.savetxt(name, np.column_stack([*places, times]), header=" ".join([*columns, "twt"]))
    for source in ("in.npy", "first.sgy"):
        cli("apply", source, "out.sgy", "--top", "top.txt", "--base", "base.txt", *options)
        table = np.genfromtxt("out.map.csv", delimiter=",", names=True)
        np.testing.assert_allclose(table["top"], top)


def test_an_output_named_for_a_format_that_is_not_written_is_warned_of(cube, cli):
    assert "written as SEG-Y" in cli("apply", write_segy("in.sgy", cube[:1, :3]), "out.nc").err
