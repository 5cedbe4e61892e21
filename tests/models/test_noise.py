"""The random fields that the sampler is fed."""

import numpy as np
import pytest
from scipy import ndimage

from seisdeblur.models.lattice import Dips
from seisdeblur.models.noise import SCALES, Noise, white_by_position
from seisdeblur.physics.dips import followed

FIELDS = [(scale, height) for scale in SCALES for height in scale.heights]


def fields(rows, columns, n_samples, dips, window=None, number=0, cube=True):
    noise = Noise((rows, columns), cube, n_samples, window or slice(0, n_samples), dips)
    return noise.draw(white_by_position(3, number))(slice(None))


def planes(shape, down=0, across=0):
    *traces, n_samples = shape
    values = np.multiply.outer([down, across], np.ones((*traces, n_samples // 8)))
    return Dips(values.astype(np.float32), tuple(map(range, traces)))


def test_a_part_has_the_noise_of_the_whole_and_another_number_has_other_noise():
    rough = np.random.default_rng(0).normal(size=(2, 30, 110, 6)).astype(np.float32)
    dips = Dips(ndimage.gaussian_filter(rough, (0, 2, 2, 0)), (range(30), range(110)))
    whole = fields(range(30), range(110), 48, dips)
    near = Dips(dips.values[:, :, 7:100], (range(30), range(7, 100)))
    part = fields(range(11, 19), range(47, 60), 48, near, slice(16, 32))
    np.testing.assert_allclose(part, whole[11:19, 47:60, :, 16:32], atol=1e-5)
    assert (fields(range(30), range(110), 48, dips, number=1) - whole).std() > 1.2


@pytest.fixture(scope="module")
def line():
    """(n_fields, n_traces, n_samples), long enough for each trace's own statistics."""
    level = planes((1, 60, 20_000))
    return fields(range(1), range(60), 20_000, level, cube=False)[0].swapaxes(0, 1)


def test_each_field_has_unit_variance_and_its_own_lengths(line):
    for ((spacing, *_), height), field in zip(FIELDS, line, strict=True):
        assert field.std() == pytest.approx(1, abs=0.08)
        across = np.mean(field[spacing:] * field[:-spacing]) / field.var()
        assert across == pytest.approx(np.exp(-1 / 1.33**2) * (spacing > 1), abs=0.08)
        if height > 1:
            down = np.mean(field[:, 3:] * field[:, :-3]) / field.var()
            assert down == pytest.approx(np.exp(-((1.5 / height) ** 2)), abs=0.03)


def test_the_laplacian_shows_no_creases_at_the_nodes(line):
    for field in line:
        bends = np.diff(field, 2, axis=0).std(axis=1)
        assert bends.max() < 1.5 * bends.min()


def test_long_fields_follow_the_dips_of_both_axes():
    cube = fields(range(12), range(12), 160, planes((12, 12, 160), down=0.5, across=-1))
    for (scale, _), field in zip(FIELDS, np.moveaxis(cube, 2, 0), strict=True):
        if scale.along_beds:
            for same_bed in (field[2:, :10, 41:121], field[:10, 2:, 38:118]):
                assert np.corrcoef(field[:10, :10, 40:120].ravel(), same_bed.ravel())[0, 1] > 0.87


def test_beds_are_followed_where_they_fan_out():
    times = 8 * np.arange(12) + 3.5
    dips = np.broadcast_to(0.01 * times, (1, 30, 12)).astype(np.float32)
    shifts = followed(dips, np.array([15]), 10)[0, 0, :, 2:8]
    # A bed obeys dt/dx = 0.01 t, and so t = t0 exp(0.01 x).
    expected = times[2:8] * np.expm1(-0.01 * np.arange(-10, 11)[:, None])
    np.testing.assert_allclose(shifts, expected, atol=0.05)
