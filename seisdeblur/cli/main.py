"""The `seisdeblur` command."""

import errno
import sys
from concurrent.futures import BrokenExecutor
from typing import Annotated

import typer

from seisdeblur.cli import apply, console, info, invert, learning, simulate, tie
from seisdeblur.errors import SeisdeblurError
from seisdeblur.machine import forbid_pinning, reuse_memory
from seisdeblur.version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (apply.apply, simulate.simulate, info.info, apply.demo, tie.tie, invert.invert):
    app.command(rich_help_panel="Surveys")(command)
for step in (
    learning.dataset,
    learning.train,
    learning.evaluate,
    learning.reproduce,
    learning.templates,
):
    app.command(rich_help_panel="Models and clusters")(step)


def _print_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Sharpen post-stack acoustic impedance, and say how far to trust the result."""


def main() -> None:
    console.show_log()
    forbid_pinning()
    reuse_memory()
    try:
        app(prog_name="seisdeblur")
    except SeisdeblurError as error:
        message = str(error)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        message = (
            f"{where}{error.strerror or error}. Check the path, its permissions and the free space."
        )
        if error.errno == errno.EMFILE:
            message = (
                "Too many files are open. Raise the limit, as with `ulimit -n 4096`, and run the "
                "same command."
            )
    except MemoryError:
        message = "Out of memory. Lower --memory, or ask the cluster for more."
    except BrokenExecutor:
        message = (
            "A worker process was killed, most often for lack of memory. Ask for more memory, or "
            "use fewer cores with OMP_NUM_THREADS."
        )
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(1)
