"""A log on the samples of a volume: Backus averaging, without aliasing.

A long wave sees thin beds as one rock, of the mean density and the mean compliance 1 / (rho v^2)
over depth (Backus, 1962). With dz = v dt, its impedance is

    Z = sqrt(sum(Z_i t_i) / sum(t_i / Z_i)),

where t_i is the time that the wave spends in bed i.

Such a mean over each sample still turns beds that are too thin for the samples into false thick
ones. So the mean of ln(Z) in it is replaced by a low-pass, which keeps about as much as a mean does
of what the samples can hold, and little of the rest.
"""

import numpy as np
from scipy import interpolate, ndimage

from seisdeblur.arrays import Floats
from seisdeblur.io.volume import Axis
from seisdeblur.physics.resampling import lanczos

_PARTS = 8  # of a sample, in which the log is averaged first
_LOBES = 2  # of the low-pass; more would ring further from a contact
_HOLE = 2.5  # rows that lie this many times further apart than their neighbours have a hole between
_NEIGHBOURS = 7
_BLOCKED = 0.1  # change within samples over that between them. A ramp has 0.29, and rock more
_LEAST_COVER = 0.25  # of a sample, which the log must fill


def upscaled(positions: Floats, log: Floats, durations: Floats | None, axis: Axis) -> Floats:
    """(n_samples,) of impedance; NaN where there is no log.

    A log that is no finer than the samples has nothing to average, and is interpolated.

    Args:
        positions, log: (n,), places on the axis and impedance, NaN where unknown.
        durations: (n,), the t_i in any unit. If None, they are the distances between positions.
    """
    places, rows = np.unique((positions - axis.start) / axis.step, return_index=True)
    places, rows = places[np.isfinite(places)], rows[np.isfinite(places)]
    known = np.isfinite(log[rows])
    if known.sum() < 2:
        return np.full(axis.n_samples, np.nan)
    spans = _spans(places)[known]
    places, rows, widths = places[known], rows[known], np.diff(spans)[:, 0]

    def in_parts(amounts: Floats) -> Floats:
        """(n_samples, _PARTS): each row's amount, shared out over the parts that it spans."""
        totals = np.repeat(np.r_[0, amounts.cumsum()], 2)[1:-1]
        edges = np.arange(axis.n_samples * _PARTS + 1) / _PARTS - 0.5
        return np.asarray(np.diff(np.interp(edges, spans.ravel(), totals)).reshape(-1, _PARTS))

    cover = in_parts(widths)
    values: Floats
    if np.median(widths) > 0.99:
        samples = np.arange(axis.n_samples).clip(places[0], places[-1])
        values = interpolate.PchipInterpolator(places, log[rows])(samples)
    else:
        times = widths if durations is None else durations[rows]
        values = _backus(in_parts(times * log[rows]), in_parts(times / log[rows]), cover)
    return np.where(cover.sum(axis=1) > _LEAST_COVER - 1e-6, values, np.nan)


def _spans(places: Floats) -> Floats:
    """(n, 2): the top and base of each row, halfway to its neighbours unless a hole is between."""
    gaps = np.diff(places)
    usual = ndimage.median_filter(gaps, _NEIGHBOURS, mode="mirror")
    halves = np.where(gaps > _HOLE * usual, usual, gaps) / 2
    spans = np.c_[places - np.r_[halves[0], halves], places + np.r_[halves, halves[-1]]]
    return np.maximum.accumulate(spans.ravel()).reshape(-1, 2)  # despite rounding


def _backus(mass: Floats, compliance: Floats, cover: Floats) -> Floats:
    """(n_samples,), from the sums of Z t, of t / Z and of thickness in each part."""
    logged = cover > 1e-6
    with np.errstate(all="ignore"):
        means = np.sqrt(mass.sum(axis=1) / compliance.sum(axis=1))
        fine = np.where(logged, np.log(mass / compliance) / 2, 0)
        level = (fine * cover).sum(axis=1) / cover.sum(axis=1)
        within = np.nansum((fine - level[:, None]) ** 2 * cover)
        if within <= _BLOCKED**2 * np.nansum(np.diff(level) ** 2):
            return np.asarray(means)  # it was upscaled to these samples already
        return np.asarray(means * np.exp(_low_passed(fine * cover) / _low_passed(cover) - level))


def _low_passed(parts: Floats) -> Floats:
    """From (n_samples, _PARTS) to (n_samples,)."""
    distances = (np.arange(-_LOBES * _PARTS, _LOBES * _PARTS) + 0.5) / _PARTS
    passed = ndimage.correlate1d(parts.ravel(), lanczos(distances, _LOBES), mode="constant")
    return passed[_PARTS // 2 :: _PARTS]
