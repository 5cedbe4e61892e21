"""The samples of a wavelet in a text file, and the times that the file gives them.

1. `header` finds the layout, and takes out the lines that state facts in words.
2. The rest is a run of numbers, or a table that `columns` reads.
3. In some layouts the first numbers are facts too, known only by their order.
4. The facts are checked against the amplitudes, and give the interval and time zero.
"""

import logging
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.cells import as_number, is_number
from seisdeblur.readers.tables.lines import Line, read_lines
from seisdeblur.readers.tables.reader import table_of
from seisdeblur.readers.wavelets.columns import (
    LONGEST_STEP_IN_SECONDS,
    times_and_amplitudes,
)
from seisdeblur.readers.wavelets.header import (
    read_header,
)
from seisdeblur.readers.wavelets.layouts import (
    BARE_LAYOUTS,
    PLAIN,
    WaveletLayout,
)

log = logging.getLogger(__name__)

_MOST_LINES = 10_000  # the longest wavelet, and any header
_FEWEST_AMPLITUDES = 3  # a peak and its two sides
_SUDDEN_DROP = 20  # from one sample to the next; no sampled wavelet starts like that
_BETWEEN_NUMBERS = r'[\s;"]+|,(?!\d)'  # a comma before a digit is a decimal one
_MOST_BARE_FACTS = 4  # numbers that a header without words may have


@dataclass(frozen=True)
class Samples:
    """A wavelet as its file gives it. `times` are in ms, and None if it gives no interval.

    `zero` is the place of time zero among the samples, counted from 0, if the file gives it.
    """

    amplitudes: Floats
    times: Floats | None
    zero: float | None
    form: str


def read_samples(path: Path, interval: float | None) -> Samples:
    lines = read_lines(path)
    if len(lines) > _MOST_LINES:
        raise SeisdeblurError(f"{path}: not a wavelet: it has over {_MOST_LINES:,} lines.")
    layout, facts, lines = read_header(lines)
    if layout.in_order:
        times, amplitudes = None, _every_number(path, lines)
    else:
        table = table_of(path, lines)
        times, amplitudes = times_and_amplitudes(table, interval, _step_in_ms(facts))
        if layout is PLAIN and times is None:
            # The table took any bare numbers above its column for a header.
            above = [line for line in lines if line.number < table.rows[0].number]
            bare = _every_number(path, list(filter(_is_only_numbers, above)))
            amplitudes = np.concatenate([bare, amplitudes])
            layout = _layout_of_bare_numbers(path, amplitudes, n_known_facts=len(bare))
    if layout.in_order:
        facts |= dict(zip(layout.in_order, map(float, amplitudes), strict=False))
        amplitudes = amplitudes[len(layout.in_order) :]
    if len(amplitudes) < _FEWEST_AMPLITUDES:
        raise SeisdeblurError(f"{path}: not a wavelet. Give at least 3 amplitudes.")

    if facts.get("count", len(amplitudes)) != len(amplitudes) or facts.get("interval", 1) <= 0:
        raise SeisdeblurError(
            f"{path}: has {len(amplitudes)} amplitudes, which does not fit its {layout.name} "
            f"header ({', '.join(f'{fact} {value:g}' for fact, value in facts.items())}). Export "
            "it again."
        )
    if times is None and (step := _step_in_ms(facts)):
        times = step * np.arange(len(amplitudes))
    zero = _stated_zero(facts, layout, amplitudes, times, interval)
    return Samples(amplitudes, times, zero, f"{layout.name} text")


def _step_in_ms(facts: dict[str, float]) -> float | None:
    step = facts.get("interval")
    return 1000 * step if step and step < LONGEST_STEP_IN_SECONDS else step


def _is_only_numbers(line: Line) -> bool:
    return all(map(is_number, line.text.replace(",", " ").replace(";", " ").split()))


def _every_number(path: Path, lines: list[Line]) -> Floats:
    """The numbers in reading order, however many there are to a line."""
    numbers = []
    for line in lines:
        if line.is_comment:
            continue
        for word in filter(None, re.split(_BETWEEN_NUMBERS, line.text)):
            if not is_number(word):
                raise SeisdeblurError(f"{path}: {line} is not an amplitude. Correct or remove it.")
            numbers.append(as_number(word))
    return np.array(numbers, float)


def _layout_of_bare_numbers(path: Path, numbers: Floats, n_known_facts: int) -> WaveletLayout:
    """Recognise a header that has lost its words, by a number that counts the rest.

    Args:
        n_known_facts: how many of the numbers stood apart from the column of amplitudes.
    """
    for layout in BARE_LAYOUTS:
        n_facts = len(layout.in_order)
        may_fit = n_known_facts <= n_facts <= len(numbers) - _FEWEST_AMPLITUDES
        if may_fit and numbers[layout.in_order.index("count")] == len(numbers) - n_facts:
            if n_facts > 1:
                order = ", ".join(layout.in_order)
                log.warning("%s: its first numbers have no names, and are read as %s.", path, order)
            return layout
    # A wavelet fades in, or starts strong and stays so. It does not start 4, 0.001, 0.002.
    head = np.abs(numbers[: min(_MOST_BARE_FACTS + 1, len(numbers) // 3)]).tolist()
    drops = any(a >= 1 and a.is_integer() and b < a / _SUDDEN_DROP for a, b in pairwise(head))
    if n_known_facts or (drops and (numbers % 1).any()):
        raise SeisdeblurError(
            f"{path}: starts with {numbers[0]:g}, which looks like part of a header and not an "
            "amplitude. Remove it, or name it in a line such as '# interval: 2 ms'."
        )
    return PLAIN


def _stated_zero(
    facts: dict[str, float],
    layout: WaveletLayout,
    amplitudes: Floats,
    times: Floats | None,
    interval: float | None,
) -> float | None:
    """The place of time zero, counted from 0, by negative times or else by the header."""
    step = float(np.mean(np.diff(times))) if times is not None else interval or 1.0
    if times is not None and times[0] < 0:
        return float(np.interp(0, times, np.arange(len(times)), right=len(times)))
    if "start" in facts:
        in_seconds = 0 < abs(facts["start"]) < step / 2
        return -facts["start"] * (1000 if in_seconds else 1) / step
    if "first" in facts:
        return -facts["first"]
    if facts.get("zero_time"):
        return abs(facts["zero_time"]) / step
    peak = np.abs(amplitudes).argmax()
    if either := facts.get("zero_or_time"):
        as_time, from_one, from_zero = abs(either) / step, either - 1, either
        return min(as_time, from_one, from_zero, key=lambda place: abs(place - peak))
    if "zero" not in facts:
        return None
    places = [facts["zero"] - first for first in layout.counts_from]
    return next((place for place in places if place == peak), max(places[0], 0))
