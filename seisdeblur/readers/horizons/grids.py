"""Grids, which list values with no positions. ZMAP+ and Irap classic are read, and others named.

No one light library reads both, so the tests use zmapio and surfio as a second opinion.
"""

import re
from array import array
from itertools import islice
from pathlib import Path

import numpy as np

from seisdeblur.arrays import Floats
from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import open_text, require_file
from seisdeblur.readers.horizons.picks import MAX_PICKS, Picks
from seisdeblur.readers.tables.cells import is_null, value_or_nan
from seisdeblur.readers.tables.lines import Line

EXPORT_AGAIN = "Export the horizon as points (x, y and time), or as a ZMAP+ or Irap classic grid"

_OTHER_TEXT = {
    "a CPS-3 grid": r"FS(ASCI|LIMI|NROW)\b",
    "a Surfer grid": r"DSAA\b",
    "a GXF grid": r"#(GRID|PTSEPARATION|RWSEPARATION)[\s,;]*$",
    "an Esri ASCII grid": r"(?i)[xy]ll(corner|center)\b",
    "a GOCAD surface": r"GOCAD\s",
    "a VTK surface": r"# vtk DataFile",
}
_BINARY = {
    "an Irap binary grid": (b"\0\0\0\x20\xff\xff\xfc\x1c",),
    "a binary Surfer grid": (b"DSBB", b"DSRB"),
    "a NetCDF or HDF5 file": (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"),
    "a GeoTIFF grid": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "a NumPy array": (b"\x93NUMPY",),
    "a shapefile": (b"\0\0\x27\x0a",),
}
_ZMAP = re.compile(r"""[\s"]*@.*[,;\t][\s"]*GRID\b""", re.IGNORECASE)
_IRAP = re.compile(r"\s*-996(\.0*)?[\s,;]")
_IRAP_HEADER, _IRAP_FIRST_LINE = 19, 4  # numbers
_LINES_SEARCHED, _LONGEST_MARK = 200, 200
_SEPARATORS = str.maketrans(',;"\x1a', "    ")
_SAME_STEP = 0.01


def refuse_binary_grid(path: Path) -> None:
    require_file(path)
    with path.open("rb") as file:
        start = file.read(8)
    for name, signatures in _BINARY.items():
        if start.startswith(signatures):
            raise SeisdeblurError(f"{path}: is {name}, which is not read. {EXPORT_AGAIN}.")


def read_grid(path: Path, head: list[Line]) -> Picks | None:
    """A pick at each node. None for a file of another kind. `head` is its first lines."""
    for index, line in enumerate(head[:_LINES_SEARCHED]):
        text = line.text.lstrip()[:_LONGEST_MARK]
        if _ZMAP.match(text):
            return _zmap(path, head[index + 1 :])
        if _IRAP.match(text) and _starts_irap(head[: index + 2]):
            return _irap(path, line)
        for name, mark in _OTHER_TEXT.items():
            if re.match(mark, text):
                raise SeisdeblurError(f"{path}: is {name}, which is not read. {EXPORT_AGAIN}.")
    return None


def _starts_irap(lines: list[Line]) -> bool:
    """A table may have -996 too, but after other rows, or in a row of three."""
    rows = [_words(line.text) for line in lines if re.match(r"\s*[+-]?\d", line.text)]
    return _IRAP.match(f"{rows[0][0]} ") is not None and len(rows[0]) >= _IRAP_FIRST_LINE


def _zmap(path: Path, lines: list[Line]) -> Picks:
    """Two lines of the header matter. Then come the columns from the west, each from the north.

    width of a value, null, null as text, decimals, first character
    rows, columns, least x, greatest x, least y, greatest y
    """
    lines = [line for line in lines if not line.is_comment]
    end = next((i for i, line in enumerate(lines) if line.text.lstrip(' "').startswith("@")), 0)
    header = [[cell.strip() for cell in re.split("[,;\t]", line.text)] for line in lines[:end]]
    sizes = [value_or_nan(cell) for row in header[1:] for cell in row if cell]
    if len(sizes) < 6 or not np.isfinite(sizes[:6]).all():
        raise _damaged(path, "ZMAP+", "its header does not give the rows, columns and extent")
    n_rows, n_columns = _shape(path, "ZMAP+", sizes[0], sizes[1])
    west, east, south, north = sizes[2:6]
    # Some writers add the steps, and some put the columns first. The steps then tell.
    spans, steps = np.array([east - west, north - south]), np.array([*sizes[7:9], 0, 0][:2])
    swapped, usual = (
        np.allclose(steps * np.subtract(counts, 1), spans, rtol=_SAME_STEP)
        for counts in ((n_rows, n_columns), (n_columns, n_rows))
    )
    if swapped and not usual:
        n_rows, n_columns = n_columns, n_rows

    width = int(header[0][0]) if header[0][0].isdecimal() else 0
    null = [value_or_nan(cell) for cell in header[0][1:3]]
    z = _values(path, "ZMAP+", lines[end].number, n_rows * n_columns, width, header[0][1:3])
    z[np.isin(z, null) | np.isnan(z)] = np.inf
    x, y = np.linspace(west, east, n_columns), np.linspace(north, south, n_rows)
    return Picks(path, z, {"map": np.column_stack([x.repeat(n_rows), np.tile(y, n_columns)])})


def _irap(path: Path, first: Line) -> Picks:
    """The header, and then the rows from the origin. The grid turns anticlockwise about a pivot.

    -996, rows, step in x, step in y
    least x, greatest x, least y, greatest y, all before turning
    columns, degrees, x and y of the pivot
    seven zeros
    """
    with open_text(path) as file:
        words = (word for text in islice(file, first.number - 1, None) for word in _words(text))
        header = [value_or_nan(word) for word in islice(words, _IRAP_HEADER)]
    if len(header) < _IRAP_HEADER or not np.isfinite(header).all():
        raise _damaged(path, "Irap", f"its header does not have {_IRAP_HEADER} numbers")
    _, rows, x_step, y_step, west, _, south, _, columns, degrees, x, y = header[:12]
    n_rows, n_columns = _shape(path, "Irap", rows, columns)
    z = _values(path, "Irap", first.number - 1, n_rows * n_columns, skipped=_IRAP_HEADER)
    nodes = west + x_step * np.arange(n_columns) + 1j * (south + y_step * np.c_[:n_rows])
    pivot = complex(x, y)
    points = pivot + (nodes.ravel() - pivot) * np.exp(1j * np.radians(degrees))
    return Picks(path, z, {"map": np.column_stack([points.real, points.imag])})


def _shape(path: Path, name: str, rows: float, columns: float) -> tuple[int, int]:
    if min(rows, columns) < 1 or rows % 1 or columns % 1:
        raise _damaged(path, name, f"its header gives {rows:g} rows and {columns:g} columns")
    if rows * columns > MAX_PICKS:
        raise SeisdeblurError(
            f"{path}: is past the limit of {MAX_PICKS:,} nodes. Export a coarser or smaller grid."
        )
    return int(rows), int(columns)


def _values(
    path: Path,
    name: str,
    after_line: int,
    count: int,
    width: int = 0,
    nulls: list[str] | None = None,
    skipped: int = 0,
) -> Floats:
    """(count,). One more or fewer would move all later nodes, so it is refused.

    Args:
        width: of a value, which parts those that fill it and so run together.
        nulls: words that stand for no value.
        skipped: how many numbers come before the values.
    """
    values = array("d")
    with open_text(path) as file:
        for number, text in enumerate(islice(file, after_line, None), after_line + 1):
            try:
                values.extend(list(map(float, _words(text))))
            except ValueError:
                line = Line(number, text.rstrip())
                if (row := _odd_row(line, width, nulls or [])) is None:
                    raise _damaged(path, name, f"{line} is not all numbers") from None
                values.extend(row)
            if len(values) > skipped + count:
                break
    if (found := len(values) - skipped) != count:
        has = "more" if found > count else f"{found:,}"
        raise _damaged(path, name, f"its header promises {count:,} values, and it has {has}")
    return np.array(values)[skipped:]


def _odd_row(line: Line, width: int, nulls: list[str]) -> list[float] | None:
    """The values of a line that is a remark, has words for nulls, or has no gaps."""
    if line.is_comment or re.match(r"\s*(\+\s+[a-zA-Z]|@)", line.text):
        return []
    ways = [_words(line.text)]
    if width and len(line.text) % width == 0:
        ways.append([line.text[at : at + width].strip() for at in range(0, len(line.text), width)])
    for words in ways:
        row = [value_or_nan(word, ".") for word in words]
        if all(is_null(w) or w in nulls for w, v in zip(words, row, strict=True) if np.isnan(v)):
            return row
    return None


def _words(text: str) -> list[str]:
    return text.translate(_SEPARATORS).split()


def _damaged(path: Path, name: str, cause: str) -> SeisdeblurError:
    return SeisdeblurError(
        f"{path}: is a damaged {name} grid: {cause}. {EXPORT_AGAIN}, and do not edit it."
    )
