"""The random fields that the sampler is fed."""

import numpy as np
import pytest

from seisdeblur.models.noise import SCALES, Noise, white_by_position

FIELDS = [scale for scale in SCALES for _ in range(scale.n_fields)]


def fields(rows, columns, n_samples, window=None, number=0, cube=True):
    window = window or slice(0, n_samples)
    noise = Noise(white_by_position(3, number), (rows, columns), cube, n_samples, window)
    return noise.in_rows(slice(None))


def test_a_part_has_the_noise_of_the_whole_and_another_number_has_other_noise():
    whole = fields(range(30), range(70), 48)
    part = fields(range(11, 19), range(37, 69), 48, slice(16, 32))
    np.testing.assert_allclose(part, whole[11:19, 37:69, :, 16:32], atol=1e-5)
    assert (fields(range(30), range(70), 48, number=1) - whole).std() > 1.2


@pytest.fixture(scope="module")
def line():
    """(n_fields, n_traces, n_samples), long enough for each trace's own statistics."""
    return fields(range(1), range(60), 20_000, cube=False)[0].swapaxes(0, 1)


def test_each_field_has_unit_variance_and_its_own_lengths(line):
    for (spacing, height, _), field in zip(FIELDS, line, strict=True):
        assert field.std() == pytest.approx(1, abs=0.08)
        across = np.mean(field[spacing:] * field[:-spacing]) / field.var()
        assert across == pytest.approx(np.exp(-1 / 1.5**2) * (spacing > 1), abs=0.08)
        if height > 1:
            down = np.mean(field[:, 3:] * field[:, :-3]) / field.var()
            assert down == pytest.approx(np.exp(-((1.5 / height) ** 2)), abs=0.03)


def test_the_laplacian_shows_no_creases_at_the_nodes(line):
    for field in line:
        bends = np.diff(field, 2, axis=0).std(axis=1)
        assert bends.max() < 1.5 * bends.min()
