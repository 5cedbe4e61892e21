"""Opening models and checkpoints of format version 1, whose profile had no low-cut features."""

from torch import Tensor
from torch.nn import functional

from seisdeblur.models.profile import N_FEATURES

_VERSION_1_FEATURES = 136


def from_version_1(tensors: dict[str, Tensor]) -> dict[str, Tensor]:
    """Give the new features weights of 0, which changes no result. Optimiser state pads alike."""
    padding = (0, N_FEATURES - _VERSION_1_FEATURES)
    return {
        name: functional.pad(t, padding) if t.shape[1:] == (_VERSION_1_FEATURES,) else t
        for name, t in tensors.items()
    }
