"""The studies of docs/evidence/model-card.md: python benchmarks/model_card.py"""

import logging
from functools import partial

import numpy as np
from scipy import ndimage, signal

from seisdeblur import deblur
from seisdeblur.physics.statistics import rmse
from seisdeblur.synthetic.blurs import survey_blur
from seisdeblur.synthetic.layers import layered_earth
from seisdeblur.synthetic.survey import demo_earth, inverted

HOST, CONTRAST = 6500.0, -1300.0
LONG_NOISE = 0.6  # as in configs/general-4.toml
BANDS_AND_NOISE = [(hz, noise) for hz in (45, 65, 90) for noise in (0.05, 0.15, 0.3)]


def gain(truth, before, after):
    return 20 * np.log10(rmse(truth, before) / rmse(truth, after))


def wedge(rng):
    """A soft wedge from 0 to 48 ms thick between other beds, and its middle."""
    thickness = np.linspace(0, 12, 240)
    top = 80 + rng.random() + np.linspace(0, 6, 240)
    depth = np.arange(1, 193)
    inside = np.clip(depth - top[:, None], 0, 1) - np.clip(depth - (top + thickness)[:, None], 0, 1)
    beds = rng.normal(0, 500, 60)[np.searchsorted(np.cumsum(rng.integers(3, 14, 60)), depth)]
    beds[58:122] = 0
    return HOST + beds + CONTRAST * inside, top + thickness / 2


def thinnest_right_bed(rng, hz, noise):
    """In ms, before and after. Right is 80 % of traces, in this and every thicker 4 ms bin.

    A trace is right if the bed's width at half its peak is within 2 ms or 20 % of the truth, and
    its peak contrast within 20 %.
    """
    right = []
    for _ in range(4):
        truth, middle = wedge(rng)
        blurred = inverted(rng, truth, hz, noise).impedance
        measured = [_width_and_peak(image, middle) for image in (truth, blurred, deblur(blurred))]
        width, peak = measured[0]
        right.append(
            [
                (abs(w - width) <= np.maximum(0.5, 0.2 * width)) & (abs(p - peak) <= 0.2 * peak)
                for w, p in measured[1:]
            ]
        )
    shares = (
        np.mean(right, axis=0)[:, 10:230].reshape(2, 11, 20).mean(axis=2)
    )  # bins centred on 4 to 44 ms
    holds = np.logical_and.accumulate(shares[:, ::-1] >= 0.8, axis=1).sum(axis=1)
    return [str(48 - 4 * count) if count else "over 44" for count in holds]


def _width_and_peak(image, middle):
    rows = []
    for trace, centre in zip((image - HOST) / CONTRAST, middle, strict=True):
        window = trace[round(centre) - 14 : round(centre) + 15]
        peak = 7 + np.argmax(window[7:-7])
        level = window[window > window[peak] / 2].mean() if window[peak] > 0 else 0
        fine = np.interp(np.arange(0, 28, 0.05), np.arange(29), window)
        runs = ndimage.label(fine > level / 2)[0]
        rows.append((0.05 * np.sum(runs == runs[20 * peak]), level))
    return np.transpose(rows)


def false_beds(truth, image):
    """Beds in the image, and those of them that the truth lacks.

    A bed is a peak or trough of ln(impedance) with a prominence of 0.05, about 5 %. It is false if
    the truth has none of that sign within its width, not even of half the prominence.
    """
    found = false = 0
    for sign in (1, -1):
        for true, trace in zip(sign * np.log(truth[::4]), sign * np.log(image[::4]), strict=True):
            real = signal.find_peaks(true, prominence=0.025, width=0)[1]
            beds = signal.find_peaks(trace, prominence=0.05, width=0)[1]
            overlap = (beds["left_ips"][:, None] <= real["right_ips"]) & (
                beds["right_ips"][:, None] >= real["left_ips"]
            )
            found, false = found + len(overlap), false + np.sum(~overlap.any(axis=1))
    return found, false


def wedge_study():
    print("| Band to | Noise | Thinnest right bed, before | after | False beds, before | after |")
    for hz, noise in BANDS_AND_NOISE:
        rng, counts = np.random.default_rng(800), np.zeros((2, 2))
        thinnest = thinnest_right_bed(rng, hz, noise)
        for seed in range(10):
            truth = layered_earth(np.random.default_rng([801, seed]), 48, 256)
            blurred = inverted(rng, truth, hz, noise).impedance
            counts += [false_beds(truth, image) for image in (blurred, deblur(blurred))]
        print(
            f"| {hz} Hz | {noise:.0%} |",
            *(f"{t} ms |" for t in thinnest),
            *(f"{f / n:.1%} of {n:.0f} |" for n, f in counts),
        )


def unseen_sections():
    rows = []
    for seed in range(100):
        rng = np.random.default_rng([802, seed])
        truth = layered_earth(rng, 64, 256)
        if (blurred := survey_blur(rng, truth, long_noise=LONG_NOISE)) is not truth:
            result, std = deblur(blurred, return_std=True)
            rows.append((gain(truth, blurred, result), np.mean(abs(result - truth) < 1.645 * std)))
    gains, coverage = np.transpose(rows)
    print(
        f"{len(gains)} sections: mean {gains.mean():+.2f} dB, median {np.median(gains):+.2f}, "
        f"worst {gains.min():+.2f}"
    )
    print(
        f"  below -0.2 dB: {np.sum(gains < -0.2)}; coverage {coverage.mean():.0%}, least "
        f"{coverage.min():.0%}"
    )


def relative_impedance():
    """The same trend is taken from the truth and from its blurred version."""
    low_pass = partial(signal.butter, 3, fs=250, output="sos")
    trends = {
        "nothing": np.zeros_like,
        "a trend smoothed over 160 ms": lambda image: ndimage.gaussian_filter(image, (8, 40)),
        "a trend smoothed over 60 ms": lambda image: ndimage.gaussian_filter(image, (8, 15)),
        "all below 3 Hz": partial(signal.sosfiltfilt, low_pass(3)),
        "all below 6 Hz": partial(signal.sosfiltfilt, low_pass(6)),
    }
    gains = {name: [] for name in trends}
    for seed in range(50):
        rng = np.random.default_rng([805, seed])
        truth = layered_earth(rng, 64, 256)
        if (blurred := survey_blur(rng, truth, long_noise=LONG_NOISE)) is not truth:
            for name, trend_of in trends.items():
                before, target = (image - trend_of(blurred) for image in (blurred, truth))
                gains[name].append(gain(target, before, deblur(before)))
    for name, values in gains.items():
        print(
            f"less {name}: mean {np.mean(values):+.2f} dB, worst {min(values):+.2f}, "
            f"{np.sum(np.less(values, -0.2))} of {len(values)} below -0.2"
        )


def truth_at_1_ms():
    rows = []
    for seed in range(12):
        rng = np.random.default_rng([803, seed])
        truth = layered_earth(rng, 64, 768)
        blurred = inverted(rng, truth, interval_ms=1).impedance
        result, std = deblur(blurred, return_std=True)
        # A staircase, or an imprint of the 4 ms grid, would make steps larger at one phase.
        steps = [np.sqrt(np.mean(np.diff(np.log(result))[:, phase::4] ** 2)) for phase in range(4)]
        rows.append(
            (
                gain(truth, blurred, result),
                max(steps) / min(steps),
                np.mean(abs(result - truth) < 1.645 * std),
            )
        )
    gains, imprint, coverage = np.transpose(rows)
    print(
        f"1 ms: mean {gains.mean():+.2f} dB, worst {gains.min():+.2f}; coverage "
        f"{coverage.mean():.0%}"
    )
    print(
        f"  steps at the four phases differ by {imprint.mean() - 1:.1%}, at most "
        f"{imprint.max() - 1:.1%}"
    )


def a_cube():
    """A round dome has no direction, so neither should its correction."""
    rng = np.random.default_rng(804)
    x, y = np.indices((64, 64)) - 31.5
    depth = np.arange(128) + 12 * np.exp(-(x**2 + y**2) / 900)[..., None]
    dome = np.interp(depth, np.arange(160), layered_earth(rng, 8, 160)[0]).astype(np.float32)
    for name, truth in {"dome": dome, "channel and fault": demo_earth(rng, (48, 160, 128))}.items():
        blurred = inverted(rng, truth).impedance
        result = deblur(blurred)
        turned = deblur(blurred.swapaxes(0, 1)).swapaxes(0, 1)
        steps = [np.diff(np.log(result / blurred), axis=axis) for axis in (0, 1)]
        print(
            f"{name}: {gain(truth, blurred, result):+.2f} dB, transposed "
            f"{gain(truth, blurred, turned):+.2f}; roughness of the correction across inlines "
            f"over that along them {steps[0].std() / steps[1].std():.3f}; between the network's "
            f"cells over that within them {steps[1][:, 1::2].std() / steps[1][:, ::2].std():.3f}"
        )


if __name__ == "__main__":
    logging.disable()
    for study in (unseen_sections, relative_impedance, truth_at_1_ms, a_cube, wedge_study):
        study()
