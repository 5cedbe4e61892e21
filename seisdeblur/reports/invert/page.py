"""The report of `invert`: one HTML file that needs nothing else."""

from pathlib import Path

import numpy as np

from seisdeblur.arrays import Integers
from seisdeblur.inversion.background import FromWells
from seisdeblur.inversion.calibration import POOR_MISFIT
from seisdeblur.inversion.ingredients import Ingredients
from seisdeblur.reports.invert import figures
from seisdeblur.reports.invert.metrics import InversionMetrics
from seisdeblur.reports.invert.summary import sentences
from seisdeblur.reports.invert.tracks import Track
from seisdeblur.reports.lines import central_line
from seisdeblur.reports.page import embedded, template
from seisdeblur.reports.views import Result

MOST_TRACKS = 12
"""Each takes a quarter of a second to draw. Further wells have only their row in the table."""


def render_inversion_report(
    metrics: InversionMetrics,
    result: Result,
    sample: Integers,
    made: Ingredients,
    tracks: list[Track],
) -> str:
    """The section runs through the first used well, or else through the middle of the data."""
    piece, volume = result.finished.piece, result.volume
    inside = [track.crossing for track in tracks if track.used and track.crossing.cells.size]
    cells, grid = inside[0].cells if inside else sample, piece.grid(volume.grid)
    line = central_line(int(cells[len(cells) // 2]), grid, piece)
    wavelet = made.calibration.assumed.wavelet
    pairs = [
        (well, track)
        for well, track in zip(metrics.wells, tracks, strict=True)
        if track.left_out or np.isfinite(track.result).sum() > 1
    ]
    pairs.sort(key=lambda pair: -pair[0].left_out.rmse if pair[0].left_out else 0)
    maps = None
    if grid.is_cube:
        maps = embedded(figures.background_maps(result, sample, made.background, inside))
    return template("invert/page.html").render(
        vars(metrics),
        seismic=Path(volume.name).name,
        sentences=sentences(metrics),
        from_wells=isinstance(made.background, FromWells),
        poor_misfit=POOR_MISFIT,
        section_title=line.title,
        sections=embedded(figures.sections(result, line, made.background, wavelet, inside)),
        maps=maps,
        spectra=embedded(
            figures.wavelet_and_spectra(metrics.wavelet, result.traces(sample), volume.axis)
        ),
        tracks=[
            (well, embedded(figures.log_track(track, volume.axis)))
            for well, track in pairs[:MOST_TRACKS]
        ],
        has_more=len(pairs) > MOST_TRACKS,
    )
