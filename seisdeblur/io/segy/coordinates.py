"""Finding x and y in the trace headers, with their scalar and unit.

The user's word comes first, then the headers'. What the headers say is checked against the
Earth: the traces must lie on it, in bins of a size that surveys have.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from seisdeblur.arrays import Bytes, Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.placement import Placement
from seisdeblur.io.segy import samples
from seisdeblur.io.segy.layout import are_scalars, field, scalar_factor
from seisdeblur.io.segy.text import Hints, Pair
from seisdeblur.io.units import PER_DEGREE, CoordinateUnit
from seisdeblur.io.volume import ReadOptions

# The bin's centre, the source, the receiver, and where some programs keep them in place of lines.
COORDINATE_BYTES = ((181, 185), (73, 77), (81, 85), (189, 193))
_SCALAR_BYTE, _UNIT_BYTE, _MEASUREMENT_BYTE = 71, 89, 3255
_ANGLES: dict[int, CoordinateUnit] = {2: "arc seconds", 3: "degrees", 4: "degrees"}
_LENGTHS: dict[int, CoordinateUnit] = {1: "m", 2: "ft"}
_SEXAGESIMAL = 4  # the unit code of DDDMMSS.ss
_FLOAT_WORDS = (0x4200_0000, 0x4D00_0000)  # floats of a map's size; as integers, over 10^9

# In metres. Eastings may carry a zone number in front.
_LARGEST_XY = np.array([7e7, 2e7])
_NARROWEST_BIN, _WIDEST_USUAL_BIN, _WIDEST_BIN = 0.99, 101, 500


@dataclass(frozen=True)
class Encoding:
    """How trace headers hold x and y. With no `scalar`, each trace's own applies."""

    order: str
    bytes: Pair
    format: Literal[1, 2, 5] = 2  # as for samples: IBM, integer or IEEE
    scalar: int | None = None
    unit: CoordinateUnit = "m"
    sexagesimal: bool = False

    def decode(self, headers: Bytes) -> Floats:
        """(n, 2) from (n, n_bytes)."""
        raw = np.concatenate([headers[:, byte - 1 : byte + 3] for byte in self.bytes], axis=1)
        points = (
            samples.decode(raw, self.format, self.order)
            * scalar_factor(self.scalars(headers))[:, None]
        )
        if self.sexagesimal:
            degrees, rest = np.divmod(np.abs(points), 10_000)
            minutes, seconds = np.divmod(rest, 100)
            points = np.sign(points) * (degrees + minutes / 60 + seconds / 3600)
        return np.asarray(points)

    def scalars(self, headers: Bytes) -> Integers:
        if self.scalar is None:
            return field(headers, _SCALAR_BYTE, self.order + "i2")
        return np.full(len(headers), self.scalar)


@dataclass(frozen=True)
class Coordinates:
    """One reading of the headers, with what it assumes."""

    encoding: Encoding
    placement: Placement
    scalar: int
    has_blanks: bool  # whether 0, 0 means that a trace has no coordinates
    warnings: list[str]


@dataclass(frozen=True)
class Evidence:
    """What there is to go by.

    Attributes:
        head, headers: (n, n_bytes), the file header and the headers of the traces at `cells`.
        cells, lines: (n, 2), their rows and columns, and their line numbers.
    """

    name: str
    order: str
    head: Bytes
    headers: Bytes
    cells: Integers
    lines: Integers
    hints: Hints
    options: ReadOptions

    @property
    def labels(self) -> tuple[int, int, int]:
        """The usual scalar and unit code of the traces, and the file's measurement system."""
        scalar, unit, system = (
            int(np.median(field(rows, byte, self.order + "i2")))
            for rows, byte in (
                (self.headers, _SCALAR_BYTE),
                (self.headers, _UNIT_BYTE),
                (self.head, _MEASUREMENT_BYTE),
            )
        )
        return scalar, unit, system

    def words(self, pair: Pair) -> Integers:
        return np.stack([field(self.headers, byte, self.order + "i4") for byte in pair], axis=1)

    def read(self, encoding: Encoding, warnings: list[str]) -> Coordinates:
        points = encoding.decode(self.headers)
        kept = ~_blank(points)
        placement = Placement(self.cells[kept], points[kept], encoding.unit)
        scalar = int(encoding.scalars(self.headers)[kept][0])
        far_from_origin = _blank(np.vstack([points[kept], [0, 0]]))[-1]
        return Coordinates(encoding, placement, scalar, bool(far_from_origin), warnings)


def find_coordinates(evidence: Evidence) -> tuple[Coordinates | None, list[str]]:
    """The first reading that gives likely bins, or else regular ones; and its warnings."""
    told, hinted = evidence.options.coordinate_bytes, evidence.hints.coordinate_bytes
    pairs = [told] if told else [pair for pair in (hinted, *COORDINATE_BYTES) if pair]
    varying = [pair for pair in pairs if told or _may_be_coordinates(evidence, pair)]
    readings = [
        _with_scalar(evidence, _with_unit(evidence, encoding))
        for pair in varying
        for encoding in _encodings(evidence, pair)
    ]
    regular = [reading for reading in readings if reading.placement.is_regular()]
    if not regular and told:
        raise SeisdeblurError(
            f"{evidence.name}: bytes {told[0]} and {told[1]} do not advance from trace to trace as "
            "coordinates do. Check --coordinate-bytes against the textual header."
        )
    if not regular:
        return None, [
            f"Bytes {x} and {y} do not advance from trace to trace as coordinates do, and are "
            "ignored. If x and y are elsewhere, name their place with --coordinate-bytes."
            for x, y in varying[:1]
        ]
    # A counter advances evenly too, but in bins of 1 or less.
    best = min(
        regular,
        key=lambda one: (not _is_likely(one.placement), one.placement.bin_size.min() < 2),
    )
    warnings = list(best.warnings)
    if told and hinted and told != hinted:
        warnings.append(
            f"Coordinates are read from bytes {told[0]} and {told[1]}, as given, though the "
            f"textual header names {hinted[0]} and {hinted[1]}."
        )
    if not _is_likely(best.placement):
        x, y = best.placement.points[0]
        warnings.append(
            f"The coordinates are unlikely: bins of {_bins(best.placement)}, near x {x:.10g} and y "
            f"{y:.10g}. Check --coordinate-scalar and --coordinate-unit before placing wells."
        )
    return best, warnings


def _may_be_coordinates(evidence: Evidence, pair: Pair) -> bool:
    """Constants are not, nor the line numbers or a copy of them."""
    words = evidence.words(pair)
    if pair == COORDINATE_BYTES[-1] and np.abs(words).max() < 100_000:
        return False
    copies = any((words == lines).all() for lines in (evidence.lines, evidence.lines[:, ::-1]))
    return not copies and bool(np.ptp(words[~_blank(words * 1.0)], axis=0).any())


def _blank(points: Floats) -> Mask:
    """Those at 0, 0, if the others are too far from there for it to be a place in the survey."""
    zero: Mask = np.asarray(~points.any(axis=1))
    if zero.all():
        return ~zero
    others = points[~zero]
    nearest, width = np.linalg.norm(others, axis=1).min(), np.linalg.norm(np.ptp(others, axis=0))
    return zero & bool(nearest > width)


def _encodings(evidence: Evidence, pair: Pair) -> Iterator[Encoding]:
    words = evidence.words(pair).astype(np.int64) & 0x7FFF_FFFF
    sizes = words[words > 0]
    if sizes.size and _FLOAT_WORDS[0] <= sizes.min() and sizes.max() < _FLOAT_WORDS[1]:
        yield Encoding(evidence.order, pair, format=5, scalar=1)
        yield Encoding(evidence.order, pair, format=1, scalar=1)
    yield Encoding(evidence.order, pair)


def _with_unit(evidence: Evidence, encoding: Encoding) -> Coordinates:
    _, code, system = evidence.labels
    length = _LENGTHS.get(system, "ft" if evidence.hints.says_feet else None)
    stored, told = _ANGLES.get(code, length), evidence.options.coordinate_unit
    encoding, warnings = _stated_scalar(evidence, encoding)
    unit = told or stored or "m"
    sexagesimal = code == _SEXAGESIMAL and unit == "degrees"
    reading = evidence.read(replace(encoding, unit=unit, sexagesimal=sexagesimal), warnings)
    if told:
        if stored and stored != told:
            warnings.append(
                f"Coordinates are taken in {told}, as given, though the headers say {stored}."
            )
        return reading

    remedy = "If that is wrong, set --coordinate-unit."
    if unit == "m" and evidence.hints.says_feet:
        warnings.append(
            "Coordinates are taken in metres, as bytes 3255-3256 say, though the textual header "
            f"speaks of feet. {remedy}"
        )
    if not reading.placement.is_regular() or _is_likely(reading.placement):
        return reading
    other: CoordinateUnit = (length or "m") if unit in PER_DEGREE else "degrees"
    why = f"Coordinates are taken in {other}, because in {unit} they make no survey. {remedy}"
    second = evidence.read(replace(encoding, unit=other), [*warnings, why])
    return second if _is_likely(second.placement) else reading


def _stated_scalar(evidence: Evidence, encoding: Encoding) -> tuple[Encoding, list[str]]:
    told, stored = evidence.options.coordinate_scalar, encoding.scalars(evidence.headers)
    usual = int(np.median(stored))
    if told is not None:
        disagree = usual not in (0, told) and encoding.scalar is None
        why = f"The coordinate scalar is taken as {told}, as given, though the headers say {usual}."
        return replace(encoding, scalar=told), [why] if disagree else []
    if are_scalars(stored):
        return encoding, []
    return replace(encoding, scalar=1), [
        f"Bytes 71-72 hold {stored[np.abs(stored.astype(int)).argmax()]}, which cannot be the "
        "coordinate scalar, and are ignored. Set it with --coordinate-scalar."
    ]


def _with_scalar(evidence: Evidence, reading: Coordinates) -> Coordinates:
    """Off the Earth and in wide bins, a scalar is missing: take the least that cures both."""
    placement = reading.placement
    if evidence.options.coordinate_scalar is not None or _is_on_earth(placement):
        return reading
    if placement.unit not in PER_DEGREE and not (
        placement.is_regular() and placement.bin_size.min() > _WIDEST_USUAL_BIN
    ):
        return reading
    for scalar in (1, *(-(10**power) for power in range(1, 8))):
        other = evidence.read(replace(reading.encoding, scalar=scalar), reading.warnings)
        fitted = other.placement
        if (
            fitted.is_regular()
            and _is_likely(fitted)
            and fitted.bin_size.min() <= _WIDEST_USUAL_BIN
        ):
            why = (
                f"With a coordinate scalar of {reading.scalar} the traces lie off the Earth, so it "
                f"is taken as {scalar}, which gives bins of {_bins(fitted)}. If that is wrong, set "
                "--coordinate-scalar."
            )
            return replace(other, warnings=[*reading.warnings, why])
    return reading


def _is_on_earth(placement: Placement) -> bool:
    largest = np.abs(placement.points).max(axis=0)
    if placement.unit in PER_DEGREE:
        return bool((largest / PER_DEGREE[placement.unit] <= (360, 90)).all())
    return bool((largest * placement.metres_per_unit <= _LARGEST_XY).all())


def _is_likely(placement: Placement) -> bool:
    return _is_on_earth(placement) and _NARROWEST_BIN <= placement.bin_size.min() <= _WIDEST_BIN


def _bins(placement: Placement) -> str:
    return " by ".join(f"{size:.4g}" for size in placement.bin_size) + " m"
