"""Checkshots, logs and surveys in the forms that programs and people write."""

import lasio
import numpy as np
import pytest
from earth import (
    CURVES,
    FOOT,
    HEAD,
    LEVELS,
    LOG_DEPTHS,
    STATIONS,
    VALUES,
    assert_right,
    las,
    quantities,
    read,
    rows,
    shots,
    survey,
    warnings_of,
    write_cube,
)
from helpers import cause_in

from seisdeblur import SeisdeblurError
from seisdeblur.io.formats import open_volume
from seisdeblur.io.volume import ReadOptions
from seisdeblur.readers.tables.reader import read_table
from seisdeblur.wells.well import read_wells

CHECKSHOTS = {
    "untitled": shots("", "{md} {twt}"),
    "untitled feet and seconds": shots("", "{md_ft},{twt_s}"),
    "a count of rows on top": shots("14", "{md} {twt}"),
    "untitled with row numbers": shots("", "{n} {md} {twt}"),
    "only a comment on top": shots("# Well W-1", "{md} {twt}"),
    "only a caption on top": shots("Time-depth table", "{md} {twt}"),
    "caption and footer": shots("Velocity survey\nDepth Time", "{md} {twt}") + "End of file",
    "caption with a number, and a count below": shots(
        "Well F-4 depth time table\nDepth Time", "{md} {twt}"
    )
    + "14 rows",
    "titles in a comment, time first": shots("! TWT(s) TVDSS(ft)", "{twt_s} {ss_ft}"),
    "titles after Columns:": shots("% Columns: OWT, TVD", "{owt}, {tvd}"),
    "one comment for each column": shots(
        "# Column 1: two-way time (ms)\n# Column 2: depth below sea level (m)", "{twt} {ss}"
    ),
    "one title a line": shots("TVDSS\nOWT", "{ss} {owt}"),
    "titles run together": shots("MDRKB;TWTms", "{md};{twt}"),
    "titles in camel case": shots("mTVDSS\tOneWayTime", "{ss}\t{owt}"),
    "titles with underscores": shots("TVD_SS,Time_ms", "{ss},{twt}"),
    "bars between cells": shots("Depth (m MSL)|Time (s)", "{ss}|{twt_s}"),
    "titles of several words": shots("Depth below sea level (m) One way time (s)", "{ss} {owt_s}"),
    "subsea depth that is negative": shots("Subsea TWT", "{z} {twt}"),
    "elevation in feet": shots("Elevation [ft],2-way time", "{z_ft},{twt}"),
    "TVDBMSL and OWTT": shots("TVDBMSL OWTT", "{ss} {owt}"),
    "German titles": shots("Tiefe;Zeit", "{md};{twt}"),
    "depth from the seismic datum": shots("TVD(Seismic)\tTime(2-way)", "{ss}\t{twt_s}"),
    "seismic datum above the sea": shots("# SRD: 200 m above MSL\nTVDSRD TWT", "{sd} {twt}"),
    "kinds stated in prose": shots(
        "# Depths are TVDSS in feet\n# Times are one-way", "{ss_ft} {owt}"
    ),
    "datums in the header": shots("Depth datum: MSL\nTime datum: MSL\nTVD TWT", "{ss} {twt}"),
    "one datum for both": shots("Datum: MSL\nDepth,TWT", "{ss},{twt}"),
    "several heights in the header": shots(
        "KB: 30 m above MSL\nTime datum: MSL\nWater depth: 262 ft\nDepth TWT", "{md} {twt}"
    ),
    "kinds in one sentence": shots("# Depth is MD, time is from MSL\nDepth Time", "{md} {twt}"),
    "units on a second line": shots("Depth\tTime\nft SS\tms OWT", "{ss_ft}\t{owt}"),
    "observed and vertical times": shots(
        "Level MD Observed time Vertical OWT Interval velocity", "{n} {md} {slant} {owt} {v}"
    ),
    "raw and corrected times": shots(
        "MD,Raw OWT,Corrected OWT,Vint (m/s)", "{md},{slant},{owt},{v}"
    ),
    "pandas index": shots(",MD,TWT", "{n},{md},{twt}"),
    "quoted row names": shots('"MD" "TWT"', '"{n}" {md} {twt}'),
    "well names with spaces, and remarks": shots(
        "Well TVDSS TWT Remark", "NO 15/9-A-1 {ss} {twt} good pick"
    ),
    "double tabs and a rule": shots("MD\t\tTWT\n------\t\t------", "{md}\t\t{twt}"),
    "Markdown table": shots("| MD | TWT |\n|---|---|", "| {md} | {twt} |"),
    "a comment on each row": shots("MD TWT", "{md} {twt}  # picked twice"),
    "SSTVD and T1W": shots("SSTVD,T1W", "{z},{owt}"),
    "titles with full stops": shots("M.D. (ft),O.W.T. (s)", "{md_ft},{owt_s}"),
    "TVDSUBSEA and TIME_OW": shots("TVDSUBSEA TIME_OW", "{ss} {owt}"),
    # As in the Volve and Poseidon data
    "a curve name on each row": shots(
        "Curve Name   TVDBTDD   TVD   TVDSS   Two Way Time", "TIME-CKS  {ss}  {tvd}  {z}  {twt}"
    ),
    "measured from sea level": shots(
        "Wellname : A-1\nDepth datum : MSL\nElevation of depth datum: 0m\n"
        "(MD=Measured depth TVD=Vertical depth & TWT=Two way time)\n"
        "Measured Depth  Vertical Depth  Two-way Time\nMDMSL(m)        TVDMSL(m)       TWT(ms)",
        "  {mdss:.1f}    {ss:.1f}    {twt:.1f}",
    ),
    "titles and units on three lines": shots(
        "Depth datum\t: MSL\n1. RSVSP vertical time using straight rays\n"
        "    Depth         Depth          Time\n    MD RKB      TVD - MSL        TWT\n"
        "      m             m             ms\n",
        "{md:10.2f}{ss:14.2f}{twt:14.3f}",
    ),
    "stacked titles of fixed width": shots(
        "Measured  Vertical  One-way\nDepth     Depth     Time\n(ft)      (ft)      (s)",
        "{md_ft:8.1f}{tvd_ft:10.1f}{owt_s:10.4f}",
    ),
    "rows as comments, titled twice": "# VELOCITY SURVEY:\tOWT from SRD\n"
    "#\tDepth\tTVD SS\tOWT(sec)\tDepth\tTVD SS\tOWT(sec)\n"
    + rows("#\t{md}\t{ss}\t{owt_s}", LEVELS).replace("\n#", "", 1).replace("\n#\t400", "\t400"),
    # OpendTect, OpenWorks, Petrel and LAS
    "OpendTect": shots(
        "dTect V6.6\nDepth2Time Model\nMon 01 Jan 2024\n!\nName: CS 1\n!", "{md}\t{twt_s}"
    ),
    "OpenWorks, two wells": shots("TDP1 42\nTDP2 B-2\nTDP3  CS 0 TVDBTDD", "TDP5 {owt} {ss}")
    + shots("TDP1 43\nTDP2 A-1\nTDP3  CS 200 TVDBTDD", "TDP5 {twt} {sd}"),
    "Petrel": shots(
        "# Unit in X and Y direction: m\n# Unit in depth: ft\nVERSION 1,,\nBEGIN HEADER,,\nX\nY\n"
        "Z\nTWT picked\nMD\nWell\nAverage velocity\nEND HEADER",
        '{x} {y} {z_ft} {up} -999 "A-1" {v}',
    ),
    "LAS": las("TIME.S : ONE-WAY TIME,TVD.F : TRUE VERTICAL DEPTH FROM MSL", "{owt_s} {ss_ft}"),
    # Several wells
    "several wells by UWI": shots("UWI,MD,TWT", "11,{md},{owt}") + rows("A-01,{md},{twt}", LEVELS),
    "several wells, untitled": shots("", "A-11 {md} {owt}") + rows("A-1 {md} {twt}", LEVELS),
    "a block for each well": shots("Well: B-1\nMD TWT", "{md} {owt}")
    + shots("Well: A-1\nOWT TVDSS", "{owt} {ss}"),
    "a comment for each well": shots("MD TWT\n# WELL NAME: A-1", "{md} {twt}")
    + shots("# WELL NAME: A-2", "{md} {owt}"),
}


@pytest.mark.parametrize("form", CHECKSHOTS)
def test_checkshots(form, volume):
    well = read(volume, checkshot=CHECKSHOTS[form])
    assert_right(well)
    assert all("lacks a number" in warning for warning in warnings_of(well))


@pytest.mark.parametrize(
    ("text", "cells", "doubt"),
    [
        pytest.param(shots("", "{twt} {md}"), {}, "time first", id="time first"),
        pytest.param(shots("", "{twt_s} {md}"), {}, "time first", id="seconds first"),
        pytest.param(shots("", "{z} {up}"), {}, "negative depths", id="negative depths"),
        pytest.param(
            shots("MD TWT(ms)", "{md} {twt_s}"), {}, "by their size", id="seconds titled ms"
        ),
        pytest.param(shots("MD,TWT\n50,", "{md},{twt}"), {}, "line 2", id="a short row"),
        pytest.param(
            shots("MD TWT", "{ss} {twt}"),
            {"depth_kind": "TVDSS"},
            "says measured depth",
            id="depth_kind wins",
        ),
        pytest.param(
            shots("MD TWT", "{md} {owt}"), {"time_kind": "one-way"}, "says twt", id="time_kind wins"
        ),
        pytest.param(
            shots("MD(m) TWT", "{md_ft} {twt}"),
            {"depth_unit": "feet"},
            "says m",
            id="depth_unit wins",
        ),
        pytest.param(
            shots("", "101 {md} {owt}") + rows("102 {md} {twt}", LEVELS),
            {"name": 102},
            None,
            id="a numbered well",
        ),
        pytest.param(
            shots("SD TWT", "{sd} {twt}"),
            {"datum": 200, "kb": "98.4 ft"},
            None,
            id="datum and kb given",
        ),
        pytest.param(
            shots("", "{v} {owt} {ss_ft}"),
            {"checkshot_columns": "- owt tvdss(ft)"},
            None,
            id="columns given",
        ),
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


LOGS = {
    "feet, with a shear sonic": las(
        "DEPTH.FT,DTCO.US/F,RHOZ.G/C3,DTSM.US/F", "{md_ft} {dt_ft} {rho_g} {dts}"
    ),
    "edited curves beside a density correction": las(
        "MD.m,DTS_ED.us/m,SONIC_DESPIKED.us/m,DRHO.g/cc,RHO_CS.g/cc", "{md} {dts} {dt} 1.5 {rho_g}"
    ),
    "prefixed velocities": las(
        "DEPT.M,LFP_VS.M/S,LFP_VP.M/S,LFP_RHOB.G/CM3", "{md} {dts} {v} {rho_g}"
    ),
    "DT that is a velocity": las("DEPT.M,DT.FT/S,DEN.", "{md} {v_ft} {rho_g}"),
    "km/s, beside relative impedance": las(
        "DEPT.M,Vp.km/s,RHOB.kg/m3,AI_REL.kg/m2/s", "{md} {v_km} {rho} 3e6"
    ),
    "curves known by their descriptions": las(
        "DEPT.M,XYZ.US/M : Compressional slowness,ABC.G/CC : Bulk density", "{md} {dt} {rho_g}"
    ),
    "impedance in MSKM": las("DEPT.M,AIMP_CS.MSKM", "{md} {ai}"),
    "impedance in kPa s/m": las("DEPT.M,P-impedance.kPa.s/m", "{md} {ai_g}"),
    "numbered mnemonics": las("DEPT. M,DT.1.US/M,RHOB:1 .K/M3 :", VALUES),
    "depth unit only in STRT": las(
        "DEPT.,DT.US/M,RHOB.K/M3", "{md_ft} {dt} {rho}", well="STRT.F 1312 :\nKB. 98.425 :"
    ),
    "LAS 1.2, wrapped": las(
        CURVES, "{md}\n{dt} {rho}", version="VERS. 1.2 :\nWRAP. YES :", well="EKB.M HEIGHT: 30"
    ),
    "null run into its neighbour": las(CURVES + ",GR.API", "{md} {dt} {rho}-999.25"),
    "LAS 3.0 with commas and quotes": las(
        CURVES + ",ZONE.", '{md}, {dt}, {rho}, "upper, sand"', version="VERS. 3.0 :\nDLM. COMMA :"
    ),
    "tabs with an empty cell": las(
        "DEPT.M,GR.API,DT.US/M,RHOB.K/M3", "{md}\t\t{dt}\t{rho}", version="DLM. TAB :"
    ),
    "semicolons": las(CURVES, "{md};{dt};{rho}"),
    "LAS 3.0 with tops and core": las(CURVES, VALUES)
    .replace("~Curve", "~Tops_Definition\nTOP. :\n~Tops_Data\nA\n~Log_Definition")
    .replace("~ASCII", "~Core_Definition\nPOR. :\n~Log_Data | Log_Definition"),
    "a second section of curves": las(CURVES, VALUES).replace(
        "\n800.0 ", "\n~Curve\n" + CURVES.replace(",", "\n") + "\n~A\n800.0 "
    ),
    "negative TVDSS": las("TVDSS.M,DT.US/M,RHOB.K/M3", "{z} {dt} {rho}"),
    "datum in the description": las(
        "DEPT.M : Depth below sea level,DT.US/M,RHOB.K/M3", "{ss} {dt} {rho}", well=""
    ),
    "SSTVD with underscores": las("SSTVD.M,V_P.M/S,RHO_B.K/M3", "{z} {v} {rho}"),
    "depth last, from the drill floor": las(
        "DT.US/M,RHOB.K/M3,DEPT.M", "{dt} {rho} {md}", well="DFEL.M 30 : Drill floor elevation"
    ),
    "titles after ~A, and a footer": las(CURVES, VALUES).replace("~ASCII", "~A\nDEPT DT RHOB")
    + "END\n",
    "DEPTH that is time": las("DEPTH.MS,AI.KG/M2/S", "{twt} {ai}"),
    "indexed by one-way time": las("OWT.S,AI.KG/M2/S", "{owt_s} {ai}"),
    "EREF beside an EKB of 0": las(CURVES, VALUES, well="EKB.M 0 :\nEREF.M 30 :"),
    "measured from the drill floor": las(
        CURVES, VALUES, well="EKB.M 99 :\nEDF.FT 98.425 :\nLMF. DF :"
    ),
    "height above ground level": las(
        CURVES, VALUES, well="EKB.M -999.25 :\nAPD.M 5 :\nPDAT. GL :\nEGL.M 25 :"
    ),
    "unit after the height": las(CURVES, VALUES, well="KB. 98.425 ft :"),
    "height from a curve of TVDSS": las(CURVES + ",TVDSS.M", VALUES + " {ss}", well=""),
    "CSV": "Depth (m),DT (us/ft),RHOB (g/cm3)\n" + rows("{md},{dt_ft},{rho_g}", LOG_DEPTHS),
    "plain table with a line of units": "DEPTH VP RHOB\nm m/s g/cc\n"
    + rows("{md} {v} {rho_g}", LOG_DEPTHS),
}


@pytest.mark.parametrize("form", LOGS)
def test_logs(form, volume):
    cells = {} if LOGS[form].startswith("~") else {"kb": 30}
    well = read(volume, LOGS[form], shots("TVDSS TWT", "{ss} {twt}"), **cells)
    assert_right(well)
    assert not warnings_of(well)


@pytest.mark.parametrize(
    ("curves", "template"),
    [
        pytest.param("TWT.S", "{twt_s}", id="seconds"),
        pytest.param(
            "ITT.MS : Integrated travel time,T2LM.MS,C7.MS : Two-way time",
            "{owt} {rho} {twt}",
            id="among other times",
        ),
        pytest.param("TIME.MS : One way time from MSL", "{owt}", id="one-way"),
        pytest.param("TWTpicked.ms", "{up}", id="negative"),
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


SURVEYS = {
    "untitled": survey("", "{md} {inc} {azi}"),
    "from the bottom up": survey("# Deviation survey A-1", "{md} {inc} {azi}", STATIONS[::-1]),
    "hole angle and direction": survey("Measured Depth Hole Angle Direction", "{md} {inc} {azi}"),
    "radians, depth last": survey(
        "Azimuth (rad);Inclination (rad);Depth (ft)", "{azi_rad};{inc_rad};{md_ft}"
    ),
    "unit in a comment": survey("# Units: feet\nMD INC AZI", "{md_ft} {inc} {azi}"),
    "misspelt azimuth": survey("Depth\tDev (deg)\tAziuth (deg)", "{md}\t{inc}\t{azi}"),
    "Dutch along-hole depth": survey(
        "AH_DEPTH,DEV_ANGLE,AZIMUTH,TV_DEPTH_NAP", "{md},{inc},{azi},{ss}"
    ),
    "true and grid azimuths": survey(
        "MD,Incl (°),Azim True (°),Azim Grid (°),DLS (°/30m)", "{md},{inc},{true},{azi},"
    ),
    "azimuths marked T and G": survey("MD INC AZI(T) AZI(G)", "{md} {inc} {true} {azi}"),
    "toolface and latitude": survey(
        "MD,Toolface angle,Inclination,Azimuth,Latitude", "{md},12,{inc},{azi},N 58 26 29.7"
    ),
    "offsets without angles": survey("MD,TVD,Delta X,Delta Y", "{md},{tvd},{dx},{dy}"),
    "true azimuth with coordinates": survey("MD INCL AZIM_TN X Y", "{md} {inc} {true} {x} {y}"),
    "first azimuth missing": survey("MD,INC,AZI\n0,0,", "{md},{inc},{azi}", STATIONS[1:]),
    "first row short": survey("MD INC AZI DLS\n0 0 60", "{md} {inc} {azi} 0.86", STATIONS[1:]),
    "offsets and coordinates, with units below": survey(
        "MD        Inc   Azim   TVD    X_Offset_EW  Y_Offset_NS  X_COORD  Y_COORD  DLS\n"
        "m RKB     deg   deg    m RKB  m            m            m        m        deg/30m",
        "{md}  {inc}  {azi}  {tvd}  {dx}  {dy}  {x}  {y}  0.86",
    ),
    "Petrel": survey(
        "# WELL TRACE FROM PETREL\n# WELL NAME: A-1\n# WELL HEAD X-COORDINATE: 500100.0 (m)\n"
        "# WELL DATUM (KB, Kelly bushing, from MSL): 98.425 (ft)\n"
        "# MD AND TVD ARE REFERENCED (=0) AT WELL DATUM AND INCREASE DOWNWARDS\n"
        "# ANGLES ARE GIVEN IN DEGREES\n# DX DY ARE GIVEN IN GRID NORTH IN m-UNITS\n"
        "# DEPTH (Z, tvd_z) GIVEN IN ft-UNITS\n#=====\n"
        "  MD  X  Y  Z  TVD  DX  DY  AZIM_TN  INCL  DLS  AZIM_GN\n#=====",
        "{md_ft} {x} {y} {z_ft} {tvd_ft} {dx} {dy} {true} {inc} 0.86 {azi}",
    ),
    "stacked titles in US feet": survey(
        "Measured                     Vertical\n"
        "Depth    Inclination Azimuth Depth     +N/-S    +E/-W\n"
        "(usft)   (°)         (°)     (usft)    (usft)   (usft)",
        "{md_ft:<9.1f}{inc:<12.2f}{azi:<8.2f}{tvd_ft:<10.1f}{dy_ft:<9.1f}{dx_ft:<8.1f}",
    ),
    "sidetrack": survey("MD INC AZI TVD NS EW", "{md} {inc} {azi} {tvd} {dy} {dx}", STATIONS[7:]),
    "coordinates, north first": survey("Northing,Easting,TVDSS,MD", "{y},{x},{ss},{md}"),
    "offsets in feet": survey("MD(ft) DX DY TVD", "{md_ft} {dx_ft} {dy_ft} {tvd_ft}"),
    "depths in feet, coordinates in metres": survey("MD(ft) X Y Z", "{md_ft} {x} {y} {z_ft}"),
    "several wells": survey("Well;MD;INC;AZI", "101;{md};0;0")
    + rows("A 1;{md};{inc};{azi}", STATIONS, True),
    "LAS": las("MD.M,HAZI.DEG,DEVI.DEG", "{md} {azi} {inc}", deviated=True).replace(
        "~ASCII\n", "~ASCII\n0 60 0\n"
    ),
}


@pytest.mark.parametrize("form", SURVEYS)
def test_surveys(form, volume):
    checkshot = "TVDSS TWT\n" + rows("{ss} {twt}", LEVELS, deviated=True)
    well = read(volume, checkshot=checkshot, deviation=SURVEYS[form])
    assert_right(well, deviated=True)
    assert all("taken as" in warning for warning in warnings_of(well))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        pytest.param(survey("", "{md} {inc_rad} {azi_rad}"), "radians", id="radians"),
        pytest.param(survey("", "{x} {y} {ss} {md}"), "x, y, tvdss, md", id="OpendTect"),
        pytest.param(
            survey("", "{md} {inc} {azi} {tvd} {dx}"),
            "md, inclination, azimuth, tvd",
            id="five untitled columns",
        ),
        pytest.param(survey("MD INC AZI_TN", "{md} {inc} {azi}"), "true north", id="true north"),
        pytest.param(
            survey("MD INC AZI AZI2", "{md} {inc} {azi} {true}"),
            "AZI is used, not AZI2",
            id="two azimuths",
        ),
        pytest.param(
            survey("X Y Z", "{x} {y} {z}", STATIONS[1:]),
            "no measured depth",
            id="no measured depth",
        ),
    ],
)
def test_surveys_that_leave_a_doubt(text, doubt, volume):
    well = read(volume, deviation=text)
    assert_right(well, deviated=True)
    assert doubt in warnings_of(well)[0]


@pytest.mark.parametrize("first", [0, 7, 14])
@pytest.mark.parametrize("vertical", ["{z}", "{ss}"])
def test_positions_alone_may_start_down_the_hole(vertical, first, volume):
    deviation = survey("X Y Z", "{x} {y} " + vertical, STATIONS[first:])
    checkshot = "TVDSS TWT\n" + rows("{ss} {twt}", LEVELS, deviated=True)
    well = read(volume, checkshot=checkshot, deviation=deviation)
    true_times = quantities(LOG_DEPTHS, deviated=True)["twt"]
    np.testing.assert_allclose(well.positions, true_times, atol=12)  # the hole above is not plumb
    (warning,) = warnings_of(well)
    assert ("taken as vertical" in warning) == (first > 0)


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
        pytest.param(
            {"checkshot": shots("", "{md} {owt}")}, "time_kind", id="untitled one-way time"
        ),
        pytest.param(
            {"checkshot": shots("", "{md_ft} {owt}")},
            "time_kind",
            id="untitled feet and one-way time",
        ),
        pytest.param(
            {"checkshot": shots("MD(m) TWT", "{md_ft} {owt}")}, "no rock", id="impossible velocity"
        ),
        pytest.param(
            {"checkshot": shots("", "{md} {ss} {twt}")},
            "checkshot_columns",
            id="two untitled depths",
        ),
        pytest.param(
            {"checkshot": shots("MD,TWT", "{md},{twt}") + "1500,1300,5"}, "line 16", id="a long row"
        ),
        pytest.param(
            {"checkshot": shots("MD TVD TWT", "{md} {tvd} {twt}") + "1500 1300"},
            "line 16",
            id="a short row",
        ),
        pytest.param(
            {"checkshot": shots("MD TWT", "{md} {twt}") + shots("OWT MD", "{owt} {md}")},
            "second",
            id="a second table",
        ),
        pytest.param(
            {"checkshot": shots("", "{md} {twt}") + shots("", "{md} {owt}")},
            "does not rise",
            id="two untitled wells",
        ),
        pytest.param(
            {"checkshot": shots("Well MD TWT\nB 0 0", "C {md} {twt}")},
            "several wells (B, C)",
            id="other wells only",
        ),
        pytest.param(
            {"checkshot": shots("TVDML TWT", "{ss} {twt}")}, "sea bed", id="depth from the sea bed"
        ),
        pytest.param(
            {"checkshot": shots("TVDSD TWT", "{ss} {twt}"), "kb": 900},
            "datum column",
            id="unknown seismic datum",
        ),
        pytest.param({"checkshot": "PK\x03\x04"}, "Excel", id="Excel"),
        pytest.param(
            {"log": las(CURVES, VALUES, well=""), "checkshot": shots("Z TWT", "{z} {up}")},
            "kb",
            id="unknown kelly bushing",
        ),
        pytest.param(
            {"log": las(CURVES + ",GR.", VALUES)}, "4 curves", id="a curve without values"
        ),
        pytest.param(
            {"log": las(CURVES, VALUES).replace("\n800.0 ", "\n")}, "line 112", id="a lost depth"
        ),
        pytest.param(
            {"log": las(CURVES, "{md}\n{dt} {rho}").replace("\n800.0\n", "\n")},
            "line 210",
            id="a lost wrapped line",
        ),
        pytest.param(
            {"log": las("DEPT.M,DT.,RHOB.", "{md} 150 {rho}")},
            "ambiguous",
            id="sonic without a unit",
        ),
        pytest.param(
            {"log": las("DEPT.M,DTS.US/M,RHOB.", "{md} {dts} {rho}")},
            "no sonic",
            id="shear sonic only",
        ),
        pytest.param({"sonic": "DTX"}, "no curve 'DTX'", id="no such curve"),
        pytest.param({"kb": "1,200"}, "ambiguous", id="comma in a height"),
        pytest.param(
            {"deviation": survey("MD AZI INC TVD", "{md} {inc} {azi} {tvd}")},
            "descend",
            id="swapped angles",
        ),
        pytest.param(
            {"deviation": survey("MD DIP AZI", "{md} {inc} {azi}")}, "deviation_columns", id="dip"
        ),
        pytest.param(
            {"deviation": survey("", "{md} {inc} {azi}") + survey("", "{md} 0 0")},
            "second well",
            id="two untitled paths",
        ),
    ],
)
def test_what_stays_ambiguous_is_refused_by_name(files, cause, volume):
    with pytest.raises(SeisdeblurError) as refusal:
        read(volume, **files)
    assert cause in cause_in(str(refusal.value))


@pytest.mark.parametrize(("unit", "metres"), [("", FOOT), ("ft", FOOT), ("m", 1)])
def test_a_deviated_well_on_a_survey_in_feet(unit, metres):
    x, y = (f"{coordinate / metres:.2f} {unit}" for coordinate in HEAD)
    well = read(
        write_cube(in_feet=True), deviation=SURVEYS["untitled"], inline="", crossline="", x=x, y=y
    )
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
