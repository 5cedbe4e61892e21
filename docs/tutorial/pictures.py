"""Run the tutorial in bash on both of its surveys, and take its pictures from the reports.

python docs/tutorial/pictures.py penobscot_xl1155.sgy L-30.las
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

HERE = Path(__file__).resolve().parent
OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


def run(blocks, folder):
    subprocess.run(["bash", "-e", "-c", "".join(blocks)], cwd=folder, check=True)
    return folder / "survey"


def figure(page, report, description, name):
    page.goto(report.as_uri())
    page.get_by_alt_text(description).screenshot(path=HERE / name)


def wiped(page, report, section, first, name):
    """From the element `first` down to the values under the cursor."""
    page.goto(report.as_uri())
    page.select_option("#picture", label=section)
    page.wait_for_selector(f"#canvas[data-title='{section}']")
    page.check("#wipe")
    page.fill("#divider", "350")  # clear of a well in the middle
    page.hover("#canvas")
    top, last = (page.locator(each).bounding_box() for each in (first, "#readout"))
    page.screenshot(path=HERE / name, clip=top | {"height": last["y"] + last["height"] - top["y"]})


def main(seismic, log):
    text = (HERE.parent / "tutorial.md").read_text()
    synthetic_start, real_start, *steps = re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
    with TemporaryDirectory() as one, TemporaryDirectory() as other, sync_playwright() as driver:
        Path(one, "docs").symlink_to(HERE.parent)
        shutil.copy(seismic, Path(one, "penobscot_xl1155.sgy"))
        shutil.copy(log, Path(one, "L-30.las"))
        real = run([real_start, *steps], Path(one))
        synthetic = run([synthetic_start, *steps[:-1]], Path(other))

        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        page = browser.new_page(viewport={"width": 1200, "height": 1600})
        figure(page, real / "tied/tie.report.html", "synthetic beside seismic", "tie.png")
        wiped(page, real / "out.report.html", "L-30", "h1", "apply.png")
        wiped(page, synthetic / "out.report.html", "Inline 13", ".controls", "explorer.png")
        figure(page, synthetic / "out.report.html", "Mean impedance", "maps.png")
        figure(page, real / "versions/simulate.report.html", "on one section", "simulate.png")
        figure(page, real / "versions/simulate.report.html", "Maps of the interval", "net.png")


if __name__ == "__main__":
    main(*sys.argv[1:])
