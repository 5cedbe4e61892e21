"""SRCNN (Dong, Loy, He and Tang 2014), at its authors' size."""

from torch import Tensor, nn

from seisdeblur.models.network import channels_last
from seisdeblur.paper.methods.method import NetworkMethod, padded

_MARGIN = 9 // 2 + 5 // 2  # what the unpadded convolutions take off each side


class SRCNN(NetworkMethod):
    """F(y) = W3 * relu(W2 * relu(W1 * y + b1) + b2) + b3, trained on the mean squared error."""

    learning_rate = 3e-3
    step_share = 0.4

    def __init__(self) -> None:
        super().__init__()
        self.extraction = nn.Conv2d(1, 64, 9)
        self.mapping = nn.Conv2d(64, 32, 1)
        self.reconstruction = nn.Conv2d(32, 1, 5)
        channels_last(self)

    def forward(self, blurred: Tensor) -> Tensor:
        features = self.extraction(padded(blurred - 0.5, _MARGIN)[:, None]).relu()
        sharp: Tensor = self.reconstruction(self.mapping(features).relu())
        return sharp[:, 0] + 0.5

    def loss(self, sharp: Tensor, blurred: Tensor) -> Tensor:
        return nn.functional.mse_loss(self(blurred), sharp)
