"""The sampler's loss: a proper score of values and steps, and a match of texture.

For any statistic of an image, with y the truth's and a, b those of two realisations, the continuous
ranked probability score is estimated by (|a - y| + |b - y| - |a - b|) / 2. Only the true
distribution minimises it, as long as its unit does not depend on the truth.

A patch's texture is matched by |ln(a / y)| alone. With a reward for spread, the sampler would show
its doubt about the texture as rough and smooth blotches within each realisation.
"""

import math

import torch
from torch import Tensor

_BLOCKS = (4, 4), (16, 8)  # traces and samples of the means that volumes depend on
_PLANE = (8, 16)  # traces and samples in which beds have one dip
_WINDOW = (8, 32)  # and in which rock has one texture
_WITHIN = (-5, -3, -1)  # the axes inside each of `_windows`
_ROWS, _COLUMNS, _DOWN = -3, -2, -1
_MEAN_WEIGHT, _STEP_WEIGHT, _TEXTURE_WEIGHT = 0.4, 0.3, 0.15
_EVENNESS_WEIGHT, _SPREAD_WEIGHT = 0.2, 0.25
_N_BANDS, _N_LATERAL_BANDS = 12, 4
_FAR, _TALL = 4, 8  # traces, and samples
_FAINT = 0.02  # of the standard deviation. Smaller steps all count as none
# With all of the spread's term, a realisation beyond the other would be free to lie anywhere.
_FAIRNESS = 0.98


def score(truth: Tensor, draws: Tensor, estimate: Tensor, std: Tensor) -> Tensor:
    """(batch,), for two `draws` on a first axis.

    The others are (batch, rows, columns, n_samples), and the estimate is NaN where null.
    """
    live = ~estimate.isnan()
    std = std.where(live, 0)
    error = _mean(std)[:, None, None, None] + 1e-6
    images, estimate = torch.cat([truth[None], draws]).where(live, 0) / error, estimate / error

    total: Tensor = _crps(images) + _range(images, live, estimate)
    # The score alone finds the spread only slowly, and the model's own is well calibrated.
    spread, predicted = _rms(torch.stack([(images[1] - images[2]) / math.sqrt(2), std / error]))
    total = total + _SPREAD_WEIGHT * (spread / predicted).log().abs()
    for block in _BLOCKS:
        total = total + _MEAN_WEIGHT * _crps(_windows(images, block).mean(dim=_WITHIN))

    axes = [_ROWS, _COLUMNS] if truth.shape[_ROWS] > 1 else [_COLUMNS]
    for axis, weight in [(_DOWN, 1), *((axis, 1 / len(axes)) for axis in axes)]:
        expected = estimate.diff(dim=axis)
        steps = images.diff(dim=axis) * ~expected.isnan()
        unit = _mean(expected.nan_to_num().abs()) + _FAINT
        total = total + weight * (_STEP_WEIGHT * _crps(steps) / unit + _texture(steps))
        if axis != _DOWN:  # bodies may end abruptly, but not in walls
            total = total + weight * _mismatch(_rms(_windows(steps, (1, _TALL)).mean(_WITHIN)))

    known = ~estimate.diff().isnan()
    contacts = images.diff() * known
    lengths = torch.stack([_lengths(contacts, known, axis) for axis in axes]).mean(dim=0)
    return total + 2 * _mismatch(_spectrum(contacts, _N_BANDS)) + lengths


def _range(images: Tensor, live: Tensor, estimate: Tensor) -> Tensor:
    """Match the highest value less the lowest."""
    middle = estimate.nanmean(dim=(1, 2, 3), keepdim=True).nan_to_num()
    values = images.where(live, middle).flatten(2)
    return 2 * _mismatch(values.amax(dim=2) - values.amin(dim=2) + _FAINT)


def _texture(steps: Tensor) -> Tensor:
    """Match the RMS step, and how blocky each window is. Both draws are to be alike in each."""
    squares = _windows(steps, _WINDOW).square() + _FAINT**2
    rms = squares.mean(_WITHIN).sqrt()
    usual = squares.sqrt().sqrt().mean(_WITHIN).square()  # the few large steps hardly move it
    blotches = _EVENNESS_WEIGHT * _mean((rms[1] / rms[2]).log().abs())
    return _mismatch(_rms(steps)) + 2 * _mismatch(rms / usual) + blotches


def _rms(images: Tensor) -> Tensor:
    return (images.square().flatten(2).mean(dim=2) + _FAINT**2).sqrt()


def _lengths(contacts: Tensor, known: Tensor, axis: int) -> Tensor:
    """Match how contacts change along one axis: near, far, and in ways that no dip explains."""

    def pairs(values: Tensor, lag: int) -> list[Tensor]:
        return [values.narrow(axis, start, values.shape[axis] - lag) for start in (lag, 0)]

    lags = 1, min(_FAR, contacts.shape[axis] - 1)
    near, far = (torch.sub(*pairs(contacts, lag)) * torch.mul(*pairs(known, lag)) for lag in lags)
    # As in `physics.dips`: what is left of the change across, once a change down is fitted to it.
    across = _windows(near[..., 1:] + near[..., :-1], _PLANE)
    down = _windows(torch.add(*pairs(contacts, 1)).diff(), _PLANE)
    fitted = (across * down).mean(_WITHIN).square() / (down.square().mean(_WITHIN) + _FAINT**2)
    left = (across.square().mean(_WITHIN) - fitted).flatten(2).mean(dim=2)
    spectra = sum(_mismatch(_spectrum(each, _N_LATERAL_BANDS)) for each in (near, far)) / 2
    return spectra + _mismatch((left + _FAINT**2).sqrt())


def _spectrum(images: Tensor, n_bands: int) -> Tensor:
    """(3, batch, n_bands): the RMS amplitude in even bands."""
    power = torch.view_as_real(torch.fft.rfft(images, norm="ortho")).square().sum(dim=-1)
    bands = [band.mean(dim=-1) for band in power.mean(dim=(2, 3)).tensor_split(n_bands, dim=-1)]
    return (torch.stack(bands, dim=-1) + _FAINT**2).sqrt()


def _mismatch(sizes: Tensor) -> Tensor:
    """From (3, batch, ...), the truth's and the two realisations', to (batch,)."""
    return _TEXTURE_WEIGHT * _mean((sizes[1:] / sizes[0]).log().abs().movedim(0, -1))


def _crps(statistics: Tensor) -> Tensor:
    """From (3, batch, ...), the truth's and the two realisations', to (batch,)."""
    truth, first, second = statistics
    spread = _FAIRNESS * (first - second).abs()
    return _mean((first - truth).abs() + (second - truth).abs() - spread) / 2


def _mean(values: Tensor) -> Tensor:
    return values.flatten(1).mean(dim=1)


def _windows(images: Tensor, size: tuple[int, int]) -> Tensor:
    """Each of the last three axes as two: the windows of about that size, and places in them."""
    shape: list[int] = []
    for axis, wanted in zip((_ROWS, _COLUMNS, _DOWN), (size[0], *size), strict=True):
        count = max(round(images.shape[axis] / wanted), 1)
        length = images.shape[axis] // count
        images = images.narrow(axis, 0, count * length)
        shape += [count, length]
    return images.reshape(*images.shape[:-3], *shape)
