"""IESX and Charisma, whose rows hold labels among their numbers, and may run them together."""

import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import open_text
from seisdeblur.readers.horizons.picks import MAX_PICKS, Frame, Picks
from seisdeblur.readers.tables.lines import Line
from seisdeblur.readers.tables.words import METRES, MILLISECONDS

_REAL = r"[+-]?\d*\.\d+(?:E[+-]?\d\d)?"
_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?(?:E[+-]?\d+)?|nan)"
_GAP = r"[\s,;]+"
_LONGEST_CARD = 400  # characters; keeps the patterns quick on a line of junk

# x, y, segment, symbol, z, crossline twice, trace, amplitude, I, inline. A 2-D card has a name for
# the last two. OpendTect may put the EOD of one card before the next.
_IESX = re.compile(
    rf"\s*(?:EOD)?\s*(?P<x>{_REAL})\s*(?P<y>{_REAL})[\s\d]{{1,12}}?(?:\s|(?=-))(?P<z>{_REAL})"
    r"(?:\s*(?P<crossline>-?\d+)\.\d.*?\sI\s*(?P<inline>-?\d+)(?!\S))?",
    re.IGNORECASE,
)
_PROFILE = re.compile(r"(?:EOD)?\s*PROFILE\s+(?P<name>.*?)\s*TYPE\s+\d", re.IGNORECASE)
_NOT_A_PICK = re.compile(rf"\s*(EOD)?\s*($|#|SNAPPING|{_NUMBER}\s*$)", re.IGNORECASE)
# INLINE : 100 XLINE : 200 x y z. Some write a dash for the colon.
_LABEL_END = r"[\s,;]*(?::|-(?!\d))?[\s,;]*"
_CHARISMA = re.compile(
    rf"\s*IN-?LINE{_LABEL_END}(?P<inline>{_NUMBER})[\s,;]*(?:X|CROSS)-?LINE{_LABEL_END}"
    rf"(?P<crossline>{_NUMBER}){_GAP}(?P<x>{_NUMBER}){_GAP}(?P<y>{_NUMBER}){_GAP}"
    rf"(?P<z>{_NUMBER})(?=\s|[,;](?!\d)|$)",
    re.IGNORECASE,
)
_FIELDS = ("x", "y", "inline", "crossline", "z")


def read_cards(path: Path, head: list[Line]) -> Picks | None:
    """None for a file of another kind. `head` is its first lines."""
    texts = [line.text[:_LONGEST_CARD] for line in head]
    if profile := next(filter(_PROFILE.match, texts), None):
        map_unit, unit = profile.lower().split()[-2:]
        values = _values(path, _IESX)
        return Picks(
            path,
            values[:, 4],
            _positions(values),
            domain="time" if unit in MILLISECONDS else "depth" if unit in METRES else None,
            scale=MILLISECONDS.get(unit),
            map_unit=map_unit if map_unit in METRES else None,
        )
    if any(map(_CHARISMA.match, texts)):
        values = _values(path, _CHARISMA)
        return Picks(path, values[:, 4], _positions(values))
    return None


def _positions(values: Floats) -> dict[Frame, Floats]:
    positions: dict[Frame, Floats] = {"lines": values[:, 2:4], "map": values[:, :2]}
    # Programs that know only one of the pairs write zeros for the other.
    return {f: p for f, p in positions.items() if p.any() and not np.isnan(p).any()}


def _values(path: Path, card: re.Pattern[str]) -> Floats:
    """(n, 5), in the order of `_FIELDS`. It stops one pick past the limit."""
    values = array("d")
    for line in _lines_of_one_horizon(path):
        if match := card.match(line.text):
            values.extend(float(cell or "nan") for cell in match.group(*_FIELDS))
        elif values and not _NOT_A_PICK.match(line.text):
            raise SeisdeblurError(
                f"{path}: {line} is unlike the other picks. Correct or remove it."
            )
        if len(values) > MAX_PICKS * len(_FIELDS):
            break
    return np.asarray(values).reshape(-1, len(_FIELDS))


def _lines_of_one_horizon(path: Path) -> Iterator[Line]:
    name = None
    with open_text(path) as file:
        for number, text in enumerate(file, 1):
            if not (profile := _PROFILE.match(text[:_LONGEST_CARD])):
                yield Line(number, text[:_LONGEST_CARD])
            elif name not in (None, profile["name"]):
                raise SeisdeblurError(
                    f"{path}: holds several horizons: {profile['name']!r} starts at line {number}, "
                    f"after {name!r}. Export each to a file of its own."
                )
            else:
                name = profile["name"]
