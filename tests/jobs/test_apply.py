import errno
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import segyio
from helpers import assert_same, cause_in, gain, numbers_in, read_json, read_segy, rms, write_segy

from seisdeblur import deblur
from seisdeblur.io.records import Records
from seisdeblur.models.file import load_model


def test_field_section(shared, cli):
    source = shared / "field/f3-impedance.sgy"
    cli("apply", source, "out.sgy")
    before, after = read_segy(source)[0], read_segy("out.sgy")[0]
    null = before > 1e29
    np.testing.assert_array_equal(after[null], before[null])
    log = np.loadtxt(shared / "field/F02-1-tie.csv", delimiter=",", skiprows=1)[~null[36], 1]
    assert np.corrcoef(log, after[36, ~null[36]])[0, 1] > 0.62
    assert read_json("out.metrics.json")["truth"] is None
    assert "not accuracy" in Path("out.report.html").read_text()


def test_demo_reports_the_true_gain(cli):
    assert "survey/deblurred.report.html" in cli("demo", "survey").out
    truth, before, after = (
        read_segy(f"survey/{name}.sgy") for name in ("truth", "blurred", "deblurred")
    )
    metrics = read_json("survey/deblurred.metrics.json")
    assert metrics["truth"]["gain_db"] == pytest.approx(gain(truth, before, after), abs=1e-3)
    assert metrics["truth"]["gain_db"] > 2
    assert metrics["change"]["rms"] == pytest.approx(rms(after - before), rel=1e-4)
    assert metrics["bandwidth"]["after"] > metrics["bandwidth"]["before"]


def test_only_sharp_input_is_called_sharp(truth, cube, cli, no_figures):
    assert "already looks sharp" in cli("apply", write_segy("sharp.sgy", truth[:1]), "a.sgy").err
    assert "Warning" not in cli("apply", write_segy("blurred.sgy", cube[:1]), "b.sgy").err


def test_stray_spikes_do_not_break_the_report(cube, cli):
    section = cube[0].astype(float)
    section[3, 4], section[5, 5], section[7, 7] = 1e300, 1e28, 1e-40
    np.save("in.npy", section)
    cli("apply", "in.npy", "out.npy")
    assert np.count_nonzero(~np.isfinite(np.load("out.npy"))) == 1


def test_names_stay_text_in_the_report(cube, cli):
    np.save("<b>$x^$.npy", cube[0])
    cli("apply", "<b>$x^$.npy", "out.npy")
    report = Path("out.report.html").read_text()
    assert "&lt;b&gt;$x^$.npy" in report
    assert "<b>" not in report


def test_storage_does_not_change_the_values(cube, cli, no_figures):
    cube = cube[:5, :20]
    expected, cells = deblur(cube), list(np.ndindex(5, 20))
    orders = {
        "inline": cells,
        "crossline": sorted(cells, key=lambda cell: cell[::-1]),
        "decreasing": cells[::-1],
    }
    for name, order in orders.items():
        cli("apply", write_segy(f"{name}.dat", cube, order), f"{name}-out.sgy")
        np.testing.assert_array_equal(read_segy(f"{name}-out.sgy"), expected)
    cli("apply", write_segy("little.sgy", cube, endian="little"), "little-out.sgy")
    np.testing.assert_array_equal(read_segy("little-out.sgy", "little"), expected)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(("n_axes", "vertical"), [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2)])
def test_npy_in_any_layout(n_axes, vertical, order, cube, cli, no_figures, monkeypatch):
    monkeypatch.setattr("seisdeblur.io.npy.CHUNK_BYTES", 900)
    values = cube[:3, :5][(0,) * (3 - n_axes)].astype(">i2")
    np.save("in.npy", np.array(np.moveaxis(values, -1, vertical), order=order))
    cli("apply", "in.npy", "out.npy", "--vertical-axis", vertical)
    np.testing.assert_array_equal(np.moveaxis(np.load("out.npy"), vertical, -1), deblur(values))


def test_segy_to_npy_and_back_with_holes(cube, cli, no_figures):
    source = write_segy(
        "in.sgy", cube[:6, :9], [cell for cell in np.ndindex(6, 9) if sum(cell) > 2][::-1]
    )
    cli("apply", source, "array.npy", "--strength", 0)
    np.testing.assert_array_equal(np.load("array.npy"), read_segy(source))
    cli("apply", "array.npy", "back.sgy", "--like", source, "--strength", 0)
    assert Path("back.sgy").read_bytes() == source.read_bytes()
    cli("apply", "array.npy", "new.sgy", "--interval", 2, "--strength", 0)
    with segyio.open("new.sgy") as file:
        assert segyio.dt(file) == 2000
        np.testing.assert_array_equal(segyio.cube(file), read_segy(source))


def test_dead_traces_are_kept_and_uncertainty_has_the_same_headers(cube, cli, no_figures):
    source = write_segy("in.sgy", cube[:1], headers=lambda _, column: {29: 2 if column == 7 else 1})
    cli("apply", source, "out.sgy", "--uncertainty", "std.sgy")
    np.testing.assert_array_equal(read_segy("out.sgy")[0, 7], cube[0, 7])
    cube[0, 7] = np.nan
    np.testing.assert_array_equal(
        read_segy("std.sgy")[0], np.nan_to_num(deblur(cube[0], return_std=True)[1])
    )
    assert Path("std.sgy").read_bytes()[:3840] == source.read_bytes()[:3840]


def test_a_piece_equals_that_part_of_the_whole(cube, cli, no_figures):
    cube = np.tile(cube[:6], 6)
    source = write_segy("in.sgy", cube, start=100)
    cli(
        "apply",
        source,
        "out.sgy",
        "--inlines",
        "102:103",
        "--crosslines",
        "250:260",
        "--window",
        "1300:1500",
    )
    assert_same(read_segy("out.sgy"), deblur(cube)[2:4, 25:31, 300:351])
    with segyio.open("out.sgy") as file:
        assert (file.samples[0], file.samples[-1], *file.ilines) == (1300, 1500, 102, 103)


def test_bad_input_gets_one_message_and_leaves_nothing(cube, refused):
    source = write_segy("in.sgy", cube)
    Path("empty.sgy").touch()
    Path("cut.sgy").write_bytes(source.read_bytes()[:-7])
    Path("letter.sgy").write_text("Dear colleague. " * 400)
    np.save("null.npy", np.full((4, 50), 1e30))
    np.save("objects.npy", np.array([{}]), allow_pickle=True)
    Path("cut.npy").write_bytes(Path("null.npy").read_bytes()[:-7])
    causes = {
        "missing.sgy": "no such file",
        "empty.sgy": "empty",
        "cut.sgy": "truncated",
        "cut.npy": "truncated",
    }
    causes |= {"letter.sgy": "not SEG-Y", "null.npy": "null", "objects.npy": "real numbers"}
    for name, cause in causes.items():
        message = refused("apply", name, "out.sgy")
        assert name in message
        assert cause in cause_in(message)
    weights = load_model("wedge").path.read_bytes()
    for damaged in (weights[:5000], weights[:-4] + b"\1\2\3\4"):
        Path("model.safetensors").write_bytes(damaged)
        assert "damaged" in refused("apply", source, "out.sgy", "--model", "model.safetensors")
    assert "selects nothing" in refused("apply", source, "out.sgy", "--inlines", "1:2")
    assert "--memory" in refused("apply", source, "out.sgy", "--memory", 10)
    assert "does not exist" in refused("apply", source, "nowhere/out.sgy")


def test_only_overwrite_replaces_and_never_an_input(cube, cli, refused, no_figures):
    source = write_segy("in.sgy", cube[:1])
    Path("link.sgy").symlink_to(source)
    Path("out.sgy").write_text("precious")
    assert "--overwrite" in refused("apply", source, "out.sgy")
    assert "input" in refused("apply", source, "link.sgy", "--overwrite")
    assert "input" in refused("apply", source, "new.sgy", "--uncertainty", source, "--overwrite")
    cli("apply", source, "out.sgy", "--overwrite")
    assert {path.name for path in Path().glob("out*")} == {
        "out.sgy",
        "out.metrics.json",
        "out.report.html",
    }


def test_a_full_disk_is_named_before_and_during_the_run(
    cube, cli, attempt, refused, no_figures, monkeypatch
):
    source = write_segy("in.sgy", cube)
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda _: shutil._ntuple_diskusage(1, 1, 1000))
        assert "disk space" in refused("apply", source, "out.sgy")

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Records, "write", full)
        assert "the disk is full" in attempt("apply", source, "out.sgy").err
    assert not Path("out.sgy").exists()
    cli("apply", source, "out.sgy")
    np.testing.assert_array_equal(read_segy("out.sgy"), deblur(cube))


SMALL_BLOCKS = 1  # so they are as small as their halo allows
KILLED_MIDWAY = f"""
import os, sys
from seisdeblur.cli import console, main
from seisdeblur.deblurring import sweep
from seisdeblur.engine import files
sweep._BLOCK_VALUES = {SMALL_BLOCKS}
files.SECONDS_BETWEEN_SAVES = 0
def progress(done, total):
    if done > 0.6 * total:
        os.kill(os.getpid(), 9)
console._plain_progress = lambda _: progress
main.main()
"""


def test_a_killed_run_resumes_to_the_same_file(cube, cli, no_figures, monkeypatch):
    monkeypatch.setattr("seisdeblur.deblurring.sweep._BLOCK_VALUES", SMALL_BLOCKS)
    source = write_segy("in.sgy", np.tile(cube[:, :40, :48], (4, 1, 1)))
    killed = subprocess.run(
        [sys.executable, "-c", KILLED_MIDWAY, "apply", source, "out.sgy"], check=False
    )
    assert killed.returncode == -signal.SIGKILL
    assert not Path("out.sgy").exists()
    assert "Going on from block 3 of 4" in cli("apply", source, "out.sgy").err
    cli("apply", source, "unbroken.sgy")
    assert Path("out.sgy").read_bytes() == Path("unbroken.sgy").read_bytes()
    assert numbers_in(read_json("out.metrics.json")) == numbers_in(
        read_json("unbroken.metrics.json")
    )


@pytest.mark.parametrize("inlines", [1, 2, 10])
def test_shards_equal_one_process(inlines, cube, cli, attempt, no_figures):
    source = write_segy("in.sgy", cube[:inlines])
    command = ["apply", source, "out.sgy", "--uncertainty", "std.npy"]
    cli(*command, "--shard", "0/3")
    cli(*command, "--shard", "2/3")
    assert "--shard 1/3" in attempt(*command, "--merge", 3).err
    cli(*command, "--shard", "1/3", "--strength", 0.5)
    assert "another strength" in attempt(*command, "--merge", 3).err
    assert not Path("out.sgy").exists()
    cli(*command, "--shard", "1/3")
    cli(*command, "--merge", 3)
    cli("apply", source, "one.sgy", "--uncertainty", "one-std.npy")
    assert_same(read_segy("out.sgy"), read_segy("one.sgy"), 1e-5)
    assert_same(np.load("std.npy"), np.load("one-std.npy"))
    assert numbers_in(read_json("out.metrics.json")) == pytest.approx(
        numbers_in(read_json("one.metrics.json")), rel=1e-4
    )
    assert not list(Path().glob("*.work"))
