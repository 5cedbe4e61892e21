"""ZGY in and out. pyzgy and segyio write the inputs, and read the outputs back."""

import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import segyio
from conftest import TINY_MODEL
from helpers import cause_in, numbers_in, read_json, read_segy, write_segy

from seisdeblur import SeisdeblurError
from seisdeblur.io.formats import open_volume
from seisdeblur.io.outputs import output_store
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import ReadOptions

pytestmark = [
    pytest.mark.usefixtures("no_figures"),
    pytest.mark.filterwarnings("ignore:seismic store access"),
]
pyzgy = pytest.importorskip("pyzgy")
api = pytest.importorskip("openzgy.api")

QUICK = ("--model", TINY_MODEL, "--fast")
COPY = (*QUICK, "--strength", 0)
TIME, LENGTH, ANGLE = api.UnitDimension.time, api.UnitDimension.length, api.UnitDimension.arcangle
GEOMETRY = ("size", "annotstart", "annotinc", "zstart", "zinc", "corners")
UNITS = ("zunitdim", "zunitname", "zunitfactor", "hunitdim", "hunitname", "hunitfactor")


def place(row, column):
    """Bins of 25 by 12.5 m, turned by 37 degrees."""
    return 500_000 + 20.0 * row - 7.5 * column, 6_700_000 + 15.0 * row + 10.0 * column


def write_zgy(path, cube, locate=place, **header):
    """By default the twin of `write_twin`."""
    corners = [locate(i, j) for j in (0, cube.shape[1] - 1) for i in (0, cube.shape[0] - 1)]
    header = {"annotstart": (100, 200), "annotinc": (1, 2), "zstart": 400, "zinc": 4} | header
    with api.ZgyWriter(str(path), **{"size": cube.shape, "corners": corners} | header) as file:
        file.write((0, 0, 0), np.array(cube, np.float32))
        file._dirty = False  # no overviews: under NumPy 2 it cannot make them of such integers
    return Path(path)


def write_twin(path, cube, cells=None, more=lambda *_: {}):
    def headers(row, column):
        x, y = place(row, column)
        return {71: -10, 181: int(10 * x), 185: int(10 * y)} | more(row, column)

    return write_segy(path, cube, cells, start=400, headers=headers)


def read_zgy(path):
    """The cube in the file's order, and its header."""
    with api.ZgyReader(str(path)) as file:
        cube = np.empty(file.size, np.float32)
        file.read((0, 0, 0), cube)
        return cube, {key: file.meta[key] for key in GEOMETRY + UNITS}


@pytest.fixture
def small(cube):
    return cube[:4, :6, :70]


@pytest.mark.parametrize("name", ["small-8bit", "small-32bit_rotated"])
def test_a_public_file_gives_the_result_of_its_twin(name, shared, cli):
    source = shared / "zgy" / f"{name}.zgy"
    cli("apply", source.with_suffix(".sgy"), "twin.sgy")
    cli("apply", source, "out.zgy")
    cli("apply", source, "out.sgy")
    result, header = read_zgy("out.zgy")
    np.testing.assert_allclose(result, read_segy("twin.sgy"), rtol=2e-5)  # the twins are IBM floats
    np.testing.assert_array_equal(read_segy("out.sgy"), result)
    assert header == read_zgy(source)[1]
    with pyzgy.open(str(source)) as theirs, segyio.open("out.sgy") as ours:
        for axis in ("ilines", "xlines", "samples"):
            np.testing.assert_array_equal(getattr(ours, axis), getattr(theirs, axis))
        for trace, byte in np.broadcast(np.arange(25)[:, None], [71, 181, 185]):
            assert ours.header[trace][byte] == theirs.gen_trace_header(trace)[byte]


def test_result_uncertainty_and_metrics_equal_the_twins(small, truth, cli):
    for write, kind in ((write_zgy, "zgy"), (write_twin, "sgy")):
        options = ["--truth", write(f"truth.{kind}", truth[:4, :6, :70])]
        options += ["--uncertainty", f"std.{kind}"]
        cli("apply", write(f"in.{kind}", small), f"{kind}.{kind}", *options)
    np.testing.assert_array_equal(read_zgy("zgy.zgy")[0], read_segy("sgy.sgy"))
    np.testing.assert_array_equal(read_zgy("std.zgy")[0], read_segy("std.sgy"))
    assert numbers_in(read_json("zgy.metrics.json")) == numbers_in(read_json("sgy.metrics.json"))
    assert not [*Path().glob("*.partial"), *Path().glob("*.work")]


def test_invert_takes_either_format_for_each_volume(small, survey, cli):
    seismic, given = survey.seismic[:4, :6, :70], ["--wavelet", "ricker:25", "--background"]
    cli("invert", write_twin("s.sgy", seismic), "a.sgy", *given, write_zgy("b.zgy", small))
    given = ["--write-background", "model.zgy", *given]
    cli("invert", write_zgy("s.zgy", seismic), "out.ZGY", *given, write_twin("b.sgy", small))
    np.testing.assert_allclose(read_zgy("model.zgy")[0], small, rtol=1e-5)
    np.testing.assert_array_equal(read_zgy("out.ZGY")[0], read_segy("a.sgy"))


@pytest.mark.parametrize("kind", ["float", "int16", "int8"])
def test_any_traces_read_as_pyzgy_reads_them(kind):
    rng = np.random.default_rng(0)
    cube = rng.uniform(3000, 9000, (19, 21, 37))
    cube[:8, 8:16] = 5000  # bricks of one value are not stored
    coding = {"datatype": api.SampleDataType[kind], "datarange": (3000, 9000)}
    path = write_zgy("in.zgy", cube, bricksize=(8, 8, 16), **coding)
    volume, expected = open_volume(path, ReadOptions()), read_zgy(path)[0].reshape(-1, 37)
    for count in (0, 1, 7, 900):
        traces = rng.integers(len(expected), size=count)
        np.testing.assert_array_equal(volume.read(traces), expected[traces])


def test_a_compressed_file_is_read_or_says_what_it_needs(small, refused, monkeypatch):
    from openzgy.impl import zfp_compress

    if zfp_compress.zfpy_ok:
        path = write_zgy("in.zgy", small, compressor=api.ZgyCompressFactory("ZFP", snr=60))
        volume = open_volume(path, ReadOptions())
        np.testing.assert_array_equal(volume.read(volume.grid.traces), read_zgy(path)[0])
    monkeypatch.setattr(zfp_compress, "zfpy_ok", False)
    write_zgy("in.zgy", small[:, :, :60], compressor=lambda _: b"zfp" * 99)
    assert "pip install zfpy" in refused("info", "in.zgy")


def test_padding_in_integers_is_null_or_is_named(small, survey, cli):
    seismic = survey.seismic[:4, :6, :70].copy()
    seismic[..., :20], small[..., :20] = 0, 0
    step, coding = np.abs(seismic).max() / 127, {"datatype": api.SampleDataType.int8}
    write_zgy("seismic.zgy", seismic, datarange=(-128 * step, 127 * step), **coding)
    assert not open_volume(Path("seismic.zgy"), ReadOptions()).read(np.arange(24))[:, :20].any()

    write_zgy("in.zgy", small, datarange=(0.9 * small[..., 20:].min(), small.max()), **coding)
    null = cli("info", "in.zgy").err.split("--null ")[1].rstrip(".\n")
    told = cli("info", "in.zgy", "--null", null)
    assert "28.6%" in told.out
    assert not told.err


@pytest.mark.parametrize(
    ("header", "times", "said"),
    [
        ({"zunitdim": TIME, "zunitname": "ms", "zunitfactor": 0.001}, (400, 4), ""),
        ({"zunitdim": TIME, "zunitname": "ms"}, (400, 4), ""),
        ({"zunitdim": TIME, "zunitname": "s", "zstart": 0.4, "zinc": 0.004}, (400, 4), ""),
        ({"zstart": 0.4, "zinc": 0.002}, (400, 2), "taken as seconds"),
        ({"zstart": -12.5, "zinc": 2.5, "annotinc": (-2, -1)}, (-12.5, 2.5), ""),
        ({"zunitdim": LENGTH, "zunitname": "ft", "zunitfactor": 0.3048}, (400, 4), ""),
        ({"hunitdim": LENGTH, "hunitname": "ftUS", "hunitfactor": 0.3048006}, (400, 4), ""),
    ],
)
def test_geometry_and_units_are_kept_and_reach_segy(header, times, said, small, cli):
    cube, expected = read_zgy(write_zgy("in.zgy", small, **header))
    warnings = cli("apply", "in.zgy", "out.zgy", "--uncertainty", "std.sgy", *COPY).err
    assert said in warnings if said else "in.zgy" not in warnings
    np.testing.assert_array_equal(read_zgy("out.zgy")[0], cube)
    assert read_zgy("out.zgy")[1] == expected
    is_depth = header.get("zunitdim") == LENGTH
    assert read_json("out.metrics.json")["input"]["domain"] == ("depth" if is_depth else "time")
    with segyio.open("std.sgy") as file:
        np.testing.assert_allclose(file.samples, times[0] + times[1] * np.arange(70))
        assert file.bin[3255] == (2 if "hunitname" in header else 1)
        for trace in file.header:
            indices = (np.array([trace[189], trace[193]]) - (100, 200)) / expected["annotinc"]
            assert (trace[181] / -trace[71], trace[185] / -trace[71]) == place(*indices)


def test_degrees_reach_segy_to_a_few_centimetres(small, cli):
    def locate(row, column):
        return -170.123456 + 0.0004 * column, 60.5 + 0.0002 * row

    write_zgy("in.zgy", small, locate, hunitdim=ANGLE, hunitname="deg", hunitfactor=3600)
    cli("apply", "in.zgy", "out.sgy", *COPY)
    with segyio.open("out.sgy") as file:
        last = file.header[23]
    assert last[89] == 2  # arc seconds
    degrees = np.array([last[181], last[185]]) / -last[71] / 3600
    np.testing.assert_allclose(degrees, locate(3, 5), rtol=0, atol=3e-7)


def test_a_refined_piece_of_falling_lines_has_its_own_corners_and_times(small, cli):
    write_zgy("in.zgy", small, annotinc=(-1, 2))
    piece = ["--inlines", "97:99", "--crosslines", "202:206", "--window", "440:600"]
    cli("apply", "in.zgy", "out.zgy", "--refine", 2, *piece, *COPY)
    cube, header = read_zgy("out.zgy")
    np.testing.assert_array_equal(cube[..., ::2], small[1:, 1:4, 10:51])
    assert [header[key] for key in GEOMETRY[1:5]] == [(99, 202), (-1, 2), 440, 2]
    corners = [place(row, column) for column in (1, 3) for row in (1, 3)]
    np.testing.assert_allclose(header["corners"], corners, rtol=0, atol=1e-6)


def test_segy_becomes_a_full_cube_with_zeros_for_holes_and_dead_traces(cube, cli):
    values = np.tile(cube[:, :35, :66], (7, 2, 1))  # two bricks each way
    values[5, 5, :3] = np.nan, -999.25, np.finfo(np.float32).max
    cells = [cell[::-1] for cell in np.ndindex(70, 70) if cell != (0, 0)]
    write_twin("in.sgy", values, cells, lambda *cell: {29: 2 if cell == (66, 3) else 1})
    assert "out.zgy:" not in cli("apply", "in.sgy", "out.zgy", *COPY).err
    values[0, 0] = values[66, 3] = 0
    np.testing.assert_array_equal(pyzgy.tools.cube("out.zgy"), values)
    header = read_zgy("out.zgy")[1]
    assert [header[key] for key in GEOMETRY[1:5]] == [(100, 200), (1, 2), 400, 4]
    assert [header[key] for key in UNITS] == [TIME, "ms", 0.001, LENGTH, "m", 1]
    corners = [place(row, column) for column in (0, 69) for row in (0, 69)]
    np.testing.assert_allclose(header["corners"], corners, rtol=0, atol=1e-6)
    with api.ZgyReader("out.zgy") as file:
        overview = np.empty((35, 35, 33), np.float32)
        file.read((0, 0, 0), overview, lod=1)
    assert np.corrcoef(overview[1:].ravel(), values[2::2, ::2, ::2].ravel())[0, 1] > 0.9


def test_an_array_takes_the_header_of_a_template_or_gets_one(small, cli):
    np.save("in.npy", small)
    cli("apply", "in.npy", "a.zgy", "--like", write_zgy("like.zgy", small), *COPY)
    assert read_zgy("a.zgy")[1] == read_zgy("like.zgy")[1]
    assert "no coordinates" in cli("apply", "in.npy", "b.zgy", "--interval", 2, *COPY).err
    with pyzgy.open("b.zgy") as file:
        assert (list(file.ilines), file.samples[1]) == ([0, 1, 2, 3], 2)
    assert open_volume(Path("b.zgy"), ReadOptions()).placement is None


def test_values_that_hardly_vary_are_still_delivered(cli):
    values = np.full((3, 3, 40), 6000, np.float32)
    values[1, 1, 20] = np.nextafter(values[0, 0, 0], np.inf)
    cli("apply", write_twin("in.sgy", values), "out.zgy", *COPY)
    np.testing.assert_array_equal(read_zgy("out.zgy")[0], values)


def test_shards_equal_the_whole(small, cli):
    command = ["apply", write_zgy("in.zgy", small), "out.zgy", "--uncertainty", "std.zgy", *QUICK]
    cli(*command)
    whole = [read_zgy(name)[0] for name in ("out.zgy", "std.zgy")]
    for step in (["--shard", "1/2"], ["--shard", "0/2"], ["--merge", 2]):
        cli(*command, "--overwrite", *step)
    np.testing.assert_allclose([read_zgy(n)[0] for n in ("out.zgy", "std.zgy")], whole, rtol=1e-4)


def test_a_kill_during_the_conversion_loses_no_work(small, survey, cli, monkeypatch):
    command = ["invert", write_zgy("in.zgy", survey.seismic[:4, :6, :70]), "out.zgy"]
    command += ["--background", write_zgy("b.zgy", small), "--wavelet", "ricker:25"]
    cli(*command[:2], "whole.zgy", *command[3:])
    killed = (
        "import os, openzgy.api, seisdeblur.cli.main as cli;"
        "openzgy.api.ZgyWriter.finalize = lambda *_, **__: os.kill(os.getpid(), 9); cli.main()"
    )
    assert subprocess.run([sys.executable, "-c", killed, *command]).returncode == -signal.SIGKILL
    assert not Path("out.zgy").exists()
    assert list(Path("out.zgy.work").glob("*.converted"))
    monkeypatch.setattr("seisdeblur.engine.stream.Stream._work", None)  # no block may run again
    cli(*command)
    np.testing.assert_array_equal(read_zgy("out.zgy")[0], read_zgy("whole.zgy")[0])
    assert {path.name for path in Path().glob("out.zgy*")} == {"out.zgy"}


def test_a_disk_that_fills_in_the_conversion_delivers_nothing(small, cli, attempt, monkeypatch):
    command = ["apply", write_zgy("in.zgy", small), "out.zgy", "--uncertainty", "std.sgy", *COPY]
    with monkeypatch.context() as patch:
        patch.setattr("os.pwrite", lambda *_: 1)
        assert "the disk is full" in attempt(*command).err
    assert not [*Path().glob("out.zgy"), *Path().glob("std.sgy"), *Path().glob("*/*.converted")]
    assert "Going on" in cli(*command).err
    np.testing.assert_array_equal(read_zgy("out.zgy")[0], small)


def test_what_zgy_cannot_hold_is_refused_before_any_work(small, refused):
    def cause(source, *options):
        return cause_in(refused("apply", source, "out.zgy", *options, *QUICK))

    assert "single line" in cause(write_twin("in.sgy", small), "--inlines", 101, "--shard", "0/2")
    assert "--interval" in cause(write_segy("in.sgy", small, interval=0))
    late = write_twin("in.sgy", small, more=lambda row, _: {109: 400 + 100 * (row == 2)})
    assert "different times" in cause(late)


def test_other_outputs_may_not_be_named_as_zgy(small, refused):
    for words in (
        ["simulate", write_zgy("in.zgy", small), "out.zgy"],
        ["dataset", "config.toml", "out.zgy"],
        ["evaluate", "data.h5", "--worst", "out.zgy"],
    ):
        assert "only `apply` and `invert` write ZGY" in refused(*words)


def test_simulate_writes_segy_with_the_lines_of_a_zgy(small, cli):
    cli("simulate", write_zgy("in.zgy", small), "out", "--count", 1)
    with segyio.open("out/realisation-001.sgy") as file:
        assert (file.ilines[0], file.xlines[1], file.samples[0]) == (100, 202, 400)


def test_a_cube_in_depth_is_not_taken_for_one_in_time(small, refused):
    write_zgy("depth.zgy", small, zunitdim=LENGTH)
    words = ["apply", write_zgy("in.zgy", small), "out.zgy", "--truth", "depth.zgy", *QUICK]
    assert "is in depth" in refused(*words)
    assert "is in depth" in refused("tie", "depth.zgy", "tied", "--wells", "wells.csv")


def test_a_bad_file_gets_one_message(small, refused):
    whole = write_zgy("in.zgy", small).read_bytes()
    for content, cause in (
        (whole[:-1], "truncated"),
        (whole[:100], "truncated"),
        (whole[:4] + b"\x09" + whole[5:], "later version"),
        (b"VCS\0" + whole[4:], "old compressed"),
    ):
        Path("bad.zgy").write_bytes(content)
        assert cause in cause_in(refused("info", "bad.zgy"))
    assert "downwards" in refused("info", write_zgy("bad.zgy", small, zinc=-4))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_random_damage_to_the_header_gives_a_result_or_a_message(small, attempt):
    whole, rng = write_zgy("in.zgy", small[..., :60]).read_bytes(), np.random.default_rng(0)
    for at in rng.integers(4, 350, 20):
        Path("bad.zgy").write_bytes(whole[:at] + rng.bytes(3) + whole[at + 3 :])
        outcome = attempt("info", "bad.zgy", "--json")
        assert outcome.out.startswith("{") or (not outcome.out and "Error: bad.zgy" in outcome.err)


def test_without_the_extra_the_message_says_how_to_install_it(small, refused, monkeypatch):
    sources = write_zgy("in.zgy", small), write_twin("in.sgy", small)
    monkeypatch.setitem(sys.modules, "openzgy.api", None)
    assert "seisdeblur[zgy]" in refused("info", sources[0])
    assert "seisdeblur[zgy]" in refused("apply", sources[1], "out.zgy", *QUICK)


def test_the_library_prints_nothing_of_its_own(small):
    words = [sys.executable, "-m", "seisdeblur", "info", write_zgy("in.zgy", small), "--json"]
    printed = subprocess.run(words, capture_output=True, text=True, check=True)
    assert printed.stdout.startswith('{\n  "type": "zgy"')
    assert not printed.stderr


@pytest.mark.parametrize(
    ("told", "said"),
    [
        ({"interval": 2}, "taken as 2, as given, though the header says 4"),
        ({"domain": "depth"}, "though the header says time"),
        ({"coordinate_unit": "ft"}, "taken in ft, as given, though the header says m"),
    ],
)
def test_what_the_user_says_overrules_the_header_with_a_warning(told, said):
    units = dict(zip(UNITS, (TIME, "ms", 0.001, LENGTH, "m", 1), strict=True))
    volume = open_volume(write_zgy("in.zgy", np.ones((3, 4, 8)), **units), ReadOptions(**told))
    found = vars(volume.axis) | {"coordinate_unit": volume.coordinate_unit}
    assert told.items() <= found.items()
    assert said in " ".join(volume.warnings)


@pytest.mark.parametrize(
    ("header", "said"),
    [
        ({"annotinc": (0.5, 2)}, "lines count from 0"),
        ({"annotstart": (100, 2.0**24)}, "lines count from 0"),
        ({"zinc": 0}, "interval is unknown"),
    ],
)
def test_a_header_without_lines_or_an_interval_is_counted_with_a_warning(header, said):
    volume = open_volume(write_zgy("in.zgy", np.ones((3, 4, 8)), **header), ReadOptions())
    assert [said in warning for warning in volume.warnings] == [True]
    counted = volume.axis.positions if "zinc" in header else volume.grid.crosslines
    assert counted[:4].tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("kind", "name", "factor", "unit", "scale"),
    [
        (LENGTH, "km", 1000, "m", 1000),
        (LENGTH, "Feet", 1, "ft", 1),
        (LENGTH, "", 0.3048, "ft", 1),
        (ANGLE, "", 1, "arc seconds", 1),
        (ANGLE, "arcsec", 3600, "arc seconds", 1),
        (ANGLE, "deg", 1, "degrees", 1),
        (ANGLE, "", 3600, "degrees", 1),
    ],
)
def test_the_unit_of_the_corners_is_known_by_its_name_or_its_size(kind, name, factor, unit, scale):
    units = {"hunitdim": kind, "hunitname": name, "hunitfactor": factor}
    path = write_zgy("in.zgy", np.ones((3, 4, 8)), lambda i, j: (10 + j, 20 + i), **units)
    volume = open_volume(path, ReadOptions())
    assert volume.coordinate_unit == unit
    expected = [[13 * scale, 22 * scale], [np.nan, np.nan]]
    np.testing.assert_allclose(volume.coordinates(np.array([11, -1])), expected)


@pytest.mark.parametrize("locate", [lambda *_: (0, 0), lambda i, j: (1e13 * i, 1e13 * j)])
def test_corners_that_are_no_places_give_no_coordinates(locate):
    volume = open_volume(write_zgy("in.zgy", np.ones((3, 4, 8)), locate), ReadOptions())
    assert volume.coordinates(np.arange(2)) is None


def test_a_file_that_is_cut_after_it_was_opened_is_named(small):
    path = write_zgy("in.zgy", small)
    volume = open_volume(path, ReadOptions())
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(SeisdeblurError, match="truncated while it was being read"):
        volume.read(np.arange(3))


def test_one_late_trace_that_the_first_check_missed_is_refused_as_it_is_written(small):
    late = write_twin("in.sgy", small, more=lambda *cell: {109: 400 + 100 * (cell == (1, 1))})
    volume = open_volume(late, ReadOptions())
    store = output_store(Path("out.zgy"), volume, Piece.of(volume))
    with pytest.raises(SeisdeblurError, match="different times"):
        store.write(np.arange(6, 12), small[1])
