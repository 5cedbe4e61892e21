"""The checkpoint of a run, from which it resumes on any number of ranks."""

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

FORMAT_VERSION = 2


@dataclass
class RunState:
    """What changes in a run. The step fixes the schedule, data position and random state."""

    recipe: dict[str, Any]  # what must stay the same for a resume to make sense
    network: Network
    optimisers: list[Optimizer]
    scaler: torch.GradScaler
    step: int = 0
    history: list[dict[str, float]] = field(default_factory=list)

    def save(self, folder: Path) -> None:
        contents = {
            "format_version": FORMAT_VERSION,
            "recipe": self.recipe,
            "network": self.network.state_dict(),
            "optimisers": [optimiser.state_dict() for optimiser in self.optimisers],
            "scaler": self.scaler.state_dict(),
            "step": self.step,
            "history": self.history,
        }
        with replacing(folder / "checkpoint.pt") as temporary, temporary.open("wb") as file:
            torch.save(contents, file)
        write_text(
            folder / "history.jsonl", "".join(json.dumps(row) + "\n" for row in self.history)
        )

    def resume(self, folder: Path) -> None:
        """Load the folder's checkpoint, if it has one."""
        path = folder / "checkpoint.pt"
        if not path.exists():
            return
        try:
            contents = torch.load(path, map_location="cpu", weights_only=True)
            version, recipe = contents["format_version"], contents["recipe"]
        except Exception as error:  # torch raises many kinds
            raise SeisdeblurError(
                f"{path}: the checkpoint is damaged. Delete it to train from the start."
            ) from error
        if version > FORMAT_VERSION:
            raise SeisdeblurError(f"{path}: made by a newer seisdeblur. Upgrade to resume it.")
        if changed := [key for key, value in recipe.items() if self.recipe.get(key) != value]:
            raise SeisdeblurError(
                f"{path}: this run began with another {', '.join(changed)}. Restore that, or use a "
                "new run folder."
            )
        if version == 1:
            contents["network"] = from_version_1(contents["network"])
            for state in contents["optimisers"]:
                state["state"] = {key: from_version_1(t) for key, t in state["state"].items()}
        self.network.load_state_dict(contents["network"])
        for optimiser, state in zip(self.optimisers, contents["optimisers"], strict=True):
            optimiser.load_state_dict(state)
        if contents["scaler"]:
            self.scaler.load_state_dict(contents["scaler"])
        self.step, self.history = contents["step"], contents["history"]
