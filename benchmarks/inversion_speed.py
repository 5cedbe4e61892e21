"""`invert` against PyLops' trace-by-trace inversion: python benchmarks/inversion_speed.py"""

import tempfile
import time
from pathlib import Path

import numpy as np
from cubes import timed
from pylops.avo.poststack import PoststackInversion
from scipy import ndimage

from seisdeblur.synthetic.survey import demo_earth, inverted

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    truth = np.tile(demo_earth(rng, (4, 200, 200)), 2)
    survey = inverted(rng, truth)
    with tempfile.TemporaryDirectory() as name:
        seismic, background, wavelet, out = (Path(name, f"{n}.npy") for n in "sbwo")
        np.save(seismic, np.tile(survey.seismic, (75, 1, 1)))
        np.save(background, np.tile(ndimage.gaussian_filter(truth, 15), (75, 1, 1)))
        np.save(wavelet, survey.wavelet)
        words = [
            "invert",
            seismic,
            out,
            "--background",
            background,
            "--wavelet",
            wavelet,
            "--interval",
            4,
        ]
        print(f"seisdeblur invert, start-up included: {timed((words, {}))[0]:.1f} s")

        start = time.perf_counter()
        data, trend = (np.moveaxis(np.load(path), 2, 0) for path in (seismic, background))
        result = PoststackInversion(
            data, survey.wavelet / 2, np.log(trend), explicit=True, epsI=1e-3, simultaneous=False
        )[0]
        np.save(out, np.exp(np.moveaxis(result, 0, 2)))
        print(f"PyLops, file to file, start-up left out: {time.perf_counter() - start:.1f} s")
