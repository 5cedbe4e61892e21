"""The report of `tie`: one HTML file that needs nothing else."""

from seisdeblur.arrays import Floats
from seisdeblur.reports.page import embedded, template
from seisdeblur.reports.tie.figures import wavelet_panel, well_panel
from seisdeblur.reports.tie.metrics import TieMetrics, sentences
from seisdeblur.wells.tying.decoys import N_DECOYS
from seisdeblur.wells.tying.tie import Ties, WellTie

MOST_PANELS = 100
"""Each takes a second to draw and 0.3 MB. Further wells have only their row in the table."""


def render_tie_report(
    metrics: TieMetrics, ties: Ties, wells: list[WellTie | None], positions: Floats
) -> str:
    """`wells` has an item for each well of the metrics. `positions` is the volume's axis."""
    return template("tie/page.html").render(
        vars(metrics),
        sentences=sentences(metrics),
        n_decoys=N_DECOYS,
        wavelet_panel=embedded(wavelet_panel(ties, metrics.wavelet.time)),
        panels=[
            embedded(well_panel(tie, positions, ties.scale)) if tie else None
            for tie in wells[:MOST_PANELS]
        ],
    )
