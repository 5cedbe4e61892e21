"""The scripts, on a real two-node Slurm."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT
from helpers import assert_same, numbers_in, read_json, read_segy, write_segy

# Shell functions for the scenarios below.
TOOLS = """
set -u
state() { squeue -h -t all -j "$1" -o %T; }
await() { for _ in $(seq 1200); do eval "$1" && return; sleep 0.1; done; echo "never: $1"; exit 9; }
"""


@pytest.fixture
def cluster(shared, cli):
    if os.geteuid() != 0 or not shutil.which("sbatch"):
        pytest.skip("the local cluster needs root and Slurm, which .ci/run installs")
    cli("templates", "my site")

    def run(script):
        environment = os.environ | {
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            "OMP_NUM_THREADS": "1",
            "SEISDEBLUR_SHARDS": "3",
        }
        command = ["bash", shared / "local-slurm", "bash", "-c", TOOLS + script]
        result = subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=400, check=False
        )
        logs = "".join(f"\n{path}:\n{path.read_text()}" for path in Path().rglob("*.log"))
        assert result.returncode == 0, result.stdout + result.stderr + logs
        return result.stdout + result.stderr

    return run


def test_shellcheck():
    if not shutil.which("shellcheck"):
        pytest.skip("shellcheck is not installed")
    assert (
        subprocess.run(
            ["shellcheck", "-x", ".ci/run", *ROOT.glob("slurm/*")], cwd=ROOT, check=False
        ).returncode
        == 0
    )


def test_pipeline_equals_one_process(cluster, cube, cli):
    write_segy("in put.sgy", cube)
    cluster(
        """
        "my site/slurm/pipeline.sh" --wait "my site/configs/smoke.toml" \\
            "my run" "in put.sgy" 'out $x.sgy'
    """
    )
    assert "on 2 rank(s)" in next(Path("my run/logs").glob("train-*")).read_text()
    assert len(list(Path("my run/logs").glob("apply-*"))) == 3
    cli("apply", "in put.sgy", "one.sgy", "--model", "my run/model.safetensors")
    assert not np.array_equal(read_segy("one.sgy"), cube)
    assert_same(read_segy("out $x.sgy"), read_segy("one.sgy"), 1e-5)
    assert numbers_in(read_json("out $x.metrics.json")) == pytest.approx(
        numbers_in(read_json("one.metrics.json")), rel=1e-4
    )


def test_a_signalled_job_requeues_and_a_killed_rank_fails(cluster, cli):
    text = (ROOT / "tests/data/tiny.toml").read_text().replace("steps = 12", "steps = 150")
    Path("config.toml").write_text(text.replace("checkpoint_every = 6", "checkpoint_every = 25"))
    cli("dataset", "config.toml", "data.h5")
    cluster("""
        script="my site/slurm/train.sbatch"
        start() { sbatch --parsable -N2 -o "$1.log" "$script" config.toml data.h5 "$PWD/$1"; }
        job=$(start unbroken); await '[[ $(state $job) == COMPLETED ]]'
        job=$(start signalled); await '[[ -e signalled/checkpoint.pt ]]'
        scancel --signal=USR1 "$job"; await '[[ $(state $job) == COMPLETED ]]'
        job=$(start killed); await '[[ -e killed/checkpoint.pt ]]'
        kill -9 "$(pgrep -n -f "bin/seisdeblur train .*$PWD/killed")"
        await '[[ $(state $job) == FAILED ]]'
    """)
    assert Path("signalled.log").read_text().count("Training from step") == 2
    assert (
        Path("signalled/model.safetensors").read_bytes()
        == Path("unbroken/model.safetensors").read_bytes()
    )
    assert not Path("killed/model.safetensors").exists()


def test_a_killed_shard_gives_no_file_and_says_how_to_finish(cluster, cube):
    write_segy("in.sgy", cube)
    output = cluster("""
        shard="bin/seisdeblur apply in.sgy out.sgy --shard [1]/3"
        (await 'pkill -9 -f "$shard"') &
        "my site/slurm/apply.sh" --wait in.sgy out.sgy && exit 1
        [[ ! -e out.sgy ]] && seisdeblur apply in.sgy out.sgy --shard 1/3 &&
            seisdeblur apply in.sgy out.sgy --merge 3
    """)
    assert "--shard 1/3" in output
    assert read_segy("out.sgy").shape == cube.shape
