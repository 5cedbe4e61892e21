"""Seeded properties of the table reader: any dialect gives the same numbers, and junk a message."""

import contextlib
import os
import random
from pathlib import Path

import numpy as np
import pytest
from earth import read, write_cube
from test_wavelet_files import WAVELETS
from test_well_files import CHECKSHOTS, LOGS, SURVEYS

from seisdeblur import SeisdeblurError
from seisdeblur.readers.tables.cells import as_number, decimal_mark
from seisdeblur.readers.tables.reader import read_table
from seisdeblur.readers.wavelets.reader import read_wavelet
from seisdeblur.wells.well import read_wells

SCALE = int(os.environ.get("FUZZ_SCALE", 1))  # raise it for a longer run
TITLES = {
    "md": ["MD", "Measured Depth", "md (m)", "MDRKB", "Measured depth [m]"],
    "twt": ["TWT", "Two Way Time", "twt_ms", "Two-way time (ms)", "TWT picked"],
    "tvd": ["TVDSS", "True Vertical Depth", "TVD (m)", "tvd_msl"],
    "inclination": ["INCL", "Inclination (deg)", "DEVI"],
}


def write_in_a_random_dialect(rng):
    """Returns the numbers written, by the meaning of their column."""
    names = rng.sample(list(TITLES), rng.randint(2, 4))
    separator = rng.choice([",", ", ", ";", "\t", "|", " ", "aligned"])
    has_own_mark = separator not in (" ", "aligned")
    quote = '"' if has_own_mark and rng.random() < 0.3 else ""
    decimal = rng.choice(".," if "," not in separator or quote else ".")
    marks = (
        ["", "", "'", ",."[decimal == ","], " ", "\xa0"] if quote or separator in ";\t" else [""]
    )
    thousands, style = rng.choice(marks), rng.choice([",.1f", ",.2f", ",.4f", ".6e", "+.2f"])

    def text(value):
        return format(value, style).translate({ord(","): thousands, ord("."): decimal})

    n_rows = rng.randint(4, 30)
    truth = {n: [round(rng.uniform(-900, 5000), 1) for _ in range(n_rows)] for n in names}
    table = [[rng.choice(TITLES[name]) for name in names]]
    table += [[text(truth[name][row]) for name in names] for row in range(n_rows)]
    if separator != " " and len(names) > 2 and rng.random() < 0.4:
        row, column = rng.randrange(1, n_rows - 1), rng.randrange(len(names))
        truth[names[column]][row] = np.nan
        table[row + 1][column] = rng.choice(["", "NaN", "#N/A", text(-999.0)])
    if rng.random() < 0.4:
        column, label = rng.randint(0, len(names)), rng.choice(["A-1", "15/9-F-4 T", "Brønn"])
        for row in table:
            row.insert(column, "Well" if row is table[0] else label)

    end = separator * rng.randint(0, 2) if has_own_mark else ""
    lines = [
        "".join(cell.rjust(22) for cell in row)
        if separator == "aligned"
        else separator.join(f"{quote}{cell}{quote}" for cell in row) + end
        for row in table
    ]
    if rng.random() < 0.3:
        lines[0] = rng.choice("#!%") + (lines[0][1:] if separator == "aligned" else lines[0])
    for _ in range(rng.randint(0, 2)):
        lines.insert(rng.randint(1, len(lines)), rng.choice(["", end, "# checked 2 times"]))
    above = ["Survey of 12 May 2024", "KB: 25.5", "Operator: A, B; C", "VERSION 1", "-----", ""]
    lines = rng.sample(above, rng.randint(0, 4)) + lines + rng.choice([[], ["END"], ["Page 1"]])
    newline = rng.choice(["\n", "\r\n", "\r"])
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    Path("table.txt").write_bytes(newline.join(lines).encode(encoding))
    return truth


def test_any_dialect_gives_the_same_numbers():
    for seed in range(200 * SCALE):
        truth = write_in_a_random_dialect(random.Random(seed))
        try:
            table = read_table(Path("table.txt"))
            for name, values in truth.items():
                (column,) = table.find(name)
                np.testing.assert_allclose(table.numbers(column), values, rtol=1e-6)
        except (ValueError, AssertionError) as error:
            error.add_note(f"seed {seed}: {Path('table.txt').read_bytes()[:400]!r}")
            raise


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("1,695", None, 1.695),
        ("1,695", ".", 1695),
        ("1.695", ",", 1695),
        ("0,695", ".", 0.695),
        ("1.234.567,8", None, 1234567.8),
        ("1.5e+003", None, 1500),
        ("1,2,3", None, None),
        ("15/9", None, None),
    ],
)
def test_numbers(cell, decimal, value):
    assert as_number(cell, decimal) == value


def test_a_mark_that_repeats_groups_thousands():
    assert decimal_mark(["500,020", "6,000,015"]) == "."
    assert decimal_mark(["500.020", "6.000.015"]) == ","


JUNK = [*'\n\t ,;|"#~.-:0(\0é', "1e999", "-999.25", "nan", "9" * 40, "\n~A\n", "TWT", "MD", "ft"]


def damaged(text, rng):
    for _ in range(rng.randint(1, 4)):
        # Headers hold the most logic, so half of the damage goes there.
        start = rng.randrange(min(len(text), rng.choice([250, len(text)])) + 1)
        end = start + rng.choice([0, 1, 3, 30, 300, len(text)])
        middle = rng.choice(["", rng.choice(JUNK), text[start:end] * 2, text[start:end][::-1]])
        text = text[:start] + middle + text[end:]
        if rng.random() < 0.1:
            text = text.replace(rng.choice("0123456789., "), rng.choice(["", "0", *JUNK[:8]]))
    return text


@pytest.mark.filterwarnings("error")
def test_damaged_files_give_a_result_or_a_message():
    volume = write_cube()
    forms = {"checkshot": CHECKSHOTS, "log": LOGS, "deviation": SURVEYS}
    samples = {kind: list(texts.values()) for kind, texts in forms.items()} | {"wavelet": WAVELETS}
    samples["table"] = [
        "name,las,checkshot,x,y,kb (m),shift\nA,las.txt,checkshot.txt,5e5,6e6,30,4\n"
    ]
    failures = []
    for seed in range(150 * SCALE):
        rng = random.Random(seed)
        kind = rng.choice(list(samples))
        text = damaged(rng.choice(samples[kind]), rng)
        Path("damaged.txt").write_text(text, encoding="utf-8")
        try:
            with contextlib.suppress(SeisdeblurError):
                if kind == "wavelet":
                    assert np.isfinite(read_wavelet(Path("damaged.txt"), 4)).all()
                elif kind == "table":
                    read_wells(Path("damaged.txt"), volume)
                else:
                    read(volume, **{kind: text}).averaged(volume)
        except Exception as error:
            failures.append(f"seed {seed}, {kind}: {error!r}")
    assert not failures


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("MD;TWT\n900;1\n950;2\n1,000;3", [[900, 950, 1000], [1, 2, 3]]),
        ("MD;TWT\n9;1\n95;2\n1,000;3", [[9, 95, 1], [1, 2, 3]]),
        ("MD,TWT\n\uff11\uff10,1\n20,2", [[10, 20], [1, 2]]),
        (
            "  MD   TVD   TWT\n 100    90    80\n 200         160\n"
            " 300   280   240\n 400   370   320",
            [[100, 200, 300, 400], [90, np.nan, 280, 370], [80, 160, 240, 320]],
        ),
    ],
)
def test_rare_cells_keep_their_value_and_their_column(text, expected):
    Path("t.txt").write_text(text, encoding="utf-8")
    table = read_table(Path("t.txt"))
    np.testing.assert_array_equal([table.numbers(column) for column in table.numeric], expected)
