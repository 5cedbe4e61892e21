"""A line of seismic at 4 ms and its wells, made from a known earth without the package."""

from pathlib import Path

import numpy as np
from helpers import write_segy
from scipy import ndimage

N_TRACES, TIMES = 60, 4.0 * np.arange(200)
INVERT = ("invert", "seismic.sgy", "out.sgy", "--wells", "wells.csv", "--overwrite")


def rock(seed):
    """ln(impedance) of one trace, which rises by 0.6 from top to base."""
    beds = ndimage.gaussian_filter1d(np.random.default_rng(seed).normal(size=len(TIMES)), 0.7)
    return np.log(4e6) + 0.6 * TIMES / TIMES[-1] + 0.1 * beds


def seismic_of(earth, polarity=1, noise=0.1):
    """With a Ricker wavelet of 25 Hz. Each interface lies halfway between two samples."""
    square = (np.pi * 0.025 * (TIMES[:, None] - TIMES[:-1] - 2)) ** 2
    clean = polarity * np.diff(earth) / 2 @ ((1 - 2 * square) * np.exp(-square)).T
    return clean + noise * clean.std() * np.random.default_rng(0).normal(size=clean.shape)


def flat_line(**options):
    earth = np.tile(rock(0), (N_TRACES, 1))
    write_segy("seismic.sgy", seismic_of(earth, **options)[None])
    return earth


def write_wells(*wells, late=0):
    """Each is a name, a trace counted from 0, ln(impedance), and perhaps its top and base in ms."""
    rows = ["name,las,trace"]
    for number, (name, trace, log, *span) in enumerate(wells):
        top, base = span or (0, TIMES[-1])
        logged = (top <= TIMES) & (base >= TIMES)
        header = "~V\nVERS. 2.0 :\n~W\nNULL. -999.25 :\n~C\nTWT.MS :\nAI.KG/M2/S :\n~A"
        curves = np.c_[TIMES + late, np.exp(log)][logged]
        np.savetxt(f"{number}.las", curves, "%.2f", header=header, comments="")
        rows.append(f"{name},{number}.las,{trace + 1}")
    Path("wells.csv").write_text("\n".join(rows))
