"""ZGY against its SEG-Y twin: python benchmarks/zgy.py [SIDE] [--model FILE] [--parts]

The default side of 350 makes a 0.5 GB cube, and needs 4 GB of temporary space. A cube of a fifth
of that size shows whether memory is flat. Seconds mean something only on an idle machine.
With --parts, the cube is also made in shards, and by a run that is killed twice.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from cubes import SAMPLES, cost, write_cube

from seisdeblur.engine.journal import Journal
from seisdeblur.io.formats import open_volume
from seisdeblur.io.volume import ReadOptions

SHARDS = 3


def write_twins(folder, side):
    """In a process of its own, since a child's peak memory starts at its parent's."""
    subprocess.run([sys.executable, __file__, str(side), "--write", folder], check=True)


def write_with_pyzgy(folder, side):
    from openzgy.api import ZgyWriter

    write_cube(folder / "in.sgy", side)
    twin = open_volume(folder / "in.sgy", ReadOptions())
    header = {"size": twin.shape_on_grid, "annotinc": (1, 1), "zinc": 4}
    with ZgyWriter(str(folder / "in.zgy"), **header) as file:
        for row in range(0, side, 64):
            file.write((row, 0, 0), twin.read(twin.grid.traces[row : row + 64]))


def measured(label, *words):
    start = time.perf_counter()
    cpu, peak = cost(*words)
    seconds = time.perf_counter() - start
    print(f"{label}: {seconds:.1f} s, {cpu:.1f} CPU s, peak {peak:.0f} MB", flush=True)
    return np.array([seconds, cpu])


def largest_difference(*paths):
    """As a share of the value."""
    first, second = (open_volume(path, ReadOptions()) for path in paths)
    return max(np.abs(first.read(row) / second.read(row) - 1).max() for row in first.grid.traces)


def kill_once(is_time, *words):
    process = subprocess.Popen([sys.executable, "-P", "-m", "seisdeblur", *map(str, words)])
    while not is_time():
        if process.poll() is not None:
            sys.exit("The run ended before it could be killed. Use a larger cube.")
        time.sleep(0.05)
    process.kill()
    process.wait()


def in_parts(folder, options):
    target, journal = folder / "out.zgy", Journal(folder / "out.zgy")
    words = ["apply", folder / "in.zgy", target, *options]
    for shard in range(SHARDS):
        measured(f"  shard {shard}", *words, "--shard", f"{shard}/{SHARDS}")
    measured("  merge", *words, "--merge", SHARDS)
    print(f"  shards differ by {largest_difference(target, folder / 'twin.sgy'):.1e}")

    target.unlink()
    kill_once(lambda: (state := journal.load()) and 2 * state.done >= state.n_blocks, *words)
    kill_once(lambda: any(journal.path("json").parent.glob("*.converted")), *words)
    measured("  after kills halfway and in the conversion", *words)
    print(f"  resumed differs by {largest_difference(target, folder / 'twin.sgy'):.1e}")


def compare(folder, side, options):
    write_twins(folder, side)
    print(f"{side} x {side} x {SAMPLES}")
    twin = measured("  SEG-Y", "apply", folder / "in.sgy", folder / "twin.sgy", *options)
    own = measured("  ZGY", "apply", folder / "in.zgy", folder / "out.zgy", *options)
    difference = largest_difference(folder / "out.zgy", folder / "twin.sgy")
    seconds, cpu = own / twin
    print(f"  {seconds:.2f} times as long, {cpu:.2f} in CPU time; differs by {difference:.1e}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("side", nargs="?", type=int, default=350)
    parser.add_argument("--model", default="general")
    parser.add_argument("--parts", action="store_true")
    parser.add_argument("--write", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.write:
        sys.exit(write_with_pyzgy(args.write, args.side))
    options = ["--model", args.model, "--overwrite"]
    with tempfile.TemporaryDirectory() as name:
        for side in (round(args.side / 5**0.5), args.side):
            compare(Path(name), side, options)
        if args.parts:
            in_parts(Path(name), options)
