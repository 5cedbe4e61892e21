"""Coordinates, axes and sample formats, in the forms that real headers give them."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
import segyio
from helpers import DEPTH, read_json, write_las, write_segy

from seisdeblur.io.formats import open_volume
from seisdeblur.io.units import metres_per_unit
from seisdeblur.io.volume import ReadOptions

ONES = np.ones((4, 6, 8))
NO_LINES = {189: 0, 193: 0}


@pytest.fixture
def info(cli):
    def run(*words):
        facts = json.loads(cli("info", "--json", "in.sgy", *words).out)
        return facts | {"said": " ".join(facts["warnings"])}

    return run


def patch(byte, raw, path="in.sgy"):
    data = bytearray(Path(path).read_bytes())
    data[byte - 1 : byte - 1 + len(raw)] = raw
    Path(path).write_bytes(data)


def write_text_header(*cards, codec="cp037"):
    text = "".join(f"C{number:2} {card}".ljust(80) for number, card in enumerate(cards, 1))
    patch(1, text.ljust(3200).encode(codec))


def metres(row, column):
    """Inlines 25 m apart and crosslines 12.5 m, on a 3-4-5 bearing."""
    return np.array([500_000 + 10 * column - 15 * row, 6_000_000 + 7.5 * column + 20 * row])


def degrees(row, column):
    """A degree at 54 N is 65,576 m east and 111,305 m north."""
    return (3, 54) + (metres(row, column) - metres(0, 0)) / (65_576, 111_305)


def sexagesimal(row, column):
    whole, seconds = np.divmod(np.round(degrees(row, column) * 3600, 2), 3600)
    return 10_000 * whole + 100 * (seconds // 60) + seconds % 60


def as_ieee(row, column):
    return metres(row, column).astype(np.float32).view(np.int32)


def as_ibm(row, column):
    x, y = metres(row, column)
    return np.array([0x4500_0000 + 16 * x, 0x4600_0000 + y])


def write_placed(place=metres, factor=100, byte=181, fields=None, cube=ONES):
    def headers(row, column):
        x, y = np.round(place(row, column) * factor).astype(int).tolist()
        more = fields(row, column) if callable(fields) else fields
        return {71: -factor, byte: x, byte + 4: y} | (more or {})

    return write_segy("in.sgy", cube, headers=headers)


def test_info_shows_the_corners_and_bins(info, cli):
    write_placed()
    facts = info()
    assert facts["corners"] == [
        {"inline": 100, "crossline": 200, "x": 500_000, "y": 6_000_000},
        {"inline": 100, "crossline": 210, "x": 500_050, "y": 6_000_037.5},
        {"inline": 103, "crossline": 210, "x": 500_005, "y": 6_000_097.5},
        {"inline": 103, "crossline": 200, "x": 499_955, "y": 6_000_060},
    ]
    assert (facts["y_byte"], facts["coordinate_scalar"], facts["warnings"]) == (185, -100, [])
    assert "25 by 12.5 m" in cli("info", "in.sgy").out


def seconds(row, column):
    return 3600 * degrees(row, column)


def junk(row, column):
    return dict(
        zip((181, 185), np.random.default_rng([row, column]).integers(1, 10**7, 2), strict=True)
    )


@pytest.mark.parametrize(
    ("form", "unit", "byte", "said"),
    [
        ({"byte": 73, "fields": {181: 6000, 185: 65536}}, "m", 73, ""),
        ({"byte": 73, "fields": junk}, "m", 73, ""),
        ({"byte": 73, "fields": lambda r, c: {181: 100 + r, 185: 200 + 2 * c}}, "m", 73, ""),
        ({"byte": 73, "fields": lambda r, c: {181: 100 * r, 185: 100 * c}}, "m", 73, ""),
        ({"byte": 81}, "m", 81, ""),
        ({"fields": {71: 0}}, "m", 181, "taken as -100"),
        ({"factor": 10, "fields": {71: 1}}, "m", 181, "taken as -10,"),
        ({"fields": {71: 100}}, "m", 181, "taken as -100"),
        ({"fields": {71: 8224}}, "m", 181, "cannot be the coordinate scalar"),
        ({"fields": {89: 2}}, "m", 181, "in arc seconds they make no survey"),
        ({"fields": lambda r, c: {181: 0, 185: 0, 71: 0} if r == c else {}}, "m", 181, ""),
        ({"place": as_ieee, "factor": 1}, "m", 181, ""),
        ({"place": as_ibm, "factor": 1}, "m", 181, ""),
        ({"place": seconds, "factor": 1000, "fields": {89: 2}}, "arc seconds", 181, ""),
        ({"place": seconds, "factor": 1000, "fields": {89: 2, 71: 0}}, "arc seconds", 181, "-1000"),
        ({"place": sexagesimal, "fields": {89: 4}}, "degrees", 181, ""),
    ],
)
def test_forms_of_coordinates_give_the_same_bins(form, unit, byte, said, info):
    write_placed(**form)
    facts = info()
    assert facts["bin_size"] == pytest.approx([25, 12.5], rel=0.01)
    assert (facts["coordinate_unit"], facts["x_byte"]) == (unit, byte)
    assert said in facts["said"] if said else not facts["said"]


@pytest.mark.parametrize("code", [0, 3])
def test_degrees_are_known_by_their_code_or_their_size(code, info):
    write_placed(lambda r, c: np.array([3 + c / 1000, 54 + r / 1000]), 10_000, fields={89: code})
    facts = info()
    assert facts["bin_size"] == pytest.approx([111.3, 65.58], rel=0.001)
    assert ("taken in degrees" in facts["said"]) == (code == 0)


@pytest.mark.parametrize(
    ("latitude", "east", "north"), [(0, 111_320, 110_574), (45, 78_847, 111_132)]
)
def test_the_length_of_a_degree(latitude, east, north):
    assert metres_per_unit("degrees", latitude) == pytest.approx([east, north], abs=1)


def test_feet_by_the_user_then_the_binary_header_then_the_text(info):
    write_placed(lambda row, column: metres(row, column) / 0.3048)
    assert info("--coordinate-unit", "ft")["bin_size"] == [25, 12.5]
    write_text_header("COORDINATE UNITS: US SURVEY FEET")
    assert info()["bin_size"] == [25, 12.5]
    patch(3255, b"\0\1")
    assert "speaks of feet" in info()["said"]
    write_text_header("")
    patch(3255, b"\0\2")
    assert (info()["bin_size"], info()["said"]) == ([25, 12.5], "")
    told = info("--coordinate-unit", "m")
    assert (told["bin_size"][0], "headers say ft" in told["said"]) == (82.02, True)


def test_coordinates_that_stay_doubtful_are_named_and_can_be_stated(info, refused):
    write_placed(lambda row, column: metres(row, column) - (490_000, 5_990_000), fields={71: 0})
    assert "bins of 2500 by 1250 m" in info()["said"]
    assert info("--coordinate-scalar", -100)["bin_size"] == [25, 12.5]
    write_placed(byte=41, fields=junk, factor=10)
    assert "--coordinate-bytes" in info()["said"]
    assert info()["corners"] is None
    assert "do not advance" in refused("info", "in.sgy", "--coordinate-bytes", "181,185")
    assert "do not advance" in refused("info", "in.sgy", "--coordinate-bytes", "1,5")
    write_placed(byte=41, factor=10)
    assert info("--coordinate-bytes", "41,45")["bin_size"] == [25, 12.5]


@pytest.mark.parametrize("cube", [ONES, ONES[:1]])
def test_blank_coordinates_are_filled_from_the_neighbours(cube):
    write_placed(fields=lambda _, column: {181: 0, 185: 0} if column == 2 else {}, cube=cube)
    points = open_volume(Path("in.sgy"), ReadOptions()).coordinates(np.array([2, -1, 1]))
    np.testing.assert_allclose(points, [metres(0, 2), [np.nan] * 2, metres(0, 1)], atol=0.01)


@pytest.mark.parametrize("codec", ["cp037", "ascii"])
@pytest.mark.parametrize(
    "cards",
    [
        ["INLINE BYTES 17-20, CROSSLINE BYTES 25-28", "CDP_X BYTES 41-44  CDP_Y BYTES 45-48"],
        [
            "Inline number : bytes 17-20",
            "Xline number : bytes 25-28",
            "X coordinate : byte 41",
            "Y coordinate : byte 45",
        ],
        ["INLINES 100-103", "BYTE 17 ILINE", "BYTE 25 X-LINE", "41-44 EASTING", "45-48 NORTHING"],
    ],
)
def test_the_textual_header_names_the_bytes(cards, codec, info):
    write_placed(byte=41, fields=lambda row, column: NO_LINES | {17: row + 1, 25: column + 1})
    assert "17,25 looks likely" in info()["said"]
    write_text_header(*cards, codec=codec)
    facts = info()
    assert (facts["inline_byte"], facts["crossline_byte"], facts["x_byte"]) == (17, 25, 41)


def test_a_wrong_textual_header_does_no_harm(info):
    write_placed(fields=lambda row, column: NO_LINES | {9: row + 1, 21: column + 1})
    write_text_header("INLINE BYTE 189, XLINE BYTE 193, X BYTE 73, Y BYTE 77")
    assert (info()["inline_byte"], info()["x_byte"]) == (9, 181)
    assert "textual header names 189 and 193" in info("--header-bytes", "9,21")["said"]


@pytest.mark.parametrize(
    ("scalar", "delay", "start", "said"),
    [
        (lambda _: -10, 6005, 600.5, ""),
        (lambda _: 362, 600, 600, "cannot be the time scalar"),
        (lambda _: 1000, 600, 600, "cannot be the time scalar"),
        (lambda column: 10 + column, 600, 600, "cannot be the time scalar"),
        (lambda _: 10, 60, 600, "taken as a time scalar"),
        (lambda _: 362, 0, 0, ""),
    ],
)
def test_a_time_scalar_is_believed_only_if_it_can_be_one(scalar, delay, start, said, info):
    write_segy("in.sgy", ONES, start=delay, headers=lambda _, column: {215: scalar(column)})
    patch(3501, b"\0\0")
    facts = info()
    assert facts["start"] == start
    assert said in facts["said"] if said else not facts["said"]


@pytest.mark.parametrize(
    ("delay", "fields", "warns"),
    [
        (0, lambda _, column: {105: 600 + column}, True),
        (0, lambda *_: {105: -600}, True),
        (0, lambda *_: {107: 600}, True),
        (600, lambda *_: {105: -600}, False),
    ],
)
def test_a_lag_time_that_may_be_the_start_is_named(delay, fields, warns, info):
    write_segy("in.sgy", ONES, start=delay, headers=fields)
    assert (info()["start"], "lag time" in info()["said"]) == (delay, warns)


@pytest.mark.parametrize(
    ("usual", "revision", "extended", "interval"),
    [
        (0, 2, 4000, 4000),
        (0, 0, 4000, 4000),
        (2000, 2, 4000, 4000),
        (2000, 1, 4000, 2000),
        (2000, 2, 2, 2000),
        (0, 2, 1e-200, None),
    ],
)
def test_the_extended_interval(usual, revision, extended, interval, info):
    write_segy("in.sgy", ONES, interval=usual)
    patch(3273, struct.pack(">d", extended))
    patch(3501, bytes([revision, 0]))
    assert info()["interval"] == interval


def test_a_depth_interval_in_whole_metres(info):
    write_segy("in.sgy", ONES, interval=4)
    assert "add --interval 4" in info()["said"]
    assert info("--domain", "depth")["interval"] == 4000
    write_segy("in.sgy", ONES, interval=4000)
    assert info("--domain", "depth")["interval"] == 4000
    assert "headers say 4." in info("--interval", 2)["said"]


@pytest.mark.parametrize(
    "place",
    [
        lambda n: (100 + n // 8, 200 + n - n // 8),
        lambda n: (100 + n, 200 + n),
        lambda n: (100 + abs(n - 20), 200 + 2 * min(n, 30)),
        lambda n: (100 + 2 * n // 5, 200 + 3 * n // 5),  # some bins hold two traces
    ],
)
def test_a_crooked_line_stays_in_file_order_and_knows_its_lines(place, info):
    path = write_segy(
        "in.sgy",
        np.ones((1, 40, 8)),
        headers=lambda _, n: dict(zip((189, 193), place(n), strict=True)),
    )
    assert (info()["kind"], "crooked" in info()["said"]) == ("2d", True)
    grid = open_volume(path, ReadOptions()).grid
    assert (grid.locate(*place(25)), grid.locate(900, 200)) == ((0, 25), (-1, -1))


@pytest.mark.parametrize("seed", range(10))
def test_a_sparse_or_narrow_cube_is_no_crooked_line(seed, info):
    rng = np.random.default_rng(seed)
    shape = (20, 2) if seed < 2 else (12, 30)
    cells = [cell for cell in np.ndindex(shape) if rng.random() < (0.9 if seed < 2 else 0.2)]
    write_segy("in.sgy", np.ones((*shape, 8)), cells)
    assert info()["kind"] == "3d"


@pytest.mark.parametrize(
    "fields",
    [
        lambda shot, channel: {9: shot + 1, 13: channel + 1, 37: 100 + 25 * channel},
        lambda shot, channel: {17: shot + 1, 37: 100 + 25 * channel},
        lambda shot, channel: {9: shot + 1, 13: channel + 1, 73: 50 * shot, 81: 25 * channel},
    ],
)
def test_shots_without_cdp_numbers_are_prestack(fields, refused):
    write_segy("in.sgy", ONES, headers=lambda *cell: NO_LINES | fields(*cell))
    assert "prestack" in refused("info", "in.sgy")


def test_a_stack_with_stray_offsets_is_not(info):
    write_placed(byte=73, fields=lambda r, c: NO_LINES | {9: r + 1, 13: c + 1, 37: r * c})
    assert info()["kind"] == "3d"


@pytest.mark.parametrize(
    ("true", "label", "size"),
    [
        (5, 1, 4e6),
        (5, 1, 4e3),
        (5, 1, 4),
        (5, 1, 0),
        (1, 5, 4e3),
        (1, 5, 0),
        (2, 5, 4e6),
        (5, 2, 4e6),
    ],
)
def test_a_wrong_label_on_four_byte_samples_is_named(true, label, size, info):
    noise = np.random.default_rng(0).normal(size=(4, 6, 60))
    write_segy("in.sgy", size * (1.15 + 0.02 * noise) if size else noise, code=true)
    assert not info()["said"]
    patch(3225, bytes([0, label]))
    assert f"--sample-format {true}" in info()["said"]
    assert "--sample-format" not in info("--sample-format", true)["said"]


@pytest.mark.parametrize(("true", "label"), [(8, 6), (3, 5), (5, 3), (6, 1)])
@pytest.mark.parametrize("n_samples", [31, 60])  # with 60, some wrong sizes fit too
def test_a_wrong_sample_width_names_the_format_that_fits(true, label, n_samples, refused):
    write_segy("in.sgy", np.ones((4, 6, n_samples)), code=true)
    patch(3225, bytes([0, label]))
    assert f"add --sample-format {true}" in refused("info", "in.sgy")


def test_a_cut_file_is_refused_with_its_sums(refused):
    path = write_segy("in.sgy", ONES)
    path.write_bytes(path.read_bytes()[:-100])
    assert "23 whole traces of 272 bytes (8 samples in format 5) and 172 bytes over" in refused(
        "info", path
    )


@pytest.mark.parametrize("seed", range(60))
def test_junk_in_any_header_field_gives_no_traceback(seed, attempt):
    rng = np.random.default_rng(seed)
    shape = (*rng.integers(1, 5, 2), 8)
    write_placed(cube=np.ones(shape))
    with segyio.open("in.sgy", "r+", ignore_geometry=True) as file:
        for byte in rng.choice([21, 37, 71, 73, 77, 89, 105, 109, 181, 185, 189, 193, 215], 4):
            top = 2**15 if byte in (71, 89, 105, 109, 215) else 2**31
            kinds = [lambda: rng.integers(-top, top), lambda: rng.integers(5), lambda: -top]  # noqa: B023
            draw = kinds[rng.integers(3)]
            for header in file.header:
                header[int(byte)] = int(draw())
    outcome = attempt("info", "--json", "in.sgy")
    assert outcome.status == 0 or outcome.err.startswith("Error: in.sgy: ")


def test_a_well_is_placed_on_a_crooked_line_by_its_line_numbers(cube, truth, cli, no_figures):
    write_segy("in.sgy", cube, [(n // 3, n) for n in range(20)])
    write_las(0.7 * truth[4, 12])
    np.savetxt("checkshot.txt", np.c_[DEPTH + 100, DEPTH][::20], header="MD TWT", comments="")
    Path("a.csv").write_text("las,checkshot,inline,crossline\nw.las,checkshot.txt,104,224\n")
    Path("b.csv").write_text("las,checkshot,trace\nw.las,checkshot.txt,13\n")
    for name in "ab":
        cli("apply", "in.sgy", f"{name}.sgy", "--wells", f"{name}.csv")
    by_lines, by_trace = (read_json(f"{name}.metrics.json")["wells"][0] for name in "ab")
    assert by_lines["rmse_before"] == by_trace["rmse_before"]
