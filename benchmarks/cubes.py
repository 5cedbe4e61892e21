"""Large test cubes, and timing of commands."""

import os
import subprocess
import sys
import time

import numpy as np

from seisdeblur.io.segy.new import NewSegy
from seisdeblur.io.volume import Axis, Grid
from seisdeblur.synthetic.survey import demo_earth, inverted

SAMPLES = 1000


def write_cube(path, side, n_samples=SAMPLES):
    """SEG-Y of side x side x n_samples with no nulls, mirrored from a small synthetic survey."""
    rng = np.random.default_rng(0)
    small = inverted(rng, demo_earth(rng, (8, 100, 250))).impedance
    small = np.pad(small, ((0, 0), (0, max(side - 100, 0)), (0, n_samples - 250)), "symmetric")
    cells = np.arange(side * side).reshape(side, side)
    store = NewSegy(path, Grid.counted(cells), Axis(n_samples, 4.0))
    store.create()
    for row in range(side):
        store.write(cells[row], small[row % 8, :side])
    return side * side * n_samples


def timed(*commands):
    """Run (arguments, environment) pairs at once. Return the seconds, and the peak resident MB."""
    start, peak = time.perf_counter(), 0
    processes = [
        subprocess.Popen(
            [sys.executable, "-P", "-m", "seisdeblur", *map(str, words)],
            env=os.environ | extra,
            stdout=subprocess.DEVNULL,
        )
        for words, extra in commands
    ]
    for process in processes:
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{process.args} failed")
        peak = max(peak, usage.ru_maxrss / 1024)
    return time.perf_counter() - start, peak


def cost(*words):
    """The CPU seconds and the peak resident MB of a command."""
    start = sum(os.times()[2:4])
    peak = timed((words, {}))[1]
    return sum(os.times()[2:4]) - start, peak
