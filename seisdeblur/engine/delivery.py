"""Giving complete outputs their names, in steps that the same command can take up after a kill.

1. Staged outputs are converted. Nothing else is touched until all are on disk.
2. The receipt is saved. From here on, the journals and the shards are not needed.
3. All that an earlier run left under these names goes, so the two are never seen together.
4. The outputs get their names.

The receipt stays until the job has described them.
"""

import logging
import time
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from seisdeblur.engine import stamps
from seisdeblur.engine.journal import Journal
from seisdeblur.engine.receipt import Content, Receipt, load_receipt, save_receipt
from seisdeblur.engine.recipe import Recipe
from seisdeblur.engine.task import Findings, Finished, Task
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import claim_output, remove_temporaries
from seisdeblur.io.outputs import finished_output
from seisdeblur.io.stores import FileStore, Staged
from seisdeblur.progress import Progress

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_LINES = 30


@dataclass(frozen=True)
class Delivery:
    """Complete outputs, which are on record.

    Attributes:
        outputs: their stores at the partial paths.
        unnamed: where those lie that do not have their names yet.
    """

    task: Task
    outputs: Mapping[str, FileStore]
    receipt: Receipt
    findings: Findings
    unnamed: Mapping[str, Path]

    @classmethod
    def begun(
        cls,
        task: Task,
        outputs: Mapping[str, FileStore],
        recipe: Recipe,
        stamp: str,
        findings: Findings,
    ) -> Self:
        """Steps 1 and 2."""
        conversion = f"{uuid.uuid4().hex[:8]}.converted"  # for this process alone
        paths = _unnamed_paths(task, outputs, conversion)
        _require_own(task, outputs, stamp)
        try:
            contents = {
                name: _final_content(file, paths[name], task.targets[name])
                for name, file in outputs.items()
            }
            _require_own(task, outputs, stamp)
            receipt = Receipt(recipe, stamp, conversion, contents)
            save_receipt(Journal(task.target).receipt, receipt, findings)
        except Exception:
            for target in task.targets.values():
                Journal(target).path(conversion).unlink(missing_ok=True)
            raise
        return cls(task, outputs, receipt, findings, paths)

    @classmethod
    def resumed(cls, task: Task, outputs: Mapping[str, FileStore], recipe: Recipe) -> Self | None:
        """That of a run of this recipe, if it stopped after step 2 and its files are intact."""
        if not (loaded := load_receipt(Journal(task.target).receipt)):
            return None
        receipt, findings = loaded
        if receipt.recipe != recipe:
            changes = recipe.changes(receipt.recipe)
            log.warning("%s: a run with another %s was left unfinished.", task.target, changes)
            return None
        unnamed = {}
        for name, path in _unnamed_paths(task, outputs, receipt.conversion).items():
            content, target = receipt.contents[name], task.targets[name]
            if _holds(path, content, receipt.stamp):
                unnamed[name] = path
            elif not _holds(target, content, receipt.stamp):
                log.warning("%s: is gone or replaced, so its run cannot be finished.", target)
                return None
        log.info("Every block is done. Going on from there.")
        return cls(task, outputs, receipt, findings, unnamed)

    def complete(self, overwrite: bool) -> Finished:
        """Steps 3 and 4."""
        task, sidecars = self.task, self.task.sidecars()
        for name in self.unnamed:  # a file may have come there since the run began
            claim_output(task.targets[name], [], overwrite)
        for name, file in self.outputs.items():
            if isinstance(file, Staged):
                if stamps.all_stamped([file], self.receipt.stamp):
                    file.path.unlink()
            elif name in self.unnamed:
                stamps.take_off(file)
        self._make_way(sidecars)
        for name in reversed(list(self.unnamed)):  # the first target last: with it, all are there
            self.unnamed[name].replace(task.targets[name])
        Journal(task.target).discard_blocks()
        stores = {
            name: finished_output(target, task.volume, task.piece)
            for name, target in task.targets.items()
        }
        return Finished(**vars(self.findings), piece=task.piece, stores=stores, sidecars=sidecars)

    def _make_way(self, sidecars: Sequence[Path]) -> None:
        task = self.task
        for path in sidecars:
            path.unlink(missing_ok=True)
            remove_temporaries(path)
        for name in self.unnamed:
            task.targets[name].unlink(missing_ok=True)
        for path in task.superseded:
            if path.is_file():
                path.replace(aside_path(path))
                log.warning("%s is from an earlier run, and is now %s.", path, aside_path(path))


def aside_path(path: Path) -> Path:
    """The name of a file that belonged to a result which has been replaced."""
    return path.with_name(path.name + ".old")


def _unnamed_paths(
    task: Task, outputs: Mapping[str, FileStore], conversion: str
) -> dict[str, Path]:
    return {
        name: Journal(task.targets[name]).path(conversion)
        if isinstance(file, Staged)
        else file.path
        for name, file in outputs.items()
    }


def _holds(path: Path, content: Content, stamp: str) -> bool:
    if not path.is_file() or stamps.ending(path, content.n_bytes) not in (b"", stamp.encode()):
        return False
    return Content.of(path, content.n_bytes) == content


def _require_own(task: Task, outputs: Mapping[str, FileStore], stamp: str) -> None:
    if not stamps.all_stamped(outputs.values(), stamp):  # possible where there are no locks
        raise SeisdeblurError(
            f"{task.target}: not written, because another run replaced its unfinished files. Give "
            "each run outputs of its own, and run the command again."
        )


def _final_content(file: FileStore, path: Path, target: Path) -> Content:
    """That of an output once it is safely at `path`, to which a staged one is first converted."""
    n_bytes = file.n_bytes
    if isinstance(file, Staged):
        for leftover in path.parent.glob("whole.*.converted"):  # of a run that was killed
            leftover.unlink(missing_ok=True)
        file.convert(path, _logged(target))
        n_bytes = path.stat().st_size
    stamps.sync(path)
    return Content.of(path, n_bytes)


def _logged(target: Path) -> Progress:
    log.info("Converting to %s.", target)
    shown = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal shown
        if time.monotonic() - shown >= _SECONDS_BETWEEN_LINES:
            log.info("Converting: %.0f %%", 100 * done / total)
            shown = time.monotonic()

    return report
