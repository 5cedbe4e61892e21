"""Running an operation from file to file: whole or as a shard, fresh or resumed, and merging.

Everything unfinished lies in the work folder or under a `.partial` name, and the targets get their
names only when all is done. The job then describes them, and discards the journal.
"""

import logging
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.engine import stamps
from seisdeblur.engine.delivery import Delivery
from seisdeblur.engine.journal import Journal, State
from seisdeblur.engine.operation import Operation
from seisdeblur.engine.plan import chunks, shard_of
from seisdeblur.engine.recipe import Recipe
from seisdeblur.engine.stream import Stream, block_shapes, count_threads, release_memory
from seisdeblur.engine.task import Findings, Finished, Run, Task
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import claim_output
from seisdeblur.io.outputs import output_store, output_warnings, partial_path
from seisdeblur.io.piece import Piece
from seisdeblur.io.stores import FileStore, NpyStore, Store
from seisdeblur.records import plain
from seisdeblur.shards import Shard

log = logging.getLogger(__name__)

SECONDS_BETWEEN_SAVES = 2.0


def run_to_files(operation: Operation, task: Task, run: Run) -> Finished | None:
    """Go on from where the same recipe last stopped, or start. A shard returns None."""
    threads, journal = count_threads(operation, run.memory_mb), Journal(task.target, run.shard)
    outputs = _partial_outputs(task)  # a shard too refuses what its merge could not write
    recipe = task.recipe(operation.recipe)
    with _claimed(task, run.shard):
        if delivery := Delivery.resumed(task, outputs, recipe):
            return None if run.shard else delivery.complete(run.overwrite)
        _require_free_names(task, run)
        if run.shard:
            outputs = _shard_outputs(task, run.shard)
        work = _resumed_or_fresh(operation, task, recipe, journal, outputs)
        state, sums = work.state, Counter[str](work.state.sums)
        state.facts = _distinct([*state.facts, plain(operation.facts)])
        traces = [0, *accumulate(core.n_cells for core in work.stream.cores)]
        stores = defaultdict[str, list[Store]](list)
        for name, store in (*outputs.items(), *work.excerpts.items(), *work.slices.items()):
            stores[name].append(store)
        saved = work.save()
        blocks = work.stream.run(stores, work.scratch, threads, task.observer, skip=state.done)
        with closing(blocks):  # after an error too, no thread may write once the claim is gone
            for block_sums, ends_phase in blocks:
                sums.update(block_sums)
                state.done, state.sums = state.done + 1, dict(sums)
                # The next phase may overwrite the scratch file, so each end must be on record.
                if ends_phase or time.monotonic() - saved > SECONDS_BETWEEN_SAVES:
                    saved = work.save()
                run.progress(traces[state.done], traces[-1])
        release_memory()
        if run.shard:
            return None
        findings = _findings(task, {journal: state})
        return Delivery.begun(task, outputs, recipe, state.stamp, findings).complete(run.overwrite)


def merge_to_files(settings: object, task: Task, run: Run) -> Finished:
    """Check that every shard is complete and of the operation's recipe, and join them."""
    shards = [Shard(index, run.merge or 1) for index in range(run.merge or 1)]
    outputs, recipe = _partial_outputs(task), task.recipe(settings)
    with _claimed(task, None):
        if delivery := Delivery.resumed(task, outputs, recipe):
            return delivery.complete(run.overwrite)
        _require_free_names(task, run)
        states = _finished_shards(task, recipe, shards)
        _clear(task, recipe, Journal(task.target))
        stamp, done = stamps.create_stamped(outputs.values()), 0
        for shard in shards:
            parts = _shard_outputs(task, shard)
            for chunk in chunks(shard_of(task.piece, shard), task.volume):
                cells = task.piece.cells(chunk.rows, chunk.columns).ravel()
                for name, output in outputs.items():
                    output.write(cells, parts[name].read(cells))
                done += len(cells)
                run.progress(done, task.piece.n_cells)
        findings = _findings(task, states)
        return Delivery.begun(task, outputs, recipe, stamp, findings).complete(run.overwrite)


@dataclass(frozen=True)
class _Excerpt:
    """A store that holds only these cells, which rise, and these samples of them.

    `rows` says where each cell lies in the file.
    """

    cells: Integers
    samples: Integers
    rows: Integers
    file: NpyStore

    @classmethod
    def of(cls, task: Task, path: Path, cells: Integers, samples: Integers) -> Self:
        """In the order of the volume's traces, so that a chunk writes runs of both."""
        traces = task.piece.traces(task.volume).flat[cells]
        rows = traces.argsort(kind="stable").argsort()
        return cls(cells, samples, rows, NpyStore(path, (len(cells), len(samples))))

    def write(self, cells: Integers, values: Floats) -> None:
        found = np.searchsorted(self.cells, cells).clip(max=len(self.cells) - 1)
        if (wanted := self.cells[found] == cells).any():
            kept = values[np.ix_(wanted, self.samples)].astype(np.float32)
            self.file.write(self.rows[found[wanted]], kept)

    def read(self, cells: Integers) -> Floats:
        return self.file.read(self.rows[np.searchsorted(self.cells, cells)])


class _Work:
    """The stream and the files of one state."""

    def __init__(
        self,
        operation: Operation,
        task: Task,
        journal: Journal,
        outputs: Mapping[str, FileStore],
        state: State,
    ) -> None:
        self._journal, self.state = journal, state
        self.stream = Stream(operation, task.piece, _part(task, journal.shard), state.shapes)
        self.scratch = NpyStore(journal.path("scratch.npy"), self.stream.scratch_shape)
        self.excerpts = _excerpts(task, journal, state)
        self.slices = _slices(task, journal)
        self.files = [*outputs.values(), self.scratch, *_kept_files(task, journal, state)]

    def save(self) -> float:
        """Record the state, once all that it counts as done is on disk. Return the time."""
        for file in self.files:
            stamps.sync(file.path)
        self._journal.save(self.state)
        return time.monotonic()


def _require_free_names(task: Task, run: Run) -> None:
    """A job lets existing outputs pass if there is a receipt. It has proved not to be theirs."""
    for path in (*task.targets.values(), *task.sidecars()):
        claim_output(path, [], run.overwrite)


def _resumed_or_fresh(
    operation: Operation,
    task: Task,
    recipe: Recipe,
    journal: Journal,
    outputs: Mapping[str, FileStore],
) -> _Work:
    state = journal.load()
    if state and state.recipe == recipe:
        work = _Work(operation, task, journal, outputs, state)
        if stamps.all_stamped(work.files, state.stamp):
            log.info("Going on from block %d of %d.", state.done, state.n_blocks)
            return work
        log.warning("%s: unfinished files are gone or replaced, so it starts afresh.", task.target)
    elif state:
        changes = recipe.changes(state.recipe)
        log.warning("%s: unfinished work with another %s is started afresh.", task.target, changes)

    own = _cells(task.piece, _part(task, journal.shard))
    kept = {
        name: [cell for cell in np.unique(cells).tolist() if cell in own]
        for name, cells in task.keep.items()
        if name not in task.targets
    }
    state = State(recipe, block_shapes(operation), kept)
    work = _Work(operation, task, journal, outputs, state)
    _clear(task, recipe, journal)
    state.stamp, state.n_blocks = stamps.create_stamped(work.files), len(work.stream.cores)
    return work


def _clear(task: Task, recipe: Recipe, journal: Journal) -> None:
    """Remove what an abandoned run left, also for outputs that this one does not have."""
    if not journal.shard:
        abandoned = list(task.abandoned)
        if state := journal.load():
            others = (target for target in state.recipe.targets if target not in recipe.targets)
            abandoned += [each for each in others if stamps.bears(partial_path(each), state.stamp)]
        for target in abandoned:
            with Journal(target).claimed():
                if partial_path(target).is_file():
                    partial_path(target).unlink()
                    log.info("Removed %s, of an abandoned run.", partial_path(target))
    journal.clear()


def _finished_shards(task: Task, recipe: Recipe, shards: list[Shard]) -> dict[Journal, State]:
    states, faults = {}, {}
    for shard in shards:
        journal, faults[shard] = Journal(task.target, shard), "missing or unfinished"
        state = journal.load()
        if state and state.recipe != recipe:
            faults[shard] = f"made with another {recipe.changes(state.recipe)}"
        elif state and state.done == state.n_blocks:
            kept = _kept_files(task, journal, state)
            if stamps.all_stamped([*_shard_outputs(task, shard).values(), *kept], state.stamp):
                states[journal] = state
                del faults[shard]
    if faults:
        raise SeisdeblurError(
            f"{task.target}: not written, because shard {', '.join(str(s.index) for s in faults)} "
            f"of {len(shards)} is {' or '.join(sorted(set(faults.values())))}. To finish, run this "
            f"command with --shard {next(iter(faults))} in place of --merge, for each of them, "
            "and then merge again. Or submit the same job again: finished shards are kept."
        )
    return states


def _findings(task: Task, states: Mapping[Journal, State]) -> Findings:
    sums = Counter[str]()
    kept: dict[str, dict[int, Floats]] = {}
    slices: dict[str, list[Floats]] = {name: [] for name in task.slices}
    for journal, state in states.items():
        sums.update(state.sums)
        for name, excerpt in _slices(task, journal).items():
            slices[name].append(excerpt.read(excerpt.cells))
        for name, excerpt in _excerpts(task, journal, state).items():
            traces = zip(state.kept[name], excerpt.read(excerpt.cells), strict=True)
            kept.setdefault(name, {}).update(traces)
    facts = _distinct([fact for state in states.values() for fact in state.facts])
    joined = {name: np.concatenate(parts) for name, parts in slices.items()}
    return Findings(dict(sums), facts, kept, joined)


@contextmanager
def _claimed(task: Task, shard: Shard | None) -> Iterator[None]:
    """A shard writes only in the work folder. Other runs write beside every target."""
    with ExitStack() as stack:
        for target in [task.target] if shard else task.targets.values():
            stack.enter_context(Journal(target, shard).claimed())
        yield


def _partial_outputs(task: Task) -> dict[str, FileStore]:
    outputs = {
        name: output_store(target, task.volume, task.piece) for name, target in task.targets.items()
    }
    one_of_each_kind = {target.suffix: target for target in reversed(list(task.targets.values()))}
    for target in one_of_each_kind.values():
        for warning in output_warnings(target, task.volume):
            log.warning("%s: %s", target, warning)
    return outputs


def _shard_outputs(task: Task, shard: Shard) -> dict[str, FileStore]:
    """Where a shard keeps its outputs until the merge."""
    cells, journal = _cells(task.piece, _part(task, shard)), Journal(task.target, shard)
    shape = (len(cells), len(task.piece.samples))
    return {
        name: NpyStore(journal.path(f"{name}.npy"), shape, first_cell=cells.start)
        for name in task.targets
    }


def _excerpts(task: Task, journal: Journal, state: State) -> dict[str, _Excerpt]:
    every = np.arange(len(task.piece.samples))
    return {
        name: _Excerpt.of(task, journal.path(f"{name}.kept.npy"), np.array(cells, int), every)
        for name, cells in state.kept.items()
        if cells
    }


def _slices(task: Task, journal: Journal) -> dict[str, _Excerpt]:
    own, excerpts = _cells(task.piece, _part(task, journal.shard)), {}
    for name, slices in task.slices.items():
        cells = slices.cells[(slices.cells >= own.start) & (slices.cells < own.stop)]
        if cells.size:
            path = journal.path(f"{name}.slices.npy")
            excerpts[name] = _Excerpt.of(task, path, cells, slices.samples)
    return excerpts


def _kept_files(task: Task, journal: Journal, state: State) -> list[NpyStore]:
    excerpts = [*_excerpts(task, journal, state).values(), *_slices(task, journal).values()]
    return [excerpt.file for excerpt in excerpts]


def _part(task: Task, shard: Shard | None) -> Piece:
    return shard_of(task.piece, shard) if shard else task.piece


def _cells(piece: Piece, part: Piece) -> range:
    """The cells of a shard's part, which are consecutive."""
    first = (part.rows.start - piece.rows.start) * len(piece.columns)
    first += part.columns.start - piece.columns.start
    return range(first, first + part.n_cells)


def _distinct(items: list[object]) -> list[object]:
    return [item for index, item in enumerate(items) if item not in items[:index]]
