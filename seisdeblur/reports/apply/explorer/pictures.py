"""The sections and slices that a reader can explore, read from a finished result."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from seisdeblur.arrays import Floats, Integers
from seisdeblur.reports.apply.assessment import Assessment
from seisdeblur.reports.lines import MOST_WELL_SECTIONS, Line
from seisdeblur.reports.views import Horizons, Maps, Traces
from seisdeblur.wells.crossing import Crossing

_GROUPS = {"Crossline": "Inlines", "Inline": "Crosslines", "Trace": "Sections"}  # by their label


@dataclass(frozen=True)
class Mark:
    """A well on a slice."""

    name: str
    x: float
    y: float


@dataclass(frozen=True)
class Picture:
    """Layers of (n_x, n_y) values, NaN where null. What is drawn on them is placed by index.

    Attributes:
        x: by label, the numbers of each column. The first of them is on the axis.
        y: likewise for the rows, which run down in a section and up in a plan.
        steps: from one column and from one row to the next, in those of the volume.
        horizons: by name, the y at each x.
        path, log: at each y, a well's x and its impedance.
    """

    group: str
    title: str
    x: dict[str, Integers]
    y: dict[str, Floats | Integers]
    layers: dict[str, Floats]
    steps: tuple[int, int]
    is_plan: bool = False
    horizons: dict[str, Floats] = field(default_factory=dict)
    marks: list[Mark] = field(default_factory=list)
    path: Floats | None = None
    log: Floats | None = None

    def thinned(self) -> "Picture":
        """Half the size. A section gives up traces long before it gives up samples."""
        n_x, n_y = self.layers["before"].shape
        x, y = (2, 1) if n_x > n_y / (1 if self.is_plan else 64) and n_x > 1 else (1, 2)
        return replace(
            self,
            x={label: numbers[::x] for label, numbers in self.x.items()},
            y={label: numbers[::y] for label, numbers in self.y.items()},
            layers={name: values[::x, ::y] for name, values in self.layers.items()},
            steps=(self.steps[0] * x, self.steps[1] * y),
            horizons={name: values[::x] / y for name, values in self.horizons.items()},
            marks=[Mark(mark.name, mark.x / x, mark.y / y) for mark in self.marks],
            path=None if self.path is None else self.path[::y] / x,
            log=None if self.log is None else self.log[::y],
        )


def pictures(assessment: Assessment, horizons: Horizons | None) -> list[Picture]:
    """Those that hold any data."""
    lines = assessment.views.lines
    every = [_section(assessment, horizons, line, _GROUPS[line.label]) for line in lines]
    every += _slices(assessment)
    if horizons and horizons.maps and 1 not in assessment.views.lattice.shape:
        every.append(_mean_of_interval(assessment, horizons.maps))
    every += _well_sections(assessment, horizons)
    return [picture for picture in every if picture.layers]


def _section(assessment: Assessment, horizons: Horizons | None, line: Line, group: str) -> Picture:
    result, shown = assessment.result, np.s_[:, line.samples.start : line.samples.stop]
    section = result.section(line, assessment.metrics.uncertainty is not None)
    grid, axis = result.finished.piece.grid(result.volume.grid), section.axis
    x = {line.label: line.numbers}
    if grid.line_numbers():
        for label, numbers in zip(("Inline", "Crossline"), grid.numbers_of_cells(), strict=True):
            x.setdefault(label, numbers.flat[line.cells])
    y, traces, heights = axis.positions[shown[1]], section.traces, {}
    if horizons:
        traces = replace(result, source=horizons.whole).traces(line.cells)
        limits = horizons.interval.limits(grid.traces.flat[line.cells])
        for name, limit in zip(("Top", "Base"), limits, strict=True):
            heights[name] = (limit - y[0]) / axis.step
    layers = _live({name: v[shown].copy() for name, v in _layers(traces, section.std).items()})
    return Picture(group, line.title, x, {axis.label: y}, layers, (line.step, 1), horizons=heights)


def _well_sections(assessment: Assessment, horizons: Horizons | None) -> Iterator[Picture]:
    first = assessment.result.finished.piece.samples.start
    for well, track in zip(assessment.views.well_lines, assessment.tracks, strict=False):
        shown = slice(first + well.line.samples.start, first + well.line.samples.stop)
        picture = _section(assessment, horizons, well.line, "Wells")
        yield replace(picture, path=well.path[shown], log=track.log[shown])


def _slices(assessment: Assessment) -> Iterator[Picture]:
    views, finished, axis = assessment.views, assessment.result.finished, assessment.section.axis
    unit, group = ("", "Depth slices") if axis.domain == "depth" else (" ms", "Time slices")
    piece = finished.piece
    rows = piece.rows.start + views.lattice[:, 0] // len(piece.columns)
    place = rows, piece.columns.start + views.lattice[0]
    for index, sample in enumerate(views.slice_samples):
        kept = {
            name: v[:, index].reshape(views.lattice.shape) for name, v in finished.slices.items()
        }
        before, after, std = (
            np.where(kept["null"] == 0, kept[name], np.nan) for name in ("input", "result", "std")
        )
        layers = _layers(
            Traces(before, after, None), std if assessment.metrics.uncertainty else None
        )
        title = (
            f"Slice at {axis.positions[sample]:g}{unit}" if axis.interval else f"Sample {sample}"
        )
        at = piece.samples.start + int(sample)
        yield _plan(assessment, group if axis.interval else "Slices", title, layers, place, at)


def _mean_of_interval(assessment: Assessment, maps: Maps) -> Picture:
    layers = _layers(Traces(maps.columns["mean_before"], maps.columns["mean_after"], None), None)
    place, foot = (maps.rows, maps.grid_columns), assessment.result.finished.piece.samples.stop
    return _plan(assessment, "Maps", "Mean of the interval", layers, place, foot)


def _plan(
    assessment: Assessment,
    group: str,
    title: str,
    layers: dict[str, Floats],
    place: tuple[Integers, Integers],
    sample: int,
) -> Picture:
    """The wells are marked where they are nearest to `sample`.

    `place` holds the evenly spaced rows and columns of the whole grid at which the layers lie.
    """
    grid, (rows, columns) = assessment.result.volume.grid, place
    steps = int(columns[1] - columns[0]), int(rows[1] - rows[0])

    def mark(well: Crossing) -> Mark:
        logged = np.flatnonzero(well.shared)
        row, column = well.place[:, logged[np.abs(logged - sample).argmin()]]
        x, y = (column - columns[0]) / steps[0], (row - rows[0]) / steps[1]
        return Mark(well.well.name, float(x), float(y))

    return Picture(
        group,
        title,
        {"Crossline": grid.crosslines[columns]},
        {"Inline": grid.inlines[rows]},
        _live({name: values.T for name, values in layers.items()}),
        steps,
        is_plan=True,
        marks=[mark(well) for well in assessment.views.wells[:MOST_WELL_SECTIONS]],
    )


def _layers(traces: Traces, std: Floats | None) -> dict[str, Floats]:
    layers = {
        "before": traces.before,
        "correction": traces.after - traces.before,
        "uncertainty": std,
        "truth": traces.truth,
    }
    return {name: values for name, values in layers.items() if values is not None}


def _live(layers: dict[str, Floats]) -> dict[str, Floats]:
    return {name: values for name, values in layers.items() if np.isfinite(values).any()}
