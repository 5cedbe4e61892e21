#!/usr/bin/env bash
# Draw realisations of a large cube in a job array, and join the shards into files and one report.
# Running it again keeps the shards that are finished.
set -euo pipefail
here=$(dirname -- "$(realpath -- "${BASH_SOURCE[0]}")")
# shellcheck source=slurm/submit.sh
source "$here/submit.sh"

wait=
[[ ${1-} != --wait ]] || { wait=yes; shift; }
(($# >= 2)) || die "usage: simulate.sh [--wait] IN DIR [SIMULATE_OPTION...]"
check_input "$1"
[[ -d $2 || ! -e $2 ]] || die "$2: is a file. Name a folder for the realisations."
check_output "$2/realisation-001.sgy" "${@:3}"
logs=$(realpath --canonicalize-missing --no-symlinks -- "$2").logs # beside DIR, however it is spelt

submit simulate afterok "$SEISDEBLUR_APPLY_GPUS" "$array" "$here/simulate.sbatch" "$SEISDEBLUR_SHARDS" "$@"
# This runs even if a shard failed, to say which one and how to finish.
submit report afterany 0 --job-name=seisdeblur-report "$here/simulate.sbatch" "$SEISDEBLUR_SHARDS" "$@"
finish "$wait"
