#!/usr/bin/env bash
# report.sbatch N IN OUT [OPTION...]: check the N shards, and write one output and one report.
#SBATCH --job-name=seisdeblur-report
set -euo pipefail
unset OMP_NUM_THREADS # many sites set it to 1, which would idle the job's other cores

exec seisdeblur apply "${@:2}" --merge "$1"
