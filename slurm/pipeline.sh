#!/usr/bin/env bash
# Build a dataset, train a model, deblur a cube with it and write the report, as chained jobs.
# Running it again goes on from where it stopped.
set -euo pipefail
here=$(dirname -- "$(realpath -- "${BASH_SOURCE[0]}")")
# shellcheck source=slurm/submit.sh
source "$here/submit.sh"

wait=
[[ ${1-} != --wait ]] || { wait=yes; shift; }
(($# >= 4)) || die "usage: pipeline.sh [--wait] CONFIG RUN_DIR IN OUT [APPLY_OPTION...]"
config=$1 run=$2 logs=$2/logs
shift 2
[[ -f $config ]] || die "$config: no such file. Check the path."
check_volumes "$@"

if [[ ! -e $run/data.h5 ]]; then
    submit dataset afterok 0 "$array" "$here/dataset.sbatch" "$SEISDEBLUR_SHARDS" "$config" "$run/data.h5"
    submit dataset afterok 0 "$here/dataset.sbatch" "$SEISDEBLUR_SHARDS" "$config" "$run/data.h5"
fi

ranks=$((SEISDEBLUR_GPUS > 0 ? SEISDEBLUR_GPUS : 1))
submit train afterok "$SEISDEBLUR_GPUS" --nodes="$SEISDEBLUR_TRAIN_NODES" --ntasks-per-node="$ranks" \
    "$here/train.sbatch" "$config" "$run/data.h5" "$run"

submit_apply "$@" --model "$run/model.safetensors"
finish "$wait"
