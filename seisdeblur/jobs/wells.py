"""The wells that a job can use."""

import logging
from pathlib import Path

from seisdeblur.errors import SeisdeblurError
from seisdeblur.inference.scaling import Scaling
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Volume
from seisdeblur.quality.ties import FEWEST_SAMPLES, shared_samples
from seisdeblur.wells.well import Well, read_wells

log = logging.getLogger(__name__)


def usable_wells(
    table: Path, volume: Volume, scaling: Scaling, piece: Piece, warnings: list[str]
) -> list[Well]:
    """Those that overlap the live part of the piece. Each of the others adds a warning."""
    usable = []
    for well in read_wells(table, volume):
        if shared_samples(well, volume, scaling, piece).sum() >= FEWEST_SAMPLES:
            usable.append(well)
            log.info("Well %s: %s.", well.name, "; ".join(well.notes))
        else:
            warnings.append(
                f"Well {well.name} is left out: it shares fewer than {FEWEST_SAMPLES} samples with "
                "the data."
            )
    if not usable:
        raise SeisdeblurError(
            f"{table}: no well shares {FEWEST_SAMPLES} samples with the live part of "
            f"{volume.name}. Check the positions and checkshots against `seisdeblur info`."
        )
    return usable
