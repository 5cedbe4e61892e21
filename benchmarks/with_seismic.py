"""What the seismic adds on the validation surveys: python benchmarks/with_seismic.py"""

import logging

import numpy as np
from scipy import ndimage
from surveys import GROUPS, Survey
from validation import gain

from seisdeblur import deblur
from seisdeblur.physics import forward, inversion, wavelets
from seisdeblur.synthetic.layers import layered_earth

SHAPE = (96, 256)


def damped_surveys():
    """Inversions that left much unused, of seismic whose noise is random or a little smoothed."""
    for seed in range(24):
        rng = np.random.default_rng([700, seed])
        truth = layered_earth(rng, *SHAPE)
        sharp = np.log(truth.astype(float))
        wavelet = wavelets.ricker(rng.uniform(0.07, 0.13), 30)
        operator = forward.forward_matrix(wavelet, SHAPE[1])
        seismic, noise = sharp @ operator.T, rng.normal(size=SHAPE)
        if seed % 4 > 1:
            noise = ndimage.gaussian_filter(noise, rng.uniform(0.5, 1.5, 2))
        noise_std = rng.uniform(0.05, 0.3) * seismic.std()
        seismic += noise_std * noise / noise.std()
        background = ndimage.gaussian_filter(sharp, 18)
        if seed % 2:
            blurred = inversion.least_squares(operator, seismic, background, 0.15, 0.7)
        else:
            prior = inversion.prior_covariance(SHAPE[1], (sharp - background).std(), 3)
            blurred = inversion.Bayesian(operator, prior, 2 * noise_std).mean(seismic, background)
        yield Survey(f"damped {seed}", truth, np.exp(blurred), seismic, wavelet)


def gains(survey):
    """Unaided, with a given wavelet of the wrong scale, polarity and shift, and with none."""
    seismic, wavelet = -3000 * survey.seismic, wavelets.rotated(survey.wavelet, delay=1.3)
    options = ({}, {"seismic": seismic, "wavelet": wavelet}, {"seismic": seismic})
    return [gain(survey.truth, survey.blurred, deblur(survey.blurred, **each)) for each in options]


if __name__ == "__main__":
    logging.disable()
    print(
        "| Group | Without | Added with a given wavelet (worst) | With an estimated one (worst) |"
    )
    for name, surveys in (GROUPS | {"damped": damped_surveys}).items():
        unaided, *guided = np.transpose([gains(survey) for survey in surveys()])
        added = (f"{(g - unaided).mean():+.2f} ({(g - unaided).min():+.2f}) |" for g in guided)
        print(f"| {name} | {unaided.mean():+.2f} |", *added)
