"""Which wells a run must prepare, when there are too many to prepare them all for every piece.

What holds for the whole survey is some twenty numbers, and a few dozen wells fix those. They are
the panel, which depends on the volume and the wells alone. So every piece and shard fits the same.
The panel is a few clusters, spread as the wells are. Within one, wells predict each other over the
distances at which logs are really carried, and their beds need not be followed far.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from seisdeblur.arrays import Floats, Integers, Mask
from seisdeblur.io.piece import Piece
from seisdeblur.wells.layout import Layout, distances

PANEL_WELLS = 32
_HALVINGS = 2  # of the field: four clusters of eight, so that each well has six neighbours in it


@dataclass(frozen=True)
class Roles:
    """All are (n_wells,), and each takes in the one before.

    Attributes:
        panel: the wells from which everything is fitted.
        tested: those, and the wells that cross the piece. They get a left-out figure.
        needed: those, and the wells whose logs are carried to them or to the piece.
    """

    panel: Mask
    tested: Mask
    needed: Mask

    @classmethod
    def of(cls, layout: Layout, lengths: Integers, piece: Piece) -> Self:
        """`lengths` are (n_wells,): how many samples of each log can test the result."""
        panel, crossing = _panel(layout, lengths), layout.crossing(piece)
        predicting = layout.neighbours(np.ones_like(panel))[crossing & ~panel].any(axis=0)
        tested = panel | crossing
        return cls(panel, tested, tested | predicting | layout.bearing_on(piece))


def _panel(layout: Layout, lengths: Integers) -> Mask:
    """Each cluster takes the nearest wells. Short logs, and companions of its wells, come last."""
    if len(lengths) <= PANEL_WELLS:
        return np.ones(len(lengths), bool)
    short = lengths <= np.sort(lengths)[-PANEL_WELLS:].mean() / 2
    centres = _centres(layout.middles[~short | short.all()], layout.spacing, _HALVINGS)
    apart, panel = distances(centres, layout.middles, layout.spacing), np.zeros(len(short), bool)
    for turn in range(PANEL_WELLS):
        repeats = layout.companions[panel].sum(axis=0)
        panel[np.lexsort((apart[turn % len(apart)], short, repeats, lengths == 0, panel))[0]] = True
    return panel


def _centres(cells: Integers, spacing: Floats, halvings: int) -> Floats:
    """(up to 2 ** halvings, 2): the medians of equal shares of the (n, 2) cells."""
    if not halvings or len(cells) == 1:
        return np.asarray(np.median(cells, axis=0, keepdims=True))
    longer = (cells.std(axis=0) * spacing).argmax()
    halves = np.array_split(cells[cells[:, longer].argsort(kind="stable")], 2)
    return np.concatenate([_centres(half, spacing, halvings - 1) for half in halves])
