"""Which columns of a deviation survey hold what, by their titles or else by their values."""

from dataclasses import dataclass, replace

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.readers.tables.table import Column, Table
from seisdeblur.readers.tables.words import first_of
from seisdeblur.readers.wells.depths import (
    DEPTH_WORDS,
    MD,
    depth_columns,
    kind_of,
)
from seisdeblur.readers.wells.deviation.stations import (
    AT_SURFACE,
    SMALLEST_COORDINATE,
    STEEPEST,
)
from seisdeblur.readers.wells.notes import warn

_STEEPEST_AT_SURFACE = 60.0  # degrees; a slant rig reaches 45
_ANGLES = frozenset({"inclination", "azimuth"})


@dataclass(frozen=True)
class SurveyColumns:
    """The columns of a survey by their roles. In each list, the best comes first.

    Attributes:
        measured, vertical: its depths of each kind.
        positions: east and north, or neither.
        has_angles: whether it has measured depth, inclination and azimuth.
    """

    measured: list[Column]
    vertical: list[Column]
    positions: list[Column]
    has_angles: bool

    @property
    def depth(self) -> Column:
        return (self.measured or self.vertical)[0]


def find_columns(table: Table) -> SurveyColumns:
    kinds = {column: kind_of(table, column) for column in depth_columns(table)}
    has_angles = bool(table.find("inclination") and table.find("azimuth"))
    # Beside angles, a plain "Depth" is measured, whatever the header says of other depths.
    measured = [
        column
        for column, kind in kinds.items()
        if kind.along == "md" or (has_angles and "depth" in column.words and kind.datum == "rig")
    ]
    measured.sort(key=lambda column: ("md" not in column.words, kinds[column] != MD))
    vertical = [column for column in kinds if column not in measured[:1] and kinds[column] != MD]
    vertical.sort(key=lambda column: kinds[column].datum != "rig")
    found = SurveyColumns(measured, vertical, _positions(table), has_angles and bool(measured))
    if not found.has_angles and not (found.positions and vertical):
        raise SeisdeblurError(
            f"{table.path}: its columns cannot be told apart: it has {table.describe()}. Title "
            "them MD, inclination and azimuth, or X, Y and TVD; or name them so in "
            "deviation_columns in the table of wells."
        )
    return found


def offset_columns(table: Table) -> list[Column]:
    """Those that give distances east and then north of the wellhead."""
    return [
        column
        for column in table.find("east") + table.find("north")
        if _size(table, column) < SMALLEST_COORDINATE and not {"azimuth", "deg"} & set(column.words)
    ]


def with_default_titles(table: Table, notes: list[str]) -> Table:
    """Title the columns of a survey whose own titles do not say what they hold."""
    columns = table.numeric
    sizes = [np.abs(np.nan_to_num(table.numbers(column, strict=False))) for column in columns]
    if len(columns) > 3 and not columns[0].title and set(np.diff(sizes[0])) in ({0}, {1}):
        columns, sizes = columns[1:], sizes[1:]  # the number of the well, or of each station
    if len(columns) < 3 or table.find("tvd", "east", "north", "elevation"):
        return table
    if any(_ANGLES.intersection(column.words) for column in columns):
        titles = _title_of_other_angle(columns)
    elif any("dip" in column.words for column in columns):
        titles = None  # miners measure it from the horizontal
    else:
        titles = _titles_by_size(*sizes[:3])
    if titles is None:
        return table
    titled = list(zip(titles, columns, strict=False))
    if len(columns) > 3 or titles[1] != "inclination":
        guess = ", ".join(title or column.title for title, column in titled)
        warn(notes, table.path, f"its columns are taken as {guess}. If not, set deviation_columns")
    retitled = [replace(each, title=f"{title} {each.title}".strip()) for title, each in titled]
    return replace(table, columns=retitled)


def _title_of_other_angle(columns: list[Column]) -> list[str] | None:
    """Of three columns, if one is a depth and one an angle, the third is the other angle."""
    known = {*_ANGLES, *DEPTH_WORDS, "derived"}
    unknown = [column for column in columns if known.isdisjoint(column.words)]
    missing = _ANGLES.difference(first_of(column.words, _ANGLES) for column in columns)
    if len(columns) > 3 or len(unknown) != 1 or len(missing) != 1 or "dip" in unknown[0].words:
        return None
    (angle,) = missing
    return [angle if column in unknown else "" for column in columns]


def _titles_by_size(first: Floats, second: Floats, third: Floats) -> list[str]:
    """MD, inclination, azimuth and TVD; or OpendTect's X, Y, TVDSS and MD."""
    if np.median(first) > SMALLEST_COORDINATE and np.median(second) > SMALLEST_COORDINATE:
        return ["x", "y", "tvdss", "md"]
    top = first.argmin()

    def could_be_inclination(angles: Floats) -> bool:
        may_start_so = first[top] > AT_SURFACE or angles[top] <= _STEEPEST_AT_SURFACE
        return bool(may_start_so and angles.max() <= STEEPEST)

    if could_be_inclination(third) and not could_be_inclination(second):
        return ["md", "azimuth", "inclination", "tvd"]
    return ["md", "inclination", "azimuth", "tvd"]


def _positions(table: Table) -> list[Column]:
    """East and north: map coordinates before offsets, because only they are surely on the grid."""
    angles, pair = table.find("azimuth", "inclination"), []
    for direction in ("east", "north"):
        columns = [column for column in table.find(direction) if column not in angles]
        columns.sort(key=lambda column: _size(table, column) < SMALLEST_COORDINATE)
        pair += columns[:1]
    return pair if len(set(pair)) == 2 else []


def _size(table: Table, column: Column) -> float:
    return float(np.nanmedian(np.abs(table.numbers(column, strict=False))))
