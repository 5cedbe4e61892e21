"""`demo`: a synthetic survey, inverted, deblurred and scored against its truth."""

from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.engine.task import Run
from seisdeblur.files import claim_output, replacing
from seisdeblur.io.segy.store import NewSegy
from seisdeblur.io.volume import Axis, Grid
from seisdeblur.jobs.apply import Outcome, Request, apply
from seisdeblur.quality import figures
from seisdeblur.quality.report import png
from seisdeblur.synthetic.survey import INTERVAL_MS, demo_earth, inverted

_START_MS = 1600


def demo(folder: Path, run: Run) -> tuple[Path, Outcome]:
    folder.mkdir(parents=True, exist_ok=True)
    request = Request(folder / "blurred.sgy", folder / "deblurred.sgy", truth=folder / "truth.sgy")
    picture = folder / "before-after.png"
    for path in (request.source, folder / "truth.sgy", request.target, picture):
        claim_output(path, [], run.overwrite)
    rng = np.random.default_rng(0)
    truth = demo_earth(rng)
    _write(folder / "truth.sgy", truth)
    _write(request.source, inverted(rng, truth).impedance)
    outcome = apply(request, run)
    assert outcome is not None  # it is no shard
    if outcome.assessment:
        figure = figures.side_by_side(outcome.assessment.section, np.s_[0:200, 0:128])
        with replacing(picture) as temporary:
            temporary.write_bytes(png(figure))
    return request.target, outcome


def _write(path: Path, cube: Floats) -> None:
    cells = np.arange(cube.shape[0] * cube.shape[1])
    with replacing(path) as temporary:
        store = NewSegy(
            temporary,
            Grid.counted(cells.reshape(cube.shape[:2])),
            Axis(cube.shape[2], INTERVAL_MS, _START_MS),
        )
        store.create()
        store.write(cells, cube.reshape(len(cells), -1))
