"""The unit, the place and the reach of picks, on both sides of what decides them."""

from pathlib import Path

import numpy as np
import pytest
from helpers import write_segy

from seisdeblur import SeisdeblurError
from seisdeblur.io.formats import open_volume
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.io.piece import Piece
from seisdeblur.io.volume import Axis, ReadOptions
from seisdeblur.readers.horizons.choosing import factor_to_axis
from seisdeblur.readers.horizons.filling import filled
from seisdeblur.readers.horizons.frames import places_in
from seisdeblur.readers.horizons.picks import Picks
from seisdeblur.readers.horizons.placing import placed
from seisdeblur.readers.horizons.reader import read_horizon

LINES = np.array([(100.0 + row, 200 + 2 * column) for row, column in np.ndindex(4, 5)])
POINTS = (5e5, 6e6) + (LINES[:, ::-1] - (200, 100)) * (12.5, 25)


@pytest.fixture
def volume():
    def headers(row, column):
        return {181: 500_000 + 25 * column, 185: 6_000_000 + 25 * row}

    return open_volume(
        write_segy("in.sgy", np.ones((4, 5, 50)), start=100, headers=headers), ReadOptions()
    )


def picks_of(z, **keywords):
    positions = {frame: keywords.pop(frame) for frame in ("lines", "map") if frame in keywords}
    return Picks(Path("h.txt"), np.array(z, float), positions, **keywords)


@pytest.mark.parametrize(
    ("z", "stated", "axis", "factor"),
    [
        (1.2, {}, Axis(500, 4), 1000),
        (-1.2, {}, Axis(500, 4), -1000),
        (-1200, {}, Axis(500, 4), -1),
        (-40, {}, Axis(20, 4, -60), 1),
        (12.5, {}, Axis(500, 4), 1),
        (1.2, {}, Axis(500, 4, domain="depth"), 1),
        (600, {"domain": "time", "scale": 2}, Axis(500, 4), 2),
        (1.2, {"domain": "time", "scale": 1}, Axis(500, 4), 1000),
        (1, {"domain": "time", "scale": 1}, Axis(500, 4), 1),
    ],
)
def test_sign_and_unit_are_those_that_reach_the_volume(z, stated, axis, factor):
    assert factor_to_axis(picks_of([z], **stated), axis) == factor


def test_places_go_on_beyond_the_grid_and_feet_are_converted(volume):
    lines = picks_of([0, 0], lines=np.array([[98.5, 203], [101, 214]]))
    assert places_in(lines, "lines", volume).tolist() == [[-1.5, 1.5], [1, 7]]
    feet = picks_of(np.zeros(20), map=POINTS / 0.3048, map_unit="ft")
    np.testing.assert_allclose(places_in(feet, "map", volume), list(np.ndindex(4, 5)), atol=1e-6)


@pytest.mark.parametrize(("metres", "first", "warned"), [(8, 150, False), (-25, 151, True)])
def test_x_and_y_overrule_line_numbers_that_lie_a_trace_away(metres, first, warned, volume):
    picks = picks_of(150 + np.arange(20), lines=LINES, map=POINTS + np.array([metres, 0]))
    surface, warnings = placed(picks, volume, Piece.of(volume))
    assert (surface[0, 0], "1.0 traces from its line" in "".join(warnings)) == (first, warned)


def test_picks_at_one_place_are_averaged_unless_they_are_two_horizons(volume):
    def twice(apart):
        picks = picks_of(np.repeat([150, 150 + apart], 20), lines=np.tile(LINES, (2, 1)))
        return placed(picks, volume, Piece.of(volume))[0]

    np.testing.assert_array_equal(twice(10), 155)
    with pytest.raises(SeisdeblurError, match="several horizons"):
        twice(30)


@pytest.mark.parametrize(
    ("z", "domain", "said"),
    [
        (90, None, "all outside"),
        (300, None, "all outside"),
        (150, "depth", "is in depth"),
        (150, "time", None),
    ],
)
def test_a_horizon_outside_the_volume_or_in_another_domain_is_named(z, domain, said, volume):
    _, warnings = placed(picks_of([z] * 20, lines=LINES, domain=domain), volume, Piece.of(volume))
    assert [said in each for each in warnings] == [True] * bool(said)


@pytest.mark.parametrize("axis", [0, 1])
def test_along_a_line_one_missing_pick_is_bridged_and_a_pick_reaches_half_its_spacing(axis):
    along, shape = np.array([4.0, 8, 12, 20, 24, 40, 44]), (1, 50)[:: 1 if axis else -1]
    piece = Piece(*map(range, shape), range(1))
    surface = filled(np.outer(along, np.eye(2)[axis]), 2 * along, np.ones(shape, bool), piece)
    expected = np.full(50, np.nan)
    expected[2:27], expected[38:47] = np.arange(2, 27).clip(4, 24), np.arange(38, 47).clip(40, 44)
    np.testing.assert_array_equal(surface.ravel(), 2 * expected)


@pytest.mark.parametrize(
    ("titles", "template", "domain"),
    [
        ("Inline,X-line,TWT", "{il},{xl},{z}", "time"),
        ("Inline,Crossline,OWT", "{il},{xl},{half}", "time"),
        ("Inline,Crossline,Depth (km)", "{il},{xl},{km}", "depth"),
        ("# Z unit: ms\nInline,Crossline,Z", "{il},{xl},{z}", "time"),
        ("Inline,Crossline,TWT", '="{il}",{xl},{z}', "time"),
        ("Inline,Crossline,TWT", "{n},{il},{xl},{z}", "time"),
        ("", "{il} {xl} {x} {y} {z}", "time"),
    ],
)
def test_rare_forms_give_the_same_surface(titles, template, domain):
    heights = 150 + 10 * np.sin(np.arange(20)).round(2)
    rows = [
        template.format(
            n=n + 1,
            il=il,
            xl=xl,
            x=x % 1e3 + 3000.5,
            y=y % 1e3 + 7000.5,
            z=z,
            half=z / 2,
            km=z / 1e3,
        )
        for n, (il, xl, x, y, z) in enumerate(np.c_[LINES, POINTS, heights])
    ]
    Path("h.txt").write_text("\n".join([titles, *rows]))
    path = write_segy("in.sgy", np.ones((4, 5, 50)), start=100)
    volume = open_volume(path, ReadOptions(domain=domain))
    surface, _ = placed(read_horizon(Path("h.txt"), domain, None), volume, Piece.of(volume))
    np.testing.assert_allclose(surface.ravel(), heights, rtol=1e-6)


def test_degrees_reach_a_line_in_arc_seconds_by_distance_on_the_ground():
    """At 60 degrees north, two seconds east are as far as one north."""

    def headers(_, column):
        return {89: 2, 181: 10_800 + 2 * column, 185: 216_000 + column}

    line = open_volume(write_segy("in.sgy", np.ones((1, 12, 8)), headers=headers), ReadOptions())
    points = np.array([[10_800 + 2 * 5.5, 216_005.5], [10_800 + 2 * 2, 216_004]]) / 3600
    places = places_in(picks_of([0, 0], map=points), "map", line)
    np.testing.assert_allclose(places, [[0, 5.5], [1, 3]], atol=0.01)


def test_a_surface_is_filled_alike_far_from_the_corner_of_the_grid():
    places = np.array([(row, column) for row in (0.0, 3) for column in range(0, 601, 3)])
    present = np.ones((4, 601), bool)
    surface = filled(places, places @ (2, 0.1), present, Piece(range(4), range(601), range(1)))
    np.testing.assert_allclose(surface, np.indices((4, 601)).T.dot((2, 0.1)).T, atol=1e-4)


def test_without_an_interval_picks_are_said_to_count_samples():
    array = ArrayVolume("z", np.ones((4, 5, 50)))
    picks = picks_of([12.5] * 20, lines=np.array(list(np.ndindex(4, 5)), float))
    surface, (warning,) = placed(picks, array, Piece.of(array))
    assert (surface == 12.5).all()
    assert "count samples from 0" in warning
