"""Maps of an interval, thinned for a report."""

from dataclasses import dataclass

from seisdeblur.arrays import Floats, Integers


@dataclass(frozen=True)
class Maps:
    """Attributes:
    columns: by the titles of the map file, each (len(rows), len(grid_columns)); NaN for nothing.
    rows, grid_columns: where they lie in the volume's grid.
    """

    columns: dict[str, Floats]
    rows: Integers
    grid_columns: Integers
