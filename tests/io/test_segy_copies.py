"""A piece of a SEG-Y file, copied under its own headers with no command around it."""

import struct
from pathlib import Path

import numpy as np
import pytest
import segyio
from helpers import write_segy

from seisdeblur import SeisdeblurError
from seisdeblur.io.formats import open_volume
from seisdeblur.io.piece import Piece
from seisdeblur.io.segy.store import SegyCopy
from seisdeblur.io.volume import ReadOptions

CUBE = np.arange(1.0, 241).reshape(3, 4, 20)


def store_of(source, samples=range(20), rows=range(3), **told):
    volume = open_volume(source, ReadOptions(**told))
    return SegyCopy(Path("out.sgy"), volume, Piece(rows, range(4), samples))


def test_a_piece_keeps_the_files_order_and_its_hole_takes_no_trace():
    cells = [(row, column) for column in range(4) for row in range(3) if (row, column) != (1, 2)]
    store = store_of(write_segy("in.sgy", CUBE, cells, code=1), rows=range(1, 3))
    values = -CUBE[1:].reshape(8, 20)
    store.create()
    for some in (np.array([7, 2, 0]), np.array([1, 3, 4, 5, 6])):
        store.write(some, values[some])
    with segyio.open("out.sgy", ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], [-CUBE[at] for at in cells if at[0]])
    values[2] = np.nan
    np.testing.assert_array_equal(store.read(np.arange(8)), values)


@pytest.mark.parametrize(("stated", "expected"), [(12, 8), (0, 0)])
def test_the_count_of_traces_is_renewed_only_if_the_file_kept_one(stated, expected):
    raw = bytearray(write_segy("in.sgy", CUBE).read_bytes())
    raw[3500], raw[3512:3520] = 2, struct.pack(">Q", stated)
    Path("in.sgy").write_bytes(raw)
    store_of(Path("in.sgy"), rows=range(2)).create()
    assert struct.unpack_from(">Q", Path("out.sgy").read_bytes(), 3512) == (expected,)


@pytest.mark.parametrize(
    ("written", "told", "first", "cause"),
    [
        ({}, {"interval": 65.536}, 0, "cannot hold that --interval"),
        ({}, {"interval": 0.0004}, 0, "cannot hold that --interval"),
        ({"interval": 0}, {}, 1, "unknown without the sample interval"),
        ({"interval": 500}, {}, 1, "cannot hold the start"),
        ({"start": 32_764}, {}, 1, "cannot hold the start"),
    ],
)
def test_a_window_that_two_bytes_cannot_state_is_refused_at_once(written, told, first, cause):
    with pytest.raises(SeisdeblurError, match=cause):
        store_of(write_segy("in.sgy", CUBE, **written), range(first, 10), **told)


@pytest.mark.parametrize(
    ("written", "told", "first", "interval", "delay"),
    [
        ({}, {"interval": 65.535}, 0, 65_535, 0),
        ({"interval": 0}, {}, 0, 0, 0),
        ({"interval": 500}, {}, 2, 500, 1),
        ({"start": 32_763}, {}, 1, 4000, 32_767),
        ({"start": -100}, {}, 5, 4000, -80),
    ],
)
def test_a_window_just_within_those_limits_is_written(written, told, first, interval, delay):
    store = store_of(write_segy("in.sgy", CUBE, **written), range(first, 10), **told)
    store.create()
    store.write(np.arange(12), CUBE.reshape(12, 20)[:, first:10])
    header = Path("out.sgy").read_bytes()[3600:3840]
    assert struct.unpack_from(">h4xHH", header, 108) == (delay, 10 - first, interval)
