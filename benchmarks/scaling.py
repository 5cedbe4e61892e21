"""Two ranks against one, and two shards against one, a thread each: python benchmarks/scaling.py"""

import json
import tempfile
from pathlib import Path

from cubes import timed, write_cube

ONE_THREAD = {"OMP_NUM_THREADS": "1"}
CONFIG = """
[dataset]
pairs = 50
validation_pairs = 1
[training]
steps = 30
batch = 48
checkpoint_every = 15
"""


def step_seconds(folder, n_ranks):
    """The second half of the run, so that start-up is left out."""
    place = ONE_THREAD | {"WORLD_SIZE": str(n_ranks), "MASTER_ADDR": "127.0.0.1"}
    words = ["train", folder / "config.toml", folder / "data.h5", folder / f"run{n_ranks}"]
    timed(*((words, place | {"RANK": str(rank)}) for rank in range(n_ranks)))
    first, last = map(json.loads, (words[-1] / "history.jsonl").read_text().splitlines())
    return (last["seconds"] - first["seconds"]) / (last["step"] - first["step"])


def shard_seconds(folder, n_shards):
    words = ["apply", folder / "in.sgy", folder / f"out{n_shards}.sgy"]
    shards = timed(*(([*words, "--shard", f"{i}/{n_shards}"], ONE_THREAD) for i in range(n_shards)))
    return shards[0], timed(([*words, "--merge", n_shards], ONE_THREAD))[0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "config.toml").write_text(CONFIG)
        timed((["dataset", folder / "config.toml", folder / "data.h5"], {}))
        one, two = (step_seconds(folder, n) for n in (1, 2))
        print(f"ranks: {one:.3f} s and {two:.3f} s a step, {one / two:.2f} times")
        write_cube(folder / "in.sgy", 180)
        (one, _), (two, merge) = (shard_seconds(folder, n) for n in (1, 2))
        print(
            f"shards: {one:.1f} s and {two:.1f} s, {one / two:.2f} times; the merge takes "
            f"{merge:.1f} s"
        )
