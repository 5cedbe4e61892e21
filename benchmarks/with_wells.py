"""What wells add: python benchmarks/with_wells.py [--model M] [TABLE ...] [--speed SIDE ...]

It prints the tables of docs/evidence/use-wells.md: gains, spoiled, horizons and invert.

Gains are in dB, of impedance, at traces that lie at least 10 from every well. The constants of the
method were chosen on other seeds of the same generators.
"""

import argparse
import logging
import tempfile
from functools import cache
from pathlib import Path

import lasio
import numpy as np
from cubes import SAMPLES, cost, write_cube
from drilled import COUNTS, survey, swell
from scipy import ndimage

from seisdeblur.deblurring.between import Between
from seisdeblur.deblurring.conditioning.logs import from_array
from seisdeblur.deblurring.conditioning.operation import WithWells
from seisdeblur.deblurring.network import running_networks
from seisdeblur.deblurring.operation import Deblur
from seisdeblur.deblurring.options import DeblurOptions
from seisdeblur.deblurring.survey import measure_survey
from seisdeblur.engine.memory import run_in_memory
from seisdeblur.inversion import background, calibration
from seisdeblur.inversion.operation import Invert, InvertRecipe
from seisdeblur.io.formats import open_volume
from seisdeblur.io.masked import Masked
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import ReadOptions
from seisdeblur.models.file import load_model
from seisdeblur.physics.statistics import BAND
from seisdeblur.readers.horizons.interval import Interval
from seisdeblur.wells.crossing import Crossing
from seisdeblur.wells.well import Well

FAULTED = ("Faulted logs", "Beyond a large fault", "Broken by faults")
PLAIN = ("Earth models", "Faulted logs", "Lines of 30 samples", "Cubes")


class Remembered(Deblur):
    """Runs the network once, however many sets of logs are tried. One view saves time too."""

    def __init__(self, blurred, model):
        self.survey = measure_survey(ArrayVolume("impedance", blurred), model.network.config)
        super().__init__(self.survey, model, DeblurOptions(fast=True))
        self.stored = None
        outputs = run_in_memory(self, self.outputs)
        self.stored = [output.reshape(self.volume.shape_on_grid) for output in outputs]
        self.result, self.std = (output.reshape(blurred.shape) for output in outputs[:2])

    def compute(self, block):
        if self.stored is None:
            yield from super().compute(block)
            return
        index = np.ix_(block.core.rows, block.core.columns, block.core.samples)
        outputs = {name: each[index] for name, each in zip(self.outputs, self.stored, strict=True)}
        yield block.core, outputs | {"null": outputs["null"] > 0}

    def using(self, logs, horizons=None, interval=None):
        """The result, its standard deviation, and the operation that used the wells."""
        wells = from_array(ArrayVolume("logs", logs), self.survey.impedance)
        operation = WithWells(self, self.survey, wells, as_picks(horizons, self.volume), interval)
        return *self.run(operation, interval), operation

    def run(self, operation, interval):
        if interval:
            operation = Between(operation, self.survey.impedance, interval, ["result"], taper=True)
        return [x.reshape(self.result.shape) for x in run_in_memory(operation, ["result", "std"])]


@cache
def surveys_of(kind):
    return [survey(kind, seed) for seed in range(COUNTS[kind])]


@cache
def deblurred(kind, model):
    return [(case, Remembered(case.blurred, load_model(model))) for case in surveys_of(kind)]


def as_picks(horizons, volume):
    if horizons is None:
        return None
    surfaces = horizons.reshape(-1, *volume.grid.traces.shape)
    return lambda rows, columns: surfaces[:, rows, columns].T


def mispicked(horizons):
    """8 ms RMS off, by an error that wanders. A constant one would cancel between traces."""
    errors = swell(np.random.default_rng(0), horizons.shape, [0, 15])
    return (
        horizons + 2 * (errors - errors.mean(axis=1, keepdims=True)) / errors.std(axis=1)[:, None]
    )


def claimed(operation):
    errors = operation.facts.wells.left_out
    return errors.gain_db if errors else np.nan


def false_step(case, unaided, result):
    """The largest step between traces, over 12 samples, beyond those of the truth and of the result
    without wells nearby. It is in RMS steps down the truth: a fault of one sample has about 1."""

    def steps(image):
        squares = ndimage.uniform_filter1d(np.diff(np.log(image), axis=-2) ** 2, 12)
        return np.sqrt(squares.clip(min=0))

    known = ndimage.maximum_filter1d(np.maximum(steps(case.truth), steps(unaided)), 5, axis=-2)
    return (steps(result) - known).max() / np.diff(np.log(case.truth)).std()


def with_logs(case, unaided, logs):
    result, std, operation = unaided.using(logs)
    calibrated = unaided.result
    if operation.used:
        before, after = np.log(case.blurred), np.log(unaided.result)
        calibrated = np.exp(after + operation.fit.filter.correction(before, after))
    added = case.gain(unaided.result, result)
    return {
        "calibration": case.gain(unaided.result, calibrated),
        "added": added,
        "overstated": claimed(operation) - added,
        "coverage": np.mean((np.abs(result - case.truth) < BAND * std)[case.scored]),
        "step": false_step(case, unaided.result, result),
        "refused": len(operation.facts.wells.unused),
    }


def overstated_between_horizons(case, unaided):
    """With the two horizons as --top and --base."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("top.txt", "base.txt")]
        for path, picks in zip(paths, case.horizons, strict=True):
            rows = [f"{trace} {z}" for trace, z in enumerate(picks, 1) if z > 0]
            path.write_text("\n".join(["trace z", *rows]))
        interval = Interval(*paths, unaided.volume, Piece.of(unaided.volume))
    result, _, operation = unaided.using(case.flawed, case.horizons, interval)
    inside = interval.inside(np.arange(len(result))) & case.scored[:, None]
    return claimed(operation) - case.gain(unaided.run(unaided, interval)[0], result, inside)


def with_a_bad_log(case, unaided, elsewhere):
    """What a log that is 20 ms late, or from another survey, costs against leaving it out."""
    cell = tuple(np.argwhere(case.wells)[1])
    logs, own = case.flawed.copy(), case.flawed[cell]
    foreign = elsewhere * np.nanmean(own) / elsewhere.mean()  # or its level would give it away
    results = []
    for log in (np.nan, np.r_[[np.nan] * 5, own[:-5]], foreign):
        logs[cell] = log
        results.append(unaided.using(logs)[0])
    return [-case.gain(results[0], result) for result in results[1:]]


def along_the_beds(case, guided):
    """The gain of `invert` over a flat background, its false step, and what horizons add."""
    volume = ArrayVolume("seismic", case.seismic)
    seismic, n = Masked(volume, "relative"), volume.axis.n_samples
    cells = np.argwhere(case.wells.reshape(volume.grid.traces.shape))
    wells = [
        Well("", np.arange(n), log, np.full(n, row), np.full(n, column), [], [])
        for (row, column), log in zip(cells, case.flawed[case.wells], strict=True)
    ]
    logs = np.array(
        [background.smoothed_log(np.log(w.averaged(volume)), volume) for w in wells], np.float32
    )

    def flat(rows, columns):
        weights = 1 / (((np.stack([rows, columns], 1)[:, None] - cells) ** 2).sum(axis=2) + 0.25)
        return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32) @ logs

    def inverted(model):
        operation = Invert(seismic, model, assumed, InvertRecipe("bayesian", None, None), n)
        outputs = run_in_memory(operation, ["result", "background"])
        return [each.reshape(case.truth.shape) for each in outputs]

    def followed(horizons=None):
        crossings = [Crossing.of(well, seismic, Piece.of(volume)) for well in wells]
        return inverted(background.FromWells(crossings, as_picks(horizons, volume)))

    assumed = calibration.AtWells(seismic, wells, range(n), None, None).calibration().assumed
    (result, low), added = followed(), [np.nan, np.nan]
    if guided:
        picks = case.horizons, mispicked(case.horizons)
        added = [case.gain(result, followed(each)[0]) for each in picks]
    return case.gain(inverted(flat)[0], result), false_step_of_background(case, low), *added


def false_step_of_background(case, low):
    """The largest step between traces, in percent, beyond those of the smoothed truth nearby."""
    true = ndimage.gaussian_filter1d(np.log(case.truth), background.SMOOTHING_MS / 4)
    known = ndimage.maximum_filter(np.abs(np.diff(true, axis=-2)), 9, axes=(-2, -1))
    return 100 * (np.abs(np.diff(np.log(low), axis=-2)) - known).max()


def print_table(titles, rows):
    for row in (titles, ["---"] * len(titles), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()


def mean_and_worst(values, worst=np.nanmin):
    if np.isnan(values).all():
        return ""
    return f"{np.nanmean(values):+.2f} ({worst(values):+.2f})"


def print_gains(model):
    titles = ["Surveys", "Calibration adds (worst)", "With the kriging (worst)"]
    titles += ["Overstated by (worst)", "90 % band holds", "False step (worst)", "Logs refused"]
    for logs in ("exact", "flawed"):
        rows = []
        for kind in COUNTS:
            found = [with_logs(c, u, getattr(c, logs)) for c, u in deblurred(kind, model)]
            of = {key: np.array([each[key] for each in found]) for key in found[0]}
            rows.append(
                [
                    f"{kind} ({len(found)})",
                    mean_and_worst(of["calibration"]),
                    mean_and_worst(of["added"]),
                    mean_and_worst(of["overstated"], np.nanmax),
                    f"{100 * of['coverage'].mean():.0f} %",
                    f"{of['step'].mean():.2f} ({of['step'].max():.2f})",
                    of["refused"].sum(),
                ]
            )
        print(f"With {logs} logs:\n")
        print_table(titles, rows)


def print_spoiled(model):
    rows = []
    for kind in PLAIN:
        pairs = deblurred(kind, model)
        foreign = [case.exact[case.wells][0] for case, _ in pairs]
        costs = [with_a_bad_log(*pair, foreign[index - 1]) for index, pair in enumerate(pairs)]
        rows.append([kind, *(mean_and_worst(each, max) for each in np.transpose(costs))])
    titles = ["Surveys", "A log 20 ms late costs (worst)", "A log from elsewhere costs (worst)"]
    print_table(titles, rows)


def print_horizons(model):
    rows = []
    for kind in FAULTED:
        found = []
        for case, unaided in deblurred(kind, model):
            guides = None, case.horizons, mispicked(case.horizons)
            none, *guided = (unaided.using(case.flawed, each)[0] for each in guides)
            gains = [case.gain(none, each) for each in guided]
            found.append([*gains, overstated_between_horizons(case, unaided)])
        *gains, overstated = np.transpose(found)
        rows.append([kind, *map(mean_and_worst, gains), mean_and_worst(overstated, np.nanmax)])
    titles = ["Surveys", "True horizons add (worst)", "Horizons 8 ms off add (worst)"]
    print_table([*titles, "Between them, overstated by (worst)"], rows)


def print_invert(_):
    rows = []
    for kind in ("Earth models", *FAULTED, "Cubes"):
        found = [along_the_beds(case, kind in FAULTED) for case in surveys_of(kind)]
        gains, steps, *added = np.transpose(found)
        step = f"{steps.mean():.1f} % ({steps.max():.1f} %)"
        rows.append([kind, mean_and_worst(gains), step, *map(mean_and_worst, added)])
    titles = ["Surveys", "Gain of `invert` over a flat background (worst)", "False step (worst)"]
    print_table([*titles, "True horizons add (worst)", "Horizons 8 ms off add (worst)"], rows)


TABLES = {
    "gains": print_gains,
    "spoiled": print_spoiled,
    "horizons": print_horizons,
    "invert": print_invert,
}


def write_wells(folder, source, count):
    """Full-length logs at random places, which are the cube's own traces plus fine detail."""
    rng, volume = np.random.default_rng(0), open_volume(source, ReadOptions())
    lines = ["las,checkshot,inline,crossline,name"]
    (folder / "shots.txt").write_text("MD(m) TWT(ms)\n0 0\n5000 5000")
    for index in range(count):
        row, column = rng.integers(len(volume.grid.traces), size=2)
        trace = volume.read(volume.grid.traces[row, [column]])[0]
        las = lasio.LASFile()
        las.append_curve("DEPT", 4.0 * np.arange(len(trace)), "M")
        las.append_curve("AI", 1000 * trace * rng.lognormal(0, 0.02, len(trace)), "KG/M2/S")
        las.write(str(folder / f"{index}.las"))
        place = volume.grid.inlines[row], volume.grid.crosslines[column]
        lines.append(f"{index}.las,shots.txt,{place[0]},{place[1]},W{index}")
    (folder / "wells.csv").write_text("\n".join(lines))


def print_speed(model, sides):
    rows = []
    for side in sides:
        with tempfile.TemporaryDirectory() as name:
            folder, source = Path(name), Path(name, "in.sgy")
            write_cube(source, side)
            write_wells(folder, source, 20)
            command = "apply", source, folder / "out.sgy", "--model", model, "--overwrite"
            runs = cost(*command), cost(*command, "--wells", folder / "wells.csv", "--use-wells")
        cells = [f"{seconds:.0f} s, {peak:.0f} MB" for seconds, peak in runs]
        rows.append([f"{side} x {side} x {SAMPLES}", *cells, f"{runs[1][0] / runs[0][0]:.1f}"])
    print_table(["Cube", "Plain `apply`", "With 20 wells", "Ratio of CPU time"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=TABLES, metavar="TABLE", help="default: all")
    parser.add_argument("--model", default="general")
    parser.add_argument("--speed", type=int, nargs="+", metavar="SIDE", help="time cubes instead")
    arguments = parser.parse_args()
    logging.disable()
    if arguments.speed:
        print_speed(arguments.model, arguments.speed)
    else:
        with running_networks():
            for table in arguments.tables:
                TABLES[table](arguments.model)
