"""The cost of an interval of 300 samples on traces of 1,500: python benchmarks/interval.py [SIDE]

It prints the processor time of the whole command, with start-up, map and report.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from cubes import cost, write_cube

SAMPLES, THICKNESS, RELIEF, INTERVAL_MS = 1500, 300, 20, 4


def write_horizon(path, side, sample):
    """A plane that dips by `RELIEF` samples across the cube."""
    lines = np.indices((side, side)).reshape(2, -1)
    times = INTERVAL_MS * (sample + RELIEF * lines.mean(axis=0) / side)
    np.savetxt(path, np.column_stack([*lines, times]), "%g")
    return path


if __name__ == "__main__":
    side = int(sys.argv[1]) if len(sys.argv) > 1 else 240
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_cube(folder / "in.sgy", side, SAMPLES)
        top = write_horizon(folder / "top.txt", side, 600)
        base = write_horizon(folder / "base.txt", side, 600 + THICKNESS)
        words = ("apply", folder / "in.sgy", folder / "out.sgy", "--overwrite")
        whole = cost(*words)[0]
        part = cost(*words, "--top", top, "--base", base)[0]
    print(f"Whole {whole:.1f} s, interval {part:.1f} s: {part / whole:.0%}")
