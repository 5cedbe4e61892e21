"""What was known of a run before its first block, and goes into its report."""

from dataclasses import dataclass

from seisdeblur.io.masked import Masked
from seisdeblur.physics.estimation import SeismicFit
from seisdeblur.wells.left_out import WellUse


@dataclass(frozen=True)
class ModelProvenance:
    """Of the commands that run a model. The names here and in `Provenance` are public."""

    version: str
    model: str
    model_sha256: str
    strength: float
    precision: str
    coarsening: int
    command: str
    output: str


@dataclass(frozen=True)
class Provenance:
    version: str
    command: str
    output: str


@dataclass(frozen=True)
class Circumstances:
    """Of a deblurring.

    Attributes:
        unit: in which the sums are taken.
        has_std: whether the model predicts its error.
    """

    provenance: ModelProvenance
    unit: float
    has_std: bool
    seismic: Masked | None
    fit: SeismicFit | None
    use_of_wells: WellUse | None
    warnings: list[str]

    @property
    def used_wells(self) -> set[str]:
        return {well.name for well in self.use_of_wells.used} if self.use_of_wells else set()
