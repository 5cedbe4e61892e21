"""Which column holds the times, if several could; and how they come onto a volume's axis."""

from dataclasses import dataclass, replace

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.volume import Axis, Volume
from seisdeblur.readers.horizons.frames import are_inside, count_inside, numbers_along, places_in
from seisdeblur.readers.horizons.gaps import is_surely_a_pick, without_nulls
from seisdeblur.readers.horizons.picks import ALONG_A_LINE, GIVE_TITLES, Picks
from seisdeblur.readers.horizons.untitled import are_axes, is_a_count, is_whole

_MOST_SECONDS = 20  # no survey is longer, and no horizon lies at so few ms
_RUNS, _RUN = 20, 100  # rows that are judged: runs of neighbours, spread over the file
_MOST = 0.9  # of a column: what must share its sign, or be the numbers of the traces
_DENSE = 2  # traces from row to row
_FEWEST_ROWS = 12  # fewer picks may all rise by chance
_ROUGH = 2  # samples: the usual bend from row to row, beyond which values are no picked surface


def factor_to_axis(picks: Picks, axis: Axis) -> float:
    """From the file's sign and unit to the axis's."""
    usual, scales = float(np.median(picks.z)), [1.0]
    first, last = axis.positions[[0, -1]]
    is_small = np.abs(picks.z).max() < _MOST_SECONDS
    if axis.interval and picks.scale and picks.domain == axis.domain:
        scales = [picks.scale]
        if axis.domain == "time" and picks.scale == 1 and is_small and not is_whole(picks.z):
            scales = [1000.0, 1.0] if first <= 1000 * abs(usual) <= last else scales
    elif axis.interval and axis.domain == "time" and is_small:
        scales = [1000.0, 1.0]
    factors = [sign * scale for sign in ([-1, 1] if usual < 0 else [1]) for scale in scales]
    return next((f for f in factors if first <= f * usual <= last), factors[0])


@dataclass(frozen=True, eq=False)
class _Column:
    """Attributes:
    fits: whether it lies within the volume's times.
    counts: whether it is as regular as the numbers of traces. So is a horizon that is a plane.
    is_rough: whether it jumps from row to row, as amplitudes do. So do picks that are far apart.
    is_dense: whether its rows are neighbouring traces.
    is_constant: whether it has one value.
    steps_by_one: whether it does so in every row.
    """

    picks: Picks
    fits: bool
    counts: bool
    is_rough: bool
    is_dense: bool
    is_constant: bool
    steps_by_one: bool

    @property
    def is_like_a_horizon(self) -> bool:
        return self.fits and not self.counts and not self.is_rough


def with_chosen_column(picks: Picks, volume: Volume) -> Picks:
    """The one of the file's readings that suits the volume, with a warning if another may."""
    columns = [column for each in picks.readings if (column := _judged(each, volume))]
    is_titled, fitting = isinstance(picks.column, str), [c for c in columns if c.fits]
    if fitting and not is_titled:
        fitting = _untitled(picks, columns)
    if not fitting and picks.column not in (column.picks.column for column in columns):
        # `placing` will warn that this one lies outside the volume.
        fitting = sorted(columns, key=lambda column: column.counts and not is_titled)[:1]
    if not fitting:
        return picks
    best, *rivals = fitting
    if is_titled and best is not columns[0]:
        rivals.insert(0, columns[0])
    if best.picks.column != picks.column:
        picks = without_nulls(best.picks, volume.null)
    if not rivals:
        return picks
    remedy = "Remove the other, if that is wrong" if is_titled else GIVE_TITLES
    doubt = (
        f"{picks.path} is read from column {picks.column!r}, though {_named(rivals)} could be the "
        f"horizon too. {remedy}."
    )
    return replace(picks, warnings=(*picks.warnings, doubt))


def _untitled(picks: Picks, columns: list[_Column]) -> list[_Column]:
    """Programs write the numbers of a trace, then its time, and then attributes."""
    end = next((at for at, column in enumerate(columns) if not column.counts), len(columns))
    counts = [column for column in columns[:end] if column.fits]
    first, later = columns[end : end + 1], columns[end + 1 :]
    if len(counts) > 1 or (first and first[0].is_like_a_horizon):
        counts = _without_lines(picks, counts)
    if first and first[0].is_like_a_horizon:
        return [*first, *counts, *(column for column in later if column.is_like_a_horizon)]

    if end >= 3 and columns[0].steps_by_one and columns[2] in counts:  # trace, shot point, a plane
        return [columns[2], *(column for column in counts if column is not columns[2])]

    possible = [*counts, *(c for c in later if c.fits and not c.is_rough)]
    for column in first:
        is_noise = column.is_rough and column.is_dense
        if not counts or (column.fits and not is_noise):
            possible.insert(len(counts), column)
    if len(possible) > 1 and not (counts and all(column.is_constant for column in possible[1:])):
        raise SeisdeblurError(
            f"{picks.path}: has no titles, and {_named(possible)} could be the horizon. "
            f"{GIVE_TITLES}."
        )
    return possible


def _without_lines(picks: Picks, counts: list[_Column]) -> list[_Column]:
    """A pair of columns that are the lines of some survey, if not this one, holds no times."""
    if picks.is_untitled or "lines" not in picks.positions:
        return counts
    lines, points = picks.positions["lines"], picks.positions["map"]
    rows = slice(None, None, len(lines) // (_RUNS * _RUN) + 1)
    if not are_axes(lines[rows], points[rows]):
        return counts
    return [column for column in counts if "lines" in column.picks.positions]


def _named(columns: list[_Column]) -> str:
    return "column " + " or ".join(repr(column.picks.column) for column in columns)


def _judged(picks: Picks, volume: Volume) -> _Column | None:
    """None for a column that is empty, or numbers the rows or the volume's traces."""
    live = is_surely_a_pick(picks.z, volume.null)
    for position in picks.positions.values():
        live &= np.isfinite(position).all(axis=1)
    rows = np.flatnonzero(live)
    if len(rows) > _RUNS * _RUN:
        rows = rows[np.linspace(0, len(rows) - _RUN, _RUNS, dtype=int)[:, None] + np.arange(_RUN)]
    sample = picks.only(rows.ravel())
    if not rows.size:
        return None
    found = [p for f in sample.positions if (p := places_in(sample, f, volume)) is not None]
    places = max(found, key=lambda p: count_inside(p, volume), default=np.empty((0, 2)))
    steps = np.diff(places, axis=0)
    if _numbers_the_rows(sample.z, steps) or _numbers_the_traces(sample.z, places, volume):
        return None
    z, (first, last) = (
        factor_to_axis(sample, volume.axis) * sample.z,
        volume.axis.positions[[0, -1]],
    )
    is_a_flag = is_whole(sample.z) and np.abs(sample.z).max() < _MOST_SECONDS
    has_one_sign = first < 0 or np.mean(z > 0) >= _MOST
    bends, sample_step = np.abs(np.diff(z, 2)), volume.axis.step * volume.refinement
    return _Column(
        picks,
        fits=bool(first <= np.median(z) <= last and has_one_sign and not is_a_flag),
        counts=is_a_count(sample.z, sample.positions.get("map")),
        is_rough=bool(bends.size and np.median(bends) > _ROUGH * sample_step),
        is_dense=bool(steps.size and np.median(np.abs(steps).max(axis=1)) <= _DENSE),
        is_constant=not np.ptp(z),
        steps_by_one=is_whole(sample.z) and bool((np.abs(np.diff(sample.z)) == 1).all()),
    )


def _numbers_the_rows(values: Floats, steps: Floats) -> bool:
    """Whether whole values always rise, even where the (n - 1, 2) steps turn to the next line."""
    if len(steps) < _FEWEST_ROWS or not is_whole(values) or (np.diff(values) <= 0).any():
        return False
    return bool((steps @ np.median(steps, axis=0) < 0).any())


def _numbers_the_traces(values: Floats, places: Floats, volume: Volume) -> bool:
    inside, shape = are_inside(places, volume), volume.grid.traces.shape
    cells = places[inside].round().astype(int).clip(0, np.subtract(shape, 1))
    along = (numbers_along(frame, volume) for frame in ALONG_A_LINE)
    numberings = [numbers.reshape(shape) for numbers in along if numbers is not None]
    return len(cells) > 1 and any(
        np.mean(numbers[*cells.T] == values[inside]) >= _MOST
        for numbers in (*numberings, *volume.grid.numbers_of_cells())
    )
