"""What this process may use: cores, device and number format."""

import ctypes
import logging
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from seisdeblur.errors import SeisdeblurError

if TYPE_CHECKING:
    import torch

log = logging.getLogger(__name__)

_PINNING = ("OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY", "KMP_AFFINITY")
_SLURM_GPUS = ("SLURM_STEP_GPUS", "SLURM_JOB_GPUS")


def allocated_cores() -> int:
    """Cores to compute on: those given to this process, or fewer if OMP_NUM_THREADS says so."""
    cores = given_cores()
    return min(cores, _count("OMP_NUM_THREADS") or cores)


def given_cores(sharers: int = 1) -> int:
    """This process's part of the job's cores, when `sharers` processes run on the same ones."""
    cores = len(usable_cores()) // sharers
    if of_task := _count("SLURM_CPUS_PER_TASK"):  # torchrun starts its ranks within one task
        cores = min(cores, of_task // (_count("LOCAL_WORLD_SIZE") or 1))
    return max(cores, 1)


def usable_cores() -> set[int]:
    """The cores that this process may run on, which on a cluster are fewer than the node has."""
    if sys.platform != "linux":
        return set(range(os.cpu_count() or 1))
    _leave_first_place()
    return os.sched_getaffinity(0)


def forbid_pinning() -> None:
    """Call this before importing torch, whose OpenMP would pin the process to one core.

    Every thread and worker that is started later would inherit that core.
    """
    for name in _PINNING:
        os.environ.pop(name, None)


def _leave_first_place() -> None:
    """Undo that pinning where a program imported torch first: OpenMP remembers all the cores."""
    if not any(name in os.environ for name in _PINNING):
        return
    openmp = ctypes.CDLL(None)
    if not hasattr(openmp, "omp_get_num_places"):
        return
    cores = os.sched_getaffinity(0)
    for place in range(openmp.omp_get_num_places()):
        ids = (ctypes.c_int * openmp.omp_get_place_num_procs(place))()
        openmp.omp_get_place_proc_ids(place, ids)
        cores.update(ids)
    os.sched_setaffinity(0, cores)


def _count(variable: str) -> int:
    """The number in an environment variable, or 0."""
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else 0


def reuse_memory() -> None:
    """Make glibc keep freed blocks. Otherwise every layer's output is page-faulted in afresh."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, top_pad, mmap_threshold = -1, -2, -3
        for setting, megabytes in ((trim_threshold, 256), (top_pad, 64), (mmap_threshold, 32)):
            ctypes.CDLL(None).mallopt(setting, megabytes * 2**20)


def choose_device(name: str = "auto") -> "torch.device":
    """The named device. `cuda` is this local rank's GPU, and so is `auto` if there is one.

    A job that was given GPUs never falls back on the CPU, where it would idle them for days.
    """
    import torch

    if name == "cpu":
        return torch.device("cpu")
    gpus = torch.cuda.device_count() if torch.cuda.is_available() else 0
    known = ["cpu", *(["cuda"] if gpus else []), *(f"cuda:{index}" for index in range(gpus))]
    if gpus and name in ("auto", *known):
        local_rank = _count("LOCAL_RANK" if "LOCAL_RANK" in os.environ else "SLURM_LOCALID")
        device = torch.device(name if ":" in name else f"cuda:{local_rank % gpus}")
        fault = _gpu_fault(device)
        if not fault:
            return device
    elif not gpus and name.startswith(("auto", "cuda")) and (_given_gpus() or _driver_has_gpus()):
        built = torch.backends.cuda.is_built()  # type: ignore[no-untyped-call]
        fault = "CUDA does not start, as on too old a driver" if built else "it is a CPU build"
    elif name == "auto":
        return torch.device("cpu")
    else:
        raise SeisdeblurError(f"Device {name!r} is not available. Use auto or {', '.join(known)}.")

    problem = (
        f"torch {torch.__version__} cannot use the GPU: {fault}. Install a build of torch for this "
        "GPU and for the CUDA version that nvidia-smi shows."
    )
    if name != "auto" or _given_gpus():
        raise SeisdeblurError(
            f"{problem} To use the CPU, give --device cpu or an empty CUDA_VISIBLE_DEVICES."
        )
    log.warning("%s Using the CPU.", problem)
    return torch.device("cpu")


def _given_gpus() -> bool:
    """Whether the scheduler or the user has set GPUs aside for this process."""
    if "CUDA_VISIBLE_DEVICES" in os.environ:
        return os.environ["CUDA_VISIBLE_DEVICES"] not in ("", "-1", "NoDevFiles")
    return any(os.environ.get(name) for name in _SLURM_GPUS)


def _driver_has_gpus() -> bool:
    """torch counts through the driver's own library, which answers even if CUDA does not start."""
    import torch

    return torch.cuda.device_count() > 0


def _gpu_fault(device: "torch.device") -> str | None:
    """Why a convolution fails there. torch lists GPUs, such as a V100, that it has no code for."""
    import torch

    try:
        ones = torch.ones(1, 8, 8, 8, device=device)
        torch.conv2d(ones, ones).item()
    except RuntimeError as error:
        return str(error).partition("\n")[0].rstrip(".")
    return None


def fast_dtype(device: "torch.device") -> "torch.dtype":
    """A 16-bit type where the hardware computes in it natively, else float32."""
    import torch

    if device.type == "cuda":
        native = torch.cuda.is_bf16_supported(including_emulation=False)
        return torch.bfloat16 if native else torch.float16
    native = device.type == "cpu" and torch.cpu._is_avx512_bf16_supported()
    return torch.bfloat16 if native else torch.float32


@contextmanager
def exact_float32() -> Iterator[None]:
    """Turn off TF32, in which a GPU keeps only 10 bits of a float32's mantissa.

    The setting is the whole process's, so enter this once around all threads.
    """
    import torch

    cudnn: Any = torch.backends.cudnn
    recent = hasattr(cudnn, "conv")  # from torch 2.9, where reading the older flag can raise
    switches = [cudnn.conv if recent else cudnn, torch.backends.cuda.matmul]
    name, off = ("fp32_precision", "ieee") if recent else ("allow_tf32", False)
    before = [getattr(switch, name) for switch in switches]
    try:
        for switch in switches:
            setattr(switch, name, off)
        yield
    finally:
        for switch, value in zip(switches, before, strict=True):
            setattr(switch, name, value)
