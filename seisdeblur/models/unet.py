"""The 2-D convolutional network, of `wedge` and of earlier releases' `general`.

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
from seisdeblur.models.steering import ErrorFloor, Gain, context_network, stretched

_STEM = 7


def _gains(gain: Gain, context: Tensor) -> Tensor:
    """(batch, width, 1, n_rows)."""
    gains: Tensor = gain(context)[:, 0].permute(0, 3, 1, 2)
    return gains


class _Block(nn.Module):
    """A residual block that looks one column to each side and two rows up and down."""

    def __init__(self, width: int, steered: bool) -> None:
        super().__init__()
        self.first = nn.Conv2d(width, width, 3, padding=1, bias=not steered)
        self.second = nn.Conv2d(width, width, (1, 3), padding=(0, 1), bias=not steered)
        self.gain = Gain(width) if steered else None

    def forward(self, features: Tensor, context: Tensor) -> Tensor:
        hidden = self.first(features)
        if self.gain is not None:
            hidden = hidden.mul_(_gains(self.gain, context))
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
            self.context = context_network()
            self.stem_gain, self.head_gain = Gain(top), Gain(top)
            self.floor = ErrorFloor()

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
        top = stage(0, top.mul_(_gains(self.stem_gain, contexts[0])) if self.steered else top)
        middle = stage(1, self.down[0](top))
        middle = stage(3, self.up[1](stage(2, self.down[1](middle))).add_(middle))
        top = stage(4, self.up[0](middle).add_(top))
        outputs = self.head(top.mul_(_gains(self.head_gain, contexts[0])) if self.steered else top)

        outputs = outputs.permute(0, 2, 3, 1)
        correction = outputs[..., :fold].float().reshape(values.shape)
        sizes = outputs.abs()
        std = (
            sizes[..., fold : 2 * fold] + sizes[..., 2 * fold : 3 * fold] + sizes[..., 3 * fold :]
        ).float()
        if self.steered:
            std = std + self.floor.std(profile, contexts[0])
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
        context = self.context(profile[..., :N_FEATURES])
        return [stretched(context, n_rows >> level) for level in range(3)]
