"""Checkshots, logs and surveys in the forms that programs and people write."""

import lasio
import numpy as np
import pytest
from earth import (
    FOOT,
    HEAD,
    LEVELS,
    LOG_DEPTHS,
    assert_right,
    las,
    quantities,
    read,
    rows,
    write_cube,
)
from helpers import cause_in

from seisdeblur import SeisdeblurError
from seisdeblur.io.formats import open_volume
from seisdeblur.io.volume import ReadOptions
from seisdeblur.readers.tables.reader import read_table
from seisdeblur.wells.well import read_wells

STATIONS = np.arange(0.0, 1401.0, 50.0)


@pytest.fixture(scope="module")
def volume(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("cube"))
        return write_cube()


def shots(header, template, footer=""):
    return f"{header}\n{rows(template, LEVELS)}{footer}"


def survey(header, template, stations=STATIONS):
    return f"{header}\n{rows(template, stations, deviated=True)}"


def warnings_of(well):
    return [note for note in well.notes if note.startswith("warning")]


CHECKSHOTS = [
    shots("", "{md} {twt}"),
    shots("", "{md_ft},{twt_s}"),
    shots("14", "{md} {twt}"),
    shots("", "{n} {md} {twt}"),
    shots("# Well W-1", "{md} {twt}"),
    shots("Time-depth table", "{md} {twt}"),
    shots("Velocity survey\nDepth Time", "{md} {twt}", "End of file"),
    shots("Well F-4 depth time table\nDepth Time", "{md} {twt}", "14 rows"),
    shots("! TWT(s) TVDSS(ft)", "{twt_s} {ss_ft}"),
    shots("% Columns: OWT, TVD", "{owt}, {tvd}"),
    shots("# Column 1: two-way time (ms)\n# Column 2: depth below sea level (m)", "{twt} {ss}"),
    shots("TVDSS\nOWT", "{ss} {owt}"),
    shots("MDRKB;TWTms", "{md};{twt}"),
    shots("mTVDSS\tOneWayTime", "{ss}\t{owt}"),
    shots("TVD_SS,Time_ms", "{ss},{twt}"),
    shots("Depth (m MSL)|Time (s)", "{ss}|{twt_s}"),
    shots("Depth below sea level (m) One way time (s)", "{ss} {owt_s}"),
    shots("Subsea TWT", "{z} {twt}"),
    shots("Elevation [ft],2-way time", "{z_ft},{twt}"),
    shots("TVDBMSL OWTT", "{ss} {owt}"),
    shots("Tiefe;Zeit", "{md};{twt}"),
    shots("TVD(Seismic)\tTime(2-way)", "{ss}\t{twt_s}"),
    shots("# SRD: 200 m above MSL\nTVDSRD TWT", "{sd} {twt}"),
    shots("# Depths are TVDSS in feet\n# Times are one-way", "{ss_ft} {owt}"),
    shots("Depth datum: MSL\nTime datum: MSL\nTVD TWT", "{ss} {twt}"),
    shots("Datum: MSL\nDepth,TWT", "{ss},{twt}"),
    shots("KB: 30 m above MSL\nTime datum: MSL\nWater depth: 262 ft\nDepth TWT", "{md} {twt}"),
    shots("# Depth is MD, time is from MSL\nDepth Time", "{md} {twt}"),
    shots("Depth\tTime\nft SS\tms OWT", "{ss_ft}\t{owt}"),
    shots("Level MD Observed time Vertical OWT Interval velocity", "{n} {md} {slant} {owt} {v}"),
    shots("MD,Raw OWT,Corrected OWT,Vint (m/s)", "{md},{slant},{owt},{v}"),
    shots(",MD,TWT", "{n},{md},{twt}"),
    shots('"MD" "TWT"', '"{n}" {md} {twt}'),
    shots("Well TVDSS TWT Remark", "NO 15/9-A-1 {ss} {twt} good pick"),
    shots("MD\t\tTWT\n------\t\t------", "{md}\t\t{twt}"),
    shots("| MD | TWT |\n|---|---|", "| {md} | {twt} |"),
    shots("MD TWT", "{md} {twt}  # picked twice"),
    shots("SSTVD,T1W", "{z},{owt}"),
    shots("M.D. (ft),O.W.T. (s)", "{md_ft},{owt_s}"),
    shots("TVDSUBSEA TIME_OW", "{ss} {owt}"),
    # As in the Volve and Poseidon data
    shots("Curve Name   TVDBTDD   TVD   TVDSS   Two Way Time", "TIME-CKS  {ss}  {tvd}  {z}  {twt}"),
    shots(
        "Wellname : A-1\nDepth datum : MSL\nElevation of depth datum: 0m\n"
        "(MD=Measured depth TVD=Vertical depth & TWT=Two way time)\n"
        "Measured Depth  Vertical Depth  Two-way Time\nMDMSL(m)        TVDMSL(m)       TWT(ms)",
        "  {mdss:.1f}    {ss:.1f}    {twt:.1f}",
    ),
    shots(
        "Depth datum\t: MSL\n1. RSVSP vertical time using straight rays\n"
        "    Depth         Depth          Time\n    MD RKB      TVD - MSL        TWT\n"
        "      m             m             ms\n",
        "{md:10.2f}{ss:14.2f}{twt:14.3f}",
    ),
    shots(
        "Measured  Vertical  One-way\nDepth     Depth     Time\n(ft)      (ft)      (s)",
        "{md_ft:8.1f}{tvd_ft:10.1f}{owt_s:10.4f}",
    ),
    "# VELOCITY SURVEY:\tOWT from SRD\n#\tDepth\tTVD SS\tOWT(sec)\tDepth\tTVD SS\tOWT(sec)\n"
    + rows("#\t{md}\t{ss}\t{owt_s}", LEVELS).replace("\n#", "", 1).replace("\n#\t400", "\t400"),
    # OpendTect, OpenWorks, Petrel and LAS
    shots("dTect V6.6\nDepth2Time Model\nMon 01 Jan 2024\n!\nName: CS 1\n!", "{md}\t{twt_s}"),
    shots("TDP1 42\nTDP2 B-2\nTDP3  CS 0 TVDBTDD", "TDP5 {owt} {ss}")
    + shots("TDP1 43\nTDP2 A-1\nTDP3  CS 200 TVDBTDD", "TDP5 {twt} {sd}"),
    shots(
        "# Unit in X and Y direction: m\n# Unit in depth: ft\nVERSION 1,,\nBEGIN HEADER,,\nX\nY\n"
        "Z\nTWT picked\nMD\nWell\nAverage velocity\nEND HEADER",
        '{x} {y} {z_ft} {up} -999 "A-1" {v}',
    ),
    las("TIME.S : ONE-WAY TIME,TVD.F : TRUE VERTICAL DEPTH FROM MSL", "{owt_s} {ss_ft}"),
    # Several wells
    shots("UWI,MD,TWT", "11,{md},{owt}") + rows("A-01,{md},{twt}", LEVELS),
    shots("", "A-11 {md} {owt}") + rows("A-1 {md} {twt}", LEVELS),
    shots("Well: B-1\nMD TWT", "{md} {owt}") + shots("Well: A-1\nOWT TVDSS", "{owt} {ss}"),
    shots("MD TWT\n# WELL NAME: A-1", "{md} {twt}") + shots("# WELL NAME: A-2", "{md} {owt}"),
]


@pytest.mark.parametrize("number", range(len(CHECKSHOTS)))
def test_checkshots(number, volume):
    well = read(volume, checkshot=CHECKSHOTS[number])
    assert_right(well)
    assert all("lacks a number" in warning for warning in warnings_of(well))


@pytest.mark.parametrize(
    ("text", "cells", "doubt"),
    [
        (shots("", "{twt} {md}"), {}, "time first"),
        (shots("", "{twt_s} {md}"), {}, "time first"),
        (shots("", "{z} {up}"), {}, "negative depths"),
        (shots("MD TWT(ms)", "{md} {twt_s}"), {}, "by their size"),
        (shots("MD,TWT\n50,", "{md},{twt}"), {}, "line 2"),
        (shots("MD TWT", "{ss} {twt}"), {"depth_kind": "TVDSS"}, "says measured depth"),
        (shots("MD TWT", "{md} {owt}"), {"time_kind": "one-way"}, "says twt"),
        (shots("MD(m) TWT", "{md_ft} {twt}"), {"depth_unit": "feet"}, "says m"),
        (shots("", "101 {md} {owt}") + rows("102 {md} {twt}", LEVELS), {"name": 102}, None),
        (shots("SD TWT", "{sd} {twt}"), {"datum": 200, "kb": "98.4 ft"}, None),
        (shots("", "{v} {owt} {ss_ft}"), {"checkshot_columns": "- owt tvdss(ft)"}, None),
    ],
)
def test_doubts_and_overrides_of_a_checkshot(text, cells, doubt, volume):
    well = read(volume, checkshot=text, **cells)
    assert_right(well)
    assert [doubt in warning for warning in warnings_of(well)] == [True] * bool(doubt)


def test_a_datum_in_doubt_is_pointed_out(volume):
    assert "depth_kind" in warnings_of(read(volume, checkshot=shots("0 0", "{ss} {twt}")))[0]
    well = read(volume, checkshot=shots("TVDSS TWT", "{ss} {twt}"), kb=130)
    assert "130 m from the table of wells, which is used, but at 30 m" in warnings_of(well)[0]
    assert well.positions[25] == pytest.approx(quantities(LOG_DEPTHS)["twt"][0], abs=0.5)


CURVES, VALUES = "DEPT.M,DT.US/M,RHOB.K/M3", "{md} {dt} {rho}"
LOGS = [
    las("DEPTH.FT,DTCO.US/F,RHOZ.G/C3,DTSM.US/F", "{md_ft} {dt_ft} {rho_g} {dts}"),
    las(
        "MD.m,DTS_ED.us/m,SONIC_DESPIKED.us/m,DRHO.g/cc,RHO_CS.g/cc", "{md} {dts} {dt} 1.5 {rho_g}"
    ),
    las("DEPT.M,LFP_VS.M/S,LFP_VP.M/S,LFP_RHOB.G/CM3", "{md} {dts} {v} {rho_g}"),
    las("DEPT.M,DT.FT/S,DEN.", "{md} {v_ft} {rho_g}"),
    las("DEPT.M,Vp.km/s,RHOB.kg/m3,AI_REL.kg/m2/s", "{md} {v_km} {rho} 3e6"),
    las("DEPT.M,XYZ.US/M : Compressional slowness,ABC.G/CC : Bulk density", "{md} {dt} {rho_g}"),
    las("DEPT.M,AIMP_CS.MSKM", "{md} {ai}"),
    las("DEPT.M,P-impedance.kPa.s/m", "{md} {ai_g}"),
    las("DEPT. M,DT.1.US/M,RHOB:1 .K/M3 :", VALUES),
    las("DEPT.,DT.US/M,RHOB.K/M3", "{md_ft} {dt} {rho}", well="STRT.F 1312 :\nKB. 98.425 :"),
    las(CURVES, "{md}\n{dt} {rho}", version="VERS. 1.2 :\nWRAP. YES :", well="EKB.M HEIGHT: 30"),
    las(CURVES + ",GR.API", "{md} {dt} {rho}-999.25"),
    las(CURVES + ",ZONE.", '{md}, {dt}, {rho}, "upper, sand"', version="VERS. 3.0 :\nDLM. COMMA :"),
    las("DEPT.M,GR.API,DT.US/M,RHOB.K/M3", "{md}\t\t{dt}\t{rho}", version="DLM. TAB :"),
    las(CURVES, "{md};{dt};{rho}"),
    las(CURVES, VALUES)
    .replace("~Curve", "~Tops_Definition\nTOP. :\n~Tops_Data\nA\n~Log_Definition")
    .replace("~ASCII", "~Core_Definition\nPOR. :\n~Log_Data | Log_Definition"),
    las(CURVES, VALUES).replace(
        "\n800.0 ", "\n~Curve\n" + CURVES.replace(",", "\n") + "\n~A\n800.0 "
    ),
    las("TVDSS.M,DT.US/M,RHOB.K/M3", "{z} {dt} {rho}"),
    las("DEPT.M : Depth below sea level,DT.US/M,RHOB.K/M3", "{ss} {dt} {rho}", well=""),
    las("SSTVD.M,V_P.M/S,RHO_B.K/M3", "{z} {v} {rho}"),
    las("DT.US/M,RHOB.K/M3,DEPT.M", "{dt} {rho} {md}", well="DFEL.M 30 : Drill floor elevation"),
    las(CURVES, VALUES).replace("~ASCII", "~A\nDEPT DT RHOB") + "END\n",
    las("DEPTH.MS,AI.KG/M2/S", "{twt} {ai}"),
    las("OWT.S,AI.KG/M2/S", "{owt_s} {ai}"),
    las(CURVES, VALUES, well="EKB.M 0 :\nEREF.M 30 :"),
    las(CURVES, VALUES, well="EKB.M 99 :\nEDF.FT 98.425 :\nLMF. DF :"),
    las(CURVES, VALUES, well="EKB.M -999.25 :\nAPD.M 5 :\nPDAT. GL :\nEGL.M 25 :"),
    las(CURVES, VALUES, well="KB. 98.425 ft :"),
    las(CURVES + ",TVDSS.M", VALUES + " {ss}", well=""),
    "Depth (m),DT (us/ft),RHOB (g/cm3)\n" + rows("{md},{dt_ft},{rho_g}", LOG_DEPTHS),
    "DEPTH VP RHOB\nm m/s g/cc\n" + rows("{md} {v} {rho_g}", LOG_DEPTHS),
]


@pytest.mark.parametrize("number", range(len(LOGS)))
def test_logs(number, volume):
    cells = {} if LOGS[number].startswith("~") else {"kb": 30}
    well = read(volume, LOGS[number], shots("TVDSS TWT", "{ss} {twt}"), **cells)
    assert_right(well)
    assert not warnings_of(well)


@pytest.mark.parametrize(
    ("curves", "template"),
    [
        ("TWT.S", "{twt_s}"),
        ("ITT.MS : Integrated travel time,T2LM.MS,C7.MS : Two-way time", "{owt} {rho} {twt}"),
        ("TIME.MS : One way time from MSL", "{owt}"),
        ("TWTpicked.ms", "{up}"),
    ],
)
def test_a_curve_of_time_stands_in_for_a_checkshot(curves, template, volume):
    assert_right(read(volume, las(f"{CURVES},{curves}", f"{VALUES} {template}"), None))


def test_the_user_names_curves_and_their_units(volume):
    log = las("DEPT.FT,AI.KG/M2/S,C1.US/F,C2.", "{ss} 5e6 {dt} {rho}")
    assert_right(read(volume, log, sonic="c1 us/m", density="C2", log_depth="tvdss m"))


def test_a_gap_cut_from_an_edited_curve_is_not_refilled(volume):
    log = las("DEPT.M,DT_ED.US/M,DT_RAW.US/M,RHOB.K/M3", "{md} {dt} 400 {rho}")
    log = log.replace(rows("{md} {dt}", LOG_DEPTHS[50:51]).strip(), "600.0 -999.25")
    assert np.isnan(read(volume, log, sonic="DT_ED").log).sum() == 1


SURVEYS = [
    survey("", "{md} {inc} {azi}"),
    survey("# Deviation survey A-1", "{md} {inc} {azi}", STATIONS[::-1]),
    survey("Measured Depth Hole Angle Direction", "{md} {inc} {azi}"),
    survey("Azimuth (rad);Inclination (rad);Depth (ft)", "{azi_rad};{inc_rad};{md_ft}"),
    survey("# Units: feet\nMD INC AZI", "{md_ft} {inc} {azi}"),
    survey("Depth\tDev (deg)\tAziuth (deg)", "{md}\t{inc}\t{azi}"),
    survey("AH_DEPTH,DEV_ANGLE,AZIMUTH,TV_DEPTH_NAP", "{md},{inc},{azi},{ss}"),
    survey("MD,Incl (°),Azim True (°),Azim Grid (°),DLS (°/30m)", "{md},{inc},{true},{azi},"),
    survey("MD INC AZI(T) AZI(G)", "{md} {inc} {true} {azi}"),
    survey("MD,Toolface angle,Inclination,Azimuth,Latitude", "{md},12,{inc},{azi},N 58 26 29.7"),
    survey("MD,TVD,Delta X,Delta Y", "{md},{tvd},{dx},{dy}"),
    survey("MD INCL AZIM_TN X Y", "{md} {inc} {true} {x} {y}"),
    survey("MD,INC,AZI\n0,0,", "{md},{inc},{azi}", STATIONS[1:]),
    survey("MD INC AZI DLS\n0 0 60", "{md} {inc} {azi} 0.86", STATIONS[1:]),
    survey(
        "MD        Inc   Azim   TVD    X_Offset_EW  Y_Offset_NS  X_COORD  Y_COORD  DLS\n"
        "m RKB     deg   deg    m RKB  m            m            m        m        deg/30m",
        "{md}  {inc}  {azi}  {tvd}  {dx}  {dy}  {x}  {y}  0.86",
    ),
    survey(
        "# WELL TRACE FROM PETREL\n# WELL NAME: A-1\n# WELL HEAD X-COORDINATE: 500100.0 (m)\n"
        "# WELL DATUM (KB, Kelly bushing, from MSL): 98.425 (ft)\n"
        "# MD AND TVD ARE REFERENCED (=0) AT WELL DATUM AND INCREASE DOWNWARDS\n"
        "# ANGLES ARE GIVEN IN DEGREES\n# DX DY ARE GIVEN IN GRID NORTH IN m-UNITS\n"
        "# DEPTH (Z, tvd_z) GIVEN IN ft-UNITS\n#=====\n"
        "  MD  X  Y  Z  TVD  DX  DY  AZIM_TN  INCL  DLS  AZIM_GN\n#=====",
        "{md_ft} {x} {y} {z_ft} {tvd_ft} {dx} {dy} {true} {inc} 0.86 {azi}",
    ),
    survey(
        "Measured                     Vertical\n"
        "Depth    Inclination Azimuth Depth     +N/-S    +E/-W\n"
        "(usft)   (°)         (°)     (usft)    (usft)   (usft)",
        "{md_ft:<9.1f}{inc:<12.2f}{azi:<8.2f}{tvd_ft:<10.1f}{dy_ft:<9.1f}{dx_ft:<8.1f}",
    ),
    survey("MD INC AZI TVD NS EW", "{md} {inc} {azi} {tvd} {dy} {dx}", STATIONS[7:]),  # sidetrack
    survey("Northing,Easting,TVDSS,MD", "{y},{x},{ss},{md}"),
    survey("MD(ft) DX DY TVD", "{md_ft} {dx_ft} {dy_ft} {tvd_ft}"),
    survey("MD(ft) X Y Z", "{md_ft} {x} {y} {z_ft}"),
    survey("Well;MD;INC;AZI", "101;{md};0;0") + rows("A 1;{md};{inc};{azi}", STATIONS, True),
    las("MD.M,HAZI.DEG,DEVI.DEG", "{md} {azi} {inc}", deviated=True).replace(
        "~ASCII\n", "~ASCII\n0 60 0\n"
    ),
]


@pytest.mark.parametrize("number", range(len(SURVEYS)))
def test_surveys(number, volume):
    checkshot = "TVDSS TWT\n" + rows("{ss} {twt}", LEVELS, deviated=True)
    well = read(volume, checkshot=checkshot, deviation=SURVEYS[number])
    assert_right(well, deviated=True)
    assert all("taken as" in warning for warning in warnings_of(well))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (survey("", "{md} {inc_rad} {azi_rad}"), "radians"),
        (survey("", "{x} {y} {ss} {md}"), "x, y, tvdss, md"),
        (survey("", "{md} {inc} {azi} {tvd} {dx}"), "md, inclination, azimuth, tvd"),
        (survey("MD INC AZI_TN", "{md} {inc} {azi}"), "true north"),
        (survey("MD INC AZI AZI2", "{md} {inc} {azi} {true}"), "AZI is used, not AZI2"),
        (survey("X Y Z", "{x} {y} {z}", STATIONS[1:]), "no measured depth"),
    ],
)
def test_surveys_that_leave_a_doubt(text, doubt, volume):
    well = read(volume, deviation=text)
    assert_right(well, deviated=True)
    assert doubt in warnings_of(well)[0]


@pytest.mark.parametrize(
    ("curves", "template"),
    [("TVDSS.M", "{ss}"), ("TWT.MS", "{twt}"), ("DEPT.F", "{md_ft}")],
)
def test_any_index_follows_the_path(curves, template, volume):
    log = las(f"{curves},AI.KG/M2/S", f"{template} {{ai}}", deviated=True)
    unit = "{md_ft}" if curves == "DEPT.F" else "{md}"  # a survey is in the log's unit
    assert_right(read(volume, log, deviation=survey("", unit + " {inc} {azi}")), deviated=True)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"checkshot": shots("", "{md} {owt}")}, "time_kind"),
        ({"checkshot": shots("", "{md_ft} {owt}")}, "time_kind"),
        ({"checkshot": shots("MD(m) TWT", "{md_ft} {owt}")}, "no rock"),
        ({"checkshot": shots("", "{md} {ss} {twt}")}, "checkshot_columns"),
        ({"checkshot": shots("MD,TWT", "{md},{twt}", "1500,1300,5")}, "line 16"),
        ({"checkshot": shots("MD TVD TWT", "{md} {tvd} {twt}", "1500 1300")}, "line 16"),
        ({"checkshot": shots("MD TWT", "{md} {twt}") + shots("OWT MD", "{owt} {md}")}, "second"),
        ({"checkshot": shots("", "{md} {twt}") + shots("", "{md} {owt}")}, "does not rise"),
        ({"checkshot": shots("Well MD TWT\nB 0 0", "C {md} {twt}")}, "several wells (B, C)"),
        ({"checkshot": shots("TVDML TWT", "{ss} {twt}")}, "sea bed"),
        ({"checkshot": shots("TVDSD TWT", "{ss} {twt}"), "kb": 900}, "datum column"),
        ({"checkshot": "PK\x03\x04"}, "Excel"),
        ({"log": las(CURVES, VALUES, well=""), "checkshot": shots("Z TWT", "{z} {up}")}, "kb"),
        ({"log": las(CURVES + ",GR.", VALUES)}, "4 curves"),
        ({"log": las(CURVES, VALUES).replace("\n800.0 ", "\n")}, "line 112"),
        ({"log": las(CURVES, "{md}\n{dt} {rho}").replace("\n800.0\n", "\n")}, "line 210"),
        ({"log": las("DEPT.M,DT.,RHOB.", "{md} 150 {rho}")}, "ambiguous"),
        ({"log": las("DEPT.M,DTS.US/M,RHOB.", "{md} {dts} {rho}")}, "no sonic"),
        ({"sonic": "DTX"}, "no curve 'DTX'"),
        ({"kb": "1,200"}, "ambiguous"),
        ({"deviation": survey("MD AZI INC TVD", "{md} {inc} {azi} {tvd}")}, "descend"),
        ({"deviation": survey("MD DIP AZI", "{md} {inc} {azi}")}, "deviation_columns"),
        ({"deviation": survey("", "{md} {inc} {azi}") + survey("", "{md} 0 0")}, "second well"),
    ],
)
def test_what_stays_ambiguous_is_refused_by_name(files, cause, volume):
    with pytest.raises(SeisdeblurError) as refusal:
        read(volume, **files)
    assert cause in cause_in(str(refusal.value))


@pytest.mark.parametrize(("unit", "metres"), [("", FOOT), ("ft", FOOT), ("m", 1)])
def test_a_deviated_well_on_a_survey_in_feet(unit, metres):
    x, y = (f"{coordinate / metres:.2f} {unit}" for coordinate in HEAD)
    well = read(write_cube(in_feet=True), deviation=SURVEYS[0], inline="", crossline="", x=x, y=y)
    assert_right(well, deviated=True)
    assert ["converted" in warning for warning in warnings_of(well)] == [True] * (unit == "m")


def test_a_published_log_agrees_with_lasio_and_with_its_despiked_copy(shared):
    folder = shared / "field/penobscot"
    table = read_table(folder / "L-30.las")
    truth = lasio.read(folder / "L-30.las")
    np.testing.assert_array_equal(
        np.transpose([table.numbers(c) for c in table.columns]), truth.data
    )

    volume = open_volume(folder / "seismic.sgy", ReadOptions())
    (despiked,) = read_wells(folder / "wells.csv", volume)
    log = (folder / "L-30.las").read_text("latin-1")
    checkshot = (folder / "well-time-depth.txt").read_text()
    well = read(volume, log, checkshot, inline="", crossline="", trace=178)
    both = np.array([well.averaged(volume), despiked.averaged(volume)])
    assert np.corrcoef(both[:, np.isfinite(both).all(axis=0)])[0, 1] > 0.999


def test_the_volve_wells_follow_their_line(shared):
    folder = shared / "field/volve"
    volume = open_volume(folder / "seismic.sgy", ReadOptions())
    wells = read_wells(folder / "wells.csv", volume)
    assert [warnings_of(well) for well in wells] == [[], [], []]
    # The operator's own survey of F-4 has it at this place at 3484.98 m, where the log ends.
    bottom = volume.coordinates(wells[0].traces(volume)[-1:])[0]
    nearest = np.hypot(*(volume.coordinates(volume.grid.traces.ravel()) - (435661.7, 6477696.4)).T)
    assert np.hypot(*(bottom - (435661.7, 6477696.4))) < nearest.min() + 5
