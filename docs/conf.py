"""The manual as a site: `make docs`. The pages are plain Markdown, which `_site/` completes."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "seisdeblur"
root_doc = "README"
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "contents",
    "from_code",
    "mentions",
]
myst_heading_anchors = 4  # named as GitHub names them
smartquotes = False  # it would turn the two hyphens of an option into a dash
autodoc_typehints = "none"  # the docstrings give shapes and units, which say more
napoleon_use_rtype = False

html_theme = "furo"
html_title = "seisdeblur"
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # it needs a web server, and the site is opened as files
html_use_index = False
templates_path = ["_site"]
html_additional_pages = {"index": "index.html"}
