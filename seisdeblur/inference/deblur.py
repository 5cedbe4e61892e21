"""Deblurring as an operation that can be streamed."""

import copy
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import torch

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.inference.guide import HALO, Guide
from seisdeblur.inference.predictor import Predictor
from seisdeblur.inference.survey import measure_survey
from seisdeblur.io import nulls
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Volume
from seisdeblur.machine import choose_device, fast_dtype
from seisdeblur.models.file import Model

Precision = Literal["auto", "float32", "reduced"]
MAX_STRENGTH = 2.0
_REDUCED_FROM_SAMPLES = 2**24  # a smaller volume is quick anyway, so it may as well be exact


@dataclass(frozen=True)
class DeblurOptions:
    strength: float = 1.0
    null: float | None = None
    fast: bool = False
    precision: Precision = "auto"
    device: str = "auto"

    def __post_init__(self) -> None:
        if not 0 <= self.strength <= MAX_STRENGTH:
            raise SeisdeblurError(
                f"A strength of {self.strength} is out of range. Use 0 to {MAX_STRENGTH:g}."
            )
        if self.precision not in ("auto", "float32", "reduced"):
            raise SeisdeblurError(
                f"The precision {self.precision!r} is unknown. Use auto, float32 or reduced."
            )


class Deblur:
    """A cube is run along its inlines and its crosslines; a line, in eight views."""

    def __init__(
        self, volume: Volume, model: Model, options: DeblurOptions, samples: range | None = None
    ) -> None:
        """Only `samples`, and what they can see, are worked on."""
        self.volume, self.model, self.options, self._samples = volume, model, options, samples
        network, grid = model.network, volume.grid
        self.survey = measure_survey(volume, network.config.scaling, options.null)
        self.profile = self.survey.profile
        self._guide: Guide | None = None

        device = choose_device(options.device)
        large = grid.traces.size * volume.axis.n_samples >= _REDUCED_FROM_SAMPLES
        reduced = options.precision == "reduced" or (options.precision == "auto" and large)
        # The paper's images have a fixed orientation, which a flip would undo.
        views = not grid.is_cube and not options.fast and network.config.scaling == "log"
        self.predictor = Predictor(
            network,
            self.survey.factor,
            device,
            fast_dtype(device) if reduced else torch.float32,
            views,
        )
        self.axes: tuple[int, ...] = (
            (0, 1) if grid.is_cube and not options.fast else (int(grid.traces.shape[1] > 1),)
        )
        self.stride, self.halo = network.stride[0], network.radius[0]

    def follow(self, guide: Guide) -> None:
        """Use seismic as well. Its last step looks a little further to each side."""
        self._guide = guide
        self.halo += HALO

    def along(self, part: Piece) -> "Deblur":
        """This operation in the part's long direction only, which is cheap for a thin part."""
        single = copy.copy(self)
        if len(self.axes) > 1:
            single.axes = (int(len(part.columns) >= len(part.rows)),)
        return single

    def read(self, traces: Integers) -> tuple[Floats, Mask]:
        return self.survey.scaling.read(self.volume, traces)

    def estimate(self, traces: Integers, values: Floats, null: Mask) -> Floats:
        sections = self.survey.scaling.encode(values, null)
        if self._guide:
            return self._guide.estimate(traces, sections)
        if self._samples:
            sections[..., : max(self._samples.start - self.predictor.reach, 0)] = np.nan
            sections[..., self._samples.stop + self.predictor.reach :] = np.nan
        return self.predictor(sections, self.profile)

    def finish(self, values: Floats, null: Mask, estimate: Floats) -> list[Floats]:
        correction, std = estimate
        strength = self.options.strength
        if not math.isclose(strength, 1):  # what is left out, or overdone, is error too
            correction, std = strength * correction, np.hypot(std, (1 - strength) * correction)
        result, std = self.survey.scaling.decode(values, correction, std)
        if null.any():
            kept = values[null]
            result[null] = kept
            std[null] = np.where(nulls.flagged(kept, self.options.null), kept, 0)
        return [result, std]
