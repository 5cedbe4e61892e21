"""Worker processes that prepare batches ahead of the training loop.

Slurm signals every process of a job, and the workers must live until the checkpoint is written.
So they start with those signals blocked, and obey SIGTERM only when the trainer sends it.
"""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker

import torch
from threadpoolctl import threadpool_limits
from torch.utils.data import DataLoader

from seisdeblur.errors import SeisdeblurError
from seisdeblur.training.examples import Batch, Batches

_LINUX = sys.platform == "linux"


def load_batches(
    batches: Batches, steps: range, workers: int, device: torch.device
) -> Iterator[list[Batch]]:
    """The batches of each step, on the device."""
    method = _start_method(device) if workers else None
    loader = DataLoader(
        _BatchesOrErrors(batches),
        batch_size=None,
        sampler=steps,
        num_workers=workers,
        worker_init_fn=_start_worker,
        multiprocessing_context=method,
        pin_memory=device.type == "cuda",
    )
    if method == "spawn" and _LINUX:
        with _signals_blocked():  # in a block of its own, as starting it unblocks SIGTERM
            resource_tracker.ensure_running()
    with _signals_blocked(), _child_handler_kept():
        results = iter(loader)
    try:
        for result in results:
            if isinstance(result, SeisdeblurError):
                raise result
            yield [batch.to(device) for batch in result]
    except (RuntimeError, EOFError, ConnectionError) as error:
        # The last two come from a worker that dies while it hands a batch over.
        if isinstance(error, RuntimeError) and "exited unexpectedly" not in str(error):
            raise
        raise SeisdeblurError(
            "A process that prepares batches was killed, most often for lack of memory or of room "
            "in /dev/shm. Ask for more, and run the same command to go on from the last checkpoint."
        ) from error


def _start_method(device: torch.device) -> str:
    """A fork is quick, but NCCL is not safe across one."""
    return "fork" if _LINUX and device.type == "cpu" else "spawn"


class _BatchesOrErrors(torch.utils.data.Dataset[list[Batch] | SeisdeblurError]):
    """Hands an error over as a value, because torch would paste a traceback into its message."""

    def __init__(self, batches: Batches) -> None:
        self._batches = batches

    def __getitem__(self, step: int) -> list[Batch] | SeisdeblurError:
        try:
            return self._batches[step]
        except SeisdeblurError as error:
            return error


@contextmanager
def _child_handler_kept() -> Iterator[None]:
    """Drop torch's SIGCHLD handler, which raises at any line, even within a checkpoint's write.

    The loader still notices a dead worker, when its batch is due.
    """
    before = signal.getsignal(signal.SIGCHLD) if _LINUX else None
    yield
    if before is not None and signal.getsignal(signal.SIGCHLD) != before:
        signal.signal(signal.SIGCHLD, before)


@contextmanager
def _signals_blocked() -> Iterator[None]:
    """Processes started in here inherit the block. This one gets its signals afterwards."""
    if not _LINUX:
        yield
        return
    before = signal.pthread_sigmask(
        signal.SIG_BLOCK, {signal.SIGUSR1, signal.SIGTERM, signal.SIGINT}
    )
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(_: int) -> None:
    threadpool_limits(1)
    if _LINUX:
        threading.Thread(target=_exit_when_told, args=(os.getppid(),), daemon=True).start()


def _exit_when_told(trainer: int) -> None:
    while signal.sigwaitinfo({signal.SIGTERM}).si_pid != trainer:
        pass
    os._exit(0)
