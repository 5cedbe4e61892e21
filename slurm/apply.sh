#!/usr/bin/env bash
# Deblur a large cube in a job array, and join the shards into one file and one report.
# Running it again keeps the shards that are finished.
set -euo pipefail
here=$(dirname -- "$(realpath -- "${BASH_SOURCE[0]}")")
# shellcheck source=slurm/submit.sh
source "$here/submit.sh"

wait=
[[ ${1-} != --wait ]] || { wait=yes; shift; }
(($# >= 2)) || die "usage: apply.sh [--wait] IN OUT [APPLY_OPTION...]"
logs=$2.logs
check_volumes "$@"
submit_apply "$@"
finish "$wait"
