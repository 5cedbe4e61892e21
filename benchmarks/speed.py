"""File-to-file speed and memory of `apply`: python benchmarks/speed.py [SIDE] [--against CHECKOUT]

The default side of 350 makes a 0.5 GB cube, and needs 2 GB of temporary space. Use an idle machine.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from cubes import SAMPLES, timed, write_cube

ROOT = Path(__file__).resolve().parents[1]
BASELINES = ROOT.parent / "shared/bench"
WEIGHTS = "seisdeblur/models/weights/general.safetensors"
RUNS = 3


def rates(source, side, contenders):
    """The median samples a second of each (code, weights). They take turns, as speeds drift."""
    runs = {each: [] for each in contenders}
    for code, weights in RUNS * contenders:
        words = ["apply", source, source.with_name("out.sgy"), "--overwrite"]
        words += ["--model", weights / WEIGHTS]
        runs[code, weights].append(timed((words, {"PYTHONPATH": str(code)})))
    speeds = []
    for (code, weights), each in runs.items():
        seconds, peaks = zip(*each, strict=True)
        median = statistics.median(seconds)
        speeds.append(side * side * SAMPLES / median)
        print(
            f"{side} x {side} x {SAMPLES}, code of {code.name}, weights of {weights.name}: "
            f"{median:.1f} s ({min(seconds):.1f} to {max(seconds):.1f}), "
            f"{speeds[-1] / 1e6:.2f} M samples/s, peak {max(peaks):.0f} MB",
            flush=True,
        )
    return speeds


def total_variation_rate():
    sys.path.insert(0, str(BASELINES))
    from baselines import tv_rate

    return tv_rate()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("side", nargs="?", type=int, default=350)
    parser.add_argument("--against", type=Path, help="another checkout, to time on the same cube")
    args = parser.parse_args()
    other, tenth = args.against and args.against.resolve(), round(args.side / 10**0.5)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.sgy")
        write_cube(source, tenth)
        rates(source, tenth, [(ROOT, ROOT)])
        write_cube(source, args.side)
        contenders = [(ROOT, ROOT), (ROOT, other), (other, other)] if other else [(ROOT, ROOT)]
        own, *others = rates(source, args.side, contenders)
    if others:
        same_weights, theirs = others
        print(f"{own / theirs:.2f} times as fast, and {same_weights / theirs:.2f} with its weights")
    if BASELINES.is_dir():
        baseline = total_variation_rate()
        print(f"{own / baseline:.1f} times total variation, at {baseline / 1e6:.2f} M samples/s")
