# shellcheck shell=bash disable=SC2034
# Your cluster's settings. Most users need to fill in only the first two.
# A variable of the same name in the environment overrides each SEISDEBLUR_ setting.

: "${SEISDEBLUR_ACCOUNT:=}"           # empty for your default account
: "${SEISDEBLUR_PARTITION:=}"         # empty for the default partition

: "${SEISDEBLUR_TRAIN_NODES:=1}"
: "${SEISDEBLUR_CPUS:=8}"             # cores for each task
: "${SEISDEBLUR_MEM_PER_CPU:=auto}"   # or a size such as 4G, or none to leave memory to the site
: "${SEISDEBLUR_SHARDS:=4}"           # array tasks that share a dataset or a cube
: "${SEISDEBLUR_TIME:=04:00:00}"      # for each job, and at least 5 minutes

: "${SEISDEBLUR_GPUS:=0}"             # GPUs on each training node; 0 to train on CPUs
: "${SEISDEBLUR_APPLY_GPUS:=}"        # for each shard of a cube, 0 or 1; empty to follow training
: "${SEISDEBLUR_GPU_TYPE:=}"          # such as a100; empty for any
: "${SEISDEBLUR_GPU_ACCOUNT:=}"       # empty for the account above
: "${SEISDEBLUR_GPU_PARTITION:=}"     # empty for the partition above

# Further sbatch options, such as (--qos=long): for every job, those without GPUs, and those with.
SBATCH_OPTIONS=()
CPU_SBATCH_OPTIONS=()
GPU_SBATCH_OPTIONS=()
