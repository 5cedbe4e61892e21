"""Reading a horizon, whichever program exported it."""

from pathlib import Path

from seisdeblur.errors import SeisdeblurError
from seisdeblur.io.volume import Domain
from seisdeblur.readers.horizons.cards import read_cards
from seisdeblur.readers.horizons.columns import read_columns
from seisdeblur.readers.horizons.gaps import without_nulls
from seisdeblur.readers.horizons.grids import read_grid, refuse_binary_grid
from seisdeblur.readers.horizons.picks import MAX_PICKS, Picks
from seisdeblur.readers.tables.lines import read_lines
from seisdeblur.readers.tables.long import HEAD_BYTES


def read_horizon(path: Path, domain: Domain = "time", null: float | None = None) -> Picks:
    """The picks that are not null. `domain` is the volume's, and `null` the user's own value."""
    refuse_binary_grid(path)
    head = read_lines(path, HEAD_BYTES)
    picks = read_grid(path, head) or read_cards(path, head) or read_columns(path, domain)
    if len(picks.z) > MAX_PICKS:
        raise SeisdeblurError(
            f"{path}: is past the limit of {MAX_PICKS:,} picks. Export every second line."
        )
    return without_nulls(picks, null)
