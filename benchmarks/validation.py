"""Score a model on the validation surveys: python benchmarks/validation.py [MODEL] [--own]

Data, loss, network and checkpoint are chosen here. Gains are in dB, of ln(impedance). Contrast and
roughness are the RMS steps down and across, as shares of the truth's.
"""

import argparse
import logging

import numpy as np
from scipy import fft
from surveys import GROUPS, INVERSIONS, OWN_GROUPS, RATE_HZ, field_survey, own_lines

from seisdeblur import deblur
from seisdeblur.physics.statistics import BAND, rmse
from seisdeblur.physics.wavelets import ormsby
from seisdeblur.synthetic.layers import layered_earth
from seisdeblur.synthetic.survey import inverted


def gain(truth, before, after):
    truth, before, after = map(np.log, (truth, before, after))
    return 20 * np.log10(rmse(truth, before) / rmse(truth, after))


def steps(impedance):
    """The RMS step of ln(impedance) down, and across."""
    *across, down = (np.diff(np.log(impedance), axis=axis).var() for axis in range(impedance.ndim))
    return np.sqrt([down, np.mean(across)])


def figures(survey, model):
    """The gain, the band's coverage, and contrast and roughness before and after."""
    result, std = deblur(survey.blurred, model=model, return_std=True)
    shares = [steps(each) / steps(survey.truth) for each in (survey.blurred, result)]
    coverage = np.mean(np.abs(result - survey.truth) < BAND * std)
    return gain(survey.truth, survey.blurred, result), coverage, *np.transpose(shares).ravel()


def print_heading(*titles):
    print("|", " | ".join(titles), "|\n" + "| --- " * len(titles) + "|")


def print_table(groups, model):
    print_heading(
        "Surveys", "Count", "Mean gain in dB", "Worst", "Contrast", "Roughness", "In the 90 % band"
    )
    for name, surveys in groups.items():
        gains, coverage, *shares = np.transpose([figures(each, model) for each in surveys()])
        changes = "{:.2f} to {:.2f} | {:.2f} to {:.2f}".format(*np.mean(shares, axis=1))
        print(
            f"| {name} | {len(gains)} | {gains.mean():+.2f} | {gains.min():+.2f} | {changes} | "
            f"{100 * coverage.mean():.0f} % |",
            flush=True,
        )


def resampled(impedance, times):
    """That many samples for each one, and nothing new in them."""
    spectrum = times * fft.dct(np.log(impedance.astype(float)))
    return np.exp(fft.idct(spectrum, n=times * impedance.shape[-1]))


def broadband_surveys(high_hz, clean):
    """(truth, inversion) at 4 ms."""
    wavelet = ormsby(np.array([4, 8, 0.75 * high_hz, high_hz]) / RATE_HZ, 40)
    for seed in range(9):
        rng = np.random.default_rng([907, seed])
        truth = layered_earth(rng, 64, 256)
        if clean:
            yield truth, inverted(rng, truth, high_hz).impedance
        else:
            method = INVERSIONS[seed % 3]
            yield truth, field_survey(rng, "", truth, method, own_lines, wavelet).blurred


def print_sampling(model):
    def gain_at(times, pair):
        truth, blurred = (resampled(each, times) for each in pair)
        return gain(truth, blurred, deblur(blurred, model=model, fast=True))

    print_heading("Band to", "Noise", "Gain at 4 ms, in dB", "Kept at 2 ms", "Kept at 1 ms")
    for high_hz in (80, 90):
        for noise in ("Clean", "Field-like"):
            pairs = list(broadband_surveys(high_hz, noise == "Clean"))
            first, *finer = (np.mean([gain_at(n, pair) for pair in pairs]) for n in (1, 2, 4))
            kept = " | ".join(f"{100 * each / first:.0f} %" for each in finer)
            print(f"| {high_hz} Hz | {noise} | {first:+.2f} | {kept} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", default="general")
    parser.add_argument("--own", action="store_true", help="the surveys that need only a clone")
    args = parser.parse_args()
    logging.disable()
    print_table(OWN_GROUPS if args.own else GROUPS, args.model)
    if args.own:
        print()
        print_sampling(args.model)
