#!/usr/bin/env bash
# apply.sbatch N IN OUT [OPTION...]: one shard, as a task of --array=0-(N-1).
#SBATCH --job-name=seisdeblur-apply
#SBATCH --requeue
set -euo pipefail
unset OMP_NUM_THREADS # many sites set it to 1, which would idle the job's other cores

exec seisdeblur apply "${@:2}" --shard "$SLURM_ARRAY_TASK_ID/$1"
