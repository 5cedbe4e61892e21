"""Adapt `general` to a facies image, as the how-to does: python benchmarks/adaptation.py"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from seisdeblur.config import packaged

SAND, SHALE, CARBONATE = (255, 215, 0), (128, 128, 128), (65, 105, 225)


def reservoir(rng, width=1200, height=256):
    """Stacked sand channels in shale, between thin carbonate stringers."""
    z, x = np.indices((height, width))
    z = z + 6 * np.sin(x / 70) + 3 * np.sin(x / 23 + 1)
    pixels = np.full((height, width, 3), SHALE, np.uint8)
    for top in np.cumsum(rng.uniform(15, 45, 10)):
        pixels[(z > top) & (z < top + 1.6 + 0.8 * np.sin(x / 40 + top))] = CARBONATE
    for _ in range(900):
        top, middle, half, depth = rng.uniform([0, 0, 8, 2], [height, width, 25, 6])
        pixels[(z > top) & (z < top + depth * (1 - ((x - middle) / half) ** 2))] = SAND
    return pixels


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:

        def run(*words):
            command = [sys.executable, "-m", "seisdeblur", *words]
            return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout

        Image.fromarray(reservoir(np.random.default_rng(0))).save(Path(folder, "reservoir.png"))
        shutil.copy(packaged("configs") / "adapt.toml", folder)
        run("dataset", "adapt.toml", "reservoir.h5")
        run("train", "adapt.toml", "reservoir.h5", "adapted", "--init", "general")
        for model in ("general", "adapted/model.safetensors"):
            print(model, json.loads(run("evaluate", "reservoir.h5", "--model", model))["gain_db"])
