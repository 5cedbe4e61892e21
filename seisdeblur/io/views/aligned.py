"""A second volume, read like a first, and at its positions and times."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Array, Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io import nulls
from seisdeblur.io.formats import open_volume
from seisdeblur.io.masked import Kind
from seisdeblur.io.placement import spread_cells
from seisdeblur.io.segy.volume import SegyVolume, segy_of
from seisdeblur.io.views.matching import match_traces
from seisdeblur.io.views.refined import Refined
from seisdeblur.io.views.relabelled import Relabelled, order_warnings
from seisdeblur.io.views.resampling import resampled
from seisdeblur.io.volume import ReadOptions, View, Volume
from seisdeblur.io.zgy.volume import ZgyVolume, zgy_of


def open_aligned(path: Path, reading: ReadOptions, onto: Volume) -> Volume:
    """Open a further file of a job. The warnings of the result name that file.

    What the user said of the input holds for this file too, where it has the same fault.
    """
    reading = replace(reading, domain=onto.axis.domain)  # a ZGY input states it for the user
    other = _open_readable(path, reading)
    if isinstance(other, ZgyVolume):
        other = _corrected_zgy(other, reading, onto)
        return Aligned(other, onto, [f"In {path}: {doubt}" for doubt in other.warnings])
    if not isinstance(other, SegyVolume):
        return _aligned_array(other, onto)

    first = segy_of(onto)
    segy = _with_lines(_corrected(other, reading, onto), reading, onto)
    doubts = [*segy.sample_warnings, *segy.times.warnings, *(segy.xy.warnings if segy.xy else ())]
    if first and first.layout.format != first.labelled_format == segy.layout.format:
        doubts.append(f"It is read in format {segy.layout.format}, as labelled, unlike the input.")
    return Aligned(segy, onto, [f"In {path}: {doubt}" for doubt in doubts])


def _aligned_array(array: Volume, onto: Volume) -> Volume:
    first = onto.template
    if first is None:
        return Aligned(array, onto, [])
    # An array that is as fine as a refined input cannot take the headers of its file.
    is_fine = onto.refinement > 1 and array.axis.n_samples == onto.axis.n_samples
    borrows_headers = first is not onto and not is_fine
    if borrows_headers and array.grid.traces.size == first.grid.traces.max() + 1:
        return Aligned(Relabelled(array, first), onto, order_warnings(array, first))
    return Aligned(array, onto, order_warnings(array, first))


def _open_readable(path: Path, reading: ReadOptions) -> Volume:
    """By its own headers, or if those are refused, with the input's format or line bytes."""
    own = ReadOptions(domain=reading.domain, vertical_axis=reading.vertical_axis, null=reading.null)
    own = replace(own, may_be_depth=reading.may_be_depth)
    try:
        return open_volume(path, own)
    except SeisdeblurError:
        code, pair = reading.sample_format, reading.header_bytes
        for told in ((code, None), (None, pair), (code, pair)):
            with suppress(SeisdeblurError):
                return open_volume(path, replace(own, sample_format=told[0], header_bytes=told[1]))
        raise


def _shares_interval(other: Volume, onto: Volume) -> bool:
    """Whether its headers give the input's interval, or none."""
    return other.stored_interval in (None, onto.template.stored_interval if onto.template else None)


def _corrected_zgy(other: ZgyVolume, reading: ReadOptions, onto: Volume) -> ZgyVolume:
    if other.axis.domain != onto.axis.domain:
        raise SeisdeblurError(
            f"{other.name}: is in depth, and {onto.name} is taken to be in time. Give both in one "
            "domain, or add --domain depth."
        )
    first = zgy_of(onto)
    shares_unit = other.stored_unit in (None, first.stored_unit if first else None)
    options = replace(
        reading,
        interval=reading.interval if _shares_interval(other, onto) else None,
        coordinate_unit=reading.coordinate_unit if shares_unit else None,
    )
    return ZgyVolume(other.path, options) if options.interval or options.coordinate_unit else other


def _corrected(other: SegyVolume, reading: ReadOptions, onto: Volume) -> SegyVolume:
    options, first = other.options, segy_of(onto)
    if _shares_interval(other, onto):
        options = replace(options, interval=reading.interval)
    if reading.sample_format and other.suspected_format == reading.sample_format:
        options = replace(options, sample_format=reading.sample_format)
    if first and other.coordinate_labels == first.coordinate_labels:
        options = replace(
            options,
            coordinate_scalar=reading.coordinate_scalar,
            coordinate_unit=reading.coordinate_unit,
        )
    with suppress(SeisdeblurError):  # it may keep its coordinates elsewhere
        return _reopened(other, replace(options, coordinate_bytes=reading.coordinate_bytes))
    return _reopened(other, options)


def _with_lines(other: SegyVolume, reading: ReadOptions, onto: Volume) -> SegyVolume:
    """With its lines from the input's bytes, or from bytes that look likely, if those fit."""
    lines = onto.grid.line_numbers()
    pairs = [reading.header_bytes] if reading.header_bytes else []
    if not other.has_lines and (guess := other.likely_line_bytes()):
        pairs += [guess, guess[::-1]]
    for pair in pairs:
        with suppress(SeisdeblurError):
            numbered = _reopened(other, replace(other.options, header_bytes=pair))
            if lines is None or numbered.grid.path is not None:
                return numbered
            if numbered.grid.find(*lines).max() >= 0:
                return numbered
    return other


def _reopened(segy: SegyVolume, options: ReadOptions) -> SegyVolume:
    return segy if options == segy.options else SegyVolume(segy.path, options)


class Aligned(View):
    """Has the grid and axis of `onto`. It reads NaN where `other` is null or has no data.

    Samples are matched by time, or without times one to one. Zero padding stays zero.
    """

    def __init__(self, other: Volume, onto: Volume, warnings: list[str]) -> None:
        super().__init__(onto)
        self.name, self._other = other.name, other
        self.null = None  # its nulls read as NaN
        self._timed = other.has_times and onto.has_times
        unrefined = (onto.axis.n_samples - 1) // onto.refinement + 1
        if not self._timed and other.axis.n_samples == unrefined != onto.axis.n_samples:
            kind: Kind = "absolute" if _holds_absolute_values(other) else "relative"
            self._other = other = Refined(other, kind, onto.refinement)
        matched, assumed = match_traces(other, onto)
        self.warnings = [*warnings, *assumed, *self._check_axes()]
        present = onto.grid.traces >= 0
        self._lookup = np.full(onto.grid.traces.max() + 1, -1, np.int32)
        self._lookup[onto.grid.traces[present]] = matched[present]
        self._absolute = self._timed and _holds_absolute_values(other)

    def read_stored(self, traces: Integers) -> tuple[Array, Mask]:
        theirs = self._lookup[traces]
        values, null = self._other.read_with_nulls(theirs)
        values[null] = np.nan
        if self._timed:
            values = self._at_our_times(values, null, traces, theirs)
        return values, np.zeros(len(traces), bool)

    def _at_our_times(self, values: Floats, null: Mask, ours: Integers, theirs: Integers) -> Floats:
        step, their_step = self.axis.step, self._other.axis.step
        firsts = (self.source.delays(ours) - self._other.delays(theirs)) / their_step
        if step == their_step and values.shape[1] == self.axis.n_samples and not firsts.any():
            return values
        empty = null | (values <= 0) if self._absolute else nulls.padding(values, null)
        result = np.empty((len(ours), self.axis.n_samples), np.float32)
        for first in np.unique(firsts):
            alike = firsts == first
            result[alike] = resampled(
                values[alike], empty[alike], float(first), step / their_step, self.axis.n_samples
            )
        return result

    def _check_axes(self) -> list[str]:
        other, onto = self._other, self.source
        theirs, ours = other.axis, onto.axis
        if self._timed:
            (top, base), (our_top, our_base) = (axis.positions[[0, -1]] for axis in (theirs, ours))
            if top > our_base or our_top > base:
                raise SeisdeblurError(
                    f"{other.name}: shares no times with {onto.name}: it runs from {top:g} to "
                    f"{base:g}, not {our_top:g} to {our_base:g}. Check that both are of one survey."
                )
            return []
        if theirs.n_samples != ours.n_samples:
            raise SeisdeblurError(
                f"{other.name}: has shape {other.shape_on_grid} and {onto.name} has "
                f"{onto.shape_on_grid}, and their headers cannot match the samples. Give both as "
                "SEG-Y with a sample interval, or in the same shape."
            )
        if other.template and onto.template and theirs.start != ours.start:
            raise SeisdeblurError(
                f"{other.name}: starts at {theirs.start:g} and {onto.name} at {ours.start:g}, and "
                "without a sample interval they cannot be matched. Set it with --interval."
            )
        if theirs.interval and ours.interval and theirs.interval != ours.interval:
            return [
                f"{other.name} is matched sample by sample, though its interval is "
                f"{theirs.interval:g} and not {ours.interval:g}. An array has no times to match "
                "by, unless --like lends them."
            ]
        return []


def _holds_absolute_values(volume: Volume) -> bool:
    """Whether all but a few values are positive, leaving aside one negative that marks nulls."""
    rows, columns = spread_cells(volume.grid.traces).T
    values, null = volume.read_with_nulls(volume.grid.traces[rows, columns])
    live = values[~null]
    return nulls.is_absolute(int((live > 0).sum()), len(np.unique(live[live < 0])[1:]))
