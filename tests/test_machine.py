"""Cores, devices and number formats. GPUs are stood in for by mocks."""

import pytest
import torch

from seisdeblur import machine


def tf32_is_on():
    cudnn, matmul = torch.backends.cudnn, torch.backends.cuda.matmul
    if hasattr(cudnn, "conv"):
        return [switch.fp32_precision == "tf32" for switch in (cudnn.conv, matmul)]
    return [cudnn.allow_tf32, matmul.allow_tf32]


def test_exact_float32_turns_tf32_off_and_restores_it(request):
    torch.backends.cuda.matmul.allow_tf32 = True
    request.addfinalizer(lambda: setattr(torch.backends.cuda.matmul, "allow_tf32", False))
    with machine.exact_float32():
        assert tf32_is_on() == [False, False]
    with pytest.raises(KeyError), machine.exact_float32():
        raise KeyError
    assert tf32_is_on() == [True, True]
    assert torch.backends.cudnn.allow_tf32  # raises if the old and new flags disagree
