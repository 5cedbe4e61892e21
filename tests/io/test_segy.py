import json
from pathlib import Path

import numpy as np
import pytest
import segyio
from conftest import SHARED
from helpers import read_json, read_segy, write_segy

from seisdeblur import SeisdeblurError
from seisdeblur.io.formats import open_volume
from seisdeblur.io.records import Records
from seisdeblur.io.volume import ReadOptions

EXPECTED = read_json(SHARED / "segy/expected.json") if SHARED.is_dir() else {"absent": {}}
ABOUT_THE_FILE = {"repo", "path", "derived", "exercises", "outcome"}


def headers(path):
    volume = open_volume(Path(path), ReadOptions())
    head = bytearray(volume.file_header())
    head[3224:3226] = b"--"
    rows = volume.records.read(np.arange(volume.layout.n_traces))
    return head, rows[:, : volume.layout.trace_header].tobytes()


@pytest.mark.parametrize("name", EXPECTED)
def test_public_files(name, shared, cli, refused, no_figures):
    expected, path = EXPECTED[name], shared / "segy" / name
    if expected["outcome"] == "refuse":
        assert expected["cause"] in refused("info", path)
        return
    facts = json.loads(cli("info", "--json", path).out)
    for key in expected.keys() - ABOUT_THE_FILE:
        assert facts[key] == pytest.approx(expected[key]), key
    if facts["null_share"] == 1:
        assert "null" in refused("apply", path, "out.sgy")
        return
    cli("apply", path, "out.sgy")
    assert headers("out.sgy") == headers(path)
    if name not in ("rotated-small-rev2.sgy", "stanzas-unknown-count.sgy"):  # segyio misreads these
        with segyio.open("out.sgy", ignore_geometry=True, endian=expected["byte_order"]) as file:
            assert (file.tracecount, int(file.format)) == (expected["traces"], 5)
            assert np.isfinite(file.trace.raw[:]).all()


def random_file(rng):
    shape = (*rng.integers(2, 7, 2), rng.integers(1, 40))
    cube = rng.integers(1, 120, shape).astype(np.float32)
    cells = rng.permutation(list(np.ndindex(shape[:2])))
    code, endian = (
        int(rng.choice([1, 2, 3, 5, 6, 8, 9, 10, 11, 12, 16])),
        str(rng.choice(["big", "little"])),
    )
    return write_segy("in.sgy", cube, cells, code=code, endian=endian), cube, endian


@pytest.mark.parametrize("seed", range(25))
def test_generated_files_round_trip(seed, cli, no_figures):
    path, cube, endian = random_file(np.random.default_rng(seed))
    cli("apply", path, "out.sgy", "--strength", 0)
    np.testing.assert_array_equal(read_segy("out.sgy", endian), cube)
    assert headers("out.sgy") == headers(path)


@pytest.mark.parametrize("seed", range(120))
def test_damaged_headers_are_read_or_refused(seed, attempt, no_figures):
    rng = np.random.default_rng(seed)
    raw = bytearray(random_file(rng)[0].read_bytes())
    fields = [
        3216,
        3220,
        3224,
        3268,
        3504,
        3506,
        3512,
        3520,
        3528,
        *(3600 + np.array([20, 28, 36, 108, 114, 116, 188, 192, 214])),
    ]
    for start in rng.choice(fields, rng.integers(1, 5)):
        raw[start : start + 4] = [rng.bytes(4), b"\xff" * 4, bytes(4), b"\x7f\xff\xff\xff"][
            rng.integers(4)
        ]
    Path("in.sgy").write_bytes(raw[: rng.integers(len(raw))] if seed % 5 == 0 else raw)
    outcome = (
        attempt("apply", "in.sgy", "out.sgy")
        if seed % 3 == 0
        else attempt("info", "--json", "in.sgy")
    )
    assert outcome.status == 0 or outcome.err.startswith("Error: in.sgy: ")


@pytest.mark.parametrize("order", [">", "<"])
@pytest.mark.parametrize(
    ("code", "values"), [(7, [-(2**23), -1, 2**23 - 1]), (15, [0, 2**23, 2**24 - 1])]
)
def test_three_byte_integers(order, code, values):
    endian = {">": "big", "<": "little"}[order]
    raw = bytearray(write_segy("in.sgy", np.ones((1, 1, 3)), endian=endian).read_bytes()[:3840])
    raw[3224:3226] = code.to_bytes(2, endian)
    Path("in.sgy").write_bytes(
        raw + b"".join(v.to_bytes(3, endian, signed=code == 7) for v in values)
    )
    assert open_volume(Path("in.sgy"), ReadOptions()).read(np.array([0])).tolist() == [values]


def test_overrides_correct_a_mislabelled_file(cube, cli):
    path = write_segy(
        "in.sgy", cube, headers=lambda row, column: {189: 0, 193: 0, 73: row + 1, 77: column + 1}
    )
    raw = bytearray(path.read_bytes())
    raw[3225] = 1
    path.write_bytes(raw)
    assert "--header-bytes" in cli("info", path).err
    facts = json.loads(
        cli(
            "info", "--json", path, "--sample-format", 5, "--header-bytes", "73,77", "--interval", 2
        ).out
    )
    assert (facts["inlines"], facts["interval"], facts["max"]) == (10, 2000, cube.max())


def test_shot_gathers_are_prestack_but_a_constant_offset_is_not():
    def gathers(shot, channel):
        return {
            189: 0,
            193: 0,
            9: shot + 1,
            13: channel + 1,
            21: shot + channel + 1,
            37: 50 * channel,
        }

    with pytest.raises(SeisdeblurError, match="prestack"):
        open_volume(write_segy("shots.sgy", np.ones((4, 5, 8)), headers=gathers), ReadOptions())
    stack = write_segy("stack.sgy", np.ones((4, 5, 8)), headers=lambda *_: {37: 100})
    assert open_volume(stack, ReadOptions()).grid.is_cube


def test_a_large_ragged_file_is_indexed_from_a_few_of_its_headers(monkeypatch):
    cells = [
        (row, column)
        for row in range(12)
        for column in range(13 * row, 900 - row)
        if column != 500 + row
    ]
    path = write_segy("in.sgy", np.ones((12, 900, 1)), cells)
    expected = open_volume(path, ReadOptions()).grid.traces
    counts, read = [], Records.read
    monkeypatch.setattr("seisdeblur.io.segy.scan.READ_ALL_BELOW_BYTES", 0)
    monkeypatch.setattr(
        Records, "read", lambda self, numbers: counts.append(len(numbers)) or read(self, numbers)
    )
    np.testing.assert_array_equal(open_volume(path, ReadOptions()).grid.traces, expected)
    assert sum(counts) < len(cells) / 10
