"""Training examples. Each depends only on the seed, its step and its place in the global batch.

So the number of ranks, and a stop and resume, cannot change what the network sees.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from seisdeblur.arrays import Floats, Mask
from seisdeblur.models.profile import HOP, measure_profile
from seisdeblur.physics.filters import cosine_frequencies, filtered, hamming_lowpass, smoothed
from seisdeblur.synthetic.blurs import survey_blur
from seisdeblur.synthetic.draws import chance, curves, log_uniform
from seisdeblur.synthetic.store import Dataset, Pair
from seisdeblur.training.config import TrainingConfig


class Batch(NamedTuple):
    """Patches of (batch, n_traces, n_samples), in the model's scaling."""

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


def whole_example(
    pair: Pair,
    scaling: str,
    loss_floor: float,
    live: Mask | None = None,
    trend: Floats | None = None,
) -> Example:
    """A stored pair as the network and the loss take it. Less a trend, it is relative impedance."""
    sharp, blurred = pair
    if trend is not None:
        sharp, blurred = ((image - trend) / trend.mean() for image in pair)
    elif scaling == "log":
        sharp, blurred = (np.log(image / pair[0][0, 0]) for image in pair)
    floor = loss_floor * (np.mean((blurred - sharp) ** 2) + np.mean(np.diff(sharp) ** 2)) + 1e-9
    if live is not None:
        blurred = np.where(live, blurred, np.nan)
    if scaling == "log":
        profile = measure_profile(blurred[:-1:4], blurred[1::4], relative=trend is not None)
    else:
        profile = np.zeros((sharp.shape[1] // HOP, 1), np.float32)
    return sharp, blurred, profile, np.asarray(floor, np.float32), np.asarray(trend is None)


class Batches(torch.utils.data.Dataset[Batch]):
    """One rank's part of the batch of each step."""

    def __init__(
        self, config: TrainingConfig, paths: list[Path], patch: tuple[int, int], places: range
    ) -> None:
        self._config, self._paths, self._patch, self._places = config, paths, patch, places
        shares = [mix.share for mix in config.mix]
        self._shares = [1 - sum(shares), *shares]
        self._datasets: list[Dataset] = []

    def __getitem__(self, step: int) -> Batch:
        self._datasets = self._datasets or [Dataset(path) for path in self._paths]
        seeds = ([self._config.seed, step, place] for place in self._places)
        return stack([self._example(np.random.default_rng(seed)) for seed in seeds])

    def _example(self, rng: Generator) -> Example:
        dataset = self._datasets[rng.choice(len(self._shares), p=self._shares)]
        sharp, blurred = dataset.pair("train", int(rng.integers(dataset.counts["train"])))
        n_traces, n_samples = self._patch
        left = int(rng.integers(len(sharp) - n_traces + 1))
        row = int(rng.integers((sharp.shape[1] - n_samples) // HOP + 1))
        live = trend = None
        if dataset.scaling == "log":
            if chance(rng, self._config.fresh_blur):
                blurred = survey_blur(rng, sharp)
            if chance(rng, 0.5):
                sharp, blurred = sharp[::-1], blurred[::-1]
            if chance(rng, 0.5):
                sharp, blurred = 1 / sharp, 1 / blurred
            if chance(rng, 0.015):  # a single trace, which is its own neighbour
                sharp, blurred = (np.tile(x[left], (len(x), 1)) for x in (sharp, blurred))
            live = _live_samples(rng, sharp.shape, range(left, left + n_traces))
            if chance(rng, 0.3):
                trend = _trend(rng, blurred)
        sharp, blurred, profile, floor, has_trend = whole_example(
            (sharp, blurred), dataset.scaling, self._config.loss_floor, live, trend
        )
        window = np.s_[left : left + n_traces, row * HOP : row * HOP + n_samples]
        rows = profile[row : row + n_samples // HOP]
        return sharp[window], blurred[window], rows, floor, has_trend


def _trend(rng: Generator, impedance: Floats) -> Floats:
    """What relative impedance lacks: a smooth model, or all below 2 to 9 Hz at 4 ms."""
    if chance(rng, 0.65):
        return smoothed(smoothed(impedance, log_uniform(rng, 8, 80)), rng.uniform(0, 20), axis=0)
    cutoff = log_uniform(rng, 0.008, 0.036)
    if chance(rng, 0.4):
        return hamming_lowpass(impedance, cutoff)
    ratio = cosine_frequencies(impedance.shape[1]) / cutoff
    return filtered(impedance, 1 / (1 + ratio ** rng.uniform(3, 12)))


def _live_samples(rng: Generator, shape: tuple[int, ...], patch: range) -> Mask:
    """Nulls as in deliveries: beyond horizons, dead traces, gaps, an outline, a narrow line."""
    n_traces, n_samples = shape
    live = np.ones(shape, bool)
    if chance(rng, 0.22):
        thickness = n_samples * (
            rng.uniform(0.3, 0.85) if chance(rng, 0.85) else rng.uniform(0.06, 0.3)
        )
        relief = log_uniform(rng, 1, 20) * curves(rng, 2, n_traces, 40)
        top = n_samples * rng.uniform(0.4, 0.6) - thickness / 2 + relief[0, :, None]
        depth = np.arange(n_samples)
        live = (depth > top) & (depth < top + thickness + 0.3 * relief[1, :, None])
    if chance(rng, 0.12):
        live[rng.random(n_traces) < log_uniform(rng, 0.02, 0.2)] = False
    if chance(rng, 0.08):
        for _ in range(rng.integers(1, 6)):
            middle, half = rng.choice(patch), int(log_uniform(rng, 1, 40))
            start, length = rng.integers(n_samples), int(log_uniform(rng, 1, 40))
            live[max(middle - half + 1, 0) : middle + half, start : start + length] = False
    if chance(rng, 0.04):
        edge = patch[rng.integers(len(patch) // 4, 3 * len(patch) // 4)]
        live[np.s_[:edge] if chance(rng, 0.5) else np.s_[edge:]] = False
    elif chance(rng, 0.02):
        first = patch[len(patch) // 2] // 4 * 4
        live[:first] = live[first + rng.choice([1, 1, 2, 4]) :] = False
    return live
