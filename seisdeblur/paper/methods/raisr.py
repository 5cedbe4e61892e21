"""RAISR (Romano, Isidoro and Milanfar 2017): a hash of each patch picks a learned filter."""

import math

import torch
from torch import Tensor

from seisdeblur.paper.methods.method import Method, padded, patches

FILTER_SIZE, GRADIENT_SIZE = 11, 9
N_ANGLES, N_STRENGTHS, N_COHERENCES = 24, 3, 3
_GRADIENT_SIGMA = 2.0  # pixels
_STRENGTH_EDGES = (0.01, 0.06)  # per pixel; each class gets about a third of the wedges' pixels
_COHERENCE_EDGES = (0.25, 0.5)
_DAMPING = 1e-4  # towards the filter that changes nothing, which an empty bucket then gets
_IMAGES_AT_ONCE = 50  # their patches take 25 MB


class RAISR(Method):
    filters: Tensor

    def __init__(self) -> None:
        super().__init__()
        n_buckets = N_ANGLES * N_STRENGTHS * N_COHERENCES
        self.register_buffer("filters", torch.zeros(n_buckets, FILTER_SIZE**2))

    def fit(self, sharp: Tensor, blurred: Tensor, steps: int) -> None:
        """Least squares in one pass, whatever the steps: (A'A) h = A'b for each bucket.

        A row of A is a blurred patch, and b holds the sharp pixel at its centre.
        """
        n_buckets, n_taps = self.filters.shape
        gram = _DAMPING * torch.eye(n_taps, dtype=torch.float64).repeat(n_buckets, 1, 1)
        moments = gram[:, n_taps // 2].clone()
        for start in range(0, len(sharp), _IMAGES_AT_ONCE):
            part = slice(start, start + _IMAGES_AT_ONCE)
            keys = buckets(blurred[part]).flatten()
            rows, targets = patches(blurred[part], FILTER_SIZE).flatten(0, 2), sharp[part].flatten()
            for key in torch.unique(keys):
                members = (keys == key).nonzero()[:, 0]
                chosen = rows[members].double()
                gram[key] += chosen.T @ chosen
                moments[key] += chosen.T @ targets[members].double()
        self.filters.copy_(torch.linalg.solve(gram, moments))

    def filtered(self, blurred: Tensor) -> Tensor:
        return (patches(blurred, FILTER_SIZE) * self.filters[buckets(blurred)]).sum(-1)

    def forward(self, blurred: Tensor) -> Tensor:
        return blended(blurred, self.filtered(blurred))


def buckets(images: Tensor) -> Tensor:
    """Each pixel's hash, from the weighted covariance of the gradients around it.

    With eigenvalues l1 >= l2, the angle is that of the first eigenvector, the strength is
    sqrt(l1), and the coherence is (sqrt(l1) - sqrt(l2)) / (sqrt(l1) + sqrt(l2)).
    """
    across, down = torch.gradient(images, dim=(1, 2))
    xx, xz, zz = (_local_mean(product) for product in (across**2, across * down, down**2))
    mean, radius = (xx + zz) / 2, torch.hypot((xx - zz) / 2, xz)
    strong, weak = (mean + radius).sqrt(), (mean - radius).clamp(min=0).sqrt()
    # Rounded, so that level and upright contacts lie in the middle of a bucket.
    angle = (torch.atan2(2 * xz, xx - zz) / (2 * math.pi) * N_ANGLES).round().long() % N_ANGLES
    strength = torch.bucketize(strong, torch.tensor(_STRENGTH_EDGES))
    coherence = ((strong - weak) / (strong + weak)).nan_to_num()
    return (angle * N_STRENGTHS + strength) * N_COHERENCES + torch.bucketize(
        coherence, torch.tensor(_COHERENCE_EDGES)
    )


def blended(blurred: Tensor, filtered: Tensor) -> Tensor:
    """Go back towards the input by the share of a pixel's 8 census bits that the filter changed.

    A census bit says whether a neighbour is darker than the pixel.
    """
    before, after = (patches(images, 3) < images[..., None] for images in (blurred, filtered))
    return torch.lerp(filtered, blurred, (before != after).sum(-1) / 8)


def _local_mean(images: Tensor) -> Tensor:
    offsets = torch.arange(GRADIENT_SIZE) - GRADIENT_SIZE // 2
    weights = torch.exp(-0.5 * (offsets / _GRADIENT_SIGMA) ** 2)
    weights /= weights.sum()
    across = padded(images, GRADIENT_SIZE // 2).unfold(1, GRADIENT_SIZE, 1) @ weights
    return across.unfold(2, GRADIENT_SIZE, 1) @ weights
