"""What wells add, measured at wells that were left out. The names of the records are public."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from seisdeblur.arrays import Floats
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
    """(n_wells, n_samples) in the user's units. The last two come from the other wells alone."""

    log: Floats
    input: Floats
    without_wells: Floats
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
    def of(cls, curves: Curves, wells: slice) -> "Errors":
        known = ~np.isnan(curves.log[wells])
        log, *results, std = (curve[wells][known] for curve in vars(curves).values())
        before, unaided, after = (rmse(log, each) for each in results)
        gain = 20 * math.log10(unaided / after) if unaided and after else 0.0
        coverage = float(np.mean(np.abs(log - results[-1]) <= BAND * std)) if std.any() else None
        return cls(len(log), before, unaided, after, gain, coverage)


@dataclass(frozen=True)
class UsedWell:
    name: str
    left_out: Errors | None


@dataclass(frozen=True)
class UnusedWell:
    name: str
    reason: str


@dataclass(frozen=True)
class WellUse:
    """`left_out` is of all used wells together, and needs two.

    `trend` is the released name for the trust in the broad band.
    """

    left_out: Errors | None = None
    used: list[UsedWell] = field(default_factory=list)
    unused: list[UnusedWell] = field(default_factory=list)
    trend: Trust | None = None
    detail: Trust | None = None

    @property
    def sentence(self) -> str:
        if not (errors := self.left_out):
            return "No well could be left out, so there is no blind test of what wells add."
        return (
            f"At {len(self.used)} wells, each left out in turn, the RMS error is "
            f"{number(errors.rmse_input)} in the input, {number(errors.rmse_blind)} without "
            f"wells, and {number(errors.rmse_with_wells)} with the other wells: they add "
            f"{errors.gain_db:+.2f} dB. A well that built the input's background is not blind, so "
            "the errors elsewhere are then larger than these."
        )

    @property
    def warnings(self) -> list[str]:
        lines = [f"Well {well.name} is not used: {well.reason}." for well in self.unused]
        if not self.used:
            lines.append("No well could be used, so the result is the same as without them.")
        elif not self.left_out:
            lines.append(
                "With one well, none can be left out, so nothing could be checked. Half of what "
                "its log adds is taken as local to it."
            )
        elif self.left_out.gain_db < 0:
            lines.append(
                f"Wells that were left out got worse with the others, by "
                f"{-self.left_out.gain_db:.2f} dB. So little of the logs is used. Check their "
                "ties; or the rock changes too quickly between them."
            )
        return lines


def well_use(names: list[str], trusts: dict[Band, Trust], curves: Curves | None) -> WellUse:
    def errors(wells: slice) -> Errors | None:
        return Errors.of(curves, wells) if curves else None

    used = [UsedWell(name, errors(slice(index, index + 1))) for index, name in enumerate(names)]
    return WellUse(errors(slice(None)), used, [], trusts["broad"], trusts["detail"])
