"""The report of `invert`: what its figures hold, and that users' text stays text."""

from pathlib import Path

import numpy as np
import pytest
from drilled_line import INVERT, TIMES, flat_line, rock, seismic_of, write_wells
from helpers import assert_same, read_json, read_segy, rms, write_segy

from seisdeblur.records import number


@pytest.fixture
def drawn(monkeypatch):
    """The panels of every figure, by title. They are not rendered, which takes most of the time."""
    panels = {}

    def keep(figure):
        panels.update({panel.get_title(): panel for panel in figure.axes})
        return "data:,"

    monkeypatch.setattr("seisdeblur.reports.invert.page.embedded", keep)
    return panels


def test_a_cube_gets_sections_maps_wavelet_and_wells(cli):
    earth = np.tile(rock(0), (3, 40, 1))
    write_segy("seismic.sgy", seismic_of(earth))
    write_wells(("<b>$\\x$", 2, rock(0)), ("B", 118, rock(0), 300, 700))
    assert "The report is out.report.html" in cli(*INVERT).out
    report, metrics = Path("out.report.html").read_text(), read_json("out.metrics.json")
    assert report.count("data:image/png") == 5
    assert "<b>" not in report
    assert "Well &lt;b&gt;" in report
    assert f"<td>{number(metrics['wells'][1]['left_out']['rmse'])}</td>" in report


def test_the_sections_are_those_of_the_files(cli, drawn):
    earth = flat_line(noise=0.3)
    write_wells(("A", 10, earth[0]), ("B", 50, earth[0] + 0.1))
    cli(*INVERT, "--write-background", "low.sgy", "--window", "100:700", "--crosslines", "204:280")
    images = {name: panel.images[0].get_array().T for name, panel in drawn.items() if panel.images}
    assert_same(images["Background"], read_segy("low.sgy")[0])
    assert_same(images["Result"], read_segy("out.sgy")[0])
    noise = (read_segy("seismic.sgy")[0] - seismic_of(earth, noise=0))[2:41, 25:176]
    assert np.corrcoef(images["Residual"].ravel(), noise.ravel())[0, 1] > 0.6
    misfit = rms(images["Residual"]) / rms(images["Seismic"])
    assert misfit == pytest.approx(read_json("out.metrics.json")["misfit"], rel=0.1)


def test_there_is_a_report_with_no_wells_or_with_none_in_the_piece(cli, drawn):
    write_wells(("A", 10, flat_line()[0]), ("B", 30, rock(0)))
    assert "could not be made" not in cli(*INVERT, "--crosslines", 300).err
    assert "At 2 wells" in Path("out.report.html").read_text()
    write_segy("low.sgy", np.full((1, 60, len(TIMES)), 5e6))
    cli(*INVERT[:3], "--overwrite", "--background", "low.sgy", "--wavelet", "ricker:25")
    assert "With no wells" in Path("out.report.html").read_text()


def test_a_failing_report_leaves_volume_and_metrics_but_no_stale_page(cli, monkeypatch):
    write_wells(("A", 10, flat_line()[0]))
    Path("out.report.html").write_text("of another run")
    monkeypatch.setattr("seisdeblur.reports.invert.figures.sections", lambda *_: 1 / 0)
    assert "out.sgy is complete" in cli(*INVERT).err
    left = {"out.sgy", "out.metrics.json", "out.sgy.work"}  # the last, to finish from
    assert {path.name for path in Path().glob("out*")} == left
