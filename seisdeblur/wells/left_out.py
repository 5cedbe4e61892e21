"""What wells add, measured at wells that were left out. The names of the records are public."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from seisdeblur.arrays import Floats, Mask
from seisdeblur.physics.statistics import BAND, rmse
from seisdeblur.records import number

Band = Literal["broad", "detail"]


@dataclass(frozen=True)
class Trust:
    """How far one band of the logs is carried.

    Attributes:
        reach: the distance in traces at which the covariance has fallen to 1/e.
        nugget: the share of a residual's variance that is local to its well.
        pull: 0 carries the log less the result without wells, and 1 the log itself.
    """

    reach: float
    nugget: float
    pull: float = 0.0


@dataclass(frozen=True)
class Curves:
    """(n_wells, n_samples) in the user's units. The last three come from the other wells alone.

    The log is NaN wherever it tests nothing.
    """

    log: Floats
    input: Floats
    without_wells: Floats
    calibrated: Floats
    with_wells: Floats
    std: Floats


@dataclass(frozen=True)
class Errors:
    """Against logs that were left out. The gain is over the result without wells.

    `rmse_blind` is a released name for the error of that result.
    """

    samples: int
    rmse_input: float
    rmse_blind: float
    rmse_with_wells: float
    gain_db: float
    coverage: float | None

    @classmethod
    def of(cls, curves: Curves, well: int) -> "Errors | None":
        known = ~np.isnan(curves.log[well])
        if not known.any():
            return None
        log, *results, std = (curve[well][known] for curve in vars(curves).values())
        before, unaided, _, after = (rmse(log, each) for each in results)
        coverage = float(np.mean(np.abs(log - results[-1]) <= BAND * std)) if std.any() else None
        return cls(len(log), before, unaided, after, _gain(unaided, after), coverage)


@dataclass(frozen=True)
class Calibration:
    """What the wells change in the whole survey.

    Attributes:
        phase, scale: the rotation in degrees, and the factor on contrasts, that sum up the filter.
        std_scale: the factor on the standard deviation.
        gain_db: what the filter alone adds at wells that were left out, if any could be.
    """

    phase: float
    scale: float
    std_scale: float
    gain_db: float | None

    @property
    def sentence(self) -> str:
        text = (
            f"The wells calibrate the whole survey: its phase is turned by {self.phase:+.0f}°, and "
            f"its contrasts are multiplied by {self.scale:.2f}."
        )
        if self.gain_db is None:
            return text
        return f"{text} At wells that were left out, that alone adds {self.gain_db:+.2f} dB."


@dataclass(frozen=True)
class UsedWell:
    """Attributes:
    companions: they are left out with it.
    in_inversion: whether it built the input.
    in_panel: whether it is one of those from which the calibration and the trusts are fitted.
    """

    name: str
    left_out: Errors | None
    companions: list[str] = field(default_factory=list)
    in_inversion: bool | None = None
    in_panel: bool = True


@dataclass(frozen=True)
class UnusedWell:
    name: str
    reason: str


@dataclass(frozen=True)
class WellUse:
    """`left_out` is of all tested wells together, and needs two that are not companions.

    `trend` is the released name for the trust in the broad band. `independent` is true if no
    used well built the input, false if one did, and None if that is unknown.
    """

    left_out: Errors | None = None
    used: list[UsedWell] = field(default_factory=list)
    unused: list[UnusedWell] = field(default_factory=list)
    trend: Trust | None = None
    detail: Trust | None = None
    calibration: Calibration | None = None
    independent: bool | None = None

    @property
    def tested(self) -> str:
        count = sum(well.left_out is not None for well in self.used)
        if self.panel and count < len(self.used):
            return f"At {count} of the {len(self.used)} wells, each left out in turn"
        return "At 1 well, left out" if count == 1 else f"At {count} wells, each left out in turn"

    @property
    def panel(self) -> str | None:
        """Which wells were fitted and which were tested, if that is not simply all."""
        fitted = [well for well in self.used if well.in_panel]
        if len(fitted) == len(self.used):
            return None
        others = sum(well.left_out is not None for well in self.used if not well.in_panel)
        return (
            f"All {len(self.used)} logs are carried, with a calibration and settings that a panel "
            f"of {len(fitted)} wells gives. A run tests that panel, and the other wells that lie "
            f"within its own traces: here {others}."
        )

    @property
    def caveat(self) -> str:
        """Whether the figures at left-out wells hold between the wells."""
        if self.independent:
            return "None of them built the input, so this is a blind test."
        if self.independent is None:
            return (
                "It is not known whether they built the input: if they did, this is no blind test "
                "and may overstate the gain. The column in_inversion of the table of wells says so."
            )
        count = sum(bool(well.in_inversion) for well in self.used)
        return (
            f"But {count} of the {len(self.used)} wells used built the input, so this is no blind "
            "test: between the wells the errors are larger, and the gain may be far smaller."
        )

    @property
    def sentence(self) -> str:
        return f"{self.figures} {self.caveat}" if self.left_out else self.figures

    @property
    def figures(self) -> str:
        if not (errors := self.left_out):
            return "No well could be left out, so there is no blind test of what wells add."
        return (
            f"{self.tested}, the RMS error is {number(errors.rmse_input)} in the input, "
            f"{number(errors.rmse_blind)} without wells, and {number(errors.rmse_with_wells)} with "
            f"the other wells: they add {errors.gain_db:+.2f} dB."
        )

    @property
    def warnings(self) -> list[str]:
        lines = [f"Well {well.name} is not used: {well.reason}." for well in self.unused]
        if not self.used:
            lines.append("No well could be used, so the result is the same as without them.")
        elif not self.left_out:
            lines.append(
                f"{self._why_untested}, so nothing could be checked. Half of what a log adds is "
                "taken as local to its well."
            )
        elif self.left_out.gain_db < 0:
            of_panel = pooled(well for well in self.used if well.in_panel)
            outcome = "The panel's own did not, so the logs are used as usual"
            if of_panel and of_panel.gain_db < 0:
                outcome = "So little of the logs is used"
            lines.append(
                f"Wells that were left out got worse with the others, by "
                f"{-self.left_out.gain_db:.2f} dB. {outcome}. Check their ties; or the rock "
                "changes too quickly between them."
            )
        return lines

    @property
    def _why_untested(self) -> str:
        if len(self.used) == 1:
            return "With one well, none can be left out"
        if all(len(well.companions) == len(self.used) - 1 for well in self.used):
            return "The wells share a path or lie close together, and count as one"
        return "No well that can be left out has a log between the horizons"


def pooled(wells: Iterable[UsedWell]) -> Errors | None:
    """The errors over all samples of the wells that were left out."""
    if not (errors := [well.left_out for well in wells if well.left_out]):
        return None
    counts = [each.samples for each in errors]
    sizes = [(each.rmse_input, each.rmse_blind, each.rmse_with_wells) for each in errors]
    before, unaided, after = np.sqrt(np.average(np.square(sizes), 0, counts)).tolist()
    shares = [each.coverage for each in errors]
    coverage = None
    if any(share is not None for share in shares):
        coverage = float(np.average([share or 0 for share in shares], weights=counts))
    return Errors(sum(counts), before, unaided, after, _gain(unaided, after), coverage)


def joined(uses: Sequence[WellUse]) -> WellUse:
    """Of a whole run, from those of its shards. Each has tested the wells in its own traces."""
    used = [
        next((well for well in same if well.left_out), same[0])
        for same in zip(*(use.used for use in uses), strict=True)
    ]
    return replace(uses[0], left_out=pooled(used), used=used)


def independence(in_inversion: list[bool | None]) -> bool | None:
    """From whether each well built the input."""
    if any(in_inversion):
        return False
    return None if None in in_inversion else True


def gain_of_calibration(curves: Curves, wells: Mask) -> float | None:
    if not (known := ~np.isnan(curves.log) & wells[:, None]).any():
        return None
    results = curves.without_wells, curves.calibrated
    return _gain(*(rmse(curves.log[known], each[known]) for each in results))


def _gain(before: float, after: float) -> float:
    return 20 * math.log10(before / after) if before and after else 0.0
