"""An array under the headers of a SEG-Y or ZGY file."""

import numpy as np

from seisdeblur.arrays import Array, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.placement import spread_cells
from seisdeblur.io.volume import View, Volume


class Relabelled(View):
    """The template in all but its samples: its lines, times, coordinates and dead traces.

    A cube's lines rise along both of its axes. A section holds the traces in file order.
    """

    def __init__(self, array: Volume, template: Volume) -> None:
        if template.template is None or array.template is not None:
            raise SeisdeblurError(
                f"{template.name}: --like lends the headers of a SEG-Y or ZGY file to a NumPy "
                "input. Check both paths."
            )
        ours, theirs = array.grid.traces, template.grid.traces
        n_traces = int(theirs.max()) + 1
        in_file_order = not array.grid.is_cube and ours.size == n_traces
        if array.axis.n_samples != template.axis.n_samples or not (
            in_file_order or ours.shape == theirs.shape
        ):
            raise SeisdeblurError(
                f"{template.name}: has shape {template.shape_on_grid}, but {array.name} has "
                f"{array.shape_on_grid}. Give both in the same shape, or set --vertical-axis."
            )
        super().__init__(template)
        self.name, self.null = array.name, array.null
        self.warnings = [*template.header_warnings, *order_warnings(array, template)]
        self._array = array
        self._rows = np.arange(n_traces, dtype=np.int32)  # of the array, for each trace
        if not in_file_order:
            self._rows[theirs[theirs >= 0]] = ours[theirs >= 0]

    def read_stored(self, traces: Integers) -> tuple[Array, Mask]:
        values, _ = self._array.read_stored(self._rows[traces])
        return values, self.dead_traces(traces)

    def array_layout(self) -> tuple[int, int]:
        """The array's own, except that the traces of a cube come back as a cube."""
        n_axes, vertical = self._array.array_layout()
        if n_axes == 2 and self.grid.is_cube:
            return 3, 0 if vertical == 0 else 2
        return n_axes, vertical


def order_warnings(array: Volume, template: Volume) -> list[str]:
    """A cube read from this file by another program may be in the file's order, not in ours."""
    traces = template.grid.traces
    if not array.grid.is_cube or array.grid.traces.shape != traces.shape:
        return []
    row, column = spread_cells(traces).T
    advance = []  # in the file, from a trace to the one on the next inline and the next crossline
    for nexts in (
        traces[np.minimum(row + 1, traces.shape[0] - 1), column],
        traces[row, np.minimum(column + 1, traces.shape[1] - 1)],
    ):
        steps = (nexts - traces[row, column])[nexts >= 0]
        advance.append(np.median(steps[steps != 0]) if steps.any() else 0)
    names = ("inline", "crossline")
    falling = " and ".join(name for name, step in zip(names, advance, strict=True) if step < 0)
    rule = f"{array.name} is taken as [inline, crossline], with rising line numbers"
    warnings = []
    if falling:
        warnings.append(
            f"The {falling} numbers fall in {template.name}, but {rule}. If it is in that file's "
            "order, it is mirrored: reverse it first."
        )
    if abs(advance[0]) < abs(advance[1]) and traces.shape[0] == traces.shape[1]:
        warnings.append(
            f"{template.name} is sorted by crossline, but {rule}. If it is in that file's order, "
            "it is transposed: swap those axes first."
        )
    return warnings
