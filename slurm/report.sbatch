#!/usr/bin/env bash
# report.sbatch N IN OUT [OPTION...]: check the N shards, and write one output and one report.
#SBATCH --job-name=seisdeblur-report
#SBATCH --mem-per-cpu=1G
set -euo pipefail

exec seisdeblur apply "${@:2}" --merge "$1"
