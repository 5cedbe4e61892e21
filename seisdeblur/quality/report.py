"""The report: one HTML file that needs nothing else."""

import base64
from io import BytesIO

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from seisdeblur.quality import figures
from seisdeblur.quality.assessment import Assessment
from seisdeblur.quality.summary import sentences
from seisdeblur.records import number


def png(figure: Figure) -> bytes:
    buffer = BytesIO()
    figure.savefig(buffer, format="png", dpi=100, metadata={"Software": None})
    return buffer.getvalue()


def render_report(assessment: Assessment) -> str:
    metrics, section = assessment.metrics, assessment.section
    factor = metrics.provenance.coarsening
    environment = Environment(
        loader=PackageLoader("seisdeblur.quality", "."), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["number"] = number

    def embedded(figure: Figure) -> str:
        return "data:image/png;base64," + base64.b64encode(png(figure)).decode()

    return environment.get_template("report.html").render(
        vars(metrics),
        sentences=sentences(metrics),
        section_title=section.title,
        overview=embedded(figures.overview(section)),
        magnified=embedded(figures.magnified_change(section)),
        close_up=embedded(figures.close_up(section, factor)),
        overlay=embedded(figures.trace_overlay(section, factor)),
        spectra=embedded(figures.spectra(assessment.sample, section.axis)),
        std=None if section.std is None else embedded(figures.uncertainty(section, section.std)),
        tracks=[embedded(figures.log_track(track, section.axis)) for track in assessment.tracks],
    )
