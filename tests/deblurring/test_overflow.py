"""No live sample is ever written as NaN or infinity."""

import numpy as np
import pytest
import torch
from helpers import assert_same

from seisdeblur import SeisdeblurError, deblur
from seisdeblur.models.file import load_model, save_model


@pytest.mark.parametrize("part", [np.s_[:4, :24], np.s_[0]], ids=["cube", "line"])
def test_what_overflows_in_float16_is_computed_in_float32(part, cube, monkeypatch):
    relative = cube[part] - cube.mean(axis=(0, 1))
    relative *= 0.5 / relative.std()
    relative[..., 5, 40:50] = -9999
    exact = deblur(relative, return_std=True)
    monkeypatch.setattr("seisdeblur.deblurring.network.fast_dtype", lambda _: torch.float16)
    reduced = deblur(relative, return_std=True, precision="reduced")
    assert np.isfinite(reduced).all()
    assert_same(reduced, exact)


def test_a_model_that_overflows_in_float32_is_an_error(cube, tmp_path):
    model = load_model("general")
    for weight in model.network.stages.parameters():
        weight.data *= 1e6
    save_model(tmp_path / "wild.safetensors", model.network, {})
    with pytest.raises(SeisdeblurError, match="not a finite number"):
        deblur(cube[0], model=tmp_path / "wild.safetensors")
