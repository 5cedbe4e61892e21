"""This process's place among the ranks of a run: alone, under torchrun, or under srun."""

import os
import socket
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

import torch
from torch import Tensor, distributed

from seisdeblur.errors import SeisdeblurError
from seisdeblur.machine import choose_device, usable_cores

_TIMEOUT = timedelta(minutes=10)  # a lost rank ends the run instead of hanging it


@dataclass(frozen=True)
class Ranks:
    rank: int
    size: int
    device: torch.device

    def sum(self, *values: float) -> list[float]:
        """Add each value over all ranks."""
        if self.size == 1:
            return list(values)
        totals = torch.tensor(values, dtype=torch.float64, device=self.device)
        distributed.all_reduce(totals)
        return totals.tolist()

    def sum_in_place(self, tensor: Tensor) -> None:
        if self.size > 1:
            distributed.all_reduce(tensor)

    def core_sharers(self) -> int:
        """How many ranks, this one included, run on the same cores of the same node."""
        places = [place := (socket.gethostname(), usable_cores())] * self.size
        if self.size > 1:
            distributed.all_gather_object(places, place)
        return places.count(place)


def rank_and_size(environment: Mapping[str, str]) -> tuple[int, int]:
    """torchrun wins over Slurm. A batch script's own shell has SLURM_NTASKS too, but is no step."""
    if "WORLD_SIZE" in environment and "RANK" in environment:
        return int(environment["RANK"]), int(environment["WORLD_SIZE"])
    if "SLURM_STEP_NUM_TASKS" in environment:
        return int(environment["SLURM_PROCID"]), int(environment["SLURM_STEP_NUM_TASKS"])
    return 0, 1


def backend(device: torch.device) -> str:
    return "nccl" if device.type == "cuda" else "gloo"


@contextmanager
def join_ranks(device_name: str) -> Iterator[Ranks]:
    ranks = Ranks(*rank_and_size(os.environ), choose_device(device_name))
    if ranks.device.type == "cuda":
        torch.cuda.set_device(ranks.device)
    if ranks.size == 1:
        yield ranks
        return
    address = os.environ.get("MASTER_ADDR")
    if not address:
        raise SeisdeblurError(
            f"MASTER_ADDR is not set, so the {ranks.size} ranks cannot find each other. "
            "Export the name of the job's first node, as slurm/train.sbatch does."
        )
    # Jobs share nodes, so each takes a port of its own below the ephemeral range.
    os.environ.setdefault(
        "MASTER_PORT", str(20000 + int(os.environ.get("SLURM_JOB_ID", "0")) % 10000)
    )
    try:
        distributed.init_process_group(
            backend(ranks.device), rank=ranks.rank, world_size=ranks.size, timeout=_TIMEOUT
        )
        yield ranks
    except RuntimeError as error:
        # gloo's errors have no class of their own.
        if not isinstance(error, distributed.DistError) and "gloo" not in str(error):
            raise
        raise SeisdeblurError(
            f"Rank {ranks.rank} cannot reach the others. Look for an earlier error from one of "
            "them, and check that no two share a GPU. The same command goes on from the last "
            f"checkpoint. torch says: {' '.join(str(error).split())}"
        ) from error
    distributed.destroy_process_group()
