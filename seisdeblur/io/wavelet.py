"""A wavelet from a file."""

from pathlib import Path

import numpy as np
import scipy

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.formats import open_volume, recognise
from seisdeblur.io.tables import read_numbers
from seisdeblur.io.volume import ReadOptions

MAX_TAPS = 4001


def read_wavelet(path: Path, interval: float | None) -> Floats:
    """A 1-D `.npy` or one text column, sampled like the traces; or columns of time and value."""
    if recognise(path) == "npy":
        volume = open_volume(path, ReadOptions())
        if volume.grid.traces.size > 1:
            raise SeisdeblurError(
                f"{path}: has more than one axis. Give the wavelet as a 1-D array."
            )
        return checked_wavelet(str(path), volume.read(np.array([0]))[0].astype(float))
    table = read_numbers(path)
    columns = table.values.T[::-1] if table.column("time|twt|t") == 1 else table.values.T
    if len(columns) == 1:
        return checked_wavelet(str(path), columns[0])
    times, amplitudes = columns[:2, np.argsort(columns[0])]
    if not interval or len(times) < 3 or np.diff(times).min() <= 0:
        raise SeisdeblurError(
            f"{path}: a wavelet in two columns needs distinct times, and a volume with a sample "
            "interval. Correct the times, set --interval, or give the amplitudes alone."
        )
    times = (times - (0 if times[0] < 0 else times.mean())) * (1000 if np.ptp(times) < 4 else 1)
    half = min(int(np.abs(times).max() / interval + 1e-6), MAX_TAPS)
    spline = scipy.interpolate.CubicSpline(times, amplitudes, extrapolate=False)
    return checked_wavelet(str(path), np.nan_to_num(spline(interval * np.arange(-half, half + 1))))


def checked_wavelet(name: str, wavelet: Floats) -> Floats:
    """The wavelet with an odd number of taps, so that it has a centre."""
    if (
        wavelet.ndim != 1
        or not 3 <= len(wavelet) <= MAX_TAPS
        or not np.isfinite(wavelet).all()
        or np.ptp(np.sign(np.diff(wavelet))) < 2
    ):
        raise SeisdeblurError(
            f"{name}: not a wavelet. Give one row of 3 to {MAX_TAPS} finite amplitudes, with a "
            "peak or a trough."
        )
    return np.pad(wavelet, (0, 1 - len(wavelet) % 2))
