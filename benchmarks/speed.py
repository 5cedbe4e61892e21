"""File-to-file speed and memory of `apply`: python benchmarks/speed.py [SIDE] [--against CHECKOUT]

The default side of 350 makes a 0.5 GB cube, and needs 2 GB of temporary space. Use an idle machine.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from cubes import SAMPLES, timed, write_cube

ROOT = Path(__file__).resolve().parents[1]
BASELINES = ROOT.parent / "shared/bench"


def rate(source, side, checkout):
    """Print and return the samples a second of the code in this checkout."""
    words = ["apply", source, source.with_name("out.sgy"), "--overwrite"]
    seconds, peak = timed((words, {"PYTHONPATH": str(checkout)}))
    samples = side * side * SAMPLES / seconds
    print(
        f"{checkout.name}, {side} x {side} x {SAMPLES}: {seconds:.1f} s, "
        f"{samples / 1e6:.2f} M samples/s, peak {peak:.0f} MB",
        flush=True,
    )
    return samples


def total_variation_rate():
    sys.path.insert(0, str(BASELINES))
    from baselines import tv_rate

    return tv_rate()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("side", nargs="?", type=int, default=350)
    parser.add_argument("--against", type=Path, help="another checkout, to time on the same cube")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.sgy")
        for side in (round(args.side / 10**0.5), args.side):
            write_cube(source, side)
            own = rate(source, side, ROOT)
        if args.against:
            print(f"{own / rate(source, side, args.against.resolve()):.2f} times as fast")
    if BASELINES.is_dir():
        baseline = total_variation_rate()
        print(f"{own / baseline:.1f} times total variation, at {baseline / 1e6:.2f} M samples/s")
