# shellcheck shell=bash disable=SC2034
# Your cluster's settings. Most users need to fill in only the first two.
# A variable of the same name in the environment overrides each of them.

: "${SEISDEBLUR_ACCOUNT:=}"       # empty for your default account
: "${SEISDEBLUR_PARTITION:=}"     # empty for the default partition

: "${SEISDEBLUR_GPUS:=0}"         # GPUs on each training node; 0 to use CPUs throughout
: "${SEISDEBLUR_TRAIN_NODES:=2}"
: "${SEISDEBLUR_CPUS:=8}"         # cores for each task
: "${SEISDEBLUR_SHARDS:=4}"       # array tasks that share a dataset or a cube
: "${SEISDEBLUR_TIME:=04:00:00}"  # for each job, and at least 5 minutes

# Further sbatch options for every job, such as (--qos=long).
SBATCH_OPTIONS=()
