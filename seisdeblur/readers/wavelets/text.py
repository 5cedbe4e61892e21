"""The samples of a wavelet in a text file, and the times that the file gives them."""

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
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import MILLISECONDS, first_of, meanings
from seisdeblur.readers.wavelets.layouts import (
    BARE_LAYOUTS,
    INTERVAL_IN_PROSE,
    LAYOUTS,
    PLAIN,
    WaveletLayout,
)

log = logging.getLogger(__name__)

_MOST_LINES = 10_000  # the longest wavelet, and any header
_SPECTRUM_LENGTH = 8192  # longer than any wavelet
_LONGEST_STEP_IN_SECONDS = 0.05  # no wavelet is sampled more coarsely in s, or more finely in ms
_USUAL_FREQUENCY = 30.0  # Hz; tells a column of sample numbers from one of milliseconds
_UNEVEN = 0.3  # of a step: rounded times differ by less, and a missing row by more
_FEWEST_AMPLITUDES = 3  # a peak and its two sides
_SUDDEN_DROP = 20  # from one sample to the next; no sampled wavelet starts like that
_MOST_BARE_FACTS = 4  # numbers that a header without words may have
_LONGEST_HEADER_LINE = 300  # characters
# A key, perhaps a unit in brackets, the number, and perhaps a unit.
_STATEMENT = (
    r"(?:^\W*|[,;]\s*|\s\s)(?:{key})\s*(?:[(\[](?P<before>\w+)[)\]])?[\s:=,;\"]+"
    r"(?P<number>[+-]?[\d.,]*\d(?:e[+-]?\d+)?)\s*(?P<after>\w*)"
)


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
    layout, facts, lines = _read_header(lines)
    step = _in_ms(facts.get("interval"))
    if layout.in_order:
        times, amplitudes = None, _every_number(path, lines)
    else:
        table = table_of(path, lines)
        times, amplitudes = _read_columns(table, interval, step)
        if layout is PLAIN and times is None:
            above = [line for line in lines if line.number < table.rows[0].number]
            bare = _every_number(path, list(filter(_is_only_numbers, above)))
            amplitudes = np.r_[bare, amplitudes]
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
    if times is None and (step := _in_ms(facts.get("interval"))):
        times = step * np.arange(len(amplitudes))
    zero = _stated_zero(facts, layout, amplitudes, times, interval)
    return Samples(amplitudes, times, zero, f"{layout.name} text")


def _in_ms(step: float | None) -> float | None:
    return step and step * (1000 if step < _LONGEST_STEP_IN_SECONDS else 1)


def _read_header(lines: list[Line]) -> tuple[WaveletLayout, dict[str, float], list[Line]]:
    """The file's layout, the facts that its header gives by name, and the lines that remain."""
    layout = next((layout for layout in LAYOUTS if _matches(layout.signature, lines)), PLAIN)
    facts: dict[str, float] = {}
    used = set()
    # Writers word the interval in many ways, whatever their layout.
    for fact, key in [*layout.keys.items(), ("interval", PLAIN.keys["interval"])]:
        found = {} if fact in facts else _matches(_STATEMENT.format(key=key), lines)
        for line, statement in list(found.items())[:1]:
            facts |= _fact(fact, statement)
            used.add(line)
    for pattern in INTERVAL_IN_PROSE:
        for statement in _matches(pattern, lines).values():
            facts.setdefault("interval", float(statement[1]))

    last_line = layout.signature if layout.in_order else layout.ends_header
    ends = _matches(last_line, lines) if last_line else {}
    end = max((line.number for line in ends), default=0)
    return layout, facts, [line for line in lines if line.number > end and line not in used]


def _matches(pattern: str, lines: list[Line]) -> dict[Line, re.Match[str]]:
    search = re.compile(pattern, re.IGNORECASE).search
    return {line: match for line in lines if (match := search(line.text[:_LONGEST_HEADER_LINE]))}


def _fact(name: str, statement: re.Match[str]) -> dict[str, float]:
    """The statement's number, in ms if it is a time with a unit."""
    number = as_number(statement["number"])
    if number is None:
        return {}
    written = statement["before"] or statement["after"]
    unit = first_of(meanings(written), MILLISECONDS)
    if name == "interval" and written.lower() == "hz" and number:
        return {name: 1000 / number}
    if name in ("interval", "start", "zero_time") and unit:
        return {name: number * MILLISECONDS[unit]}
    return {"zero_or_time" if name == "zero_time" else name: number}


def _is_only_numbers(line: Line) -> bool:
    return all(map(is_number, line.text.replace(",", " ").replace(";", " ").split()))


def _every_number(path: Path, lines: list[Line]) -> Floats:
    """The numbers in reading order, however many there are to a line."""
    numbers = []
    for line in lines:
        for word in [] if line.is_comment else re.split(r'[\s;"]+|,(?!\d)', line.text):
            if word and not is_number(word):
                raise SeisdeblurError(f"{path}: {line} is not an amplitude. Correct or remove it.")
            numbers += [as_number(word)] if word else []
    return np.array(numbers, float)


def _read_columns(
    table: Table, interval: float | None, stated_step: float | None
) -> tuple[Floats | None, Floats]:
    """The times in ms, if a column gives them, and the amplitudes."""
    values = {column: _complete(table, column) for column in table.numeric}
    if len(table.rows) == 1:  # a cell such as "[0.1" must not be dropped for a label
        columns = [c for c in table.columns if re.match(r"\W*\d", c.cells[0])]
        return None, np.array([_complete(table, column)[0] for column in columns])
    if len(values) < 2:
        return None, np.array(list(values.values())).ravel()

    axes = [c for c, numbers in values.items() if _is_even(np.sort(numbers))]
    others = [column for column in values if column not in axes]
    if not axes and stated_step and not any(column.title for column in values):
        return None, np.array(list(values.values())).T.ravel()  # several amplitudes to a line
    if not axes or not others:
        raise SeisdeblurError(
            f"{table.path}: a wavelet in columns needs one of evenly spaced times and one of "
            "amplitudes. Look for a missing or repeated row, or give the amplitudes alone."
        )
    titled = [column for column in others if "amplitude" in column.words]
    if len(titled or others) > 1:
        log.warning("%s: has several columns of amplitudes. The first is used.", table.path)

    def is_time(column: Column) -> bool:
        return bool({"time", "twt", *MILLISECONDS} & set(column.words))

    def counts(column: Column) -> bool:
        return not is_time(column) and bool((np.diff(np.sort(values[column])) == 1).all())

    axis = min(axes, key=lambda column: (not is_time(column), counts(column)))
    order = np.argsort(values[axis])
    times, amplitudes = values[axis][order], values[(titled or others)[0]][order]
    if counts(axis) and stated_step:
        return times * stated_step, amplitudes
    if counts(axis) and ("index" in axis.words or _are_sample_numbers(table, amplitudes, interval)):
        return (times * interval if interval else None), amplitudes
    step = np.median(np.diff(times))
    unit = "s" if step < _LONGEST_STEP_IN_SECONDS else first_of(axis.words, {"us": 1}) or "ms"
    return times * MILLISECONDS[unit], amplitudes


def _complete(table: Table, column: Column) -> Floats:
    """The column's numbers. A gap would move every later sample."""
    numbers = table.numbers(column)
    for row in np.flatnonzero(np.isnan(numbers)):
        raise SeisdeblurError(f"{table.path}: {table.rows[row]} lacks a number. Complete it.")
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
        return min(abs(either) / step, either - 1, either, key=lambda place: abs(place - peak))
    if "zero" not in facts:
        return None
    places = [facts["zero"] - first for first in layout.counts_from]
    return next((place for place in places if place == peak), max(places[0], 0))
