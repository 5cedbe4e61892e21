import numpy as np
import pytest
import torch
from helpers import assert_same, gain, rms
from scipy import fft, ndimage, signal

from seisdeblur import SeisdeblurError, deblur
from seisdeblur.deblurring.predictor import Predictor
from seisdeblur.models.coherence import N_COHERENCES
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.file import build_network, load_model
from seisdeblur.models.profile import N_FEATURES
from seisdeblur.physics import forward, inversion, wavelets
from seisdeblur.synthetic.survey import demo_earth, inverted


def test_result_is_closer_to_the_truth_and_the_input_is_untouched(truth, cube):
    original = cube.copy()
    result, std = deblur(cube, return_std=True)
    assert result.dtype == std.dtype == np.float32
    assert gain(truth, cube, result) > 2.7
    assert 0.75 < np.mean(np.abs(result - truth) < 1.645 * std) < 0.99
    np.testing.assert_array_equal(cube, original)


@pytest.mark.parametrize("seed", range(6))
def test_tiles_equal_the_whole(seed, cube):
    rng = np.random.default_rng(seed)
    line = cube.reshape(-1, cube.shape[2])[: rng.integers(90, 200), : rng.integers(40, 112)]
    line[rng.random(len(line)) < 0.05] = np.nan
    line[: rng.integers(70)] = np.nan
    tiled, whole = (
        deblur(line, return_std=True, tile=tile) for tile in (int(rng.integers(5, 60)), None)
    )
    assert_same(tiled[0], whole[0])
    assert_same(tiled[1], whole[1], 1e-3)


def test_blocks_of_a_cube_equal_the_whole(cube):
    assert_same(deblur(cube[:, :, :48], tile=7), deblur(cube[:, :, :48]))


@pytest.mark.parametrize(
    "config", [ModelConfig(widths=(4, 4, 4)), ModelConfig(scaling="unit", fold=1, widths=(4, 4, 4))]
)
def test_stated_radius_covers_the_measured_one(config):
    network = build_network(config)
    for weight in network.parameters():
        torch.nn.init.uniform_(weight, 0.05, 0.1)
    values = torch.arange(512.0).add(torch.arange(64.0)[:, None])[None].requires_grad_()
    for centre in [(32, 256), (33, 271)]:
        output = network(values, torch.zeros(1, 32, N_FEATURES + 1))[0][0][centre]
        seen = torch.autograd.grad(output, values)[0][0].nonzero()
        reach = (seen - torch.tensor(centre)).abs().amax(0).numpy()
        assert (reach <= network.radius).all()
        assert (reach > 0.6 * np.array(network.radius)).all()


@pytest.mark.parametrize("offset", [0, 6500])
def test_units_cancel(cube, offset):
    section = cube[0] - offset
    assert_same(deblur(1000 * section), 1000 * deblur(section))


@pytest.mark.parametrize(
    "shape", [(1,), (3,), (200,), (1, 1), (2, 5), (40, 60), (1, 7, 30), (7, 1, 30), (3, 4, 5)]
)
def test_any_shape_works_and_a_constant_stays_constant(shape):
    assert (deblur(np.full(shape, 5000)) == 5000).all()
    result = deblur(np.random.default_rng(0).uniform(5000, 6000, shape))
    assert result.shape == shape
    assert (np.abs(result - 5500) < 1500).all()


def test_nulls_come_back_and_their_value_does_not_matter(cube):
    section = cube[0]
    null = np.add.outer(np.arange(50) // 4, np.arange(112)) < 25
    null[17] = True
    reference = deblur(np.where(null, np.nan, section))
    for value in np.float32([np.inf, -np.inf, -999.25, 1e30, 0, 123]):
        result = deblur(np.where(null, value, section), null=123)
        assert (result[null] == value).all()
        np.testing.assert_array_equal(result[~null], reference[~null])
    np.testing.assert_array_equal(deblur(np.ma.array(section, mask=null)), reference)


def test_horizons_leave_no_halo(truth, cube):
    live = np.abs(np.arange(112) - 50 - np.arange(50)[:, None] / 5) < 35
    rim = live & ~ndimage.binary_erosion(live, iterations=3, border_value=1)
    result = deblur(np.where(live, cube, np.nan))
    assert gain(truth[:, rim], cube[:, rim], result[:, rim]) > 0.8


def test_relative_impedance_warns_and_keeps_only_its_padding(cube, caplog):
    section = cube[0] - ndimage.gaussian_filter(cube[0], (10, 25))
    section[:, :9] = section[4] = section[20, 50] = 0
    result = deblur(section)
    assert "relative impedance" in caplog.text
    assert not result[:, :9].any()
    assert not result[4].any()
    assert result[20, 50] != 0


def test_impedance_with_a_steep_low_cut_gains(truth, cube):
    trend = signal.sosfiltfilt(signal.butter(3, 6, fs=250, output="sos"), cube[0])
    assert gain(truth[0] - trend, cube[0] - trend, deblur(cube[0] - trend)) > 1.4


def test_a_trend_that_was_cut_is_not_put_back_inside_a_thick_block(cube):
    salt = cube[0] + 6000 * ndimage.gaussian_filter1d(1.0 * (np.arange(112) > 40), 1.5)
    relative = signal.sosfiltfilt(signal.butter(3, 8, "high", fs=250, output="sos"), salt)
    power = (fft.dct(deblur(relative) - relative) ** 2).sum(axis=0)
    assert power[:3].sum() < 1e-4 * power.sum()  # below 3 Hz


def test_samples_beside_a_gap_do_not_get_worse(truth, cube):
    errors = []
    for top in range(20, 90, 10):
        section = cube[0].copy()
        section[10:30, top : top + 10] = np.nan
        section[:, :5] = np.nan
        result = deblur(section)
        touching, near = (np.s_[10:30, [top - n, top + 9 + n]] for n in (1, 2))
        np.testing.assert_array_equal(result[touching], section[touching])
        assert (result[:, 5] != section[:, 5]).all()  # below a horizon is no gap
        errors.append([(image - truth[0])[near] for image in (section, result)])
    before, after = np.swapaxes(errors, 0, 1)
    assert rms(after) < rms(before)


def test_direction_does_not_matter(cube):
    assert_same(deblur(cube.transpose(1, 0, 2)).transpose(1, 0, 2), deblur(cube))


def test_strength_scales_the_correction(cube):
    section = cube[0]
    np.testing.assert_array_equal(deblur(section, strength=0), section)
    assert_same(
        np.log(deblur(section, strength=0.5) / section), np.log(deblur(section) / section) / 2, 1e-3
    )


def test_sharp_input_is_left_alone(truth):
    assert rms(deblur(truth[0]) - truth[0]) < 0.02 * truth[0].std()


def test_fine_layers_on_a_curved_trend_still_gain():
    rng = np.random.default_rng(0)
    depth = np.arange(256) + 4 * np.sin(np.arange(64) / 15)[:, None] + 5
    log = 0.05 * ndimage.gaussian_filter1d(rng.normal(size=270), 0.6)
    sharp = np.interp(depth, np.arange(270), log) + 0.15 * np.sin(depth / 22) + 8.5
    operator = forward.forward_matrix(wavelets.ricker(0.11, 30), 256)
    seismic = sharp @ operator.T
    seismic += 0.1 * seismic.std() * rng.normal(size=seismic.shape)
    background = ndimage.gaussian_filter(sharp, 6)
    blurred = np.exp(inversion.least_squares(operator, seismic, background, 0.05, 0.2))
    assert gain(np.exp(sharp), blurred, deblur(blurred)) > 1.8


def test_noise_is_called_unfamiliar(caplog):
    deblur(np.random.default_rng(0).normal(5000, 300, (60, 100)))
    assert "unlike anything in training" in caplog.text


def test_fine_sampling_gains_and_leaves_no_imprint():
    coarse = demo_earth(np.random.default_rng(3), (1, 80, 128))[0]
    # Each trace is shifted by its own number of 1 ms samples, so no grid is special.
    truth = np.stack([np.repeat(trace, 4)[i // 3 : i // 3 + 448] for i, trace in enumerate(coarse)])
    blurred = inverted(np.random.default_rng(4), truth, interval_ms=1).impedance
    result = deblur(blurred)
    assert gain(truth, blurred, result) > 1.5
    steps = [rms(np.diff(result)[:, phase::4]) for phase in range(4)]
    assert max(steps) < 1.15 * min(steps)


@pytest.mark.parametrize(
    ("values", "keywords"),
    [
        (np.zeros((4, 4)), {}),
        (np.ones((2, 2, 2, 2)), {}),
        (np.ones((0, 4)), {}),
        (np.ones(4, complex), {}),
        (np.ones(4), {"strength": np.nan}),
        (np.ones(4), {"model": "nothing"}),
        (np.ones(4), {"device": "cuda:99"}),
        (np.ones(4), {"wavelet": np.ones(3)}),
        (np.ones(4), {"seismic": np.ones(5)}),
    ],
)
def test_bad_arguments_are_refused(values, keywords):
    with pytest.raises(SeisdeblurError):
        deblur(values, **keywords)


def test_the_batch_is_halved_when_memory_runs_out(cube, monkeypatch):
    predictor = Predictor(
        load_model("general").network, 1, torch.device("cpu"), torch.float32, several_views=False
    )
    sections, profile = np.log(cube), np.zeros((7, N_FEATURES + 2 * N_COHERENCES + 1), np.float32)
    expected, run, sizes = predictor.lines(sections, profile), predictor.on_device, []

    def small_device(values, rows):
        sizes.append(len(values))
        if len(values) > 3:
            raise torch.OutOfMemoryError
        return run(values, rows)

    monkeypatch.setattr(predictor, "on_device", small_device)
    assert_same(predictor.lines(sections, profile), expected)
    assert sizes[:3] == [10, 5, 2]
