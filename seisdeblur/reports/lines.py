"""Where a report's sections and slices lie. Their size is bounded, whatever the volume's."""

import math
from dataclasses import dataclass, replace

import numpy as np

from seisdeblur.arrays import Floats, Integers, centred
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Grid
from seisdeblur.wells.crossing import Crossing

MOST_WELL_SECTIONS = 100

_CENTRAL_SAMPLES = 2_000_000
# Samples in all sections of a kind. Packed, they fill most of the report's 20 MB.
_LINE_SAMPLES, _WELL_SAMPLES = 1_800_000, 600_000
_FEWEST_LINES, _MOST_LINES = 3, 7  # in each direction
_FEWEST_TRACES, _MOST_TRACES = 9, 1000
_BESIDE_WELL = 60  # traces on either side
_MARGIN = 20  # samples above and below a log, or an interval
_LATTICE_CELLS = 250 * 250


@dataclass(frozen=True)
class Line:
    """The place of a section.

    Attributes:
        numbers: of each trace along it. `label` says what they are.
        samples: those worth showing, counted within the piece.
        step: from one of its traces to the next, in traces of the volume.
    """

    cells: Integers
    numbers: Integers
    label: str
    title: str
    samples: range
    step: int = 1


@dataclass(frozen=True)
class WellLine:
    """`path` is (n_samples,) of the whole volume: where along the line the well is, or NaN."""

    line: Line
    path: Floats


def lattice(piece: Piece) -> Integers:
    """(n_rows, n_columns): evenly spaced cells of the piece, as many as a map can show."""
    n_rows, n_columns, _ = piece.shape
    side = max(math.isqrt(_LATTICE_CELLS), _LATTICE_CELLS // min(n_rows, n_columns))
    rows, columns = (_spread(range(n), min(side, _MOST_TRACES)) for n in (n_rows, n_columns))
    return np.asarray(np.add.outer(np.array(rows) * n_columns, np.array(columns)))


def central_line(cell: int, grid: Grid, piece: Piece) -> Line:
    """Neighbouring traces around a cell."""
    most = int(np.clip(_CENTRAL_SAMPLES // len(piece.samples), 64, 2000))
    return _around(cell, grid, most, range(len(piece.samples)))


def survey_lines(sample: Integers, grid: Grid, piece: Piece, live: Integers) -> list[Line]:
    """Inlines and crosslines through the cells of `sample`, around the samples that are `live`.

    A line too long for its share loses traces and not samples, since deblurring is vertical. A
    close-up with every trace then comes last.
    """
    samples = _widened(live, _MARGIN, len(piece.samples))
    shape, height = grid.traces.shape, _height(samples, piece)
    first = _long_axis(grid)
    axes = (first, 1 - first) if grid.is_cube else (first,)
    count = int(np.clip(_LINE_SAMPLES // (height * sum(shape)), _FEWEST_LINES, _MOST_LINES))
    n_lines = 2 * count if grid.is_cube else 2
    most = int(np.clip(_LINE_SAMPLES // (n_lines * height), _FEWEST_TRACES, _MOST_TRACES))
    lines = []
    for axis in axes:
        across = np.unravel_index(sample, shape)[1 - axis]
        for index in np.unique(np.quantile(across, _middles(count), method="nearest")):
            lines.append(_line(grid, axis, _spread(range(shape[axis]), most), index, samples))
    if lines[0].step > 1:
        close = _around(int(sample[len(sample) // 2]), grid, most, samples)
        lines.append(replace(close, title=f"{close.title}, close up"))
    return lines


def well_lines(wells: list[Crossing], grid: Grid, piece: Piece) -> list[WellLine]:
    wells = wells[:MOST_WELL_SECTIONS]
    return [_through(well, grid, piece, _WELL_SAMPLES // len(wells)) for well in wells]


def slice_samples(live: Integers, count: int) -> Integers:
    return np.unique(live[(len(live) * _middles(count)).astype(int)])


def _through(well: Crossing, grid: Grid, piece: Piece, budget: int) -> WellLine:
    """A curtain that follows the well, along the axis on which it strays the furthest."""
    place = well.place[:, well.shared] - [[piece.rows.start], [piece.columns.start]]
    strays = np.ptp(place, axis=1)
    axis = _long_axis(grid) if strays[0] == strays[1] else int(strays.argmax())
    logged = np.flatnonzero(well.shared) - piece.samples.start
    samples = _widened(logged, _MARGIN, len(piece.samples))

    most = max(budget // _height(samples, piece), _FEWEST_TRACES)
    beside = int(np.clip((most - 1 - strays[axis]) // 2, _FEWEST_TRACES // 2, _BESIDE_WELL))
    along = _spread(_widened(place[axis], beside, grid.traces.shape[axis]), most)
    passed, firsts = np.unique(place[axis], return_index=True)
    across = np.interp(along, passed, place[1 - axis, firsts]).round().astype(int)
    line = _line(grid, axis, along, across, samples, well.well.name)

    path = np.full(len(well.shared), np.nan)
    path[well.shared] = (place[axis] - along.start) / along.step
    return WellLine(line, path)


def _around(cell: int, grid: Grid, most: int, samples: range) -> Line:
    axis, place = _long_axis(grid), divmod(cell, grid.traces.shape[1])
    along = centred(place[axis], grid.traces.shape[axis], most)
    return _line(grid, axis, range(along.start, along.stop), place[1 - axis], samples)


def _line(
    grid: Grid, axis: int, along: range, across: int | Integers, samples: range, title: str = ""
) -> Line:
    """On axis 1, the columns `along` in the row or rows `across`. On axis 0, the reverse."""
    names, numbers = ("Inline", "Crossline"), (grid.inlines, grid.crosslines)
    rows, columns = (across, np.array(along)) if axis else (np.array(along), across)
    cells = np.asarray(rows * grid.traces.shape[1] + columns)
    if not grid.numbered and not grid.is_cube:
        label, title = "Trace", title or "The section"
    else:
        label, title = names[axis], title or f"{names[1 - axis]} {numbers[1 - axis][across]}"
    return Line(cells, numbers[axis][along], label, title, samples, along.step)


def _long_axis(grid: Grid) -> int:
    """That of an inline, unless the grid is narrow that way."""
    n_rows, n_columns = grid.traces.shape
    return int(n_columns >= min(n_rows, 16))


def _height(samples: range, piece: Piece) -> int:
    """What a trace costs. It is kept and read whole, however little of it is shown."""
    return max(len(samples), len(piece.samples) // 4)


def _spread(indices: range, most: int) -> range:
    return indices[:: -(-len(indices) // most)]


def _widened(indices: Integers, margin: int, count: int) -> range:
    return range(max(indices.min() - margin, 0), min(indices.max() + margin + 1, count))


def _middles(count: int) -> Floats:
    """Of that many equal parts of the span from 0 to 1."""
    return (np.arange(count) + 0.5) / count
