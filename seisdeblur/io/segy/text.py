"""What the textual header says. It is free text and may be wrong, so all of it is only a hint."""

import re
from dataclasses import dataclass
from typing import Self

from seisdeblur.io.segy.layout import LAST_WORD_BYTE, TEXT

Pair = tuple[int, int]

_CARD = 80
_FIELDS = re.compile(
    r"\b(?:(?P<crossline>(?:cross|x)[- _]?lines?|xln?)"
    r"|(?P<inline>(?:in|i)[- _]?lines?|inl|il)"
    r"|(?P<x>(?:cdp|cmp|bin|utm)?_?x|easting)"
    r"|(?P<y>(?:cdp|cmp|bin|utm)?_?y|northing))(?![a-z])"
)
_NAMED_BYTE = re.compile(r"bytes?\D{0,14}?(\d{1,3})\b")
_BYTE_RANGE = re.compile(r"\b(\d{1,3}) ?- ?(\d{1,3})\b")
_FEET = re.compile(
    r"(coord|\bx[/, ]?y\b|\bcrs\b|projection|horizontal|measurement sys).*\b(feet|foot|ft|ftus)\b"
)


@dataclass(frozen=True)
class Hints:
    line_bytes: Pair | None
    coordinate_bytes: Pair | None
    says_feet: bool
    says_ieee: bool
    says_opendtect: bool

    @classmethod
    def of(cls, file_header: bytes) -> Self:
        # The right code of the two finds more spaces.
        text = max(
            (file_header[:TEXT].decode(codec).lower() for codec in ("cp037", "latin-1")),
            key=lambda decoded: decoded.count(" "),
        )
        cards = [text[first : first + _CARD] for first in range(0, TEXT, _CARD)]
        places = _field_positions(cards)

        def pair(first: str, second: str) -> Pair | None:
            return (places[first], places[second]) if {first, second} <= places.keys() else None

        return cls(
            pair("inline", "crossline"),
            pair("x", "y"),
            says_feet=any(_FEET.search(card) for card in cards),
            says_ieee="ieee" in text and "ibm" not in text,
            says_opendtect="opendtect" in text,
        )


def _field_positions(cards: list[str]) -> dict[str, int]:
    """From cards such as `INLINE BYTES 9-12, XLINE BYTES 21-24` or `221-224 ILINE`."""
    places: dict[str, int] = {}
    # Without the word "byte", 101-104 may be a range of lines, so such cards come last.
    for card in sorted(cards, key=lambda card: "byte" not in card):
        names = [str(match.lastgroup) for match in _FIELDS.finditer(card)]
        words = [int(a) for a, b in _BYTE_RANGE.findall(card) if int(b) - int(a) == 3]
        positions = words or [int(byte) for byte in _NAMED_BYTE.findall(card)]
        if len(names) == len(positions) and all(1 <= p <= LAST_WORD_BYTE for p in positions):
            places = dict(zip(names, positions, strict=True)) | places
    return places
