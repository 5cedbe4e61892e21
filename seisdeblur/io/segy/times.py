"""The vertical axis in the headers: the sample interval, and where each trace starts."""

import numpy as np
from numpy.typing import ArrayLike

from seisdeblur.arrays import Bytes, Floats, Integers, Mask
from seisdeblur.io.segy.layout import INTERVAL_BYTE, Layout, are_scalars, field, scalar_factor
from seisdeblur.io.segy.text import Hints
from seisdeblur.io.volume import ReadOptions

DELAY_BYTE, TRACE_INTERVAL_BYTE, TIME_SCALAR_BYTE = 109, 117, 215
EXTENDED_INTERVAL_BYTE, REVISION_BYTE = 3273, 3501
LAG_A_BYTE, _LAG_B_BYTE = 105, 107
_FINEST_STEP = 100  # as stored: 0.1 ms or 0.1 m, far finer than any survey for wells
_LATEST_START = 50_000  # ms, m or ft: below anything that is imaged


class Times:
    """Read from the file header and a spread of trace headers, each of shape (n, n_bytes).

    Attributes:
        stored_interval: what the headers say, in ms or depth units; None if they do not.
        interval: the one to use, which is the user's if there is one.
        repeated_delays: the byte of each lag time that repeats the delay, and with which sign.
    """

    def __init__(
        self, layout: Layout, head: Bytes, spread: Bytes, hints: Hints, options: ReadOptions
    ) -> None:
        self._order = layout.order
        self.warnings: list[str] = []
        revision = int(head[0, REVISION_BYTE - 1] or head[0, REVISION_BYTE])  # may be swapped
        self.stored_interval = self._read_interval(head, spread, revision, options)
        self.interval = options.interval or self.stored_interval
        if not self.interval:
            self.warnings.append(
                "The sample interval is unknown, so axes count samples. Set it with --interval."
            )
        elif self.stored_interval and self.stored_interval != self.interval:
            self.warnings.append(
                f"The sample interval is taken as {self.interval:g}, as given, though the headers "
                f"say {self.stored_interval:g}."
            )
        self._scaled = self._believe_scalar(spread, revision)
        self._check_lags(spread)
        self.repeated_delays = self._find_repeats(spread, hints)

    def delays(self, headers: Bytes) -> Floats:
        """(n,): the time or depth of each trace's first sample."""
        return np.round(self._short(headers, DELAY_BYTE) * self.delay_unit(headers), 6)

    def delay_unit(self, headers: Bytes) -> Floats:
        """(n,): what a delay of 1 stands for."""
        if not self._scaled:
            return np.ones(len(headers))
        return scalar_factor(self._short(headers, TIME_SCALAR_BYTE))

    def _short(self, headers: Bytes, byte: int) -> Integers:
        return field(headers, byte, self._order + "i2")

    def _read_interval(
        self, head: Bytes, spread: Bytes, revision: int, options: ReadOptions
    ) -> float | None:
        """Headers hold µs, or thousandths of the depth unit, or else whole depth units."""
        stored: float | None = _agreed(
            int(self._short(head, INTERVAL_BYTE)[0]),
            int(self._short(spread, TRACE_INTERVAL_BYTE)[0]),
        )
        extended = float(field(head, EXTENDED_INTERVAL_BYTE, self._order + "f8")[0])
        # In revision 2 it overrides the others. Older files may hold junk there.
        repeated = 1000 * extended == stored  # the same step, in whole units
        if is_an_interval(extended) and not repeated and (revision == 2 or not stored):
            if stored and abs(extended - stored) >= 1 and not options.interval:
                self.warnings.append(
                    f"The extended sample interval of {extended:g} is used, though the other "
                    f"headers say {stored:g}. If that is wrong, set it with --interval."
                )
            stored = extended
        if not stored:
            return None
        if stored >= _FINEST_STEP:
            return stored / 1000
        whole = options.domain == "depth"
        remedy = "add --domain depth" if options.may_be_depth else "convert the volume to time"
        if not options.interval:
            self.warnings.append(
                f"The headers give a sample interval of {stored:g}, which is taken as whole metres "
                "or feet, not thousandths. If that is wrong, set it with --interval."
                if whole
                else f"The headers give a sample interval of only {stored:g} µs. If they mean ms, "
                f"add --interval {stored:g}; if metres or feet, {remedy}."
            )
        return stored if whole else stored / 1000

    def _believe_scalar(self, spread: Bytes, revision: int) -> bool:
        """Revision 0 left these bytes free, and many files keep other numbers in them."""
        delays, scalars = (self._short(spread, byte) for byte in (DELAY_BYTE, TIME_SCALAR_BYTE))
        starts = delays * scalar_factor(scalars)
        believed = are_scalars(scalars) and bool(np.abs(starts).max() <= _LATEST_START)
        changed = np.flatnonzero(starts != delays)
        if not changed.size:
            return believed
        delay, scalar, start = (values[changed[0]] for values in (delays, scalars, starts))
        if not believed:
            self.warnings.append(
                f"Bytes 215-216 hold {scalar}, which cannot be the time scalar. It is ignored, so "
                f"the first sample is at {delay}."
            )
        elif revision == 0 and scalar > 0:
            self.warnings.append(
                f"Bytes 215-216 hold {scalar}, which is taken as a time scalar, so the first "
                f"sample is at {start:g} and not {delay}. If that is wrong, clear those bytes."
            )
        return believed

    def _find_repeats(self, spread: Bytes, hints: Hints) -> dict[int, int]:
        """OpendTect writes the delay's negative as lag A, which a delay of 0 does not show."""
        delays = self._short(spread, DELAY_BYTE).astype(int)
        if not delays.any():
            return {LAG_A_BYTE: -1} if hints.says_opendtect else {}
        return {
            byte: sign
            for byte in (LAG_A_BYTE, _LAG_B_BYTE)
            for sign in (-1, 1)
            if (self._short(spread, byte) == sign * delays).all()
        }

    def _check_lags(self, spread: Bytes) -> None:
        """Programs that keep the start in a lag time differ on its sign, so it is never used."""
        delays = self._short(spread, DELAY_BYTE).astype(int)
        for byte in (LAG_A_BYTE, _LAG_B_BYTE):
            lags = self._short(spread, byte).astype(int)
            repeats_delay = (np.abs(lags) == np.abs(delays)).all()
            if lags.any() and not repeats_delay and (np.ptp(lags) or not delays.any()):
                size = f"{lags.min()} to {lags.max()}" if np.ptp(lags) else f"{lags[0]}"
                self.warnings.append(
                    f"Bytes {byte}-{byte + 1} hold a lag time of {size}, which is not applied: "
                    "start times come from the delay in bytes 109-110. If the lag is where the "
                    "traces start, export the file with it as the delay."
                )


def is_an_interval(extended: ArrayLike) -> Mask:
    """Whether the extended field holds a plausible step, and not zero or junk."""
    return np.greater_equal(extended, 1e-2) & np.less_equal(extended, 1e6)


def _agreed(in_file: int, in_trace: int) -> int | None:
    if in_file == in_trace:
        return in_file % 2**16 or None
    positive = [value for value in (in_file, in_trace) if value > 0]
    return positive[0] if len(positive) == 1 else None
