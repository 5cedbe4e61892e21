"""Make the site's menu from the lists in docs/README.md, so that the contents are written once."""

import re

from sphinx.application import Sphinx


def add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    if page != app.config.root_doc:
        return
    for section in source[0].split("\n## ")[1:]:
        heading = section.splitlines()[0]
        links = re.findall(r"^- \[(.+)\]\((.+)\.md\)$", section, re.MULTILINE)
        entries = "".join(f"{title} <{path}>\n" for title, path in links)
        menu = f"\n```{{toctree}}\n:hidden:\n:caption: {heading}\n\n{entries}```\n\n"
        source[0] = source[0].replace(section, section + menu)


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_menu)
