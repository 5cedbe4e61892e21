"""Every unit of a log, and the checks of a well's files on both sides of their limits."""

from pathlib import Path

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
)
from helpers import write_segy

from seisdeblur import SeisdeblurError
from seisdeblur.io.formats import open_volume
from seisdeblur.io.volume import ReadOptions
from seisdeblur.readers.wells.deviation.path import WellPath
from seisdeblur.readers.wells.skips import warn_of_cycle_skips

TRUTH = quantities(LOG_DEPTHS)


def log_of(curves, *columns, depths=LOG_DEPTHS):
    head = las(f"DEPT.M,{curves}", "").rstrip()
    return "\n".join([head, *(" ".join(map(str, row)) for row in np.c_[depths, *columns])])


def checkshot_of(depths, times, titles="MD(m) TWT"):
    return "\n".join([titles, *(f"{d:.4f} {t:.4f}" for d, t in zip(depths, times, strict=True))])


def said_of(well):
    return " ".join(warnings_of(well))


V, RHO = TRUTH["v"], TRUTH["rho"]
UNITS = {
    "DT.S/M": 1 / V,
    "DT.MS/KM": 1e6 / V,
    "VP.M/S": V,
    "VP.FT/S": V / FOOT,
    "VP.KFT/S": V / FOOT / 1000,
    "VP.FT/MS": V / FOOT / 1000,
    "VP.M/MS": V / 1000,
    "RHOB.LB/FT3": RHO * FOOT**3 / 0.45359237,
    "RHOB.T/M3": RHO / 1000,
    "AI.(KG/M3)/(US/FT)": RHO * V / 1e6 / FOOT,
    "AI.(KG/M3)/(US/M)": RHO * V / 1e6,
    "AI.(G/CC)/(US/FT)": RHO * V / 1e9 / FOOT,
    "AI.(G/CC)/(US/M)": RHO * V / 1e9,
    "AI.FT/S*KG/M3": RHO * V / FOOT,
    "AI.KM/S*KG/M3": RHO * V / 1000,
    "AI.FT/S*G/CC": RHO * V / FOOT / 1000,
    "AI.MRAYL": RHO * V / 1e6,
    "AI.KPA.S/M": RHO * V / 1000,
}


@pytest.mark.parametrize("curve", UNITS)
def test_every_unit_gives_the_same_impedance(curve, volume):
    others = {"AI": ("", []), "RH": (",VP.M/S", [V])}.get(curve[:2], (",RHOB.K/M3", [RHO]))
    well = read(volume, log_of(curve + others[0], UNITS[curve], *others[1]))
    assert_right(well)
    assert not said_of(well)


@pytest.mark.parametrize(
    ("velocity", "density", "is_rock"),
    [
        (700, 2000, False),
        (1000, 1300, True),
        (7500, 3900, True),
        (9500, 2500, False),
        (3000, 700, False),
        (3000, 5000, False),
    ],
)
def test_only_a_sample_that_no_rock_has_is_left_out(velocity, density, is_rock, volume):
    odd = LOG_DEPTHS == 800
    columns = np.where(odd, velocity, V), np.where(odd, density, RHO)
    well = read(volume, log_of("VP.M/S,RHOB.K/M3", *columns))
    np.testing.assert_array_equal(np.isnan(well.log), odd & (not is_rock))
    assert ("impossible for rock" in said_of(well)) != is_rock


@pytest.mark.parametrize(
    ("kind", "velocity", "is_slip"),
    [
        ("MD", 400, True),
        ("MD", 700, False),
        ("MD", 15_000, False),
        ("TVD", 15_000, True),
        ("TVD", 9000, False),
    ],
)
def test_an_interval_of_a_checkshot_that_no_rock_has_is_named(kind, velocity, is_slip, volume):
    times = quantities(LEVELS)["twt"]
    times[-1] = times[-2] + 2000 * 100 / velocity
    well = read(volume, checkshot=checkshot_of(LEVELS, times, f"{kind}(m) TWT"))
    assert ("interval below depth 1300" in said_of(well)) == is_slip


def test_a_repeated_level_is_averaged_unless_its_times_are_far_apart(volume):
    def repeated(apart):
        depths = np.r_[LEVELS, 800]
        times = quantities(depths)["twt"] + apart / 2 * np.r_[-1 * (LEVELS == 800), 1]
        return read(volume, checkshot=checkshot_of(depths, times))

    assert_right(repeated(5))
    with pytest.raises(SeisdeblurError, match="near depth 800, by 12 ms"):
        repeated(12)


@pytest.mark.parametrize(
    ("ratio", "is_doubted"), [(0.85, False), (0.68, True), (1.2, False), (1.45, True)]
)
def test_a_checkshot_that_drifts_far_from_the_sonic_is_doubted(ratio, is_doubted, volume):
    well = read(volume, checkshot=checkshot_of(LEVELS, ratio * quantities(LEVELS)["twt"]))
    assert ("where the sonic takes" in said_of(well)) == is_doubted


def test_a_checkshot_that_the_sonic_contradicts_is_refused(volume):
    with pytest.raises(SeisdeblurError, match="where the sonic takes"):
        read(volume, checkshot=checkshot_of(LEVELS, 1.8 * quantities(LEVELS)["twt"]))


def test_beyond_a_slanted_checkshot_the_sonic_counts_by_vertical_depth(volume):
    """At 2,000 m/s a vertical metre takes 1 ms, and each metre of this hole descends 0.8."""
    checkshot = "MD TVD TWT\n" + "".join(f"{md} {0.8 * md} {0.8 * md}\n" for md in LEVELS[5:9])
    well = read(volume, log_of("VP.M/S,RHOB.K/M3", 0 * V + 2000, RHO), checkshot)
    np.testing.assert_allclose(well.positions, 0.8 * LOG_DEPTHS, atol=0.01)


@pytest.mark.parametrize("depth", [380, 802, 1220])
def test_the_sonic_hangs_from_a_point_on_it_or_just_beyond(depth, volume):
    assert_right(read(volume, checkshot="MD TWT\n" + rows("{md} {twt}", np.array([1.0 * depth]))))


@pytest.mark.parametrize(
    "header",
    [
        "EKB.FT 98.425 :",
        "EKB.M 0 :\nEDF.M 30 :",
        "EKB.M 35 :\nEDF.M 30 :\nLMF. DF :",
        "EKB.M 35 :\nEGL.M 30 :\nLMF. GL :",
        "APD.M 8 :\nEPD.M 22 :",
        "APD.M 8 :\nEGL.M 22 :\nPDAT. GL :",
        "APD.M 30 :\nEGL.M 22 :\nPDAT. MSL :",
        "EKB.M -999.25 :\nEREF.M 30 :",
    ],
)
def test_the_log_hangs_from_what_it_was_measured_from(header, volume):
    checkshot = "TVDSS TWT\n" + rows("{ss} {twt}", LEVELS)
    well = read(volume, las(CURVES, VALUES, header), checkshot)
    assert_right(well)
    assert not said_of(well)


def test_heights_in_the_table_are_in_its_unit_of_depth(volume):
    checkshot = "Depth TWT\n" + rows("{sd} {twt}", LEVELS)
    feet = checkshot_of(*np.loadtxt(checkshot.splitlines()[1:]).T / [[FOOT], [1]], "Depth TWT")
    cells = {"kb": 30 / FOOT, "datum": 200 / FOOT, "depth_unit": "ft", "depth_kind": "tvdsd"}
    assert_right(read(volume, las(CURVES, VALUES, ""), feet, **cells))


def test_a_path_goes_on_from_the_bushing_and_along_its_last_leg():
    path = WellPath(np.array([100.0, 150]), np.array([[0.0, 30], [0, 0], [100, 140]]))
    np.testing.assert_allclose(path.at(np.array([50, 200])).T, [[0, 0, 50], [60, 0, 180]])
    np.testing.assert_allclose(path.measured_at(np.array([120, 180])), [125, 200])
    np.testing.assert_allclose(path.lowered(10).at(np.array([160])).T, [[30, 0, 150]])


@pytest.mark.parametrize(
    ("slower", "lighter", "step", "is_skip"),
    [(1.6, 1, 0.5, True), (1.25, 1, 0.5, False), (1.6, 0.88, 0.5, False), (1.6, 1, 2, False)],
)
def test_a_skip_is_far_slower_and_no_lighter_in_a_fine_log(
    slower, lighter, step, is_skip, tmp_path
):
    spike, notes = np.arange(100) == 40, []
    curves = np.where(spike, slower, 1) / 3000, np.where(spike, lighter, 1) * 2300
    warn_of_cycle_skips(tmp_path, step * np.arange(100), *curves, notes)
    assert ["at 20.0 m" in note for note in notes] == [True] * is_skip


ANGLES = "{md} {inc} {azi}"
RARE_FORMS = {
    "a density under a wrong unit": (
        {"log": las("DEPT.M,DT.US/M,RHOB.G/CC", VALUES)},
        "by its size is in kg/m³",
    ),
    "depth in tenths of an inch": (
        {
            "log": log_of("DT.US/M,RHOB.K/M3", 1e6 / V, RHO, depths=LOG_DEPTHS / 0.00254).replace(
                "DEPT.M", "DEPT..1IN"
            )
        },
        "",
    ),
    "a header in another unit": (
        {"log": las(CURVES, VALUES, "STRT.FT 400 :")},
        "STRT is in ft, but DEPT in m",
    ),
    "a log from sea level": (
        {"log": las(CURVES, VALUES, "EKB.M 25 :\nLMF. MSL :"), "checkshot": shots("TVDSS TWT")},
        "",
    ),
    "a bushing at zero": (
        {"log": las(CURVES, VALUES, "EKB.M 0 :"), "checkshot": shots("TVDSS TWT")},
        "If that is wrong, set kb",
    ),
    "impedance beside a sonic in no unit": (
        {"log": las("DEPT.M,AI.KG/M2/S,DT.S/M", "{md} {ai} {dt}")},
        "",
    ),
    "a second copy of the sonic": (
        {"log": las(CURVES + ",DT_2.US/M", VALUES + " {dts}")},
        "",
    ),
    "microseconds": (
        {"checkshot": checkshot_of(LEVELS, 1000 * quantities(LEVELS)["twt"], "MD(m) TWT(us)")},
        "",
    ),
    "ms titled as s": ({"checkshot": shots("MD(m) TWT(s)")}, "by their size are in ms"),
    "two columns of time": (
        {"checkshot": shots("MD TWT TWT", "{md} {twt} {slant}")},
        "several columns are titled TWT",
    ),
    "depth of either kind": (
        {"checkshot": shots("# Depths are MD\n# Depths are TVD\nDepth TWT")},
        "does not say which of MD and TVD",
    ),
    "another well's name": (
        {"checkshot": shots("Well MD TWT", "B-7 {md} {twt}")},
        "is of well 'B-7'",
    ),
    "a place that disagrees": ({"x": HEAD[0] + 100, "y": HEAD[1]}, "100 m from the trace given"),
    "a place that nearly agrees": ({"x": HEAD[0] + 30, "y": HEAD[1]}, ""),
    "numbered stations": ({"deviation": survey("", "{n} " + ANGLES)}, ""),
    "named columns": (
        {
            "deviation": survey("", "{azi} {md_ft} {inc}"),
            "deviation_columns": "azimuth md(ft) inclination",
        },
        "",
    ),
    "measured from sea level": (
        {"deviation": survey("MDSS INC AZI", "{mdss} {inc} {azi}", STATIONS[1:])},
        "",
    ),
    "a survey far below the log": (
        {"deviation": survey("MD INC AZI", ANGLES, np.arange(0.0, 4001, 50))},
        "far below the log",
    ),
    "metres beside a log in feet": (
        {
            "log": las("DEPT.FT,DT.US/M,RHOB.K/M3", "{md_ft} {dt} {rho}", deviated=True),
            "deviation": survey("MD INC AZI", ANGLES),
        },
        "",
    ),
}


@pytest.mark.parametrize("name", RARE_FORMS)
def test_rare_forms_are_read_and_their_doubts_named(name, volume, caplog):
    files, said = RARE_FORMS[name]
    assert_right(read(volume, **files), deviated="deviation" in files)
    assert said in caplog.text if said else not caplog.text


@pytest.mark.parametrize("azimuth", [100, 200])
def test_an_untitled_azimuth_before_the_inclination_is_known_by_its_values(azimuth, volume):
    titled = read(volume, deviation=survey("MD INC AZI", f"{{md}} {{inc}} {azimuth}"))
    well = read(volume, deviation=survey("", f"{{md}} {azimuth} {{inc}}"))
    assert "taken as md, azimuth, inclination" in said_of(well)
    np.testing.assert_array_equal([well.rows, well.columns], [titled.rows, titled.columns])


def test_a_survey_that_starts_in_a_deviated_hole_without_offsets_is_doubted(volume):
    deviation = survey("MD INC AZI TVD", ANGLES + " {tvd}", STATIONS[8:])
    assert "starts at 400 m in a deviated hole" in said_of(read(volume, deviation=deviation))


@pytest.mark.parametrize(("unit", "is_spliced"), [("US/M", True), ("S/M", False)])
def test_another_version_of_a_curve_fills_only_beyond_its_ends(unit, is_spliced, volume):
    gap, above = (LOG_DEPTHS > 700) & (LOG_DEPTHS < 720), LOG_DEPTHS < 440
    edited = np.where(gap | above, -999.25, 1e6 / V)
    well = read(volume, log_of(f"DT.US/M,DT_RAW.{unit},RHOB.K/M3", edited, 1e6 / V, RHO))
    np.testing.assert_array_equal(np.isnan(well.log), gap if is_spliced else gap | above)
    assert ("DT_RAW, is left out" in said_of(well)) != is_spliced


def test_a_checkshot_that_only_the_impedance_contradicts_is_doubted_and_kept(volume):
    checkshot = checkshot_of(LEVELS, 2.2 * quantities(LEVELS)["twt"])
    well = read(volume, las("DEPT.M,AI.KG/M2/S", "{md} {ai}"), checkshot)
    assert "where rock of the log's impedance takes" in said_of(well)


def test_a_nearly_level_hole_is_judged_by_its_vertical_velocity(volume):
    checkshot = "MD(m) TVD(m) TWT\n" + "".join(f"{md} {0.2 * md} {0.2 * md}\n" for md in LEVELS)
    well = read(volume, log_of("VP.M/S,RHOB.K/M3", 0 * V + 2000, RHO), checkshot)
    np.testing.assert_allclose(well.positions, 0.2 * LOG_DEPTHS)
    assert "sonic takes" not in said_of(well)


def test_a_shallow_point_may_have_any_time(volume):
    """Above it, the height of the datum decides the mean velocity."""
    well = read(volume, checkshot="MD(m) TWT(ms)\n400 60\n")
    np.testing.assert_allclose(well.positions, TRUTH["twt"] - TRUTH["twt"][0] + 60, atol=0.01)


IN_TIME = las("TWT.MS,AI.KG/M2/S", "{twt} {ai}", deviated=True)


def test_a_log_in_time_needs_a_checkshot_to_follow_its_survey(volume):
    deviation = survey("MD INC AZI", ANGLES)
    assert "stays at the wellhead" in said_of(read(volume, IN_TIME, None, deviation))
    checkshot = "TVD TWT\n" + rows("{tvd} {twt}", LEVELS, deviated=True)
    assert_right(read(volume, IN_TIME, checkshot, deviation), deviated=True)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"log": log_of("VP.M/S,RHOB.K/M3", V * (V > 2400), RHO * (V < 2400))}, "at no depth"),
        ({"log": "GR,DT (us/m)\n" + rows("{rho},{dt}", LOG_DEPTHS)}, "nor a table with"),
        ({"log": las("DEPT.XX,DT.US/M,RHOB.K/M3", VALUES)}, "no known length"),
        (
            {"log": las("DEPT.M,AI.KG/M2/S", "{md} {ai}"), "checkshot": "MD TWT\n800 760"},
            "no sonic",
        ),
        ({"checkshot": "MD TWT\n100 90\n200 -999.25\n-999.25 300"}, "fewer than two complete rows"),
        ({"checkshot_columns": "md tvd twt"}, "checkshot_columns"),
        ({"deviation": "MD INC AZI\n0 0 60\n500 140 60\n1400 20 60"}, "inclination outside"),
        ({"deviation": survey("MD X(m) Y(m) TVD", "{dts} {x} {y} {tvd}")}, "make a path of"),
        ({"deviation": survey("MD DIP Q", ANGLES)}, "told apart"),
        ({"il": 104}, "'inline' is repeated"),
    ],
    ids=range(10),
)
def test_files_that_cannot_give_a_well_are_refused(files, cause, volume):
    with pytest.raises(SeisdeblurError, match=cause):
        read(volume, **files)


@pytest.mark.parametrize(
    ("options", "files", "cause"),
    [
        ({}, {}, "need its sample interval"),
        ({"interval": 4}, {"inline": "", "x": 5, "y": 6}, "has no coordinates"),
        ({"interval": 4, "domain": "depth"}, {}, "needs its datum"),
        ({"interval": 4, "domain": "depth"}, {"log": IN_TIME, "datum": 0}, "has times alone"),
    ],
    ids=range(4),
)
def test_a_volume_that_cannot_place_a_well_is_refused(options, files, cause):
    np.save("in.npy", np.ones((3, 4, 300)))
    with pytest.raises(SeisdeblurError, match=cause):
        read(
            open_volume(Path("in.npy"), ReadOptions(**options)),
            **{"inline": 1, "crossline": 2} | files,
        )


def test_without_coordinates_a_deviated_well_stays_at_its_head():
    volume = open_volume(write_segy("bare.sgy", np.ones((6, 6, 300))), ReadOptions())
    well = read(volume, deviation=survey("MD INC AZI", ANGLES))
    assert {*well.rows, *well.columns} == {4}
    assert "the wellhead's trace, because the volume has no coordinates" in well.notes
