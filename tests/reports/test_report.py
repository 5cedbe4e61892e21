"""The report needs no other file, and says what the metrics say."""

import re
from pathlib import Path

import numpy as np
import pytest
from helpers import read_json, read_segy, write_las, write_segy

from seisdeblur.io.npy import ArrayVolume
from seisdeblur.reports.maps import Layer, interval_maps, map_figure
from seisdeblur.reports.views import Maps


def test_the_whole_report_has_no_outside_link(cube, truth, cli):
    write_las(0.7 * truth[0, 5])
    Path("shots.txt").write_text("0 0\n600 0.6")
    Path("wells.csv").write_text("las,checkshot,inline,crossline\nw.las,shots.txt,100,210")
    source = write_segy("in.sgy", 0.7 * cube[:1, :12], start=102)
    cli("apply", source, "out.sgy", "--wells", "wells.csv")
    report = Path("out.report.html").read_text()

    markup, n_images = re.subn(r'src="data:image/\w+;base64,[\w+/=]+"', "", report)
    assert n_images == report.count("<img") > 0
    assert "Brønn 1" in markup
    assert not re.findall(r'://|\bsrc(?:set)?=|href=(?!"#)|url\(|@import', markup)


def test_the_summary_agrees_with_the_metrics(cube, truth, cli):
    source, known = write_segy("in.sgy", cube[:1, :12]), write_segy("truth.sgy", truth[:1, :12])
    cli("apply", source, "out.sgy", "--truth", known)
    report, metrics = Path("out.report.html").read_text(), read_json("out.metrics.json")

    direction, size = re.search(r"(rose|fell) by ([\d.]+) %", report).groups()
    assert float(size) * {"rose": 1, "fell": -1}[direction] == pytest.approx(
        metrics["change"]["vertical_difference_percent"], abs=0.06
    )
    errors = re.search(r"error went from ([\d.]+) to ([\d.]+)", report).groups()
    assert list(map(float, errors)) == pytest.approx(
        [metrics["truth"]["rmse_before"], metrics["truth"]["rmse_after"]], rel=0.005
    )
    smaller = round(100 * (1 - metrics["truth"]["rmse_after"] / metrics["truth"]["rmse_before"]))
    verdict = re.search(r'</h1>\s*<p class="verdict">(.*)</p>', report)[1]
    assert verdict.endswith(f"its error is {smaller} % smaller.")


@pytest.mark.filterwarnings("error")
def test_maps_need_neither_wells_nor_coordinates(cube):
    layers = [Layer("Mean", cube.mean(axis=-1), "Impedance")] * 3
    figure = map_figure(ArrayVolume("cube", cube), np.arange(10), np.arange(50), layers)
    figure.draw_without_rendering()
    assert figure.axes[0].get_xlabel() == "Crossline"


def test_maps_lie_at_the_coordinates_of_their_traces(cube, truth, cli, monkeypatch):
    def point(row, column):
        return 500_000 + 20 * column - 15 * row, 6_000_000 + 15 * column + 20 * row

    def headers(row, column):
        return dict(zip((181, 185), point(row, column), strict=True))

    write_las(0.7 * truth[2, 5])
    Path("shots.txt").write_text("0 0\n600 0.6")
    Path("wells.csv").write_text("name,las,checkshot,inline,crossline\n$^$,w.las,shots.txt,102,210")
    for name, time in (("top.txt", 202), ("base.txt", 402)):  # samples 25 to 75
        picks = [f"{100 + row}\t{200 + 2 * column}\t{time}" for row, column in np.ndindex(5, 12)]
        Path(name).write_text("\n".join(picks))
    figures = []
    monkeypatch.setattr("seisdeblur.reports.apply.page.embedded", figures.append)
    source = write_segy("in.sgy", 0.7 * cube[:5, :12], start=102, headers=headers)
    options = ["--top", "top.txt", "--base", "base.txt", "--wells", "wells.csv"]
    cli("apply", source, "out.sgy", *options, "--crosslines", "204:")

    (panel,) = [p for figure in figures for p in figure.axes if p.get_title() == "Mean after"]
    (mesh,), (well,), (name,) = panel.collections, panel.lines, panel.texts
    corners = mesh.get_coordinates()
    centres = np.moveaxis(corners[1:, 1:] + corners[:-1, :-1], -1, 0) / 2
    np.testing.assert_allclose(centres, point(*np.mgrid[:5, 2:12]), rtol=0, atol=0.01)
    means = read_segy("out.sgy")[..., 25:76].mean(axis=-1)
    np.testing.assert_allclose(mesh.get_array(), means, rtol=1e-5)
    np.testing.assert_allclose(well.get_xydata(), [point(2, 5)], rtol=0, atol=0.01)
    assert name.get_text() == "$^$"
    panel.figure.draw_without_rendering()  # as mathematics, that name would fail


def test_the_maps_of_a_line_are_profiles_of_change_and_thickness():
    columns = {
        "mean_before": [5, 6, 7],
        "mean_after": [6, 6, 4],
        "top": [1, 9, 3],
        "base": [4, 2, 8],
    }
    maps = Maps({k: np.array([v]) for k, v in columns.items()}, np.arange(1), np.array([2, 4, 6]))
    figure = interval_maps(ArrayVolume("line", np.ones((9, 12))), maps, [])
    _, change, thickness = (panel.lines[0].get_xydata() for panel in figure.axes)
    np.testing.assert_array_equal(change, [[2, 1], [4, 0], [6, -3]])
    np.testing.assert_array_equal(thickness[:, 1], [3, np.nan, 5])
    assert figure.axes[2].get_ylabel() == "samples"
