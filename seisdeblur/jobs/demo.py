"""`demo`: a synthetic survey, inverted, deblurred and scored against its truth.

Its seismic, three wells and two horizons are written too, for the other commands.
"""

from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.engine.task import Run
from seisdeblur.files import claim_output, replacing, write_bytes, write_text
from seisdeblur.io.segy.new import NewSegy
from seisdeblur.io.volume import Axis, Grid
from seisdeblur.jobs.apply import apply
from seisdeblur.jobs.deblurring import Request
from seisdeblur.jobs.describing import Outcome
from seisdeblur.physics.rock import gardner_velocity
from seisdeblur.reports.apply import figures
from seisdeblur.reports.apply.assessment import Assessment
from seisdeblur.reports.page import png
from seisdeblur.synthetic.survey import INTERVAL_MS, demo_earth, demo_horizon, inverted

_START_MS = 1600
_CORNER, _BIN_STEPS = (500_000, 6_000_000), ((-14, 48), (24, 7))  # x and y: bins of 50 by 25 m
# Each well's inline and crossline, and the error of its checkshot: in ms, and as a stretch.
_WELLS = {"A": (6, 30, 8, 0.0), "B": (18, 95, -6, 0.015), "C": (12, 180, 12, -0.01)}
_TOP_M, _LOG_SAMPLES = 1800, 8  # the depth of the survey's top; samples of log to one of seismic
_HORIZON_AGES = {"top.txt": 42, "base.txt": 74}  # the wedge lies between them


def demo(folder: Path, run: Run) -> tuple[Path, Outcome[Assessment]]:
    folder.mkdir(parents=True, exist_ok=True)
    request = Request(folder / "blurred.sgy", truth=folder / "truth.sgy")
    target = folder / "deblurred.sgy"
    picture, seismic = folder / "before-after.png", folder / "seismic.sgy"
    rng = np.random.default_rng(0)
    truth = demo_earth(rng)
    named = _well_files(truth) | _horizon_files(truth.shape)
    texts = {folder / name: text for name, text in named.items()}
    for path in (request.source, folder / "truth.sgy", target, picture, seismic, *texts):
        claim_output(path, [], run.overwrite)
    survey = inverted(rng, truth)
    _write(folder / "truth.sgy", truth)
    _write(request.source, survey.impedance)
    _write(seismic, survey.seismic)
    for path, text in texts.items():
        write_text(path, text)
    outcome = apply(request, target, run)
    assert outcome is not None  # it is no shard
    if outcome.assessment:
        figure = figures.side_by_side(outcome.assessment.section, np.s_[0:200, 0:128])
        write_bytes(picture, png(figure))
    return target, outcome


def _well_files(truth: Floats) -> dict[str, str]:
    """Logs of the truth, checkshots that are a little wrong, and their table, by file name."""
    files, table = {}, "name,las,checkshot,inline,crossline\n"
    step = INTERVAL_MS / _LOG_SAMPLES
    times = _START_MS - INTERVAL_MS / 2 + step * (np.arange(truth.shape[2] * _LOG_SAMPLES) + 0.5)
    for name, (inline, crossline, shift, stretch) in _WELLS.items():
        impedance = np.repeat(truth[inline - 1, crossline - 1], _LOG_SAMPLES)
        velocity = gardner_velocity(1000 * impedance)  # the earth is in (m/s)(g/cm3)
        depths = _TOP_M + np.cumsum(velocity * step / 2000)
        given = times + shift + stretch * (times - times.mean())
        files[f"{name}.las"] = (
            f"~Version\nVERS. 2.0 :\nWRAP. NO :\n~Well\nSTRT.M {depths[0]:.2f} :\n"
            f"STOP.M {depths[-1]:.2f} :\nSTEP.M 0 :\nNULL. -999.25 :\nWELL. {name} :\n"
            "~Curve\nDEPT.M :\nDT.US/M :\nRHOB.KG/M3 :\n~ASCII\n"
        ) + _rows(depths, 1e6 / velocity, 1000 * impedance / velocity)
        files[f"{name}-checkshot.txt"] = "MD(m) TWT(ms)\n" + _rows(depths[::11], given[::11])
        table += f"{name},{name}.las,{name}-checkshot.txt,{inline},{crossline}\n"
    return files | {"wells.csv": table}


def _horizon_files(shape: tuple[int, ...]) -> dict[str, str]:
    inlines, crosslines = 1 + np.indices(shape[:2]).reshape(2, -1)
    files = {}
    for name, age in _HORIZON_AGES.items():
        times = _START_MS + INTERVAL_MS * demo_horizon(age, shape).ravel()
        rows = map("{} {} {:g}\n".format, inlines, crosslines, times)
        files[name] = "Inline Crossline TWT(ms)\n" + "".join(rows)
    return files


def _rows(*columns: Floats) -> str:
    return "".join(" ".join(f"{x:.2f}" for x in row) + "\n" for row in np.transpose(columns))


def _write(path: Path, cube: Floats) -> None:
    cells = np.arange(cube.shape[0] * cube.shape[1])
    inlines, crosslines = (1 + np.arange(count) for count in cube.shape[:2])
    points = np.argwhere(np.ones(cube.shape[:2])) @ _BIN_STEPS + np.array(_CORNER, float)
    with replacing(path) as temporary:
        store = NewSegy(
            temporary,
            Grid(cells.reshape(cube.shape[:2]), inlines, crosslines, numbered=True),
            Axis(cube.shape[2], INTERVAL_MS, _START_MS),
            lambda traces: points[traces],
        )
        store.create()
        store.write(cells, cube.reshape(len(cells), -1))
