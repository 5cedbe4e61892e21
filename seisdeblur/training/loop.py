"""The training loop, the same for one rank and for many."""

import logging
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn.parallel import DistributedDataParallel

from seisdeblur.errors import SeisdeblurError
from seisdeblur.progress import Progress
from seisdeblur.synthetic.store import Dataset, Part
from seisdeblur.training.checkpoints import RunState
from seisdeblur.training.config import TrainingConfig
from seisdeblur.training.examples import Batch, stack, whole_example
from seisdeblur.training.losses import errors
from seisdeblur.training.objective import Objective
from seisdeblur.training.optimisers import gradient_limit, learning_rate
from seisdeblur.training.ranks import Ranks

log = logging.getLogger(__name__)


@dataclass
class Trainer:
    config: TrainingConfig
    state: RunState
    ranks: Ranks
    objective: Objective
    folder: Path

    def run(
        self,
        batches: Iterable[list[Batch]],
        validation: Path,
        stop_requested: Callable[[], bool],
        progress: Progress,
    ) -> None:
        """Train to the last step, or until any rank is asked to stop."""
        config, state, ranks = self.config, self.state, self.ranks
        objective = DistributedDataParallel(self.objective) if ranks.size > 1 else self.objective
        losses, started = [], time.monotonic()
        for step in batches:
            loss = self.take_step(objective, step)
            # Ranks see a signal at different steps. They must stop at the same one.
            total, stopping = ranks.sum(loss.item(), stop_requested())
            if not math.isfinite(total):
                raise SeisdeblurError(
                    f"{self.folder}: training diverged at step {state.step}. "
                    "Lower training.learning_rate and use a new run folder."
                )
            losses.append(total)
            if stopping or state.step % config.checkpoint_every == 0 or state.step == config.steps:
                row = {"step": state.step, "loss": sum(losses) / len(losses)}
                row["seconds"] = (
                    time.monotonic()
                    - started
                    + (state.history[-1]["seconds"] if state.history else 0)
                )
                state.history.append(row if stopping else row | self._validate(validation))
                if ranks.rank == 0:
                    state.save(self.folder)
                    log.info(
                        ", ".join(f"{key} {value:.6g}" for key, value in state.history[-1].items())
                    )
                losses, started = [], time.monotonic()
            if ranks.rank == 0:
                progress(state.step, config.steps)
            if stopping:
                break
        ranks.sum(0)  # nobody leaves before the checkpoint is on disk

    def take_step(self, objective: nn.Module, batches: list[Batch]) -> Tensor:
        """Update the weights. Return this rank's part of the mean loss, or NaN if they diverge."""
        config, state = self.config, self.state
        loss: Tensor = objective(batches)
        objective.zero_grad()
        # DDP averages over the ranks, and the parts must be added.
        torch.autograd.backward(state.scaler.scale(loss * self.ranks.size))
        for optimiser in state.optimisers:
            optimiser.param_groups[0]["lr"] = learning_rate(config, state.step)
            state.scaler.unscale_(optimiser)
        finite = nn.utils.clip_grad_norm_(objective.parameters(), gradient_limit(config)).isfinite()
        # float16 overflows now and then. The scaler would skip only the optimiser where it
        # happened, but the joint clip has spoilt the other's gradients too.
        scaled = state.scaler.is_enabled()
        if not scaled or finite:
            for optimiser in state.optimisers:
                optimiser.step()
        state.scaler.update()
        state.step += 1
        return loss.detach() if scaled else loss.detach().where(finite, torch.nan)

    def _validate(self, path: Path) -> dict[str, float]:
        with Dataset(path) as dataset:
            figures = self._scores(dataset, "validation")
            if self.state.network.takes_cubes:
                figures |= self._scores(dataset, "validation_cubes")
        return figures

    @torch.no_grad()
    def _scores(self, dataset: Dataset, part: Part) -> dict[str, float]:
        """Mean loss and RMSE of a part's pairs, and mean gain in dB of the blurred ones."""
        rows = [[0.0] * 5]
        for index in range(self.ranks.rank, dataset.counts[part], self.ranks.size):
            example = whole_example(
                dataset.pair(part, index), dataset.scaling, self.config.loss_floor
            )
            batch = stack([example]).to(self.ranks.device)
            correction, std = self.objective.predict(batch)
            before, after = (e.square().mean().sqrt().item() for e in errors(batch, correction))
            gain = 20 * math.log10(before / max(after, 1e-12)) if before else 0
            loss = self.objective.losses(batch, correction, std).item()
            rows.append([1, loss, after, before > 0, gain])
        count, loss, rmse, blurred, gain = self.ranks.sum(*map(sum, zip(*rows, strict=True)))
        if not count:
            return {}
        return {
            f"{part}_loss": loss / count,
            f"{part}_rmse": rmse / count,
            f"{part}_gain_db": gain / max(blurred, 1),
        }
