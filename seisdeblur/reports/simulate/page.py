"""The report of `simulate`: one HTML file that needs nothing else."""

from seisdeblur.reports.page import embedded, template
from seisdeblur.reports.simulate import figures
from seisdeblur.reports.simulate.assessment import Assessment
from seisdeblur.reports.simulate.summary import sentences
from seisdeblur.reports.views import Horizons


def render_report(assessment: Assessment, horizons: Horizons | None) -> str:
    metrics, drawn, views = assessment.metrics, assessment.drawn, assessment.views
    maps = horizons.maps if horizons else None
    slices = figures.slices(drawn, views)
    return template("simulate/page.html").render(
        vars(metrics),
        sentences=sentences(metrics),
        sections=embedded(figures.sections(drawn, views, metrics.provenance.coarsening)),
        slices=slices and embedded(slices),
        maps=maps and embedded(figures.interval_maps(drawn, views, maps)),
        spectra=embedded(figures.spectra_of_realisations(drawn, views)),
    )
