"""The times and amplitudes of a wavelet that is written as a table."""

import logging
import re

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import MILLISECONDS

log = logging.getLogger(__name__)

_SPECTRUM_LENGTH = 8192  # longer than any wavelet
LONGEST_STEP_IN_SECONDS = 0.05  # no wavelet is sampled more coarsely in s, or more finely in ms
_USUAL_FREQUENCY = 30.0  # Hz; tells a column of sample numbers from one of milliseconds
_UNEVEN = 0.3  # of a step: rounded times differ by less, and a missing row by more


def times_and_amplitudes(
    table: Table, interval: float | None, stated_step: float | None
) -> tuple[Floats | None, Floats]:
    """The times in ms, if a column gives them, and the amplitudes.

    Args:
        interval, stated_step: ms between the samples of the volume, and by the file's header.
    """
    values = {column: _complete(table, column) for column in table.numeric}
    if len(table.rows) == 1:  # a cell such as "[0.1" must not be dropped for a label
        columns = [column for column in table.columns if re.match(r"\W*\d", column.cells[0])]
        return None, np.array([_complete(table, column)[0] for column in columns])
    in_reading_order = np.array(list(values.values())).T.ravel()
    if len(values) < 2:
        return None, in_reading_order

    axes = [column for column, numbers in values.items() if _is_even(np.sort(numbers))]
    others = [column for column in values if column not in axes]
    if not axes and stated_step and not any(column.title for column in values):
        return None, in_reading_order  # several amplitudes to a line
    if not axes or not others:
        raise SeisdeblurError(
            f"{table.path}: a wavelet in columns needs one of evenly spaced times and one of "
            "amplitudes. Look for a missing or repeated row, or give the amplitudes alone."
        )
    candidates = [column for column in others if "amplitude" in column.words] or others
    if len(candidates) > 1:
        log.warning("%s: has several columns of amplitudes. The first is used.", table.path)

    axis = min(axes, key=lambda column: (not _is_time(column), _may_count(column, values[column])))
    order = np.argsort(values[axis])
    times, amplitudes = values[axis][order], values[candidates[0]][order]
    if _may_count(axis, times):
        if stated_step:
            return times * stated_step, amplitudes
        if "index" in axis.words or _are_sample_numbers(table, amplitudes, interval):
            return (times * interval if interval else None), amplitudes
    if np.median(np.diff(times)) < LONGEST_STEP_IN_SECONDS:
        return times * MILLISECONDS["s"], amplitudes
    return times * MILLISECONDS["us" if "us" in axis.words else "ms"], amplitudes


def _is_time(column: Column) -> bool:
    return not {"time", "twt", *MILLISECONDS}.isdisjoint(column.words)


def _may_count(column: Column, numbers: Floats) -> bool:
    """Whether it may hold the numbers of the samples."""
    return not _is_time(column) and bool((np.diff(np.sort(numbers)) == 1).all())


def _complete(table: Table, column: Column) -> Floats:
    """The column's numbers. A gap would move every later sample."""
    numbers = table.numbers(column)
    if np.isnan(numbers).any():
        row = table.rows[int(np.isnan(numbers).argmax())]
        raise SeisdeblurError(f"{table.path}: {row} lacks a number. Complete it.")
    return numbers


def _is_even(times: Floats) -> bool:
    steps = np.diff(times)
    return bool(steps.min() > 0 and np.abs(steps / np.median(steps) - 1).max() <= _UNEVEN)


def _are_sample_numbers(table: Table, amplitudes: Floats, interval: float | None) -> bool:
    """Whether an untitled 1, 2, 3 counts samples or ms, by which gives the likelier frequency."""
    if not interval or interval == 1:
        return True
    spectrum = np.abs(np.fft.rfft(amplitudes, _SPECTRUM_LENGTH))
    cycles_per_sample = max(int(spectrum.argmax()), 1) / _SPECTRUM_LENGTH
    as_ms, as_samples = 1000 * cycles_per_sample, 1000 * cycles_per_sample / interval
    counts = abs(np.log(as_samples / _USUAL_FREQUENCY)) < abs(np.log(as_ms / _USUAL_FREQUENCY))
    log.warning(
        "%s: a column that rises by 1 may be sample numbers (a peak at %.0f Hz) or ms (%.0f Hz), "
        "and is read as %s. To settle it, title it 'sample' or 'time'.",
        table.path,
        as_samples,
        as_ms,
        "sample numbers" if counts else "ms",
    )
    return bool(counts)
