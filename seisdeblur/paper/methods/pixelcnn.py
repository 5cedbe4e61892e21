"""A gated PixelCNN (van den Oord et al. 2016): each pixel's logits, from the pixels before it.

Features are (n_images, rows, columns, channels), and the order is row by row. A vertical stack sees
the rows above, and a horizontal one the pixels to the left. Each kernel is cut to the part that its
mask would keep, so the same layers run on whole images and on one pixel at a time.
"""

from typing import cast

import torch
from torch import Tensor, nn
from torch.nn.functional import pad

N_LEVELS = 11  # tenths, which hold the paper's 0, 0.3, 0.7 and 1 exactly
_WIDTH, _DEPTH = 12, 3
_REACH = 3  # of the first layer, whose kernel is 7 x 7 before its mask


def gate(features: Tensor) -> Tensor:
    """tanh(W_f * x) sigmoid(W_g * x), from the two halves of the channels."""
    signal, opening = features.chunk(2, dim=-1)
    return signal.contiguous().tanh() * opening.contiguous().sigmoid()  # strided, they are slow


class _Convolution(nn.Conv2d):
    """For features with the channels last."""

    def forward(self, features: Tensor) -> Tensor:
        return super().forward(features.movedim(-1, 1)).movedim(1, -1)


class _GatedLayer(nn.Module):
    """3 x 3 before its mask."""

    def __init__(self) -> None:
        super().__init__()
        self.above = _Convolution(_WIDTH, 2 * _WIDTH, (2, 3), padding=(0, 1))
        self.link = nn.Linear(2 * _WIDTH, 2 * _WIDTH)
        self.left = nn.Linear(2 * _WIDTH, 2 * _WIDTH)
        self.residual = nn.Linear(_WIDTH, _WIDTH)

    def vertical(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """The next layer's input and the link to the horizontal stack, from the second row on."""
        features = self.above(rows)
        return gate(features), self.link(features)

    def horizontal(self, before: Tensor, here: Tensor, link: Tensor) -> Tensor:
        """The next layer's input, from this one's at a pixel and at the pixel to its left."""
        change: Tensor = self.residual(gate(self.left(torch.cat([before, here], -1)) + link))
        return here + change


class PixelCNN(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.above = _Convolution(1, _WIDTH, (_REACH, 2 * _REACH + 1), padding=(0, _REACH))
        self.left = nn.Linear(_REACH, _WIDTH)
        self.layers = cast(list[_GatedLayer], nn.ModuleList(_GatedLayer() for _ in range(_DEPTH)))
        self.head = nn.Sequential(
            nn.Linear(_WIDTH, 2 * _WIDTH), nn.ReLU(), nn.Linear(2 * _WIDTH, N_LEVELS)
        )

    def forward(self, levels: Tensor) -> Tensor:
        """Logits (n_images, rows, columns, N_LEVELS) of levels (n_images, rows, columns)."""
        image = _centred(levels)
        # Padding one end and cutting the other hides each pixel from itself.
        vertical = self.above(pad(image, (0, 0, _REACH, -1))[..., None])
        horizontal = self.left(pad(image, (_REACH, -1)).unfold(2, _REACH, 1))
        for layer in self.layers:
            vertical, link = layer.vertical(pad(vertical, (0, 0, 0, 0, 1, 0)))
            horizontal = layer.horizontal(pad(horizontal, (0, 0, 1, -1)), horizontal, link)
        logits: Tensor = self.head(horizontal)
        return logits

    def choose(self, scores: Tensor) -> Tensor:
        """The levels y for which y = argmax(scores + self(y)), found one pixel after another.

        Each layer keeps its input from the row above and from the pixel to the left, so the
        arithmetic is that of one call on the whole images.
        """
        n_images, n_rows, n_columns, _ = scores.shape
        levels = torch.zeros(n_images, n_rows, n_columns, dtype=torch.long)
        image = torch.zeros(n_images, _REACH + n_rows, _REACH + n_columns)
        above = [torch.zeros(n_images, 1, n_columns, _WIDTH)] * _DEPTH
        for row in range(n_rows):
            vertical, links = self.above(image[:, row : row + _REACH, _REACH:, None]), []
            for depth, layer in enumerate(self.layers):
                rows, above[depth] = torch.cat([above[depth], vertical], 1), vertical
                vertical, link = layer.vertical(rows)
                links.append(link[:, 0])
            line = image[:, _REACH + row]
            left = [torch.zeros(n_images, _WIDTH)] * _DEPTH
            for column in range(n_columns):
                horizontal = self.left(line[:, column : column + _REACH])
                for depth, layer in enumerate(self.layers):
                    before, left[depth] = left[depth], horizontal
                    horizontal = layer.horizontal(before, horizontal, links[depth][:, column])
                level = (scores[:, row, column] + self.head(horizontal)).argmax(-1)
                levels[:, row, column], line[:, _REACH + column] = level, _centred(level)
        return levels


def _centred(levels: Tensor) -> Tensor:
    return 2 * levels / (N_LEVELS - 1) - 1
