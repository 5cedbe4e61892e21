"""Building a dataset. Each pair has a seed of its own, so workers and shards change nothing."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import require_space
from seisdeblur.machine import allocated_cores
from seisdeblur.paper import wedges
from seisdeblur.progress import Progress, silent
from seisdeblur.shards import Shard
from seisdeblur.synthetic.bins import Bins
from seisdeblur.synthetic.blurs import survey_blur
from seisdeblur.synthetic.config import DatasetConfig
from seisdeblur.synthetic.draws import chance
from seisdeblur.synthetic.layers import random_earth
from seisdeblur.synthetic.recipe import dataset_recipe
from seisdeblur.synthetic.store import PARTS, Dataset, Pair, Part, planned_counts, write_dataset
from seisdeblur.synthetic.training_image import image_patch

_SAMPLES_PER_TASK = 2**20
_SAMPLES_PER_WORKER = 10**7  # less is not worth starting a process for
# Rock that changes within a few traces. On a line it is hard to tell from noise, and rarer.
_RESERVOIR_SHARE_OF_LINES, _RESERVOIR_SHARE_OF_CUBES = 0.15, 0.68


def make_pair(config: DatasetConfig, part: Part, index: int) -> Pair:
    geology = config.geology
    if geology.kind == "wedges":
        rng = np.random.default_rng([config.seed, PARTS.index(part), index // 4])
        return wedges.wedge_pair(rng, geology, turns=index % 4)
    rng = np.random.default_rng([config.seed, PARTS.index(part), index])
    shape = geology.cube if part.endswith("cubes") else (geology.traces, geology.samples)
    if geology.kind == "image":
        sharp = image_patch(rng, geology, shape, held_out=part.startswith("validation"))
        return sharp, survey_blur(rng, sharp, long_noise=geology.long_noise)
    bins = Bins.random(rng, shape[:-1])
    share = _RESERVOIR_SHARE_OF_CUBES if bins.is_cube else _RESERVOIR_SHARE_OF_LINES
    sharp = random_earth(rng, bins, shape[-1], reservoir=chance(rng, share))
    return sharp, survey_blur(rng, sharp, bins, geology.long_noise)


def build_dataset(
    config: DatasetConfig, path: Path, shard: Shard | None = None, progress: Progress = silent
) -> None:
    """Write the dataset to `path`, or one shard of it to a file beside `path`."""
    counts = {part: count for part, count in planned_counts(config).items() if count}
    # A bad training image fails here, before any work.
    sizes = {part: make_pair(config, part, 0)[0].size for part in counts}
    indices = {part: (shard or Shard()).share(count) for part, count in counts.items()}
    total = sum(map(len, indices.values()))
    n_samples = sum(len(indices[part]) * sizes[part] for part in counts)
    require_space(path, 8 * n_samples)
    workers = min(allocated_cores(), 1 + n_samples // _SAMPLES_PER_WORKER)
    done = 0

    with ExitStack() as stack:
        context = multiprocessing.get_context("spawn")
        run = stack.enter_context(ProcessPoolExecutor(workers, context)).map if workers > 1 else map

        def pairs(part: Part) -> Iterator[Pair]:
            nonlocal done
            per_task = max(_SAMPLES_PER_TASK // sizes[part], 1)
            # A few tasks at a time, so that memory stays flat when the disk is the slow part.
            for wave in _chunks(indices[part], 8 * workers * per_task):
                for made in run(partial(_make_pairs, config, part), _chunks(wave, per_task)):
                    yield from made
                    done += len(made)
                    progress(done, total)

        parts = {part: (len(indices[part]), pairs(part)) for part in counts}
        write_dataset(
            _shard_path(path, shard) if shard else path, config, parts, dataset_recipe(config)
        )


def merge_dataset(config: DatasetConfig, path: Path, n_shards: int) -> None:
    """Join the shards into the file that one process would have built, and remove them."""
    with ExitStack() as stack:
        files, recipe = [], dataset_recipe(config)
        for shard in (Shard(index, n_shards) for index in range(n_shards)):
            remedy = f"Run `seisdeblur dataset` with --shard {shard}, then merge again."
            if not _shard_path(path, shard).exists():
                raise SeisdeblurError(f"{path}: shard {shard} is missing. {remedy}")
            files.append(stack.enter_context(Dataset(_shard_path(path, shard))))
            if files[-1].config != config or files[-1].recipe not in (recipe, None):
                raise SeisdeblurError(
                    f"{path}: shard {shard} comes from another configuration or version. {remedy}"
                )
        require_space(path, sum(file.path.stat().st_size for file in files))
        parts = {
            part: (sum(f.counts[part] for f in files), chain(*(f.pairs(part) for f in files)))
            for part in PARTS
        }
        known = all(file.recipe for file in files)  # the first release stored none
        write_dataset(path, config, parts, recipe if known else None)
    for file in files:
        file.path.unlink()


def _make_pairs(config: DatasetConfig, part: Part, indices: range) -> list[Pair]:
    with threadpool_limits(1):  # threads would change the rounding
        return [make_pair(config, part, index) for index in indices]


def _chunks(indices: range, size: int) -> list[range]:
    return [indices[start : start + size] for start in range(0, len(indices), size)]


def _shard_path(path: Path, shard: Shard) -> Path:
    return path.with_name(f"{path.name}.{shard.index}-of-{shard.count}")
