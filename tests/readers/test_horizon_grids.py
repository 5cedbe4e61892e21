"""Horizons as grids."""

from pathlib import Path

import numpy as np
import pytest
from helpers import write_segy
from scipy.interpolate import RegularGridInterpolator

from seisdeblur import SeisdeblurError
from seisdeblur.readers.horizons.reader import read_horizon

N_COLUMNS, N_ROWS, STEP = 33, 27, (30.0, 35.0)
ORIGIN, MIDDLE = complex(499_600, 5_999_750), complex(500_080, 6_000_205)


def surface(points):
    east, north = (points - MIDDLE).real, (points - MIDDLE).imag
    return 300 + 0.05 * east - 0.03 * north + 8 * np.sin(east / 150) * np.cos(north / 200)


def nodes(degrees=0):
    """(rows, columns), turned about their middle."""
    local = ORIGIN + STEP[0] * np.arange(N_COLUMNS) + 1j * STEP[1] * np.c_[:N_ROWS]
    return MIDDLE + (local - MIDDLE) * np.exp(1j * np.radians(degrees))


def wrapped(values, form="{:15.4f}", count=5):
    cells = [form.format(value) for value in values]
    return "".join("".join(cells[at : at + count]) + "\n" for at in range(0, len(cells), count))


def irap(degrees=0, sign=1, pivot=None):
    corner = nodes(degrees)[0, 0] if pivot is None else ORIGIN
    far, pivot = corner + nodes()[-1, -1] - ORIGIN, pivot or corner
    z = sign * surface(nodes(degrees))
    z[0, 0] = 9999900
    return (
        f"-996 {N_ROWS} {STEP[0]} {STEP[1]}\n{corner.real} {far.real} {corner.imag} {far.imag}\n"
        f"{N_COLUMNS} {degrees} {pivot.real} {pivot.imag}\n0 0 0 0 0 0 0\n{wrapped(z.ravel())}"
    )


def zmap(first="15, -99999.0, , 4, 1", null=-99999, form="{:15.4f}", sizes=None, steps="0, 0, 0"):
    z, far = surface(nodes()), nodes()[-1, -1]
    z[0, 0] = null
    extent = f"{ORIGIN.real}, {far.real}, {ORIGIN.imag}, {far.imag}"
    return (
        f"! Top\n@Top HEADER, GRID, 5\n{first}\n{sizes or f'{N_ROWS}, {N_COLUMNS}'}, {extent}\n"
        f"{steps}\n@\n+ Grid data starts after this line\n"
        + "".join(wrapped(column[::-1], form) for column in z.T)
    )


def picks_of(text, encoding="utf-8"):
    Path("top.txt").write_text(text, encoding=encoding, newline="\r\n")
    return read_horizon(Path("top.txt"))


GRIDS = {
    "ZMAP+": zmap(),
    "a null of its own": zmap("15, 1234.5, , 4, 1", 1234.5),
    "the null as text": zmap("15, , 1234.5, 4, 1", 1234.5),
    "a word for the null": zmap("15, , MISSING, 4, 1", 1234.5).replace("1234.5000", "  MISSING"),
    "values that fill their width": zmap("13, 0.1E+31, , 7, 1", 1e30, "{:.7E}"),
    "columns before rows": zmap(sizes=f"{N_COLUMNS}, {N_ROWS}", steps="0.0, 30, 35"),
    "lower case": zmap().lower(),
    "Irap": irap(),
    "turned": irap(140),
    "turned about its middle": irap(-25, pivot=MIDDLE),
    "commas": irap(30).replace(" ", ","),
    "one line": irap(30).replace("\n", " "),
}


@pytest.mark.parametrize("form", GRIDS)
def test_each_node_lies_on_the_surface(form):
    picks = picks_of(GRIDS[form], "utf-16" if form == "turned" else "utf-8")
    assert len(picks.z) == N_ROWS * N_COLUMNS - 1
    assert not picks.warnings
    np.testing.assert_allclose(picks.z, surface(picks.positions["map"] @ (1, 1j)), atol=1e-3)


def test_a_turned_grid_gives_the_map_of_the_same_horizon_as_points(cli):
    row, column = np.indices((9, 12))
    traces = 500_000 + 20 * column - 15 * row + 1j * (6_000_000 + 15 * column + 20 * row)

    def headers(row, column):
        return {181: int(traces[row, column].real), 185: int(traces[row, column].imag)}

    cube = np.random.default_rng(0).uniform(5e6, 6e6, (9, 12, 64))
    write_segy("in.sgy", cube, start=200, headers=headers)
    points = np.column_stack([each.ravel() for each in (traces.real, traces.imag, surface(traces))])
    np.savetxt("points.txt", points)
    np.savetxt("base.txt", points * (1, 1, 0) + (0, 0, 400))
    Path("grid.txt").write_text(irap(140, sign=-1))
    tops = []
    for name in ("points", "grid"):
        cli("apply", "in.sgy", f"{name}.sgy", "--top", f"{name}.txt", "--base", "base.txt")
        tops.append(np.genfromtxt(f"{name}.map.csv", delimiter=",", names=True)["top"])
    assert np.abs(tops[0] - tops[1]).max() < 0.4  # ms, a tenth of a sample


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zmap().rsplit("\n", 2)[0], "promises 891 values, and it has 889"),
        (irap() + "1 2\n", "promises 891 values, and it has more"),
        (irap().replace(".", ","), "damaged Irap"),
        (zmap() + "about 300\n", "line 206"),
        (zmap(sizes="90000, 90000"), "past the limit"),
        ("#POINTS\n16\n#ROWS\n5\n#GRID\n700 701 702\n", "GXF"),
        ("FSASCI 0 1 COMPUTED 0 0.1E+31\nFSNROW 2 3\n700 701 702\n", "CPS-3"),
        ("DSAA\n3 2\n0 50\n0 25\n700 702\n700 701 702\n", "Surfer"),
        ("NCOLS 3\nNROWS 1\nXLLCORNER 0\nYLLCORNER 0\nCELLSIZE 25\n700 701 702\n", "Esri"),
        ("GOCAD TSurf 1\nVRTX 1 100 200 700\nTRGL 1 2 3\n", "GOCAD"),
        (b"\0\0\0\x20\xff\xff\xfc\x1c\0\0\0\x05", "Irap binary"),
        (b"CDF\x01\0\0\0\0", "NetCDF"),
        (b"II*\0\x08\0\0\0", "GeoTIFF"),
    ],
    ids=lambda value: value if len(value) < 42 and isinstance(value, str) else "",
)
def test_other_and_damaged_grids_are_named(content, cause):
    Path("top.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(SeisdeblurError, match=cause):
        read_horizon(Path("top.txt"))


def test_a_table_may_hold_the_mark_of_irap():
    assert list(picks_of("-997 1 700\n-996 1 701\n").z) == [700, 701]


def test_real_grids_agree_with_their_own_libraries_and_with_each_other(shared):
    surfio, zmapio = pytest.importorskip("surfio"), pytest.importorskip("zmapio")
    paths = [shared / "field/grids" / name for name in ("zmap-reek.zmap", "irap-ascii-reek.fgr")]
    plain, turned = map(read_horizon, paths)
    theirs = zmapio.ZMAPGrid(str(paths[0]))
    table = np.column_stack(
        [v.ravel() for v in (theirs.x_values.T, theirs.y_values.T, theirs.z_values)]
    )
    ours = np.column_stack([plain.positions["map"], plain.z])
    np.testing.assert_allclose(ours, table[np.isfinite(table[:, 2])])
    values = surfio.IrapSurface.from_ascii_file(str(paths[1])).values.T.ravel()
    np.testing.assert_allclose(turned.z, values[np.isfinite(values)], atol=1e-3)

    axes = theirs.x_values[0], theirs.y_values[:, 0]
    between = RegularGridInterpolator(axes, theirs.z_values, bounds_error=False)
    apart = np.abs(between(turned.positions["map"]) - turned.z)
    assert np.isfinite(apart).mean() > 0.9
    assert np.nanmedian(apart) < 0.5  # m; one was resampled from the other
