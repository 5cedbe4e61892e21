"""The checkpoint of a run, from which it resumes on any number of ranks."""

import io
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import torch
from torch.optim import Optimizer

from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import replacing, write_text
from seisdeblur.models.migration import from_version_1
from seisdeblur.models.network import Network

FORMAT_VERSION = 3
CHECKPOINT_FILE = "checkpoint.pt"


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    recipe: dict[str, Any]
    contents: dict[str, Any]


def read_checkpoint(folder: Path) -> Checkpoint | None:
    """The folder's checkpoint, if it has one."""
    path = folder / CHECKPOINT_FILE
    try:
        raw = path.read_bytes()  # apart from parsing, to tell a failing disk from a bad file
    except FileNotFoundError:
        return None
    except OSError as error:
        raise SeisdeblurError(
            f"{path}: could not be read: {error.strerror}. Keep the file, and run the same command "
            "again once it can be read."
        ) from error
    try:
        contents = torch.load(io.BytesIO(raw), map_location="cpu", weights_only=True)
        version, recipe = contents["format_version"], contents["recipe"]
    except MemoryError:
        raise
    except Exception as error:  # torch raises many kinds
        raise SeisdeblurError(
            f"{path}: the checkpoint is damaged. Restore it from a copy, or use a new run folder."
        ) from error
    if version > FORMAT_VERSION:
        raise SeisdeblurError(f"{path}: made by a newer seisdeblur. Upgrade to resume it.")
    if version == 1:
        contents["network"] = from_version_1(contents["network"])
        for state in contents["optimisers"]:
            state["state"] = {key: from_version_1(t) for key, t in state["state"].items()}
    return Checkpoint(path, recipe, contents)


@dataclass
class RunState:
    """What changes in a run. The step fixes the schedule, data position and random state."""

    recipe: dict[str, Any]  # what must stay the same for a resume to make sense
    network: Network
    optimisers: list[Optimizer]
    scaler: torch.GradScaler
    dataset_recipes: list[str | None] = field(default_factory=list)
    step: int = 0
    history: list[dict[str, float]] = field(default_factory=list)

    def save(self, folder: Path) -> None:
        contents = {
            "format_version": FORMAT_VERSION,
            "recipe": self.recipe,
            "dataset_recipes": self.dataset_recipes,
            "network": self.network.state_dict(),
            "optimisers": [optimiser.state_dict() for optimiser in self.optimisers],
            "scaler": self.scaler.state_dict(),
            "step": self.step,
            "history": self.history,
        }
        raw = io.BytesIO()  # torch would hide a full disk behind an error of its own
        torch.save(contents, raw)
        with replacing(folder / CHECKPOINT_FILE) as temporary:
            temporary.write_bytes(raw.getbuffer())
        write_text(
            folder / "history.jsonl", "".join(json.dumps(row) + "\n" for row in self.history)
        )

    def resume(self, checkpoint: Checkpoint) -> None:
        contents = checkpoint.contents
        changed = [
            key
            for key, value in checkpoint.recipe.items()
            if key != "dataset" and not _agrees(value, self.recipe.get(key))
        ]
        if not self._has_datasets_of(checkpoint):
            changed.append("dataset")
        if changed:
            raise SeisdeblurError(
                f"{checkpoint.path}: this run began with another {', '.join(changed)}. Restore "
                "that, or use a new run folder."
            )
        self.network.load_state_dict(contents["network"])
        for optimiser, state in zip(self.optimisers, contents["optimisers"], strict=True):
            optimiser.load_state_dict(state)
        if contents["scaler"]:
            self.scaler.load_state_dict(contents["scaler"])
        self.step, self.history = contents["step"], contents["history"]

    def _has_datasets_of(self, checkpoint: Checkpoint) -> bool:
        """Each dataset has the same pairs as before, or was built again from the same recipe."""
        digests = checkpoint.recipe["dataset"]
        recipes = checkpoint.contents.get("dataset_recipes") or [None] * len(digests)
        return len(digests) == len(self.dataset_recipes) and all(
            digests[i] == self.recipe["dataset"][i] or (recipe and recipe == recipes[i])
            for i, recipe in enumerate(self.dataset_recipes)
        )


def _agrees(stored: Any, now: Any) -> bool:
    """Keys that were added after the checkpoint was written are no change."""
    if isinstance(stored, dict) and isinstance(now, dict):
        return stored.items() <= now.items()
    return bool(stored == now)
