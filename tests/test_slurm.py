"""The scripts, on a real two-node Slurm."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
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
            "SEISDEBLUR_CPUS": "1",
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


def test_pipeline_equals_one_process_on_a_site_that_exports_nothing(cluster, cube, cli):
    write_segy("in put.sgy", cube)
    cluster(
        """
        export SBATCH_EXPORT=NONE SLURM_EXPORT_ENV=NONE SEISDEBLUR_TRAIN_NODES=2
        export SLURM_MEM_PER_NODE=100 CUDA_VISIBLE_DEVICES=0 # as inside another job
        export SLURM_GPUS=1 SLURM_GPUS_PER_TASK=1 SLURM_GPU_BIND=closest SLURM_NTASKS=7
        export SLURM_ARRAY_TASK_ID=1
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


def submitted(cluster, *sites):
    """For each addition to site.sh, what Slurm holds for the pipeline's jobs, by job name."""
    Path("in.sgy").touch()
    template = Path("my site/slurm/site.sh").read_text()
    for index, site in enumerate(sites):
        text = site if site.startswith("# whole") else template + site
        Path(f"site-{index}").write_text(text + "\nSBATCH_OPTIONS+=(--hold)\n")
    cluster("""
        set -e
        scontrol create PartitionName=gpu Nodes=ALL
        for site in site-?; do
            cp "$site" "my site/slurm/site.sh"
            "my site/slurm/pipeline.sh" "my site/configs/smoke.toml" "run-$site" in.sgy out.sgy
            scontrol --oneliner show job | grep "run-$site" > "jobs-$site"
        done
    """)

    def jobs(path):
        rows = (dict(re.findall(r"(\S+?)=(\S*)", line)) for line in path.read_text().splitlines())
        return {row["JobName"].removeprefix("seisdeblur-"): row for row in rows}

    return [jobs(path) for path in sorted(Path().glob("jobs-*"))]


def column(jobs, key):
    return [jobs[name].get(key) for name in ("dataset", "train", "apply", "report")]


def test_gpu_jobs_have_their_own_partition_and_options(cluster):
    gpus = """
        SEISDEBLUR_GPUS=4 SEISDEBLUR_GPU_PARTITION=gpu
        GPU_SBATCH_OPTIONS=(--comment=with) CPU_SBATCH_OPTIONS=(--comment=without)
    """
    first_release = """# whole
        SEISDEBLUR_ACCOUNT= SEISDEBLUR_PARTITION=gpu SEISDEBLUR_GPUS=2 SEISDEBLUR_TRAIN_NODES=2
        SEISDEBLUR_CPUS=8 SEISDEBLUR_SHARDS=4 SEISDEBLUR_TIME=04:00:00 SBATCH_OPTIONS=()
    """
    both, training, old = submitted(cluster, gpus, gpus + "SEISDEBLUR_APPLY_GPUS=0", first_release)
    assert column(both, "Partition") == ["local", "gpu", "gpu", "local"]
    assert column(both, "Comment") == ["without", "with", "with", "without"]
    assert [gres and gres[-1] for gres in column(both, "TresPerNode")] == [None, "4", "1", None]
    assert (both["train"]["NumNodes"][0], both["train"]["NumTasks"]) == ("1", "4")
    assert column(training, "Partition") == ["local", "gpu", "local", "local"]
    assert "TresPerNode" not in training["apply"]
    assert column(old, "Partition") == ["gpu"] * 4
    assert [gres and gres[-1] for gres in column(old, "TresPerNode")] == [None, "2", "1", None]
    assert column(old, "MinMemoryCPU") == ["1G", "2G", "1G", "1G"]


def test_memory_options_of_the_user_and_the_site_win(cluster):
    user, site, per_gpu, size, none = submitted(
        cluster,
        "SBATCH_OPTIONS=(--mem 5G)",
        "export SBATCH_MEM_PER_NODE=6G",
        "SEISDEBLUR_GPUS=1 GPU_SBATCH_OPTIONS=(--mem-per-gpu=7G)",
        "SEISDEBLUR_MEM_PER_CPU=3G",
        "SEISDEBLUR_MEM_PER_CPU=none",
    )
    assert column(user, "MinMemoryNode") == ["5G"] * 4
    assert column(site, "MinMemoryNode") == ["6G"] * 4
    assert per_gpu["train"]["MemPerTres"].endswith("7168")
    assert per_gpu["report"]["MinMemoryCPU"] == "1G"
    assert column(size, "MinMemoryCPU") == ["3G"] * 4
    assert none["train"]["MinMemoryCPU"] == "1G"  # the cluster's default


@pytest.mark.skipif(torch.cuda.is_available(), reason="torch can use this machine's GPU")
def test_a_job_with_gpus_that_torch_cannot_use_fails_at_once(cluster, cli):
    shutil.copy(ROOT / "tests/data/tiny.toml", ".")
    cli("dataset", "tiny.toml", "data.h5")
    cluster("""
        script="my site/slurm/train.sbatch"
        job=$(sbatch --parsable --gpus-per-node=1 -o gpu.log "$script" tiny.toml data.h5 run)
        await '[[ $(state $job) == FAILED ]]'
    """)
    assert "cannot use the GPU" in Path("gpu.log").read_text()
    assert not Path("run").exists()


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
    assert "cannot reach the others" in Path("killed.log").read_text()
    assert "Traceback" not in Path("killed.log").read_text()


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


def test_simulate_goes_on_after_a_lost_map_and_equals_one_process(cluster, cube, cli, monkeypatch):
    write_segy("in put.sgy", cube[:3, :8, :32])
    for name, time in (("top", 21), ("base", 99)):
        rows = (f"{100 + row} {200 + 2 * column} {time}\n" for row, column in np.ndindex(3, 8))
        Path(f"{name}.txt").write_text("".join(rows))
    options = ["--count", "2", "--cutoff", "6500", "--top", "top.txt", "--base", "base.txt"]
    script = f"""
        simulate() {{ "my site/slurm/simulate.sh" --wait "in put.sgy" "$1" {" ".join(options)}; }}
        SEISDEBLUR_SHARDS=2 simulate 'out $x/' &
        SEISDEBLUR_SHARDS=1 simulate one && wait $! && ! simulate one
    """
    monkeypatch.setattr("seisdeblur.jobs.describing.write_map", lambda *_: 1 / 0)
    cli("simulate", "in put.sgy", "one", *options)
    assert not Path("one/map.csv").exists()
    assert "already exists" in cluster(script)
    assert len(list(Path("out $x.logs").iterdir())) == 3
    assert all("Every block is done" in log.read_text() for log in Path("one.logs").iterdir())
    shared, alone = (sorted(Path(name).iterdir()) for name in ("out $x", "one"))
    assert [path.name for path in shared] == [path.name for path in alone]
    assert len(shared) == 6
    assert_same(read_segy("out $x/realisation-002.sgy"), read_segy("one/realisation-002.sgy"))
