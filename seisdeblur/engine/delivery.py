"""Giving complete outputs their names, and first converting those that were staged.

No unfinished file is touched until every conversion is on disk. So after a kill the same command
finds all its blocks done, and only converts again.
"""

import logging
import time
import uuid
from collections.abc import Mapping
from pathlib import Path

from seisdeblur.engine import stamps
from seisdeblur.engine.journal import Journal
from seisdeblur.engine.task import Task
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.stores import FileStore, Staged
from seisdeblur.progress import Progress

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_LINES = 30


def require_own(task: Task, outputs: Mapping[str, FileStore], stamp: str) -> None:
    if not stamps.all_stamped(outputs.values(), stamp):  # possible where there are no locks
        raise SeisdeblurError(
            f"{task.target}: not written, because another run replaced its unfinished files. Give "
            "each run outputs of its own, and run the command again."
        )


def deliver(task: Task, outputs: Mapping[str, FileStore], stamp: str) -> None:
    staged = {name: file for name, file in outputs.items() if isinstance(file, Staged)}
    converted = {name: _fresh_path(task.targets[name]) for name in staged}
    try:
        for name, file in staged.items():
            file.convert(converted[name], _logged(task.targets[name]))
            stamps.sync(converted[name])
        require_own(task, outputs, stamp)
        for name in reversed(list(outputs)):  # the first target last: once it is there, all are
            if name not in staged:
                stamps.take_off(outputs[name])
            converted.get(name, outputs[name].path).replace(task.targets[name])
    finally:
        for path in converted.values():
            path.unlink(missing_ok=True)
    for file in staged.values():
        file.path.unlink()


def _fresh_path(target: Path) -> Path:
    """For this run's conversion alone. What a killed one left is removed."""
    path = Journal(target).path(f"{uuid.uuid4().hex[:8]}.converted")
    for leftover in path.parent.glob("whole.*.converted"):
        leftover.unlink(missing_ok=True)
    return path


def _logged(target: Path) -> Progress:
    log.info("Converting to %s.", target)
    shown = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal shown
        if time.monotonic() - shown >= _SECONDS_BETWEEN_LINES:
            log.info("Converting: %.0f %%", 100 * done / total)
            shown = time.monotonic()

    return report
