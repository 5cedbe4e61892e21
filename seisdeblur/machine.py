"""What this process may use: cores, device and number format."""

import ctypes
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from seisdeblur.errors import SeisdeblurError

if TYPE_CHECKING:
    import torch


def allocated_cores() -> int:
    """Cores given to this process, which on a cluster are fewer than the node has."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    caps = (os.environ.get(name, "") for name in ("SLURM_CPUS_PER_TASK", "OMP_NUM_THREADS"))
    return max(1, min([cores or 1, *(int(cap) for cap in caps if cap.isdigit())]))


def reuse_memory() -> None:
    """Make glibc keep freed blocks. Otherwise every layer's output is page-faulted in afresh."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, top_pad, mmap_threshold = -1, -2, -3
        for setting, megabytes in ((trim_threshold, 256), (top_pad, 64), (mmap_threshold, 32)):
            ctypes.CDLL(None).mallopt(setting, megabytes * 2**20)


def choose_device(name: str = "auto") -> "torch.device":
    """The named device; for `auto`, the GPU of this local rank if there is one, else the CPU."""
    import torch

    gpus = torch.cuda.device_count() if torch.cuda.is_available() else 0
    if name == "auto":
        local_rank = int(os.environ.get("LOCAL_RANK", os.environ.get("SLURM_LOCALID", "0")))
        return torch.device("cuda", local_rank % gpus) if gpus else torch.device("cpu")
    known = ["cpu", *(["cuda"] if gpus else []), *(f"cuda:{index}" for index in range(gpus))]
    if name not in known:
        raise SeisdeblurError(f"Device {name!r} is not available. Use auto or {', '.join(known)}.")
    return torch.device(name)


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
