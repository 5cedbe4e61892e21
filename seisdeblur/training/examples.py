"""Training examples. Each depends only on the seed, its step and its place in the global batch.

So the number of ranks, and a stop and resume, cannot change what the network sees.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from seisdeblur.arrays import Floats, Mask
from seisdeblur.models.coherence import RUN, measure_coherence
from seisdeblur.models.profile import HOP, measure_profile
from seisdeblur.shards import Shard
from seisdeblur.synthetic.blurs import survey_blur
from seisdeblur.synthetic.draws import chance
from seisdeblur.synthetic.store import Dataset, Pair, Part
from seisdeblur.training.config import TrainingConfig
from seisdeblur.training.deliveries import live_samples, random_trend

_RUNS = 4  # along each axis of a pair, for its profile
_SINGLE_TRACE_SHARE, _RELATIVE_SHARE = 0.015, 0.25


class Batch(NamedTuple):
    """Patches of lines or of cubes, (batch, ..., n_samples), in the model's scaling."""

    sharp: Tensor
    blurred: Tensor  # NaN where null
    profile: Tensor
    floor: Tensor  # (batch,): a squared error too small to matter in each patch's image
    has_trend: Tensor  # (batch,): false for relative impedance

    def to(self, device: torch.device) -> "Batch":
        return Batch(*(tensor.to(device, non_blocking=True) for tensor in self))


Example = tuple[Floats, Floats, Floats, Floats, Mask]


def stack(examples: Sequence[Example]) -> Batch:
    return Batch(*(torch.from_numpy(np.stack(part)) for part in zip(*examples, strict=True)))


def whole_example(pair: Pair, scaling: str, loss_floor: float) -> Example:
    """A stored pair as the network and the loss take it."""
    return _patch(pair, scaling, loss_floor, (slice(None),) * pair[0].ndim, None, None)


def _patch(
    pair: Pair,
    scaling: str,
    loss_floor: float,
    window: tuple[slice, ...],
    live: Mask | None,
    trend: Floats | None,
) -> Example:
    """The profile and the floor are those of the whole pair, as a survey's would be.

    Less a trend, the pair is relative impedance.
    """
    sharp, blurred = pair
    if trend is not None:
        sharp, blurred = ((image - trend) / trend.mean() for image in pair)
    elif scaling == "log":
        sharp, blurred = (np.log(image / pair[0].flat[0]) for image in pair)
    floor = loss_floor * (np.mean((blurred - sharp) ** 2) + np.mean(np.diff(sharp) ** 2)) + 1e-9
    if live is not None:
        blurred = np.where(live, blurred, np.nan)
    if scaling == "log":
        profile = _profile(blurred, relative=trend is not None)
    else:
        profile = np.zeros((sharp.shape[-1] // HOP, 1), np.float32)
    first, end, _ = window[-1].indices(sharp.shape[-1])
    rows = profile[first // HOP : -(-end // HOP)]
    return (
        sharp[window],
        blurred[window],
        rows,
        np.asarray(floor, np.float32),
        np.asarray(trend is None),
    )


def _profile(image: Floats, relative: bool) -> Floats:
    runs = [_runs(np.moveaxis(image, axis, -2)) for axis in range(image.ndim - 1)]
    both = np.concatenate(runs)
    traces, neighbours = (t.reshape(-1, image.shape[-1]) for t in (both[:, :-1:4], both[:, 1::4]))
    return measure_profile(traces, neighbours, relative, measure_coherence(runs))


def _runs(lines: Floats) -> Floats:
    """(_RUNS, RUN, n_samples), spread over (..., n_traces, n_samples). Short lines end in nulls."""
    lines = lines if lines.ndim == 3 else lines[None]
    if (missing := RUN - lines.shape[1]) > 0:
        lines = np.pad(lines, ((0, 0), (0, missing), (0, 0)), constant_values=np.nan)
    rows = (2 * np.arange(_RUNS) + 1) * len(lines) // (2 * _RUNS)
    starts = np.linspace(0, lines.shape[1] - RUN, _RUNS).astype(int)
    return np.asarray(lines[rows[:, None], starts[:, None] + np.arange(RUN)])


@dataclass(frozen=True)
class Patches:
    """What every step draws from one part of the datasets, over all ranks."""

    part: Part
    count: int
    shape: tuple[int, ...]


class Batches(torch.utils.data.Dataset[list[Batch]]):
    """One rank's part of each step: a batch of lines, and one of cubes if it has any."""

    def __init__(
        self, config: TrainingConfig, paths: list[Path], patches: list[Patches], rank: Shard
    ) -> None:
        self._config, self._paths, self._patches, self._rank = config, paths, patches, rank
        shares = [mix.share for mix in config.mix]
        self._shares = np.array([1 - sum(shares), *shares])
        self._datasets: list[Dataset] = []

    def __getitem__(self, step: int) -> list[Batch]:
        self._datasets = self._datasets or [Dataset(path) for path in self._paths]
        batches, first = [], 0
        for patches in self._patches:
            seeds = ([self._config.seed, step, first + i] for i in self._rank.share(patches.count))
            if examples := [self._example(np.random.default_rng(s), patches) for s in seeds]:
                batches.append(stack(examples))
            first += patches.count
        return batches

    def _example(self, rng: Generator, patches: Patches) -> Example:
        shares = self._shares * [bool(dataset.counts[patches.part]) for dataset in self._datasets]
        dataset = self._datasets[rng.choice(len(shares), p=shares / shares.sum())]
        sharp, blurred = dataset.pair(patches.part, int(rng.integers(dataset.counts[patches.part])))
        window = _window(rng, sharp.shape, patches.shape)
        live = trend = None
        if dataset.scaling == "log":
            sharp, blurred = self._varied(rng, sharp, blurred)
            live = live_samples(rng, sharp.shape, window[:-1])
            if chance(rng, _RELATIVE_SHARE):
                trend = random_trend(rng, blurred)
        pair = (sharp, blurred)
        return _patch(pair, dataset.scaling, self._config.loss_floor, window, live, trend)

    def _varied(self, rng: Generator, sharp: Floats, blurred: Floats) -> Pair:
        if chance(rng, self._config.fresh_blur):
            blurred = survey_blur(rng, sharp)
        if chance(rng, 0.5):
            sharp, blurred = sharp[::-1], blurred[::-1]
        if chance(rng, 0.5):
            sharp, blurred = 1 / sharp, 1 / blurred
        if sharp.ndim == 2 and chance(rng, _SINGLE_TRACE_SHARE):  # it is its own neighbour
            trace = rng.integers(len(sharp))
            sharp, blurred = (np.tile(x[trace], (len(x), 1)) for x in (sharp, blurred))
        return sharp, blurred


def _window(rng: Generator, shape: tuple[int, ...], patch: tuple[int, ...]) -> tuple[slice, ...]:
    """A patch at a random place. It starts on a row of the profile."""
    strides = [1] * (len(shape) - 1) + [HOP]
    starts = [
        stride * int(rng.integers((n - size) // stride + 1))
        for n, size, stride in zip(shape, patch, strides, strict=True)
    ]
    return tuple(slice(start, start + size) for start, size in zip(starts, patch, strict=True))
