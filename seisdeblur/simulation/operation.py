"""Realisations as an operation. The best estimate is made once, however many there are."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.deblurring.conditioning.operation import WithWells
from seisdeblur.deblurring.operation import Deblur
from seisdeblur.deblurring.survey import Survey
from seisdeblur.engine.memory import run_in_memory
from seisdeblur.engine.operation import Arrays, Block, Footprint, Operation
from seisdeblur.engine.stream import release_memory
from seisdeblur.engine.wrapping import OnDemand
from seisdeblur.io.piece import Piece
from seisdeblur.models.slabs import sliced
from seisdeblur.simulation import pins
from seisdeblur.simulation.drawing import Drawer
from seisdeblur.simulation.options import Ensemble
from seisdeblur.simulation.plausible import Limits

_CUBE_SAMPLES, _LINE_SAMPLES = 2**21, 2**18  # in a block. The sampler holds a line all at once
_SHORTEST_SIDE = 24  # traces. A narrower block would be mostly halo
_MEGABYTES = 150  # for a block of that size, besides the deblurring's


class Realisations(Operation):
    """The outputs of a deblurring, and one for each realisation. Run it as that is run.

    The sampler must see the estimate beyond the core. So each block runs the deblurring for itself.
    """

    def __init__(self, deblurring: Deblur | WithWells, survey: Survey, ensemble: Ensemble) -> None:
        self._deblurring, self._survey, self.volume = deblurring, survey, deblurring.volume
        self.outputs = ("result", "std", "input", "null", *ensemble.names)
        self.recipe, self.facts = ensemble.recipe(deblurring.recipe), deblurring.facts
        self._numbers = {name: number for number, name in enumerate(ensemble.names)}
        self._drawer = Drawer(survey, ensemble.seed, deblurring.facts.device)
        self._logs = deblurring.used if isinstance(deblurring, WithWells) else []
        self._limits = Limits.of(survey, [log.values.astype(np.float32) for log in self._logs])

        n_samples, cube = self.volume.axis.n_samples, self.volume.grid.is_cube
        side = math.isqrt(_CUBE_SAMPLES // n_samples) if cube else _LINE_SAMPLES // n_samples
        excess = max(_SHORTEST_SIDE / max(side, 1), 1) ** (1 + cube)
        megabytes = deblurring.footprint.megabytes + math.ceil(excess * _MEGABYTES)
        self.footprint = Footprint((max(side, _SHORTEST_SIDE),) * 2, megabytes=megabytes)

    def compute(self, block: Block) -> Iterator[tuple[Piece, Arrays]]:
        core, drawer, scaling = block.core, self._drawer, self._survey.scaling
        around = self._widened(core, pins.RADIUS, pins.REACH * self._survey.factor)
        logs = [log for log in self._logs if pins.crosses(log, around)]
        drawn = around if logs else core
        seen = self._widened(drawn, drawer.halo, drawer.reach)
        drawn = replace(drawn, samples=seen.samples)

        wide = self._estimated(seen)
        ready = {name: values[_place(core, seen)] for name, values in wide.items()}
        if ready["null"].all():
            yield core, OnDemand(ready, self._numbers, lambda _: ready["result"])
            return

        null = wide["null"]
        blurred, estimate = (scaling.encode(wide[name], null) for name in ("input", "result"))
        std = np.where(null, np.float32(np.nan), scaling.encode_std(wide["result"], wide["std"]))
        departures = drawer.departures([blurred, estimate, std], seen, drawn)
        estimate, std = (each[_place(drawn, seen)] for each in (estimate, std))
        wells = pins.Pins(logs, self._survey, drawn)

        def realisation(name: str) -> Floats:
            departure = departures(self._numbers[name])
            self._limits.hold(departure, estimate, std)
            wells.apply(estimate, departure)
            change = departure[_place(core, drawn)]
            values = scaling.decode(ready["result"], change, np.zeros(1, np.float32))[0]
            np.copyto(values, ready["result"], where=ready["null"])
            return values

        yield core, OnDemand(ready, self._numbers, realisation)

    def _estimated(self, piece: Piece) -> Arrays:
        values, null = self._survey.impedance.read(piece.traces(self.volume))
        # The deblurring runs on another thread, and neither can use what the other has freed.
        release_memory()
        outputs = run_in_memory(self._deblurring, ["result", "std"], piece=piece, threads=1)
        release_memory()
        result, std = (each.reshape(piece.shape) for each in outputs)
        window = np.s_[..., piece.window]
        return {"result": result, "std": std, "input": values[window], "null": null[window]}

    def _widened(self, piece: Piece, traces: int, samples: int) -> Piece:
        """As far as the volume reaches, and up to the start of a row of the profile."""
        whole, row = Piece.of(self.volume), self._drawer.row
        first = max(piece.samples.start - samples, 0) // row * row
        return Piece(
            whole.rows[max(piece.rows.start - traces, 0) : piece.rows.stop + traces],
            whole.columns[max(piece.columns.start - traces, 0) : piece.columns.stop + traces],
            whole.samples[first : piece.samples.stop + samples],
        )


def _place(part: Piece, whole: Piece) -> tuple[slice, ...]:
    first = part.samples.start - whole.samples.start
    traces = sliced((part.rows, part.columns), (whole.rows, whole.columns))
    return *traces, slice(first, first + len(part.samples))
