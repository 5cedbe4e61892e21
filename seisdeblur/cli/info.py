"""The command that shows what a file holds."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from seisdeblur.cli import console, options
from seisdeblur.cli.groups import with_groups

if TYPE_CHECKING:
    from seisdeblur.io.volume import ReadOptions


log = logging.getLogger(__name__)


@with_groups(reading=options.reading)
def info(
    file: Annotated[Path, Argument(help="A SEG-Y, ZGY, NumPy, dataset or model file.")],
    reading: "ReadOptions",
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show what a file holds, as seisdeblur reads it."""
    from seisdeblur.jobs.info import describe

    facts = describe(file, reading)
    for warning in facts.get("warnings", []):
        log.warning("%s: %s", file, warning)
    if as_json:
        console.print_json(facts)
        return
    for key, value in facts.items():
        if key != "warnings":
            print(f"{key.replace('_', ' '):18} {_fact(key, value)}")


def _fact(key: str, value: Any) -> str:
    if value is None:
        return "unknown"
    if key == "null_share":
        return f"{value:.1%}"
    if key == "bin_size":
        return " by ".join(f"{size:g}" for size in value) + " m"
    if key == "corners":
        places = (
            ", ".join(f"{name} {number}" for name, number in corner.items() if number is not None)
            for corner in value
        )
        return f"\n{'':19}".join(places)
    units = {"interval": " (µs, or thousandths of the depth unit)", "start": " (ms or depth units)"}
    return (f"{value:.7g}" if isinstance(value, float) else str(value)) + units.get(key, "")
