from pathlib import Path

import numpy as np
import pytest
from helpers import read_json, write_las, write_segy

from seisdeblur import SeisdeblurError
from seisdeblur.io.formats import open_volume
from seisdeblur.io.volume import ReadOptions
from seisdeblur.readers.wells.deviation.path import minimum_curvature
from seisdeblur.wells.well import read_wells

TABLE = "las,checkshot,inline,crossline\nw.las,shots.txt,103,240\n"


@pytest.fixture
def trace(truth):
    """The well's true trace, with its files and a cube that starts at 102 ms."""
    trace = truth[3, 20] * 0.7
    write_las(trace)
    Path("shots.txt").write_text("0\t0\n300\t0.3\n600\t0.6\n")
    Path("wells.csv").write_text(TABLE)
    write_segy(
        "in.sgy",
        truth * 0.7,
        start=102,
        headers=lambda row, column: {71: -10, 181: 5000 + 250 * column, 185: 9000 + 250 * row},
    )
    return trace


def placed(**options):
    volume = open_volume(Path("in.sgy"), ReadOptions(**options))
    (well,) = read_wells(Path("wells.csv"), volume)
    return well, well.averaged(volume) / 1000


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"feet": True},
        {"wrap": True},
        {"feet": True, "encoding": "latin-1"},
        {"encoding": "utf-8-sig"},
    ],
)
def test_logs_in_any_form(form, trace):
    write_las(trace, **form)
    well, log = placed()
    assert well.name == "Brønn 1"
    np.testing.assert_allclose(log, trace, rtol=1e-4)


PETREL = """# Petrel checkshots format
VERSION 1
BEGIN HEADER
X
Y
Z
TWT picked
Well
END HEADER
1.0 2.0 30 0 "Brønn 1"
1.0 2.0 -270 -300 "Brønn 1"
1.0 2.0 -570 -600 "Brønn 1"
5.0 6.0 -100 -400 "Other"
"""


@pytest.mark.parametrize(
    "text",
    [
        "600,600\n0,0\n300,300\n300,300\n",
        "Depth;Time\r\n0;0\r\n;\r\n300,0;0,3\r\n600;0,6\r\n",
        "0 0\n300,0 0,3\n600,0 0,6",
        "OWT (ms)  MD (m)\n0 0\n300 600",
        "0 0\n1968.504 0.6",
        "0, 0\n600, 0.6",
        "0\t0\n1,200\t1.2",
        PETREL,
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_checkshots_in_any_form(text, encoding, trace):
    Path("shots.txt").write_bytes(text.encode(encoding))
    np.testing.assert_allclose(placed()[1], trace, rtol=1e-4)


@pytest.mark.parametrize(
    "table",
    [
        "sep=;\nLAS; Checkshot;Inline;Crossline;\n\nw.las;.\\shots.txt;103,0;240;\n;;;;\n",
        "Well , LAS file , Checkshot , IL , XL , Note\nA 1 , W.LAS , shots.txt , 103 , 240 , dry\n",
        'Wells\nlas,checkshot,Easting,Northing,KB\n,,m,m,ft\nw.las,shots.txt,"1,003",971.5,98\n',
        "las,checkshot,x,y\nw.las,shots.txt,1003,971\n",
        "las\tcheckshot\ttrace\nw.las\tshots.txt\t171\n",
    ],
)
def test_tables_in_any_form(table, trace):
    Path("wells.csv").write_text(table)
    well = placed()[0]
    assert (set(well.rows), set(well.columns)) == ({3}, {20})


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("shots.txt", "0 0\n300 0.15\n600 0.3", "time_kind"),
        ("shots.txt", "0 0\n300 0.4\n310 0.3\n600 0.6", "does not rise"),
        ("shots.txt", "0 0\n300 O.3\n500 0.5\n600 0.6", "line 2"),
        ("wells.csv", TABLE.replace("inline", "inlin"), "'inlin' is unknown"),
        ("wells.csv", TABLE.replace("103", ""), "line 2"),
        ("w.las", "hello", "no rows of numbers"),
    ],
)
def test_doubtful_files_are_refused(name, text, cause, trace):
    Path(name).write_text(text)
    with pytest.raises(SeisdeblurError, match=f"{name}.*{cause}"):
        placed()


def test_an_untidy_log_is_read(trace):
    head = "~V\n~W\n~C\nDEPT.F :\nZONE. :\nAI.(m/s)*(g/cm3) :\nAI.(m/s)*(g/cm3) :\n~A\n"
    values = [f"{value:.2f}".replace(".", ",") for value in np.repeat(trace, 4)]
    values[1], values[6] = "****", "-999.25"
    rows = [f"{(100.5 + i) / 0.3048:.3f} sand -999.25 {value}\n" for i, value in enumerate(values)]
    Path("w.las").write_text(head + "".join(reversed(rows)))
    np.testing.assert_allclose(placed()[1], trace, rtol=1e-4)


def test_a_wrong_unit_is_refused(trace):
    write_las(trace, sonic_unit="us/ft")
    with pytest.raises(SeisdeblurError, match="out of range"):
        placed()


def test_a_depth_volume_uses_the_datum(trace):
    Path("wells.csv").write_text("las,inline,crossline,datum\nw.las,103,240,30\n")
    np.testing.assert_allclose(placed(domain="depth")[1], trace, rtol=1e-4)


def test_minimum_curvature_follows_a_circle_and_the_well_crosses_traces(trace):
    arc = minimum_curvature(np.array([0, 1570.796]), np.array([0, 90]), np.array([90, 90]))
    np.testing.assert_allclose(arc.stations[:, -1], [1000, 0, 1000], atol=0.01)
    Path("path.txt").write_text("0 30 90\n600 30 90\n")
    Path("wells.csv").write_text(
        "las,checkshot,inline,crossline,deviation\nw.las,shots.txt,103,240,path.txt\n"
    )
    well = placed()[0]
    assert (well.columns[0], well.columns[-1], set(well.rows)) == (22, 31, {3})


def test_the_tie_improves_at_a_synthetic_well(trace, cube, cli):
    write_segy("in.sgy", cube * 0.7, start=102)
    Path("wells.csv").write_text(TABLE + "w.las,shots.txt,900,240\n")
    assert "left out" in cli("apply", "in.sgy", "out.sgy", "--wells", "wells.csv").err
    (well,) = read_json("out.metrics.json")["wells"]
    assert well["correlation_before"] == pytest.approx(
        np.corrcoef(trace, cube[3, 20])[0, 1], abs=1e-4
    )
    assert well["rmse_after"] < well["rmse_before"]
    assert well["best_shift"] == 0
    assert "a vertical well" in Path("out.report.html").read_text()


def test_field_well_seismic_and_inversion(shared, cli, no_figures):
    field = shared / "field"
    Path("wells.csv").write_text(
        f"las,checkshot,inline,crossline\n{field}/F02-1.las,{field}/F02-1-checkshot.txt,362,336"
    )
    cli(
        "apply",
        field / "f3-impedance.sgy",
        "out.sgy",
        "--wells",
        "wells.csv",
        "--seismic",
        field / "f3-seismic.sgy",
    )
    metrics = read_json("out.metrics.json")
    # The figure is of plain means in each sample, which keep the aliases of thinner beds.
    assert metrics["wells"][0]["correlation_before"] == pytest.approx(0.650, abs=0.01)
    assert (metrics["wells"][0]["best_shift"], metrics["seismic"]["polarity"]) == (-16, -1)
    cli(
        "invert",
        field / "f3-seismic.sgy",
        "inverted.sgy",
        "--wells",
        "wells.csv",
        "--window",
        "700:1200",
    )
    cli("apply", "inverted.sgy", "sharp.sgy", "--wells", "wells.csv")
    assert read_json("sharp.metrics.json")["wells"][0]["correlation_after"] > 0.5
