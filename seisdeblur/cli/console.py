"""What the commands show: log lines and progress on standard error, results on standard output."""

import io
import json
import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seisdeblur.progress import Progress

if TYPE_CHECKING:
    from seisdeblur.engine.task import Run

_SECONDS_BETWEEN_LINES = 30
log = logging.getLogger(__name__)


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno == logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr, flush=True)


def show_log() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the locale
        sys.stdout.reconfigure(errors="backslashreplace")
    logger = logging.getLogger("seisdeblur")
    logger.handlers = [_Lines()]
    logger.setLevel(logging.INFO)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_written(target: Path, metrics: Path) -> None:
    print(f"Wrote {target} and {metrics}" if metrics.exists() else f"Wrote {target}")


def print_report(report: Path) -> None:
    if report.exists():
        print(f"The report is {report}")


@contextmanager
def following(run: "Run", label: str) -> Iterator["Run"]:
    """The same run, with its progress shown."""
    with progress("Merging" if run.merge else label) as shown:
        yield replace(run, progress=shown)


@contextmanager
def progress(label: str) -> Iterator[Progress]:
    """A bar on a terminal, and a plain line now and then in a log. Both estimate the time left."""
    if not sys.stderr.isatty():
        yield _plain_progress(label)
        return
    import rich.console
    import rich.progress

    with rich.progress.Progress(
        console=rich.console.Console(stderr=True), transient=True, speed_estimate_period=300
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _plain_progress(label: str) -> Progress:
    first: tuple[float, int] | None = None
    shown = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal first, shown
        now = time.monotonic()
        first = first or (now, done)
        if now - shown >= _SECONDS_BETWEEN_LINES and done > first[1]:
            left = timedelta(seconds=round((now - first[0]) * (total - done) / (done - first[1])))
            log.info("%s: %.0f %%, about %s left", label, 100 * done / total, left)
            shown = now

    return report
