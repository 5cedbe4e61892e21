"""The report of `simulate`: one HTML file that needs nothing else."""

from seisdeblur.reports.page import embedded, template
from seisdeblur.reports.simulate import figures
from seisdeblur.reports.simulate.assessment import Drawn
from seisdeblur.reports.simulate.metrics import Metrics
from seisdeblur.reports.simulate.summary import sentences
from seisdeblur.reports.views import Maps, Views


def render_report(metrics: Metrics, drawn: Drawn, views: Views, maps: Maps | None) -> str:
    slices = figures.slices(drawn, views)
    return template("simulate/page.html").render(
        vars(metrics),
        sentences=sentences(metrics),
        sections=embedded(figures.sections(drawn, views, metrics.provenance.coarsening)),
        slices=slices and embedded(slices),
        maps=maps and embedded(figures.interval_maps(drawn, views, maps)),
        spectra=embedded(figures.spectra(drawn, views)),
    )
