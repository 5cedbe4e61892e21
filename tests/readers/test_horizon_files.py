"""Reading horizons, and placing them on a volume."""

from pathlib import Path

import numpy as np
import pytest
from helpers import write_segy

from seisdeblur import SeisdeblurError
from seisdeblur.io.formats import open_volume
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import ReadOptions
from seisdeblur.readers.horizons.interval import Interval
from seisdeblur.readers.horizons.reader import read_horizon

SHAPE = (13, 21)


def position(row, column):
    """A grid that is turned, with bins of 25 m."""
    return 500_000 + 20 * column - 15 * row, 6_000_000 + 15 * column + 20 * row


def plane(row, column):
    return 300 + 2 * row + 3 * column


def rows(form, cells=None, z=plane):
    lines = []
    for row, column in np.ndindex(SHAPE) if cells is None else cells:
        (x, y), t = position(row, column), z(row, column)
        fields = {"il": 100 + row, "xl": 200 + 2 * column, "n": column + 1, "x": x, "y": y}
        lines.append(form.format(t=t, s=t / 1000, half=t / 2, **fields))
    return "\n".join(lines) + "\n"


def on_volume(text, encoding="utf-8", shape=SHAPE):
    def headers(row, column):
        return dict(zip((181, 185), position(row, column), strict=True))

    Path("top.txt").write_text(text, encoding=encoding)
    path = write_segy("in.sgy", np.ones((*shape, 60)), start=200, headers=headers)
    volume = open_volume(path, ReadOptions())
    return Interval(Path("top.txt"), None, volume, Piece.of(volume)).limits(volume.grid.traces)[0]


# The words of a line that hold inline, crossline, x, y and z.
@pytest.mark.parametrize(
    ("name", "lines", "points", "z", "count"),
    [
        ("iesx-3d-opendtect.dat", (-2, -5), (-12, -11), -8, 829),
        ("il-xl-t-heimdal.txt", (0, 1), None, 2, 12801),
        ("opendtect-ilxl-multiline-header.dat", (0, 1), None, 2, 829),
        ("opendtect-xy-ilxl.dat", (2, 3), (0, 1), 4, 88),
        ("opendtect-xy-no-header-nulls.dat", None, (0, 1), 2, 825),
        ("petrel-points.txt", None, (0, 1), 2, 1991),
    ],
)
def test_real_exports_give_the_values_in_their_text(shared, name, lines, points, z, count):
    path = shared / "field/horizons" / name
    words = [line.removeprefix("EOD").split() for line in path.read_text().splitlines()]
    words = [row for row in words if len(row) > 2 and row[0][0].isdigit() and row[z] != "1e30"]
    picks = read_horizon(path)
    assert len(words) == count
    np.testing.assert_array_equal(picks.z, [float(row[z]) for row in words])
    for frame, places in (("lines", lines), ("map", points)):
        if places:
            expected = [[float(row[place]) for place in places] for row in words]
            np.testing.assert_array_equal(picks.positions[frame], expected)


PETREL = "# Petrel Points with attributes\nVERSION 1\nBEGIN HEADER\nX\nY\nZ\nEND HEADER\n"
IESX = (
    "PROFILE Top              TYPE 1  4        3d_ci7m.ifdf     m ms\nSNAPPING PARAMETERS 5 0 1\n"
)
FORMS = {
    "three digits each": rows("{il} {xl} {t}"),
    "commas": "inline,crossline,twt\n" + rows("{il},{xl},{t}"),
    "other order": "TWT (ms)\tXLINE\tINLINE\n" + rows("{t}\t{xl}\t{il}"),
    "decimal commas": "Top\n\nIL;XL;Zeit [s]\n" + rows("{il};{xl};{s}").replace(".", ","),
    "seconds": rows("{x} {y} {s}"),
    "one way": "X,Y,OWT\n" + rows("{x},{y},{half}"),
    "both pairs": rows("{il} {xl} {x} {y} {t} 0.5"),
    "both pairs, map first": rows("{x} {y} {il} {xl} {t}"),
    "named": "Horizon,Inline,Xline,Top Brent\n" + rows("Top Brent,{il},{xl},{t}"),
    "Petrel": PETREL + rows("{x}.00 {y}.00 -{t}.00"),
    "Charisma": rows("INLINE :  {il} XLINE :  {xl}  {x}.00  {y}.00  {t}.00"),
    "IESX": IESX
    + rows("{x:16.8E}{y:16.8E}  1  7{t:9.2f}{xl:10.2f}{xl:10.2f}{xl:5} 1.0E+38 I{il:7} XX")
    + "EOD\n",
}
CARD = " 5.00000000E+05  6.00000000E+06  1  7{z:9.2f}    200.00    200.00  200 1.0E+38 I    100\n"


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_surface(form):
    np.testing.assert_allclose(on_volume(FORMS[form]), plane(*np.indices(SHAPE)), atol=2e-3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("last", ["", "999;999;#N/A\n"])
def test_a_long_file_is_read_to_its_end(encoding, last):
    text = "Inline;Xline;TWT\n" + rows("{il};{xl};{t}.25", np.ndindex(80, 80)) + last
    Path("top.txt").write_text(text, encoding=encoding, newline="\r\n")
    expected = plane(*np.indices((80, 80))).ravel() + 0.25
    np.testing.assert_array_equal(read_horizon(Path("top.txt")).z, expected)


@pytest.mark.parametrize("null", [1e30, -999.25, -9999, 0, np.nan])
def test_a_null_is_no_pick(null):
    top = on_volume(rows("{il} {xl} {t}", z=lambda r, c: plane(r, c) if c < 15 else null))
    np.testing.assert_array_equal(top[:, :15], plane(*np.indices((13, 15))))
    assert np.isnan(top[:, 15:]).all()


@pytest.mark.parametrize("form", ["{il} {xl} {t}", "{x} {y} {t}"])
def test_coarse_picks_are_filled_between_but_reach_little_beyond(form):
    top = on_volume(rows(form, [(r, c) for r in range(0, 13, 4) for c in range(0, 13, 4)]))
    np.testing.assert_allclose(top[:, :13], plane(*np.indices((13, 13))), atol=2e-3)
    assert np.isnan(top[:, 16:]).all()


def test_a_real_hole_is_not_filled():
    cells = [(r, c) for r, c in np.ndindex(SHAPE) if not (3 <= r < 10 and 5 <= c < 15)]
    assert np.isnan(on_volume(rows("{il} {xl} {t}", cells))[4:9, 6:14]).all()


@pytest.mark.parametrize("form", ["{il} {xl} {t}", "{x} {y} {t}", "{xl} {t}", "{n} {t}"])
def test_a_few_picks_along_a_line_are_joined(form):
    top = on_volume(rows(form, [(0, 0), (0, 9), (0, 20)]), shape=(1, 21))
    np.testing.assert_allclose(top[0], plane(0, np.arange(21)), atol=0.01)


def test_a_line_takes_its_part_of_a_surface():
    top = on_volume(rows("{x} {y} {t}", np.argwhere(np.ones((9, 30))) - 4), shape=(1, 21))
    np.testing.assert_allclose(top[0], plane(0, np.arange(21)), atol=0.01)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rows("{t}"), "one column"),
        (rows("{il} {xl} 1e30"), "no picks"),
        (rows("{il} {xl} {t}") + rows("{il} {xl} {half}"), "several horizons"),
        (FORMS["IESX"] + FORMS["IESX"].replace("Top", "Base"), "several horizons"),
        ("IL,XL,Top,Base\n" + rows("{il},{xl},{t},{t}"), "could be the horizon"),
        ("@Top HEADER, GRID, 5\n1 2 3\n", "Export the horizon as points"),
        ("X Y Z\n" + rows("1{x} {y} {t}"), "x 1499820 to 1500400.* x 499820 to 500400"),
    ],
)
def test_what_is_not_one_horizon_of_this_survey_is_refused(text, cause):
    with pytest.raises(SeisdeblurError, match=cause):
        on_volume(text)


@pytest.mark.parametrize(
    ("units", "stated"),
    [
        ("m ms", ("time", 1, "m")),
        ("ft s", ("time", 1000, "ft")),
        ("M FT", ("depth", None, "m")),
        ("? ?", (None, None, None)),
    ],
)
def test_iesx_states_the_units_of_its_map_and_of_its_picks(units, stated):
    Path("top.txt").write_text(IESX.replace("m ms", units) + CARD.format(z=2))
    picks = read_horizon(Path("top.txt"))
    assert (picks.domain, picks.scale, picks.map_unit) == stated


def test_a_pair_of_positions_that_is_all_zero_is_no_position():
    Path("top.txt").write_text(rows("INLINE : {il} XLINE : {xl} 0.0 0.0 {t}"))
    assert list(read_horizon(Path("top.txt")).positions) == ["lines"]


def test_a_spoilt_card_is_refused():
    Path("top.txt").write_text(IESX + CARD.format(z=300) + CARD.format(z=304).replace("304", "3O4"))
    with pytest.raises(SeisdeblurError, match=r"line 4 .* unlike the other picks"):
        read_horizon(Path("top.txt"))


@pytest.mark.parametrize(
    ("value", "count", "kept", "warned"),
    [
        (999, 1, True, False),
        (999, 2, False, True),
        (32767, 2, False, False),
        (9999, 1, False, False),
        (99_999, 1, False, False),
        (998, 2, True, False),
    ],
)
def test_a_rare_null_must_repeat_and_is_named_if_picks_come_near_it(value, count, kept, warned):
    def z(row, column):
        return value if row == 6 and 0 < column <= count else 500 + plane(row, column)

    Path("top.txt").write_text("IL XL TWT\n" + rows("{il} {xl} {t}", z=z))
    picks = read_horizon(Path("top.txt"))
    assert (value in picks.z, bool(picks.warnings)) == (kept, warned)
    assert len(picks.z) == 13 * 21 - count * (not kept)
