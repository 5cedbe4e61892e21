"""Running a network: on which device, in which directions, on the right grid, in batches that fit.

Nothing else in the deblurring touches torch.
"""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.deblurring.options import DeblurOptions
from seisdeblur.deblurring.survey import Survey
from seisdeblur.engine.operation import Pair
from seisdeblur.errors import SeisdeblurError
from seisdeblur.machine import choose_device, exact_float32, fast_dtype
from seisdeblur.models.network import Network
from seisdeblur.models.profile import HOP
from seisdeblur.physics import resampling

_BATCH_SAMPLES = {"cpu": 2**17, "cuda": 2**24}  # a CPU is fastest on what fits its cache
_REDUCED_FROM_SAMPLES = 2**24  # a smaller volume is quick anyway, so it may as well be exact
_NARROWEST = 16
_FLIPS = ((), (-2,), (-1,), (-2, -1))
_SHIFTS_AND_SIGNS = ((0, 1), (2, -1), (5, -1), (7, 1), (11, -1), (9, 1), (14, 1), (12, -1))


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


class Predictor:
    """Threads may call one predictor at once.

    Attributes:
        reach: input samples above and below an output that can affect it.
    """

    def __init__(
        self,
        network: Network,
        factor: int,
        device: torch.device,
        dtype: torch.dtype,
        several_views: bool,
    ) -> None:
        """With `several_views`, flipped, shifted and negated copies are averaged."""
        self.network = network.to(device)
        self.factor, self.device, self.dtype = factor, device, dtype
        self._several_views = several_views
        self.reach = (network.radius[1] + resampling.REACH + 1) * factor
        self._batch_samples = _BATCH_SAMPLES.get(device.type, _BATCH_SAMPLES["cpu"])
        # Threads take turns on a GPU, so that its memory need hold only one batch.
        self._turn: AbstractContextManager[object] = (
            threading.Lock() if device.type == "cuda" else nullcontext()
        )

    def __call__(self, sections: Floats, profile: Floats) -> Floats:
        """The correction and its standard deviation, as (2, n_sections, n_traces, n_samples).

        Args:
            sections: (n_sections, n_traces, n_samples) in the model's scaling, NaN where null.
                The first trace must lie on a multiple of the network's stride.
            profile: of the survey, on the coarse grid.
        """
        coarse = resampling.coarsened(sections, self.factor)
        outputs = np.zeros((2, *coarse.shape), np.float32)
        live = ~np.isnan(coarse)
        busy = np.flatnonzero(live.any(axis=(1, 2)))
        while busy.size:
            batch = busy[: max(1, self._batch_samples // coarse[0].size)]
            traces, samples = (self._extent(live[batch], axis) for axis in (0, 1))
            rows = slice(samples.start // HOP, -(-samples.stop // HOP))
            try:
                outputs[:, batch, traces, samples] = self._run(
                    coarse[batch, traces, samples], profile[rows]
                )
            except torch.OutOfMemoryError:
                if len(batch) == 1:
                    raise
                self._batch_samples = len(batch) // 2 * coarse[0].size
                continue
            busy = busy[len(batch) :]
        outputs[0][~live] = 0
        if self.factor == 1:
            return outputs
        n_samples = sections.shape[-1]
        fine = np.empty((2, *sections.shape), np.float32)
        for index, (correction, std) in enumerate(outputs.swapaxes(0, 1)):
            fine[0, index] = resampling.refined(correction, self.factor, n_samples)
            fine[1, index] = resampling.refined(std, self.factor, n_samples, reach=1)
        return fine

    def _extent(self, live: Mask, axis: int) -> slice:
        """The live part of one axis, and all that it can see."""
        stride, radius = self.network.stride[axis], self.network.radius[axis]
        first, last = np.flatnonzero(live.any(axis=(0, 2 - axis)))[[0, -1]] // stride * stride
        return slice(max(first - radius, 0), min(last + stride + radius, live.shape[1 + axis]))

    def _run(self, sections: Floats, profile: Floats) -> Floats:
        torch.set_num_threads(1)  # a thread for each strip scales better than threads in each layer
        values = torch.from_numpy(sections)
        if self.device.type == "cuda":
            values = values.pin_memory()
        values, rows = (
            values.to(self.device, non_blocking=True),
            torch.from_numpy(profile)[None].to(self.device),
        )
        with self._turn, torch.inference_mode():
            if self.dtype == torch.float32:
                return self.on_device(values, rows).cpu().numpy()
            with torch.autocast(self.device.type, self.dtype):
                return self.on_device(values, rows).cpu().numpy()

    def on_device(self, values: Tensor, profile: Tensor) -> Tensor:
        if not self._several_views:
            return torch.stack(self.network(values, profile))
        # In training, a narrow line lies among null traces. Every view must pool in whole cells.
        n_traces, n_samples = values.shape[1:]
        left = _NARROWEST // 2 if n_traces < _NARROWEST else 0
        rows = torch.cat([profile, profile[:, -1:]], dim=1)
        outputs = []
        for flips, (top, sign) in zip(2 * _FLIPS, _SHIFTS_AND_SIGNS, strict=True):
            margins = (top, HOP - top + -n_samples % HOP, left, left + n_traces % 2)
            view = functional.pad(values, margins, value=torch.nan).flip(flips)
            correction, std = self.network(sign * view, rows.flip(1) if -1 in flips else rows)
            output = torch.stack([sign * correction, std]).flip(flips)
            outputs.append(output[..., left : left + n_traces, top : top + n_samples])
        return torch.stack(outputs).mean(dim=0)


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

    @classmethod
    def of(cls, network: Network, survey: Survey, options: DeblurOptions) -> "NetworkStage":
        """A cube is run along its inlines and its crosslines; a line, in eight views."""
        volume, device = survey.impedance.volume, choose_device(options.device)
        grid = volume.grid
        large = grid.traces.size * volume.axis.n_samples >= _REDUCED_FROM_SAMPLES
        reduced = options.precision == "reduced" or (options.precision == "auto" and large)
        dtype = fast_dtype(device) if reduced else torch.float32
        # The paper's images have a fixed orientation, which a flip would undo.
        views = not grid.is_cube and not options.fast and network.config.scaling == "log"
        predictor = Predictor(network, survey.factor, device, dtype, views)
        both = grid.is_cube and not options.fast
        directions = (0, 1) if both else (int(grid.traces.shape[1] > 1),)
        halo, stride = (0, network.radius[0]), (1, network.stride[0])
        return cls(predictor, survey.profile, directions, halo, stride, predictor.reach)

    @property
    def on_gpu(self) -> bool:
        return self.predictor.device.type == "cuda"

    @property
    def precision(self) -> str:
        return str(self.predictor.dtype).removeprefix("torch.")

    def __call__(self, traces: Integers, values: Floats) -> Floats:
        return self.predictor(values, self.profile)
