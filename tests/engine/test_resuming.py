"""Unfinished work is used only if it is whole, and of this very job."""

import errno
import os
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT
from helpers import assert_same, cause_in, read_segy, write_segy

from seisdeblur import deblur

pytestmark = pytest.mark.usefixtures("no_figures")
APPLY = ["apply", "in.sgy", "out.sgy"]


@pytest.fixture(autouse=True)
def line(cube, in_scratch_folder):
    write_segy("in.sgy", cube[:1, :12])
    return cube[:1, :12]


@pytest.fixture
def failed_merge(attempt):
    """Merge one shard, which must be refused. Return the cause."""

    def run(*command):
        outcome = attempt(*command, "--merge", 1)
        assert outcome.status == 1
        assert not Path("out.sgy").exists()
        return cause_in(outcome.err)

    return run


def test_a_shard_of_an_input_that_has_changed_is_not_merged(line, cli, failed_merge):
    cli(*APPLY, "--shard", "0/1")
    line[0, 5, 50] += 100
    write_segy("in.sgy", line)
    assert "another" in failed_merge(*APPLY)


def test_a_shard_of_a_model_that_has_changed_is_not_merged(cli, failed_merge):
    model = Path("model.safetensors")
    model.write_bytes((ROOT / "tests/data/version-1" / model).read_bytes())
    cli(*APPLY, "--model", model, "--shard", "0/1")
    model.write_bytes((ROOT / "tests/data/version-2" / model).read_bytes())
    assert "another model" in failed_merge(*APPLY, "--model", model)


def test_a_shard_of_another_window_of_the_same_size_is_not_merged(cli, failed_merge):
    cli(*APPLY, "--window", "0:200", "--shard", "0/1")
    assert "another" in failed_merge(*APPLY, "--window", "100:300")


@pytest.mark.parametrize("change", [("--noise", 0.5), ("--wavelet", "ricker:30")])
def test_a_shard_of_another_inversion_is_not_merged(change, survey, cli, failed_merge):
    seismic = write_segy("seismic.sgy", survey.seismic[:1, :12])
    command = ["invert", seismic, "out.sgy", "--background", "in.sgy", "--wavelet", "ricker:25"]
    cli(*command, "--shard", "0/1")
    assert "another" in failed_merge(*command, *change)


def test_a_shard_that_stopped_early_is_not_merged(attempt, failed_merge, monkeypatch):
    def full_once_begun(_):
        if any(Path("out.sgy.work").glob("*.json")):
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_once_begun)
        assert "disk is full" in attempt(*APPLY, "--shard", "0/1").err
    assert "unfinished" in failed_merge(*APPLY)


def test_a_shard_whose_file_was_cut_is_made_again(line, cli, failed_merge):
    cli(*APPLY, "--shard", "0/1")
    for path in Path("out.sgy.work").iterdir():
        if path.stat().st_size >= line.nbytes and path.suffix != ".json":
            os.truncate(path, line.nbytes // 2)
    assert "unfinished" in failed_merge(*APPLY)
    cli(*APPLY, "--shard", "0/1")
    cli(*APPLY, "--merge", 1)
    assert_same(read_segy("out.sgy"), deblur(line))


def test_a_second_run_keeps_off_an_output_that_is_being_written(line, attempt, monkeypatch):
    second, fsync = [], os.fsync

    def start_a_second_run(descriptor):
        monkeypatch.setattr(os, "fsync", fsync)
        second.append(attempt(*APPLY))

    monkeypatch.setattr(os, "fsync", start_a_second_run)
    first = attempt(*APPLY)
    assert (first.status, second[0].status) == (0, 1)
    assert "another run" in second[0].err
    np.testing.assert_array_equal(read_segy("out.sgy"), deblur(line))
