"""How often `tie` accepts seismic that is not the well's: python benchmarks/false_ties.py [COUNT]

Real logs meet real traces from elsewhere. The hard cases are those in which log and trace are loud
at the same times, as a reservoir or a chalk makes them. The decoys were chosen on another seed.
"""

import sys
from functools import cache

import numpy as np
import segyio
from scipy import ndimage
from surveys import FIELD
from ties import INTERVAL, WINDOWS, case, field_survey, logs, tie

from seisdeblur.io.volume import Axis
from seisdeblur.physics.wavelets import ricker
from seisdeblur.readers.wells.depths import MD
from seisdeblur.readers.wells.readings import Reading
from seisdeblur.wells.well import Well

SEED = 2000
LENGTHS = (250, 500, 1000)  # ms of log
MARGIN = 40  # samples of seismic above and below it
CANDIDATES = 1000  # traces, among which the one that is loud where the log is loud is chosen


@cache
def real_traces():
    """For each of three surveys, its live traces below the seabed."""
    lines = []
    for name, first in (("penobscot/", 100), ("volve/", 150), ("f3-", 100)):
        with segyio.open(FIELD / f"{name}seismic.sgy", ignore_geometry=True) as file:
            line = file.trace.raw[:][:, first : first + 700].astype(float)
        lines.append(line[(line != 0).mean(axis=1) > 0.95])
    return lines


def some_log(rng, length, uneven=False):
    """ln(impedance) at 1 ms. If uneven, the contrasts of one part are 8 times those elsewhere."""
    long_enough = [log for log, _ in logs() if len(log) >= length]
    log = long_enough[rng.integers(len(long_enough))]
    log = np.log(log[rng.integers(len(log) - length + 1) :][:length])
    if not uneven:
        return log
    middle, width = rng.uniform(0.15, 0.85) * length, rng.uniform(20, 80)
    gain = 1 / 8 + 7 / 8 * np.exp(-(((np.arange(length) - middle) / width) ** 2))
    return log.mean() + gain * (log - ndimage.gaussian_filter1d(log, 40))


def some_traces(rng, log, count):
    line, n = real_traces()[rng.integers(3)], len(log) // INTERVAL + 2 * MARGIN
    tops = rng.integers(line.shape[1] - n, size=(count, 1))
    return line[rng.integers(len(line), size=(count, 1)), tops + np.arange(n)]


def envelope(series):
    return np.sqrt(ndimage.gaussian_filter1d(series**2, 20 / INTERVAL))


def loudness(log):
    """The envelope of the log's synthetic, at the samples of its traces."""
    synthetic = ndimage.convolve1d(np.gradient(log), ricker(0.025, 60))[::INTERVAL]
    return np.pad(envelope(synthetic[: len(log) // INTERVAL]), MARGIN, mode="edge")


def any_trace(rng, log):
    return some_traces(rng, log, 1)[0, :: rng.choice([-1, 1])]


def loud_in_the_same_places(rng, log):
    traces, logged = some_traces(rng, log, CANDIDATES)[:, :: rng.choice([-1, 1])], loudness(log)
    envelopes = envelope(traces)[:, MARGIN:-MARGIN]
    likeness = envelopes @ logged[MARGIN:-MARGIN] / np.linalg.norm(envelopes, axis=1)
    return traces[np.nanargmax(likeness)]


def given_the_logs_loudness(rng, log):
    trace = any_trace(rng, log)
    return trace / (envelope(trace) + 0.01 * trace.std()) * loudness(log)


def well_of(log):
    times, n = MARGIN * INTERVAL + np.arange(len(log)), len(log) // INTERVAL + 2 * MARGIN
    checkshot = Reading(times, times, MD, "m", "twt", "ms", False)
    return Well("", times, np.exp(log), *np.zeros((2, n), int), [], [], checkshot=checkshot)


def foreign_ties(choose, uneven, count, seed=SEED):
    for number in range(count):
        rng = np.random.default_rng([seed, number, uneven])
        log = some_log(rng, LENGTHS[number % len(LENGTHS)], uneven)
        trace = choose(rng, log)
        yield tie([well_of(log)], trace[None], Axis(len(trace), INTERVAL)).wells[0]


def ties_out_of_reach(count, seed=SEED):
    """The well's own seismic, 64 to 112 ms away. The search is to move it by 60 ms at most."""
    for number in range(count):
        rng = np.random.default_rng([seed, number])
        made = case(rng, 1, 500, 0.5)
        (well,), (times,) = made.wells, made.true_times
        away = rng.choice([-1, 1]) * rng.uniform(64, 112) - np.mean(times - well.positions)
        yield tie([well], np.roll(made.seismic, round(away / INTERVAL))).wells[0]


def field_ties(name, count, seed=SEED):
    """The survey's own seismic, reversed or moved by at least 120 ms."""
    wells, traces, axis, window = field_survey(name)
    for number in range(count):
        rng = np.random.default_rng([seed, number])
        away = rng.choice([-1, 1]) * rng.integers(30, 100)
        about_middle = window.start + window.stop + rng.integers(-30, 31)
        wrong = (
            np.roll(traces[..., ::-1], about_middle, -1)
            if number % 2
            else np.roll(traces, away, -1)
        )
        yield from tie(wells, wrong, axis, window).wells


def main(count):
    trials = {
        f"{'uneven' if uneven else 'real'} logs, {choose.__name__}": foreign_ties(
            choose, uneven, count
        )
        for choose in (any_trace, loud_in_the_same_places, given_the_logs_loudness)
        for uneven in (False, True)
    }
    trials["own seismic, out of reach"] = ties_out_of_reach(count)
    trials |= {name: field_ties(name, count // 3) for name in WINDOWS}
    for name, ties in trials.items():
        tied = [each.tied for each in ties]
        print(f"{name.replace('_', ' ')}: {sum(tied)} of {len(tied)} tied", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 90)
