"""The samples of a volume that lie between two horizons."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Array, Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Piece
from seisdeblur.io.placement import spread_cells
from seisdeblur.io.volume import View, Volume
from seisdeblur.readers.horizons.placing import placed
from seisdeblur.readers.horizons.reader import read_horizon

TAPER = 3
"""Samples of the input, inside each horizon, over which a change fades in."""
DECIMALS = 3
"""Of a horizon, so that what a map states is exactly what was used."""
_WITHOUT_AN_INTERVAL = {"unpicked": "have no pick", "crossed": "have the top below the base"}


class Interval:
    """From a top to a base, both included. A trace that lacks either pick has no interval.

    `traces` are numbers from the volume's grid, in any shape, and within the piece.

    Attributes:
        is_closed: whether both horizons were given.
    """

    def __init__(self, top: Path | None, base: Path | None, volume: Volume, piece: Piece) -> None:
        self._volume, self._taper = volume, TAPER * volume.refinement
        self._step = volume.axis.interval or 1 / volume.refinement
        self.is_closed, self.warnings = bool(top and base), list[str]()
        self._top, self._base = (self._by_trace(path, piece) for path in (top, base))
        self._starts = np.full(volume.grid.traces.max() + 2, np.nan)  # read when needed
        self._check(" and ".join(str(p) for p in (top, base) if p), piece)

    def limits(self, traces: Integers) -> tuple[Floats, Floats]:
        """Top and base in the axis's units: NaN without a pick, and infinite if not given."""
        top, base = (
            np.full(traces.shape, endless) if each is None else each[traces].astype(float)
            for each, endless in ((self._top, -np.inf), (self._base, np.inf))
        )
        return top.round(DECIMALS), base.round(DECIMALS)

    def limits_within(self, traces: Integers, samples: range) -> tuple[Floats, Floats]:
        """As `limits`, but where the interval goes on past these samples, their first or last."""
        (top, base), (first, last) = self.limits(traces), self._whole_samples(traces)
        meets = np.maximum(first, samples[0]) <= np.minimum(last, samples[-1])
        start, end = (self._starts[traces] + self._step * samples[index] for index in (0, -1))
        return (
            np.where(meets & (first < samples[0]), start.round(DECIMALS), top),
            np.where(meets & (last > samples[-1]), end.round(DECIMALS), base),
        )

    def thicknesses(self, traces: Integers, samples: range) -> Floats:
        """traces.shape + (len(samples),): how much of the interval each sample inside stands for.

        That is the rock which is nearer to it than to any other sample inside. So the first reaches
        up to the top of `limits_within`, the last down to its base, and all sum to base less top.
        """
        top, base = (each[..., None] for each in self.limits_within(traces, samples))
        first, last = (each[..., None] for each in self._whole_samples(traces))
        first, last = first.clip(min=samples[0]), last.clip(max=samples[-1])
        below = np.arange(samples.start, samples.stop + 1)  # the sample below each edge
        edges = self._starts[traces][..., None] + self._step * (below - 0.5)
        edges = np.where(below <= first, top, np.where(below > last, base, edges))
        return np.where(first <= last, np.diff(edges), 0)

    def inside(self, traces: Integers) -> Mask:
        """traces.shape + (n_samples,)."""
        first, last = (each[..., None] for each in self._whole_samples(traces))
        samples = np.arange(self._volume.axis.n_samples)
        return (samples >= first) & (samples <= last)

    def weights(self, traces: Integers, samples: range) -> Floats:
        """traces.shape + (len(samples),): 0 outside, and rising to 1 over the taper inside."""
        first, last = (each[..., None].astype(np.float32) for each in self._whole_samples(traces))
        index = np.array(samples, np.float32)
        depth = np.minimum(index - first, last - index)
        ramp = np.sin(np.linspace(0, np.pi / 2, self._taper + 2), dtype=np.float32) ** 2
        return np.asarray(ramp[np.nan_to_num(depth + 1).clip(0, self._taper + 1).astype(int)])

    def span(self, traces: Integers, within: range) -> range:
        """From the first of those samples that is inside at any of the traces, to the last."""
        first, last = self._whole_samples(traces)
        first, last = first.clip(min=within.start), last.clip(max=within.stop - 1)
        some = first <= last
        return range(int(first[some].min()), int(last[some].max()) + 1) if some.any() else range(0)

    def only_inside(self, source: Masked) -> Masked:
        """With all that lies outside made null."""
        return replace(source, volume=_Inside(source.volume, self))

    def _whole_samples(self, traces: Integers) -> tuple[Floats, Floats]:
        """The first and last sample inside. They may lie off the trace, or be NaN."""
        # Any trace may start at its own time, so no sample of them can speak for the rest.
        unread = traces[np.isnan(self._starts[traces])]
        if unread.size:
            self._starts[unread] = self._volume.delays(unread)
        top, base = ((z - self._starts[traces]) / self._step for z in self.limits(traces))
        return np.ceil(top - 1e-6), np.floor(base + 1e-6)

    def _by_trace(self, path: Path | None, piece: Piece) -> Floats | None:
        """One value for each trace of the file, and a last one, NaN, for trace -1."""
        if path is None:
            return None
        volume = self._volume
        picks = read_horizon(path, volume.axis.domain, volume.null)
        surface, warnings = placed(picks, volume, piece)
        self.warnings += warnings
        values = np.full(volume.grid.traces.max() + 2, np.nan, np.float32)
        values[volume.grid.traces] = surface
        values[-1] = np.nan
        return values

    def _check(self, names: str, piece: Piece) -> None:
        """Say where there is no interval. Few headers are read, even if there is none at all."""
        volume, counts, is_met = self._volume, Counter[str](), False
        starts = volume.delays(volume.grid.traces[*spread_cells(volume.grid.traces).T])
        earliest = starts.min() + self._step * (piece.samples.start - 1)
        latest = starts.max() + self._step * piece.samples.stop
        for row in piece.traces(volume):
            top, base = self.limits(traces := row[row >= 0])
            counts.update(all=len(traces), crossed=int(np.count_nonzero(top > base)))
            counts.update(unpicked=int(np.count_nonzero(np.isnan(top) | np.isnan(base))))
            may_meet = (top <= base) & (base >= earliest) & (top <= latest)
            is_cut = may_meet & ((top <= earliest) | (base >= latest))
            counts.update(cut=int(np.count_nonzero(is_cut)))
            is_met = is_met or bool(self.span(traces[may_meet], piece.samples))
        if not is_met:
            raise SeisdeblurError(f"{names}: {self._why_empty(counts, piece)}")
        for kind, words in _WITHOUT_AN_INTERVAL.items():
            if counts[kind]:
                self.warnings.append(
                    f"{counts[kind]:,} of {counts['all']:,} traces {words} in {names}, and are "
                    "copied unchanged."
                )
        if counts["cut"] and self.is_closed:
            is_window = len(piece.samples) < volume.axis.n_samples
            self.warnings.append(
                f"{'--window' if is_window else 'The end of the data'} cuts the interval at "
                f"{counts['cut']:,} of {counts['all']:,} traces. There the map gives the top, the "
                "base and the figures of the part that is left."
            )

    def _why_empty(self, counts: Counter[str], piece: Piece) -> str:
        volume = self._volume
        if counts["unpicked"] == counts["all"]:
            return (
                f"no trace of {volume.name} is picked in every horizon given. Check that they "
                "cover the same area, and --inlines and --crosslines."
            )
        if counts["unpicked"] + counts["crossed"] == counts["all"]:
            return "the top lies below the base everywhere. Swap --top and --base."
        limits = np.array(self.limits(piece.traces(volume)))
        limits, axis = limits[np.isfinite(limits)], volume.axis.cropped(piece.samples)
        return (
            f"no sample of {volume.name} is inside: the picks run from {limits.min():g} to "
            f"{limits.max():g}, and the samples from {axis.positions[0]:g} to "
            f"{axis.positions[-1]:g}. Check that both are of one survey, in the same unit."
        )


class _Inside(View):
    def __init__(self, source: Volume, interval: Interval) -> None:
        super().__init__(source)
        self._interval = interval

    def read_stored(self, traces: Integers) -> tuple[Array, Mask]:
        values, dead = self.source.read_flagged(traces)
        values[~self._interval.inside(traces)] = np.nan
        return values, dead
