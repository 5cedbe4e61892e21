"""What wells add: python benchmarks/with_wells.py [--model M] [--speed SIDE ...]

It prints the tables of docs/evidence/use-wells.md.

Gains are in dB, of impedance, at traces that lie at least 10 from every well. The constants of the
method were chosen on other seeds of the same generators.
"""

import argparse
import logging
import tempfile
from dataclasses import dataclass
from pathlib import Path

import lasio
import numpy as np
from cubes import SAMPLES, cost, write_cube
from scipy import ndimage
from surveys import FIELD, INVERSIONS, field_survey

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
from seisdeblur.physics.statistics import BAND, rmse
from seisdeblur.synthetic.layers import layered_earth
from seisdeblur.wells.crossing import Crossing
from seisdeblur.wells.well import Well

COUNTS = {"Earth models": 6, "Faulted logs": 6, "Lines of 30 samples": 9, "Cubes": 2}
N_TRACES, N_SAMPLES = 200, 160


@dataclass(frozen=True)
class Drilled:
    """`exact` and `flawed` logs are NaN except along the wells."""

    truth: np.ndarray
    blurred: np.ndarray
    seismic: np.ndarray
    exact: np.ndarray
    flawed: np.ndarray

    @property
    def wells(self):
        return np.isfinite(self.exact[..., 0])

    @property
    def far(self):
        return ndimage.distance_transform_edt(~self.wells) >= 10

    def gain(self, before, after, where):
        truth = self.truth[where]
        return 20 * np.log10(rmse(truth, before[where]) / rmse(truth, after[where]))


def swell(rng, shape, widths):
    """A smooth random field of unit variance."""
    spectrum = np.fft.rfftn(rng.normal(size=[2 * n for n in shape]))
    field = np.fft.irfftn(ndimage.fourier_gaussian(spectrum, widths, 2 * shape[-1]))
    return field[*map(slice, shape)] / np.sqrt(np.mean(field**2))


def logged_earth(rng, lateral, n_samples):
    """Real logs that blend into each other sideways, folded, thickened and faulted."""
    logs = [np.log(log[np.isfinite(log)]) for log in np.load(FIELD / "logs.npz").values()]
    times, cells = np.arange(4 * n_samples), np.indices(lateral)[..., None]
    relief = sum(
        rng.uniform(10, 60) * np.sin(axis / rng.uniform(20, 60) + rng.uniform(0, 7))
        for axis in cells
    )
    age = times + relief * (1 + rng.uniform(0, 0.6) * times / 800)
    age += rng.uniform(0, 3) * swell(rng, age.shape, [*[25] * len(lateral), 30])
    for _ in range(rng.integers(3)):
        plane = rng.uniform(0.1, 0.9) * lateral[-1] + rng.normal(0, 0.08) * (times - times.mean())
        strike = rng.normal(0, 0.5) * (cells[0] - lateral[0] / 2) * (len(lateral) - 1)
        age += rng.uniform(-60, 60) * (cells[-1] > plane + strike)

    def rock():
        log = np.pad(logs[rng.integers(len(logs))], 400, "symmetric")
        return np.interp(age + rng.uniform(400, len(log) - 1000), np.arange(len(log)), log)

    sharp, change, length = rock(), rng.uniform(0.2, 0.9), rng.uniform(15, 60)
    for _ in range(2):
        other = rock()
        other -= ndimage.gaussian_filter1d(other, 60)
        sharp += change / 2**0.5 * swell(rng, age.shape, [*[length] * len(lateral), 40]) * other
    return np.exp(sharp).reshape(*lateral, -1, 4).mean(axis=-1).astype(np.float32)


def with_errors(rng, log):
    """A log as it is in practice: mistied, noisy, drifting, and without its top and bottom.

    The tie is off by 2 ms RMS. Rock that only the borehole sees adds half the RMS vertical step.
    """
    n, sharp = len(log), np.log(log.astype(float))
    mistie = 0.35 * (rng.normal() + swell(rng, (n,), 25))
    flawed = ndimage.map_coordinates(sharp, [np.arange(n) + mistie], mode="nearest")
    flawed += np.diff(sharp).std() * (0.5 * swell(rng, (n,), 0.6) + 0.25 * swell(rng, (n,), 15))
    flawed[: rng.integers(n // 6)] = flawed[n - rng.integers(n // 10) :] = np.nan
    return np.exp(flawed)


def drilled(rng, truth, method, count, window=slice(None)):
    """A field-like survey with wells at random, one in each of `count` bands of crosslines."""
    survey = field_survey(rng, method, truth, method)
    truth, blurred, seismic = (a[..., window] for a in (truth, survey.blurred, survey.seismic))
    exact, flawed = np.full((2, *truth.shape), np.nan, np.float32)
    for band in range(count):
        column = int((band + rng.uniform(0.1, 0.9)) * truth.shape[-2] / count)
        cell = (*(rng.integers(n) for n in truth.shape[:-2]), column)
        exact[cell], flawed[cell] = truth[cell], with_errors(rng, truth[cell])
    return Drilled(truth, blurred, seismic, exact, flawed)


def survey(kind, seed):
    rng = np.random.default_rng([910, list(COUNTS).index(kind), seed])
    method, count = INVERSIONS[seed % 3], rng.integers(3, 6)
    if kind == "Earth models":
        return drilled(rng, layered_earth(rng, N_TRACES, N_SAMPLES), method, count)
    if kind == "Cubes":
        return drilled(rng, logged_earth(rng, (40, 80), 96), method, count)
    window = slice(65, 95) if kind == "Lines of 30 samples" else slice(None)
    return drilled(rng, logged_earth(rng, (N_TRACES,), N_SAMPLES), method, count, window)


class Remembered(Deblur):
    """Runs the network once, however many sets of logs are tried. One view saves time too."""

    def __init__(self, blurred, model):
        self.survey = measure_survey(ArrayVolume("impedance", blurred), "log")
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

    def using(self, logs):
        """The result, its standard deviation, and the use that was made of the wells."""
        wells = from_array(ArrayVolume("logs", logs), self.survey.impedance)
        operation = WithWells(self, self.survey, wells)
        result, std = (x.reshape(logs.shape) for x in run_in_memory(operation, ["result", "std"]))
        return result, std, operation.facts.wells


def with_logs(case, unaided):
    """A row of the first table. Its last two figures are of the flawed logs."""
    row, far = [case.gain(case.blurred, unaided.result, case.far)], case.far
    for logs in (case.exact, case.flawed):
        result, std, use = unaided.using(logs)
        row += [case.gain(unaided.result, result, far), use.left_out.gain_db if use.left_out else 0]
    return [*row, np.mean((np.abs(result - case.truth) < BAND * std)[far]), len(use.unused)]


def with_a_bad_log(case, unaided, elsewhere):
    """What a log that is 20 ms late, or from another survey, costs against leaving it out."""
    cell = tuple(np.argwhere(case.wells)[1])
    logs, own = case.flawed.copy(), case.flawed[cell]
    foreign = elsewhere * np.nanmean(own) / elsewhere.mean()  # or its level would give it away
    results = []
    for log in (np.nan, np.r_[[np.nan] * 5, own[:-5]], foreign):
        logs[cell] = log
        results.append(unaided.using(logs)[0])
    return [-case.gain(results[0], result, case.far) for result in results[1:]]


def along_the_beds(case):
    """The gain of `invert` over the same with a background along constant time."""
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

    models = flat, background.FromWells([Crossing.of(w, seismic, Piece.of(volume)) for w in wells])
    assumed = calibration.AtWells(seismic, wells, range(n), None, None).calibration().assumed
    recipe = InvertRecipe("bayesian", None, None)
    results = [run_in_memory(Invert(seismic, m, assumed, recipe, n), ["result"])[0] for m in models]
    return case.gain(*(result.reshape(case.truth.shape) for result in results), case.far)


def print_table(titles, rows):
    for row in (titles, ["---"] * len(titles), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()


def print_gains(model):
    gains, costs, inversions = {}, {}, {}
    for kind, count in COUNTS.items():
        cases = [survey(kind, seed) for seed in range(count)]
        for index, case in enumerate(cases):
            unaided = Remembered(case.blurred, model)
            gains.setdefault(kind, []).append(with_logs(case, unaided))
            elsewhere = cases[index - 1].exact[cases[index - 1].wells][0]
            costs.setdefault(kind, []).append(with_a_bad_log(case, unaided, elsewhere))
            if case.truth.shape[-1] > 30:  # too short for a wavelet
                inversions.setdefault(kind, []).append(along_the_beds(case))
    for table in (gains, costs, inversions):
        table["All"] = [row for rows in table.values() for row in rows]

    def of_gains(rows):
        means = [f"{mean:+.2f}" for mean in rows.mean(axis=0)]
        worst, coverage, unused = rows[:, 3].min(), rows[:, 5].mean(), rows[:, 6].sum()
        flawed = f"{means[3]} ({worst:+.2f})"
        return len(rows), *means[:3], flawed, means[4], f"{100 * coverage:.0f} %", f"{unused:.0f}"

    titles = ["Surveys", "Count", "Gain without wells", "Exact logs add", "Left-out figure"]
    titles += ["Flawed logs add (worst)", "Left-out figure", "90 % band holds", "Good logs refused"]
    print_table(titles, [(kind, *of_gains(np.array(rows))) for kind, rows in gains.items()])
    print_table(
        ["Surveys", "A log 20 ms late costs (worst)", "A log from elsewhere costs (worst)"],
        [
            (kind, *(f"{cost.mean():+.2f} ({cost.max():+.2f})" for cost in np.transpose(rows)))
            for kind, rows in costs.items()
        ],
    )
    print_table(
        ["Surveys", "Gain of `invert` over a flat background (worst)"],
        [(kind, f"{np.mean(rows):+.2f} ({min(rows):+.2f})") for kind, rows in inversions.items()],
    )


def write_wells(folder, source, count):
    """Full-length logs at random places, which are the cube's own traces plus fine detail."""
    rng, volume = np.random.default_rng(0), open_volume(source, ReadOptions())
    lines = ["las,checkshot,inline,crossline,name"]
    (folder / "shots.txt").write_text("MD(m) TWT(ms)\n0 0\n5000 5000")
    for index in range(count):
        row, column = rng.integers(len(volume.grid.traces), size=2)
        trace = volume.read(volume.grid.traces[row, [column]])[0]
        las = lasio.LASFile()
        las.append_curve("DEPT", 4.0 * np.arange(SAMPLES), "M")
        las.append_curve("AI", 1000 * trace * rng.lognormal(0, 0.02, SAMPLES), "KG/M2/S")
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
    parser.add_argument("--model", default="general")
    parser.add_argument("--speed", type=int, nargs="+", metavar="SIDE", help="time cubes instead")
    arguments = parser.parse_args()
    logging.disable()
    if arguments.speed:
        print_speed(arguments.model, arguments.speed)
    else:
        with running_networks():
            print_gains(load_model(arguments.model))
