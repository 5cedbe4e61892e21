#!/usr/bin/env bash
# simulate.sbatch N IN DIR [OPTION...]: as a task of --array=0-(N-1), one shard; alone, join them.
#SBATCH --job-name=seisdeblur-simulate
#SBATCH --requeue
set -euo pipefail
unset OMP_NUM_THREADS # many sites set it to 1, which would idle the job's other cores

if [[ -n ${SLURM_ARRAY_TASK_ID-} ]]; then
    exec seisdeblur simulate "${@:2}" --shard "$SLURM_ARRAY_TASK_ID/$1"
fi
exec seisdeblur simulate "${@:2}" --merge "$1"
