"""Score `simulate` on the validation surveys: python benchmarks/realisations.py [--picture PNG]

With --speed [SIDE], time ten realisations of two cubes against `apply` instead.
docs/evidence/simulate.md explains the figures.
"""

import argparse
import logging
import tempfile
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
from cubes import SAMPLES, cost, write_cube
from matplotlib.figure import Figure
from reservoir_cubes import meanders, reservoir_cube
from scipy import fft, ndimage
from surveys import FIELD, GROUPS, INVERSIONS, field_survey, folded

from seisdeblur import deblur, simulate
from seisdeblur.reports.simulate.scores import coverage, skill

COUNT = 12
BLOCK = 16, 5  # traces and samples
INTERVAL = 32  # samples, in which net thickness is counted
NET_SHARE = 0.35  # of the input in each interval lies below its cut-off


def fine_log_surveys():
    """The truth is at 2 ms, and its inversion at 4 ms."""
    for index, log in enumerate(np.load(FIELD / "logs.npz").values()):
        rng = np.random.default_rng([904, index])
        fine = folded(rng, np.repeat(log, 2))[:, :-1]
        coarse = ndimage.convolve1d(fine, [0.25, 0.5, 0.25])[:, ::2]
        yield replace(field_survey(rng, "", coarse, INVERSIONS[index % 3]), truth=fine)


def upper_spectrum(values):
    """In dB, in five even bands from 0.4 to 0.9 of the Nyquist frequency."""
    power = (fft.dct(values) ** 2).reshape(-1, values.shape[-1]).mean(axis=0)
    return 10 * np.log10([band.mean() for band in np.array_split(power, 10)[4:9]])


def blockiness(values):
    steps = np.diff(values)
    return steps.std() / np.abs(steps).mean()


def roughness(values, n_axes):
    return np.sqrt(np.mean([np.diff(values, axis=axis).var() for axis in range(-n_axes, -1)]))


def block_means(values):
    n_traces, n_samples = BLOCK
    means = ndimage.uniform_filter(values, BLOCK, axes=(-2, -1))
    return means[..., n_traces // 2 :: n_traces, n_samples // 2 :: n_samples]


def net_coverage(truth, before, draws):
    shares = []
    for top in range(0, truth.shape[-1] - INTERVAL + 1, INTERVAL):
        inside = np.s_[..., top : top + INTERVAL]
        cutoff = np.quantile(before[inside], NET_SHARE)
        shares.append(coverage(*((each[inside] < cutoff).sum(axis=-1) for each in (truth, draws))))
    return np.mean(shares)


def figures(survey, seed):
    refine = round(survey.truth.shape[-1] / survey.blurred.shape[-1])
    result, std = deblur(survey.blurred, refine=refine, return_std=True)
    draws = simulate(survey.blurred, COUNT, seed=seed, refine=refine)
    before = deblur(survey.blurred, refine=refine, strength=0) if refine > 1 else survey.blurred
    variance, predicted = draws.var(axis=0, ddof=1).mean(), np.mean(std**2)
    bias = max(np.mean((draws.mean(axis=0) - result) ** 2) - variance / COUNT, 0)
    truth, before, draws = map(np.log, (survey.truth, before, draws))
    return {
        "Skill": skill(truth, before, draws),
        "Spectrum gap (dB)": np.abs(upper_spectrum(draws) - upper_spectrum(truth)).mean(),
        "Contrast": np.diff(draws).std() / np.diff(truth).std(),
        "Roughness": roughness(draws, truth.ndim) / roughness(truth, truth.ndim),
        "Blockiness": blockiness(draws) / blockiness(truth),
        "Range": np.mean([np.ptp(each) for each in draws]) / np.ptp(truth),
        "Spread": np.sqrt(variance / predicted),
        "Bias": np.sqrt(bias / predicted),
        "Samples covered": coverage(truth, draws),
        "Blocks covered": coverage(block_means(truth), block_means(draws)),
        "Net covered": net_coverage(truth, before, draws),
    }


def print_table():
    groups = GROUPS | {"logs, refine 2": fine_log_surveys}
    for index, (name, surveys) in enumerate(groups.items()):
        rows = [figures(survey, seed) for seed, survey in enumerate(surveys())]
        if not index:
            print("| Surveys |", " | ".join(rows[0]), "|")
            print("| --- " * (1 + len(rows[0])) + "|")
        means = np.mean([list(row.values()) for row in rows], axis=0)
        print(f"| {len(rows)} {name} |", " | ".join(f"{m:.2f}" for m in means), "|", flush=True)


def draw(path):
    """A real log in section; and channels in section and in a time slice."""
    rng = np.random.default_rng(905)
    logs = next(islice(GROUPS["logs"](), 6, None))
    cube = field_survey(rng, "", reservoir_cube(rng, meanders, 80), "white")
    figure = Figure((11, 6.6), layout="constrained")
    titles = ("Input", "Best estimate", "Realisation 1", "Realisation 2", "Truth")
    of_logs, of_cube = (
        np.stack([each.blurred, deblur(each.blurred), *simulate(each.blurred, 2), each.truth])
        for each in (logs, cube)
    )
    busiest = cube.truth[..., 28:84].std(axis=(0, 1)).argmax() + 28
    rows = {
        "A real log": of_logs[..., 100:190],
        "Channels": of_cube[:, 40, :, 28:84],
        "Their time slice": of_cube[..., busiest].swapaxes(1, 2),
    }
    for panels, (label, images) in zip(figure.subplots(3, 5), rows.items(), strict=True):
        low, high = np.quantile(images[2:], [0.01, 0.99])
        for panel, title, image in zip(panels, titles, images, strict=True):
            panel.imshow(image.T, vmin=low, vmax=high, aspect="auto", interpolation="nearest")
            panel.set(xticks=[], yticks=[], title=title if label == "A real log" else "")
        panels[0].set_ylabel(label)
    figure.savefig(path, dpi=100, metadata={"Software": None})


def print_speed(side):
    for each in (side // 2, side):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "in.sgy")
            write_cube(source, each)
            once = cost("apply", source, source.with_name("out.sgy"), "--overwrite")
            ten = cost("simulate", source, folder, "--count", 10, "--overwrite")
        print(
            f"{each} x {each} x {SAMPLES}: apply {once[0]:.0f} s and {once[1]:.0f} MB, ten "
            f"realisations {ten[0]:.0f} s and {ten[1]:.0f} MB: {ten[0] / once[0]:.1f} times"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path)
    parser.add_argument("--speed", nargs="?", type=int, const=200, metavar="SIDE")
    args = parser.parse_args()
    logging.disable()
    if args.picture:
        draw(args.picture)
    elif args.speed:
        print_speed(args.speed)
    else:
        print_table()
