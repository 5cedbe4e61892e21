"""A checkshot and a table of wells as text, which the readers beside this file read back."""

import csv
import io
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.readers.tables.cells import is_ambiguous
from seisdeblur.readers.tables.words import METRES
from seisdeblur.readers.wells.checkshot import SLANT_TITLE
from seisdeblur.readers.wells.depths import KINDS, DepthKind
from seisdeblur.readers.wells.table import WellEntry, read_columns
from seisdeblur.wells.well import Well

_DATUM_TITLES = {"rig": "", "sea": "SS", "seismic": "SRD", "ground": "GL", "seabed": "SF"}


def corrected_checkshot(well: Well, positions: Floats, moves: Floats) -> str:
    """The well's checkshot, in its own kind of depth, with the table's shift and these moves in it.

    Args:
        positions, moves: (n,), in ms: rising places on the volume's axis, and how far each moves.
    """
    reading, entry = well.checkshot, well.entry
    assert reading is not None
    assert entry is not None
    times = reading.times + entry.shift
    # Its own levels, and one at each position, so that straight lines between them hold the moves.
    depths = np.r_[reading.depths, np.interp(positions + well.delay, times, reading.depths)]
    unit = entry.depth_unit or "m"
    levels = np.unique((depths / METRES[unit]).round(2))
    levels[[0, -1]] += (-0.01, 0.01)  # rounding must not cut a sample off the log
    times = np.interp(levels * METRES[unit], reading.depths, times)
    times += np.interp(times - well.delay, positions, moves)

    lines = ["# Corrected by seisdeblur tie"]
    if well.bushing:  # the first checkshot may have been the only source of these two
        lines.append(f"# KB: {well.bushing:.4f} m")
    if reading.slant < 1:
        lines.append(f"# {SLANT_TITLE}: {reading.slant:.4f}")
    title = f"{reading.kind.along.upper()} {_DATUM_TITLES[reading.kind.datum]}".strip()
    lines.append(f"{title} ({unit})\tTWT (ms)")
    lines += [f"{level:.2f}\t{time:.4f}" for level, time in zip(levels, times, strict=True)]
    return "\n".join(lines) + "\n"


def with_checkshot(entry: WellEntry, name: Path, kind: DepthKind) -> WellEntry:
    """The row for a corrected checkshot, which holds the shift and has titles of its own."""
    changes = {
        "checkshot": name,
        "shift": 0.0,
        "depth_kind": entry.depth_kind if KINDS.get(entry.depth_kind or "") == kind else None,
        "time_kind": entry.time_kind and "twt",
        "checkshot_columns": None,
    }
    return entry.model_copy(update=changes)


def with_absolute_paths(entry: WellEntry) -> WellEntry:
    paths = {name: value.absolute() for name, value in entry if isinstance(value, Path)}
    return entry.model_copy(update=paths)


def well_table(source: Path, entries: list[WellEntry]) -> str:
    """These entries, one for each row of the table `source`, with all of its columns."""
    fields, ignored = read_columns(source)
    added = [
        name
        for name, field in WellEntry.model_fields.items()
        if any(getattr(entry, name) != field.default for entry in entries)
    ]
    # A row that began with a name such as #1 would be a comment.
    fields = list(dict.fromkeys(["las", *fields, *added]))
    columns = [[name, *(getattr(entry, name) for entry in entries)] for name in fields]
    columns += [[title, *cells] for title, cells in ignored if title or any(cells)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(map(_cell, row) for row in zip(*columns, strict=True))
    return text.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        number = f"{value:.12g}"
        return number + "0" * is_ambiguous(number)
    text = "" if value is None else str(value)
    # The space keeps a spreadsheet from running a formula, and the reader drops it.
    return " " * text.startswith(("=", "+", "-", "@")) + text
