"""Sharp patches from the user's own earth model or facies image."""

from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageColor

from seisdeblur.arrays import Floats, Integers
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import require_file
from seisdeblur.io import nulls
from seisdeblur.io.formats import open_volume
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.io.volume import ReadOptions, Volume
from seisdeblur.synthetic.config import ImageGeology
from seisdeblur.synthetic.draws import chance, log_uniform

MAX_PIXELS = 50_000_000
_HELD_OUT_SHARE = 0.2
_TRIES, _FEWEST_SAMPLES = 200, 16  # to find a patch among nulls
_COLOUR_TOLERANCE = 12  # of 255, in any channel
_STRAY_SHARE = 0.05  # of pixels, such as smoothed edges, which take the nearest colour


def image_patch(
    rng: Generator, geology: ImageGeology, shape: tuple[int, ...], held_out: bool
) -> Floats:
    """A random line or cube, flipped and stretched. The last fifth of the traces is for validation.

    An image that is smaller than the patch is mirrored at its edges.
    """
    require_file(geology.path)
    volume = _open(geology.path, tuple(geology.colours.items()), geology.path.stat().st_mtime_ns)
    if len(shape) == 3 and not volume.grid.is_cube:
        raise SeisdeblurError(
            f"{geology.path}: is a section, so no cubes can be cut from it. Give a cube, or remove "
            "dataset.cubes and dataset.validation_cubes."
        )
    grid = volume.grid.traces if volume.grid.traces.shape[1] > 1 else volume.grid.traces.T
    border = min(round((1 - _HELD_OUT_SHARE) * grid.shape[1]), grid.shape[1] - 1)
    grid = grid[:, border:] if held_out else grid[:, :border]
    for _ in range(_TRIES):
        values = volume.read(_traces(rng, grid, shape[:-1], geology.max_stretch))
        live = ~nulls.flagged(values) & (values > 0)
        complete = np.flatnonzero(live.reshape(-1, live.shape[-1]).all(axis=0))
        if len(complete) >= _FEWEST_SAMPLES:
            samples = complete[_positions(rng, len(complete), shape[-1], geology.max_stretch)]
            return values[::-1, ..., samples] if chance(rng, 0.5) else values[..., samples]
    key = "cube" if len(shape) == 3 else "traces"
    raise SeisdeblurError(
        f"{geology.path}: has no stretch of {' by '.join(map(str, shape[:-1]))} traces with "
        f"{_FEWEST_SAMPLES} positive samples free of nulls. Give absolute impedance, or lower "
        f"dataset.geology.{key}."
    )


def _traces(rng: Generator, grid: Integers, shape: tuple[int, ...], max_stretch: float) -> Integers:
    """The trace numbers of a random line or rectangle of the grid."""
    if len(shape) == 2:
        return grid[
            np.ix_(*map(partial(_positions, rng, max_stretch=max_stretch), grid.shape, shape))
        ]
    lines = grid.T if len(grid) >= shape[0] and chance(rng, 0.5) else grid
    line = lines[rng.integers(len(lines))]
    return np.asarray(line[_positions(rng, len(line), shape[0], max_stretch)])


def _positions(rng: Generator, available: int, count: int, max_stretch: float) -> Integers:
    """Nearest neighbours, because interpolation would blur the contacts."""
    step = log_uniform(rng, 1 / max_stretch, max_stretch)
    spare = available - step * count
    index = np.floor(rng.uniform(min(spare, 0), max(spare, 0)) + step * np.arange(count)).astype(
        int
    ) % (2 * available)
    return np.asarray(np.minimum(index, 2 * available - 1 - index))


@lru_cache(maxsize=1)
def _open(path: Path, colours: tuple[tuple[str, float], ...], modified: int) -> Volume:
    with path.open("rb") as file:
        is_png = file.read(4) == b"\x89PNG"
    if is_png != bool(colours):
        raise SeisdeblurError(
            f"{path}: a PNG needs the table dataset.geology.colours, and other files must not have "
            "it."
        )
    volume = (
        ArrayVolume(str(path), _from_colours(path, dict(colours)))
        if is_png
        else open_volume(path, ReadOptions())
    )
    if max(volume.grid.traces.shape) < 16:
        raise SeisdeblurError(f"{path}: is fewer than 16 traces wide. Give a larger image.")
    return volume


def _from_colours(path: Path, table: dict[str, float]) -> Floats:
    """(width, height): the impedance of each pixel's colour; NaN where it is transparent."""
    try:
        palette = np.array([ImageColor.getrgb(colour)[:3] for colour in table], np.int16)
    except ValueError as error:
        raise SeisdeblurError(
            f'{path}: dataset.geology.colours has an {error}. Write colours as "#rrggbb".'
        ) from error
    try:
        with Image.open(path) as image:
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            pixels = np.asarray(image.convert("RGBA")).transpose(1, 0, 2)
    except (OSError, SyntaxError, Image.DecompressionBombError) as error:
        if isinstance(error, OSError) and error.errno:  # the disk's fault, not the file's
            raise
        raise SeisdeblurError(
            f"{path}: the PNG is damaged, or has over {MAX_PIXELS:,} pixels. Save it again, "
            "smaller."
        ) from error
    packed, which, counts = np.unique(
        np.ascontiguousarray(pixels).view("u4"), return_inverse=True, return_counts=True
    )
    used = packed.view(np.uint8).reshape(-1, 4)
    distance = np.stack([np.abs(used[:, :3] - colour).max(axis=1) for colour in palette])
    opaque = used[:, 3] > 127
    stray = counts * (opaque & (distance.min(axis=0) > _COLOUR_TOLERANCE))
    if stray.sum() > _STRAY_SHARE * counts.sum() or stray.max() > _STRAY_SHARE / 10 * counts.sum():
        raise SeisdeblurError(
            f"{path}: the colour #{used[stray.argmax(), :3].tobytes().hex()} is not in "
            "dataset.geology.colours. Add it, with its impedance."
        )
    impedance = np.where(
        opaque, np.array(list(table.values()), np.float32)[distance.argmin(axis=0)], np.nan
    )
    return np.asarray(impedance[which.reshape(pixels.shape[:2])])
