"""The fully convolutional network.

With `log` scaling it sees only differences and has no biases, so units and offsets cancel:
f(a x + b) = a f(x) for a > 0. The survey's profile steers it through gains on its channels.
With `unit` scaling it also sees the values, has biases, and takes no profile.
"""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from seisdeblur.models.config import ModelConfig
from seisdeblur.models.network import Network
from seisdeblur.models.profile import HOP, N_FEATURES

_CONTEXT = 96
_STEM = 7


class _Gain(nn.Linear):
    """Scales each channel, at each depth, by a number from 0 to 2 that the context chooses."""

    def __init__(self, width: int) -> None:
        super().__init__(_CONTEXT, width)
        nn.init.zeros_(self.weight)
        nn.init.zeros_(self.bias)

    def scale(self, features: Tensor, context: Tensor) -> Tensor:
        """In place, which saves a pass through memory."""
        gains = 2 * torch.sigmoid(self(context) / 4)  # slow, so that gains do not stick at 0
        return features.mul_(gains[:, None].permute(0, 3, 1, 2))


class _Block(nn.Module):
    """A residual block that looks one column to each side and two rows up and down."""

    def __init__(self, width: int, steered: bool) -> None:
        super().__init__()
        self.first = nn.Conv2d(width, width, 3, padding=1, bias=not steered)
        self.second = nn.Conv2d(width, width, (1, 3), padding=(0, 1), bias=not steered)
        self.gain = _Gain(width) if steered else None

    def forward(self, features: Tensor, context: Tensor) -> Tensor:
        hidden = self.first(features)
        if self.gain is not None:
            hidden = self.gain.scale(hidden, context)
        update: Tensor = self.second(hidden.relu_())
        return update.add_(features)


class UNet(Network):
    """Three levels, on samples folded into channels: pooled twice down the trace, once across."""

    def __init__(self, config: ModelConfig) -> None:
        super().__init__(config)
        self.steered = steered = config.scaling == "log"
        bias, fold = not steered, config.fold
        top, middle, bottom = config.widths
        self.stem = nn.Conv2d(
            (2 + bias) * fold, top, (3, _STEM), padding=(1, _STEM // 2), bias=bias
        )
        self.stages = nn.ModuleList(
            nn.Sequential(*(_Block(width, steered) for _ in range(count)))
            for width, count in zip((top, middle, bottom, middle, top), config.blocks, strict=True)
        )
        pools = ((top, middle, (2, 2)), (middle, bottom, (1, 2)))
        self.down = nn.ModuleList(nn.Conv2d(a, b, k, k, bias=bias) for a, b, k in pools)
        self.up = nn.ModuleList(nn.ConvTranspose2d(b, a, k, k, bias=bias) for a, b, k in pools)
        self.head = nn.Conv2d(top, 4 * fold, (1, 3), padding=(0, 1), bias=bias)
        with torch.no_grad():
            self.head.weight[:fold] = 0  # start from doing no harm
        if steered:
            self.context = nn.Sequential(
                nn.Linear(N_FEATURES, 2 * _CONTEXT),
                nn.GELU(),
                nn.Linear(2 * _CONTEXT, _CONTEXT),
                nn.LayerNorm(_CONTEXT, elementwise_affine=False),
            )
            self.stem_gain, self.head_gain = _Gain(top), _Gain(top)
            self.floor = nn.Linear(_CONTEXT, 1)

        n_top, n_middle, n_bottom = (
            sum(config.blocks[i] for i in stages) for stages in ((0, 4), (1, 3), (2,))
        )
        across = 3 + n_top + 2 * (n_middle + n_bottom)
        down = 1 + fold * (_STEM // 2 + 5 + 2 * n_top + 4 * n_middle + 8 * n_bottom)
        self.stride = (2, HOP)
        self.radius = (math.ceil(across / 2) * 2, (math.ceil(down / HOP) + steered) * HOP)

    def forward(self, values: Tensor, profile: Tensor) -> tuple[Tensor, Tensor]:
        batch, n_traces, n_samples = values.shape
        fold = self.config.fold
        padding = (0, -n_samples % self.stride[1], 0, -n_traces % self.stride[0])
        values = functional.pad(values, padding, value=torch.nan) if any(padding) else values
        n_rows = values.shape[2] // fold
        contexts = self._contexts(profile, n_rows) if self.steered else [profile] * 3

        def stage(index: int, features: Tensor) -> Tensor:
            for block in self.stages[index].children():
                features = block(features, contexts[min(index, 4 - index)])
            return features

        top = self.stem(self._inputs(values))
        top = stage(0, self.stem_gain.scale(top, contexts[0]) if self.steered else top)
        middle = stage(1, self.down[0](top))
        middle = stage(3, self.up[1](stage(2, self.down[1](middle))).add_(middle))
        top = stage(4, self.up[0](middle).add_(top))
        outputs = self.head(self.head_gain.scale(top, contexts[0]) if self.steered else top)

        outputs = outputs.permute(0, 2, 3, 1)
        correction = outputs[..., :fold].float().reshape(values.shape)
        sizes = outputs.abs()
        std = (
            sizes[..., fold : 2 * fold] + sizes[..., 2 * fold : 3 * fold] + sizes[..., 3 * fold :]
        ).float()
        if self.steered:  # error that no local feature reveals, such as a wrong trend
            level = _stretched(profile[..., -1:], n_rows)
            std = std + (functional.softplus(self.floor(contexts[0]).float() - 2) * level)[:, None]
        std = std.reshape(batch, -1, n_rows * fold)
        return correction[:, :n_traces, :n_samples], std[:, :n_traces, :n_samples]

    def _inputs(self, values: Tensor) -> Tensor:
        """Differences down and across, 0 beside a null, folded into channels-last features."""
        channels = [
            functional.pad(values.diff(dim=2), (0, 1)),
            functional.pad(values.diff(dim=1), (0, 0, 0, 1)),
            *([] if self.steered else [values - 0.5]),
        ]
        folded = torch.cat([torch.unflatten(c, 2, (-1, self.config.fold)) for c in channels], dim=3)
        return folded.nan_to_num_(0).permute(0, 3, 1, 2)

    def _contexts(self, profile: Tensor, n_rows: int) -> list[Tensor]:
        context = self.context(profile[..., :-1])
        return [_stretched(context, n_rows >> level) for level in range(3)]


def _stretched(rows: Tensor, n_rows: int) -> Tensor:
    """Interpolate (batch, rows, columns) to `n_rows` rows."""
    return functional.interpolate(rows.mT, n_rows, mode="linear").mT
