"""Validation surveys with wells: their rock, their flawed logs and their true horizons."""

from dataclasses import dataclass, replace

import numpy as np
from reservoir_cubes import KINDS, reservoir_cube
from scipy import ndimage
from surveys import FIELD, INVERSIONS, field_survey

from seisdeblur.physics.filters import butterworth, cosine_frequencies, filtered
from seisdeblur.physics.statistics import rmse
from seisdeblur.synthetic.layers import layered_earth

COUNTS = {
    "Earth models": 6,
    "Faulted logs": 6,
    "Lines of 30 samples": 9,
    "Cubes": 2,
    "Cubes of channels": 8,
    "Beyond a large fault": 6,
    "Broken by faults": 6,
    "Sidetracks": 6,
    "One well": 6,
    "Background from the wells": 9,
}
N_TRACES, N_SAMPLES = 200, 160


@dataclass(frozen=True)
class Drilled:
    """Attributes:
    exact, flawed: logs, NaN except along the wells.
    horizons: (n, *lateral), in samples. Only rock that is made of real logs has any.
    scored: the traces that count. All are at least 10 from every well.
    """

    truth: np.ndarray
    blurred: np.ndarray
    seismic: np.ndarray
    exact: np.ndarray
    flawed: np.ndarray
    horizons: np.ndarray
    scored: np.ndarray

    @property
    def wells(self):
        """Of vertical wells."""
        return np.isfinite(self.exact[..., 0])

    def gain(self, before, after, where=None):
        where = self.scored if where is None else where
        truth = self.truth[where]
        return 20 * np.log10(rmse(truth, before[where]) / rmse(truth, after[where]))


def survey(kind, seed):
    rng = np.random.default_rng([910, list(COUNTS).index(kind), seed])
    method, count, line = INVERSIONS[seed % 3], rng.integers(3, 6), (N_TRACES,)
    match kind:
        case "Earth models":
            return drilled(rng, layered_earth(rng, N_TRACES, N_SAMPLES), None, method, count)
        case "Cubes of channels":
            return drilled(rng, reservoir_cube(rng, KINDS[seed % 4]), None, method, count)
        case "Cubes":
            return drilled(rng, *logged_earth(rng, (40, 80), 96), method, count)
        case "Lines of 30 samples":
            truth = logged_earth(rng, line, N_SAMPLES)[0]
            return drilled(rng, truth, None, method, count, window=slice(65, 95))
        case "Beyond a large fault":  # of 130 to 260 ms, with every well on one side
            fault = (0.6, rng.choice([-1, 1]) * rng.uniform(130, 260))
            rock = logged_earth(rng, line, N_SAMPLES, [fault])
            return drilled(rng, *rock, method, count, drilled_share=0.45, scored_from=0.75)
        case "Broken by faults":
            faults = [(at + rng.normal(0, 0.04), rng.normal(0, 90)) for at in (0.2, 0.4, 0.6, 0.8)]
            return drilled(rng, *logged_earth(rng, line, N_SAMPLES, faults), method, count)
        case "Background from the wells":
            rock = layered_earth(rng, N_TRACES, N_SAMPLES), None
            rock = logged_earth(rng, line, N_SAMPLES) if seed % 2 else rock
            return built_on_its_wells(rng, drilled(rng, *rock, method, count))
        case "Sidetracks":
            return drilled(rng, *logged_earth(rng, line, N_SAMPLES), method, 2, sidetracks=True)
    count = 1 if kind == "One well" else count
    return drilled(rng, *logged_earth(rng, line, N_SAMPLES), method, count)


def built_on_its_wells(rng, case):
    """As most inputs are: below 6 Hz it is right at the wells, and interpolated between them.

    Horizons would have guided that, so only part of the error of a flat interpolation is kept.
    """
    low_pass = butterworth(cosine_frequencies(N_SAMPLES), 6 / 250, 8)
    true, own = (filtered(np.log(each), low_pass) for each in (case.truth, case.blurred))
    weights = 1 / ((np.arange(N_TRACES)[:, None] - np.flatnonzero(case.wells)) ** 2 + 0.25)
    flat = weights @ true[case.wells] / weights.sum(axis=1, keepdims=True)
    low = true + rng.uniform(0.3, 0.8) * (flat - true)
    return replace(case, blurred=(case.blurred * np.exp(low - own)).astype(np.float32))


def swell(rng, shape, widths):
    """A smooth random field of unit variance."""
    spectrum = np.fft.rfftn(rng.normal(size=[2 * n for n in shape]))
    field = np.fft.irfftn(ndimage.fourier_gaussian(spectrum, widths, 2 * shape[-1]))
    return field[*map(slice, shape)] / np.sqrt(np.mean(field**2))


def logged_earth(rng, lateral, n_samples, faults=None):
    """Real logs that blend into each other sideways, folded, thickened and faulted; and two beds.

    Args:
        faults: the place of each as a share of the width, and its throw in ms. Default: up to two,
            of up to 60 ms.
    """
    logs = [np.log(log[np.isfinite(log)]) for log in np.load(FIELD / "logs.npz").values()]
    times, cells = np.arange(4 * n_samples), np.indices(lateral)[..., None]
    relief = sum(
        rng.uniform(10, 60) * np.sin(axis / rng.uniform(20, 60) + rng.uniform(0, 7))
        for axis in cells
    )
    age = times + relief * (1 + rng.uniform(0, 0.6) * times / 800)
    age += rng.uniform(0, 3) * swell(rng, age.shape, [*[25] * len(lateral), 30])
    for place, throw in faults or [(None, None)] * rng.integers(3):
        place = place or rng.uniform(0.1, 0.9)
        plane = place * lateral[-1] + rng.normal(0, 0.08) * (times - times.mean())
        strike = rng.normal(0, 0.5) * (cells[0] - lateral[0] / 2) * (len(lateral) - 1)
        age += (throw or rng.uniform(-60, 60)) * (cells[-1] > plane + strike)

    def rock():
        log = np.pad(logs[rng.integers(len(logs))], 400, "symmetric")
        return np.interp(age + rng.uniform(400, len(log) - 1000), np.arange(len(log)), log)

    sharp, change, length = rock(), rng.uniform(0.2, 0.9), rng.uniform(15, 60)
    for _ in range(2):
        other = rock()
        other -= ndimage.gaussian_filter1d(other, 60)
        sharp += change / 2**0.5 * swell(rng, age.shape, [*[length] * len(lateral), 40]) * other
    truth = np.exp(sharp).reshape(*lateral, -1, 4).mean(axis=-1).astype(np.float32)
    return truth, np.array([horizon(age, bed) for bed in np.quantile(age, [0.3, 0.7])])


def horizon(age, bed):
    """In samples: the upper one where a fault repeats the bed, and NaN where it is absent."""
    found = np.abs(age - bed) < 1
    return np.where(found.any(axis=-1), (found.argmax(axis=-1) - 1) / 4, np.nan)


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


def drilled(
    rng,
    truth,
    horizons,
    method,
    count,
    window=slice(None),
    drilled_share=1,
    scored_from=0,
    sidetracks=False,
):
    """A field-like survey with wells at random, one in each of `count` bands of crosslines."""
    survey = field_survey(rng, method, truth, method)
    truth, blurred, seismic = (a[..., window] for a in (truth, survey.blurred, survey.seismic))
    exact, flawed = np.full((2, *truth.shape), np.nan, np.float32)
    n_columns, samples = truth.shape[-2], np.arange(truth.shape[-1])
    for band in range(count):
        column = int((band + rng.uniform(0.1, 0.9)) * drilled_share * n_columns / count)
        paths = [(*(rng.integers(n) for n in truth.shape[:-2]), column, samples)]
        if sidetracks:  # it leaves the next trace, and ends up to 10 traces away
            away = 1 + (rng.uniform(0, 9) * (samples / len(samples)) ** 2).astype(int)
            paths.append((column + away * (1 if band == 0 else -1), samples))
        for path in paths:
            exact[path], flawed[path] = truth[path], with_errors(rng, truth[path])
    scored = ndimage.distance_transform_edt(np.isnan(exact).all(axis=-1)) >= 10
    scored[..., : int(scored_from * n_columns)] = False
    if horizons is None:
        horizons = np.empty((0, *scored.shape))
    return Drilled(truth, blurred, seismic, exact, flawed, horizons, scored)
