"""The metrics of `simulate`. Their names are public: see docs/reference/metrics.md."""

from dataclasses import dataclass

from seisdeblur.reports.circumstances import ModelProvenance
from seisdeblur.wells.left_out import WellUse

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Spread:
    rms: float | None
    uncertainty: float
    mean_distance: float
    mean_distance_by_chance: float | None


@dataclass(frozen=True)
class Bandwidth:
    before: float
    estimate: float
    realisations: float
    unit: str


@dataclass(frozen=True)
class Score:
    samples: int
    coverage: float
    skill: float | None


@dataclass(frozen=True)
class WellScore(Score):
    name: str
    used: bool


@dataclass(frozen=True)
class Metrics:
    format_version: int
    input: str
    count: int
    seed: int
    cutoff: float | None
    share_below: float | None
    spread: Spread
    bandwidth: Bandwidth
    truth: Score | None
    wells: list[WellScore]
    use_of_wells: WellUse | None
    provenance: ModelProvenance
    warnings: list[str]
