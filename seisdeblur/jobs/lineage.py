"""Which wells built an input. Such a well is no blind test of what is made from that input."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from seisdeblur.jobs.outputs import Sidecars
from seisdeblur.wells.well import Well


@dataclass(frozen=True)
class Lineage:
    """What the metrics of `invert` beside a volume say.

    Attributes:
        file: those metrics, if there are any.
        builders: the wells that it used, by their names in lower case.
        is_complete: whether no other well can have had a part, as one may in a given background.
    """

    file: Path | None = None
    builders: frozenset[str] = frozenset()
    is_complete: bool = False

    @classmethod
    def of(cls, source: Path) -> Self:
        path = Sidecars.of(source).metrics
        try:
            metrics = json.loads(path.read_bytes())
            if "prior_std" not in metrics:  # those of another command
                return cls()
            names = [well["name"].casefold() for well in metrics["wells"] if well.get("used", True)]
            given = re.search(r"\s--background\b", metrics["provenance"]["command"])
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return cls()
        return cls(path, frozenset(names), is_complete=not given)

    def includes(self, well: Well) -> bool | None:
        """The table of wells has the last word. None if neither it nor the metrics can tell."""
        if well.entry and well.entry.in_inversion is not None:
            return well.entry.in_inversion
        if well.name.casefold() in self.builders:
            return True
        return False if self.is_complete else None
