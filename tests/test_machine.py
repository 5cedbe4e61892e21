"""Cores, devices and number formats. GPUs are stood in for by mocks."""

import os
import subprocess
import sys

import pytest
import torch

from seisdeblur import SeisdeblurError, machine
from seisdeblur.models.config import ModelConfig
from seisdeblur.training import ranks
from seisdeblur.training.run import threads_and_workers


@pytest.fixture(autouse=True)
def outside_any_job(monkeypatch):
    for name in list(os.environ):
        if name.startswith(("SLURM_", "LOCAL_", "OMP_", "CUDA_")):
            monkeypatch.delenv(name)


@pytest.fixture
def node(monkeypatch):
    """Pretend to be a node with four GPUs: working, on too old a driver, or unknown to torch."""

    def pretend(kind):
        def conv2d(*_):
            if kind == "v100":
                raise RuntimeError("CUDA error: no kernel image is available\nFor debugging...")
            return torch.zeros(1)

        monkeypatch.setattr(torch.cuda, "is_available", lambda: kind in ("working", "v100"))
        monkeypatch.setattr(torch.cuda, "device_count", lambda: 0 if kind == "none" else 4)
        monkeypatch.setattr(torch, "ones", lambda *_, device: None)
        monkeypatch.setattr(torch, "conv2d", conv2d)

    return pretend


@pytest.mark.parametrize("variable", ["SLURM_LOCALID", "LOCAL_RANK"])
def test_each_rank_takes_its_own_gpu(node, monkeypatch, variable):
    node("working")
    monkeypatch.setenv("SLURM_LOCALID", "0")
    monkeypatch.setenv(variable, "2")
    chosen = [str(machine.choose_device(name)) for name in ("auto", "cuda", "cuda:1", "cpu")]
    assert chosen == ["cuda:2", "cuda:2", "cuda:1", "cpu"]
    with pytest.raises(SeisdeblurError, match="not available"):
        machine.choose_device("cuda:4")


def test_back_end_and_precision_follow_the_device(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_bf16_supported", lambda **_: False)
    gpu = torch.device("cuda:0")
    assert (ranks.backend(gpu), machine.fast_dtype(gpu)) == ("nccl", torch.float16)
    assert ranks.backend(torch.device("cpu")) == "gloo"


@pytest.mark.parametrize("kind", ["none", "old driver", "v100"])
@pytest.mark.parametrize("variable", ["CUDA_VISIBLE_DEVICES", "SLURM_JOB_GPUS", "SLURM_STEP_GPUS"])
def test_a_job_with_unusable_gpus_stops_unless_it_asks_for_the_cpu(
    node, monkeypatch, kind, variable
):
    node(kind)
    monkeypatch.setenv(variable, "0")
    for name in ("auto", "cuda"):
        with pytest.raises(SeisdeblurError, match=r"cannot use the GPU.*Install.*--device cpu"):
            machine.choose_device(name)
    assert machine.choose_device("cpu").type == "cpu"


@pytest.mark.parametrize("kind", ["none", "old driver", "v100"])
def test_outside_a_job_an_unusable_gpu_is_a_warning(node, caplog, kind):
    node(kind)
    assert machine.choose_device().type == "cpu"
    assert ("cannot use the GPU" in caplog.text) == (kind != "none")
    with pytest.raises(SeisdeblurError):
        machine.choose_device("cuda")


def test_hidden_gpus_are_no_fault(node, monkeypatch):
    node("none")
    monkeypatch.setenv("SLURM_JOB_GPUS", "0")
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    assert machine.choose_device().type == "cpu"


def test_the_trial_convolution_is_sound():
    assert machine._gpu_fault(torch.device("cpu")) is None


@pytest.mark.parametrize(
    ("device", "sharers", "environment", "expected"),
    [
        ("cuda", 1, {"SLURM_CPUS_PER_TASK": "8", "OMP_NUM_THREADS": "1"}, (1, 7)),
        ("cuda", 4, {"LOCAL_WORLD_SIZE": "4", "OMP_NUM_THREADS": "1"}, (1, 7)),
        ("cuda", 4, {"LOCAL_WORLD_SIZE": "4", "SLURM_CPUS_PER_TASK": "16"}, (1, 3)),
        ("cuda", 1, {}, (1, 16)),
        ("cpu", 1, {"SLURM_CPUS_PER_TASK": "8"}, (6, 2)),
        ("cpu", 1, {"OMP_NUM_THREADS": "1"}, (1, 0)),
        ("cpu", 32, {}, (1, 0)),
    ],
)
def test_ranks_divide_a_node_of_32_cores(monkeypatch, device, sharers, environment, expected):
    monkeypatch.setattr(machine, "usable_cores", lambda: set(range(32)))
    monkeypatch.setattr(ranks.Ranks, "core_sharers", lambda _: sharers)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    place = ranks.Ranks(0, sharers, torch.device(device))
    assert threads_and_workers(place, ModelConfig()) == expected


COMMAND_THEN_TORCH = """
import contextlib, os, sys
from seisdeblur.cli.main import main
sys.argv = ["seisdeblur", "--version"]
with contextlib.suppress(SystemExit):
    main()
import torch
print(len(os.sched_getaffinity(0)))
"""
TORCH_THEN_LIBRARY = """
import os, torch
from seisdeblur.machine import allocated_cores
assert len(os.sched_getaffinity(0)) == 1
assert allocated_cores() == len(os.sched_getaffinity(0))
print(allocated_cores())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux pins")
@pytest.mark.parametrize("script", [COMMAND_THEN_TORCH, TORCH_THEN_LIBRARY], ids=["cli", "library"])
def test_openmp_does_not_pin_the_process_to_one_core(script):
    environment = os.environ | {"OMP_PROC_BIND": "true", "OMP_PLACES": "threads"}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert int(output.split()[-1]) == len(os.sched_getaffinity(0))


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
