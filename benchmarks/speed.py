"""File-to-file speed and memory of `apply`: python benchmarks/speed.py [SIDE]

The default side of 500 makes a 1 GB cube, and needs 5 GB of temporary space. Use an idle machine.
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cubes import SAMPLES, timed, write_cube

from seisdeblur.machine import allocated_cores, fast_dtype

BASELINES = Path(__file__).resolve().parents[2] / "shared/bench"


def network_rate(side):
    """Samples a second through one pass of the bare network on all cores, at its best width."""
    import torch

    from seisdeblur.machine import reuse_memory
    from seisdeblur.models.file import load_model
    from seisdeblur.models.profile import HOP, N_FEATURES

    reuse_memory()
    network, dtype, cores = (
        load_model("general").network,
        fast_dtype(torch.device("cpu")),
        allocated_cores(),
    )

    def rate(width):
        torch.set_num_threads(1)
        values, profile = (
            torch.randn(1, width, SAMPLES),
            torch.randn(1, -(-SAMPLES // HOP), N_FEATURES + 1),
        )
        with torch.inference_mode(), torch.autocast("cpu", enabled=dtype != torch.float32):
            network(values, profile)
            start, count = time.perf_counter(), 0
            while time.perf_counter() - start < 3:
                count += network(values, profile)[0].numel()
        return count / (time.perf_counter() - start)

    with ThreadPoolExecutor(cores) as pool:
        return max(sum(pool.map(rate, [width] * cores)) for width in 2 * (64, 250, side))


def total_variation_rate():
    if not BASELINES.is_dir():
        return None
    sys.path.insert(0, str(BASELINES))
    from baselines import tv_rate

    return tv_rate()


if __name__ == "__main__":
    side = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    for n in (round(side / 10**0.5), side):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "in.sgy")
            samples = write_cube(source, n)
            seconds, peak = timed((["apply", source, Path(folder, "out.sgy")], {}))
        print(
            f"{n} x {n} x {SAMPLES}: {seconds:.1f} s, {samples / seconds / 1e6:.2f} M samples/s, "
            f"peak {peak:.0f} MB"
        )
    bare = network_rate(side)
    print(f"bare network on {allocated_cores()} cores: {bare / 1e6:.2f} M samples/s")
    print(f"two passes over the kept samples take {2 * samples / bare / seconds:.0%} of the time")
    if rate := total_variation_rate():
        print(
            f"total variation: {rate / 1e6:.2f} M samples/s; apply is "
            f"{samples / seconds / rate:.1f} times that"
        )
