"""The report: one HTML file that needs nothing else, and stays under 20 MB."""

import base64
import warnings
from io import BytesIO

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from matplotlib import colormaps
from matplotlib.figure import Figure

from seisdeblur.quality import figures
from seisdeblur.quality.assessment import Assessment
from seisdeblur.quality.maps import interval_maps
from seisdeblur.quality.packing import LONGEST_NAME, packed_within
from seisdeblur.quality.pictures import pictures
from seisdeblur.quality.summary import sentences, verdict
from seisdeblur.quality.views import Horizons
from seisdeblur.records import number

MOST_BYTES = 19_500_000
MOST_TRACKS = 12
"""Each takes a quarter of a second to draw. Further wells have their row and their section."""

_PALETTES = {"impedance": "viridis", "correction": "RdBu_r", "uncertainty": "magma"}
_PICTURES = "<!--pictures-->"  # users' text cannot hold this, because it is escaped


def png(figure: Figure) -> bytes:
    buffer = BytesIO()
    with warnings.catch_warnings():  # a name in a script that the font lacks
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format="png", dpi=100, metadata={"Software": None})
    return buffer.getvalue()


def embedded(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(png(figure)).decode()


def template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("seisdeblur.quality", "."), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["number"] = number
    return environment.get_template(name)


def render_report(assessment: Assessment, horizons: Horizons | None) -> str:
    """The template bounds the text and the number of figures. The pictures get what is left."""
    metrics, section = assessment.metrics, assessment.section
    factor = metrics.provenance.coarsening
    wells = zip(metrics.wells, assessment.tracks, strict=True)
    drawn = sorted(wells, key=lambda pair: pair[0].verdict != "got worse")[:MOST_TRACKS]
    volume, maps = assessment.result.source.volume, horizons and horizons.maps
    page = template("report.html").render(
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
        spectra=embedded(figures.spectra(assessment.sample, section.axis)),
        std=None if section.std is None else embedded(figures.uncertainty(section, section.std)),
        tracks=[(well, embedded(figures.log_track(track, section.axis))) for well, track in drawn],
    )
    room = MOST_BYTES - len(page.encode(errors="replace"))
    return page.replace(_PICTURES, packed_within(pictures(assessment, horizons), room))
