"""Each rule of the table reader on the smallest table that needs it, and on one that it spares."""

from pathlib import Path

import numpy as np
import pytest

from seisdeblur import SeisdeblurError
from seisdeblur.readers.tables.long import LongTable
from seisdeblur.readers.tables.reader import read_table
from seisdeblur.readers.tables.words import METRES, meanings

ROWS = "10 1.5\n20 2.5\n30 3.5\n"
NUMBERS = [[10, 20, 30], [1.5, 2.5, 3.5]]
NAN = np.nan


def table_of(text, *well):
    Path("t.txt").write_text(text, encoding="utf-8")
    return read_table(Path("t.txt"), well)


def numbers_of(table):
    return [table.numbers(column) for column in table.numeric]


BODIES = {
    "a count of the rows": ("3\n" + ROWS, NUMBERS),
    "remarks after the numbers": ("10 1.5 # run 2\n20 2.5 ! 7\n30 3.5 // 8 9\n", NUMBERS),
    "a ruler and a remark within": ("10 1.5\n-----\n20 2.5\ncasing shoe\n30 3.5\n", NUMBERS),
    "the header on each page": ("Run 2\nMD TWT\n10 1.5\nRun 2\nMD TWT\n20 2.5\n30 3.5\n", NUMBERS),
    "spaces in a file of tabs": ("10\t1.5\n20 2.5\n30\t3.5\n", NUMBERS),
    "a comment throughout": ("# 10 1.5\n# 20 2.5\n# 30 3.5\n", NUMBERS),
    "Excel's hint and text": ('sep=;\n="10";1.5\n\'20;2.5\n30;3.5\n', NUMBERS),
    "a long line of numbers above": ("Runs 1 2 3 4 5 6 7 8 9\nMD TWT\n" + ROWS, NUMBERS),
    "names, some of them numbers": (
        "A-1,10,1\nA-1,20,2\nA-1,30,3\n7,40,4\n7,50,5\n",
        [[10, 20, 30, 40, 50], [1, 2, 3, 4, 5]],
    ),
    "folded": ("MD TWT MD TWT\n10 1 30 3\n20 2 40 4\n", [[10, 20, 30, 40], [1, 2, 3, 4]]),
    "blanks at both ends": (
        "5,\n10,1\n20,2\n30,3\n,4\n",
        [[5, 10, 20, 30, NAN], [NAN, 1, 2, 3, 4]],
    ),
    "a first row without its last": (
        "0 0\n10 1 7\n20 2 8\n",
        [[0, 10, 20], [0, 1, 2], [NAN, 7, 8]],
    ),
    "pairs of whole numbers": ("600,544\n700,610\n800,690\n", [[600, 700, 800], [544, 610, 690]]),
    "decimals that start with 0": ("1,05\n2,50\n3,75\n", [[1.05, 2.5, 3.75]]),
    "decimals after one number": ("0,25\n0,50\n0,75\n", [[0.25, 0.5, 0.75]]),
    "decimal commas and spaces": ("553,6 100,5\n563,6 110,5\n", [[553.6, 563.6], [100.5, 110.5]]),
    "a mark that another column proves": ("1,695;0.5\n1,795;0.6\n", [[1695, 1795], [0.5, 0.6]]),
    "a column's own mark first": ("1,695;0.5\n1,8;0.6\n", [[1.695, 1.8], [0.5, 0.6]]),
    "hundreds beside unmarked thousands": (
        "900;1\n1200;2\n1,500;3\n",
        [[900, 1200, 1.5], [1, 2, 3]],
    ),
    "a typeset minus": ("10 \u22121.5\n20\xa0\u22122.5\n", [[10, 20], [-1.5, -2.5]]),
    "-999 in a run and out of one": (
        "-998 5\n-999 -999\n-1000 7\n",
        [[-998, -999, -1000], [5, NAN, 7]],
    ),
    "nulls of other programs": (
        "1;1e30\n2;#DIV/0!\n3;-1.#IND\n4;--\n5;6\n6;7\n",
        [[1, 2, 3, 4, 5, 6], [NAN, NAN, NAN, NAN, 6, 7]],
    ),
}


@pytest.mark.parametrize("case", BODIES)
def test_the_rows_are_told_from_what_is_around_them(case):
    text, expected = BODIES[case]
    np.testing.assert_array_equal(numbers_of(table_of(text)), expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("no numbers\nat all\n", "no rows of numbers"),
        ("MD TWT\n" + ROWS + "TVD OWT\n" + ROWS, "line 5 .* starts a second table"),
        (ROWS + "40\n" + ROWS, "line 4 .* lacks a number"),
        (ROWS + "40 4 5\n" + ROWS, "line 4 .* more numbers than the other"),
        ("MD,TWT\n10,1\n20,2,5\n30,3\n", "line 3 .* more numbers than there are titles"),
        ("10,1\n20,2\n30,3\n40,4o\n", "line 4 .* has '4o'"),
        ("1\n2\nthree\n4\n", "line 3 .* has 'three'"),
        ("%PDF-1.4\n" + ROWS, "is a PDF"),
        ("PK\x03\x04" + ROWS, "an Excel workbook"),
        (ROWS + "x" * 120_001, "past the limit"),
    ],
    ids=range(10),
)
def test_what_could_move_a_number_to_another_row_or_column_is_refused(text, cause):
    with pytest.raises(SeisdeblurError, match=cause):
        numbers_of(table_of(text))


@pytest.mark.parametrize(
    ("last", "is_stray"),
    [
        ("40 about 4.5", True),
        ("3 rows", False),
        ("3 rows of 2 columns", False),
        ("Total 60", False),
    ],
)
def test_only_a_line_that_one_word_spoils_is_a_stray_row(last, is_stray):
    table = table_of(ROWS + last)
    assert [line.text for line in table.strays] == [last] * is_stray
    assert len(table.rows) == 3


@pytest.mark.parametrize(
    ("header", "titles"),
    [
        ("MD TWT\n(ft) (s)\n--- ---", "MD (ft)|TWT (s)"),
        ("Measured One-way\nDepth Time\nft ms", "Measured Depth ft|One-way Time ms"),
        ("Acme Oil\nDepth Time", "Depth|Time"),
        ("TVD below sea level Two Way Time (ms)", "TVD below sea level|Two Way Time (ms)"),
        ("Depth (from the rig) Time", "Depth (from the rig)|Time"),
        ("# Columns: MD TWT", "MD|TWT"),
        ("MD TWT\nDatum: MSL", "MD|TWT"),
        ("MD\nTWT", "MD|TWT"),
        ("BEGIN HEADER\nFLOAT,Alpha\nBeta\nEND HEADER", "Alpha|Beta"),
        ("Shots\n2\nAlpha\nBeta", "Alpha|Beta"),
        ("# Column 2: one-way time\n# Column 1: depth", "depth|one-way time"),
        ("# Field: depth\n# Field: time", "depth|time"),
        ("Depth2Time Model", "MD|TWT (s)"),
        ("# 1. Checked by hand\n# 2. Sent on", "|"),
        ("Depth table", "|"),
        ("Depth (m)", "|"),
        ("Well Alpha", "|"),
    ],
)
def test_titles_are_told_from_headings_and_remarks(header, titles):
    table = table_of(f"{header}\n{ROWS}")
    assert [column.title for column in table.columns] == titles.split("|")
    np.testing.assert_array_equal(numbers_of(table), NUMBERS)


@pytest.mark.parametrize(
    ("text", "titles"),
    [
        ("MD TWT\nA-1 10 1.5\nA-1 20 2.5\n", "|MD|TWT"),
        ('"MD","TWT"\n"1",10,1.5\n"2",20,2.5\n', "|MD|TWT"),
        ("#;MD;TWT\n10;1.5\n20;2.5\n", "MD|TWT"),
        ("Top MD TWT\nTop Brent 10 1.5\nBase of Chalk 20 2.5\n", "Top|MD|TWT"),
        ("  MD           TWT\n  10     7     1.5\n  20     8     2.5\n", "MD||TWT"),
    ],
)
def test_titles_stay_over_their_columns_when_their_count_differs(text, titles):
    assert [column.title for column in table_of(text).columns] == titles.split("|")


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Units: feet\nMD TWT", "ft"),
        ("Units: feet\nMD(m) TWT", "m"),
        ("Units: x in m, depth in ft\nMD TWT", "ft"),
        ("Total depth 80 ft\nMD TWT", None),
        ("Unit in X: ft\nMD TWT", None),
        ("Water depth: ft\nMD TWT", None),
    ],
)
def test_a_header_gives_a_unit_only_if_it_speaks_of_the_column(header, unit):
    table = table_of(f"{header}\n{ROWS}")
    assert table.unit(table.columns[0], METRES, {"depth"}) == unit


@pytest.mark.parametrize(
    ("title", "words"),
    [
        ("T.W.T. (µs)", "twt us"),
        ("OneWayTime", "owt"),
        ("mTVDSS", "m tvd sea"),
        ("MDRKB(f)", "md rig ft"),
        ("AZIM_T°", "azimuth true deg"),
        ("Delta X", "east"),
        ("Depth m/s", "depth derived s"),
    ],
)
def test_shorthand_is_spelled_out(title, words):
    assert meanings(title) == tuple(words.split())


def test_a_column_that_is_derived_or_empty_is_not_found():
    table = table_of("Interval time,Time,TWT\n1,-999.25,5\n2,-999.25,6\n")
    assert [column.title for column in table.find("time", "twt")] == ["TWT"]


WELLS = ["NO 15/9-F-4", "15/9-F-14", "16/1-A-14", "101.0", "B_07"]
SEVERAL = {
    "a column": "Well,MD,TWT\n" + "".join(f"{w},{n},1\n,{n},2\n" for n, w in enumerate(WELLS)),
    "no titles": "".join(f"{w},{n},1\n{w},{n},2\n" for n, w in enumerate(WELLS)),
    "blocks": "".join(f"Well: {w}\nUWI: u{n}\n{n},1.0\n{n},2.0\n" for n, w in enumerate(WELLS)),
}


@pytest.mark.parametrize("form", SEVERAL)
@pytest.mark.parametrize(
    ("names", "number"), [(["F-4"], 0), (["101"], 3), (["b 7"], 4), (["F-4", "15/9-F-14"], 1)]
)
def test_a_well_is_found_by_the_closest_spelling_of_any_of_its_names(form, names, number):
    table = table_of(SEVERAL[form], *names)
    np.testing.assert_array_equal(numbers_of(table)[-2:], [[number, number], [1, 2]])


@pytest.mark.parametrize("form", ["a column", "blocks"])
@pytest.mark.parametrize("name", ["4", "F-1", "A 14 T2"])
def test_a_part_of_a_name_is_too_little(form, name):
    with pytest.raises(SeisdeblurError, match="several wells"):
        table_of(SEVERAL[form], name)


def test_a_name_that_fits_two_wells_is_refused_and_a_lone_stranger_is_named(caplog):
    with pytest.raises(SeisdeblurError, match="several wells"):
        table_of("Well,MD,TWT\n15/9-F-4,10,1\n16/1-F-4,20,2\n", "F-4")
    assert len(table_of("Well,MD,TWT\nA-1,10,1\nA-1,20,2\n", "B-2").rows) == 2
    assert "is of well 'A-1', and is used for 'B-2'" in caplog.text


@pytest.mark.parametrize(
    ("cell", "value"),
    [("-999.25", np.inf), ("1e30", np.inf), ("inf", NAN), ("n/a", NAN), ("1,5", 1.5)],
)
def test_beyond_its_head_a_long_table_is_read_by_the_same_rules(cell, value, monkeypatch):
    monkeypatch.setattr("seisdeblur.readers.tables.long.HEAD_BYTES", 100)
    for rows in ([cell, *["7.5"] * 30], [*["7.5"] * 30, cell]):
        Path("t.txt").write_text("N;Z\n" + "".join(f"{n};{z}\n" for n, z in enumerate(rows)))
        table = LongTable(Path("t.txt"), most_rows=100)
        expected = [[n, 7.5 if z == "7.5" else value] for n, z in enumerate(rows)]
        np.testing.assert_array_equal(table.numbers(table.head.columns), expected)
