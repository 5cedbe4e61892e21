"""Complete the reference of commands and of functions from the code, so that it cannot drift."""

import inspect
import re
from collections import defaultdict

import typer
from sphinx.application import Sphinx

import seisdeblur
from seisdeblur.cli.main import app as command_line

# What stands under this heading is for readers on GitHub. The site has the real thing in its place.
PLACEHOLDER = "\n## The full list\n"


def commands() -> str:
    group = typer.main.get_command(command_line)
    lines = ["", "| Command | What it does |", "| --- | --- |"]
    lines += [f"| [`{name}`](#{name}) | {each.help} |" for name, each in group.commands.items()]
    for name, command in group.commands.items():
        lines += describe(name, command)
    return "\n".join(lines)


def describe(name: str, command: typer.core.TyperCommand) -> list[str]:
    """A command's usage, and a table for each panel of its `--help`."""
    context = typer.Context(command)
    arguments, panels = [], defaultdict(list)
    for parameter in command.params:
        form, meaning = parameter.get_help_record(context)
        panel = parameter.rich_help_panel or "Option"
        if parameter.param_type_name == "argument":
            form, panel = parameter.metavar or parameter.name.upper(), "Argument"
            arguments.append(form)
        meaning = re.sub(r"--[a-z-]+", r"`\g<0>`", meaning)
        panels[panel].append("| `{}` | {} |".format(*(escaped(each) for each in (form, meaning))))

    usage = " ".join(["seisdeblur", name, *arguments, "[OPTIONS]"])
    lines = ["", f"## `{name}`", "", command.help, "", "```text", usage, "```"]
    for panel, rows in panels.items():
        lines += ["", f"| {panel} | Meaning |", "| --- | --- |", *rows]
    return lines


def escaped(cell: str) -> str:
    return cell.replace("|", r"\|")


def functions() -> str:
    directives = []
    for name in seisdeblur.__all__:
        if inspect.isfunction(getattr(seisdeblur, name)):
            directives.append(f".. autofunction:: seisdeblur.{name}")
    directives.append(".. autoexception:: seisdeblur.SeisdeblurError")
    return "\n".join(["", "```{eval-rst}", ".. default-role:: code", "", *directives, "```"])


def complete(app: Sphinx, page: str, source: list[str]) -> None:
    writers = {"reference/commands": commands, "reference/python": functions}
    if page in writers:
        source[0] = source[0][: source[0].index(PLACEHOLDER)] + writers[page]()


def keep_stars(app, what, name, value, options, lines: list[str]) -> None:
    """In a docstring's prose, the star of a shape such as (count, *shape) starts no emphasis."""
    for index, line in enumerate(lines):
        if ">>>" not in line:
            lines[index] = line.replace(", *", r", \*")


def setup(app: Sphinx) -> None:
    app.connect("source-read", complete)
    app.connect("autodoc-process-docstring", keep_stars)
