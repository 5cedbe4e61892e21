"""Running the sampler on a piece of a volume, with the noise that belongs to its place."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch

from seisdeblur.arrays import Floats
from seisdeblur.deblurring.survey import Survey
from seisdeblur.io.piece import Piece
from seisdeblur.models.file import load_model
from seisdeblur.models.noise import Noise, white_by_position
from seisdeblur.models.profile import HOP
from seisdeblur.models.sampler import Sampler
from seisdeblur.models.slabs import Slab, sliced
from seisdeblur.physics import resampling

WEIGHTS = Path(__file__).with_name("sampler.safetensors")
_SLAB_SAMPLES = 2**16  # a CPU is fastest on what fits its cache


class Drawer:
    """Threads may use one at once.

    Attributes:
        halo, reach: traces to each side, and samples above and below, that can affect an output.
        row: a piece must start on a multiple of this many samples.
    """

    def __init__(self, survey: Survey, seed: int, device: str) -> None:
        network = load_model(WEIGHTS).network
        assert isinstance(network, Sampler)
        self._network, self._seed, self._device = network.to(device), seed, device
        # Where the estimate's grid is coarser than the volume's, thin beds go an octave beyond it.
        self._factor = factor = max(survey.factor // 2, 1)
        self._profile, grid = survey.profile_at(factor), survey.impedance.volume.grid
        self._cube, self._turned = grid.is_cube, grid.traces.shape[1] == 1
        self.halo, self.row = network.radius[0], HOP * factor
        self.reach = (network.radius[1] + resampling.REACH + 1) * factor

    def prepared(self, images: list[Floats]) -> list[Floats]:
        """A piece's input, estimate and standard deviation, as `departure` takes them."""
        coarse = (resampling.coarsened(each, self._factor) for each in images)
        lines = [each.swapaxes(0, 1) if self._turned else each for each in coarse]
        to_whole_rows = ((0, 0), (0, 0), (0, -lines[0].shape[-1] % HOP))
        return [np.pad(each, to_whole_rows, constant_values=np.nan) for each in lines]

    def departure(self, number: int, images: list[Floats], seen: Piece, core: Piece) -> Floats:
        """One realisation less the estimate, in the traces of the core and all samples seen."""
        area, wanted = (
            (each.columns, each.rows) if self._turned else (each.rows, each.columns)
            for each in (seen, core)
        )
        first, n_samples = seen.samples.start // self._factor, images[0].shape[-1]
        white, window = white_by_position(self._seed, number), slice(first, first + n_samples)
        noise = Noise(white, area, self._cube, len(self._profile) * HOP, window)
        profile = self._sent(self._profile[window.start // HOP : window.stop // HOP])

        def slabs() -> Iterator[Slab]:
            count = max(_SLAB_SAMPLES // images[0][0].size, 1)
            for top in range(0, len(area[0]), count):
                rows = slice(top, top + count)
                arrays = [*(each[rows] for each in images), noise.in_rows(rows)]
                yield Slab(list(map(self._sent, arrays)), (area[0][rows], area[1]))

        coarse = np.empty((*map(len, wanted), n_samples), np.float32)
        torch.set_num_threads(1)  # a thread for each block scales better than threads in each layer
        with torch.inference_mode():
            for tensors, place in self._network.departures(slabs(), profile, self._cube, wanted):
                coarse[sliced(place, wanted)] = tensors[0][0].cpu()
        coarse[np.isnan(images[1][sliced(wanted, area)])] = 0
        n_fine = len(seen.samples)
        fine = resampling.refined(coarse, self._factor, n_fine)[..., :n_fine]
        return fine.swapaxes(0, 1) if self._turned else fine

    def _sent(self, values: Floats) -> torch.Tensor:
        return torch.from_numpy(values)[None].to(self._device)
