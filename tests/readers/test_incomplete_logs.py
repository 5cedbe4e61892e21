"""Logs that outrun their checkshot, lack a density, or have a header that contradicts itself."""

from pathlib import Path

import numpy as np
import pytest
from earth import (
    CURVES,
    LEVELS,
    LOG_DEPTHS,
    VALUES,
    assert_right,
    las,
    quantities,
    read,
    rows,
    shots,
    warnings_of,
)
from test_well_files import SURVEYS

from seisdeblur import SeisdeblurError
from seisdeblur.readers.tables.reader import read_table

SHORT = LEVELS[5:9]  # from 600 to 900 m, of a log from 400 to 1,200


@pytest.mark.parametrize("deviated", [False, True])
@pytest.mark.parametrize(("title", "depth"), [("MD", "{md}"), ("TVDSS(ft)", "{ss_ft}")])
def test_the_sonic_carries_times_beyond_the_checkshot(title, depth, deviated, volume):
    checkshot = f"{title} TWT\n" + rows(depth + " {twt}", SHORT, deviated)
    well = read(volume, checkshot=checkshot, deviation=SURVEYS["Petrel"] if deviated else None)
    assert_right(well, deviated)
    above, below = (warning for warning in warnings_of(well) if "carried on" in warning)
    assert "above the checkshot" in above
    assert "below the checkshot" in below


@pytest.mark.parametrize(
    ("log", "levels", "length"),
    [(las("DEPT.M,AI.KG/M2/S", "{md} {ai}"), LEVELS[:9], 300), (None, LEVELS[:3], 900)],
    ids=["no sonic", "a sonic far below"],
)
def test_what_gets_no_time_is_named(log, levels, length, volume):
    well = read(volume, log, "MD TWT\n" + rows("{md} {twt}", levels))
    np.testing.assert_array_equal(np.isnan(well.positions), levels[-1] < LOG_DEPTHS)
    assert f"{length} m below the checkshot" in warnings_of(well)[0]
    assert "has no time and is not used" in warnings_of(well)[0]


@pytest.mark.parametrize(
    "log",
    [
        las("DEPT.M,DT.US/F", "{md} {dt_ft}"),
        las("DEPT.M,VP.KM/S,RHOB.G/CC", "{md} {v_km} -999.25"),
        "MD (m),DT (us/m)\n" + rows("{md},{dt}", LOG_DEPTHS),
    ],
    ids=["sonic alone", "an empty density", "a table"],
)
def test_a_log_without_density_gets_gardners(log, volume):
    well, velocity = read(volume, log), quantities(LOG_DEPTHS)["v"]
    np.testing.assert_allclose(well.log, 310 * velocity**1.25, rtol=1e-5)
    assert "Gardner" in warnings_of(well)[0]


@pytest.mark.parametrize(
    ("header", "other"),
    [
        ("KB.M 0.3 :\nDF.M 30 :\nAPDAT.M 30 :", "30 m from DF and 30 m from APDAT"),
        ("EKB.M 30 :\nEREF.M 45 :", "45 m from EREF"),
        ("EKB.M 98.4 :\nEDF.FT 98.4 :\nLMF. KB :", "29.992 m from EDF"),
        ("EKB.M 30 :\nEDF.M 0.3 :\nAPD.M 30 :\nLMF. DF :", "30 m from APD"),
        ("EKB.M 5 :\nEGL.M 250 :", "a higher ground, at 250 m"),
        ("EKB.M 30.3 :\nEDF.M 30 :\nAPD.M 5 :\nPDAT. GL :\nEGL.M 25 :\nEREF.M 0 :", None),
        ("EKB.M 35 :\nEDF.M 34.7 :\nEGL.M 30 :\nLMF. GL :", None),
    ],
)
def test_heights_that_disagree_get_a_warning(header, other, volume):
    log = las(CURVES, VALUES, well=header)
    assert [other in w for w in warnings_of(read(volume, log))] == [True] * bool(other)
    assert not any("disagree" in warning for warning in warnings_of(read(volume, log, kb=30)))


@pytest.mark.parametrize(
    ("version", "line", "name"),
    [
        (2.0, "WELL. A:1 ST2 : WELL", "A:1 ST2"),
        (2.0, "WELL. A:1:WELL", "A:1"),
        (2.0, "WELL. 15:9 : Well name: official", "15:9"),
        (2.0, "WELL. A : 1 :", "A : 1"),
        (2.0, "WELL. A-1 : Name: official", "A-1"),
        (1.2, "WELL. WELL : A:1 ST2", "A:1 ST2"),
    ],
)
def test_a_wells_name_may_hold_a_colon(version, line, name):
    text = las(CURVES, VALUES, "EKB.M 30 : Height : bushing", f"VERS. {version} :")
    Path("w.las").write_text(text.replace("WELL. A-1 :", line))
    table = read_table(Path("w.las"))
    assert (table.item("WELL"), table.item("EKB")) == (name, "30")


TABLE = "MD (m),TVDSS (m),DT (us/m),RHOB (kg/m3)\n"


@pytest.mark.parametrize(
    ("files", "doubt"),
    [
        ({"checkshot": shots("MD,TVDSS,TWT", ",{ss},{twt}")}, "read from TVDSS"),
        ({"log": TABLE + rows(",{ss},{dt},{rho}", LOG_DEPTHS)}, "read from TVDSS"),
        ({"checkshot": shots("MD,TWT\n50,about 23", "{md},{twt}")}, "line 2"),
        ({"checkshot": shots("MD TWT", "{md} {twt}") + "1500 ca. 1300"}, "line 16"),
        (
            {"log": TABLE + "n/a,366,490,2100\n" + rows("{md},{ss},{dt},{rho}", LOG_DEPTHS)},
            "line 2",
        ),
    ],
    ids=["checkshot", "log", "first level", "last level", "first sample"],
)
def test_a_lost_column_or_row_is_named(files, doubt, volume):
    (warning,) = warnings_of(read(volume, kb=30, **files))
    assert doubt in warning


def over_slowness(unit, factor):
    values = zip(LOG_DEPTHS, quantities(LOG_DEPTHS)["ai"] / factor, strict=True)
    return las(f"DEPT.M,AI.{unit}", "").rstrip() + "".join(f"\n{md} {ai}" for md, ai in values)


TOPS = "~Tops_Definition\nTOPN. :\nTOPT.M :\n~Tops_Data | Tops_Definition\nA 800\n"
RESISTIVE = las(CURVES + ",RS.OHMM,RD.OHMM,RX.OHMM", VALUES + " 4.125 5.5 6.5")
EXPORTS = {
    "kg/m3/us/m": over_slowness("kg/m3/us/m", 1e6),
    "g/cc/us/ft": over_slowness("(g/cc)/(us/ft)", 0.3048e9),
    "the same title, multiplied out": over_slowness("g/cc/us/ft", 304.8),
    "tops before ~ASCII": las(CURVES, VALUES).replace("~ASCII", TOPS + "~ASCII"),
    "tops before ~Log_Data": las(CURVES, VALUES)
    .replace("~Curve", "~Log_Definition")
    .replace("~ASCII", TOPS + "~Log_Data"),
    "two run together": RESISTIVE.replace("4.125 5.5", "4.12520000.5", 3),
    "three run together": RESISTIVE.replace("4.125 5.5 6.5", "4.12520000.520000.5", 3),
    "stars": RESISTIVE.replace("4.125 5.5", "4.125*******", 3),
    "a shear tool": las("DEPT.M,DT.US/M : Compressional from shear imager,RHOB.K/M3", VALUES),
}


@pytest.mark.parametrize("form", EXPORTS)
def test_logs_as_programs_export_them(form, volume):
    well = read(volume, EXPORTS[form])
    assert_right(well)
    assert not warnings_of(well)


def test_values_that_run_together_in_a_used_curve_are_left_out(volume):
    well = read(volume, RESISTIVE.replace(" 4.125", "20000.125", 2))
    assert np.isnan(well.log).sum() == 2
    assert "RHOB is no number at 2 samples" in warnings_of(well)[0]


def test_a_sonic_that_is_described_as_shear_is_named(volume):
    log = las("DEPT.M,DT.US/M : ShearSonic,RHOB.K/M3", VALUES)
    with pytest.raises(SeisdeblurError, match=r"DT is passed over.* shear"):
        read(volume, log)
    assert_right(read(volume, log, sonic="DT"))
