"""Every unit of a log, and the checks of a well's files on both sides of their limits."""

import numpy as np
import pytest
from earth import FOOT, LEVELS, LOG_DEPTHS, assert_right, las, quantities, read, rows, write_cube
from test_well_files import CURVES, VALUES, warnings_of

from seisdeblur import SeisdeblurError
from seisdeblur.readers.wells.deviation.path import WellPath
from seisdeblur.readers.wells.skips import warn_of_cycle_skips

TRUTH = quantities(LOG_DEPTHS)


@pytest.fixture
def volume():
    return write_cube()


def log_of(curves, *columns, **keywords):
    head = las(f"DEPT.M,{curves}", "", **keywords).rstrip()
    return "\n".join([head, *(" ".join(map(str, row)) for row in np.c_[LOG_DEPTHS, *columns])])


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
