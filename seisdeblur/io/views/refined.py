"""A volume on a finer vertical grid."""

from dataclasses import replace

import numpy as np

from seisdeblur.arrays import Array, Integers, Mask
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io import nulls
from seisdeblur.io.masked import Kind, nulls_of_kind
from seisdeblur.io.views.resampling import resampled
from seisdeblur.io.volume import MAX_SAMPLES, View, Volume


class Refined(View):
    """n samples become (n - 1) K + 1, from the same first to the same last time.

    Every K-th is the source's own, and those between are interpolated. Beside a null they are null.
    """

    def __init__(self, source: Volume, kind: Kind, refinement: int) -> None:
        super().__init__(source)
        self._kind, self.refinement = kind, refinement
        n_samples, interval = (source.axis.n_samples - 1) * refinement + 1, source.axis.interval
        if n_samples > MAX_SAMPLES:
            raise SeisdeblurError(
                f"{source.name}: refined, its traces have {n_samples:,} samples, which is past the "
                f"limit of {MAX_SAMPLES:,}. Refine less, or cut the traces first."
            )
        self.axis = replace(
            source.axis, n_samples=n_samples, interval=interval and interval / refinement
        )

    def read_stored(self, traces: Integers) -> tuple[Array, Mask]:
        values, dead = self.source.read_flagged(traces)
        null = nulls_of_kind(values, nulls.flagged(values, self.null), self._kind)
        step = self.refinement
        fine = resampled(values, null, 0, 1 / step, self.axis.n_samples).astype(np.float32)
        if self._kind == "absolute":  # beside a spike, ringing must not pass for a null
            rows, samples = np.nonzero(fine <= 0)
            above, below = samples // step, -(-samples // step)
            fine[rows, samples] = values[rows, np.where(null[rows, below], below, above)]
        fine[:, ::step] = values
        return fine, dead
