"""Post-stack inversions: from seismic d = G m + noise to m = ln(impedance).

Traces are (n_traces, n_samples). `forward` is the matrix G of `physics.forward`, and
`background` is the low-frequency model, in the units of m.
"""

import numpy as np
from scipy import fft, linalg

from seisdeblur.arrays import Floats
from seisdeblur.physics.filters import butterworth, cosine_frequencies


def prior_covariance(n_samples: int, std: float, length: float, power: float = 1.0) -> Floats:
    """Cm[i, j] = std^2 exp(-(|i - j| / length)^power), with the length in samples."""
    decay = np.minimum((np.arange(n_samples) / length) ** power, 30)
    return linalg.toeplitz(std**2 * np.exp(-decay))


class Bayesian:
    """The Gaussian posterior of Buland and Omre (2003).

    With K = Cm G' (G Cm G' + Cd)^-1, the mean is mu + K (d - G mu) and the covariance Cm - K G Cm.
    Cd is noise_std^2 times the noise's correlation matrix, or white if none is given.
    """

    def __init__(
        self,
        forward: Floats,
        prior: Floats,
        noise_std: float,
        noise_correlation: Floats | None = None,
    ) -> None:
        self._forward, self._prior = forward, prior
        self._cross = forward @ prior
        covariance = self._cross @ forward.T
        if noise_correlation is None:
            covariance[np.diag_indices_from(covariance)] += noise_std**2
        else:
            covariance += noise_std**2 * noise_correlation
        self._factor = linalg.cho_factor(covariance, check_finite=False)

    def mean(self, seismic: Floats, background: Floats) -> Floats:
        residual = seismic - background @ self._forward.T
        weights = linalg.cho_solve(self._factor, residual.T, check_finite=False)
        return background + weights.T @ self._cross

    def gain(self) -> Floats:
        """K, of shape (n_samples, n_samples). One K serves any number of traces."""
        return linalg.cho_solve(self._factor, self._cross).T

    def std(self) -> Floats:
        """The posterior standard deviation of m at each sample, the same for every trace."""
        explained = np.einsum("ij,ji->i", self.gain(), self._cross)
        return np.asarray(np.sqrt(np.maximum(np.diag(self._prior) - explained, 0)))


def least_squares(
    forward: Floats, seismic: Floats, background: Floats, damping: float, smoothing: float
) -> Floats:
    """Minimise |G m - d|^2 + damping^2 |u|^2 + smoothing^2 (|u_tt|^2 + |u_xx|^2), with u = m - mu.

    The weights are shares of G's largest gain. Eigenvectors down the trace and cosines across
    the traces make the problem diagonal. In a cube, u_xx is the sum over both directions.
    """
    *lateral, n_samples = seismic.shape
    power = float(np.abs(fft.rfft(forward[:, n_samples // 2], 2 * n_samples)).max() ** 2)
    curvature = np.diff(np.eye(n_samples, dtype=forward.dtype), 2, axis=0)
    normal = forward.T @ forward + power * smoothing**2 * (curvature.T @ curvature)
    down, basis = linalg.eigh(normal, driver="evd", check_finite=False)
    across = np.ix_(*((2 * np.sin(np.pi * cosine_frequencies(n))) ** 2 for n in lateral))
    gains = down + power * (damping**2 + smoothing**2 * np.square(sum(across))[..., None])
    axes = range(len(lateral))
    gradient = fft.dctn((seismic - background @ forward.T) @ forward @ basis, axes=axes)
    return np.asarray(background + fft.idctn(gradient / gains, axes=axes) @ basis.T)


def sparse_spike(convolution: Floats, seismic: Floats, threshold: float, iterations: int) -> Floats:
    """The reflectivity r that minimises |S r - d|^2 / 2 + threshold |r|_1, by FISTA."""
    middle = convolution[:, len(convolution) // 2]
    step = 0.9 / float(np.abs(fft.rfft(middle, 4 * len(middle))).max() ** 2)
    normal, target = step * convolution.T @ convolution, step * seismic @ convolution
    spikes = ahead = np.zeros_like(target)
    for iteration in range(iterations):
        moved = ahead - ahead @ normal + target
        previous, spikes = spikes, moved - np.clip(moved, -step * threshold, step * threshold)
        ahead = spikes + iteration / (iteration + 3) * (spikes - previous)
    return spikes


def recursive(reflectivity: Floats, background: Floats, crossover: float) -> Floats:
    """Integrate m[t + 1] = m[t] + 2 r[t], and take what lies below `crossover` from the background.

    The crossover is in cycles per sample.
    """
    integral = 2 * (np.cumsum(reflectivity, axis=-1) - reflectivity)
    low = butterworth(cosine_frequencies(integral.shape[-1]), crossover, order=4)
    return integral + fft.idct(fft.dct(background - integral) * low)
