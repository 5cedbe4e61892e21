# shellcheck shell=bash
# Submitting jobs. The other scripts source this, after setting `here` to this folder.

# shellcheck source=slurm/site.sh
source "${here:?}/site.sh"

die() { echo "Error: $*" >&2; exit 1; }

command -v sbatch >/dev/null || die "sbatch was not found. Run this on the cluster's login node."
command -v seisdeblur >/dev/null || die "seisdeblur is not on the PATH. Activate its environment."

# A site.sh of an earlier release lacks these.
: "${SEISDEBLUR_MEM_PER_CPU:=auto}" "${SEISDEBLUR_APPLY_GPUS:=$((SEISDEBLUR_GPUS > 0))}"
[[ $SEISDEBLUR_APPLY_GPUS == [01] ]] || die "SEISDEBLUR_APPLY_GPUS must be 0 or 1: a shard uses one GPU at most."

# When this shell is itself in a job, its memory, cores and GPUs must not pass to the new jobs.
# srun would read most of these as options, and an array's task number would make a merge a shard.
unset "${!SLURM_MEM_PER_@}" "${!SLURM_CPU_BIND@}" "${!SLURM_STEP_@}" "${!SLURM_GPU@}" "${!SLURM_NTASKS@}" \
    "${!SLURM_ARRAY_@}" "${!SLURM_TRES_@}" SLURM_NPROCS SLURM_JOB_GPUS CUDA_VISIBLE_DEVICES

array=--array=0-$((SEISDEBLUR_SHARDS - 1))
jobs=()
last=

# choose_options LABEL GPUS: set `options` for a job with GPUS on each node. Later options win.
choose_options() {
    local label=$1 gpus=$2 memory=$SEISDEBLUR_MEM_PER_CPU
    # Some sites default to --export=NONE, which would lose the PATH to seisdeblur.
    options=(--parsable --export=ALL --open-mode=append --time="$SEISDEBLUR_TIME" --cpus-per-task="$SEISDEBLUR_CPUS")
    [[ -z $SEISDEBLUR_ACCOUNT ]] || options+=(--account="$SEISDEBLUR_ACCOUNT")
    [[ -z $SEISDEBLUR_PARTITION ]] || options+=(--partition="$SEISDEBLUR_PARTITION")
    options+=(${SBATCH_OPTIONS[@]+"${SBATCH_OPTIONS[@]}"})
    if ((gpus == 0)); then
        options+=(${CPU_SBATCH_OPTIONS[@]+"${CPU_SBATCH_OPTIONS[@]}"})
    else
        options+=(--gpus-per-node="${SEISDEBLUR_GPU_TYPE:+$SEISDEBLUR_GPU_TYPE:}$gpus")
        [[ -z ${SEISDEBLUR_GPU_ACCOUNT-} ]] || options+=(--account="$SEISDEBLUR_GPU_ACCOUNT")
        [[ -z ${SEISDEBLUR_GPU_PARTITION-} ]] || options+=(--partition="$SEISDEBLUR_GPU_PARTITION")
        options+=(${GPU_SBATCH_OPTIONS[@]+"${GPU_SBATCH_OPTIONS[@]}"})
    fi

    # Slurm refuses two kinds of memory option, so ours gives way to the user's or the site's.
    local given=' --mem(-per-cpu|-per-gpu)?[= ]'
    [[ ! " ${options[*]} " =~ $given && $memory != none ]] || return 0
    if [[ $memory == auto ]]; then
        [[ -z ${SBATCH_MEM_PER_NODE-}${SBATCH_MEM_PER_CPU-}${SBATCH_MEM_PER_GPU-} ]] || return 0
        memory=1G
        [[ $label != train ]] || memory=2G
    fi
    options+=(--mem-per-cpu="$memory")
}

# submit LABEL KIND GPUS SBATCH_ARGUMENT...: run after the last job, if it ends as KIND (afterok, afterany).
submit() {
    local label=$1 kind=$2 options extra=() log=%j
    choose_options "$label" "$3"
    shift 3
    [[ -z $last ]] || extra=(--dependency="$kind:$last" --kill-on-invalid-dep=yes)
    [[ $1 != --array=* ]] || log=%A_%a
    mkdir -p -- "${logs:?}"
    if ! last=$(sbatch "${options[@]}" ${extra[@]+"${extra[@]}"} --output="${logs//%/%%}/$label-$log.log" "$@"); then
        ((${#jobs[@]} == 0)) || scancel "${jobs[@]}"
        die "Slurm refused the $label job. Check $here/site.sh."
    fi
    last=${last%%;*}
    jobs+=("$last")
    echo "Submitted $label as job $last."
}

# check_volumes IN OUT [OPTION...]: fail now, and not after hours in the queue.
check_volumes() {
    check_input "$1"
    [[ -d $(dirname -- "$2") ]] || die "$2: its folder does not exist. Create it first."
    check_output "${@:2}"
}

check_input() {
    [[ -f $1 ]] || die "$1: no such file. Check the path."
}

# check_output OUT [OPTION...]: an output with a receipt lacks only its report, so its run may go on.
check_output() {
    [[ ! -e $1 || -f $1.work/whole.receipt.npz || " ${*:2} " == *" --overwrite "* ]] ||
        die "$1: already exists. Add --overwrite, or choose another output."
}

# submit_apply IN OUT [OPTION...]: the shards, and then the job that joins them and reports.
submit_apply() {
    submit apply afterok "$SEISDEBLUR_APPLY_GPUS" "$array" "$here/apply.sbatch" "$SEISDEBLUR_SHARDS" "$@"
    # This runs even if a shard failed, to say which one and how to finish.
    submit report afterany 0 "$here/report.sbatch" "$SEISDEBLUR_SHARDS" "$@"
}

# finish WAIT: if WAIT is set, wait for the last job and succeed only if it did.
finish() {
    echo "The logs are in $logs."
    [[ -n $1 ]] || return 0
    local state file
    until state=$(job_state "$last") && [[ $state =~ ^(COMPLETED|FAILED|CANCELLED|TIMEOUT|NODE_FAIL|OUT_OF_MEMORY|BOOT_FAIL|DEADLINE|GONE) ]]; do
        sleep 2
    done
    if [[ $state == COMPLETED ]]; then
        cat -- "$logs/report-$last.log"
        return
    fi
    for job in "${jobs[@]}"; do
        for file in "$logs"/*-"$job"{,_*}.log; do
            [[ ! -f $file ]] || grep -H -i -m 1 'error' -- "$file" >&2 || true
        done
    done
    die "the last job ended as $state. See the logs in $logs. Run the same command again to go on."
}

# Fails while the controller does not answer, so that the caller asks again.
job_state() {
    local state
    if state=$(squeue --noheader --states=all --jobs="$1" --format=%T 2>&1); then
        echo "${state:-GONE}"
    else
        [[ $state == *"Invalid job id"* ]] && echo GONE
    fi
}
