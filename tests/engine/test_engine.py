"""The engine, driven by an operation that has nothing to do with rock."""

import os
import threading
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from helpers import read_segy, write_segy
from scipy import ndimage

from seisdeblur import SeisdeblurError
from seisdeblur.engine import files, recipe
from seisdeblur.engine.files import merge_to_files, run_to_files
from seisdeblur.engine.journal import Journal
from seisdeblur.engine.memory import run_in_memory
from seisdeblur.engine.operation import Footprint, Operation
from seisdeblur.engine.plan import chunks
from seisdeblur.engine.task import Run, Slices, Task
from seisdeblur.io.formats import open_volume
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import ReadOptions
from seisdeblur.shards import Shard


@dataclass(frozen=True)
class Reach:
    rows: int
    columns: int


class Extremes(Operation):
    """The lowest and the highest value nearby."""

    outputs = ("low", "high")

    def __init__(self, volume, rows=1, columns=2):
        self.volume, self.recipe, self.cores = volume, Reach(rows, columns), []
        self.footprint = Footprint(block=(3, 4), halo=(rows, columns))

    def compute(self, block):
        self.cores.append(block.core)
        values = self.volume.read(block.padded.grid(self.volume.grid).traces)
        size = (2 * self.recipe.rows + 1, 2 * self.recipe.columns + 1, 1)
        core = (*block.place(block.core), block.core.window)
        low, high = ndimage.minimum_filter(values, size), ndimage.maximum_filter(values, size)
        yield block.core, {"low": low[core], "high": high[core]}


VALUES = np.random.default_rng(0).normal(size=(9, 14, 6)).astype(np.float32)
LOW, HIGH = ndimage.minimum_filter(VALUES, (3, 5, 1)), ndimage.maximum_filter(VALUES, (3, 5, 1))
TARGETS = {"low": Path("low.sgy"), "high": Path("high.npy")}


def total(piece, outputs):
    return {"high": float(outputs["high"].sum(dtype=float))}


@pytest.fixture
def volume():
    return open_volume(write_segy("in.sgy", VALUES), ReadOptions())


@pytest.fixture
def task(volume):
    return Task(volume, Piece.of(volume), TARGETS, {"input": Path("in.sgy")}, observer=total)


def check(finished):
    Journal(TARGETS["low"]).discard()
    np.testing.assert_array_equal(read_segy("low.sgy"), LOW)
    np.testing.assert_array_equal(np.load("high.npy"), HIGH)
    assert finished.sums["high"] == pytest.approx(HIGH.sum(dtype=float))
    assert {path.name for path in Path().iterdir()} == {"in.sgy", "low.sgy", "high.npy"}


def interrupt(operation, task, share, monkeypatch, shard=None):
    def progress(done, total):
        if done >= share * total:
            raise KeyboardInterrupt

    monkeypatch.setattr(files, "SECONDS_BETWEEN_SAVES", -1)
    with pytest.raises(KeyboardInterrupt):
        run_to_files(operation, task, Run(shard=shard, progress=progress))


def test_an_operation_streams(volume, task):
    check(run_to_files(Extremes(volume), task, Run()))


@pytest.mark.parametrize("count", [1, 4, 11])
def test_an_operation_shards(count, volume, task):
    for index in range(count):
        assert run_to_files(Extremes(volume), task, Run(shard=Shard(index, count))) is None
    check(merge_to_files(Reach(1, 2), task, Run(merge=count)))


def test_an_operation_resumes_in_the_blocks_that_it_began_with(volume, task, monkeypatch):
    interrupt(Extremes(volume), task, 0.5, monkeypatch)
    assert not Path("low.sgy").exists()
    resumed = Extremes(volume)
    resumed.footprint = Footprint(block=(5, 5), halo=(1, 2))  # as on another device
    check(run_to_files(resumed, task, Run()))
    assert sum(core.n_cells for core in resumed.cores) == VALUES[..., 0].size // 2


def test_no_thread_outlives_an_interrupted_run(volume, task):
    def progress(done, total):
        raise KeyboardInterrupt("stop")

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt) as held:  # its traceback keeps the run's frames alive
        run_to_files(Extremes(volume), task, Run(progress=progress))
    assert set(threading.enumerate()) <= before
    assert held.match("stop")


def test_work_of_another_recipe_is_not_used(volume, task, monkeypatch, caplog):
    interrupt(Extremes(volume, rows=2), task, 0.5, monkeypatch)
    run_to_files(Extremes(volume, rows=2), task, Run(shard=Shard(0, 1)))
    with pytest.raises(SeisdeblurError, match="another rows"):
        merge_to_files(Reach(1, 2), task, Run(merge=1))
    check(run_to_files(Extremes(volume), task, Run()))
    assert "another rows" in caplog.text


def test_an_output_with_no_file_is_kept_where_asked(volume, monkeypatch):
    cells = np.array([120, 3, 4, 70])
    task = Task(volume, Piece.of(volume), {"low": Path("low.npy")}, keep={"high": cells})
    interrupt(Extremes(volume), task, 0.5, monkeypatch, Shard(0, 2))
    for index in range(2):
        run_to_files(Extremes(volume), task, Run(shard=Shard(index, 2)))
    finished = merge_to_files(Reach(1, 2), task, Run(merge=2))
    np.testing.assert_array_equal(finished.read("high", cells), HIGH.reshape(-1, 6)[cells])
    assert np.isnan(finished.read("high", np.array([5]))).all()


def test_slices_survive_interruptions_and_shards(volume, monkeypatch):
    wanted = Slices(np.array([3, 4, 20, 120]), np.array([1, 5]))  # none in the middle shard
    slices = {"low": wanted, "high": wanted}
    task = Task(volume, Piece.of(volume), {"low": Path("low.npy")}, slices=slices)
    interrupt(Extremes(volume), task, 0.5, monkeypatch, Shard(0, 3))
    for index in range(3):
        run_to_files(Extremes(volume), task, Run(shard=Shard(index, 3)))
    finished = merge_to_files(Reach(1, 2), task, Run(merge=3))
    np.testing.assert_array_equal(np.load("low.npy"), LOW)
    for name, whole in (("low", LOW), ("high", HIGH)):
        expected = whole.reshape(-1, 6)[np.ix_(wanted.cells, wanted.samples)]
        np.testing.assert_array_equal(finished.slices[name], expected)


class Spread(Operation):
    """Its draft looks down the columns, and it looks along the rows itself."""

    outputs = ("spread",)

    def __init__(self, volume):
        self.volume, self.draft = volume, Extremes(volume, 2, 0)
        self.draft.footprint = Footprint(block=(5, 2), halo=(2, 0))
        self._along = Extremes(volume, 0, 3)
        self.footprint = Footprint(block=(2, 7), halo=(0, 3))

    def compute(self, block):
        for part, own in self._along.compute(block):
            yield part, {"spread": own["high"] - block.drafted(part)["low"]}


@pytest.mark.parametrize("share", [0.05, 0.2, 0.45, 0.7, 1])
def test_a_draft_survives_an_interruption_anywhere(share, volume, monkeypatch):
    task = Task(volume, Piece.of(volume), {"spread": Path("spread.npy")})
    interrupt(Spread(volume), task, share, monkeypatch)
    run_to_files(Spread(volume), task, Run())
    high, low = ndimage.maximum_filter(VALUES, (1, 7, 1)), ndimage.minimum_filter(VALUES, (5, 1, 1))
    np.testing.assert_array_equal(np.load("spread.npy"), high - low)


@pytest.mark.parametrize("seed", range(10))
def test_any_blocks_equal_the_whole_and_start_on_the_stride(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(*rng.integers(1, 20, 2), 3)).astype(np.float32)
    stride = rng.integers(1, 4, 2)
    halo = stride * rng.integers(0, 3, 2)

    class Strided(Extremes):
        def compute(self, block):
            assert not ((block.padded.rows.start, block.padded.columns.start) % stride).any()
            return super().compute(block)

    operation = Strided(ArrayVolume("values", values), *halo)
    operation.footprint = Footprint(tuple(rng.integers(1, 9, 2)), tuple(halo), tuple(stride))
    expected = ndimage.maximum_filter(values, (*(2 * halo + 1), 1))
    np.testing.assert_array_equal(run_in_memory(operation, ["high"])[0], expected.reshape(-1, 3))


@pytest.mark.parametrize("by_crossline", [False, True])
def test_chunks_cover_a_piece_once_and_follow_the_file(by_crossline):
    volume = ArrayVolume("cube", np.broadcast_to(np.float32(0), (60, 60, 1000)))
    grid = volume.grid = volume.grid.counted(
        volume.grid.traces.T if by_crossline else volume.grid.traces
    )
    parts = [part.grid(grid).traces.ravel() for part in chunks(Piece.of(volume), volume)]
    assert len(parts) > 4
    assert sorted(np.concatenate(parts)) == list(range(3600))
    assert all((np.diff(np.sort(part)) == 1).all() for part in parts)


def test_a_huge_file_is_known_by_probes_of_its_content(monkeypatch):
    monkeypatch.setattr(recipe, "WHOLE_BYTES", 0)
    monkeypatch.setattr(recipe, "_PROBE_BYTES", 64)
    content, prints = bytearray(2**20), set()
    for name, start in (("a", 0), ("copy-of-a", 0), ("b", 700_000)):
        content[start : start + 5000] = b"\1" * 5000
        Path(name).write_bytes(content)
        os.utime(name, (1e9, 1e9))
        prints.add(recipe.fingerprint(Path(name)))
    assert len(prints) == 2
