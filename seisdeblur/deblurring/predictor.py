"""Running a network: on the right grid, on live samples only, in batches that fit."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np
import torch
from torch import Tensor

from seisdeblur.arrays import Floats, Mask
from seisdeblur.deblurring import averaging
from seisdeblur.deblurring.trend import keep_trend
from seisdeblur.models.neighbours import NeighbourNet
from seisdeblur.models.network import Network
from seisdeblur.models.profile import HOP
from seisdeblur.physics import resampling

_BATCH_SAMPLES = {"cpu": 2**17, "cuda": 2**23}  # a CPU is fastest on what fits its cache
# Of the vertical radius. What lies farther comes in only through the outermost taps of every layer
# at once, and moves impedance by a few parts in a million at most.
_FELT_SHARE = 9 / 16


class Predictor:
    """Threads may call one predictor at once.

    `lines` and `cube` take values of (rows, columns, n_samples) in the model's scaling, NaN where
    null, which start on a multiple of the network's stride; and the survey's profile, on the coarse
    grid. They return the correction and its standard deviation, as (2, *values.shape).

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
        keeps_trend: bool = False,
    ) -> None:
        self.network = network.to(device)
        self.factor, self.device, self.dtype = factor, device, dtype
        self._several_views, self._keeps_trend = several_views, keeps_trend
        share = _FELT_SHARE if isinstance(network, NeighbourNet) else 1
        interpolation = resampling.REACH + 1 if factor > 1 else 0
        self.reach = (int(share * network.radius[1]) + interpolation) * factor
        self._batch_samples = _BATCH_SAMPLES.get(device.type, _BATCH_SAMPLES["cpu"])
        # Threads take turns on a GPU, so that its memory need hold only one batch.
        self._turn: AbstractContextManager[object] = (
            threading.Lock() if device.type == "cuda" else nullcontext()
        )

    def lines(self, values: Floats, profile: Floats) -> Floats:
        """Each row is a line of its own."""
        return self._on_coarse_grid(self._lines, values, profile)

    def cube(self, values: Floats, profile: Floats) -> Floats:
        """The rows lie side by side."""
        return self._on_coarse_grid(self._cube, values, profile)

    def _on_coarse_grid(
        self, run: Callable[[Floats, Floats, Floats], None], values: Floats, profile: Floats
    ) -> Floats:
        coarse = resampling.coarsened(values, self.factor)
        outputs = np.zeros((2, *coarse.shape), np.float32)
        run(coarse, profile, outputs)
        null = np.isnan(coarse)
        if self._keeps_trend:
            outputs[0][null] = 0
            keep_trend(outputs)
        outputs[0][null] = 0
        if self.factor == 1:
            return outputs
        n_samples = values.shape[-1]
        fine = np.empty((2, *values.shape), np.float32)
        for index, (correction, std) in enumerate(outputs.swapaxes(0, 1)):
            fine[0, index] = resampling.refined(correction, self.factor, n_samples)
            fine[1, index] = resampling.refined(std, self.factor, n_samples, reach=1)
        return fine

    def _lines(self, values: Floats, profile: Floats, outputs: Floats) -> None:
        live = ~np.isnan(values)
        busy = np.flatnonzero(live.any(axis=(1, 2)))
        while busy.size:
            batch = busy[: max(1, self._batch_samples // values[0].size)]
            _, columns, samples = self._extent(live[batch])
            try:
                with self._running():
                    inputs = map(
                        self._sent, (values[batch, columns, samples], _at(profile, samples))
                    )
                    outputs[:, batch, columns, samples] = self.on_device(*inputs).cpu().numpy()
            except torch.OutOfMemoryError:
                if len(batch) == 1:
                    raise
                self._batch_samples = len(batch) // 2 * values[0].size
                continue
            busy = busy[len(batch) :]

    def _cube(self, values: Floats, profile: Floats, outputs: Floats) -> None:
        assert isinstance(self.network, NeighbourNet)
        if np.isnan(values).all():
            return
        extent = self._extent(~np.isnan(values))
        values, outputs, stride = values[extent], outputs[:, *extent], self.network.stride[0]
        while True:
            count = max(self._batch_samples // (stride * values[0].size), 1) * stride
            slabs = [slice(first, first + count) for first in range(0, len(values), count)]
            try:
                with self._running():
                    sent = (self._sent(values[rows]) for rows in slabs)
                    results = self.network.through_cube(sent, self._sent(_at(profile, extent[2])))
                    for rows, (correction, std) in zip(slabs, results, strict=True):
                        outputs[0, rows], outputs[1, rows] = correction.cpu(), std.cpu()
                return
            except torch.OutOfMemoryError:
                if count == stride:
                    raise
                self._batch_samples = min(count, len(values)) // 2 * values[0].size

    def on_device(self, values: Tensor, profile: Tensor) -> Tensor:
        if not self._several_views:
            return torch.stack(self.network(values, profile))
        if isinstance(self.network, NeighbourNet):
            return averaging.shifted_views(self.network, values, profile)
        return averaging.mirrored_views(self.network, values, profile)

    def _extent(self, live: Mask) -> tuple[slice, ...]:
        """On each axis, the live part and all that it can see."""
        extent = []
        for axis, others in enumerate([(1, 2), (0, 2), (0, 1)]):
            stride, radius = self.network.stride[axis // 2], self.network.radius[axis // 2]
            first, last = np.flatnonzero(live.any(axis=others))[[0, -1]] // stride * stride
            end = min(last + stride + radius, live.shape[axis])
            extent.append(slice(max(first - radius, 0), end))
        return tuple(extent)

    def _sent(self, values: Floats) -> Tensor:
        tensor = torch.from_numpy(values)
        tensor = tensor.pin_memory() if self.device.type == "cuda" else tensor
        return tensor.to(self.device, non_blocking=True)

    @contextmanager
    def _running(self) -> Iterator[None]:
        torch.set_num_threads(1)  # a thread for each block scales better than threads in each layer
        exact = self.dtype == torch.float32
        precision = nullcontext() if exact else torch.autocast(self.device.type, self.dtype)
        with self._turn, torch.inference_mode(), precision:
            yield


def _at(profile: Floats, samples: slice) -> Floats:
    """The rows of these samples, as a batch of one."""
    return profile[None, samples.start // HOP : -(-samples.stop // HOP)]
