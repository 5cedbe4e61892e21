"""Imports flow one way: never to a higher layer, and never in a circle."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest
from conftest import ROOT

MAY_IMPORT = {
    "physics": set(),
    "io": {"physics"},
    "readers": {"io", "physics"},
    "engine": {"io"},
    "models": {"physics"},
    "wells": {"io", "physics", "readers"},
    "paper": {"physics", "models"},
    "synthetic": {"io", "physics", "paper"},
    "training": {"physics", "synthetic", "models"},
    "config": {"models", "synthetic", "training"},
    "deblurring": {"io", "physics", "readers", "engine", "wells", "models"},
    "simulation": {"io", "physics", "engine", "wells", "models", "deblurring"},
    "inversion": {"io", "physics", "engine", "wells"},
    "reports": {"io", "physics", "readers", "engine", "wells", "inversion"},
}
MAY_IMPORT["jobs"] = set(MAY_IMPORT)
MAY_IMPORT["cli"] = set(MAY_IMPORT)
MAY_IMPORT["api"] = {"io", "readers", "engine", "models", "deblurring", "simulation"}
MAY_IMPORT["__init__"] = {"api"}
MAY_IMPORT["__main__"] = {"cli"}
WITHOUT_TORCH = ("io", "readers", "engine", "wells", "inversion", "reports")

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text()
    for path in (ROOT / "seisdeblur").rglob("*.py")
}


def imported(source, module):
    """The full name of all that a module imports, in any form and at any depth of its code."""
    package = module.rpartition(".")[0]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{origin}.{alias.name}" for alias in node.names)


def layers_in(names):
    return {name.split(".")[1] for name in names if name.startswith("seisdeblur.")} & {*MAY_IMPORT}


def circle_in(sources):
    def home_of(name):
        parent = name.rpartition(".")[0]
        candidates = (name, f"{name}.__init__", parent, f"{parent}.__init__")
        return next((each for each in candidates if each in sources), None)

    graph = {name: set(map(home_of, imported(code, name))) for name, code in sources.items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


@pytest.mark.parametrize(
    "line",
    [
        "import seisdeblur.jobs.apply",
        "import os, seisdeblur.jobs.apply as j",
        "from seisdeblur.jobs import apply",
        "from seisdeblur.jobs.apply import apply",
        "from ..jobs import apply",
        "def late():\n    from ..jobs import apply",
        "if TYPE_CHECKING:\n    from seisdeblur.jobs.apply import Outcome",
    ],
)
def test_every_form_of_import_is_seen(line):
    assert layers_in(imported(line, "seisdeblur.io.npy")) == {"jobs"}
    back = "from seisdeblur.io.npy import NpyVolume"
    assert circle_in({"seisdeblur.io.npy": line, "seisdeblur.jobs.apply": back})


def test_no_module_imports_upwards():
    """A module that is not listed, such as `errors`, imports no layer."""
    for module, source in SOURCES.items():
        _, layer, *within = module.split(".")
        names = set(imported(source, module))
        assert not within or layer in MAY_IMPORT, f"{layer} has no place in the order"
        assert layers_in(names) <= MAY_IMPORT.get(layer, set()) | {layer}, module
        if layer in WITHOUT_TORCH:
            assert "torch" not in {name.split(".")[0] for name in names}, module


def test_no_imports_form_a_circle():
    assert circle_in(SOURCES) is None
