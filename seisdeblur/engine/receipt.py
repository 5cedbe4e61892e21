"""The record of a run whose blocks are all done. It outlives the journals of the blocks.

It is one file, and holds all that a job needs to describe the outputs. So a run can be finished for
as long as it exists, and is over when it is gone.
"""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self
from zipfile import BadZipFile

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.engine.recipe import Recipe, sampled_digest
from seisdeblur.engine.task import Findings
from seisdeblur.files import replacing
from seisdeblur.records import from_plain


@dataclass(frozen=True)
class Content:
    """What a complete output is known by, since it loses its stamp and changes its name."""

    n_bytes: int
    digest: str

    @classmethod
    def of(cls, path: Path, n_bytes: int) -> Self:
        return cls(n_bytes, sampled_digest(path, n_bytes))


@dataclass(frozen=True)
class Receipt:
    """Which files are a run's complete outputs.

    Attributes:
        stamp: which may still be at the end of those that have no name yet.
        conversion: the suffix, in its work folder, of an output that was converted.
    """

    recipe: Recipe
    stamp: str
    conversion: str
    contents: dict[str, Content]


def save_receipt(path: Path, receipt: Receipt, findings: Findings) -> None:
    cells = {name: list(traces) for name, traces in findings.kept.items()}
    record = [asdict(receipt), findings.sums, findings.facts, cells, list(findings.slices)]
    arrays: dict[str, Any] = {"record": np.frombuffer(json.dumps(record).encode(), np.uint8)}
    arrays |= {f"kept {name}": list(traces.values()) for name, traces in findings.kept.items()}
    arrays |= {f"slices {name}": values for name, values in findings.slices.items()}
    with replacing(path) as temporary, temporary.open("wb") as file:
        np.savez(file, **arrays)


def load_receipt(path: Path) -> tuple[Receipt, Findings] | None:
    """None if there is none, or if it is damaged."""
    try:
        with np.load(path, allow_pickle=False) as arrays:
            receipt, sums, facts, cells, sliced = json.loads(arrays["record"].tobytes())
            kept: dict[str, dict[int, Floats]] = {
                name: dict(zip(cells[name], arrays[f"kept {name}"], strict=True)) for name in cells
            }
            slices = {name: arrays[f"slices {name}"] for name in sliced}
        return from_plain(Receipt, receipt), Findings(sums, facts, kept, slices)
    except (FileNotFoundError, EOFError, BadZipFile, KeyError, ValueError):
        return None
