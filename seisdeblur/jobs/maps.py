"""The map of an interval: one row for each trace, read from the finished volumes."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.engine.plan import SHORTEST_RUN, chunks, cut
from seisdeblur.files import replacing
from seisdeblur.io.masked import Masked
from seisdeblur.io.piece import Piece
from seisdeblur.readers.horizons.interval import Interval
from seisdeblur.reports.views import Maps

Measure = Callable[[Integers, Mask], Mapping[str, Floats]]
"""Further columns, each (n,), from (n,) cells of the piece and (n, len(piece.samples)) of whether
a sample is live and inside."""

_LONGEST_SIDE = 400  # cells that are kept for a report
_DIGITS = {"inline": 10, "crossline": 10, "x": 12, "y": 12}  # any other column has 8


def write_map(
    path: Path, inside: Masked, interval: Interval, piece: Piece, measure: Measure
) -> Maps:
    """Write the positions, top, base and mean_before, and then the columns of `measure`.

    Rows follow the grid. What is unknown is `nan`, since some programs close up an empty cell.
    """
    rows, columns = (
        np.array(each[:: -(-len(each) // _LONGEST_SIDE)]) for each in (piece.rows, piece.columns)
    )
    kept: list[Floats] = []
    with replacing(path) as temporary, temporary.open("w") as file:
        for band in cut(piece, (SHORTEST_RUN, len(piece.columns))):
            side_by_side = chunks(band, inside.volume)  # it is too low to be cut the other way
            parts = [_columns(chunk, inside, interval, piece, measure) for chunk in side_by_side]
            titles = list(parts[0])
            table = np.hstack([np.stack(list(part.values()), axis=-1) for part in parts])
            if not kept:
                file.write(",".join(titles) + "\n")
            present = band.traces(inside.volume) >= 0
            formats = [f"%.{_DIGITS.get(title, 8)}g" for title in titles]
            np.savetxt(file, table[present], formats, delimiter=",")
            kept.append(table[np.isin(band.rows, rows)][:, columns - piece.columns.start])
    return Maps(dict(zip(titles, np.moveaxis(np.vstack(kept), -1, 0), strict=True)), rows, columns)


def mean_inside(values: Floats, live: Mask) -> Floats:
    """(n,): the mean of the live samples of each trace; NaN if it has none."""
    with np.errstate(invalid="ignore"):
        return np.asarray(values.sum(axis=-1, where=live, dtype=float) / live.sum(axis=-1))


def _columns(
    chunk: Piece, inside: Masked, interval: Interval, piece: Piece, measure: Measure
) -> dict[str, Floats]:
    """Every column, as (rows, columns) of the chunk."""
    volume, grid = inside.volume, chunk.grid(inside.volume.grid)
    traces = grid.traces.ravel()
    inline, crossline = grid.numbers_of_cells()
    points = volume.coordinates(traces)
    x, y = np.full((2, len(traces)), np.nan) if points is None else points.T
    top, base = interval.limits_within(traces, piece.samples)
    before = inside.live(traces)[:, piece.window]
    live = ~np.isnan(before)
    columns = {"inline": inline, "crossline": crossline, "x": x, "y": y, "top": top, "base": base}
    columns["mean_before"] = mean_inside(before, live)
    columns |= measure(piece.cells(chunk.rows, chunk.columns).ravel(), live)
    return {title: np.reshape(values, grid.traces.shape) for title, values in columns.items()}
