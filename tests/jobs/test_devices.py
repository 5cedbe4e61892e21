"""What `apply` asks of the device and of the file system, as far as a CPU can show it."""

from pathlib import Path

import numpy as np
import pytest
import torch
from conftest import TINY_MODEL
from helpers import assert_same, numbers_in, read_json, read_segy, write_las, write_segy
from scipy import ndimage

from seisdeblur import deblur
from seisdeblur.deblurring.survey import measure_survey
from seisdeblur.deblurring.sweep import Sweep
from seisdeblur.engine.memory import run_in_memory
from seisdeblur.io.npy import ArrayVolume
from seisdeblur.models.config import ModelConfig

MODEL = ["--model", TINY_MODEL]


@pytest.fixture
def on_each_layer():
    """Registers a function that is called before any layer of any network runs."""
    handles = []
    yield lambda call: handles.append(
        torch.nn.modules.module.register_module_forward_pre_hook(lambda *_: call())
    )
    for handle in handles:
        handle.remove()


@pytest.fixture
def wells(truth):
    write_las(0.7 * truth[2, 20])
    Path("shots.txt").write_text("0 0\n600 0.6")
    Path("wells.csv").write_text("las,checkshot,inline,crossline\nw.las,shots.txt,102,240")
    return ["--wells", "wells.csv"]


def test_a_merge_and_its_report_need_no_device_and_no_network(survey, wells, cli, on_each_layer):
    write_segy("in.sgy", 0.7 * survey.impedance[:4], start=102)
    write_segy("seismic.sgy", survey.seismic[:4], start=102)
    options = [*wells, "--seismic", "seismic.sgy"]
    cli("apply", "in.sgy", "one.sgy", *options, "--uncertainty", "std.npy")
    for shard in ("0/2", "1/2"):
        cli("apply", "in.sgy", "two.sgy", *options, "--shard", shard)
    calls = []
    on_each_layer(lambda: calls.append(1))
    cli("apply", "in.sgy", "two.sgy", *options, "--merge", 2, "--device", "cuda:7")
    assert not calls
    one, two = read_json("one.metrics.json"), read_json("two.metrics.json")
    assert one["seismic"]["used"]
    assert one["wells"][0]["coverage"] > 0
    assert numbers_in(two) == pytest.approx(numbers_in(one), rel=1e-3)
    assert "Predicted standard deviation" in Path("two.report.html").read_text()
    deblur(survey.impedance[0, :2], model=TINY_MODEL)
    assert calls


def test_wells_may_be_given_to_the_merge_alone(cube, wells, cli, no_figures):
    command = ["apply", write_segy("in.sgy", cube[:9], start=102), "out.sgy", *MODEL]
    cli(*command, "--shard", "0/1")
    assert "band was not tested" in cli(*command, *wells, "--merge", 1).err
    well = read_json("out.metrics.json")["wells"][0]
    assert well["correlation_after"] > 0.5
    assert well["coverage"] is None


def test_the_report_gives_the_precision_of_the_shards(cube, cli, no_figures, monkeypatch):
    source = write_segy("in.sgy", cube[:2, :4])
    command = ["apply", source, "out.sgy", "--precision", "reduced", "--device", "cpu", *MODEL]
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.setattr(torch.cpu, "_is_avx512_bf16_supported", lambda: True)
    logged = cli(*command, "--shard", "0/1").err
    monkeypatch.setattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)
    cli(*command, "--merge", 1)
    assert read_json("out.metrics.json")["provenance"]["precision"] == "bfloat16"
    assert "Device cpu, precision bfloat16, threads 1." in logged


def test_float32_is_not_tf32(cube, cli, no_figures, on_each_layer):
    def allowed():
        cudnn = torch.backends.cudnn
        return cudnn.conv.fp32_precision == "tf32" if hasattr(cudnn, "conv") else cudnn.allow_tf32

    seen = set()
    on_each_layer(lambda: seen.add(allowed()))
    cli("apply", write_segy("in.sgy", cube[:2]), "out.sgy", "--precision", "float32", *MODEL)
    deblur(cube[0], precision="float32", model=TINY_MODEL)
    assert seen == {False}
    assert allowed()


def test_a_gpu_that_holds_no_section_gets_a_message(cube, attempt, on_each_layer):
    def full():
        raise torch.OutOfMemoryError

    on_each_layer(full)
    outcome = attempt("apply", write_segy("in.sgy", cube[:2]), "out.sgy", *MODEL)
    assert outcome.status == 1
    assert "Error: The GPU ran out of memory" in outcome.err


@pytest.mark.skipif(not Path("/proc/self/io").exists(), reason="it counts Linux's system calls")
@pytest.mark.parametrize("by_crossline", [False, True])
@pytest.mark.parametrize("steps", [[[]], [["--shard", "0/1"], ["--merge", 1]]])
def test_traces_are_read_and_written_in_runs(by_crossline, steps, cube, cli, no_figures):
    def calls():
        counts = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
        return np.array([int(counts["syscr"]), int(counts["syscw"])])

    # Sections this long are worked on singly, and only a narrow window keeps that quick.
    cube = np.tile(cube[:, :16, :100], (30, 1, 20))
    cells = sorted(np.ndindex(300, 16), key=lambda cell: cell[::-1] if by_crossline else cell)
    command = ["apply", write_segy("in.sgy", cube, cells), "out.sgy", "--window", "0:40", *MODEL]
    start = calls()
    cli("apply", "in.sgy", "first.sgy", "--window", "0:40", "--inlines", 100, *MODEL)
    middle = calls()
    for step in steps:
        cli(*command, *step)
    # Any run reads its sample traces singly, and so did the run on one inline.
    reads, writes = (calls() - middle) / len(steps) - (middle - start)
    assert reads < len(cells)
    assert writes < len(cells) / 4
    assert_same(read_segy("out.sgy")[:1], read_segy("first.sgy"))


class Mean:
    """A stage that sees `halo` traces to each side."""

    stride, reach, copies = (1, 1), 0, 3

    def __init__(self, halo):
        self.halo = halo

    def __call__(self, traces, values, first, core):
        mean = ndimage.uniform_filter(values, (2 * self.halo[0] + 1, 2 * self.halo[1] + 1, 1))
        for row in core[0]:
            yield np.stack([mean, values])[:, row : row + 1, core[1]]


@pytest.mark.parametrize("axis", [0, 1])
def test_a_stage_gets_its_halo_across_and_along_its_sections(axis, cube):
    survey = measure_survey(ArrayVolume("cube", cube), ModelConfig())
    mean, values = run_in_memory(Sweep(survey, Mean((1, 3)), axis, False), Sweep.outputs, tile=4)
    size = (3, 7, 1) if axis else (7, 3, 1)
    assert_same(mean.reshape(cube.shape), ndimage.uniform_filter(values.reshape(cube.shape), size))


@pytest.mark.parametrize(("halo", "on_gpu"), [((0, 18), True), ((12, 12), True), ((12, 12), False)])
def test_blocks_are_large_enough_for_a_gpu_and_fit_a_thread(halo, on_gpu, cube):
    large = np.broadcast_to(np.tile(cube[0, 0], 9)[:1000], (2000, 2000, 1000))
    survey = measure_survey(ArrayVolume("cube", large), ModelConfig())
    footprint = Sweep(survey, Mean(halo), 1, on_gpu).footprint
    padded = np.prod(np.add(footprint.block, 2 * np.array(halo))) * 1000
    assert padded > 7e6
    assert 3 * 4 * padded < footprint.megabytes * 1e6 <= 250e6  # the input and two estimates
