"""`tie` on surveys whose shift, stretch and wavelet are known, modelled without the package."""

import csv
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, TINY_MODEL
from helpers import read_json, write_segy
from scipy import signal

from seisdeblur.io.formats import open_volume
from seisdeblur.io.volume import ReadOptions
from seisdeblur.jobs.demo import _well_files
from seisdeblur.readers.wavelets.reader import read_wavelet
from seisdeblur.synthetic.survey import demo_earth, inverted
from seisdeblur.wells.tying.decoys import decoys
from seisdeblur.wells.tying.excerpt import Excerpt
from seisdeblur.wells.tying.search import search
from seisdeblur.wells.tying.wavelet import synthetic
from seisdeblur.wells.well import read_wells

TIMES = np.arange(0.25, 1000, 0.5)  # true ms; at 2000 m/s also the vertical depth in m
LOGGED = (TIMES > 200) & (TIMES < 800)
SCALE = 5000
TIE = ("tie", "seismic.sgy", "tied", "--wells", "wells.csv")


@pytest.fixture(autouse=True)
def quick_report(request, monkeypatch):
    if "report" not in request.node.name:
        monkeypatch.setattr("seisdeblur.reports.tie.page.render_tie_report", lambda *_: "")


def rock(seed):
    rng = np.random.default_rng(seed)
    beds = np.searchsorted(np.cumsum(rng.exponential(7, 300)), TIMES)
    return 4.6e6 * np.exp(0.06 * rng.normal(size=301))[beds]


def wavelet(times, phase=0):
    """A Ricker of 28 Hz, rotated by the Hilbert transform."""
    fine = np.arange(-400, 400.1, 0.5)
    a = (np.pi * 0.028 * fine) ** 2
    analytic = signal.hilbert((1 - 2 * a) * np.exp(-a))
    return SCALE * np.interp(times, fine, (analytic * np.exp(1j * np.radians(phase))).real)


def trace(impedance, phase=0, interval=4, noise=0.1):
    spikes = np.diff(impedance) / (impedance[1:] + impedance[:-1])
    beds = np.flatnonzero(spikes)
    clean = (
        wavelet(np.arange(0, 1000, interval)[:, None] - TIMES[beds] - 0.25, phase) @ spikes[beds]
    )
    return clean + noise * clean.std() * np.random.default_rng(len(beds)).normal(size=len(clean))


def write_log(name, impedance, depths=TIMES, index="DEPT.M"):
    header = f"~V\nVERS. 2.0 :\n~W\nNULL. -999.25 :\n~C\n{index} :\nDT.US/M :\nRHOB.KG/M3 :\n~A"
    rows = np.c_[depths, np.full(len(TIMES), 500), impedance / 2000][LOGGED]
    np.savetxt(name, rows, "%.4f", header=header, comments="")


def write_checkshot(name, error=0.0, depths=TIMES, header="MD TWT"):
    np.savetxt(name, np.c_[depths, TIMES + error][100::40], "%.4f", header=header, comments="")


def one_well(error=8.0, phase=0, interval=4):
    cube = trace(rock(0), phase, interval)[None, None]
    write_segy("seismic.sgy", cube, interval=1000 * interval)
    write_log("a.las", rock(0))
    write_checkshot("a.txt", error)
    Path("wells.csv").write_text("las,checkshot,trace\na.las,a.txt,1\n")


def wells_in(table):
    return read_wells(Path(table), open_volume(Path("seismic.sgy"), ReadOptions()))


def time_error(well):
    return np.abs(well.positions - TIMES[LOGGED]).max()


def rows_of(table):
    return list(csv.DictReader(Path(table).read_text().splitlines()))


@pytest.mark.parametrize(
    ("shift", "stretch", "swing", "phase", "interval"),
    [(12, 0, 0, 0, 4), (-30, 0.02, 0, 180, 4), (5, -0.01, 3, 60, 4), (-9, 0.015, 0, -110, 2)],
)
def test_shift_stretch_and_wavelet_are_recovered(cli, shift, stretch, swing, phase, interval):
    one_well(shift + stretch * (TIMES - 500) + swing * np.sin(TIMES / 120), phase, interval)
    assert "The well ties" in cli(*TIE).out
    metrics, (well,) = read_json("tied/tie.metrics.json"), wells_in("tied/wells.csv")
    assert well.tied is True
    assert time_error(well) < 3
    assert abs((metrics["wavelet"]["phase"] - phase + 180) % 360 - 180) <= 15
    assert metrics["wavelet"]["polarity"] == np.sign(np.cos(np.radians(phase)))
    written = read_wavelet(Path("tied/wavelet.txt"), interval)
    true = wavelet(interval * (np.arange(len(written)) - len(written) // 2), phase)
    assert np.linalg.norm(written - true) < 0.3 * np.linalg.norm(true)

    # The figure holds for the files as written, and not just inside the search.
    volume = open_volume(Path("seismic.sgy"), ReadOptions())
    spikes = np.diff(np.log(well.averaged(volume)), append=np.nan) / 2
    both = synthetic(np.nan_to_num(spikes), written), volume.read(np.array([0]))[0]
    again = np.corrcoef(
        np.array(both)[:, np.flatnonzero(np.isfinite(spikes))[20 // interval : -20 // interval]]
    )[0, 1]
    assert metrics["wells"][0]["correlation_after"] == pytest.approx(again, abs=0.002)
    assert again > 0.95 > metrics["wells"][0]["correlation_before"]


def test_interval_velocities_keep_their_bound(cli):
    one_well(np.clip(0.15 * (TIMES - 500), -9, 9))
    cli(*TIE)
    (given,), (tied,) = wells_in("wells.csv"), wells_in("tied/wells.csv")
    change = np.abs(np.diff(given.positions) / np.diff(tied.positions) - 1).max()
    assert 0.04 < change <= 0.06
    stated = read_json("tied/tie.metrics.json")["wells"][0]["velocity_change_percent"]
    assert stated == pytest.approx(100 * change, abs=0.1)


def test_foreign_seismic_seldom_ties():
    def beats_chance(seed):
        impedance = np.where(LOGGED & (TIMES < 460), rock(seed), np.nan).reshape(-1, 8).mean(axis=1)
        traces = trace(rock(100 + seed))[None]
        excerpt = Excerpt.of(impedance, traces, np.zeros(250, int), 4, slice(None))
        solution = search([excerpt], [True])
        (match,) = solution.matches
        turned = (signal.hilbert(solution.wavelet) * np.exp(1j * np.radians(solution.phase))).real
        met = np.interp(excerpt.samples + match.moves / 4, np.arange(250), traces[0])
        return np.corrcoef(synthetic(excerpt.spikes, turned), met)[0, 1], match.chance

    reached, chance = np.transpose([beats_chance(seed) for seed in range(12)])
    assert np.median(reached) > 0.4  # the search does flatter them
    assert (reached > chance).sum() <= 1
    assert np.median(chance - reached) < 3 * reached.std()  # and chance is not out of reach


def test_decoys_keep_the_spectrum_the_loud_parts_and_the_gaps():
    times = TIMES[::8]
    impedance = np.exp(np.log(rock(0)[::8] / 4.6e6) * np.where(times > 700, 1, 1 / 8))
    impedance[100:120] = np.nan
    excerpt = Excerpt.of(impedance, trace(rock(0))[None], np.zeros(250, int), 4, slice(None))
    taps = wavelet(np.arange(-100, 101, 4)) / SCALE
    made = decoys(np.random.default_rng(0), excerpt, taps, 20)
    assert not made[:, ~excerpt.known].any()
    own, others = synthetic(excerpt.spikes, taps), synthetic(made, taps)
    for part in (slice(0, 90), slice(180, None)):
        np.testing.assert_allclose(others[:, part].std(axis=1), own[part].std(), rtol=0.2)
    spectra = np.abs(np.fft.rfft(np.vstack([own, others])))
    assert np.corrcoef(spectra)[0, 1:].min() > 0.9
    assert np.abs(np.corrcoef(own, others)[0, 1:]).mean() < 0.5  # the loud part has few loops


def test_a_log_and_a_trace_that_are_loud_together_do_not_tie_for_that(cli):
    def loud_at_500_ms(seed):
        gain = np.where(abs(TIMES - 500) < 40, 2, 1 / 4)
        return 4.6e6 * (rock(seed) / 4.6e6) ** gain

    tied = []
    for seed in range(6):
        one_well(error=0)
        write_segy("seismic.sgy", trace(loud_at_500_ms(100 + seed))[None, None])
        write_log("a.las", loud_at_500_ms(seed))
        cli(*TIE, "--overwrite")
        tied.append(wells_in("tied/wells.csv")[0].tied)
    assert not any(tied)
    write_segy("seismic.sgy", trace(loud_at_500_ms(seed))[None, None])
    assert "The well ties" in cli(*TIE, "--overwrite").out


@pytest.mark.parametrize("error", [66, -78])
def test_a_fit_at_the_edge_of_the_search_is_no_tie_and_says_where_to_look(cli, error):
    one_well(error)
    outcome = cli(*TIE)
    assert "edge of the search" in outcome.out
    assert wells_in("tied/wells.csv")[0].tied is False
    advised = re.search(r"add (\S+) ms to its shift", outcome.err)[1]
    Path("wells.csv").write_text(f"las,checkshot,trace,shift\na.las,a.txt,1,{advised}\n")
    cli(*TIE, "--overwrite")
    assert time_error(wells_in("tied/wells.csv")[0]) < 2


def test_report_and_table_keep_good_and_bad_wells_apart(cli):
    write_segy("seismic.sgy", np.array([[trace(rock(seed), 30) for seed in range(3)]]))
    for name, seed in (("a", 0), ("b", 1), ("c", 7)):
        write_log(f"{name}.las", rock(seed))
    write_checkshot("late.txt", 10)
    Path("wells.csv").write_text(
        "Well;LAS;checkshot;trace;shift;Comment\n"
        '=1+1;a.las;late.txt;1;;"good; sand"\n'
        "<b>$\\x$;b.las;late.txt;2;-4,5;\n"
        "wrong;c.las;late.txt;3;2;@me\n"
        "outside;a.las;late.txt;9;;\n"
    )
    assert "2 of the 4 wells tie to" in cli(*TIE).out
    wells, rows = wells_in("tied/wells.csv"), rows_of("tied/wells.csv")
    assert [well.name for well in wells] == ["=1+1", "<b>$\\x$", "wrong", "outside"]
    assert [well.tied for well in wells] == [True, True, False, False]
    assert max(map(time_error, wells[:2])) < 2
    np.testing.assert_array_equal(wells[2].positions, wells_in("wells.csv")[2].positions)
    assert [row["Comment"] for row in rows] == ["good; sand", "", " @me", ""]
    assert rows[0]["name"] == " =1+1"
    report = Path("tied/tie.report.html").read_text()
    assert report.count("data:image/png") == 4
    assert "<b>" not in report
    assert "Well wrong: not tied" in report


def test_no_tie_still_gives_a_table_and_a_zero_phase_wavelet(cli):
    one_well()
    write_log("a.las", rock(7))
    assert "No well is tied" in cli(*TIE).err
    assert wells_in("tied/wells.csv")[0].tied is False
    assert read_json("tied/tie.metrics.json")["wavelet"]["phase"] is None
    written = read_wavelet(Path("tied/wavelet.txt"), 4)
    np.testing.assert_allclose(written, written[::-1], atol=1e-4 * written.max())


def test_overrides_survive_and_the_table_works_from_elsewhere(cli, monkeypatch, tmp_path):
    one_well()
    rows = np.c_[(TIMES + 70) / 2000, (TIMES - 30) / 0.3048][100::40]
    np.savetxt("a.txt", rows, "%.5f")
    Path("wells.csv").write_text(
        "las,checkshot,trace,shift,kb (m),depth_unit,depth_kind,time_kind,checkshot_columns,sonic\n"
        "a.las,a.txt,1,-60,30,ft,tvdss,owt,time depth,DT us/m\n"
    )
    cli(*TIE)
    Path("far/away").mkdir(parents=True)
    shutil.move("tied", "far/moved")
    monkeypatch.chdir("far/away")
    shutil.copy(tmp_path / "seismic.sgy", ".")
    (well,) = wells_in("../moved/wells.csv")
    assert time_error(well) < 2
    assert not [note for note in well.notes if "warning" in note]
    assert (well.entry.sonic, well.entry.depth_unit) == ("DT us/m", "ft")
    assert well.entry.kb == pytest.approx(30 / 0.3048)


@pytest.mark.parametrize(
    "point", ["MD TWT\n600 611\n", "600 0.611\n", "MD (ft),OWT (ms)\n623.36,100.5\n"]
)
def test_the_sonic_hangs_from_one_point(cli, point):
    one_well()
    Path("a.txt").write_text(point)
    np.testing.assert_allclose(wells_in("wells.csv")[0].positions, TIMES[LOGGED] + 11, atol=0.01)
    cli(*TIE)
    assert time_error(wells_in("tied/wells.csv")[0]) < 2


@pytest.mark.parametrize(
    ("point", "cause"), [("20 25\n", "within 30 m"), ("MD TWT\n700 60\n", "no rock")]
)
def test_a_point_that_cannot_hold_the_sonic_is_refused(refused, point, cause):
    one_well()
    Path("a.txt").write_text(point)
    assert cause in refused(*TIE)


@pytest.mark.parametrize("given", [0, -30])
def test_a_log_in_time_is_shifted_only(given, cli):
    one_well()
    write_log("a.las", rock(0), TIMES + 14, "TWT.MS")
    Path("wells.csv").write_text(f"las,trace,shift\na.las,1,{given}\n")
    cli(*TIE)
    assert float(rows_of("tied/wells.csv")[0]["shift"]) == pytest.approx(-14, abs=1)


def test_a_slanted_checkshot_stands_without_a_survey(cli):
    one_well()
    write_log("a.las", rock(0), 2 * TIMES)
    rows = np.c_[2 * TIMES, TIMES, TIMES + 8][100::40]
    np.savetxt("a.txt", rows, "%.2f", header="MD TVD TWT", comments="")
    cli(*TIE)
    assert time_error(wells_in("tied/wells.csv")[0]) < 2


def test_a_deviated_well_is_tied_along_a_crooked_line(cli):
    """Beds dip by 1 ms a trace, so that no single trace would do."""
    line = np.array([[trace(np.roll(rock(0), 2 * column)) for column in range(45)]])

    def place(_, column):
        return {189: 0, 193: 0, 181: 500_000 + 20 * column, 185: 6_000_000 + 9 * abs(column - 20)}

    write_segy("seismic.sgy", line, headers=place)
    along = TIMES * np.sqrt(2)
    write_log("a.las", np.interp(TIMES - TIMES / 20, TIMES, rock(0)), along)
    write_checkshot("a.txt", -12, along)
    stations = "".join(
        f"{20 * c * 2**0.5:.2f} {20 * c} {20 * c} {9 * abs(c - 20) - 180}\n" for c in range(45)
    )
    Path("path.txt").write_text("MD TVD DX DY\n" + stations)
    Path("wells.csv").write_text("las,checkshot,deviation,trace\na.las,a.txt,path.txt,1\n")
    cli(*TIE)
    (well,) = wells_in("tied/wells.csv")
    assert np.ptp(well.columns[50:200]) >= 28
    assert time_error(well) < 3


def test_a_window_keeps_bad_log_out(cli):
    one_well()
    write_log("a.las", np.where(TIMES < 550, rock(0), rock(9)))
    cli(*TIE, "--window", "200:530")
    (well,) = read_json("tied/tie.metrics.json")["wells"]
    assert well["correlation_after"] > 0.9
    assert well["base"] <= 530
    assert time_error(wells_in("tied/wells.csv")[0]) < 3


def test_few_traces_of_a_cube_are_read(cli, monkeypatch):
    one_well()
    np.save("cube.npy", np.tile(trace(rock(0)).astype(np.float32), (150, 150, 1)))
    volume = type(open_volume(Path("cube.npy"), ReadOptions()))
    read, original = set(), volume.read_stored
    monkeypatch.setattr(volume, "read_stored", lambda v, t: read.update(t) or original(v, t))
    cli("tie", "cube.npy", *TIE[2:], "--interval", 4)
    assert 0 < len(read) < 1000


def test_the_demos_wells_tie_and_go_into_invert_and_apply(cli, no_figures):
    truth = demo_earth(np.random.default_rng(0))
    for name, text in _well_files(truth).items():
        Path(name).write_text(text)
    seismic = inverted(np.random.default_rng(0), truth[5:18:6]).seismic
    Path("wells.csv").write_text(
        "las,checkshot,trace\n"
        + "".join(
            f"{n}.las,{n}-checkshot.txt,{t}\n" for n, t in (("A", 30), ("C", 380), ("B", 495))
        )
    )
    write_segy("seismic.sgy", seismic, start=1600)
    assert "All 3 wells tie" in cli(*TIE).out
    tied = ("--wells", "tied/wells.csv", "--wavelet", "tied/wavelet.txt")
    cli("invert", "seismic.sgy", "z.sgy", *tied)
    assert read_json("z.metrics.json")["well_misfit"] < 0.35
    cli("apply", "z.sgy", "out.sgy", "--seismic", "seismic.sgy", *tied, "--model", TINY_MODEL)
    fit = read_json("out.metrics.json")["seismic"]
    assert fit["polarity"] == 1
    assert abs(fit["shift_samples"]) < 0.25
    assert fit["scale"] == pytest.approx(1, abs=0.2)


def test_a_folder_of_version_1_still_ties_its_wells(cli):
    """It has a stretched well, a shifted log in time and a foreign one, all in /survey."""
    write_segy("seismic.sgy", np.array([[trace(rock(seed), 30) for seed in range(3)]]))
    write_log("a.las", rock(0))
    write_log("b.las", rock(1), TIMES + 14, "TWT.MS")
    write_log("c.las", rock(7))
    write_checkshot("a.txt", 8 + 0.01 * (TIMES - 500))
    table = shutil.copytree(ROOT / "tests/data/version-1/tied", Path("kept")) / "wells.csv"
    table.write_text(table.read_text().replace("/survey", str(Path.cwd())))
    wells = wells_in(table)
    assert [well.tied for well in wells] == [True, True, False]
    assert max(map(time_error, wells[:2])) < 1
    kept = read_json("kept/tie.metrics.json")
    wavelet = read_wavelet(Path("kept/wavelet.txt"), 4)
    np.testing.assert_allclose(wavelet, kept["wavelet"]["amplitude"], rtol=1e-6)
    cli("invert", "seismic.sgy", "z.sgy", "--wells", table, "--wavelet", "kept/wavelet.txt")
    assert read_json("z.metrics.json")["well_misfit"] < 0.25

    cli(*TIE[:-1], table)
    again = read_json("tied/tie.metrics.json")
    assert again.keys() >= kept.keys()
    assert again["wells"][0].keys() >= kept["wells"][0].keys()


def test_bad_requests_are_refused(cli, refused):
    one_well()
    assert "this is an input" in refused("tie", "seismic.sgy", ".", *TIE[3:], "--overwrite")
    assert "is a file" in refused("tie", "seismic.sgy", "a.las", *TIE[3:])
    assert "no well shares" in refused(*TIE, "--window", "0:240")
    write_segy("z.sgy", rock(0)[None, None, ::8])
    assert "looks like impedance" in refused("tie", "z.sgy", *TIE[2:])
    cli(*TIE)
    first = Path("tied/checkshot-1-a.txt").read_text()
    assert "--overwrite" in refused(*TIE)
    cli(*TIE, "--overwrite")
    assert Path("tied/checkshot-1-a.txt").read_text() == first


@pytest.mark.parametrize(
    ("name", "window", "least"), [("penobscot", "1000:2600", 0.72), ("poseidon", "2480:2960", 0.85)]
)
def test_real_wells_tie(cli, shared, name, window, least):
    folder = shared / "field" / name
    cli("tie", folder / "seismic.sgy", "t", "--wells", folder / "wells.csv", "--window", window)
    (well,) = read_json("t/tie.metrics.json")["wells"]
    assert well["tied"]
    assert well["correlation_after"] >= least
