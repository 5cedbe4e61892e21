"""The end of `apply`, `simulate` and `invert`: the files that describe their finished volumes."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from seisdeblur.engine.journal import Journal, is_disk_full, work_folder
from seisdeblur.engine.task import Task
from seisdeblur.jobs.outputs import never_withholding

log = logging.getLogger(__name__)

Step = Callable[[Path], AbstractContextManager[None]]
"""The context in which one sidecar is made. If that fails, it warns, and the next step follows."""


@contextmanager
def finishing(task: Task) -> Iterator[Step]:
    """Close the journal once every step has succeeded. Until then, the command can be repeated.

    A full disk is an error, as at any other stage, since the user can mend it.
    """
    journal, failures = Journal(task.target), list[Exception]()

    @contextmanager
    def step(sidecar: Path) -> Iterator[None]:
        with never_withholding(task.target, sidecar):
            try:
                yield
            except Exception as error:
                failures.append(error)
                raise

    with journal.claimed():
        yield step
        for error in failures:
            if is_disk_full(error):
                raise error
        if failures:
            log.warning(
                "The same command tries that again, and computes no volume twice. If you do not "
                "need it, delete %s.",
                work_folder(task.target),
            )
        else:
            journal.discard()
