"""Check what points into the manual from outside it: the README's links, and pages named in code.

Links between pages are checked by MyST.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = ("seisdeblur", "configs", "slurm", "benchmarks", "tests")
TEXT_SUFFIXES = {".py", ".toml", ".html", ".js", ".sh", ".sbatch"}
LOCAL_LINK = re.compile(r"\]\((?!\w+:)([^)\s]+)\)")
NAMED_PAGE = re.compile(r"\bdocs/[\w/-]+\.md(?:#[\w-]+)?")

log = logging.getLogger(__name__)


def mentions() -> Iterator[tuple[Path, str]]:
    """Each file, with each path from the root that it points to."""
    files = {ROOT / "README.md": LOCAL_LINK}
    for folder in FOLDERS:
        paths = (ROOT / folder).rglob("*")
        files |= {path: NAMED_PAGE for path in paths if path.suffix in TEXT_SUFFIXES}
    for path, pattern in files.items():
        for target in pattern.findall(path.read_text(encoding="utf-8")):
            yield path, target


def check_suffixes(app: Sphinx, page: str, source: list[str]) -> None:
    """MyST accepts a link to a page without its .md, which GitHub does not."""
    for target in LOCAL_LINK.findall(source[0]):
        file = target.partition("#")[0]
        if file and not Path(file).suffix:
            log.warning(f"the link to {target} needs its suffix", location=page)


def check(app: Sphinx, environment: BuildEnvironment) -> None:
    for path, target in mentions():
        file, _, anchor = target.partition("#")
        if not (ROOT / file).exists():
            log.warning(f"{path}: there is no {file}")
        elif anchor and anchor not in headings(ROOT / file if file else path, environment):
            log.warning(f"{path}: there is no heading {target}")


def headings(path: Path, environment: BuildEnvironment) -> set[str]:
    """The anchors of a page of the manual. Other files have none that can be checked."""
    page = environment.path2doc(path)
    return set(environment.metadata.get(page, {}).get("myst_slugs", ()))


def setup(app: Sphinx) -> None:
    app.connect("source-read", check_suffixes)
    app.connect("env-check-consistency", check)
