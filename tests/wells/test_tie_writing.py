"""The checkshot and the table that `tie` writes, read back as plain text."""

import csv
from pathlib import Path

import numpy as np
import pytest

from seisdeblur.readers.wells.depths import MD, TVDSS
from seisdeblur.readers.wells.readings import Reading
from seisdeblur.readers.wells.table import WellEntry
from seisdeblur.wells.tying.writing import corrected_checkshot, well_table, with_checkshot
from seisdeblur.wells.well import Well


def entry_of(**cells):
    return WellEntry(las=Path("a.las"), trace=1, **cells)


@pytest.mark.parametrize(
    ("delay", "shift", "unit"), [(0, 0, "m"), (40, 0, "m"), (0, -12, "m"), (-40, 6, "ft")]
)
def test_each_depth_moves_as_its_place_on_the_volumes_axis_does(delay, shift, unit):
    levels, unused = np.array([0.0, 1000]), np.empty(0)
    reading = Reading(levels, 0.8 * levels, TVDSS, "m", "twt", "ms", False)
    entry = entry_of(shift=shift, depth_unit=unit)
    well = Well("A", *[unused] * 4, [], [], entry=entry, checkshot=reading, delay=delay)
    places, moves = np.array([200.0, 400, 600]), np.array([-5.0, 15, 10])
    _, titles, *rows = corrected_checkshot(well, places, moves).splitlines()
    assert titles == f"TVD SS ({unit})\tTWT (ms)"

    depths, times = np.loadtxt(rows).T
    depths *= 0.3048 if unit == "ft" else 1
    assert depths[0] < 0 < 1000 < depths[-1]
    metres = np.arange(1001)
    given = 0.8 * metres + shift
    expected = given + np.interp(given - delay, places, moves)
    np.testing.assert_allclose(np.interp(metres, depths, times), expected, atol=0.02)


@pytest.mark.parametrize(("kind", "kept"), [(TVDSS, "tvdss"), (MD, None)])
def test_a_row_forgets_what_was_true_only_of_the_old_checkshot(kind, kept):
    old = entry_of(shift=8, depth_kind="tvdss", time_kind="owt", checkshot_columns="z owt", kb=30)
    new = with_checkshot(old, Path("new.txt"), kind)
    assert (new.shift, new.depth_kind, new.time_kind) == (0, kept, "twt")
    assert (new.checkshot, new.checkshot_columns, new.kb) == (Path("new.txt"), None, 30)


def test_a_table_keeps_other_columns_and_writes_no_formula_and_no_doubtful_number():
    Path("wells.csv").write_text("name,las,trace,remark\nA,a.las,1,=1+1\n")
    text = well_table(Path("wells.csv"), [entry_of(name="#1", kb=25.125, tied=False)])
    (row,) = csv.DictReader(text.splitlines())
    assert next(iter(row)) == "las"
    cells = [row[title] for title in ("name", "kb", "tied", "remark")]
    assert cells == ["#1", "25.1250", "no", " =1+1"]
