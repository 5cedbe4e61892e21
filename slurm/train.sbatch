#!/usr/bin/env bash
# train.sbatch CONFIG DATA.h5 RUN_DIR [OPTION...]: one rank for each task.
# Warned before the time limit, the ranks save a checkpoint, and the job requeues itself.
#SBATCH --job-name=seisdeblur-train
#SBATCH --mem-per-cpu=2G
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

MASTER_ADDR=$(scontrol show hostnames "$SLURM_JOB_NODELIST" | sed -n 1p)
export MASTER_ADDR

# srun does not inherit --cpus-per-task in every release of Slurm.
status=0
srun --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" --kill-on-bad-exit=0 --wait=30 seisdeblur train "$@" || status=$?

if ((status == 75)); then
    scontrol requeue "$SLURM_JOB_ID" # last, because it ends this script
fi
exit "$status"
