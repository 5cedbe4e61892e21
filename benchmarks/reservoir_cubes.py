"""Reservoir rock for the validation surveys, made in other ways than the training rock is.

Each kind gives (side, side, n_cells) of unit contrast, in flat cells.
"""

import numpy as np
from scipy import ndimage, spatial


def meanders(rng, side, n_cells):
    """Channels whose heading is a damped, disturbed oscillator (Ferguson, 1976)."""
    rock, width = np.zeros((side, side, n_cells)), rng.uniform(1.5, 7)
    flow, banks = rng.uniform(0, np.pi), rng.choice([0, 0.5, 1.6])
    for top in np.sort(rng.integers(n_cells, size=int(rng.uniform(1, 4) * n_cells / width)))[::-1]:
        heading, step = np.zeros(6 * side), 0.25 / width
        for i in range(2, len(heading)):
            pull = (2 - step**2 - 0.4 * step) * heading[i - 1] - (1 - 0.4 * step) * heading[i - 2]
            heading[i] = pull + 0.7 * step**1.5 * rng.normal()
        path = np.cumsum(0.5 * np.exp(1j * (flow + heading)))
        path += complex(*rng.uniform(0, side, 2)) - path[len(path) // 2]
        tree = spatial.KDTree(np.c_[path.real, path.imag])
        aside = tree.query(np.indices((side, side)).transpose(1, 2, 0))[0] / width
        depth = rng.integers(2, 7)
        rock[aside < 1.7, top] += banks * (rock[aside < 1.7, top] == 0)
        for cell in range(top, min(top + depth, n_cells)):
            rock[aside**2 < 1 - (cell - top) / depth, cell] = 1
    return 2 * rock + rng.uniform(0, 0.25) * _smooth_noise(rng, rock.shape, (2, 2, 0.5))


def mosaic(rng, side, n_cells):
    """Facies in the flattened, warped cells of a Voronoi tessellation."""
    shape = (side, side, n_cells)
    size = np.array([rng.uniform(4, 12), rng.uniform(8, 24), rng.uniform(1.5, 4)])
    seeds = rng.uniform(0, shape, (int(np.prod(shape / size)), 3)) / size
    warp = np.stack([0.2 * _smooth_noise(rng, shape, (1.5, 1.5, 1)) for _ in size], axis=-1)
    cell = spatial.KDTree(seeds).query(np.moveaxis(np.indices(shape), 0, -1) / size + warp)[1]
    return rng.choice([0, 2, rng.uniform(0, 2)], len(seeds), p=[0.5, 0.3, 0.2])[cell]


def sand_and_shale(rng, side, n_cells):
    """Two facies from a sum of scales, each with a porosity of its own."""
    shape, grain = (side, side, n_cells), np.array([1, rng.uniform(1, 3), 0.4])
    field = sum(s**0.5 * _smooth_noise(rng, shape, s * grain) for s in rng.uniform(0.6, 5, 3))
    sand = field > np.quantile(field, rng.uniform(0.4, 0.8))
    return 2 * sand + (0.15 + 0.3 * sand) * _smooth_noise(rng, shape, (1.5, 1.5, 0.6))


def porosity(rng, side, n_cells):
    """Layers that are each simulated alone, as in many flow models."""
    shape = (side, side, n_cells)
    field = sum(s**0.3 * _smooth_noise(rng, shape, (s, 1.5 * s, 0)) for s in (0.7, 2, 6))
    return field / field.std() + rng.uniform(0.3, 2.5) * rng.laplace(size=n_cells)


def reservoir_cube(rng, kind, side=48, n_samples=112):
    """Impedance of that kind of rock on a dome, built at 1 ms and averaged to 4 ms."""
    thickness = rng.choice([0.75, 1, 1.5])
    rock = kind(rng, side, int((n_samples + 24) / thickness))
    y, x = np.indices((side, side)) - rng.uniform(0, side, (2, 1, 1))
    dome = rng.uniform(0, 14) * np.exp(-(x**2 + y**2) / (2 * rng.uniform(20, 50) ** 2))
    depth = np.arange(4 * n_samples) / 4 + dome[..., None]
    fine = np.take_along_axis(rock / rock.std(), (depth / thickness).astype(int), axis=2)
    log = rng.choice([-1, 1]) * rng.uniform(0.04, 0.1) * fine + rng.uniform(0, 0.002) * depth
    return (6000 * np.exp(log)).reshape(side, side, -1, 4).mean(axis=3).astype(np.float32)


def _smooth_noise(rng, shape, sigmas):
    noise = ndimage.gaussian_filter(rng.normal(size=shape), sigmas, mode="wrap")
    return noise / noise.std()


KINDS = (meanders, mosaic, sand_and_shale, porosity)
