"""Files that an earlier run left are trusted only when they are known to be this run's."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import TINY_MODEL
from helpers import assert_same, cause_in, read_segy, write_segy

from seisdeblur import deblur

pytestmark = pytest.mark.usefixtures("no_figures")
MODEL = ["--model", TINY_MODEL]


@pytest.fixture
def cube(survey):
    """Enough inlines for several blocks."""
    return np.tile(survey.impedance[:, :12, :32], (6, 1, 1))


def test_a_plain_run_does_not_go_on_in_the_file_of_a_stopped_merge(cube, cli, interrupted):
    command = ["apply", write_segy("in.sgy", cube), "out.sgy", *MODEL]
    interrupted(0.8, *command)
    for index in range(3):
        cli(*command, "--shard", f"{index}/3")
    interrupted(0.1, *command, "--merge", 3)
    cli(*command)
    cli("apply", "in.sgy", "unbroken.sgy", *MODEL)
    assert Path("out.sgy").read_bytes() == Path("unbroken.sgy").read_bytes()


def test_stopped_runs_with_one_uncertainty_path_do_not_mix(cube, cli, interrupted):
    first, second = (
        ["apply", write_segy(f"{name}.sgy", values), f"{name}-out.sgy", "--uncertainty", "std.sgy"]
        for name, values in (("a", cube), ("b", 3 * cube))
    )
    interrupted(0.8, *first, *MODEL)
    interrupted(0.8, *second, *MODEL)
    outcome = cli(*first, *MODEL)
    assert_same(read_segy("std.sgy"), deblur(cube, model=TINY_MODEL, return_std=True)[1])
    assert "afresh" in outcome.err


def test_running_runs_with_one_uncertainty_path_do_not_mix(cube, cli, attempt, monkeypatch):
    source, second, fsync = write_segy("in.sgy", cube[:1]), [], os.fsync

    def start_a_second_run(descriptor):
        monkeypatch.setattr(os, "fsync", fsync)
        second.append(attempt("apply", source, "b.sgy", "--uncertainty", "std.sgy", *MODEL))

    monkeypatch.setattr(os, "fsync", start_a_second_run)
    cli("apply", source, "a.sgy", "--uncertainty", "std.sgy", *MODEL)
    assert "another run" in second[0].err
    assert not list(Path().glob("b.*"))


def test_large_cubes_of_one_size_and_date_are_told_apart(cli, attempt):
    values = np.random.default_rng(0).uniform(5000, 6000, (66, 64, 1000)).astype(np.float32)
    for name in ("a.npy", "b.npy"):
        np.save(name, values)
        os.utime(name, (1e9, 1e9))  # as an archive restores it
        values[1, 2] *= 1.1
    shutil.copy2("a.npy", "staged.npy")
    options = ["out.npy", "--inlines", "0:1", "--crosslines", "0:3", "--fast", *MODEL]
    cli("apply", "a.npy", *options, "--shard", "0/2")
    cli("apply", "b.npy", *options, "--shard", "1/2")
    assert "another source" in cause_in(attempt("apply", "a.npy", *options, "--merge", 2).err)
    assert not Path("out.npy").exists()
    cli("apply", "staged.npy", *options, "--shard", "1/2")
    cli("apply", "a.npy", *options, "--merge", 2)


@pytest.mark.parametrize("content", [b"", b"{}", b'{"recipe": 1, "done": 3}', b"\xff\0"])
def test_an_unreadable_journal_starts_afresh(content, cube, cli, interrupted):
    command = ["apply", write_segy("in.sgy", cube[:2]), "out.sgy", *MODEL]
    interrupted(0.5, *command)
    Path("out.sgy.work/whole.json").write_bytes(content)
    cli(*command)
    assert_same(read_segy("out.sgy"), deblur(cube[:2], model=TINY_MODEL))
