"""Layered earth models: beds, texture, folds, pinch-outs, unconformities, bodies and faults.

Images are ln(impedance) as (n_traces, n_samples), and lengths are in traces and samples.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from seisdeblur.arrays import Floats
from seisdeblur.synthetic.draws import chance, curves, fractal, log_uniform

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


def layered_earth(rng: Generator, n_traces: int, n_samples: int) -> Floats:
    """One random section of acoustic impedance, in (m/s)(g/cm3)."""
    textures = (0.0, log_uniform(rng, 0.03, 0.5), log_uniform(rng, 0.5, 8))
    logged = chance(rng, _LOGGED_SHARE)
    style = _Style(
        thickness=log_uniform(rng, 1.8, 36),
        texture=textures[rng.choice(3, p=[0.57, 0.18, 0.25])],
        relief=log_uniform(rng, 0.03, 0.5) if logged else log_uniform(rng, 0.04, 1.0),
        averaged=logged or chance(rng, 0.5),
        logged=logged,
    )
    shape = (n_traces, n_samples + 2 * _MAX_THROW)
    image = _package(rng, shape, style)
    for _ in range(rng.choice(3, p=[0.55, 0.35, 0.1])):
        image = _unconformity(rng, image, style)
    for _ in range(rng.integers(1, 5) if chance(rng, 0.3) else 0):
        image = _channel(rng, image, style)
    for _ in range(rng.integers(1, 4) if chance(rng, 0.35) else 0):
        image = _fault(rng, image)
    image += np.linspace(-0.5, 0.5, shape[1]) * rng.normal(1.5, 2.5) * chance(rng, 0.7)
    if chance(rng, 0.15) and not logged:
        image = _salt(rng, image, style)
    if chance(rng, 0.12):  # a model that was itself resampled
        image = ndimage.gaussian_filter(image, (rng.uniform(0, 0.7), rng.uniform(0.3, 0.6)))
    image = image[:, _MAX_THROW:-_MAX_THROW]
    image = image - image.mean()
    contrast = min(log_uniform(rng, 0.04, 0.25), 1.1 / (np.abs(image).max() + 1e-6))
    return np.asarray(6000 * np.exp(contrast * image), np.float32)


def _package(rng: Generator, shape: tuple[int, int], style: _Style) -> Floats:
    """Conformable beds on one folded structure, with contrasts of about 1."""
    n_traces, n_samples = shape
    structure = _structure(rng, n_traces, style.relief)
    margin = np.abs(structure).max() + 8
    span = n_samples + 2 * margin

    def draped(depths: Floats) -> Floats:
        share = np.clip(depths / n_samples, 0, 1)
        return np.asarray(depths + structure[0] * (1 - share) + structure[1] * share)

    if style.logged:
        laminae = np.arange(-margin, span - margin, _LAMINA)[:, None]
        values = _log_values(rng, len(laminae), n_traces)
        return _render(draped(laminae), values, n_samples, averaged=True)

    median = style.thickness * log_uniform(rng, 0.7, 1.4)
    n_beds = int(1.5 * span / median) + 4
    thickness = median * rng.lognormal(0, rng.uniform(0.3, 1.2), n_beds)
    thickness *= np.exp(rng.uniform(0, 0.7) * curves(rng, 1, n_beds, 12)[0])
    thickness = np.maximum(thickness, 0.7)[: np.searchsorted(thickness.cumsum(), span) + 2]
    tops = thickness.cumsum()[:, None] - thickness[0] * rng.random() - margin
    # A bed pinches out where its base would rise above its top.
    swell = log_uniform(rng, 0.03, 0.9) * np.minimum(thickness, 2 * median)[:, None]
    tops = tops + swell * curves(rng, len(tops), n_traces, log_uniform(rng, 15, 90))
    tops = draped(np.maximum.accumulate(tops))
    values = _bed_values(rng, len(tops), n_traces)
    image = _render(tops, values, n_samples, style.averaged)
    if chance(rng, 0.3):  # beds that grade upward or downward
        grades = rng.normal(rng.normal(), 1, len(tops)) / np.maximum(np.roll(thickness, -1), 6)
        grades = log_uniform(rng, 0.1, 0.8) * grades[:, None] * np.ones(n_traces)
        depth = np.arange(n_samples)
        image += depth * _render(tops, grades, n_samples, style.averaged)
        image -= _render(tops, grades * tops, n_samples, style.averaged)
    if style.texture:
        spacing = rng.choice([0.5, 1.0])
        laminae = np.arange(-margin, span - margin, spacing)[:, None]
        values = _texture_values(rng, len(laminae), n_traces)
        fine = _render(draped(laminae), values, n_samples, style.averaged or chance(rng, 0.6))
        image = (image + style.texture * fine) / np.hypot(1, style.texture)
    if chance(rng, 0.7 if style.texture > 0.5 else 0.2):
        # Compaction and pressure. Without them, a network takes any smooth swell for a blurred bed.
        trend = curves(rng, 1, int(span), log_uniform(rng, 15, 80))[0]
        depth = np.arange(n_samples) - structure.mean(axis=0)[:, None] + margin
        image += log_uniform(rng, 0.3, 4) * np.interp(depth, np.arange(len(trend)), trend)
    return image


def _structure(rng: Generator, n_traces: int, relief: float) -> Floats:
    """(2, n_traces): the vertical displacement at the top and at the base of a package."""
    length = log_uniform(rng, 10, 70)
    shapes = length * curves(rng, 2, n_traces, length) * rng.uniform(0, 1)
    shapes += rng.normal(size=(2, 1)) * np.arange(n_traces) * rng.uniform(0, 1)
    shapes[1] = shapes[0] + rng.uniform(0, 0.7) * (shapes[1] - shapes[0])
    shapes = relief * (shapes - shapes.mean(axis=1, keepdims=True))
    if chance(rng, 0.2):  # rugose surfaces
        shapes += log_uniform(rng, 0.1, 1.2) * fractal(rng, 1, n_traces, 2.5)
    return np.asarray(shapes)


def _bed_values(rng: Generator, n_beds: int, n_traces: int) -> Floats:
    """(n_beds, n_traces): heavy-tailed contrasts, alternating facies, or a staircase."""
    tails = log_uniform(rng, 2.2, 20)
    values = np.clip(rng.standard_t(tails, n_beds), -7, 7)
    if chance(rng, 0.25):
        values = rng.uniform(0.05, 0.6) * values + (np.arange(n_beds) % 2 - 0.5) * 2
    elif chance(rng, 0.55):
        memory = rng.uniform(0.2, 1)
        values = 0.8 * np.convolve(values, memory ** np.arange(n_beds))[:n_beds]
    change = log_uniform(rng, 0.02, 0.6) * chance(rng, 0.6)
    drift = curves(rng, n_beds, n_traces, log_uniform(rng, 10, 80))
    return np.asarray(values[:, None] - values.mean() + change * drift)


def _texture_values(rng: Generator, n_laminae: int, n_traces: int) -> Floats:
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
    drift = series[1:].T @ curves(rng, 6, n_traces, log_uniform(rng, 4, 60)) / np.sqrt(6)
    return np.asarray((series[0][:, None] + change * drift) / np.hypot(1, change))


def _log_values(rng: Generator, n_laminae: int, n_traces: int) -> Floats:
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
    drift = series[1:].T @ curves(rng, 3, n_traces, log_uniform(rng, 15, 100)) / np.sqrt(3)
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


def _unconformity(rng: Generator, image: Floats, style: _Style) -> Floats:
    n_traces, n_samples = image.shape
    surface = rng.uniform(0.15, 0.85) * n_samples + _structure(rng, n_traces, style.relief)[0]
    older = log_uniform(rng, 0.5, 1.6) * _package(rng, (n_traces, n_samples), style)
    return image + _below(surface, n_samples, style.averaged) * (older + rng.normal(0, 2) - image)


def _channel(rng: Generator, image: Floats, style: _Style) -> Floats:
    """A lens with a nearly flat top, or a wedge where one end leaves the image."""
    n_traces, n_samples = image.shape
    x = (np.arange(n_traces) - rng.uniform(0, n_traces)) / log_uniform(rng, 5, 70)
    top = rng.uniform(0, n_samples) + rng.normal(0, style.relief / 2) * np.arange(n_traces)
    base = top + log_uniform(rng, 2, 25) * np.maximum(1 - np.abs(x) ** rng.uniform(1, 3), 0)
    inside = _below(top, n_samples, style.averaged) - _below(base, n_samples, style.averaged)
    host = float((image * inside).sum() / (inside.sum() + 1e-9))
    return image + inside * (host + rng.normal(0, 2) - image) * rng.uniform(0.85, 1)


def _fault(rng: Generator, image: Floats) -> Floats:
    n_traces, n_samples = image.shape
    depth = np.arange(n_samples) - rng.uniform(0, n_samples)
    plane = rng.uniform(0, n_traces) + rng.normal(0, 0.6) * depth + rng.normal(0, 1e-3) * depth**2
    throw = int(rng.choice([-1, 1]) * log_uniform(rng, 1, _MAX_THROW))
    moved = image[:, np.clip(np.arange(n_samples) - throw, 0, n_samples - 1)]
    return np.where(np.arange(n_traces)[:, None] > plane, moved, image)


def _salt(rng: Generator, image: Floats, style: _Style) -> Floats:
    """A uniform body of strong contrast with steep flanks, or a water layer."""
    n_traces, n_samples = image.shape
    top, base = (
        depth * n_samples + _structure(rng, n_traces, log_uniform(rng, 0.1, 4))[0]
        for depth in rng.uniform(-0.3, 0.8) + np.array([0, rng.uniform(0.05, 0.6)])
    )
    inside = _below(top, n_samples, style.averaged) * (1 - _below(base, n_samples, style.averaged))
    value = float(image.mean() + rng.choice([-1, 1]) * rng.uniform(2, 9))
    return image + inside * (value - image)
