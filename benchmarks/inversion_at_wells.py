"""What `invert` finds at its wells: python benchmarks/inversion_at_wells.py

It prints how often `well_misfit` passes right and wrong logs, and how well a delay is found. The
logs and the traces are those of `ties.py` and `false_ties.py`.
"""

from dataclasses import replace

import numpy as np
from false_ties import any_trace, loud_in_the_same_places, some_log, well_of
from ties import INTERVAL, case

from seisdeblur.inversion.calibration import POOR_MISFIT
from seisdeblur.inversion.ingredients import gather
from seisdeblur.io.masked import Masked
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Axis
from seisdeblur.physics.wavelets import ricker
from seisdeblur.wells.crossing import Crossing
from seisdeblur.wells.guides import Guides

SEED, COUNT = 3000, 48


def calibrated(wells, traces, wavelet=None):
    volume = ArrayVolume("seismic", traces)
    volume.axis = Axis(traces.shape[1], INTERVAL)
    seismic, piece = Masked(volume, "relative"), Piece.of(volume)
    crossings = [Crossing.of(well, seismic, piece) for well in wells]
    unused, guides = lambda *_: None, Guides([], volume)  # a background is not needed here
    return gather(seismic, piece, np.arange(1), crossings, wavelet, unused, None, guides)


def with_own_seismic(rng, n_wells, length, late=0):
    """At any phase, with multiples, and with noise of half the signal."""
    made = case(rng, n_wells, length, 0.5)
    pairs = zip(made.wells, made.true_times, strict=True)
    return [replace(well, positions=times + late) for well, times in pairs], made


def misfits():
    print("Logs of 220 to 300 ms: passed, moved; with the wavelet estimated, then given")
    for choose in (None, any_trace, loud_in_the_same_places):
        outcomes = []
        for seed in range(COUNT):
            rng = np.random.default_rng([SEED, seed])
            length = int(rng.integers(220, 301))
            if choose:
                log = some_log(rng, length)
                wells, traces, given = [well_of(log)], choose(rng, log)[None], ricker(0.1, 15)
            else:
                wells, made = with_own_seismic(rng, 1, length)
                traces, given = made.seismic, made.wavelet[25:-25]  # as long as the Ricker
            both = [calibrated(wells, traces, wavelet) for wavelet in (None, given)]
            outcomes.append(
                [(b.calibration.well_misfit <= POOR_MISFIT, b.moved != 0) for b in both]
            )
        name = choose.__name__.replace("_", " ") if choose else "own seismic"
        print(f"{name}: {np.sum(outcomes, axis=0).tolist()} of {COUNT}", flush=True)


def delays():
    print("wells, log ms, late ms: moved, result within one sample, median error of the delay")
    for n_wells, length in ((1, 600), (4, 600), (1, 250)):
        for late in (0, 24, 60):
            moved, delay = np.zeros((2, COUNT // 2))
            for seed in range(COUNT // 2):
                wells, made = with_own_seismic(
                    np.random.default_rng([SEED, seed]), n_wells, length, late
                )
                found = calibrated(wells, made.seismic)
                moved[seed], delay[seed] = found.moved, found.moved + found.calibration.delay
            print(
                f"{n_wells} {length} {late:2}: {np.count_nonzero(moved)}, "
                f"{np.sum(abs(moved - late) <= INTERVAL)} of {len(moved)}, "
                f"{np.median(abs(delay - late)):.1f} ms",
                flush=True,
            )


if __name__ == "__main__":
    misfits()
    delays()
