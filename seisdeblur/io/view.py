"""A volume that shows another's traces in some other way."""

from seisdeblur.arrays import Floats, Integers
from seisdeblur.io.volume import Volume


class View(Volume):
    """Is its source in everything that a subclass does not change."""

    def __init__(self, source: Volume) -> None:
        self.source = source
        self.name, self.warnings, self.null = source.name, source.warnings, source.null
        self.grid, self.axis, self.placement = source.grid, source.axis, source.placement
        self.has_times, self.has_lines, self.segy = source.has_times, source.has_lines, source.segy
        self.refinement = source.refinement

    def delays(self, traces: Integers) -> Floats:
        return self.source.delays(traces)

    def coordinates(self, traces: Integers) -> Floats | None:
        return self.source.coordinates(traces)

    def array_layout(self) -> tuple[int, int]:
        return self.source.array_layout()
