#!/usr/bin/env bash
# dataset.sbatch N CONFIG OUT.h5: as a task of --array=0-(N-1), build one shard; alone, join them.
#SBATCH --job-name=seisdeblur-dataset
set -euo pipefail
unset OMP_NUM_THREADS # many sites set it to 1, which would idle the job's other cores

if [[ -n ${SLURM_ARRAY_TASK_ID-} ]]; then
    exec seisdeblur dataset "$2" "$3" --shard "$SLURM_ARRAY_TASK_ID/$1"
fi
exec seisdeblur dataset "$2" "$3" --merge "$1"
