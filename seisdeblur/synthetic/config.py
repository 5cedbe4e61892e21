"""The `[dataset]` section of a configuration."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from seisdeblur.paper.wedges import WedgeGeology
from seisdeblur.settings import ConfigPath, Settings

_Side = Annotated[int, Field(ge=8, le=256)]
_Samples = Annotated[int, Field(ge=64, le=1024)]


class _Section(Settings):
    traces: int = Field(96, ge=8, le=1024)
    samples: _Samples = 256
    cube: tuple[_Side, _Side, _Samples] = (28, 28, 160)
    long_noise: float = Field(0, ge=0, le=1)


class LayeredGeology(_Section):
    """Random earth models, blurred as surveys blur them."""

    kind: Literal["layered"] = "layered"


class ImageGeology(_Section):
    """Patches of the user's own earth model or facies image, blurred as surveys blur them."""

    kind: Literal["image"]
    path: ConfigPath
    colours: dict[str, PositiveFloat] = Field(default_factory=dict)
    max_stretch: float = Field(1.5, ge=1, le=4)


class DatasetConfig(Settings):
    seed: int = Field(0, ge=0)
    pairs: int = Field(2000, ge=1, le=10_000_000)
    validation_pairs: int = Field(200, ge=1, le=1_000_000)
    cubes: int = Field(0, ge=0, le=10_000_000)
    validation_cubes: int = Field(0, ge=0, le=1_000_000)
    geology: LayeredGeology | ImageGeology | WedgeGeology = Field(
        LayeredGeology(), discriminator="kind"
    )

    @field_validator("geology", mode="before")
    @classmethod
    def _layered_unless_told(cls, value: object) -> object:
        return {"kind": "layered"} | value if isinstance(value, dict) else value

    @model_validator(mode="after")
    def _wedges_are_flat(self) -> Self:
        if self.geology.kind == "wedges" and (self.cubes or self.validation_cubes):
            raise ValueError("the paper's wedges are images, so they make no cubes")
        return self
