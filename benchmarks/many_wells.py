"""Hundreds of wells: python benchmarks/many_wells.py [--model M] [speed] [panel]

It prints the tables of "Many wells" in docs/evidence/use-wells.md. `speed` is the CPU time of a
piece and a shard. `panel` is what it costs to fit the settings to a panel, and not to every well.
"""

import argparse
import logging
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
from cubes import cost, write_cube
from drilled import N_SAMPLES, drilled, logged_earth
from scipy import ndimage
from surveys import INVERSIONS
from with_wells import Remembered, claimed, mean_and_worst, print_table, write_wells

from seisdeblur.deblurring.conditioning import panel
from seisdeblur.deblurring.network import running_networks
from seisdeblur.models.file import load_model
from seisdeblur.physics.statistics import BAND

CUBE, WELLS = (300, 250), 200  # traces along a side, and samples
RUNS = {
    "2 x 2 traces": ["--inlines", "150:151", "--crosslines", "150:151"],
    "Shard 15 of 30": ["--shard", "15/30"],
}
FIELDS = {  # the traces, samples and wells of each, and how many such surveys
    "Cubes of 40 x 200 traces, 80 wells": ((40, 200), 96, 80, 3),
    "Lines of 200 traces, 50 wells": ((200,), N_SAMPLES, 50, 6),
}


def print_speed(model):
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder, source = Path(name), Path(name, "in.sgy")
        write_cube(source, *CUBE)
        write_wells(folder, source, WELLS)
        for index, (title, words) in enumerate(RUNS.items()):
            row = [title]
            for wells in ([], ["--wells", folder / "wells.csv", "--use-wells"]):
                target = folder / f"out-{index}-{len(wells)}.sgy"
                seconds, peak = cost("apply", source, target, "--model", model, *words, *wells)
                row.append(f"{seconds:.0f} s, {peak:.0f} MB")
            rows.append(row)
    print_table(["Run", "Plain `apply`", f"With {WELLS} wells"], rows)


def with_a_panel_of(size, case, unaided):
    """The true gain, the left-out figure, and the share of the truth that the band holds."""
    between = ndimage.distance_transform_edt(~case.wells) >= 2
    with patch.object(panel, "PANEL_WELLS", size):
        result, std, operation = unaided.using(case.flawed)
    held = np.mean((np.abs(result - case.truth) < BAND * std)[between])
    return case.gain(unaided.result, result, between), claimed(operation), held


def print_panel(model):
    rows = []
    for title, (lateral, n_samples, n_wells, count) in FIELDS.items():
        found = []
        for seed in range(count):
            rng = np.random.default_rng([911, n_wells, seed])
            rock = logged_earth(rng, lateral, n_samples)
            case = drilled(rng, *rock, INVERSIONS[seed % 3], n_wells)
            unaided = Remembered(case.blurred, load_model(model))
            found.append([with_a_panel_of(n, case, unaided) for n in (n_wells, panel.PANEL_WELLS)])
        gains, claims, held = np.transpose(found)
        rows.append(
            [
                f"{title} ({count})",
                f"{gains[0].mean():+.2f}",
                mean_and_worst(gains[1] - gains[0]),
                mean_and_worst(claims[1] - gains[1], max),
                " and ".join(f"{100 * each.mean():.0f} %" for each in held),
            ]
        )
    titles = ["Surveys", "Gain, fitted to all wells", "The panel adds (worst)"]
    print_table([*titles, "Overstated by (worst)", "90 % band holds: all, and panel"], rows)


if __name__ == "__main__":
    tables = {"speed": print_speed, "panel": print_panel}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=tables, metavar="TABLE", help="default: all")
    parser.add_argument("--model", default="general")
    arguments = parser.parse_args()
    logging.disable()
    with running_networks():
        for table in arguments.tables:
            tables[table](arguments.model)
