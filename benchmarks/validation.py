"""Score a model on the validation surveys: python benchmarks/validation.py [MODEL]

Data, loss, network and checkpoint are chosen here. Gains are in dB, of ln(impedance).
"""

import logging
import sys

import numpy as np
from surveys import GROUPS

from seisdeblur import deblur
from seisdeblur.physics.statistics import rmse


def gain(truth, before, after):
    truth, before, after = map(np.log, (truth, before, after))
    return 20 * np.log10(rmse(truth, before) / rmse(truth, after))


def figures(survey, model):
    """The gain, the change in contrast between vertical neighbours, and the band's coverage."""
    result, std = deblur(survey.blurred, model=model, return_std=True)
    return (
        gain(survey.truth, survey.blurred, result),
        np.diff(np.log(result)).std() / np.diff(np.log(survey.blurred)).std() - 1,
        np.mean(np.abs(result - survey.truth) < 1.645 * std),
    )


def print_table(groups, model):
    print("| Group | Surveys | Mean gain | Worst | Contrast | In the 90 % band |")
    for name, surveys in groups.items():
        gains, contrast, coverage = np.transpose([figures(each, model) for each in surveys()])
        print(
            f"| {name} | {len(gains)} | {gains.mean():+.2f} | {gains.min():+.2f} | "
            f"{contrast.mean():+.0%} | {coverage.mean():.0%} |"
        )


if __name__ == "__main__":
    logging.disable()
    print_table(GROUPS, sys.argv[1] if len(sys.argv) > 1 else "general")
