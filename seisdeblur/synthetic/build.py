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
from seisdeblur.synthetic.blurs import survey_blur
from seisdeblur.synthetic.config import DatasetConfig
from seisdeblur.synthetic.layers import layered_earth
from seisdeblur.synthetic.recipe import dataset_recipe
from seisdeblur.synthetic.store import SPLITS, Dataset, Pair, Split, write_dataset
from seisdeblur.synthetic.training_image import image_patch

_PAIRS_PER_TASK = 32
_SAMPLES_PER_WORKER = 10**7  # less is not worth starting a process for


def make_pair(config: DatasetConfig, split: Split, index: int) -> Pair:
    geology = config.geology
    if geology.kind == "wedges":
        rng = np.random.default_rng([config.seed, SPLITS.index(split), index // 4])
        return wedges.wedge_pair(rng, geology, turns=index % 4)
    rng = np.random.default_rng([config.seed, SPLITS.index(split), index])
    if geology.kind == "image":
        sharp = image_patch(rng, geology, held_out=split == "validation")
    else:
        sharp = layered_earth(rng, geology.traces, geology.samples)
    return sharp, survey_blur(rng, sharp)


def build_dataset(
    config: DatasetConfig, path: Path, shard: Shard | None = None, progress: Progress = silent
) -> None:
    """Write the dataset to `path`, or one shard of it to a file beside `path`."""
    shape = make_pair(config, "train", 0)[
        0
    ].shape  # a bad training image fails here, before any work
    counts = zip(SPLITS, (config.pairs, config.validation_pairs), strict=True)
    indices = {split: (shard or Shard()).share(count) for split, count in counts}
    total = sum(map(len, indices.values()))
    require_space(path, total * 8 * shape[0] * shape[1])
    workers = min(allocated_cores(), 1 + total * shape[0] * shape[1] // _SAMPLES_PER_WORKER)
    done = 0

    with ExitStack() as stack:
        context = multiprocessing.get_context("spawn")
        run = stack.enter_context(ProcessPoolExecutor(workers, context)).map if workers > 1 else map

        def pairs(split: Split) -> Iterator[Pair]:
            nonlocal done
            # A few tasks at a time, so that memory stays flat when the disk is the slow part.
            for wave in _chunks(indices[split], 8 * workers * _PAIRS_PER_TASK):
                for made in run(
                    partial(_make_pairs, config, split), _chunks(wave, _PAIRS_PER_TASK)
                ):
                    yield from made
                    done += len(made)
                    progress(done, total)

        target = _part(path, shard) if shard else path
        splits = {s: (len(indices[s]), pairs(s)) for s in SPLITS}
        write_dataset(target, config, shape, splits, dataset_recipe(config))


def merge_dataset(config: DatasetConfig, path: Path, n_shards: int) -> None:
    """Join the shards into the file that one process would have built, and remove them."""
    with ExitStack() as stack:
        parts, recipe = [], dataset_recipe(config)
        for shard in (Shard(index, n_shards) for index in range(n_shards)):
            remedy = f"Run `seisdeblur dataset` with --shard {shard}, then merge again."
            if not _part(path, shard).exists():
                raise SeisdeblurError(f"{path}: shard {shard} is missing. {remedy}")
            parts.append(stack.enter_context(Dataset(_part(path, shard))))
            if parts[-1].config != config or parts[-1].recipe not in (recipe, None):
                raise SeisdeblurError(
                    f"{path}: shard {shard} comes from another configuration or version. {remedy}"
                )
        require_space(path, sum(part.path.stat().st_size for part in parts))
        splits = {
            s: (sum(p.counts[s] for p in parts), chain(*(p.pairs(s) for p in parts)))
            for s in SPLITS
        }
        known = all(part.recipe for part in parts)  # the first release stored none
        write_dataset(path, config, parts[0].shape, splits, recipe if known else None)
    for part in parts:
        part.path.unlink()


def _make_pairs(config: DatasetConfig, split: Split, indices: range) -> list[Pair]:
    with threadpool_limits(1):  # threads would change the rounding
        return [make_pair(config, split, index) for index in indices]


def _chunks(indices: range, size: int) -> list[range]:
    return [indices[start : start + size] for start in range(0, len(indices), size)]


def _part(path: Path, shard: Shard) -> Path:
    return path.with_name(f"{path.name}.{shard.index}-of-{shard.count}")
