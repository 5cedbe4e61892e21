"""The metrics of `apply`. Their names are public: see docs/reference/metrics.md."""

from dataclasses import dataclass

from seisdeblur.reports.circumstances import ModelProvenance
from seisdeblur.wells.comparison import LogComparison
from seisdeblur.wells.left_out import WellUse

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Input:
    path: str
    name: str
    traces: int
    samples: int
    interval: float | None
    start: float
    domain: str
    impedance: str
    null_share: float


@dataclass(frozen=True)
class Change:
    rms: float
    rms_percent: float
    vertical_difference_percent: float
    trend_drift_percent: float


@dataclass(frozen=True)
class Bandwidth:
    before: float
    after: float
    unit: str


@dataclass(frozen=True)
class Uncertainty:
    rms: float
    rms_percent: float


@dataclass(frozen=True)
class Truth:
    rmse_before: float
    rmse_after: float
    gain_db: float | None
    psnr_before_db: float | None
    psnr_after_db: float | None
    ffti_before: float
    ffti_after: float
    coverage: float | None


@dataclass(frozen=True)
class Seismic:
    used: bool
    misfit_before: float | None
    misfit_after: float | None
    wavelet: str
    polarity: int | None
    shift_samples: float | None
    scale: float | None
    weight: float


@dataclass(frozen=True)
class Metrics:
    format_version: int
    use_of_wells: WellUse | None
    input: Input
    change: Change
    bandwidth: Bandwidth
    uncertainty: Uncertainty | None
    truth: Truth | None
    wells: list[LogComparison]
    seismic: Seismic | None
    provenance: ModelProvenance
    warnings: list[str]
