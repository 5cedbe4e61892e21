"""A wavelet from a file, on the samples of a volume and centred on time zero."""

import logging
from pathlib import Path

import numpy as np
import scipy

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.formats import open_volume, recognise
from seisdeblur.io.volume import ReadOptions
from seisdeblur.readers.wavelets.text import Samples, read_samples

log = logging.getLogger(__name__)

MAX_TAPS = 4001


def read_wavelet(path: Path, interval: float | None) -> Floats:
    """(n_taps,), odd, with time zero in the middle and `interval` ms between taps."""
    is_binary = recognise(path) == "npy" or _is_segy(path)
    samples = _from_volume(path) if is_binary else read_samples(path, interval)
    amplitudes, n_samples = samples.amplitudes, len(samples.amplitudes)
    checked_wavelet(str(path), amplitudes)

    zero = samples.zero
    if zero is None:
        zero = n_samples // 2 if samples.times is None else _middle(amplitudes)
    if not 0 <= zero <= n_samples - 1:
        raise SeisdeblurError(
            f"{path}: its time zero lies outside its {n_samples} samples. Correct the header or "
            "the times."
        )
    _say_how_it_was_read(path, samples, zero)

    if samples.times is None:
        times, interval = np.arange(n_samples, dtype=float), 1.0
    elif interval:
        times = samples.times
    else:
        raise SeisdeblurError(
            f"{path}: gives its own sample interval, and that of the volume is unknown. Set "
            "--interval, or give the amplitudes alone."
        )
    times = times - np.interp(zero, np.arange(n_samples), times)
    half = int(min(np.abs(times).max() / interval + 1e-6, MAX_TAPS))
    taps = interval * np.arange(-half, half + 1)
    is_inside = (taps >= times[0] - 1e-6 * interval) & (taps <= times[-1] + 1e-6 * interval)
    spline = scipy.interpolate.CubicSpline(times, amplitudes)
    return checked_wavelet(str(path), np.where(is_inside, spline(taps), 0.0))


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


def _middle(amplitudes: Floats) -> float:
    """The middle sample; of two, the stronger; or halfway between two that are equal."""
    left, right = (len(amplitudes) - 1) // 2, len(amplitudes) // 2
    if np.isclose(abs(amplitudes[left]), abs(amplitudes[right]), rtol=1e-3, atol=0):
        return (left + right) / 2
    return max(left, right, key=lambda index: abs(amplitudes[index]))


def _say_how_it_was_read(path: Path, samples: Samples, zero: float) -> None:
    n_samples, peak = len(samples.amplitudes), np.abs(samples.amplitudes).argmax()
    log.info(
        "Wavelet %s: %s, %d samples %s; time zero at sample %g%s.",
        path,
        samples.form,
        n_samples,
        "taken to be at the volume's interval"
        if samples.times is None
        else f"at {np.median(np.diff(samples.times)):g} ms",
        zero + 1,
        ", the middle, as the file gives none" if samples.zero is None else "",
    )
    if samples.zero is None and abs(peak - zero) > n_samples / 8:
        log.warning(
            "%s: gives no time zero, and its peak, at sample %d of %d, is far from the middle. If "
            "the middle is not time zero, add a line such as '# start time: -40 ms'.",
            path,
            peak + 1,
            n_samples,
        )


def _is_segy(path: Path) -> bool:
    """A binary header has runs of zeros, which no text has, even in UTF-16."""
    with path.open("rb") as file:
        return bytes(8) in file.read(3600)[3200:]


def _from_volume(path: Path) -> Samples:
    volume = open_volume(path, ReadOptions())
    if volume.grid.traces.size > 1:
        raise SeisdeblurError(
            f"{path}: has {volume.grid.traces.size:,} traces. Give the wavelet as one trace, or as "
            "a 1-D array."
        )
    for warning in volume.warnings:
        if "--sample-format" in warning:
            log.warning("%s", warning)
    axis, amplitudes = volume.axis, volume.read(np.array([0]))[0].astype(float)
    if not axis.interval:
        return Samples(amplitudes, None, None, "one trace")
    zero = -axis.start / axis.interval if axis.start < 0 else None
    return Samples(amplitudes, axis.positions, zero, "one trace")
