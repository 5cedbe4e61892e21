"""The report needs no other file, and says what the metrics say."""

import re
from pathlib import Path

import pytest
from helpers import read_json, write_las, write_segy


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
