#!/usr/bin/env bash
# train.sbatch CONFIG DATA.h5 RUN_DIR [OPTION...]: one rank for each task.
# Warned before the time limit, the ranks save a checkpoint, and the job requeues itself.
#SBATCH --job-name=seisdeblur-train
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
unset OMP_NUM_THREADS # many sites set it to 1, which would idle the job's other cores

MASTER_ADDR=$(scontrol show hostnames "$SLURM_JOB_NODELIST" | sed -n 1p)
export MASTER_ADDR

# srun does not inherit --cpus-per-task in every release of Slurm, and does inherit --export=NONE.
status=0
srun --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" --export=ALL --kill-on-bad-exit=0 --wait=30 \
    seisdeblur train "$@" || status=$?

if ((status == 75)); then
    scontrol requeue "$SLURM_JOB_ID" # last, because it ends this script
fi
exit "$status"
