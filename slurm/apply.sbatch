#!/usr/bin/env bash
# apply.sbatch N IN OUT [OPTION...]: one shard, as a task of --array=0-(N-1).
#SBATCH --job-name=seisdeblur-apply
#SBATCH --mem-per-cpu=1G
#SBATCH --requeue
set -euo pipefail

exec seisdeblur apply "${@:2}" --shard "$SLURM_ARRAY_TASK_ID/$1"
