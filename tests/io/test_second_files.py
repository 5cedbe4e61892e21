"""`--truth`, `--seismic` and `--background` are read like the input, and matched to it."""

from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same, read_json, read_segy, write_segy

from seisdeblur import deblur
from seisdeblur.io.formats import open_volume
from seisdeblur.io.views.aligned import open_aligned
from seisdeblur.io.volume import ReadOptions

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture
def small(cube):
    return cube[:4, :8, :48]


@pytest.fixture
def compare(cli):
    """The RMS difference from a truth, as a share of the input; and all that was said."""

    def run(*words, source="in.sgy", truth="truth.sgy"):
        outcome = cli("apply", source, "out.sgy", "--truth", truth, "--overwrite", *words)
        return read_json("out.metrics.json")["truth"]["rmse_before"] / 5e6, outcome.err

    return run


def placed(lines=lambda row, column: {}, east=0.0, factor=100):
    def headers(row, column):
        x, y = 500_000 + east + 25 * column, 6_000_000 + 25 * row
        return {71: -100, 181: round(factor * x), 185: round(factor * y)} | lines(row, column)

    return headers


def waves(times):
    return 5e6 + 1e6 * np.sin(times / 15 + np.arange(12).reshape(3, 4, 1))


def test_the_null_value_reaches_the_seismic(survey, cli):
    impedance, seismic = survey.impedance[0], survey.seismic[0].copy()
    seismic[20:24] = np.nan
    expected = deblur(impedance, seismic=seismic, wavelet=survey.wavelet)
    seismic[20:24] = -99999
    assert_same(deblur(impedance, seismic=seismic, wavelet=survey.wavelet, null=-99999), expected)
    np.save("wavelet.npy", survey.wavelet)
    write_segy("in.sgy", impedance[None])
    write_segy("seismic.sgy", seismic[None])
    options = ["--seismic", "seismic.sgy", "--wavelet", "wavelet.npy", "--null", -99999]
    cli("apply", "in.sgy", "out.sgy", *options)
    assert_same(read_segy("out.sgy")[0], expected)


@pytest.mark.parametrize(("null", "words"), [(0, []), (-9999, []), (9e9, ["--null", 9e9])])
def test_nulls_are_not_resampled_as_data(null, words, compare):
    write_segy("in.sgy", waves(2.0 + 4 * np.arange(48)), start=2)
    truth = waves(4.0 * np.arange(50))
    truth[..., :8] = truth[..., 25:28] = truth[..., 42:] = null
    write_segy("truth.sgy", truth)
    assert compare(*words)[0] < 0.005


def test_the_zero_padding_of_a_background_is_not_resampled(survey, cli):
    write_segy("seismic.sgy", survey.seismic[:2, :6])
    background = np.zeros((2, 6, 60))
    background[..., 10:45] = 5e6
    write_segy("low.sgy", background, interval=8000)
    write_segy("same.sgy", np.where(abs(np.arange(112) - 54) <= 34, 5e6, np.zeros((2, 6, 1))))
    for name in ("low", "same"):
        options = ["--background", f"{name}.sgy", "--wavelet", "ricker:30"]
        cli("invert", "seismic.sgy", f"from-{name}.sgy", *options)
    assert_same(read_segy("from-low.sgy"), read_segy("from-same.sgy"))


def test_the_interval_corrects_a_second_file_with_the_same_fault_only(compare):
    write_segy("in.sgy", waves(2.0 * np.arange(48)), interval=4000)
    write_segy("truth.sgy", waves(2.0 * np.arange(48)), interval=4000)
    assert compare("--interval", 2)[0] == 0
    write_segy("truth.sgy", waves(1.0 * np.arange(100)), interval=1000)
    assert compare("--interval", 2)[0] < 0.002


def test_the_format_corrects_a_second_file_with_the_same_fault_only(small, compare):
    def mislabel(path):
        raw = bytearray(path.read_bytes())
        raw[3225] = 1
        path.write_bytes(raw)

    mislabel(write_segy("in.sgy", small))
    mislabel(write_segy("truth.sgy", small))
    assert compare("--sample-format", 5)[0] == 0
    write_segy("truth.sgy", small, code=1)
    assert compare("--sample-format", 5)[0] < 1e-5


def test_under_like_a_second_file_is_matched_by_time(compare):
    values = waves(100 + 4.0 * np.arange(48))
    np.save("in.npy", values)
    write_segy("like.sgy", values, start=100)
    write_segy("truth.sgy", waves(80 + 4.0 * np.arange(48)), start=80)
    assert compare("--like", "like.sgy", source="in.npy")[0] == 0


def test_under_like_a_second_array_may_be_in_file_order_too(small, compare):
    cells = list(np.ndindex(small.shape[:2]))[:2:-1]
    np.save("in.npy", [small[cell] for cell in cells])
    write_segy("like.sgy", small, cells)
    assert compare("--like", "like.sgy", source="in.npy", truth="in.npy")[0] == 0


def test_a_strip_of_nothing_but_holes(cube, cli, compare):
    values = np.tile(cube[:1, :6, :32], (40, 1, 1))
    cells = [(row, column) for row in (0, 1, 2, 37, 38, 39) for column in range(6)]
    write_segy("in.sgy", values, cells)
    write_segy("truth.sgy", values, cells)
    for shard in ("0/3", "1/3", "2/3"):
        cli("apply", "in.sgy", "out.sgy", "--truth", "truth.sgy", "--shard", shard)
    assert compare("--merge", 3)[0] == 0


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (lambda row, column: {189: row, 193: column}, "inlines 0 to 3"),
        (lambda row, column: {189: 101 + row, 193: 202 + 2 * column}, "disagree"),
        (lambda row, column: {189: 103 - row}, "disagree"),
        (lambda row, column: {189: 200 + 2 * column, 193: 100 + row}, "line numbers differ"),
        (lambda row, column: {189: 0, 193: 0}, "no line numbers"),
        (lambda row, column: {189: 0, 193: 0, 61: 100 + row, 65: 200 + 2 * column}, ""),
    ],
)
def test_a_cube_under_other_numbers_is_matched_by_coordinates(lines, said, small, compare):
    write_segy("in.sgy", small, headers=placed())
    write_segy("truth.sgy", small, headers=placed(lines))
    error, warnings = compare()
    assert error == 0
    assert said in warnings if said else "truth.sgy" not in warnings


def test_coordinates_in_feet_match_those_in_metres(small, compare):
    write_segy("in.sgy", small, headers=placed())
    headers = placed(lambda row, _: {189: row + 1}, factor=100 / 0.3048)
    raw = bytearray(write_segy("truth.sgy", small, headers=headers).read_bytes())
    raw[3255] = 2
    Path("truth.sgy").write_bytes(raw)
    assert compare()[0] == 0


@pytest.mark.parametrize("east", [50, 83, 5000])
def test_another_map_datum_leaves_the_line_numbers_in_charge(east, small, compare):
    write_segy("in.sgy", small, headers=placed())
    write_segy("truth.sgy", small, headers=placed(east=east))
    error, warnings = compare()
    assert (error, f"{east:,} m apart" in warnings) == (0, True)


@pytest.mark.parametrize("pair", [(61, 65), (25, 17), (181, 185)])
def test_lines_in_other_bytes_are_found_without_coordinates(pair, small, compare):
    def headers(row, column):
        return {189: 0, 193: 0, pair[0]: 100 + row, pair[1]: 200 + 2 * column}

    write_segy("in.sgy", small)
    write_segy("truth.sgy", small, headers=headers)
    assert compare()[0] == 0


def test_a_line_that_runs_the_other_way_is_turned(small, compare):
    headers = placed(lambda *_: {189: 0, 193: 0})
    write_segy("in.sgy", small[:1], headers=headers)
    write_segy("truth.sgy", small[:1], list(np.ndindex(1, 8))[::-1], headers=headers)
    assert compare()[0] == 0


def test_a_crooked_line_and_a_cube_are_matched_by_line_numbers(cube, compare):
    cells = [(n // 3, n) for n in range(20)]
    write_segy("in.sgy", cube[:8, :20, :48], cells)
    write_segy("truth.sgy", cube[:8, :20, :48])
    assert compare()[0] == 0
    assert compare(source="truth.sgy", truth="in.sgy")[0] == 0


def test_differences_that_cannot_be_settled_are_named(small, compare, refused):
    def refusal():
        return refused("apply", "in.sgy", "new.sgy", "--truth", "truth.sgy")

    write_segy("in.sgy", small)
    write_segy("truth.sgy", small, headers=lambda row, column: {189: row + 1})
    assert "inlines 1 to 4 and crosslines 200 to 214; in.sgy has inlines 100 to 103" in refusal()
    write_segy("truth.sgy", small, start=1000)
    assert "from 1000 to 1188, not 0 to 188" in refusal()
    write_segy("truth.sgy", small, start=40, interval=0)
    assert "--interval" in refusal()
    write_segy("truth.sgy", small, headers=lambda row, column: {189: row + 101})
    assert "same shape under other line numbers" in compare()[1]


@pytest.mark.parametrize("seed", range(40))
def test_any_piece_of_any_survey_is_found_in_its_renumbered_cube(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(4, 16, 2)
    values = rng.uniform(4e6, 6e6, (*shape, 4)).astype(np.float32)
    bins, angle = rng.choice([6.25, 12.5, 25, 50], 2), rng.uniform(0, 2 * np.pi)
    steps = bins[:, None] * [[np.cos(angle), np.sin(angle)], [np.sin(angle), -np.cos(angle)]]
    origin, factor = rng.uniform(1e5, 7e6, 2), int(rng.choice([10, 100]))

    def place(row, column):
        x, y = np.round(factor * (origin + (row, column) @ steps)).astype(int).tolist()
        return {71: -factor, 181: x, 185: y}

    def renumbered(row, column):
        return place(row, column) | {189: 5000 - 3 * column, 193: 1 + row}

    rows = range(1, 2 if seed % 4 == 0 else shape[0])
    cells = [(row, column) for row in rows for column in range(row % 2, shape[1])]
    first = open_volume(write_segy("in.sgy", values, cells, headers=place), ReadOptions())
    assert not first.warnings
    assert first.placement.bin_size[-1] == pytest.approx(bins[1], rel=0.02)
    second = open_aligned(write_segy("b.sgy", values, headers=renumbered), ReadOptions(), first)
    np.testing.assert_array_equal(second.read(np.arange(len(cells))), [values[c] for c in cells])
