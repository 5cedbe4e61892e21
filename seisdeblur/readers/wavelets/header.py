"""The layout of a wavelet in text, and the facts that its header states in words."""

import re

from seisdeblur.readers.tables.cells import as_number
from seisdeblur.readers.tables.lines import Line
from seisdeblur.readers.tables.words import MILLISECONDS, first_of, meanings
from seisdeblur.readers.wavelets.layouts import INTERVAL_IN_PROSE, LAYOUTS, PLAIN, WaveletLayout

_LONGEST_HEADER_LINE = 300  # characters
# A key, perhaps a unit in brackets, the number, and perhaps a unit.
_STATEMENT = (
    r"(?:^\W*|[,;]\s*|\s\s)(?:{key})\s*(?:[(\[](?P<before>\w+)[)\]])?[\s:=,;\"]+"
    r"(?P<number>[+-]?[\d.,]*\d(?:e[+-]?\d+)?)\s*(?P<after>\w*)"
)


def read_header(lines: list[Line]) -> tuple[WaveletLayout, dict[str, float], list[Line]]:
    """The file's layout, the facts that its header gives by name, and the lines that remain."""
    layout = next((layout for layout in LAYOUTS if _matches(layout.signature, lines)), PLAIN)
    facts: dict[str, float] = {}
    used = set()
    # Writers word the interval in many ways, whatever their layout.
    for fact, key in [*layout.keys.items(), ("interval", PLAIN.keys["interval"])]:
        if fact not in facts and (found := _matches(_STATEMENT.format(key=key), lines)):
            line, statement = next(iter(found.items()))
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
