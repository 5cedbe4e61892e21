"""The report: one HTML file that needs nothing else, and stays under 20 MB."""

from matplotlib import colormaps

from seisdeblur.reports.apply import figures
from seisdeblur.reports.apply.assessment import Assessment
from seisdeblur.reports.apply.explorer.packing import LONGEST_NAME, packed_within
from seisdeblur.reports.apply.explorer.pictures import pictures
from seisdeblur.reports.apply.summary import sentences, verdict
from seisdeblur.reports.maps import interval_maps
from seisdeblur.reports.page import embedded, template
from seisdeblur.reports.views import Horizons

MOST_BYTES = 19_500_000
MOST_TRACKS = 12
"""Each takes a quarter of a second to draw. Further wells have their row and their section."""

_PALETTES = {"impedance": "viridis", "correction": "RdBu_r", "uncertainty": "magma"}
_PICTURES = "<!--pictures-->"  # users' text cannot hold this, because it is escaped


def render_report(assessment: Assessment, horizons: Horizons | None) -> str:
    """The template bounds the text and the number of figures. The pictures get what is left."""
    metrics, section = assessment.metrics, assessment.section
    factor = metrics.provenance.coarsening
    wells = zip(metrics.wells, assessment.tracks, strict=True)
    drawn = sorted(wells, key=lambda pair: pair[0].verdict != "got worse")[:MOST_TRACKS]
    volume, maps = assessment.result.volume, horizons and horizons.maps
    sure = assessment.confidence
    page = template("apply/page.html").render(
        vars(metrics),
        verdict=verdict(metrics),
        sentences=sentences(metrics, each_well=False),
        longest_name=LONGEST_NAME,
        palettes={
            kind: colormaps[name](range(256), bytes=True)[:, :3].tolist()
            for kind, name in _PALETTES.items()
        },
        n_well_sections=len(assessment.views.well_lines),
        has_horizons=bool(horizons),
        maps=maps and embedded(interval_maps(volume, maps, assessment.views.wells)),
        section_title=section.title,
        overview=embedded(figures.overview(section)),
        magnified=embedded(figures.magnified_change(section)),
        close_up=embedded(figures.close_up(section, factor)),
        overlay=embedded(figures.trace_overlay(section, factor)),
        spectra=embedded(figures.spectra_before_and_after(assessment.sample, section.axis)),
        std=None if section.std is None else embedded(figures.uncertainty(section, section.std)),
        confidence=None if sure is None else embedded(figures.confidence(section, sure)),
        tracks=[(well, embedded(figures.log_track(track, section.axis))) for well, track in drawn],
    )
    room = MOST_BYTES - len(page.encode(errors="replace"))
    return page.replace(_PICTURES, packed_within(pictures(assessment, horizons), room))
