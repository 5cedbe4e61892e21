"""Measure `tie`: python benchmarks/ties.py [recovery] [field]

The synthetics are real logs from `shared/field/logs.npz`, modelled at 1 ms with their multiples,
under real seismic from elsewhere as noise. The search's constants were chosen on other seeds.
"""

import sys
import time
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import signal
from surveys import FIELD, real_noise, some_wavelet, with_multiples

from seisdeblur.io.formats import open_volume
from seisdeblur.io.masked import Masked
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Axis, ReadOptions
from seisdeblur.physics.wavelets import rotated
from seisdeblur.readers.wells.depths import MD
from seisdeblur.readers.wells.readings import Reading
from seisdeblur.wells.tying.tie import excerpt_of, phase_std, tie_wells
from seisdeblur.wells.well import Well, read_wells

SEED = 1000
N_SAMPLES, INTERVAL, TOP = 600, 4, 300
WINDOWS = {"penobscot": (1000, 2600), "poseidon": (2480, 2960), "volve": (2200, 2900)}


@dataclass(frozen=True)
class Case:
    wells: list[Well]
    true_times: list[np.ndarray]
    seismic: np.ndarray
    wavelet: np.ndarray
    phase: float


@cache
def logs():
    """Each log with its gaps bridged, and its impulse response."""
    bridged = []
    for log in np.load(FIELD / "logs.npz").values():
        known = np.flatnonzero(np.isfinite(log))
        bridged.append(np.interp(np.arange(len(log)), known, log[known]))
    return [(log, with_multiples(np.log(log))) for log in bridged]


def case(rng, n_wells, length, noise, multiples=True):
    """Any phase; shifts to 24 ms; a steady stretch to 2 %, and a swinging one to 2 % more."""
    phase, wavelet = rng.uniform(-180, 180), some_wavelet(rng, rng.integers(4))
    wavelet = rotated(wavelet, np.radians(phase))
    fine = signal.resample_poly(wavelet, INTERVAL, 1)[: 1 - INTERVAL]
    long_enough = [pair for pair in logs() if len(pair[0]) >= length]
    wells, true_times, traces = [], [], []
    for column, index in enumerate(rng.choice(len(long_enough), n_wells, replace=False)):
        log, response = long_enough[index]
        response = response if multiples else np.diff(np.log(log), append=np.log(log[-1])) / 2
        series = np.pad(response, (TOP, N_SAMPLES * INTERVAL - TOP - len(log)))
        clean = np.convolve(series, rotated(fine, delay=0.5), "same")[::INTERVAL]
        first = TOP + rng.integers(len(log) - length + 1)
        level = noise * clean[first // INTERVAL : (first + length) // INTERVAL].std()
        hum = max(real_noise(rng, (32, N_SAMPLES), wavelet), key=np.std)  # some traces are dead
        traces.append(clean + level * hum / hum.std())

        times = first + np.arange(0.125, length - 1, 0.25)
        period, middle = rng.uniform(400, 1200), times - times.mean()
        swing = period / 2 / np.pi * np.sin(2 * np.pi * middle / period + rng.uniform(0, 7))
        error = rng.uniform(-24, 24) + rng.uniform(-0.02, 0.02, 2) @ [middle, swing]
        impedance = np.interp(times - TOP, np.arange(len(log)), log)
        checkshot = Reading(times, times - error, MD, "m", "twt", "ms", False)
        place = np.zeros(N_SAMPLES, int), np.full(N_SAMPLES, column)
        wells.append(Well("", times - error, impedance, *place, [], [], checkshot=checkshot))
        true_times.append(times)
    return Case(wells, true_times, np.array(traces), wavelet, phase)


def tie(wells, traces, axis=None, window=slice(None)):
    """`traces` is a line, or a grid of traces."""
    volume = ArrayVolume("seismic", traces)
    volume.axis = axis or Axis(N_SAMPLES, INTERVAL)
    seismic = Masked(volume, "relative")
    return tie_wells([(w, excerpt_of(w, seismic, window)) for w in wells], seismic, window)


def recovery(n_cases=20):
    print("wells, log ms, noise, multiples: correlation, tied; then of the tied: RMS time error")
    print("(median, share within 4 ms), phase error (median, share within 15, within 1.645 std)")
    for n_wells, length, noise, multiples in (
        (1, 600, 0.1, False),
        (1, 600, 0.5, True),
        (1, 600, 1.0, True),
        (1, 250, 0.5, True),
        (4, 600, 0.5, True),
    ):
        correlations, errors, phases, stds = [], [], [], []
        for seed in range(n_cases):
            rng = np.random.default_rng([SEED, seed, n_wells, length])
            made = case(rng, n_wells, length, noise, multiples)
            ties = tie(made.wells, made.seismic)
            for well, truth in zip(ties.wells, made.true_times, strict=True):
                correlations.append(well.after.correlation)
                if well.tied:
                    errors.append(np.sqrt(np.mean((well.moved.positions - truth) ** 2)))
            if ties.any_tied:
                phases.append(abs((ties.phase - made.phase + 180) % 360 - 180))
                stds.append(phase_std(ties.evidence))
        errors, phases = np.array(errors), np.array(phases)
        print(
            f"{n_wells} {length:4} {noise} {multiples}: {np.median(correlations):.2f}, "
            f"{len(errors)}/{len(correlations)}; {np.median(errors):.1f} ms, "
            f"{np.mean(errors <= INTERVAL):.0%}; {np.median(phases):.0f} degrees, "
            f"{np.mean(phases <= 15):.0%}, {np.mean(phases <= 1.645 * np.array(stds)):.0%}"
        )


def field_survey(name):
    volume = open_volume(FIELD / name / "seismic.sgy", ReadOptions())
    wells = read_wells(FIELD / name / "wells.csv", volume)
    window = Piece.of(volume, window=WINDOWS[name]).window
    return wells, volume.read(volume.grid.traces), volume.axis, window


def field():
    for name in WINDOWS:
        wells, traces, axis, window = field_survey(name)
        for label, part in ((WINDOWS[name], window), ("whole", slice(None))):
            start = time.process_time()
            ties = tie(wells, traces, axis, part)
            print(
                f"{name} {label}: phase {ties.phase:.0f} +- {phase_std(ties.evidence):.0f}, "
                f"{time.process_time() - start:.1f} s of CPU"
            )
            for well in ties.wells:
                print(
                    f"  {well.well.name}: {well.excerpt.duration:.0f} ms, "
                    f"{well.before.correlation:.3f} to {well.after.correlation:.3f}, chance "
                    f"{well.chance:.3f}, tied {well.tied}; moved {well.moves[0]:+.1f} to "
                    f"{well.moves[-1]:+.1f} ms, velocity {np.abs(well.velocity_changes).max():.1%}"
                )


if __name__ == "__main__":
    for measure in (recovery, field):
        if measure.__name__ in sys.argv or len(sys.argv) == 1:
            measure()
