"""Which column of a horizon is its time, which trace a pick belongs to, and what is a null."""

import contextlib
import csv
import os
import random
from pathlib import Path

import numpy as np
import pytest
from helpers import write_segy
from test_horizon_grids import irap, zmap
from test_tables import damaged

from seisdeblur import SeisdeblurError
from seisdeblur.io.formats import open_volume
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import ReadOptions
from seisdeblur.readers.horizons.interval import Interval

CUBE, LINE = (7, 16), (1, 24)
SCALE = int(os.environ.get("FUZZ_SCALE", 1))


def folded(row, column):
    return np.round(700 + 2 * row + 3 * column + 6 * np.sin(column / 3 + row), 2)


def plane(row, column):
    return 700 + 2 * row + column


def position(row, column):
    return 500_000 + 20 * column - 15 * row, 6_000_000 + 15 * column + 20 * row


def rows(form, shape=CUBE, z=folded, cells=None):
    """Every number of a trace lies within the volume's times, so that any could pass for one."""
    lines, rng = [], random.Random(0)
    for n, (row, column) in enumerate(np.ndindex(shape) if cells is None else cells):
        (x, y), t = position(row, column), z(row, column)
        fields = {"il": 100 + row, "xl": 200 + 2 * column, "x": x, "y": y, "n": n, "up": -t}
        fields |= {"col": column + 1, "row": row + 1, "cdp": 801 + column, "sp": 400.5 + column / 2}
        fields |= {"amp": round(rng.gauss(0, 900), 1), "energy": round(rng.uniform(50, 950), 1)}
        fields |= {"late": 150 + 3 * n - n % 2, "other": round(t / 2 + 20, 2), "s": t / 1000}
        lines.append(form.format(t=t, **fields))
    return "\n".join(lines) + "\n"


def survey(shape=CUBE, **fields):
    """From 0 to 1,600 ms. A line has CDPs from 801, shot points, and no line numbers."""

    def headers(row, column):
        own = dict(zip((181, 185), position(row, column), strict=True))
        if shape[0] == 1:
            own |= {189: 0, 193: 0, 21: 801 + column, 197: 4005 + 5 * column, 201: -10}
        return own | {int(byte[1:]): value(row, column) for byte, value in fields.items()}

    return open_volume(write_segy("in.sgy", np.ones((*shape, 401)), headers=headers), ReadOptions())


def top_of(text, volume):
    if text is not None:
        Path("top.txt").write_text(text, encoding="utf-8")
    interval = Interval(Path("top.txt"), None, volume, Piece.of(volume))
    return interval.limits(volume.grid.traces)[0], " ".join(interval.warnings)


def assert_read(text, shape=CUBE, z=folded, doubt=None):
    top, warnings = top_of(text, survey(shape))
    np.testing.assert_allclose(top, z(*np.indices(shape)), atol=0.01)
    assert doubt in warnings if doubt else not warnings


PETREL = "# Petrel Points with attributes\n# Unit in depth: m\nVERSION 1\nBEGIN HEADER\nX\nY\nZ\n"
FIELDS = "# Type: scattered data\n# Version: 6\n# Field: 1 x\n# Field: 2 y\n"
TITLED = {
    "IL CL": ("IL CL TWT", "{il} {xl} {t}"),
    "an unknown title beside a known one": ("Inline Querlinie TWT", "{il} {xl} {t}"),
    "unknown titles for both": ("Rechtswert,Hochwert,Energy,Zeit", "{x},{y},{energy},{t}"),
    "a name with no title": ('# "Inline"\t"Crossline"\t"Z"\n# - -', '"Top A"\t{il}\t{xl}\t{t}'),
    "the same, in another order": ("Z Crossline Inline", "Top_A {t} {xl} {il}"),
    "the same, with commas": ("X,Y,Amplitude,Z", "Top A,{x},{y},{energy},{t}"),
    "the same, numbered": ("# 1: Z\n# 2: X\n# 3: Y\n# - - -", '"Top A"\t{t}\t{x}\t{y}'),
    "numbered, with unknown words": (
        "# 1: Inline\n# 2: Crossline\n# 3: Tracking Order\n# 4: Z",
        "{il} {xl} {other} {t}",
    ),
    "EarthVision": (
        FIELDS + "# Field: 3 z\n# Field: 4 column\n# Field: 5 row\n# Units: meters\n# End:",
        "{x} {y} {up} {col} {row}",
    ),
    "EarthVision, z last": (
        FIELDS + "# Field: 3 column integer\n# Field: 4 row integer\n# Field: 5 z milliseconds",
        "{x} {y} {cdp} {il} {t}",
    ),
    "EarthVision, fixed width": (
        "# Field: x 1 10\n# Field: y 11 20\n# Field: quality 21 30\n# Field: z 31 40",
        "{x:10}{y:10}{other:10}{t:10}",
    ),
    "Petrel in time": (PETREL + "END HEADER", "{x} {y} {up}"),
    "Petrel with attributes": (
        PETREL + "FLOAT,Time thickness\nINT,Inline\nINT,Crossline\nEND HEADER",
        "{x} {y} {up} {other} {il} {xl}",
    ),
    "Petrel in depth, with times": (PETREL + "FLOAT,TWT auto\nEND HEADER", "{x} {y} -2500 {up}"),
    "a thickness": ("X,Y,Time Thickness,Z", "{x},{y},{other},{t}"),
    "an isochron": ("X,Y,Z,TWT_Isochron", "{x},{y},{t},{other}"),
    "a dip, and a name for z": ("X,Y,Top Brent,Time dip", "{x},{y},{t},{other}"),
    "a second time": ("X,Y,Peak time,Time (ms)", "{x},{y},{other},{t}"),
    "an amplitude at a time": ("X,Y,Amplitude at time,Z", "{x},{y},{other},{t}"),
    "a time outside the volume": ("X,Y,Z,Pick time", "{x},{y},{t},20240"),
    "columns and rows": ("x y col row Top", "{x} {y} {col} {row} {t}"),
    "titles for nothing but z": ("A B C D TWT", "{il} {xl} {x} {y} {t}"),
    "a heading with a word for each column": ("Time structure map", "{x} {y} {t}"),
    "a name that holds a position's": ("ID,X,Y,Top Long Beach", "{n},{x},{y},{t}"),
    "Kingdom": ("X,Y,Line,Trace,Time,Amplitude", "{x},{y},{il},{xl},{t},{amp}"),
}
UNTITLED = {
    "an amplitude after": "{x} {y} {t} {amp}",
    "column and row after": "{x} {y} {up} {col} {row}",
    "column and row before": "{x} {y} {col} {row} {t}",
    "lines after": "{x} {y} {t} {il} {xl}",
    "coordinates after": "{il} {xl} {t} {x} {y}",
    "both pairs": "{x} {y} {il} {xl} {t} {amp}",
    "one line number": "{x} {y} {xl} {t}",
    "rows counted": "{n} {il} {xl} {t}",
    "rows counted before a filter": "{late} {il} {xl} {t}",
    "rows counted, and both pairs": "{late} {il} {xl} {x} {y} {t}",
    "rows counted before the time": "{x} {y} {late} {t}",
    "rows counted after the time": "{il} {xl} {t} {late}",
    "noise after": "{il} {xl} {t} {energy}",
    "seconds": "{x} {y} {xl} {s}",
}
ON_A_LINE = {
    "OpendTect": '"L-1" {x} {y} {cdp} {sp} {t}',
    "OpendTect, no name": "{x} {y} {cdp} {sp} {t}",
    "OpendTect, no shot point": "L-1 {x} {y} {cdp} {t}",
    "a number for a name": "1001 {x} {y} {cdp} {sp} {t}",
    "numbers first": "1001 {sp} {cdp} {x} {y} {t}",
    "name and shot point first": "L-1 {sp} {x} {y} {t} {amp}",
    "CDP": "{cdp} {t}",
    "shot point": "{sp} {t}",
    "count": "{col} {t}",
    "titled Trace": "Trace TWT\n{cdp} {t}",
    "titled CMP": "CMP,Amplitude,TWT\n{cdp},{energy},{t}",
    "titled SP": "Line SP Time\nL-1 {sp} {t}",
    "Line and Trace": "Line Trace Time\n1001 {cdp} {t}",
    "OpendTect's titles": '# "Line name"\t"X"\t"Y"\t"TrcNr"\t"ShotPointNr"\t"Z(ms)"\n'
    "L-1\t{x}\t{y}\t{cdp}\t{sp}\t{t}",
}


@pytest.mark.parametrize("z", [folded, plane])
@pytest.mark.parametrize("form", TITLED)
def test_titles_decide(form, z):
    header, row = TITLED[form]
    assert_read(f"{header}\n{rows(row, z=z)}", z=z)


@pytest.mark.parametrize("z", [folded, plane])
@pytest.mark.parametrize("form", UNTITLED)
def test_no_number_of_a_trace_or_row_is_taken_for_the_time(form, z):
    assert_read(rows(UNTITLED[form], z=z), z=z)


@pytest.mark.parametrize("z", [folded, plane])
@pytest.mark.parametrize("form", ON_A_LINE)
def test_picks_land_on_their_traces_of_a_line(form, z):
    header, _, row = ON_A_LINE[form].rpartition("\n")
    assert_read(f"{header}\n{rows(row, LINE, z)}", LINE, z)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (rows("{x} {y} {t} {other}"), "column 4 could be the horizon too. Give its columns titles"),
        (rows("{x} {y} {cdp} {t}"), "read from column 4, though column 3"),
        ("X,Y,Peak time,Top\n" + rows("{x},{y},{t},{other}"), "'Top' could be the horizon"),
        ("X Y Z Peak_time\n" + rows("{x} {y} {t} {other}"), "'Peak_time' could be the horizon"),
        ("X Y Isochron\n" + rows("{x} {y} {t}"), "for want of a column of times"),
        ("X Y TWT(ms)\n" + rows("{x} {y} {s}"), "titled ms, but by its size"),
    ],
    ids=[
        "two surfaces",
        "a count of its own",
        "a name beside a time",
        "Z beside a time",
        "only an attribute",
        "s as ms",
    ],
)
def test_a_second_reading_is_named(text, doubt):
    assert_read(text, doubt=doubt)


def test_the_time_follows_a_trace_and_shot_point_that_the_volume_lacks():
    text = rows("{x} {y} 10{col:02} 1{col:02}.5 {t}", LINE, plane)
    assert_read(text, LINE, plane, "read from column 5, though column 3 or 4")


def test_the_lines_of_another_survey_are_no_times():
    assert_read(rows("{x} {y} 2{row:02} {cdp} {t}", z=plane), z=plane)


@pytest.mark.parametrize(
    ("text", "shape", "cause"),
    [
        (rows("{x} {y} {amp} {t}"), CUBE, "column 3 or 4 could be the horizon. Give its"),
        (rows("{il} {xl} {energy} {t}"), CUBE, "column 3 or 4 could be"),
        (rows("{x} {y} 1{col:02} {t}", LINE, plane), LINE, "column 3 or 4 could be"),
        (rows("{il} {t}"), LINE, "A column is missing"),
        ("Crossline TWT\n" + rows("{xl} {t}"), LINE, "A column is missing"),
        (rows("{xl} {t}", LINE), CUBE, "needs two"),
        (
            "Line CDP TWT\n" + rows("L{row} {cdp} {t}", cells=[(0, 0), (1, 5)]),
            LINE,
            "several lines",
        ),
        ("CDP TWT\n" + rows("{col} {t}", LINE), LINE, "CDP 1 to 24.* CDP 801 to 824"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_stays_ambiguous_is_refused(text, shape, cause):
    with pytest.raises(SeisdeblurError, match=cause):
        top_of(text, survey(shape))


def test_a_numbering_that_fits_too_is_named_and_a_title_settles_it():
    volume = survey(LINE, b21=lambda row, column: 5 + column)
    picks = "".join(f"{number} {700 + number}\n" for number in range(8, 20))
    top, warnings = top_of(picks, volume)
    assert "placed by trace count, but CDP fits too, 4 traces away" in warnings
    for title, trace in (("Count", 7), ("CDP", 3)):
        top, warnings = top_of(f"{title} TWT\n{picks}", volume)
        assert top[0, trace] == 708
        assert "numbering" not in warnings


def test_the_title_cdp_settles_it_against_the_line_number():
    volume = survey(LINE, b189=lambda row, column: 7, b193=lambda row, column: 799 + column)
    top, warnings = top_of("CDP Top\n805 700\n806 702\n", volume)
    assert (top[0, 4], top[0, 5]) == (700, 702)
    assert "numbering" not in warnings


def test_a_trace_may_be_the_lines_own_number():
    volume = survey(LINE, b189=lambda row, column: 7, b193=lambda row, column: 11 + column)
    text = "".join(f"{11 + column} {700 + column}\n" for column in range(24))
    np.testing.assert_array_equal(top_of(f"Trace TWT\n{text}", volume)[0][0], 700 + np.arange(24))


@pytest.mark.parametrize("form", ["{il} {xl} {t}", "{x} {y} {t}", "{x} {y} {up} {amp}"])
@pytest.mark.parametrize("null", [0, -1, 999, 999.25])
def test_a_null_is_told_by_its_neighbours_on_a_steep_horizon(null, form):
    def steep(row, column):
        return 350 + 1150 * column / 15 + row

    def with_nulls(row, column):
        sign = -1 if "up" in form else 1
        return sign * null if row >= 4 and (column < 4 or column > 12) else steep(row, column)

    top, _ = top_of(rows(form, z=with_nulls), survey())
    np.testing.assert_allclose(top[:4], steep(*np.indices((4, 16))), atol=0.01)
    assert np.isnan(top[5:, [0, 1, 2, 14, 15]]).all()


def test_a_null_is_told_by_its_neighbours_along_a_line():
    text = rows("{cdp} {t}", LINE, lambda row, column: (350 + 50 * column) * (column > 1))
    top, warnings = top_of(text, survey(LINE))
    np.testing.assert_array_equal(top[0, :4], [np.nan, np.nan, 450, 500])
    assert "2 values of 0" in warnings


@pytest.mark.parametrize(
    "z",
    [lambda r, c: np.maximum(0, 40 * (c - 4) + 0 * r), lambda r, c: 999 + 30 * (c - 4) + 0 * r],
    ids=["an outcrop at 0", "through 999"],
)
def test_a_value_that_continues_its_neighbours_is_a_pick(z):
    assert_read(rows("{il} {xl} {t}", z=z), z=z)


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!", "inf", "about 700"])
@pytest.mark.parametrize(("titles", "at"), [("", 0), ("IL,XL,TWT\n", 0), ("", -1)])
def test_a_spoilt_pick_is_not_dropped_in_silence(cell, titles, at):
    lines = rows("{il},{xl},{t}").splitlines()
    lines[at] = f"{lines[at].rpartition(',')[0]},{cell}"
    assert "left out" in top_of(titles + "\n".join(lines), survey())[1]


def test_each_inline_is_cut_by_its_own_start():
    starts = np.where(np.isin(np.arange(96), (3, 4)), 500, 600)
    cube = np.ones((96, 3, 100))
    path = write_segy("in.sgy", cube, headers=lambda row, column: {109: int(starts[row])})
    volume = open_volume(path, ReadOptions())
    Path("top.txt").write_text(rows("{il} {xl} 700", (96, 3)))
    inside = Interval(Path("top.txt"), None, volume, Piece.of(volume)).inside(volume.grid.traces)
    np.testing.assert_array_equal(inside.argmax(axis=-1)[:, 0], (700 - starts) / 4)


@pytest.mark.parametrize(("n_rows", "n_columns"), [(30, 400), (9, 7)])
def test_a_bare_grid_is_named(n_rows, n_columns):
    np.savetxt("top.txt", folded(*np.indices((n_rows, n_columns))), "%.2f")
    with pytest.raises(SeisdeblurError, match="bare grid"):
        top_of(None, survey())


def save_as_a_spreadsheet(table, rng):
    separator = rng.choice(",;\t")
    decimal = rng.choice(".,")
    thousands = rng.choice(["", "", ",."[decimal == ","], "\xa0"])
    style = rng.choice([",.2f", ",.10g"])

    def cell(word):
        if not word[-1].isdigit():
            return word
        return format(float(word), style).translate({44: thousands, 46: decimal})

    margin, end = [""] * rng.randint(0, 1), [""] * rng.randint(0, 2)
    lines = [margin + list(map(cell, row)) + end for row in table]
    lines = [["Top reservoir"], []] * rng.randint(0, 1) + lines + [end] * rng.randint(0, 2)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    with Path("top.txt").open("w", encoding=encoding, newline="") as file:
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(file, delimiter=separator, quoting=quoting).writerows(lines)


def test_saved_again_by_a_spreadsheet_a_horizon_gives_the_same_picks():
    volume = survey()
    forms = {"IL XL TWT": "{il} {xl} {t}", "X Y Z Amplitude": "{x} {y} {t} {amp}"}
    for seed in range(60 * SCALE):
        rng = random.Random(seed)
        titles = rng.choice(list(forms))
        z = rng.choice(
            [folded, plane, lambda r, c: plane(r, c) + 290, lambda r, c: 1200 + c + 0 * r]
        )
        text = rng.choice([f"{titles}\n", ""]) + rows(forms[titles], z=z)
        save_as_a_spreadsheet([line.split() for line in text.splitlines()], rng)
        try:
            top, _ = top_of(None, volume)
            np.testing.assert_allclose(top, z(*np.indices(CUBE)), atol=0.01)
        except (SeisdeblurError, AssertionError) as error:
            error.add_note(f"seed {seed}: {Path('top.txt').read_bytes()[:300]!r}")
            raise


@pytest.mark.filterwarnings("error")
def test_damaged_horizons_give_a_result_or_a_message():
    texts = [f"{header}\n{rows(row)}" for header, row in TITLED.values()]
    texts += [*map(rows, UNTITLED.values()), *[irap(), zmap()] * 6, rows("{cdp} {t}", LINE)]
    failures = []
    for shape in (CUBE, LINE):
        volume = survey(shape)
        for seed in range(50 * SCALE):
            rng = random.Random(seed + 10**6 * shape[0])
            try:
                with contextlib.suppress(SeisdeblurError):
                    top_of(damaged(rng.choice(texts), rng), volume)
            except Exception as error:
                failures.append(f"seed {seed}, {shape}: {error!r}")
    assert not failures
