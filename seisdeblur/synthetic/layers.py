"""Layered earth models: beds, texture, folds, pinch-outs, unconformities, bodies and faults.

Images are ln(impedance) as (n_traces, n_samples), with the traces laid out by `Bins`. Lengths are
in traces and samples.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from seisdeblur.arrays import Floats
from seisdeblur.synthetic.bins import Bins
from seisdeblur.synthetic.draws import chance, curves, fractal, log_uniform
from seisdeblur.synthetic.reservoirs import reservoir_rock

_MAX_THROW = 24
_LOGGED_SHARE = 0.25
_LAMINA = 0.5  # samples


@dataclass(frozen=True)
class _Style:
    """What the rock of one image has in common."""

    thickness: float  # of the median bed
    texture: float  # strength of the fine layering, against that of the beds
    relief: float  # typical dip, in samples per trace
    averaged: bool  # whether a sample is the mean of its cell, or the value at its centre
    logged: bool  # whether the rock is like a real log, and not a stack of uniform beds
    reservoir: bool  # whether it changes within a few traces


def layered_earth(rng: Generator, n_traces: int, n_samples: int) -> Floats:
    """One random section of long beds, as acoustic impedance in (m/s)(g/cm3)."""
    return random_earth(rng, Bins((n_traces,)), n_samples, reservoir=False)


def random_earth(rng: Generator, bins: Bins, n_samples: int, reservoir: bool) -> Floats:
    """(*bins.shape, n_samples) of acoustic impedance in (m/s)(g/cm3).

    Args:
        reservoir: whether channels, lobes or patchy facies take the place of some or all beds.
    """
    textures = (0.0, log_uniform(rng, 0.03, 0.5), log_uniform(rng, 0.5, 8))
    logged = chance(rng, _LOGGED_SHARE)
    gentle = logged or reservoir
    style = _Style(
        thickness=log_uniform(rng, 1.8, 36),
        texture=textures[rng.choice(3, p=[0.57, 0.18, 0.25])],
        relief=log_uniform(rng, 0.03, 0.5) if gentle else log_uniform(rng, 0.04, 1.0),
        averaged=logged or chance(rng, 0.5),
        logged=logged,
        reservoir=reservoir,
    )
    height = n_samples + 2 * _MAX_THROW
    image = _package(rng, bins, height, style)
    for _ in range(rng.choice(3, p=[0.8, 0.2, 0] if reservoir else [0.55, 0.35, 0.1])):
        image = _unconformity(rng, bins, image, style)
    for _ in range(rng.integers(1, 5) if chance(rng, 0.3) else 0):
        image = _channel(rng, bins, image, style)
    for _ in range(rng.integers(1, 4) if chance(rng, 0.35) else 0):
        image = _fault(rng, bins, image)
    image += np.linspace(-0.5, 0.5, height) * rng.normal(1.5, 2.5) * chance(rng, 0.7)
    if chance(rng, 0.15) and not gentle:
        image = _salt(rng, bins, image, style)
    image = image.reshape(*bins.shape, height)
    if chance(rng, 0.12):  # a model that was itself resampled
        across = [rng.uniform(0, 0.7)] * len(bins.shape)
        image = ndimage.gaussian_filter(image, (*across, rng.uniform(0.3, 0.6)))
    image = image[..., _MAX_THROW:-_MAX_THROW]
    image = image - image.mean()
    contrast = min(log_uniform(rng, 0.04, 0.25), 1.1 / (np.abs(image).max() + 1e-6))
    return np.asarray(6000 * np.exp(contrast * image), np.float32)


@dataclass(frozen=True)
class _Fold:
    """The structure of a package: (2, n_traces), its vertical displacement at top and base."""

    shifts: Floats
    n_samples: int

    @property
    def margin(self) -> float:
        """How far beyond the image the rock must reach before it is folded."""
        return float(np.abs(self.shifts).max() + 8)

    @property
    def span(self) -> float:
        return self.n_samples + 2 * self.margin

    def laminae(self, thickness: float) -> Floats:
        """(n_laminae, n_traces): the tops of even layers that fill the image."""
        return self.draped(np.arange(-self.margin, self.span - self.margin, thickness)[:, None])

    def draped(self, depths: Floats) -> Floats:
        share = np.clip(depths / self.n_samples, 0, 1)
        return np.asarray(depths + self.shifts[0] * (1 - share) + self.shifts[1] * share)


def _package(rng: Generator, bins: Bins, n_samples: int, style: _Style) -> Floats:
    """Conformable rock on one folded structure, with contrasts of about 1."""
    fold = _Fold(_structure(rng, bins, style.relief), n_samples)
    long_beds = _logged_beds if style.logged else _beds
    if not style.reservoir:
        return long_beds(rng, bins, fold, style)
    cell = 1.0 if chance(rng, 0.4) else log_uniform(rng, 0.5, 2)
    tops = fold.laminae(cell)
    values = reservoir_rock(rng, bins, len(tops))
    if chance(rng, 0.6):
        return _render(tops, values, n_samples, style.averaged or chance(rng, 0.6))
    # Reservoirs among long beds.
    richness = curves(rng, 1, len(tops), log_uniform(rng, 6, 30) / cell).T
    inside = richness > rng.normal(0, 0.5)
    bodies = _render(tops, values * inside, n_samples, style.averaged)
    replaced = _render(tops, inside * np.ones(bins.count), n_samples, style.averaged)
    beds = long_beds(rng, bins, fold, style)
    return log_uniform(rng, 0.5, 1.5) * bodies + beds * (1 - rng.uniform(0, 1) * replaced)


def _logged_beds(rng: Generator, bins: Bins, fold: _Fold, style: _Style) -> Floats:
    tops = fold.laminae(_LAMINA)
    return _render(tops, _log_values(rng, len(tops), bins), fold.n_samples, style.averaged)


def _beds(rng: Generator, bins: Bins, fold: _Fold, style: _Style) -> Floats:
    """Uniform or graded beds that swell and pinch out, with a fine texture."""
    n_samples, margin, span = fold.n_samples, fold.margin, fold.span
    median = style.thickness * log_uniform(rng, 0.7, 1.4)
    n_beds = int(1.5 * span / median) + 4
    thickness = median * rng.lognormal(0, rng.uniform(0.3, 1.2), n_beds)
    thickness *= np.exp(rng.uniform(0, 0.7) * curves(rng, 1, n_beds, 12)[0])
    thickness = np.maximum(thickness, 0.7)[: np.searchsorted(thickness.cumsum(), span) + 2]
    tops = thickness.cumsum()[:, None] - thickness[0] * rng.random() - margin
    # A bed pinches out where its base would rise above its top.
    swell = log_uniform(rng, 0.03, 0.9) * np.minimum(thickness, 2 * median)[:, None]
    tops = tops + swell * bins.curves(rng, len(tops), log_uniform(rng, 15, 90))
    tops = fold.draped(np.maximum.accumulate(tops))
    values = _bed_values(rng, len(tops), bins)
    image = _render(tops, values, n_samples, style.averaged)
    if chance(rng, 0.3):  # beds that grade upward or downward
        grades = rng.normal(rng.normal(), 1, len(tops)) / np.maximum(np.roll(thickness, -1), 6)
        grades = log_uniform(rng, 0.1, 0.8) * grades[:, None] * np.ones(bins.count)
        depth = np.arange(n_samples)
        image += depth * _render(tops, grades, n_samples, style.averaged)
        image -= _render(tops, grades * tops, n_samples, style.averaged)
    if style.texture:
        laminae = fold.laminae(rng.choice([0.5, 1.0]))
        values = _texture_values(rng, len(laminae), bins)
        fine = _render(laminae, values, n_samples, style.averaged or chance(rng, 0.6))
        image = (image + style.texture * fine) / np.hypot(1, style.texture)
    if chance(rng, 0.7 if style.texture > 0.5 else 0.2):
        # Compaction and pressure. Without them, a network takes any smooth swell for a blurred bed.
        trend = curves(rng, 1, int(span), log_uniform(rng, 15, 80))[0]
        depth = np.arange(n_samples) - fold.shifts.mean(axis=0)[:, None] + margin
        image += log_uniform(rng, 0.3, 4) * np.interp(depth, np.arange(len(trend)), trend)
    return image


def _structure(rng: Generator, bins: Bins, relief: float) -> Floats:
    """(2, n_traces): the vertical displacement at the top and at the base of a package."""
    length = log_uniform(rng, 10, 70)
    shapes = length * bins.curves(rng, 2, length) * rng.uniform(0, 1)
    shapes += rng.normal(size=(2, len(bins.shape))) @ bins.positions * rng.uniform(0, 1)
    shapes[1] = shapes[0] + rng.uniform(0, 0.7) * (shapes[1] - shapes[0])
    shapes = relief * (shapes - shapes.mean(axis=1, keepdims=True))
    if chance(rng, 0.2):  # rugose surfaces
        shapes += log_uniform(rng, 0.1, 1.2) * bins.rough(rng, 2.5)
    return np.asarray(shapes)


def _bed_values(rng: Generator, n_beds: int, bins: Bins) -> Floats:
    """(n_beds, n_traces): heavy-tailed contrasts, alternating facies, or a staircase."""
    tails = log_uniform(rng, 2.2, 20)
    values = np.clip(rng.standard_t(tails, n_beds), -7, 7)
    if chance(rng, 0.25):
        values = rng.uniform(0.05, 0.6) * values + (np.arange(n_beds) % 2 - 0.5) * 2
    elif chance(rng, 0.55):
        memory = rng.uniform(0.2, 1)
        values = 0.8 * np.convolve(values, memory ** np.arange(n_beds))[:n_beds]
    change = log_uniform(rng, 0.02, 0.6) * chance(rng, 0.6)
    drift = bins.curves(rng, n_beds, log_uniform(rng, 10, 80))
    return np.asarray(values[:, None] - values.mean() + change * drift)


def _texture_values(rng: Generator, n_laminae: int, bins: Bins) -> Floats:
    """(n_laminae, n_traces): detail at every scale, in quiet and busy intervals, as logs have."""
    series = fractal(rng, 7, n_laminae, rng.uniform(0.5, 2.0))
    if chance(rng, 0.4):  # hard or soft streaks
        series += (
            rng.choice([-1, 1])
            * rng.exponential(2, series.shape)
            * (rng.random(series.shape) < log_uniform(rng, 0.003, 0.05))
        )
    series *= np.exp(rng.uniform(0, 0.9) * curves(rng, 1, n_laminae, log_uniform(rng, 10, 80)))
    change = log_uniform(rng, 0.08, 1.5) * chance(rng, 0.7)
    drift = series[1:].T @ bins.curves(rng, 6, log_uniform(rng, 4, 60)) / np.sqrt(6)
    return np.asarray((series[0][:, None] + change * drift) / np.hypot(1, change))


def _log_values(rng: Generator, n_laminae: int, bins: Bins) -> Floats:
    """(n_laminae, n_traces) with the statistics of North Sea and Browse Basin logs.

    At 4 ms their power falls as frequency^-1 to -2, and their RMS step is 1.5 to 2 times the mean
    step. Formations differ in level and in how busy they are, and some hold hard streaks.
    """
    formation = np.cumsum(rng.random(n_laminae) < 1 / log_uniform(rng, 30, 200))
    n_formations = formation[-1] + 1
    steps = np.clip(rng.standard_t(3, n_formations), -5, 5) * log_uniform(rng, 0.6, 3)
    level = np.convolve(steps, 0.7 ** np.arange(n_formations))[formation]
    level = ndimage.gaussian_filter1d(level, log_uniform(rng, 0.3, 2.5))
    busy = rng.lognormal(0, rng.uniform(0.35, 0.85), n_formations)[formation]
    busy *= np.exp(rng.uniform(0.2, 0.55) * curves(rng, 1, n_laminae, 15)[0])

    series = 0.7 * fractal(rng, 4, n_laminae, rng.uniform(0.7, 1.6))
    bed = np.cumsum(rng.random(n_laminae) < 1 / log_uniform(rng, 4, 20))
    series += rng.uniform(0, 0.6) * rng.laplace(size=(4, bed[-1] + 1))[:, bed]
    streaks = rng.random(series.shape) < log_uniform(rng, 0.002, 0.04)
    series += rng.choice([-1, 1]) * rng.exponential(2, series.shape) * streaks
    change = log_uniform(rng, 0.05, 0.8) * chance(rng, 0.6)
    drift = series[1:].T @ bins.curves(rng, 3, log_uniform(rng, 15, 100)) / np.sqrt(3)
    trend = log_uniform(rng, 0.2, 2) * curves(rng, 1, n_laminae, 120)[0]
    detail = busy[:, None] * (series[0][:, None] + change * drift)
    return np.asarray(((level + trend)[:, None] + detail) / 1.8)


def _render(tops: Floats, values: Floats, n_samples: int, averaged: bool) -> Floats:
    """Sample beds whose tops and values are (n_beds, n_traces), by summing their steps."""
    n_traces = tops.shape[1]
    steps = np.diff(values, axis=0, prepend=0)
    tops = np.clip(tops if averaged else np.round(tops), 0, n_samples)
    cell = tops.astype(int)
    late = steps * (tops - cell)
    index = (cell + np.arange(n_traces) * (n_samples + 2)).ravel()
    size = n_traces * (n_samples + 2)
    jumps = np.bincount(index, (steps - late).ravel(), size) + np.bincount(
        index + 1, late.ravel(), size
    )
    return np.asarray(jumps.reshape(n_traces, -1).cumsum(axis=1)[:, :n_samples], float)


def _below(surface: Floats, n_samples: int, averaged: bool) -> Floats:
    """The share of each sample that lies below a surface of shape (n_traces,)."""
    share = np.clip(np.arange(1, n_samples + 1) - surface[:, None], 0, 1)
    return np.asarray(share if averaged else np.round(share))


def _unconformity(rng: Generator, bins: Bins, image: Floats, style: _Style) -> Floats:
    n_samples = image.shape[1]
    surface = rng.uniform(0.15, 0.85) * n_samples + _structure(rng, bins, style.relief)[0]
    older = log_uniform(rng, 0.5, 1.6) * _package(rng, bins, n_samples, style)
    return image + _below(surface, n_samples, style.averaged) * (older + rng.normal(0, 2) - image)


def _channel(rng: Generator, bins: Bins, image: Floats, style: _Style) -> Floats:
    """A lens with a nearly flat top, or a wedge where one end leaves the image."""
    n_samples = image.shape[1]
    x = bins.beyond_edge(rng) / log_uniform(rng, 5, 70)
    top = rng.uniform(0, n_samples) + rng.normal(0, style.relief / 2) * bins.positions[-1]
    base = top + log_uniform(rng, 2, 25) * np.maximum(1 - np.abs(x) ** rng.uniform(1, 3), 0)
    inside = _below(top, n_samples, style.averaged) - _below(base, n_samples, style.averaged)
    host = float((image * inside).sum() / (inside.sum() + 1e-9))
    return image + inside * (host + rng.normal(0, 2) - image) * rng.uniform(0.85, 1)


def _fault(rng: Generator, bins: Bins, image: Floats) -> Floats:
    n_samples = image.shape[1]
    depth = np.arange(n_samples) - rng.uniform(0, n_samples)
    beyond = bins.beyond_edge(rng)
    plane = rng.normal(0, 0.6) * depth + rng.normal(0, 1e-3) * depth**2
    throw = int(rng.choice([-1, 1]) * log_uniform(rng, 1, _MAX_THROW))
    moved = image[:, np.clip(np.arange(n_samples) - throw, 0, n_samples - 1)]
    return np.where(beyond[:, None] > plane, moved, image)


def _salt(rng: Generator, bins: Bins, image: Floats, style: _Style) -> Floats:
    """A uniform body of strong contrast with steep flanks, or a water layer."""
    n_samples = image.shape[1]
    top, base = (
        depth * n_samples + _structure(rng, bins, log_uniform(rng, 0.1, 4))[0]
        for depth in rng.uniform(-0.3, 0.8) + np.array([0, rng.uniform(0.05, 0.6)])
    )
    inside = _below(top, n_samples, style.averaged) * (1 - _below(base, n_samples, style.averaged))
    value = float(image.mean() + rng.choice([-1, 1]) * rng.uniform(2, 9))
    return image + inside * (value - image)
