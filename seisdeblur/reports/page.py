"""What every page is made with: its template, and figures that lie inside the file."""

import base64
import warnings
from io import BytesIO

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from matplotlib.figure import Figure

from seisdeblur.records import number


def png(figure: Figure) -> bytes:
    buffer = BytesIO()
    with warnings.catch_warnings():  # a name in a script that the font lacks
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format="png", dpi=100, metadata={"Software": None})
    return buffer.getvalue()


def embedded(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(png(figure)).decode()


def template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("seisdeblur.reports", "."), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["number"] = number
    return environment.get_template(name)
