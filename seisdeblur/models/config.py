"""The `[model]` section of a configuration."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from seisdeblur.settings import Settings


class ModelConfig(Settings):
    """A network's shape. That of `paper` and `sampler` is fixed, whatever the other keys say."""

    architecture: Literal["unet", "neighbours", "coherence", "paper", "sampler"] = "unet"
    scaling: Literal["log", "unit"] = "log"
    fold: Literal[1, 2, 4] = 4
    widths: tuple[Annotated[int, Field(ge=2, le=512)], ...] = Field(
        (32, 96, 128), min_length=3, max_length=3
    )
    blocks: tuple[Annotated[int, Field(ge=0, le=8)], ...] = Field(
        (2, 2, 2, 1, 2), min_length=5, max_length=5
    )

    @model_validator(mode="after")
    def _scaling_fits(self) -> Self:
        if self.architecture == "paper" and self.scaling != "unit":
            raise ValueError('the paper\'s network needs scaling = "unit"')
        if self.architecture in ("neighbours", "coherence", "sampler") and self.scaling != "log":
            raise ValueError(f'the architecture "{self.architecture}" needs scaling = "log"')
        return self
