"""Deblurring as an operation: a chain of stages, and the way back to the user's units."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from seisdeblur.arrays import Floats
from seisdeblur.deblurring.low_cut import LowCut
from seisdeblur.deblurring.network import NetworkStage
from seisdeblur.deblurring.options import DeblurOptions, DeblurRecipe
from seisdeblur.deblurring.seismic.calibration import seismic_stage
from seisdeblur.deblurring.survey import Survey
from seisdeblur.deblurring.sweep import Stage, Sweep
from seisdeblur.engine.operation import Arrays, Block, Operation
from seisdeblur.engine.plan import runs_down
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io import nulls
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Volume
from seisdeblur.models.file import Model
from seisdeblur.models.sampler import Sampler
from seisdeblur.physics.estimation import SeismicFit
from seisdeblur.wells.left_out import WellUse


@dataclass(frozen=True)
class DeblurFacts:
    device: str
    precision: str
    seismic: SeismicFit | None
    wells: WellUse | None = None

    @property
    def warnings(self) -> list[str]:
        of_seismic = [self.seismic.warning] if self.seismic and self.seismic.warning else []
        return of_seismic + (self.wells.warnings if self.wells else [])


class Deblur(Operation):
    """Make and run it inside `network.running_networks`.

    The result and its standard deviation are in the input's units. The input and the mask of its
    nulls are outputs too, for whoever measures the change.
    """

    outputs = ("result", "std", "input", "null")
    recipe: DeblurRecipe
    facts: DeblurFacts

    def __init__(
        self,
        survey: Survey,
        model: Model,
        options: DeblurOptions,
        seismic: Volume | None = None,
        wavelet: Floats | None = None,
    ) -> None:
        """`seismic` is on the survey's grid. Its wavelet is estimated if none is given.

        A wavelet is sampled like the input was before it was refined.
        """
        self.volume, self._survey = survey.impedance.volume, survey
        self._strength = options.strength
        if isinstance(model.network, Sampler):
            raise SeisdeblurError(
                f"{model.name}: is a sampler, which only draws realisations around an estimate. "
                "Use the model `general`."
            )
        if seismic and (survey.scaling.kind == "unit" or not model.has_uncertainty):
            raise SeisdeblurError(
                f"{model.name}: this model cannot use seismic. Use `general`, or leave the seismic "
                "out."
            )
        if wavelet is not None and (refine := self.volume.refinement) > 1:
            wavelet = scipy.signal.resample_poly(wavelet, refine, 1)[: 1 - refine]
        network = NetworkStage.of(model, survey, options)
        guide, fit = seismic_stage(network, survey, seismic, wavelet) if seismic else (None, None)
        stage: Stage = guide or network
        # Files of the 2-D network keep the results that they were released with.
        if survey.scaling.kind == "relative" and model.network.takes_cubes:
            stage = LowCut(stage, survey.traces)
        sweeps = [
            Sweep(survey, stage, axis, network.on_gpu, network.weight)
            for axis in network.directions
        ]
        # The last sweep writes the outputs, so it is the one that runs as the file does.
        if runs_down(Piece.of(self.volume), self.volume):
            sweeps.reverse()
        self._sweep = sweeps.pop()
        self.draft = sweeps.pop() if sweeps else None
        self.footprint = self._sweep.footprint
        self.recipe = DeblurRecipe.of(model.sha256, options)
        self.facts = DeblurFacts(str(network.predictor.device), network.precision, fit)

    def compute(self, block: Block) -> Iterator[tuple[Piece, Arrays]]:
        for chunk, (correction, std) in self._sweep.estimates(block):
            if self.draft:  # the mean of both directions, so that neither leaves stripes
                other = block.drafted(chunk)
                correction, std = (correction + other["correction"]) / 2, (std + other["std"]) / 2
            yield chunk, self._in_units(block, chunk, correction, std)

    def _in_units(self, block: Block, chunk: Piece, correction: Floats, std: Floats) -> Arrays:
        """At a strength s the correction c becomes s c, and the variance gains ((1 - s) c)^2."""
        # Reading the input again costs less than holding a copy of the whole block.
        traces, gaps = block.read(self._survey.impedance, chunk)
        values, null = traces[..., chunk.window], gaps[..., chunk.window]
        if self._strength != 1 or gaps.any():
            # A gap hides half of the evidence, and a correction beside it often harms.
            beside = nulls.beside_gaps(gaps)[..., chunk.window]
            strength = np.where(beside, np.float32(0), np.float32(self._strength))
            correction, std = strength * correction, np.hypot(std, (1 - strength) * correction)
        result, std = self._survey.scaling.decode(values, correction, std)
        if not (null | np.isfinite(result) & np.isfinite(std)).all():
            raise SeisdeblurError(
                f"{self.volume.name}: the model's result is not a finite number near trace "
                f"{chunk.grid(self.volume.grid).traces.max() + 1}. Look there for a null value "
                "that is not declared, and name it with --null. Or use another --model."
            )
        if null.any():
            result[null], std[null] = values[null], nulls.flags_only(values[null], self.volume.null)
        return {"result": result, "std": std, "input": values, "null": null}
