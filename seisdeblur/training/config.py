"""The `[training]` section of a configuration."""

from typing import Annotated, Literal

from pydantic import Field

from seisdeblur.settings import ConfigPath, Settings

_Traces = Annotated[int, Field(ge=8)]
_Samples = Annotated[int, Field(ge=32, multiple_of=16)]


class Mix(Settings):
    """A further dataset, and its share of every batch."""

    path: ConfigPath
    share: float = Field(gt=0, lt=1)


class TrainingConfig(Settings):
    seed: int = Field(0, ge=0, lt=2**63)
    steps: int = Field(2000, ge=1)
    batch: int = Field(12, ge=1, le=65536)
    patch: tuple[_Traces, _Samples] = (32, 192)
    cube_batch: int = Field(2, ge=0, le=65536)
    cube_patch: tuple[_Traces, _Traces, _Samples] = (12, 16, 128)
    optimiser: Literal["muon", "sgd"] = "muon"
    learning_rate: float = Field(2e-3, gt=0)
    loss: Literal["cautious", "crisp", "gain", "squares"] = "cautious"
    loss_floor: float = Field(0.05, gt=0)
    fresh_blur: float = Field(0.5, ge=0, le=1)
    precision: Literal["mixed", "float32"] = "mixed"
    checkpoint_every: int = Field(500, ge=1)
    mix: tuple[Mix, ...] = ()
