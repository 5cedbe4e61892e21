"""Training a method once, and keeping its weights for the next run."""

import hashlib
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import safetensors.torch
import torch
from safetensors import SafetensorError, safe_open
from torch import Tensor

from seisdeblur.files import write_bytes
from seisdeblur.paper.methods.method import Method
from seisdeblur.version import __version__

log = logging.getLogger(__name__)
Kind = TypeVar("Kind", bound=Method)


@contextmanager
def repeatable(seed: int) -> Iterator[None]:
    """Seed torch for a while, on one thread, since the number of threads changes the rounding."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(threads)


def trained(
    kind: type[Kind], sharp: Tensor, blurred: Tensor, steps: int, seed: int, path: Path
) -> tuple[Kind, float]:
    """The method and the CPU seconds of its training, which is skipped if `path` holds it."""
    pairs = hashlib.sha256(sharp.numpy().tobytes() + blurred.numpy().tobytes()).hexdigest()
    recipe = f"seisdeblur {__version__}, {steps} steps, seed {seed}, pairs {pairs}"
    with repeatable(seed):
        method = kind()
        seconds = _restore(method, recipe, path)
        if seconds is None:
            log.info("Training %s", kind.__name__)
            start = time.process_time()
            method.fit(sharp, blurred, steps)
            seconds = time.process_time() - start
            _save(method, {"recipe": recipe, "seconds": str(seconds)}, path)
    return method.eval(), seconds


def _save(method: Method, metadata: dict[str, str], path: Path) -> None:
    weights = {name: tensor.contiguous() for name, tensor in method.state_dict().items()}
    path.parent.mkdir(parents=True, exist_ok=True)
    write_bytes(path, safetensors.torch.save(weights, metadata))


def _restore(method: Method, recipe: str, path: Path) -> float | None:
    """Load the weights if they come from this recipe, and return the seconds that they took."""
    if not path.exists():
        return None
    try:
        with safe_open(path, "pt") as file:
            metadata = file.metadata() or {}
    except SafetensorError:
        log.warning("%s: damaged, so it is trained again.", path)
        return None
    if metadata.get("recipe") != recipe:
        return None
    method.load_state_dict(safetensors.torch.load(path.read_bytes()))
    return float(metadata["seconds"])
