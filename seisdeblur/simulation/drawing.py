"""Running the sampler on a piece of a volume, with the noise that belongs to its place."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import torch

from seisdeblur.arrays import Floats
from seisdeblur.deblurring.survey import Survey
from seisdeblur.io.piece import Piece
from seisdeblur.models.file import load_model
from seisdeblur.models.lattice import Dips
from seisdeblur.models.noise import REACH, Noise, white_by_position
from seisdeblur.models.profile import HOP
from seisdeblur.models.sampler import Sampler
from seisdeblur.models.slabs import Area, Slab, shared, sliced, widened
from seisdeblur.physics import dips, resampling

WEIGHTS = Path(__file__).with_name("sampler.safetensors")
_SLAB_SAMPLES = 2**16  # a CPU is fastest on what fits its cache
_STRIP = 32  # rows whose dips are measured at once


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
        self._survey = survey
        # Where the estimate's grid is coarser than the volume's, thin beds go an octave beyond it.
        self._factor = factor = max(survey.factor // 2, 1)
        self._profile, grid = survey.profile_at(factor), survey.impedance.volume.grid
        self._cube, self._turned = grid.is_cube, grid.traces.shape[1] == 1
        self.halo, self.row = network.radius[0], HOP * factor
        self.reach = (network.radius[1] + resampling.REACH + 1) * factor

    def departures(self, images: list[Floats], seen: Piece, core: Piece) -> Callable[[int], Floats]:
        """By its number, a realisation less the estimate, in the core's traces and samples seen.

        Args:
            images: the input, the estimate and its standard deviation, in the model's scaling.
        """
        images = list(map(self._prepared, images))
        area, wanted = (self._area(each) for each in (seen, core))
        first, n_samples = seen.samples.start // self._factor, images[0].shape[-1]
        window = slice(first, first + n_samples)
        noise = Noise(area, self._cube, len(self._profile) * HOP, window, self._dips_around(area))
        profile = self._sent(self._profile[window.start // HOP : window.stop // HOP])

        def slabs(number: int) -> Iterator[Slab]:
            fields = noise.draw(white_by_position(self._seed, number))
            count = max(_SLAB_SAMPLES // images[0][0].size, 1)
            for top in range(0, len(area[0]), count):
                rows = slice(top, top + count)
                arrays = [*(each[rows] for each in images), fields(rows)]
                yield Slab(list(map(self._sent, arrays)), (area[0][rows], area[1]))

        def departure(number: int) -> Floats:
            coarse = np.empty((*map(len, wanted), n_samples), np.float32)
            torch.set_num_threads(1)  # a thread for each block scales better than threads in layers
            with torch.inference_mode():
                for slab in self._network.departures(slabs(number), profile, self._cube, wanted):
                    coarse[sliced(slab.area, wanted)] = slab.tensors[0][0].cpu()
            coarse[np.isnan(images[1][sliced(wanted, area)])] = 0
            n_fine = len(seen.samples)
            fine = resampling.refined(coarse, self._factor, n_fine)[..., :n_fine]
            return fine.swapaxes(0, 1) if self._turned else fine

        return departure

    def _area(self, piece: Piece) -> Area:
        return (piece.columns, piece.rows) if self._turned else (piece.rows, piece.columns)

    def _prepared(self, image: Floats) -> Floats:
        coarse = resampling.coarsened(image.swapaxes(0, 1) if self._turned else image, self._factor)
        to_whole_rows = ((0, 0), (0, 0), (0, -coarse.shape[-1] % HOP))
        return np.pad(coarse, to_whole_rows, constant_values=np.nan)

    def _dips_around(self, area: Area) -> Dips:
        """The input's. They are needed so far out that the estimate would be too dear."""
        impedance, factor = self._survey.impedance, self._survey.factor // self._factor
        traces = impedance.volume.grid.traces
        traces, whole = traces.T if self._turned else traces, self._area(Piece.of(impedance.volume))
        rows, columns = shared(widened(area, REACH), whole)
        strips = []
        for top in range(0, len(rows), _STRIP):
            strip = rows[top : top + _STRIP], columns
            read = shared(widened(strip, dips.HALO), whole)
            values = self._survey.scaling.encode(*impedance.read(traces[sliced(read)]))
            local = dips.local_dips(resampling.coarsened(values, self._factor), factor)
            strips.append(local[:, *sliced(strip, read)])
        return Dips(np.concatenate(strips, axis=1), (rows, columns), factor)

    def _sent(self, values: Floats) -> torch.Tensor:
        return torch.from_numpy(values)[None].to(self._device)
