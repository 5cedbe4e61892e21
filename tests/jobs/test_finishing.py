"""Stopped at any stage, the same command ends with the files of an unbroken run.

A kill runs no handler, and leaves the folder as it is. So a copy of the folder, taken before and
after each change to it, is what a kill at that moment would leave.
"""

import errno
import itertools
import json
import os
import resource
import shutil
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from conftest import TINY_MODEL
from helpers import cause_in, read_json, write_segy

from seisdeblur.engine.stream import Stream
from seisdeblur.io.formats import open_volume
from seisdeblur.io.stores import MemoryStore
from seisdeblur.io.volume import ReadOptions

MODEL = ["--model", TINY_MODEL, "--fast"]
HORIZONS = ["--top", "top.txt", "--base", "base.txt"]
APPLY = ["apply", "in.sgy", "out/a.sgy", *MODEL]
SIMULATE = ["simulate", "line.sgy", "out", *MODEL]
INVERT = ["invert", "seismic.sgy", "out/a.zgy", "--background", "in.sgy", "--wavelet", "ricker:25"]
COMMANDS = {  # each with the options of an earlier result, all of whose files differ
    "apply": ([*APPLY, *HORIZONS, "--uncertainty", "out/std.npy"], ["--strength", 0.5]),
    "simulate": ([*SIMULATE, *HORIZONS, "--count", 2], ["--count", 3, "--seed", 1]),
    "invert": ([*INVERT, "--uncertainty", "out/std.sgy"], ["--noise", 0.5]),
}


@pytest.fixture(autouse=True)
def inputs(survey, in_scratch_folder, monkeypatch):
    write_segy("in.sgy", survey.impedance[:2, :4, :32])
    write_segy("line.sgy", survey.impedance[:1, :4, :32])
    write_segy("seismic.sgy", survey.seismic[:2, :4, :32])
    for name, time in (("top", 21), ("base", 99)):
        rows = (f"{100 + row} {200 + 2 * column} {time}\n" for row, column in np.ndindex(2, 4))
        Path(f"{name}.txt").write_text("".join(rows))
    Path("out").mkdir()

    def page(assessed, *_):
        return str(getattr(assessed, "metrics", assessed))

    for name in ("apply.page.render", "simulate.page.render", "invert.page.render_inversion"):
        monkeypatch.setattr(f"seisdeblur.reports.{name}_report", page)


@pytest.fixture
def blocks(monkeypatch):
    """Grows by one for each block that is computed. Every block is recorded as it ends."""
    computed, work = [], Stream._work

    def counted(stream, phase, core, stores, *rest):
        # A block of realisations runs a stream of its own, into memory.
        if not all(isinstance(store, MemoryStore) for each in stores.values() for store in each):
            computed.append(1)
        return work(stream, phase, core, stores, *rest)

    monkeypatch.setattr(Stream, "_work", counted)
    monkeypatch.setattr("seisdeblur.engine.files.SECONDS_BETWEEN_SAVES", -1)
    return computed


def folder():
    return {path: path.read_bytes() if path.is_file() else None for path in Path("out").rglob("*")}


def restore(state):
    shutil.rmtree("out")
    for path, content in {Path("out"): None, **dict(sorted(state.items()))}.items():
        path.mkdir() if content is None else path.write_bytes(content)


def comparable():
    """The folder, with the samples of a ZGY file, whose bytes hold a random identifier."""
    state = folder()
    for path in Path("out").glob("*.zgy"):
        volume = open_volume(path, ReadOptions())
        state[path] = volume.read(volume.grid.traces).tobytes()
    return state


def is_named(path):
    """Whether a user would take it for part of a result."""
    return len(path.parts) == 2 and path.suffix not in (".work", ".partial", ".tmp", ".old")


def blocks_on_record(state):
    journals = [path for path in state if path.match("*.work/*.json")]
    return sum(json.loads(state[path])["done"] for path in journals)


@contextmanager
def after_kills(monkeypatch):
    """Gathers each state that the folder passes through."""
    states = [folder()]

    def look():
        if (state := folder()) != states[-1]:
            states.append(state)

    def watched(change):
        def call(*args, **keywords):
            look()
            change(*args, **keywords)
            look()

        return call

    with monkeypatch.context() as patch:
        for name in ("replace", "unlink", "truncate", "rmdir"):
            patch.setattr(os, name, watched(getattr(os, name)))
        yield states


@pytest.mark.parametrize(
    ("name", "overwrite", "shards"),
    [("apply", False, 0), ("simulate", True, 0), ("invert", False, 2)],
)
def test_killed_at_any_moment(name, overwrite, shards, cli, blocks, monkeypatch):
    command, earlier = COMMANDS[name]
    if overwrite:
        cli(*command, *earlier)
        command = [*command, "--overwrite"]
    old = folder()
    blocks.clear()
    for index in range(shards):
        cli(*command, "--shard", f"{index}/{shards}")
    command = [*command, "--merge", shards] if shards else command
    with after_kills(monkeypatch) as states:
        cli(*command)
    unbroken, new = comparable(), folder()
    left = n_blocks = len(blocks)
    assert all(is_named(path) or path.suffix == ".old" for path in new)

    assert len(states) > 15
    for state in states[:-2]:  # after those, all that is left to do is to remove an empty folder
        named = {path: content for path, content in state.items() if is_named(path)}
        assert named.items() <= old.items() or named.items() <= new.items()
        restore(state)
        blocks.clear()
        cli(*command)
        left = min(left, n_blocks - blocks_on_record(state))
        assert len(blocks) == left
        assert comparable() == unbroken


@pytest.mark.parametrize(("name", "shards"), [("apply", 2), ("simulate", 0), ("invert", 0)])
def test_the_disk_fills_at_any_moment(name, shards, cli, attempt, blocks, monkeypatch):
    command, _ = COMMANDS[name]
    for index in range(shards):
        cli(*command, "--shard", f"{index}/{shards}")
    command, start = [*command, "--merge", shards] if shards else command, folder()
    cli(*command)
    unbroken, n_blocks, replace = comparable(), len(blocks), os.replace
    left = n_blocks

    for room in itertools.count():
        calls = itertools.count()

        def filling(*paths, room=room, calls=calls):
            if next(calls) >= room:
                raise OSError(errno.ENOSPC, "No space left on device")
            replace(*paths)

        restore(start)
        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", filling)
            outcome = attempt(*command)
        if next(calls) <= room:
            break
        assert (outcome.status, "the disk is full" in outcome.err) == (1, True)
        left = min(left, n_blocks - blocks_on_record(folder()))
        blocks.clear()
        cli(*command)
        assert len(blocks) == left
        assert comparable() == unbroken
    assert room > len(unbroken)
    assert left == 0


@pytest.fixture
def stopped_before_the_map(cli, monkeypatch):
    def run(*words):
        with monkeypatch.context() as patch:
            patch.setattr("seisdeblur.jobs.describing.write_map", lambda *_: 1 / 0)
            assert "could not be made" in cli(*words).err

    return run


def test_shards_that_are_submitted_again_wait_for_the_merge(stopped_before_the_map, cli, blocks):
    command, _ = COMMANDS["apply"]
    cli(*command, "--shard", "0/1")
    stopped_before_the_map(*command, "--merge", 1)
    assert not list(Path("out").rglob("0-of-1.*"))  # their room is free for the map
    blocks.clear()
    cli(*command, "--shard", "0/1")
    cli(*command, "--merge", 1)
    assert not blocks
    assert all(map(is_named, folder()))
    assert Path("out/a.map.csv").exists()


@pytest.mark.parametrize("change", ["option", "file", "receipt"])
def test_only_its_own_files_let_a_run_go_on(change, stopped_before_the_map, attempt, cli):
    command, earlier = COMMANDS["apply"]
    stopped_before_the_map(*command)
    if change == "option":
        command = [*command, *earlier]
    elif change == "file":
        np.save("out/std.npy", 2 * np.load("out/std.npy"))
    else:
        os.truncate("out/a.sgy.work/whole.receipt.npz", 100)
    before = folder()
    assert "already exists" in attempt(*command).err
    assert folder() == before
    assert "Every block is done" not in cli(*command, "--overwrite").err
    assert all(map(is_named, folder()))


def test_an_earlier_result_is_set_aside_unless_it_is_an_input(cli):
    cli(*SIMULATE, *HORIZONS, "--count", 3, "--cutoff", 6000)
    old = folder()
    outcome = cli(*SIMULATE, "--count", 1, "--overwrite", "--truth", "out/realisation-003.sgy")
    for name in ("realisation-002.sgy", "probability.sgy", "map.csv"):
        assert Path(f"out/{name}.old").read_bytes() == old[Path("out", name)]
        assert f"{name}.old" in outcome.err
        assert not Path("out", name).exists()
    assert "also holds realisation-003.sgy, from another run" in outcome.err

    cli(*APPLY, *HORIZONS)
    assert "is now out/a.map.csv.old" in cli(*APPLY, "--overwrite").err


@pytest.mark.parametrize(
    ("abandoned", "command"),
    [
        ([*SIMULATE, "--count", 3, "--cutoff", 6000], [*SIMULATE, "--count", 1]),
        ([*APPLY, "--uncertainty", "out/std.sgy"], APPLY),
    ],
)
def test_the_partial_files_of_an_abandoned_run_are_removed(abandoned, command, cli, monkeypatch):
    with after_kills(monkeypatch) as states:
        cli(*abandoned)
    restore(next(state for state in states if blocks_on_record(state)))
    assert "of an abandoned run" in cli(*command).err
    assert all(map(is_named, folder()))


def test_the_work_of_an_earlier_release_is_not_mixed_in(cli, attempt):
    cli(*APPLY, "--shard", "0/1")
    state = read_json(journal := Path("out/a.sgy.work/0-of-1.json"))
    state["recipe"]["entries"]["version"] = "0.1.0"
    journal.write_text(json.dumps(state))
    assert "another version" in cause_in(attempt(*APPLY, "--merge", 1).err)
    assert "another version is started afresh" in cli(*APPLY, "--shard", "0/1").err


def test_too_many_open_files_name_the_limit(cli, refused):
    cli(*SIMULATE, "--count", 1)  # so that all is imported
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (len(os.listdir("/dev/fd")) + 20, limits[1]))  # noqa: PTH208
    try:
        assert "ulimit -n" in refused(*SIMULATE, "--count", 100, "--overwrite")
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
