"""With more wells than the panel holds, a run prepares only those that its traces need."""

from dataclasses import replace

import numpy as np
import pytest
from drilling import carried, imaged, layers, logged, write_survey
from helpers import assert_same, numbers_in, read_json, read_segy, rms

from seisdeblur.deblurring.conditioning.panel import PANEL_WELLS, Roles
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.io.piece import Piece
from seisdeblur.physics.beds import Lattice, follow_beds
from seisdeblur.wells import structure
from seisdeblur.wells.layout import NEAREST, Layout
from seisdeblur.wells.left_out import Errors, UsedWell, WellUse, pooled

LINE = np.arange(330)
COLUMNS = [*range(4, 330, 14), 48, 131]  # the last two are companions of others


@pytest.fixture
def small_panel(monkeypatch):
    monkeypatch.setattr("seisdeblur.deblurring.conditioning.panel.PANEL_WELLS", 4)


def drilled_line():
    """Logs with errors of their own, and the input."""
    truth, blurred = imaged(layers(6 * np.sin(LINE / 30)))
    return truth * np.random.default_rng(0).lognormal(0, 0.02, truth.shape), blurred


def layout_of(shape, cells):
    volume = ArrayVolume("z", np.broadcast_to(np.float32(1), (*shape, 16)))
    return Layout.of(volume, [np.tile(cell[:, None], 16) for cell in cells], 1), Piece.of(volume)


def test_pieces_and_shards_equal_the_whole_and_follow_no_distant_beds(
    cli, small_panel, monkeypatch, no_figures
):
    followed = []

    def following(read, lattices, *others):
        followed[:] = [each.columns[each.origin[1]] for each in lattices]
        return follow_beds(read, lattices, *others)

    monkeypatch.setattr(structure, "follow_beds", following)
    command = write_survey(*drilled_line(), {f"W{at}": (0, at) for at in COLUMNS})
    command += ["--strength", 1]
    assert "At 26 wells, each" in cli(*command, "whole.sgy").out
    whole, use = read_segy("whole.sgy"), read_json("whole.metrics.json")["use_of_wells"]
    panel = {int(well["name"][1:]) for well in use["used"] if well["in_panel"]}
    assert (followed, len(panel)) == (COLUMNS, 4)

    said = cli(*command, "piece.sgy", "--crosslines", "230:240").out  # columns 15 to 20
    assert_same(read_segy("piece.sgy"), whole[:, 15:21])
    assert set(followed) - panel <= {at for at in COLUMNS if at < 110}
    assert "At 5 of the 26 wells" in said
    assert "within its own traces: here 1." in said
    of_piece = read_json("piece.metrics.json")["use_of_wells"]
    assert of_piece["calibration"] == pytest.approx(use["calibration"])
    for at, own, expected in zip(COLUMNS, of_piece["used"], use["used"], strict=True):
        tested = at in {18, *panel}
        assert own["left_out"] == (pytest.approx(expected["left_out"], 1e-4) if tested else None)

    for shard in ("0/3", "1/3", "2/3"):
        cli(*command, "out.sgy", "--shard", shard)
        assert len(followed) < 20
    cli(*command, "out.sgy", "--merge", 3)
    assert_same(read_segy("out.sgy"), whole)
    merged = read_json("out.metrics.json")["use_of_wells"]
    assert numbers_in(merged) == pytest.approx(numbers_in(use), 1e-4)


def test_no_log_sways_the_figure_of_its_own_well_or_a_companion(cli, small_panel, no_figures):
    """Errors of +e and -e in a log leave its prediction p alone. Then, whatever p is,

    mean((log + e - p)^2) + mean((log - e - p)^2) - 2 mean((log - p)^2) = 2 mean(e^2).
    """
    logs, blurred = drilled_line()
    wells = {f"W{at}": (0, at) for at in (4, 6, 18, 32, 46, 60, 74, 88, 102)}

    def figures(change):
        cli(*write_survey(logs + change, blurred, wells), "out.sgy", "--overwrite")
        return {
            each["name"]: each for each in read_json("out.metrics.json")["use_of_wells"]["used"]
        }

    plain = figures(0)
    assert [plain[name]["in_panel"] for name in ("W4", "W6")] == [False, True]
    change = np.zeros_like(logs)
    change[[4, 6]] = 0.5 * (logs - blurred)[[4, 6]]
    runs = figures(change), figures(-change), plain
    for at in (4, 6):
        squares = [each[f"W{at}"]["left_out"]["rmse_with_wells"] ** 2 for each in runs]
        assert np.dot([1, 1, -2], squares) == pytest.approx(2 * rms(change[at]) ** 2, 1e-3)


def test_a_well_outside_the_panel_still_adds_its_log(small_panel):
    logs, blurred = drilled_line()
    with_it, without = (carried(blurred, logged(logs, *COLUMNS[first:])) for first in (0, 1))
    assert rms((with_it - logs)[4]) < 0.9 * rms((without - logs)[4])


@pytest.mark.parametrize("seed", range(6))
def test_every_well_that_is_near_a_trace_bears_on_its_piece(seed):
    rng = np.random.default_rng(seed)
    cells = rng.integers(500, size=(150, 2))
    rows, columns = (range(a, a + rng.choice([1, 64, 65, 200])) for a in rng.integers(300, size=2))
    traces = np.reshape(np.meshgrid(rows, columns), (2, -1)).T
    nearest = np.linalg.norm(traces[:, None] - cells, axis=2).argsort()[:, : NEAREST + 1]
    bearing = layout_of((500, 500), cells)[0].bearing_on(Piece(rows, columns, range(16)))
    assert bearing[nearest].all()
    assert bearing.sum() <= 1.2 * len(np.unique(nearest))


def test_the_panel_is_spread_over_the_field_and_prefers_long_logs_that_are_no_companions():
    cells = np.repeat(np.reshape(np.mgrid[50:1000:60, 50:1000:60], (2, -1)).T, 2, axis=0)
    layout, whole = layout_of((1000, 1000), cells)  # each well has a sidetrack
    lengths = np.random.default_rng(0).choice([0, 20, 300], len(cells))
    roles = Roles.of(layout, lengths, whole)
    assert roles.tested.all()
    assert (lengths[roles.panel] == 300).all()
    assert layout.companions[np.ix_(roles.panel, roles.panel)].sum() == PANEL_WELLS
    assert np.bincount(cells[roles.panel] // 500 @ (2, 1)).tolist() == [PANEL_WELLS // 4] * 4


@pytest.mark.parametrize("spacing", [(1, 4), (4, 1)])
def test_on_oblong_bins_the_panel_is_that_of_the_same_wells_on_square_ones(spacing):
    cells = np.random.default_rng(0).integers(200, size=(120, 2))
    square, whole = layout_of((800, 800), cells * spacing)
    oblong = replace(square, middles=cells, spacing=np.array(spacing))
    expected, panel = (Roles.of(each, np.full(120, 50), whole).panel for each in (square, oblong))
    np.testing.assert_array_equal(panel, expected)


@pytest.mark.parametrize(("n_long", "n_short"), [(32, 0), (20, 12), (1, 31), (0, 32), (0, 5)])
def test_a_log_that_can_test_nothing_is_the_last_to_join_the_panel(n_long, n_short):
    layout, whole = layout_of((1, 2000), np.c_[np.zeros(40, int), 50 * np.arange(40)])
    lengths = np.repeat([300, 20, 0], [n_long, n_short, 40 - n_long - n_short])
    lengths = np.random.default_rng(0).permutation(lengths)
    panel = Roles.of(layout, lengths, whole).panel
    assert panel.sum() == 32
    assert panel[lengths > 0].all()


def test_the_beds_of_a_well_do_not_depend_on_which_others_are_followed():
    image = np.log(imaged(layers(LINE[:100] % 27))[1])
    short, long = (Lattice.around((0, 3), range(1), range(n)) for n in (55, 100))
    alone, among = (follow_beds(lambda _, at: image[at], x)[0] for x in ([short], [short, long]))
    np.testing.assert_array_equal(alone.shifts, among.shifts)


@pytest.mark.parametrize(("of_panel", "words"), [(2.2, "little of the logs"), (1.9, "as usual")])
def test_logs_are_said_to_be_cut_back_only_if_the_panel_got_worse(of_panel, words):
    used = [
        UsedWell("", Errors(50, 3, 2, error, 0, None), in_panel=in_panel)
        for error, in_panel in ((of_panel, True), (2.5, False))
    ]
    assert words in WellUse(pooled(used), used).warnings[0]
