"""The network that turns noise into one realisation's departure from the best estimate.

It reads the input, the estimate and its standard deviation, and so serves any model. It has three
steps, and the survey's profile steers each:

1. A Gaussian draft: the standard deviation times a mixture of noises, from short to long.
2. Blocks like those of `neighbours` make contacts and edges of it. So here too units and offsets
   cancel, and hard and soft beds are treated alike.
3. What goes beyond the estimate's highs and lows nearby is pulled back, as in rock of few facies.

The long noises run along the input's dips, and so through faults. Others, n, are given as
Re(n u), where u is the unit phasor of the estimate's own waves. Those jump at a fault.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

import torch
from torch import Tensor, nn
from torch.nn import functional

from seisdeblur.models.blocks import DirectedBlock, Twin, convolved
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.filters import steps_down
from seisdeblur.models.network import Network
from seisdeblur.models.noise import N_PLAIN_FIELDS
from seisdeblur.models.profile import HOP
from seisdeblur.models.slabs import Area, Slab, cropped, taken
from seisdeblur.models.steering import DirectedContext, Gain, stretched

# A realisation then costs about two thirds as much as the estimate.
_FOLD, _WIDTH, _BLOCKS = 4, 24, 4
_N_NOISES = N_PLAIN_FIELDS + 1  # with one on each of the two waves, and without the trend's
_N_MIXTURES = 2  # the draft's, and another for the blocks to use
_N_ODD, _N_EVEN = 7, 2  # features that change sign with the input, and that do not
_REACH = 32  # samples, of the filters and of the search for the highest and lowest value
_TREND = 10.0  # the Gaussian width of the trend, in samples
_WAVES = (0.11, 3.0), (0.04, 8.0)  # cycles per sample and Gaussian width: 28 and 10 Hz at 4 ms
_FAINT = 0.05  # of the standard deviation. A weaker wave has no phase to speak of


class Sampler(Network):
    """Its shape is fixed. Use `departures`; it has no `forward`."""

    takes_cubes = True
    stride = (1, HOP)
    radius = (_BLOCKS, math.ceil((_REACH + _FOLD * (2 * _BLOCKS + 5)) / HOP) * HOP)

    def __init__(self, config: ModelConfig) -> None:
        super().__init__(config)
        self.context = DirectedContext()
        self.mixing, self.head_gain = Gain(_N_NOISES * _N_MIXTURES), Gain(_WIDTH)
        self.shaping = Gain(3)
        self.stem = Twin(_N_ODD * _FOLD, _WIDTH)
        self.sizes = nn.Linear(_N_EVEN * _FOLD, _WIDTH, bias=False)
        self.blocks = nn.ModuleList(DirectedBlock(_WIDTH, opposite=True) for _ in range(_BLOCKS))
        self.head = nn.Conv2d(_WIDTH, _FOLD, (1, 3), padding=(0, 1), bias=False)
        nn.init.zeros_(self.head.weight)  # start from the draft
        self.filters: Tensor
        self.register_buffer("filters", _filters(), persistent=False)

    def departures(
        self, slabs: Iterable[Slab], profile: Tensor, cube: bool, core: Area | None = None
    ) -> Iterator[Slab]:
        """What to add to the estimate in the core, a few rows at a time.

        Args:
            slabs: the input, the estimate and its standard deviation, each (batch, rows, columns,
                n_samples) in the model's scaling and NaN where null; and the fields of a `Noise`,
                (batch, rows, columns, n_fields, n_samples). A line is one row.
            profile: with a row for every HOP of those samples, exactly.
        """
        n_samples, context = profile.shape[1] * HOP, self.context(profile, 1 + cube)
        mixing, shaping = (
            stretched(gain(context.survey)[:, 0, 0], n_samples).mT[:, None, None]
            for gain in (self.mixing, self.shaping)
        )
        mixing = torch.unflatten(mixing.square() / math.sqrt(_N_NOISES), 3, (_N_MIXTURES, -1))
        swell, margin, firmness = shaping.unbind(3)
        context = context.stretched(n_samples // _FOLD)
        head_gain = self.head_gain(context.survey)
        waiting: deque[Slab] = deque()

        def stem(slab: Slab) -> Slab:
            blurred, estimate, std, fields = slab.tensors
            std, steps = std.nan_to_num(), steps_down(estimate)
            level, *waves = self._filtered(steps)
            above, below = _room(estimate), _room(-estimate)
            trend, *noises = _noises(fields, waves, std)
            draft, spare = (
                std * reduce(torch.add, map(torch.mul, noises, weights.unbind(3)))
                for weights in mixing.unbind(3)
            )
            # The blocks do not see the trend's noise, or they would make tall bodies of it.
            whole, slack = draft + trend * std * swell / 2, margin * std
            waiting.append(Slab([whole, above + slack, below + slack], slab.area))
            correction = (estimate - blurred).nan_to_num_()
            odd = [steps, correction, steps_down(estimate + draft), level + draft, draft, spare]
            halves = self.stem([_folded([*odd, (above - below) / 2 - draft])] * 2)
            sizes = self.sizes(_folded([std, (above + below) / 2]))
            return Slab([halves[0].abs() + sizes, halves[1]], slab.area)

        def head(slab: Slab) -> Slab:
            even, odd = slab.tensors
            odd = (odd + (even + odd).relu_() - (even - odd).relu_()) * head_gain
            folded = convolved(self.head, odd)
            draft, above, below = taken(waiting, slab.area)
            free = draft + folded.reshape(draft.shape)
            return Slab([free.lerp(free.clamp(-below, above), firmness / 2)], slab.area)

        hidden: Iterator[Slab] = map(stem, slabs)
        for done, block in enumerate(self.blocks, start=1):
            hidden = cropped(block(hidden, context), core, _BLOCKS - done, 1)
        return map(head, hidden)

    def _filtered(self, steps: Tensor) -> Sequence[Tensor]:
        filtered = functional.conv1d(steps.flatten(0, 2)[:, None], self.filters, padding=_REACH)
        return filtered.reshape(*steps.shape[:3], -1, steps.shape[3]).unbind(3)


def _noises(fields: Tensor, waves: Sequence[Tensor], std: Tensor) -> list[Tensor]:
    """The plain fields, and those that ride on the waves. All are of about unit variance."""
    every = fields.unbind(3)
    noises, pairs = list(every[:N_PLAIN_FIELDS]), iter(every[N_PLAIN_FIELDS:])
    for real, imaginary in (waves[:2], waves[2:]):
        envelope = (real.square() + imaginary.square() + (_FAINT * std).square() + 1e-30).sqrt()
        noises.append((real * next(pairs) + imaginary * next(pairs)) / envelope)
    return noises


def _filters() -> Tensor:
    """(5, 1, taps), from vertical steps to the values less their trend, and two complex waves."""
    lag = torch.arange(-_REACH, _REACH + 1) + 0.5  # a step lies between two samples
    filters = [-lag.sign() * torch.erfc(lag.abs() / (_TREND * math.sqrt(2))) / 2]
    for frequency, width in _WAVES:
        window, angle = torch.exp(-((lag / width) ** 2) / 2), 2 * math.pi * frequency * lag
        filters += [each * window / width for each in (angle.cos(), angle.sin())]
    return torch.stack(filters)[:, None]


def _room(values: Tensor) -> Tensor:
    """How far each sample lies below the highest values near it in its trace."""
    half = _REACH // _FOLD // 2
    cells = values.nan_to_num(-torch.inf).reshape(-1, values.shape[3] // _FOLD, _FOLD).amax(-1)
    highest = functional.max_pool1d(cells, 2 * half + 1, 1, half)
    # Each cell in a live one's mean has that one in its own window, so none of them is null.
    smooth = functional.avg_pool1d(highest, 2 * half - 1, 1, half - 1, count_include_pad=False)
    fine = functional.interpolate(smooth[:, None], scale_factor=_FOLD, mode="linear")
    return (fine.reshape(values.shape) - values).nan_to_num_(0, 0, 0)


def _folded(features: list[Tensor]) -> Tensor:
    """(batch, rows, columns, n_cells, n_features * _FOLD)."""
    return torch.cat([torch.unflatten(each, -1, (-1, _FOLD)) for each in features], dim=-1)
