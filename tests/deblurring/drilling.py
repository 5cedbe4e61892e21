"""Small surveys with wells. At a strength of 0, no network has a part in their results."""

from pathlib import Path

import numpy as np
from conftest import TINY_MODEL
from helpers import write_las, write_segy
from scipy import ndimage

from seisdeblur import deblur

N_SAMPLES = 112
START_MS = 102
ROCK = ndimage.gaussian_filter1d(np.random.default_rng(0).normal(size=400), 0.6)


def layers(relief):
    """ln(impedance) of thin beds, which each trace shows `relief` samples earlier."""
    return 0.1 * ndimage.map_coordinates(ROCK, [150 + np.arange(N_SAMPLES) + relief[..., None]])


def impedance(sharp):
    return (6000 * np.exp(sharp)).astype(np.float32)


def imaged(sharp):
    """The impedance, and its blurred image."""
    return impedance(sharp), impedance(ndimage.gaussian_filter1d(sharp, 1.5))


def earth(relief):
    return imaged(layers(relief))


def logged(truth, *cells):
    logs = np.full(truth.shape, np.nan, np.float32)
    for cell in cells:
        logs[cell] = truth[cell]
    return logs


def carried(blurred, logs, **keywords):
    return deblur(blurred, logs=logs, model=TINY_MODEL, **{"strength": 0, "fast": True} | keywords)


def write_survey(truth, blurred, wells, **columns):
    """All but the output's name of the command that uses these wells, given as name: cell.

    Each keyword is a further column of the table, with one value for all wells.
    """
    truth, blurred = (each.reshape(-1, *each.shape[-2:]) for each in (truth, blurred))
    rows = [",".join(["name,las,checkshot,inline,crossline", *columns])]
    for name, (row, column) in wells.items():
        write_las(truth[row, column])
        Path("w.las").rename(f"{column}.las")
        place = f"{name},{column}.las,shots.txt,{100 + row},{200 + 2 * column}"
        rows.append(",".join([place, *columns.values()]))
    Path("shots.txt").write_text("0 0\n600 0.6")
    Path("wells.csv").write_text("\n".join(rows))
    write_segy("truth.sgy", truth, start=START_MS)
    source = write_segy("in.sgy", blurred, start=START_MS)
    options = ["--model", TINY_MODEL, "--fast", "--strength", 0, "--wells", "wells.csv"]
    return ["apply", *options, "--use-wells", source]


def write_horizon(name, samples):
    """From (rows, columns) of fractional samples."""
    picks = np.ndenumerate(np.atleast_2d(samples))
    lines = [f"{100 + r} {200 + 2 * c} {START_MS + 4 * z:.2f}" for (r, c), z in picks]
    Path(name).write_text("\n".join(["inline crossline twt", *lines]))
    return name
