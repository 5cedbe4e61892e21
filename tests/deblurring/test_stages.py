"""What surrounds the network, with a stand-in for it whose answer is known."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import torch
from helpers import assert_same, rms
from scipy import fft, ndimage

from seisdeblur import SeisdeblurError
from seisdeblur.deblurring import averaging
from seisdeblur.deblurring.between import Between
from seisdeblur.deblurring.low_cut import LowCut, low_cut
from seisdeblur.deblurring.options import DeblurOptions
from seisdeblur.deblurring.scaling import Scaling
from seisdeblur.deblurring.seismic.calibration import seismic_stage
from seisdeblur.deblurring.seismic.data_step import step_gain, step_weight
from seisdeblur.deblurring.seismic.residuals import Powers, SeismicResiduals
from seisdeblur.deblurring.seismic.stage import Guide, Rival, Sample, Steps
from seisdeblur.deblurring.survey import measure_survey
from seisdeblur.engine.memory import run_in_memory
from seisdeblur.engine.operation import Footprint, Operation
from seisdeblur.io.formats import open_volume
from seisdeblur.io.masked import Masked
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.io.piece import Piece
from seisdeblur.io.views.refined import Refined
from seisdeblur.io.volume import ReadOptions
from seisdeblur.models.config import ModelConfig
from seisdeblur.physics.wavelets import ricker
from seisdeblur.readers.horizons.interval import Interval

NOISE = np.random.default_rng(0).normal(size=(2, 40, 256)).astype(np.float32)
NOWHERE = np.zeros(2, bool)


@pytest.mark.parametrize(
    ("scaling", "encoded", "std", "decoded"),
    [
        (Scaling("absolute", 4), np.log([0.5, 2]), [0.5, 0.125], np.exp(0.5) * np.array([2, 8])),
        (Scaling("relative", 4), [0.5, 2], [0.25, 0.25], [4, 10]),
        (Scaling("unit", 4, 1), [0.25, 1.75], [0.25, 0.25], [4, 10]),
    ],
)
def test_scaling_there_and_back(scaling, encoded, std, decoded):
    values, ones = np.array([2, 8], np.float32), np.ones(2, np.float32)
    np.testing.assert_allclose(scaling.encode(values, NOWHERE), encoded, atol=1e-6)
    np.testing.assert_allclose(scaling.encode_std(values, ones) * ones, std)
    result, error = scaling.decode(values, ones / 2, ones / 10)
    np.testing.assert_allclose(result, decoded, rtol=1e-6)
    np.testing.assert_allclose(error, (result if scaling.kind == "absolute" else 4) / 10, rtol=1e-6)


def test_no_correction_makes_impedance_ten_times_larger_or_smaller():
    result, _ = Scaling("absolute").decode(np.ones(2), np.array([-50.0, 50]), np.ones(2))
    assert 0.1 < result[0] < 0.4 < 2.5 < result[1] < 10


@pytest.mark.parametrize("views", [averaging.shifted_views, averaging.mirrored_views])
@pytest.mark.parametrize("n_traces", [5, 17])
def test_every_view_is_put_back_in_its_place(views, n_traces):
    values = torch.from_numpy(NOISE[:1, :n_traces, :37])
    both = views(lambda view, _: (2 * view, view.abs()), values, torch.zeros(1, 3, 1))
    np.testing.assert_allclose(both, [2 * values.numpy(), values.abs().numpy()], rtol=1e-6)


def test_the_correction_keeps_out_of_the_band_below_the_inputs_low_cut():
    frequencies = np.arange(256) / 512
    traces = fft.idct(NOISE[0] * ((frequencies > 0.04) & (frequencies < 0.24)))
    assert low_cut(traces) == pytest.approx(0.05, abs=0.004)
    slow, fast = (np.cos(np.pi * k * (np.arange(256) + 0.5) / 256) for k in (6, 80))

    def stage(*_):
        yield np.tile(slow + fast, (2, 1, 1, 1))

    stage.halo = stage.stride = stage.copies = None
    ((correction, std),) = LowCut(stage, traces)(None, None, 0, None)
    np.testing.assert_allclose(correction[0, 0], fast, atol=0.02)
    np.testing.assert_array_equal(std[0, 0], slow + fast)


def band_limited(edge, n_samples=256):
    """ln(impedance) of flat beds, whose steps are white up to `edge` cycles per sample."""
    steps = fft.idct(
        np.sign(NOISE[0, 0, :n_samples]) * (np.arange(n_samples) < 2 * n_samples * edge)
    )
    return np.tile(steps.cumsum() / steps.std(), (12, 1))


def surveyed(log_impedance, architecture="coherence", refine=1):
    volume = ArrayVolume("z", 5000 * np.exp(log_impedance))
    return measure_survey(volume, ModelConfig(architecture=architecture), refine)


@pytest.mark.parametrize(
    ("edge", "noise", "n_samples", "factor"),
    [
        (0.3, 0, 256, 1),
        (0.15, 0, 256, 2),
        (0.07, 0, 256, 4),
        (0.15, 0, 40, 1),
        (0.06, 0.01, 256, 2),
    ],
)
def test_samples_are_averaged_as_far_as_the_signal_allows(edge, noise, n_samples, factor):
    noisy = 0.03 * band_limited(edge)[:, :n_samples] + noise * NOISE[0, :12, :n_samples]
    assert surveyed(noisy).factor == factor


@pytest.mark.parametrize(("edge", "factor", "warned"), [(0.4, 1, False), (0.15, 4, True)])
def test_refining_gives_the_network_a_finer_grid_only_if_the_input_fills_its_own(
    edge, factor, warned
):
    survey = surveyed(0.03 * band_limited(edge), refine=2)
    assert (survey.factor, "close enough" in "".join(survey.warnings)) == (factor, warned)


@pytest.mark.parametrize(
    ("log_impedance", "said"),
    [
        (0.03 * band_limited(0.3), ""),
        (0.03 * band_limited(0.3)[:, :14], "fewer than 16"),
        (0.03 * NOISE[0], "nothing in common"),
        (np.tile(0.4 * NOISE[0, 0], (12, 1)), "jumps by over 30 %"),
        (np.tile(0.1 * np.sin(np.arange(46) / 90), (12, 1)), "far smoother"),
    ],
)
def test_input_unlike_the_training_is_named(log_impedance, said):
    warnings = "".join(surveyed(log_impedance).warnings)
    assert said in warnings if said else not warnings


class Lift(Operation):
    """Adds 10, with a standard deviation of 2."""

    outputs, footprint = ("result", "std"), Footprint((8, 8))

    def __init__(self, volume):
        self.volume = volume

    def compute(self, block):
        values = self.volume.read(block.core.traces(self.volume))[..., block.core.window]
        yield block.core, {"result": values + 10, "std": 0 * values + 2}


@pytest.mark.parametrize("refinement", [1, 2])
@pytest.mark.parametrize("tapered", [True, False])
def test_a_change_fades_in_over_three_samples_and_what_is_left_out_counts_as_error(
    tapered, refinement
):
    np.save("in.npy", np.full((2, 2, 30), 100.0))
    volume = Refined(open_volume(Path("in.npy"), ReadOptions(interval=4)), "absolute", refinement)
    for name, time in (("top", 20), ("base", 80)):
        picks = [f"{row} {column} {time}" for row, column in np.ndindex(2, 2)]
        Path(name).write_text("\n".join(["inline crossline twt", *picks]))
    interval = Interval(Path("top"), Path("base"), volume, Piece.of(volume))
    between = Between(Lift(volume), Masked(volume, "absolute"), interval, ["result"], tapered)
    result, std = (each[0] for each in run_in_memory(between, ["result", "std"]))

    times, step = volume.axis.positions, 4 / refinement
    depth = np.minimum(times - 20, 80 - times)
    weights = np.sin(np.pi / 2 * ((depth + step) / (12 + step)).clip(0, 1)) ** 2
    weights = weights if tapered else depth >= 0
    np.testing.assert_allclose(result, 100 + 10 * weights, rtol=1e-5)
    np.testing.assert_allclose(std, np.hypot(2, 10 * (1 - weights)) * (depth >= 0), atol=1e-4)


def test_a_block_without_an_interval_is_copied():
    volume = ArrayVolume("z", 100 + NOISE[:, :20, :30])
    Path("top").write_text("inline crossline z\n0 0 5\n0 1 5\n1 0 5\n1 1 5")
    interval = Interval(Path("top"), None, volume, Piece.of(volume))
    between = Between(Lift(volume), Masked(volume, "absolute"), interval, ["result"], True)
    result, std = np.reshape(run_in_memory(between, ["result", "std"]), (2, 2, 20, 30))
    np.testing.assert_array_equal(result[:, 4:], 100 + NOISE[:, 4:20, :30])
    assert (std[:, 0, 10:].min(), std[:, 4:].max()) == (2, 0)


WAVELET = ricker(0.1, 20)


def modelled(log_impedance, wavelet=WAVELET):
    spikes = np.diff(log_impedance, append=log_impedance[..., -1:]) / 2
    return ndimage.convolve1d(spikes, wavelet, mode="constant")


def test_a_residual_is_what_the_impedance_leaves_unexplained():
    residuals, impedance = SeismicResiduals(WAVELET, 256, 1), NOISE[:1]
    seismic = modelled(impedance) + NOISE[1:]
    seismic[0, 3] = np.nan
    left = residuals.filtered(impedance, seismic, np.array(2.0))
    assert_same(left[..., 30:-30], 2 * np.nan_to_num(NOISE[1:] + 0 * seismic)[..., 30:-30])


@pytest.mark.parametrize(("shared", "unshared"), [(0, 9), (1, 0)])
def test_only_noise_that_differs_between_neighbours_is_unshared(shared, unshared):
    noise = 3 * (np.broadcast_to(NOISE[0, :, None], (40, 2, 256)) if shared else NOISE)
    powers = SeismicResiduals(WAVELET, 256, 1).powers(0 * noise, noise)
    assert powers.total.mean() == pytest.approx(9, rel=0.05)
    assert powers.unshared.mean() == pytest.approx(unshared, rel=0.05)


def resolution(total, unshared, error_std=0.1):
    """K G: the share of the error that a step takes out, at the wavelet's peak."""
    residuals = SeismicResiduals(WAVELET, 256, 1)
    forward, ones = residuals.forward, np.ones(len(residuals.forward))
    powers = Powers(total * ones, unshared * ones)
    return (step_gain(forward, powers, error_std, residuals.n, 1) * forward)[
        np.abs(forward).argmax()
    ]


def test_a_step_takes_less_of_noise_that_neighbours_share():
    assert resolution(0.01, 0.001).real < 0.5 * resolution(0.01, 0.01).real
    assert resolution(0, 0) == pytest.approx(1, abs=0.01)


def test_what_the_error_is_too_small_to_explain_is_not_fitted():
    """In the band, the residual is a hundred times the signal of the assumed error."""
    in_band = np.abs(SeismicResiduals(WAVELET, 256, 1).forward)
    in_band = in_band > 0.5 * in_band.max()
    ratio = resolution(1e9, 1e9).real * 1.13e9  # the signal's power
    assert resolution(100 * ratio * in_band + 1e-9, 1e-9) == pytest.approx(0.01, rel=0.03)


def test_the_weight_of_a_step_grows_with_each_piece_of_evidence_and_stays_below_one():
    def weight(random_share, boldness):
        return step_weight(Powers(np.ones(3), np.full(3, random_share)), boldness)

    assert 0 < weight(0.15, 0.6) < min(weight(1, 0.6), weight(0.15, 2))
    assert max(weight(1, 0.6), weight(0.15, 2)) < weight(1, 2) == weight(0.4, 1.2)
    assert 0.5 < weight(1, 2) < 1


class Doubling:
    """A network stage that doubles its input, with an error of the input's size."""

    sees_cube, halo, stride, profile = False, (0, 0), (1, 1), None

    def __call__(self, traces, values, first, core):
        return self.run(values, None, core)

    def run(self, values, profile, core):
        return iter([np.stack([values, np.abs(values)])[:, *np.ix_(*core)]])


def guided(first, last, weight):
    """The stage's estimate of an input of 1, if each step is a gain on 6 / 2 less the impedance."""
    residuals = SimpleNamespace(filtered=lambda impedance, seismic, k: k * (seismic - impedance))
    seismic = Masked(ArrayVolume("d", np.full((20, 8), 6.0)), "relative")
    rival = None if first is None else Rival(first, None)
    guide = Guide(Doubling(), Steps(residuals, rival, last), seismic, 2, weight)
    arguments = np.arange(20)[None], np.ones((1, 20, 8), np.float32), 0, (range(1), range(20))
    return next(guide(*arguments)).mean(axis=(1, 2, 3))


def test_without_a_rival_the_step_starts_from_the_unaided_result():
    """That is 2, and half of the way to 3 at a weight of a half makes 2.25."""
    assert guided(first=None, last=0.5, weight=0.5) == pytest.approx([1.25, 1])


def test_the_guided_result_blends_the_unaided_one_with_its_rival_and_steps_from_there():
    """The unaided result is 2. The first step takes the input to 2, so the rival is 4."""
    correction, std = guided(first=0.5, last=0, weight=1)
    blend = 1 + correction
    assert 2.6 < blend < 3.6
    assert std == pytest.approx(blend / 2)
    expected = 0.7 * 2 + 0.3 * (blend + 0.25 * (3 - blend))
    assert 1 + guided(first=0.5, last=0.25, weight=0.3)[0] == pytest.approx(expected)


def fitted(impedance, seismic, wavelet=None):
    """With a network that changes nothing."""
    predictor = SimpleNamespace(lines=lambda values, _: (0 * values, 0 * values + 1))
    survey = replace(surveyed(impedance), factor=1)
    network = SimpleNamespace(predictor=predictor, profile=None)
    return seismic_stage(network, survey, ArrayVolume("d", seismic), wavelet)[1]


@pytest.mark.parametrize("given", [None, WAVELET])
def test_polarity_scale_and_shift_of_the_seismic_are_found(given):
    rock = 0.02 * NOISE[0].cumsum(axis=1)
    fit = fitted(rock, -50 * np.roll(modelled(rock), 3, axis=1) + 0.01 * NOISE[1], given)
    assert (fit.polarity, fit.shift, fit.scale) == pytest.approx((-1, 2.5, 50), rel=0.05)


def test_an_estimated_wavelet_is_not_inflated_by_the_damping_of_the_inversion():
    seismic = modelled(0.02 * NOISE[0].cumsum(axis=1))
    seismic += 0.1 * seismic.std() * NOISE[1]
    spectrum = np.abs(fft.rfft(WAVELET, 256))
    spikes = fft.irfft(fft.rfft(seismic) * spectrum / (spectrum**2 + 0.03 * spectrum.max() ** 2))
    detail = 0.1 * spikes.std() * NOISE[1, ::-1]  # as a network adds
    fit = fitted(2 * (spikes.cumsum(axis=1) - spikes) + detail, seismic)
    assert rms(np.array(fit.wavelet)[4:-4] - WAVELET) < 0.25 * rms(WAVELET)


def test_a_given_wavelet_has_room_to_be_shifted():
    rock, short = 0.02 * NOISE[0].cumsum(axis=1), WAVELET[12:-12]
    fit = fitted(rock, np.roll(modelled(rock, short), 7, axis=1), short)
    assert (fit.shift, fit.scale) == pytest.approx((6.5, 1), rel=0.02)
    assert np.linalg.norm(fit.wavelet) == pytest.approx(np.linalg.norm(short), rel=0.02)


def test_a_lone_trace_shows_no_random_noise():
    powers = SeismicResiduals(WAVELET, 256, 1).powers(0 * NOISE[:, :1], NOISE[:, :1])
    assert powers.total.all()
    assert not powers.unshared.any()


def test_the_first_step_restores_what_the_inversion_damped():
    rock, seen = 0.05 * NOISE[:1], []

    def lines(values, _):
        seen.append(values)
        return 0 * values, 0 * values

    profile = surveyed(0.03 * band_limited(0.4)).profile
    predictor = SimpleNamespace(
        factor=1, lines=lines, network=SimpleNamespace(config=ModelConfig())
    )
    network = SimpleNamespace(predictor=predictor, profile=profile)
    rock = np.broadcast_to(rock[:, :1], rock.shape)
    sample = Sample(rock / 2, modelled(rock), rock / 2, 0 * rock + 0.01)
    Steps.of(network, SeismicResiduals(WAVELET, 256, 1), sample, False)
    assert rms(modelled(seen[0] - rock)[..., 30:-30]) < 0.1 * rms(modelled(rock / 2))


def test_impedance_is_stretched_to_the_range_of_the_papers_images():
    config = ModelConfig(architecture="paper", scaling="unit")
    survey = measure_survey(ArrayVolume("z", np.tile([4000.0, 5000, 8000], (3, 2))), config)
    np.testing.assert_allclose(survey.traces[0, :3], [0, 0.25, 1])
    assert "was stretched" in survey.warnings[0]


def test_an_unknown_precision_is_refused():
    with pytest.raises(SeisdeblurError, match="is unknown"):
        DeblurOptions(precision="half")
