"""How a log gets onto a volume's samples: Backus, aliases, coarse logs, laterals, cycle skips."""

from pathlib import Path

import numpy as np
import pytest
from conftest import TINY_MODEL
from helpers import read_json, read_segy, rms, write_segy

from seisdeblur.io.formats import open_volume
from seisdeblur.io.volume import ReadOptions
from seisdeblur.wells.well import read_wells

DEPTHS = np.arange(100.05, 400, 0.1)


def write_log(curves, *columns):
    listed = "".join(f"{curve} :\n" for curve in curves.split(","))
    header = f"~V\nVERS. 2.0 :\n~W\nNULL. -999.25 :\nEKB.M 0.1 :\n~C\n{listed}~A"
    np.savetxt("w.las", np.transpose(columns), "%.4f", header=header, comments="")


def placed(interval=4, domain="time", **cells):
    """At 2000 m/s, so that a metre takes 1 ms. Traces are 25 m apart."""
    write_segy(
        "in.sgy",
        np.ones((2, 90, 500 // interval)),
        interval=1000 * interval,
        headers=lambda row, column: {181: 1000 + 25 * column, 185: 1000 + 25 * row},
    )
    Path("shots.txt").write_text("TVD(m) TWT(ms)\n0 0\n600 600")
    cells = {"las": "w.las", "checkshot": "shots.txt", "trace": 1} | cells
    Path("wells.csv").write_text(f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n")
    volume = open_volume(Path("in.sgy"), ReadOptions(domain=domain))
    (well,) = read_wells(Path("wells.csv"), volume)
    return well, well.averaged(volume), volume.axis.positions


@pytest.mark.parametrize("domain", ["time", "depth"])
def test_thin_beds_get_the_impedance_of_backus(domain):
    hard = np.arange(len(DEPTHS)) % 5 < 2
    velocity, density = np.where(hard, 3500, 1600), np.where(hard, 2600, 1900)
    write_log("DEPT.M,DT.US/M,RHOB.K/M3", DEPTHS, 1e6 / velocity, density)
    modulus = 1 / np.mean(1 / (density * velocity**2.0))
    log = placed(domain=domain, datum=0)[1]
    np.testing.assert_allclose(log[30:95], np.sqrt(density.mean() * modulus), rtol=0.002)


@pytest.mark.parametrize(("hertz", "kept"), [(20, 1), (50, 1), (200, 0), (225, 0), (290, 0)])
def test_beds_too_thin_for_the_samples_leave_no_thick_ones(hertz, kept):
    def beds(times):
        return 0.1 * np.sin(2 * np.pi * hertz * times / 1000)

    write_log("DEPT.M,AI.KG/M2/S", DEPTHS, 4.5e6 * np.exp(beds(DEPTHS)))
    _, log, times = placed()
    error = np.log(log / 4.5e6) - kept * beds(times)
    assert rms(error[30:95]) < (0.08 if kept else 0.05) * rms(beds(DEPTHS))


def smooth_rock(times):
    return 4.5e6 * np.exp(0.1 * np.sin(times / 6) + 0.1 * np.sin(times / 17))


@pytest.mark.parametrize(("interval", "first"), [(4, 100), (4, 101.5), (2, 100), (1, 100)])
def test_a_log_in_time_fills_finer_samples_but_not_its_gaps(interval, first):
    own = np.arange(first, 400, 4)
    values = np.where((own > 200) & (own < 220), -999.25, smooth_rock(own))
    rows = (own < 300) | (own > 330)
    write_log("TWT.MS,AI.KG/M2/S", own[rows], values[rows])
    _, log, times = placed(interval, checkshot="")
    logged = (abs(times - 150) < 46) | (abs(times - 260) < 36) | (abs(times - 365) < 30)
    np.testing.assert_allclose(log[logged], smooth_rock(times[logged]), rtol=0.01)
    assert np.isnan(log[(abs(times - 210) < 6) | (abs(times - 315) < 12) | (times < 96)]).all()


@pytest.mark.parametrize(("interval", "options"), [(4, ["--refine", 2]), (2, [])])
def test_a_log_at_4_ms_is_used_at_2_ms(interval, options, cli, no_figures):
    def rock(times, detail=1):
        return smooth_rock(times) * np.exp(detail * 0.05 * np.sin(times / 2.7))

    own = np.arange(0, 400, 4.0)
    write_log("TWT.MS,AI.KG/M2/S", own, rock(own))
    Path("wells.csv").write_text("las,trace\nw.las,6\n")
    blurred = np.tile(rock(np.arange(0, 397, interval), detail=0), (1, 12, 1))
    write_segy("in.sgy", blurred, interval=1000 * interval)
    use = "--wells", "wells.csv", "--use-wells", "--model", TINY_MODEL
    cli("apply", "in.sgy", "out.sgy", *use, *options)
    assert read_json("out.metrics.json")["wells"][0]["samples"] == 199
    times = np.arange(0, 397, 2.0)
    error = (read_segy("out.sgy")[0, 5] - rock(times))[1::2]  # between the log's own samples
    assert rms(error) < 0.7 * rms(rock(times) - rock(times, detail=0))


@pytest.mark.parametrize("angle", [89.9, 90, 92])
def test_a_lateral_stays_out_of_the_samples_of_its_heel(angle):
    """The well lands at about 390 m, and the rock along its lateral is twice as hard."""
    landed = 200 + 190 * np.radians(angle)
    Path("path.txt").write_text(
        f"MD INC AZI\n0 0 90\n200 0 90\n{landed:.2f} {angle} 90\n2000 {angle} 90\n"
    )
    measured = np.arange(100, 2000, 0.25)
    write_log("DEPT.M,AI.KG/M2/S", measured, np.where(measured > 600, 8e6, 4e6))
    well, log, times = placed(deviation="path.txt")
    np.testing.assert_allclose(log[(times > 100) & (times < 390)], 4e6, rtol=1e-6)
    assert np.nanmax(log) == pytest.approx(4e6)
    assert well.columns[np.isfinite(log)].max() <= 8
    assert "not used where the well is past" in " ".join(well.notes)


@pytest.mark.parametrize(("density", "is_skip"), [(2300, True), (1500, False)])
def test_a_cycle_skip_is_named_and_a_coal_is_not(density, is_skip):
    slow = abs(DEPTHS - 250.5) < 0.5
    curves = np.where(slow, 760, 480), np.where(slow, density, 2300)
    write_log("DEPT.M,DT.US/M,RHOB.K/M3", DEPTHS, *curves)
    assert ("cycle skips, at 250.1 m" in " ".join(placed()[0].notes)) == is_skip
