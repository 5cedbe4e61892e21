"""A ZGY file as a volume."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from seisdeblur.arrays import Array, Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.placement import Placement, spread_cells
from seisdeblur.io.units import FOOT, CoordinateUnit
from seisdeblur.io.volume import Axis, Domain, Grid, ReadOptions, Volume
from seisdeblur.io.zgy.bricks import Bricks

_DOMAINS: dict[str, Domain] = {"time": "time", "length": "depth"}
_LIKELY_STEPS = (0.05, 50)  # ms. They are a thousand apart, so seconds never pass for ms
_FARTHEST = 1e12  # no coordinate is so large, even without its scalar
_PADDING_SAMPLES = 8  # so many equal samples at the end of a trace are not rock


class ZgyVolume(Volume):
    """A full, regular grid. Its traces are counted in the file's order, whose lines may fall.

    Attributes:
        stored_domain, stored_unit: what the header says, if it does.
        z_scale: ms or depth units in one unit of the header's vertical axis.
        xy_scale: likewise, from the header's corners to the unit of the placement.
    """

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.name, self.path, self.null, self.template = str(path), path, options.null, self
        self._bricks = Bricks(path)
        self.header = self._bricks.header
        self.header_warnings = []
        self.grid = self._read_grid()
        self.stored_domain = _DOMAINS.get(self.header.zunitdim.name)
        self.axis, self.z_scale = self._read_axis(options)
        self.has_times = bool(self.axis.interval)
        self.stored_unit, self.xy_scale = _horizontal_unit(self.header)
        self.placement = self._read_placement(options.coordinate_unit)
        self.warnings = self._padding_warnings() + self.header_warnings

    def storage(self) -> dict[str, Any]:
        return {
            "dtype": self._bricks.dtype.name,
            "compressed": self._bricks.is_compressed,
            "domain": self.axis.domain,
            "vertical_unit": self.header.zunitname or None,
        }

    def read_stored(self, traces: Integers) -> tuple[Array, Mask]:
        return self._bricks.read(traces), np.zeros(len(traces), bool)

    def coordinates(self, traces: Integers) -> Floats | None:
        if self.placement is None:
            return None
        points = self.placement.points_at(self._cells(np.divmod(traces, self.header.size[1])))
        points[traces < 0] = np.nan
        return points

    def _cells(self, indices: tuple[Integers, ...]) -> Integers:
        """(..., 2): the rows and columns of the grid, from the file's two indices."""
        cells = np.stack(indices, axis=-1)
        falls = np.array(divmod(int(self.grid.traces[0, 0]), self.header.size[1])) > 0
        return np.where(falls, np.subtract(self.header.size[:2], 1) - cells, cells)

    def _read_grid(self) -> Grid:
        shape, firsts, steps = self.header.size[:2], self.header.annotstart, self.header.annotinc
        traces = np.arange(math.prod(shape), dtype=np.int32).reshape(shape)
        is_whole = all(float(each).is_integer() and abs(each) < 2**24 for each in (*firsts, *steps))
        if not is_whole or any(n > 1 and not step for n, step in zip(shape, steps, strict=True)):
            self.header_warnings.append(
                "The header has no whole inline and crossline numbers, so lines count from 0."
            )
            return Grid.counted(traces)
        inlines, crosslines = (
            np.sort(int(first) + int(step) * np.arange(count))
            for first, step, count in zip(firsts, steps, shape, strict=True)
        )
        down, across = (-1 if step < 0 else 1 for step in steps)
        return Grid(traces[::down, ::across], inlines, crosslines, numbered=True)

    def _read_axis(self, options: ReadOptions) -> tuple[Axis, float]:
        start, step = (float(str(np.float32(z))) for z in (self.header.zstart, self.header.zinc))
        if step < 0 or not math.isfinite(start + step):
            raise SeisdeblurError(
                f"{self.name}: its vertical axis starts at {start:g} in steps of {step:g}, and "
                "must run downwards. Export it again."
            )
        # Time is only the default, so it does not overrule the header.
        domain = "depth" if options.domain == "depth" else self.stored_domain or "time"
        if self.stored_domain not in (None, domain):
            self.header_warnings.append(
                "The vertical axis is taken as depth, as given, though the header says time."
            )
        scale = self._milliseconds(step) if domain == "time" and step else 1.0
        self.stored_interval = round(step * scale, 9) or None
        interval = options.interval or self.stored_interval
        if not interval:
            self.header_warnings.append(
                "The sample interval is unknown, so axes count samples. Set it with --interval."
            )
        elif self.stored_interval not in (None, interval):
            self.header_warnings.append(
                f"The sample interval is taken as {interval:g}, as given, though the header says "
                f"{self.stored_interval:g}."
            )
        return Axis(self.header.size[2], interval, round(start * scale, 6) + 0.0, domain), scale

    def _milliseconds(self, step: float) -> float:
        """In one unit of the header. Petrel ignores that unit, so it is often unset or wrong."""
        stated = float(f"{1000 * self.header.zunitfactor:.6g}") if self.stored_domain else 1.0
        if _LIKELY_STEPS[0] <= step * stated < _LIKELY_STEPS[1]:
            return stated
        if step < _LIKELY_STEPS[0]:
            self.header_warnings.append(
                f"The header's sample interval of {step:g} is taken as seconds. If that is wrong, "
                "set it with --interval."
            )
            return 1000.0
        return 1.0

    def _read_placement(self, told: CoordinateUnit | None) -> Placement | None:
        corners = self.header.corners
        if corners is None or np.array_equal(corners, self.header.annotcorners):
            return None
        if told and self.stored_unit not in (None, told):
            self.header_warnings.append(
                f"Coordinates are taken in {told}, as given, though the header says "
                f"{self.stored_unit}."
            )
        cells = self._cells(tuple(np.transpose(self.header.indexcorners)))
        cells, distinct = np.unique(cells, axis=0, return_index=True)
        points = self.xy_scale * np.array(corners, float)[distinct]
        placement = Placement(cells, points, told or self.stored_unit or "m")
        return placement if (np.abs(points) < _FARTHEST).all() and placement.is_regular() else None

    def _padding_warnings(self) -> list[str]:
        """Integers that cannot hold 0 fill what is undefined with a value that looks like data."""
        if not self._bricks.blank:
            return []
        values, null = self.read_with_nulls(self.grid.traces[*spread_cells(self.grid.traces).T])
        is_blank = np.isclose(values, self._bricks.blank, rtol=1e-4) & ~null
        ends = is_blank[:, :_PADDING_SAMPLES], is_blank[:, -_PADDING_SAMPLES:]
        if not any(end.all(axis=1).any() for end in ends):
            return []
        return [
            f"Its {self._bricks.dtype.name} samples cannot hold 0, and some traces begin or end in "
            f"a run of the nearest value. If that is padding, add --null {values[is_blank][0]:.8g}."
        ]


def _horizontal_unit(header: Any) -> tuple[CoordinateUnit | None, float]:
    """The unit, and how many of it one stored unit is. Writers may set a name and no factor."""
    kind, name, factor = header.hunitdim.name, header.hunitname.lower(), header.hunitfactor
    if kind == "arcangle":
        in_seconds = "sec" in name or (factor == 1 and "deg" not in name)
        return "arc seconds" if in_seconds else "degrees", 1.0
    if name.startswith(("ft", "feet", "foot")) or math.isclose(factor, FOOT, rel_tol=1e-4):
        return "ft", 1.0
    return ("m", factor if factor > 0 else 1.0) if kind == "length" else (None, 1.0)


def zgy_of(volume: Volume) -> ZgyVolume | None:
    """The ZGY file whose header a volume has, if there is one."""
    return volume.template if isinstance(volume.template, ZgyVolume) else None
