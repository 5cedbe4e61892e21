"""The report of `simulate`: one HTML file that needs nothing else."""

from seisdeblur.io.maps import Maps
from seisdeblur.quality.realisations import figures
from seisdeblur.quality.realisations.assessment import Drawn
from seisdeblur.quality.realisations.records import Metrics
from seisdeblur.quality.realisations.summary import sentences
from seisdeblur.quality.report import embedded, template
from seisdeblur.quality.views import Views


def render_report(metrics: Metrics, drawn: Drawn, views: Views, maps: Maps | None) -> str:
    slices = figures.slices(drawn, views)
    return template("realisations/report.html").render(
        vars(metrics),
        sentences=sentences(metrics),
        sections=embedded(figures.sections(drawn, views, metrics.provenance.coarsening)),
        slices=slices and embedded(slices),
        maps=maps and embedded(figures.interval_maps(drawn, views, maps)),
        spectra=embedded(figures.spectra(drawn, views)),
    )
