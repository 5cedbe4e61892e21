"""Realisations as an operation. The network runs once, however many there are."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.deblurring.conditioning.operation import WithWells
from seisdeblur.deblurring.survey import Survey
from seisdeblur.engine.operation import Arrays, Block, Operation
from seisdeblur.engine.wrapping import OnDemand, Wrapper
from seisdeblur.io.piece import Piece
from seisdeblur.simulation import sampler
from seisdeblur.simulation.bands import Bands
from seisdeblur.simulation.noise import LocalBeds, NoiseField
from seisdeblur.simulation.options import Ensemble
from seisdeblur.simulation.pins import Pins

_MEMORY = 1.5  # times the deblurring's: a chunk is held some fifty times


class Realisations(Wrapper):
    """Adds an output for each realisation to those of a deblurring, and is run as that is."""

    def __init__(self, deblurring: Operation, survey: Survey, ensemble: Ensemble) -> None:
        super().__init__(deblurring, *ensemble.names)
        self._survey, self._seed = survey, ensemble.seed
        self._numbers = {name: number for number, name in enumerate(ensemble.names)}
        self._bands = Bands.of(survey)
        self._logs = deblurring.used if isinstance(deblurring, WithWells) else []
        megabytes = math.ceil(_MEMORY * deblurring.footprint.megabytes)
        self.footprint = replace(deblurring.footprint, megabytes=megabytes)
        self.recipe = ensemble.recipe(deblurring.recipe)

    def compute(self, block: Block) -> Iterator[tuple[Piece, Arrays]]:
        wanted, structure = block.core.samples, LocalBeds.of(self._survey, block.core)
        reach = 0 if self.draft else sampler.reach(self._bands)  # a draft holds only the window
        samples = range(self.volume.axis.n_samples)[
            max(wanted.start - reach, 0) : wanted.stop + reach
        ]
        window = slice(wanted.start - samples.start, wanted.stop - samples.start)
        for chunk, outputs in self.inner.compute(block.at_samples(samples)):
            yield replace(chunk, samples=wanted), self._of(outputs, structure.under(chunk), window)

    def _of(self, outputs: Arrays, structure: LocalBeds, window: slice) -> Arrays:
        """The outputs of one chunk, in this window of its samples."""
        result, null, scaling = outputs["result"], outputs["null"], self._survey.scaling
        ready = {name: values[..., window] for name, values in outputs.items()}
        if ready["null"].all():
            return OnDemand(ready, self._numbers, lambda _: ready["result"])
        scaled = scaling.encode(result, null)
        std = scaling.encode_std(result, outputs["std"])
        rock = sampler.Sampler(scaled, np.where(null, 0, std), self._bands)
        field = NoiseField(structure, self._bands, self.volume.axis.n_samples, self._seed)
        pins = Pins(self._logs, structure, self._survey, scaled)

        def realisation(name: str) -> Floats:
            departure = pins.applied(rock.departure(field.draw(self._numbers[name])))[..., window]
            values = scaling.decode(ready["result"], departure, np.zeros(1, np.float32))[0]
            np.copyto(values, ready["result"], where=ready["null"])
            return values

        return OnDemand(ready, self._numbers, realisation)
