"""Validation surveys: real logs, or the project's own earth models, under real noise.

They share no code with the training blurs. The multiples come from a layer recursion, the noise
is real seismic from elsewhere, and the least-squares inversion is PyLops'. The logs and the
seismic are read from `shared/field` beside the checkout, and are never trained on. `OWN_GROUPS`
need neither: there, the seismic from elsewhere is that of other earth models.
"""

from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
import segyio
from pylops.avo.poststack import PoststackInversion
from reservoir_cubes import KINDS, reservoir_cube
from scipy import fft, linalg, ndimage

from seisdeblur.physics.forward import forward_matrix
from seisdeblur.physics.wavelets import ormsby, ricker, rotated
from seisdeblur.synthetic.layers import layered_earth
from seisdeblur.synthetic.survey import demo_earth

FIELD = Path(__file__).resolve().parents[2] / "shared/field"
INVERSIONS = ("white", "coloured", "least squares")
N_TRACES = 128
RATE_HZ = 250


@dataclass(frozen=True)
class Survey:
    name: str
    truth: np.ndarray
    blurred: np.ndarray
    seismic: np.ndarray
    wavelet: np.ndarray  # as the inversion assumed it


@cache
def real_lines():
    lines = []
    for name, first in (("penobscot/seismic.sgy", 200), ("volve/seismic.sgy", 250)):
        with segyio.open(FIELD / name, ignore_geometry=True) as file:
            lines.append(file.trace.raw[:][:, first : first + 600].astype(float))
    return lines


@cache
def own_lines():
    """Stand-ins for the real lines: the events of three earth models cross, with some hiss."""
    rng, lines = np.random.default_rng(906), []
    for peak_hz in (24, 30):
        forward = forward_matrix(ricker(peak_hz / RATE_HZ, 40), 600)
        parts = [np.log(layered_earth(rng, 300, 600)) @ forward.T for _ in range(3)]
        parts.append(ndimage.gaussian_filter1d(rng.normal(size=(300, 600)), 2, axis=0) @ forward.T)
        balanced = [p / np.sqrt(ndimage.gaussian_filter(p**2, 20) + 0.01 * p.var()) for p in parts]
        lines.append(sum(balanced))
    return lines


def log_surveys():
    """Each real log on a gentle fold, inverted in two of the three ways."""
    for index, (name, log) in enumerate(np.load(FIELD / "logs.npz").items()):
        for turn in range(2):
            rng = np.random.default_rng([900, index, turn])
            method = INVERSIONS[(index + turn) % 3]
            yield field_survey(rng, f"{name} {method}", folded(rng, log), method)


def model_surveys(lines=real_lines):
    for seed in range(18):
        rng, method = np.random.default_rng([901, seed]), INVERSIONS[seed % 3]
        truth = layered_earth(rng, N_TRACES, 256)
        yield field_survey(rng, f"earth {seed} {method}", truth, method, lines)


def cube_surveys():
    """A folded real log, and blocky beds with a channel and a fault."""
    logs = list(np.load(FIELD / "logs.npz").values())
    for seed in range(6):
        rng, method = np.random.default_rng([902, seed]), INVERSIONS[seed % 3]
        if seed < 3:
            truth = folded(rng, logs[5 * seed], (32, 48))[..., -192:]
        else:
            truth = demo_earth(rng, (32, 160, 128))[:, 90:138]
        yield field_survey(rng, f"cube {seed} {method}", truth, method)


def reservoir_surveys(lines=real_lines):
    """Cubes of rock that changes within a few traces."""
    for seed in range(16):
        rng, kind = np.random.default_rng([904, seed]), KINDS[seed % len(KINDS)]
        method = INVERSIONS[seed % 3]
        name = f"{kind.__name__} {seed} {method}"
        yield field_survey(rng, name, reservoir_cube(rng, kind), method, lines)


def clean_surveys():
    """The ceiling: a known wavelet, white noise, and the smoothed truth as the background."""
    for seed in range(18):
        rng, method = np.random.default_rng([903, seed]), INVERSIONS[2 * (seed % 2)]
        truth = layered_earth(rng, N_TRACES, 256)
        sharp, wavelet = np.log(truth.astype(float)), some_wavelet(rng, rng.integers(2))
        seismic = sharp @ forward_matrix(wavelet, 256).T
        noise_std = rng.uniform(0.08, 0.2) * seismic.std()
        seismic += noise_std * rng.normal(size=seismic.shape)
        background = ndimage.gaussian_filter(sharp, 15)
        blurred = invert(method, seismic, wavelet, background, sharp, noise_std)
        yield Survey(f"clean {seed} {method}", truth, blurred, seismic, wavelet)


def folded(rng, log, shape=(N_TRACES,)):
    """A 1 ms log, bent by a smooth structure and averaged to 4 ms."""
    known = np.flatnonzero(np.isfinite(log))
    relief = sum(
        rng.uniform(8, 30) * np.sin(axis / rng.uniform(20, 60) + rng.uniform(0, 7))
        for axis in np.indices(shape)
    )
    times = np.arange(len(log) // 64 * 64)
    growth = 1 + rng.uniform(0, 0.6) * times / len(times)
    fine = np.interp(times + relief[..., None] * growth, known, log[known])
    return fine.reshape(*shape, -1, 4).mean(axis=-1).astype(np.float32)


def field_survey(rng, name, truth, method, lines=real_lines, wavelet=None):
    sharp = np.log(truth.astype(float))
    wavelet = some_wavelet(rng, rng.integers(4), lines) if wavelet is None else wavelet
    true = rng.lognormal(0, 0.1) * rotated(wavelet, phase=rng.normal(0, 0.2))
    signal = ndimage.convolve1d(with_multiples(sharp), true, mode="constant")
    lateral = tuple(range(sharp.ndim - 1))
    signal = ndimage.gaussian_filter(signal, rng.uniform(0.7, 2), axes=lateral)
    noise = real_noise(rng, sharp.shape, wavelet, lines)
    seismic = signal + signal.std() * rng.uniform(0.3, 0.9) * noise
    noise_std = (seismic - sharp @ forward_matrix(wavelet, sharp.shape[-1]).T).std()

    low = fft.idct(fft.dct(sharp) / (1 + (cosine_hz(sharp.shape[-1]) / 6) ** 8))
    swells = ndimage.gaussian_filter(rng.normal(size=sharp.shape), [*[30] * len(lateral), 14])
    background = low + rng.uniform(0, 0.5) * (sharp - low).std() * swells / swells.std()
    blurred = invert(method, seismic, wavelet, background, sharp, noise_std)
    return Survey(name, truth, blurred, seismic, wavelet)


def with_multiples(sharp):
    """The impulse response with all internal multiples: R = (r + z R') / (1 + r z R')."""
    n = sharp.shape[-1]
    damping = np.exp(-1.5 / n)  # against wrap-around
    delay = (damping * np.exp(-2j * np.pi * fft.rfftfreq(2 * n))).astype(np.complex64)
    response = np.zeros(1, np.complex64)
    for r in np.moveaxis(np.tanh(np.diff(sharp) / 2), -1, 0)[::-1, ..., None].astype(np.float32):
        below = delay * response
        response = (r + below) / (1 + r * below)
    series = fft.irfft(response, 2 * n)[..., :n] / damping ** np.arange(n)
    transmission = np.cumprod(1 - np.diff(sharp, prepend=sharp[..., :1]) ** 2 / 4, axis=-1)
    return series / transmission.mean(axis=tuple(range(sharp.ndim - 1)))


def some_wavelet(rng, kind, lines=real_lines):
    """Ricker, Ormsby, or zero-phase with the spectrum of one of the real lines."""
    if kind == 0:
        return ricker(rng.uniform(20, 35) / RATE_HZ, 40)
    if kind == 1:
        return ormsby(np.array([4, 8, 45, 60]) * rng.uniform(0.8, 1.25) / RATE_HZ, 40)
    spectrum = np.sqrt((np.abs(fft.rfft(lines()[kind - 2] * np.hanning(600))) ** 2).mean(0))
    taps = np.roll(fft.irfft(spectrum), 40)[:81] * np.hanning(81)
    return taps / taps[40]


def real_noise(rng, shape, wavelet, lines=real_lines):
    """A piece of a real line, balanced and put in the wavelet's band, with unit variance.

    For a cube, pieces are blended across the inlines, so that the noise is coherent there too.
    """

    def piece():
        line = lines()[rng.integers(2)]
        left, top = (rng.integers(n - m + 1) for n, m in zip(line.shape, shape[-2:], strict=True))
        part = line[left : left + shape[-2], top : top + shape[-1]][:, ::-1]
        return part / np.sqrt(ndimage.gaussian_filter1d((part**2).mean(axis=0), 30))

    noise = piece()
    if len(shape) == 3:
        knots = np.arange(0, shape[0] + 10, 10)
        weights = np.exp(-(((np.arange(shape[0])[:, None] - knots) / 8) ** 2))
        noise = np.tensordot(weights, [piece() for _ in knots], 1)
    band = np.abs(fft.rfft(wavelet, 2 * shape[-1]))[:-1]
    noise = fft.idct(fft.dct(noise) * (band / band.max()) ** rng.uniform(0.3, 1))
    return noise / noise.std() + 0.01 * rng.normal(size=shape)


def invert(method, seismic, wavelet, background, sharp, noise_std):
    """The Bayesian ones take their prior from the truth. Least squares has a fixed damping."""
    n = sharp.shape[-1]
    forward = forward_matrix(wavelet, n)
    if method == "least squares":
        data, start = (np.moveaxis(a, -1, 0) for a in (seismic, background))
        unit = np.abs(fft.rfft(forward[:, n // 2])).max()
        # PyLops' centred difference lies half a sample from the forward model's.
        taps = rotated(wavelet, delay=-0.5) / 2 / unit
        result = PoststackInversion(
            data / unit, taps, start, epsR=0.15, damp=0.1, iter_lim=25, explicit=False
        )[0]
        return np.exp(np.moveaxis(result, 0, -1)).astype(np.float32)
    detail = sharp - background
    memory = np.clip(np.mean(detail[..., 1:] * detail[..., :-1]) / np.mean(detail**2), 0.2, 0.95)
    prior = linalg.toeplitz(np.mean(detail**2) * memory ** np.arange(n))
    noise = np.eye(n)
    if method == "coloured":
        lags = fft.irfft(np.abs(fft.rfft(wavelet, 2 * n)) ** 2)[:n]
        noise = linalg.toeplitz(lags / lags[0]) + 0.03 * noise
    gain = np.linalg.solve(forward @ prior @ forward.T + noise_std**2 * noise, forward @ prior)
    return np.exp(background + (seismic - background @ forward.T) @ gain).astype(np.float32)


def cosine_hz(n):
    return np.arange(n) / (2 * n) * RATE_HZ


GROUPS = {
    "logs": log_surveys,
    "models": model_surveys,
    "cubes": cube_surveys,
    "reservoirs": reservoir_surveys,
    "clean": clean_surveys,
}
OWN_GROUPS = {
    "Lines of layered rock, under field-like noise": partial(model_surveys, own_lines),
    "Cubes of reservoir rock, under field-like noise": partial(reservoir_surveys, own_lines),
    "Clean lines": clean_surveys,
}
