"""`train` with real loader workers, which are signalled, are killed or fail."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

TINY = Path(__file__).parents[1] / "data/tiny.toml"
TRAIN = """
import multiprocessing, os, sys
from seisdeblur import SeisdeblurError
from seisdeblur.cli.main import main
from seisdeblur.training import loader, run

multiprocessing.set_start_method("forkserver")  # the default from Python 3.14
if sys.argv.pop() == "gpu":
    start_method = loader._start_method
    loader._start_method = lambda _: start_method(loader.torch.device("cuda"))
else:
    get_batch = loader.Batches.__getitem__
    def get_or_fail(batches, step):
        if os.path.exists("broken"):
            raise SeisdeblurError("the disk broke")
        return get_batch(batches, step)
    loader.Batches.__getitem__ = get_or_fail
run.threads_and_workers = lambda *_: (1, 2)
main()
"""


@contextmanager
def training(cli, workers_as_on):
    """An endless run, in a process group of its own."""
    text = TINY.read_text().replace("steps = 12", "steps = 1000000")
    Path("endless.toml").write_text(text.replace("every = 6", "every = 2"))
    cli("dataset", TINY, "data.h5")
    command = [sys.executable, "-c", TRAIN, "train", "endless.toml", "data.h5", "run"]
    with subprocess.Popen(
        [*command, workers_as_on], stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def children(process):
    parents = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            parents[int(path.parent.name)] = int(path.read_text().rpartition(")")[2].split()[1])
    return [pid for pid, parent in parents.items() if parent == process.pid]


def ending(process):
    """The status and the log. The pipe closes only once the workers are gone too."""
    log = process.communicate(timeout=60)[1]
    assert "Traceback" not in log, log
    return process.returncode, log


@pytest.mark.parametrize("device", ["cpu", "gpu"])
def test_signals_to_every_process_end_in_a_checkpoint(cli, device):
    with training(cli, device) as process:
        # A GPU's workers are then still importing torch, beside multiprocessing's own helper.
        started = Path("run/checkpoint.pt").exists
        wait_until(started if device == "cpu" else lambda: len(children(process)) == 3)
        for child in children(process):  # as Slurm does it: not from the trainer
            os.kill(child, signal.SIGUSR1)
            os.kill(child, signal.SIGTERM)
        wait_until(started)
        os.killpg(process.pid, signal.SIGUSR1 if device == "gpu" else signal.SIGTERM)
        assert ending(process)[0] == 75


def test_a_killed_worker_ends_the_run_with_a_message(cli):
    with training(cli, "cpu") as process:
        wait_until(Path("run/checkpoint.pt").exists)
        os.kill(children(process)[0], signal.SIGKILL)
        status, log = ending(process)
    assert (status, "was killed" in log) == (1, True)


def test_an_error_in_a_worker_ends_the_run_with_its_message(cli):
    with training(cli, "cpu") as process:
        wait_until(Path("run/checkpoint.pt").exists)
        Path("broken").touch()
        status, log = ending(process)
    assert (status, log.splitlines()[-1]) == (1, "Error: the disk broke")
