"""Running a network: on the right grid, on live samples only, in batches that fit."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np
import torch
from torch import Tensor

from seisdeblur.arrays import Floats
from seisdeblur.deblurring import averaging
from seisdeblur.deblurring.guards import Guard
from seisdeblur.engine.plan import SHORTEST_RUN
from seisdeblur.models.neighbours import NeighbourNet
from seisdeblur.models.network import Network
from seisdeblur.models.profile import HOP
from seisdeblur.models.slabs import Area, shared, sliced
from seisdeblur.physics import resampling

_BATCH_SAMPLES = {"cpu": 2**17, "cuda": 2**23}  # a CPU is fastest on what fits its cache
# Of the vertical radius. What lies farther comes in only through the outermost taps of every layer
# at once, and moves impedance by a few parts in a million at most.
_FELT_SHARE = 9 / 16


class Predictor:
    """Threads may call one predictor at once.

    `lines` and `cube` take values of (rows, columns, n_samples) in the model's scaling, NaN where
    null, which start on a multiple of the network's stride; and the survey's profile, on the coarse
    grid. They give the correction and its standard deviation, stacked on a first axis. What
    overflows in 16 bits is computed again in float32.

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
        guards: Sequence[Guard] = (),
    ) -> None:
        self.network = network.to(device)
        self.factor, self.device, self.dtype = factor, device, dtype
        self._several_views, self._guards = several_views, guards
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
        coarse = resampling.coarsened(values, self.factor)
        outputs, dtype = np.zeros((2, *coarse.shape), np.float32), self.dtype
        busy = np.flatnonzero(~np.isnan(coarse).all(axis=(1, 2)))
        while busy.size:
            batch = busy[: max(1, self._batch_samples // coarse[0].size)]
            _, columns, samples = _live_part(coarse[batch])
            across, down = self._seen(coarse, columns, samples)
            try:
                with self._running(dtype):
                    inputs = map(self._sent, (coarse[batch, across, down], _at(profile, down)))
                    outputs[:, batch, across, down] = self.on_device(*inputs).cpu().numpy()
            except torch.OutOfMemoryError:
                if len(batch) == 1:
                    raise
                self._batch_samples = len(batch) // 2 * coarse[0].size
                continue
            if _overflowed(outputs[:, batch, across, down], dtype):
                dtype = torch.float32
            else:
                busy = busy[len(batch) :]
        return self._finished(outputs, coarse, values.shape[-1])

    def cube(self, values: Floats, profile: Floats, core: Area) -> Iterator[Floats]:
        """The rows lie side by side. Yields the core from its top, a few rows at a time."""
        coarse, dtype = resampling.coarsened(values, self.factor), self.dtype
        (rows, columns), stride = core, self.network.stride[0]
        while rows:
            count = max(self._batch_samples // (stride * coarse[0].size), 1) * stride
            try:
                for outputs in self._runs(coarse, profile, (rows, columns), count, dtype):
                    if _overflowed(outputs, dtype):
                        dtype = torch.float32
                        break
                    run, rows = rows[: outputs.shape[1]], rows[outputs.shape[1] :]
                    yield self._finished(outputs, coarse[sliced((run, columns))], values.shape[-1])
            except torch.OutOfMemoryError:
                if count == stride:
                    raise
                self._batch_samples = min(count, len(coarse)) // 2 * coarse[0].size

    def _runs(
        self, values: Floats, profile: Floats, core: Area, count: int, dtype: torch.dtype
    ) -> Iterator[Floats]:
        """The network's outputs for runs of whole slabs, each of `count` rows."""
        assert isinstance(self.network, NeighbourNet)
        rows, columns, samples = _live_part(values)
        live, seen = shared(core, (rows, columns)), self._seen(values, columns, samples)[1]
        n_seen, slabs = seen.stop - seen.start, None
        # A GPU finishes a block in one turn. Elsewhere a run is just long enough to write well.
        length = len(values) if self.device.type == "cuda" else -(-SHORTEST_RUN // count) * count
        for first in range(core[0].start // length * length, core[0].stop, length):
            run = shared(core, (range(first, first + length), core[1]))
            outputs = np.zeros((2, *map(len, run), values.shape[2]), np.float32)
            rows, columns = shared(run, live)
            with self._running(dtype):
                while rows and columns:
                    if slabs is None:
                        starts = range(0, len(values), count)
                        sent = (self._sent(values[None, i : i + count, :, seen]) for i in starts)
                        slabs = self.network.through_cube(
                            sent, self._sent(_at(profile, seen)), live
                        )
                    tensors, place = next(slabs)
                    for output, tensor in zip(outputs, tensors, strict=True):
                        output[*sliced(place, run), seen] = tensor[0, ..., :n_seen].cpu()
                    rows = rows[len(place[0]) :]
            yield outputs

    def _finished(self, outputs: Floats, coarse: Floats, n_samples: int) -> Floats:
        """From the network's outputs to an estimate on the input's own grid."""
        null = np.isnan(coarse)
        outputs[0][null] = 0
        for guard in self._guards:
            guard(outputs)
            outputs[0][null] = 0
        if self.factor == 1:
            return outputs
        fine = np.empty((*outputs.shape[:-1], n_samples), np.float32)
        for index, (correction, std) in enumerate(outputs.swapaxes(0, 1)):
            fine[0, index] = resampling.refined(correction, self.factor, n_samples)
            fine[1, index] = resampling.refined(std, self.factor, n_samples, reach=1)
        return fine

    def on_device(self, values: Tensor, profile: Tensor) -> Tensor:
        if not self._several_views:
            return torch.stack(self.network(values, profile))
        if isinstance(self.network, NeighbourNet):
            return averaging.shifted_views(self.network, values, profile)
        return averaging.mirrored_views(self.network, values, profile)

    def _seen(self, values: Floats, columns: range, samples: range) -> list[slice]:
        """These columns and samples, and all that they can see."""
        seen = []
        for axis, live in enumerate((columns, samples)):
            stride, radius = self.network.stride[axis], self.network.radius[axis]
            first, end = live.start // stride * stride, -(-live.stop // stride) * stride
            seen.append(slice(max(first - radius, 0), min(end + radius, values.shape[axis + 1])))
        return seen

    def _sent(self, values: Floats) -> Tensor:
        tensor = torch.from_numpy(values)
        tensor = tensor.pin_memory() if self.device.type == "cuda" else tensor
        return tensor.to(self.device, non_blocking=True)

    @contextmanager
    def _running(self, dtype: torch.dtype) -> Iterator[None]:
        torch.set_num_threads(1)  # a thread for each block scales better than threads in each layer
        exact = dtype == torch.float32
        precision = nullcontext() if exact else torch.autocast(self.device.type, dtype)
        with self._turn, torch.inference_mode(), precision:
            yield


def _live_part(values: Floats) -> list[range]:
    """The rows, columns and samples that span all that is not null."""
    # fmax gives NaN only if it meets nothing else, and needs no mask as large as the block.
    traces, samples = (
        ~np.isnan(np.fmax.reduce(values, 2)),
        ~np.isnan(np.fmax.reduce(values, (0, 1))),
    )
    indices = map(np.flatnonzero, (traces.any(axis=1), traces.any(axis=0), samples))
    return [range(each[0], each[-1] + 1) if each.size else range(0) for each in indices]


def _overflowed(outputs: Floats, dtype: torch.dtype) -> bool:
    return dtype != torch.float32 and not np.isfinite(outputs).all()


def _at(profile: Floats, samples: slice) -> Floats:
    """The rows of these samples, as a batch of one."""
    return profile[None, samples.start // HOP : -(-samples.stop // HOP)]
