"""The first stage: which network runs on which device, and in which directions."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import ClassVar

import torch

from seisdeblur.arrays import Floats, Integers
from seisdeblur.deblurring.guards import guards_of
from seisdeblur.deblurring.options import DeblurOptions
from seisdeblur.deblurring.predictor import Predictor
from seisdeblur.deblurring.survey import Survey
from seisdeblur.engine.operation import Pair
from seisdeblur.errors import SeisdeblurError
from seisdeblur.machine import choose_device, exact_float32, fast_dtype
from seisdeblur.models.file import Model
from seisdeblur.models.neighbours import NeighbourNet
from seisdeblur.models.profile import HOP
from seisdeblur.models.slabs import Area, sliced

_REDUCED_FROM_SAMPLES = 2**24  # a smaller volume is quick anyway, so it may as well be exact
# Shares of the memory of `general` in float32. A wider block then fits, with less halo.
_NEIGHBOURS_WEIGHT, _REDUCED_WEIGHT = 0.88, 0.65


@contextmanager
def running_networks() -> Iterator[None]:
    """Torch's settings are the whole process's, so enter this once around all work on a volume."""
    threads = torch.get_num_threads()
    try:
        with exact_float32():
            yield
    except torch.OutOfMemoryError as error:
        raise SeisdeblurError(
            "The GPU ran out of memory on the smallest part that can be given to it. Stop what "
            "else runs on it, or use --precision reduced, a shorter --window, or --device cpu."
        ) from error
    finally:
        torch.set_num_threads(threads)


@dataclass(frozen=True)
class NetworkStage:
    """The first stage: the network's estimate, from the impedance alone.

    Attributes:
        directions: the axes of the grid along which sections run. Two are averaged.
    """

    predictor: Predictor
    profile: Floats
    directions: tuple[int, ...]
    halo: Pair
    stride: Pair
    reach: int
    copies: ClassVar[int] = 1

    @classmethod
    def of(cls, model: Model, survey: Survey, options: DeblurOptions) -> "NetworkStage":
        """A line is run in several views. A 2-D network runs a cube along both of its axes."""
        volume, device = survey.impedance.volume, choose_device(options.device)
        grid, network = volume.grid, model.network
        large = grid.traces.size * volume.axis.n_samples >= _REDUCED_FROM_SAMPLES
        reduced = options.precision == "reduced" or (options.precision == "auto" and large)
        dtype = fast_dtype(device) if reduced else torch.float32
        # The paper's images have a fixed orientation, which a flip would undo.
        views = not grid.is_cube and not options.fast and network.config.scaling == "log"
        has_trend = survey.scaling.kind == "absolute"
        guards = guards_of(network, has_trend) if model.has_uncertainty else []
        predictor = Predictor(network, survey.factor, device, dtype, views, guards)
        directions: tuple[int, ...] = (int(grid.traces.shape[1] > 1),)
        halo, stride = (0, network.radius[0]), (1, network.stride[0])
        if grid.is_cube and isinstance(network, NeighbourNet):
            halo, stride = (halo[1], halo[1]), (stride[1], stride[1])
        elif grid.is_cube and not options.fast:
            directions = (0, 1)
        return cls(predictor, survey.profile, directions, halo, stride, predictor.reach)

    @property
    def on_gpu(self) -> bool:
        return self.predictor.device.type == "cuda"

    @property
    def precision(self) -> str:
        return str(self.predictor.dtype).removeprefix("torch.")

    @property
    def weight(self) -> float:
        lighter = self.predictor.network.config.architecture == "neighbours"
        reduced = self.predictor.dtype != torch.float32
        return (_NEIGHBOURS_WEIGHT if lighter else 1) * (_REDUCED_WEIGHT if reduced else 1)

    @property
    def sees_cube(self) -> bool:
        """Whether neighbouring sections affect each other."""
        return self.halo[0] > 0

    def __call__(
        self, traces: Integers, values: Floats, first: int, core: Area
    ) -> Iterator[Floats]:
        return self.run(values, self.profile[first // (HOP * self.predictor.factor) :], core)

    def run(self, values: Floats, profile: Floats, core: Area) -> Iterator[Floats]:
        if self.sees_cube:
            return self.predictor.cube(values, profile, core)
        return iter([self.predictor.lines(values, profile)[:, *sliced(core)]])
