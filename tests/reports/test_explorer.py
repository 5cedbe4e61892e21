"""The report in headless Chromium. What it shows is checked against the files, read by segyio."""

import os
import shutil
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from helpers import read_segy, write_las, write_segy
from matplotlib import colormaps
from PIL import Image
from playwright.sync_api import expect, sync_playwright

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
CANVAS_WIDTH, LEFT, TOP, WIDTH, HEIGHT = 1100, 70, 30, 830, 520  # the plot, as explorer.js has it
NAMES = ["<script>", "</script><img src=x>$^$"]


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("no Chromium is on the path")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=program, args=FLAGS, chromium_sandbox=not is_root
        )


class Reader:
    """Places are shares of the plot, from its top left."""

    def __init__(self, page, path):
        self.page = page
        page.goto(Path(path).resolve().as_uri())
        page.wait_for_selector("#canvas")

    @property
    def titles(self):
        return self.page.locator("#picture option").all_text_contents()

    @property
    def heading(self):
        return self.page.get_attribute("#canvas", "aria-label")

    def choose(self, title):
        self.page.select_option("#picture", label=title)
        expect(self.page.locator("#canvas")).to_have_attribute("data-title", title, timeout=30_000)

    def point(self, right, down):
        self.page.locator("#canvas").scroll_into_view_if_needed()
        box = self.page.locator("#canvas").bounding_box()
        scale = box["width"] / CANVAS_WIDTH
        x, y = box["x"] + scale * (LEFT + right * WIDTH), box["y"] + scale * (TOP + down * HEIGHT)
        self.page.mouse.move(x, y)
        return x, y

    def read(self, right, down):
        self.point(right, down)
        pairs = self.page.eval_on_selector_all("output", "all => all.map(o => [o.name, o.value])")
        return {name: float(text.replace(",", "").replace("null", "nan")) for name, text in pairs}

    def colour(self, right, down):
        x, y = self.point(right, down)
        shot = self.page.screenshot(clip={"x": x, "y": y, "width": 1, "height": 1})
        return Image.open(BytesIO(shot)).convert("RGB").getpixel((0, 0))


@pytest.fixture
def reading(browser):
    """Open a report. Any message, error, dialog or request fails the test."""
    page, events = browser.new_page(viewport={"width": 1200, "height": 900}), []
    for event in ("console", "pageerror", "dialog", "request"):
        page.on(event, events.append)
    yield lambda path: Reader(page, path)
    page.close()
    own = ("data:image/png;", Path.cwd().resolve().as_uri() + "/out.report.html")
    assert not [event for event in events if not getattr(event, "url", "").startswith(own)]


def check(values, index, before, after, std):
    assert values["Before"] == pytest.approx(before[index], rel=6e-4)
    assert values["After"] == pytest.approx(after[index], rel=8e-4)
    assert values["Correction"] == pytest.approx((after - before)[index], rel=0.055)
    assert values["Uncertainty"] == pytest.approx(std[index], rel=0.055)


def index_of(values, start=102):
    places = values["Inline"] - 100, (values["Crossline"] - 200) / 2
    return *map(int, places), int((values["Time (ms)"] - start) / 4)


def test_a_reader_explores_a_piece_made_in_shards(cube, truth, cli, reading):
    cube *= 0.7
    cube[:, :8, :30] = 1e30
    write_las(0.7 * truth[4, 20])
    Path("shots.txt").write_text("0 0\n600 0.6")
    rows = [f"{name},w.las,shots.txt,104,{240 + 10 * i}" for i, name in enumerate(NAMES)]
    Path("wells.csv").write_text("\n".join(["name,las,checkshot,inline,crossline", *rows]))
    by_crossline = sorted(np.ndindex(cube.shape[:2]), key=lambda cell: cell[::-1])
    command = ["apply", write_segy("in.sgy", cube, by_crossline, start=102)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("seisdeblur.reports.apply.page.render_report", lambda *_: "")
        cli(*command, "whole.sgy", "--uncertainty", "std.sgy")
    volumes = cube, read_segy("whole.sgy"), read_segy("std.sgy")
    command += ["out.sgy", "--wells", "wells.csv", "--inlines", "101:108"]
    command += ["--crosslines", "204:282", "--window", "142:538"]  # 8 x 40 x 100
    for last in (["--shard", "0/2"], ["--shard", "1/2"], ["--merge", 2]):
        cli(*command, *last)
    reader = reading("out.report.html")
    page = reader.page

    kinds = [title.split()[0] for title in reader.titles]
    assert min(kinds.count(kind) for kind in ("Inline", "Crossline", "Slice")) >= 3
    assert reader.titles[-2:] == NAMES
    assert page.locator("td").all_text_contents().count("<script>") == 1
    assert page.locator("script").count() == 3

    # An inline: the place, the values and the colour under the cursor, before and after a flip.
    reader.choose("Inline 105")
    place = (30.5 / 40, 60.5 / 100)
    values = reader.read(*place)
    assert index_of(values) == (5, 32, 70)
    check(values, (5, 32, 70), *volumes)
    assert np.isnan(reader.read(0.05, 0.05)["After"])
    assert reader.colour(0.05, 0.05) == (201, 201, 201)

    shown = np.s_[5, 2:42, 10:110]
    before, after = (np.where(cube[shown] < 1e29, each[shown], np.nan) for each in volumes[:2])
    low, high = np.nanquantile(after, [0.005, 0.995])
    x, y = np.unravel_index(np.nanargmax(np.abs(after - before)[4:, :]), (36, 100))
    place, sample = ((x + 4.5) / 40, (y + 0.5) / 100), (x + 4, y)
    colours = [reader.colour(*place)]
    assert reader.heading == "Inline 105: After"
    page.click("#flip")
    assert reader.heading == "Inline 105: Before"
    colours.append(reader.colour(*place))
    assert np.abs(np.subtract(*colours)).max() > 10
    for colour, layer in zip(colours, (after, before), strict=True):
        expected = colormaps["viridis"]((layer[sample] - low) / (high - low), bytes=True)[:3]
        assert colour == pytest.approx(list(map(int, expected)), abs=5)

    page.check("#wipe")
    assert reader.heading == "Inline 105: After | Before"
    for position, colour in zip(("1000", "0"), colours, strict=True):
        page.fill("#divider", position)
        assert reader.colour(*place) == colour
    page.uncheck("#wipe")

    # A box over the lower right quarter.
    reader.point(0.5, 0.5)
    page.mouse.down()
    reader.point(1, 1)
    page.mouse.up()
    assert index_of(reader.read(0.5 / 20, 0.5 / 50)) == (5, 22, 60)

    for title in (title for title in reader.titles if title.startswith(("Crossline", "Slice"))):
        reader.choose(title)
        values = reader.read(0.7, 0.8)
        if title.startswith("Slice"):
            assert (values["Inline"], values["Crossline"]) in [(102, 258), (102, 260)]
            values["Time (ms)"] = float(title.split()[2])
        else:
            assert title == f"Crossline {values['Crossline']:.0f}"
        check(values, index_of(values), *volumes)

    reader.choose("<script>")
    values = reader.read(18.5 / 40, 0.505)
    assert index_of(values) == (4, 20, 60)
    check(values, (4, 20, 60), *volumes)
    assert values["Log"] == pytest.approx(0.7 * truth[4, 20, 60], rel=1e-3)

    page.emulate_media(media="print")
    assert page.is_visible("#canvas")
    assert page.is_hidden("#flip")


def test_a_line_that_is_thinned_to_fit_keeps_its_values(cube, cli, reading, monkeypatch):
    line = np.concatenate(cube[:6]) * 1000
    np.save("in.npy", line)
    monkeypatch.setattr(
        "seisdeblur.reports.apply.page.embedded", lambda _: "data:image/png;base64,"
    )
    monkeypatch.setattr("seisdeblur.reports.apply.page.MOST_BYTES", 100_000)
    cli("apply", "in.npy", "out.npy", "--uncertainty", "std.npy")
    assert Path("out.report.html").stat().st_size <= 100_000

    reader = reading("out.report.html")
    assert reader.titles == ["The section"]
    assert "one trace in 4" in reader.page.text_content("#thinning")
    values = reader.read(50.5 / 75, 80.5 / 112)
    assert (values["Trace"], values["Sample"]) == (200, 80)
    check(values, (200, 80), line, np.load("out.npy"), np.load("std.npy"))


def test_horizons_are_drawn_and_their_interval_is_mapped(cube, cli, reading, monkeypatch):
    monkeypatch.setattr(
        "seisdeblur.reports.apply.page.embedded", lambda _: "data:image/png;base64,"
    )
    for name, time in (("top.txt", 160), ("base.txt", 280)):  # samples 40 to 70
        picks = [f"{100 + row}\t{200 + 2 * column}\t{time}" for row, column in np.ndindex(6, 20)]
        Path(name).write_text("\n".join(picks))
    source = write_segy("in.sgy", cube[:6, :20])
    cli("apply", source, "out.sgy", "--top", "top.txt", "--base", "base.txt", "--inlines", "101:")
    before, after = cube[1:6, :20], read_segy("out.sgy")

    reader = reading("out.report.html")
    reader.choose("Inline 103")  # samples 20 to 90
    above = reader.read(10.5 / 20, 5.5 / 71)
    assert above["Before"] == above["After"] == pytest.approx(before[2, 10, 25], rel=6e-4)
    assert np.isnan(above["Uncertainty"])
    assert reader.read(10.5 / 20, 35.5 / 71)["After"] == pytest.approx(after[2, 10, 55], rel=8e-4)
    places = [(0.525, down / 71) for down in (20.5, 35.5, 50.5)]  # top, between and base
    drawn = [reader.colour(*place) for place in places]
    reader.page.uncheck("#overlays")
    bare = [reader.colour(*place) for place in places]
    assert [a != b for a, b in zip(drawn, bare, strict=True)] == [True, False, True]

    reader.choose("Mean of the interval")
    values = reader.read(4.5 / 20, 1.5 / 5)
    assert (values["Inline"], values["Crossline"]) == (104, 208)
    assert values["After"] == pytest.approx(after[3, 4, 40:71].mean(), rel=8e-4)
