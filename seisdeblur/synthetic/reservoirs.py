"""Rock that changes within a few traces: channels, lobes, lenses and patchy facies.

It is drawn as geomodels are, in flat cells of (n_cells, n_traces), and is folded afterwards.
Values are ln(impedance), with contrasts of about 1. Widths are in traces, and heights in cells.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import ndimage, special

from seisdeblur.arrays import Floats
from seisdeblur.synthetic.bins import Bins
from seisdeblur.synthetic.draws import chance, curves, fractal, log_uniform

_MOST_BODIES = 400


def reservoir_rock(rng: Generator, bins: Bins, n_cells: int) -> Floats:
    """One to three formations, each with a kind of rock of its own."""
    kinds: list[Callable[[Generator, Bins, int], Floats]] = [_channels, _lobes, _facies, _patches]
    n_formations = 1 + rng.choice(3, p=[0.6, 0.25, 0.15])
    heights = 4 + rng.multinomial(n_cells, rng.dirichlet([3] * n_formations))
    formations = []
    for height in heights:
        rock = kinds[rng.choice(4, p=[0.36, 0.14, 0.26, 0.24])](rng, bins, height)
        formations.append(log_uniform(rng, 0.7, 1.4) * (rock - rock.mean()) + rng.normal(0, 0.6))
    return np.concatenate(formations)[:n_cells]


def _channels(rng: Generator, bins: Bins, n_cells: int) -> Floats:
    """Sinuous channels, alone or stacked as they migrate. Some have levees and splays."""
    width, depth = log_uniform(rng, 1.2, 26), log_uniform(rng, 1, 8)
    sand, levee = rng.choice([-2, 2]), rng.uniform(-0.6, 1.8) * chance(rng, 0.45)
    azimuth, spread = _azimuth(rng), log_uniform(rng, 0.04, 1)
    sinuosity, steepness = log_uniform(rng, 0.15, 1.4), log_uniform(rng, 1.2, 8)
    variety, fining = rng.uniform(0, 0.5) * chance(rng, 0.6), rng.normal(0, 0.4) * chance(rng, 0.3)
    storeys = rng.choice([1, 1, 2, 4])

    rock = np.zeros((n_cells, bins.count), np.float32)
    reach = np.ptp(bins.turned(azimuth)[1]) / 2 + 2 * width
    share = log_uniform(rng, 0.06, 1.2)  # of the volume, before the channels cut each other
    count = min(share * n_cells * 2 * reach / (0.7 * width * depth), _MOST_BODIES)
    for top in np.sort(_clustered(rng, int(count / storeys) + 1, n_cells))[::-1]:
        along, across = bins.turned(azimuth + rng.normal(0, spread))
        wavelength = log_uniform(rng, 0.7, 2.5) * (width + 2)
        phases, offset = rng.uniform(0, 7, 3), rng.uniform(-reach, reach)
        own_width, own_depth = np.array([width, depth]) * rng.lognormal(0, 0.3)
        for storey in range(storeys):
            bends = np.outer([1, 0.43, 1.9], along / wavelength) + phases[:, None] + 0.4 * storey
            centre = offset + sinuosity * wavelength * (np.array([1, 1.2, 0.2]) @ np.sin(bends))
            slope = sinuosity * (np.array([1, 0.52, 0.38]) @ np.cos(bends))
            aside = np.abs(across - centre) / np.hypot(1, slope) / (own_width / 2)
            level, fill = top - 0.6 * own_depth * storey, sand * (1 + variety * rng.normal())
            if levee:
                wings = log_uniform(rng, 1.3, 4) * (1 + 0.4 * np.sin(2 * bends[2]))
                _paint(rock, level, 0, own_depth * 0.6 * (1 - aside / wings), fill * levee)
            thickness = own_depth * (1 - np.minimum(aside, 1) ** steepness)
            _paint(rock, level, 0, thickness, fill, fining)
            offset += rng.normal(0, 0.4 * own_width)
    return _with_texture(rng, bins, rock)


def _lobes(rng: Generator, bins: Bins, n_cells: int) -> Floats:
    """Lobes, mounds and lenses, with ragged outlines."""
    radius, height = log_uniform(rng, 1.5, 22), log_uniform(rng, 1, 9)
    oblong, azimuth = log_uniform(rng, 1, 4), _azimuth(rng)
    values = rng.choice([-1, 1]) * np.array([2, *rng.normal(1, 1.5, rng.integers(3))])
    upward, steepness = rng.choice([0, 0.5, 1]), log_uniform(rng, 0.6, 4)
    variety = rng.uniform(0, 0.4) * chance(rng, 0.6)
    ragged = rng.uniform(0, 0.4) * bins.field(rng, 8, (radius / 2, radius / 2), 0, 1)

    rock = np.zeros((n_cells, bins.count), np.float32)
    reach = np.ptp(bins.turned(azimuth), axis=1) / 2 + radius * np.array([oblong, 1])
    volume = 2 * oblong * radius**2 * height
    count = min(log_uniform(rng, 0.08, 1.2) * n_cells * 4 * reach.prod() / volume, _MOST_BODIES)
    for level in np.sort(_clustered(rng, int(count) + 2, n_cells))[::-1]:
        along, across = bins.turned(azimuth + rng.normal(0, 0.3))
        size, centre = rng.lognormal(0, 0.35), rng.uniform(-reach, reach)
        along, across = (along - centre[0]) / (oblong * radius), (across - centre[1]) / radius
        across = across / (1 + 0.4 * np.tanh(along))  # wider downstream
        inside = 1 - np.hypot(along, across) / size + ragged[rng.integers(len(ragged))]
        thickness = size * height * (1 - (1 - np.clip(inside, 0, 1)) ** (2 * steepness))
        fill = rng.choice(values) * (1 + variety * rng.normal())
        _paint(rock, level, upward * thickness, (1 - upward) * thickness, fill)
    return _with_texture(rng, bins, rock)


def _facies(rng: Generator, bins: Bins, n_cells: int) -> Floats:
    """Two to four facies, cut from Gaussian fields at thresholds that drift with depth."""
    field = _gaussian_rock(rng, bins, n_cells)
    field += rng.uniform(0, 0.8) * chance(rng, 0.5) * fractal(rng, 1, n_cells, 1.2).T
    n_facies = rng.choice([2, 2, 3, 4])
    thresholds = special.ndtri(rng.dirichlet([2.5] * n_facies).cumsum()[:-1])
    values = np.cumsum(rng.uniform(0.6, 1.4, n_facies)) * 2 / np.sqrt(n_facies - 1)
    values = rng.permutation(values) if chance(rng, 0.4) else values
    rock = values.astype(np.float32)[np.searchsorted(thresholds, field)]
    if chance(rng, 0.25):  # a facies that cuts across the others
        rock[_gaussian_rock(rng, bins, n_cells) > rng.uniform(0.3, 1.6)] = rng.normal(2, 2)
    return _with_texture(rng, bins, rock)


def _patches(rng: Generator, bins: Bins, n_cells: int) -> Floats:
    """Porosity that changes gradually, in zones that differ in level and spread."""
    field = _gaussian_rock(rng, bins, n_cells)
    if chance(rng, 0.4):  # skewed, or nearly of two kinds
        bend = rng.uniform(0.3, 1)
        field = np.exp(bend * field.clip(-3, 2.5)) if chance(rng, 0.5) else np.tanh(3 * field)
        field = (field - field.mean()) / field.std()
    zone = np.cumsum(rng.random(n_cells) < 1 / log_uniform(rng, 1, 10))
    n_zones = zone[-1] + 1
    levels = log_uniform(rng, 0.1, 4) * np.clip(rng.standard_t(3, n_zones), -5, 5)
    spreads = rng.lognormal(0, rng.uniform(0, 0.6), n_zones)
    rock = levels[zone, None] + spreads[zone, None] * field
    return _with_texture(rng, bins, np.asarray(rock / rock.std(), np.float32))


def _gaussian_rock(rng: Generator, bins: Bins, n_cells: int) -> Floats:
    """Of unit variance: from rough to smooth, and from one trace long to dozens."""
    short = log_uniform(rng, 0.8, 12)
    lengths = (short * log_uniform(rng, 1, 5), short)
    smoothness = log_uniform(rng, 0.35, 6)
    field = bins.field(rng, n_cells, lengths, _azimuth(rng), smoothness)
    height = log_uniform(rng, 0.3, 4)
    lags = np.arange(-12, 13) / height
    taps = np.exp(-(lags**2)) if smoothness > 2 else np.exp(-np.abs(lags)) * (lags >= 0)
    field = ndimage.convolve1d(field, taps, axis=0, mode="wrap")
    return np.asarray(field / field.std())


def _with_texture(rng: Generator, bins: Bins, rock: Floats) -> Floats:
    """No facies is uniform. The texture may be stronger in one of them, and thin beds run on."""
    n_cells = len(rock)
    if chance(rng, 0.55):
        selective = np.exp(rng.normal(0, 0.4) * np.tanh(rock - rock.mean()))
        rock = rock + log_uniform(rng, 0.05, 0.6) * selective * _gaussian_rock(rng, bins, n_cells)
    if chance(rng, 0.2):
        rock = rock + log_uniform(rng, 0.03, 0.35) * rng.standard_normal(rock.shape, np.float32)
    if chance(rng, 0.4):
        rock = rock + log_uniform(rng, 0.05, 0.8) * fractal(rng, 1, n_cells, rng.uniform(0.5, 2)).T
    return rock


def _azimuth(rng: Generator) -> float:
    """Surveys and geomodels are often laid out along the grain of the rock."""
    return float(np.pi / 2 * rng.integers(2) if chance(rng, 0.35) else rng.uniform(0, np.pi))


def _clustered(rng: Generator, count: int, n_cells: int) -> Floats:
    """Levels of bodies, which crowd in some intervals."""
    density = np.exp(rng.uniform(0, 1.2) * curves(rng, 1, n_cells, log_uniform(rng, 5, 30))[0])
    return np.asarray(rng.choice(n_cells, count, p=density / density.sum()), float)


def _paint(
    rock: Floats, level: float, up: Floats | float, down: Floats, value: float, grade: float = 0
) -> None:
    """Fill the cells from `up` above a level to `down` below it, each given for every trace."""
    level = round(level)
    first = max(int(level - np.max(up)), 0)
    end = min(int(level + down.max()) + 1, len(rock))
    if end > first:
        depth = np.arange(first, end)[:, None] + 0.5 - level
        fill = value * (1 + grade * (depth / (end - first) - 0.5))
        np.copyto(rock[first:end], fill, "unsafe", where=(depth > -up) & (depth < down))
