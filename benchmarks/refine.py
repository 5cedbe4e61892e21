"""What `refine` adds to a cubic spline through the plain result: python benchmarks/refine.py

Each input loses samples, and the result is scored on the grid of its truth. Gains are in dB.
"""

import logging
import sys
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from surveys import clean_surveys, log_surveys, model_surveys

from seisdeblur import deblur
from seisdeblur.physics.statistics import rmse
from seisdeblur.synthetic.layers import layered_earth
from seisdeblur.synthetic.survey import inverted

CASES = Path(__file__).resolve().parents[2] / "shared/bench/cases"


def figures(truth, blurred, refine):
    """The gain over the spline, and the share of the truth in the 90 % band."""
    coarse = blurred[..., ::refine]
    result, std = deblur(coarse, refine=refine, return_std=True, fast=True)
    fine = np.arange(result.shape[-1])
    spline = CubicSpline(fine[::refine], deblur(coarse, fast=True), axis=-1)(fine)
    truth = truth[..., : len(fine)]
    gain = 20 * np.log10(rmse(truth, spline) / rmse(truth, result))
    return gain, np.mean(np.abs(result - truth) < 1.645 * std)


def from_surveys(surveys):
    return ((each.truth, each.blurred) for each in surveys())


def from_cases(kind):
    for case in map(np.load, sorted(CASES.glob(f"{kind}-*.npz"))):
        yield from ((case["truth"], case[key]) for key in case if key != "truth")


def finely_sampled(interval_ms):
    for seed in range(8):
        rng = np.random.default_rng([904, seed])
        truth = layered_earth(rng, 64, 512)
        yield truth, inverted(rng, truth, rng.uniform(45, 90), 0.1, interval_ms).impedance


def groups():
    yield "Clean surveys, 8 to 4 ms", from_surveys(clean_surveys), 2
    yield "Models under real noise, 8 to 4 ms", from_surveys(model_surveys), 2
    yield "Logs under real noise, 8 to 4 ms", from_surveys(log_surveys), 2
    yield "Clean models, 4 to 2 ms", finely_sampled(2), 2
    yield "Clean models, 4 to 1 ms", finely_sampled(1), 4
    yield "Blocky benchmark cases, 8 to 4 ms", from_cases("blocky"), 2
    yield "Fine benchmark cases, 8 to 4 ms", from_cases("fine"), 2


if __name__ == "__main__":
    logging.disable()
    print("| Inputs | Count | Mean gain | Worst | In the 90 % band |")
    for name, pairs, refine in groups():
        if all(word in name for word in sys.argv[1:]):
            gains, coverage = np.transpose([figures(*pair, refine) for pair in pairs])
            print(
                f"| {name} | {len(gains)} | {gains.mean():+.2f} | {gains.min():+.2f} | "
                f"{coverage.mean():.0%} |"
            )
