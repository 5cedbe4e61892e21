"""Files written and read by segyio and lasio, as independent truth."""

import json
import re
import sys
from pathlib import Path

import lasio
import numpy as np
import segyio

DEPTH = np.arange(0.5, 448, 1.0)  # at 2000 m/s, a metre takes 1 ms
COMMAND = [sys.executable, "-m", "seisdeblur"]


def write_segy(
    path, cube, cells=None, *, code=5, endian="big", start=0, interval=4000, headers=None
):
    """Inlines count from 100 and crosslines from 200 in twos. `cells` gives the trace order."""
    cells = list(np.ndindex(cube.shape[:2])) if cells is None else list(cells)
    spec = segyio.spec()
    spec.format, spec.endian, spec.tracecount = code, endian, len(cells)
    spec.samples = np.arange(cube.shape[2])
    with segyio.create(str(path), spec) as file:
        file.bin.update(hdt=interval)
        for index, (row, column) in enumerate(cells):
            fields = {
                189: 100 + row,
                193: 200 + 2 * column,
                109: start,
                115: cube.shape[2],
                117: interval,
            }
            file.header[index] = fields | (headers(row, column) if headers else {})
            file.trace[index] = np.array(cube[row, column], file.dtype)
    return Path(path)


def read_segy(path, endian="big"):
    """The traces on their grid, NaN at holes."""
    with segyio.open(str(path), ignore_geometry=True, endian=endian) as file:
        rows, columns = (
            np.unique(file.attributes(byte)[:], return_inverse=True)[1] for byte in (189, 193)
        )
        cube = np.full((rows.max() + 1, columns.max() + 1, len(file.samples)), np.nan, np.float32)
        cube[rows, columns] = file.trace.raw[:]
    return cube


def write_las(trace, feet=False, wrap=False, encoding="utf-8", sonic_unit=None):
    """A well whose impedance is that of a 4 ms trace, as sonic and density."""
    density = np.repeat(trace, 4) / 2000
    las = lasio.LASFile()
    las.well.WELL = "Brønn 1"
    las.well["EKB"] = lasio.HeaderItem("EKB", "M", 30)
    las.append_curve("DEPT", (DEPTH + 100) / (0.3048 if feet else 1), "FT" if feet else "M")
    las.append_curve(
        "DT",
        np.full(len(DEPTH), 152.4 if feet else 500),
        sonic_unit or ("µs/ft" if feet else "us/m"),
    )
    las.append_curve("RHOB", density * (1 if feet else 1000), "G/CM3" if feet else "K/M3")
    with Path("w.las").open("w", encoding=encoding) as file:
        las.write(file, wrap=wrap)


def read_json(path):
    return json.loads(Path(path).read_text())


def cause_in(message):
    """A message without its paths and file names, since `empty.sgy` holds the word "empty"."""
    return re.sub(r"\S*/\S*|\S+\.[A-Za-z]\S*", "", message)


def rms(values):
    """Select the live samples first: a NaN or Inf among the values is a failure."""
    assert np.isfinite(values).all()
    return np.sqrt(np.mean(np.square(values, dtype=float)))


def gain(truth, before, after):
    """In dB, over the samples that both the truth and the input have."""
    live = ~np.isnan(before - truth)
    return 20 * np.log10(rms((before - truth)[live]) / rms((after - truth)[live]))


def assert_same(actual, expected, share=1e-4):
    """Equal to within a share of the range of values, with NaN in the same places."""
    expected = np.asarray(expected)
    finite = expected[np.isfinite(expected)]
    assert finite.size, "there is nothing to compare"
    assert np.shape(actual) == expected.shape
    np.testing.assert_allclose(actual, expected, rtol=0, atol=share * np.ptp(finite))


def numbers_in(document):
    """Every number of a JSON document, in order, but those of its provenance."""
    if isinstance(document, dict):
        return numbers_in([value for key, value in document.items() if key != "provenance"])
    if isinstance(document, list):
        return [number for value in document for number in numbers_in(value)]
    return [document] if isinstance(document, int | float) else []
