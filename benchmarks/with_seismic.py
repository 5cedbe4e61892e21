"""What the seismic adds on synthetic surveys: python benchmarks/with_seismic.py"""

import logging

import numpy as np
from scipy import ndimage

import seisdeblur
from seisdeblur.physics import forward, inversion, wavelets
from seisdeblur.physics.statistics import rmse
from seisdeblur.synthetic.layers import layered_earth

SHAPE = (96, 256)


def survey(seed, kind):
    """A truth, its inversion, its seismic and a wavelet of the wrong scale, polarity and shift."""
    rng = np.random.default_rng([700, seed])
    truth = layered_earth(rng, *SHAPE)
    sharp = np.log(truth.astype(float))
    wavelet = wavelets.ricker(rng.uniform(0.07, 0.13), 30)
    operator = forward.forward_matrix(wavelet, SHAPE[1])
    seismic = sharp @ operator.T
    noise = rng.uniform(0.05, 0.3) * seismic.std()
    seismic += noise * rng.normal(size=SHAPE)
    background = ndimage.gaussian_filter(sharp, 18)
    if kind == "Bayesian":
        prior = inversion.prior_covariance(SHAPE[1], (sharp - background).std(), 3)
        blurred = inversion.Bayesian(operator, prior, 2 * noise).mean(seismic, background)
    else:
        blurred = inversion.least_squares(operator, seismic, background, 0.15, 0.7)
    return (
        truth,
        np.exp(blurred),
        -3000 * seismic,
        wavelets.rotated(wavelet, delay=rng.uniform(-2, 2)),
    )


def gains(truth, blurred, seismic, wavelet):
    options = ({}, {"seismic": seismic, "wavelet": wavelet}, {"seismic": seismic})
    errors = [rmse(truth, seisdeblur.deblur(blurred, **keywords)) for keywords in options]
    return 20 * np.log10(rmse(truth, blurred) / np.array(errors))


if __name__ == "__main__":
    logging.disable()
    print("| Inversion | Blind | Given wavelet | Estimated wavelet | Surveys improved, of 12 |")
    for kind in ("Bayesian", "Least squares"):
        table = np.array([gains(*survey(seed, kind)) for seed in range(12)])
        better = (table[:, 1:] > table[:, :1]).sum(axis=0)
        print(
            f"| {kind} |",
            *(f"{g:+.2f} |" for g in table.mean(axis=0)),
            f"{better[0]} and {better[1]} |",
        )
