"""The report: one HTML file that needs nothing else."""

import base64
from io import BytesIO
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from seisdeblur.quality import figures
from seisdeblur.quality.summary import number, sentences
from seisdeblur.quality.ties import Track
from seisdeblur.quality.views import Section, Traces


def png(figure: Figure) -> bytes:
    buffer = BytesIO()
    figure.savefig(buffer, format="png", dpi=100, metadata={"Software": None})
    return buffer.getvalue()


def render_report(
    metrics: dict[str, Any], section: Section, sample: Traces, tracks: list[Track], factor: int
) -> str:
    environment = Environment(
        loader=PackageLoader("seisdeblur.quality", "."), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["number"] = number

    def embedded(figure: Figure) -> str:
        return "data:image/png;base64," + base64.b64encode(png(figure)).decode()

    return environment.get_template("report.html").render(
        metrics,
        sentences=sentences(metrics),
        section_title=section.title,
        overview=embedded(figures.overview(section)),
        magnified=embedded(figures.magnified_change(section)),
        close_up=embedded(figures.close_up(section, factor)),
        overlay=embedded(figures.trace_overlay(section, factor)),
        spectra=embedded(figures.spectra(sample, section.axis)),
        std=None if section.std is None else embedded(figures.uncertainty(section, section.std)),
        tracks=[embedded(figures.log_track(track, section.axis)) for track in tracks],
    )
