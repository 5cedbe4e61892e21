# shellcheck shell=bash
# Submitting jobs. pipeline.sh and apply.sh source this, after setting `here` to this folder.

# shellcheck source=slurm/site.sh
source "${here:?}/site.sh"

die() { echo "Error: $*" >&2; exit 1; }

command -v sbatch >/dev/null || die "sbatch was not found. Run this on the cluster's login node."
command -v seisdeblur >/dev/null || die "seisdeblur is not on the PATH. Activate its environment."

options=(--parsable --time="$SEISDEBLUR_TIME" --cpus-per-task="$SEISDEBLUR_CPUS" --open-mode=append)
[[ -z $SEISDEBLUR_ACCOUNT ]] || options+=(--account="$SEISDEBLUR_ACCOUNT")
[[ -z $SEISDEBLUR_PARTITION ]] || options+=(--partition="$SEISDEBLUR_PARTITION")
options+=(${SBATCH_OPTIONS[@]+"${SBATCH_OPTIONS[@]}"})
array=--array=0-$((SEISDEBLUR_SHARDS - 1))
jobs=()
last=

# submit LABEL KIND SBATCH_ARGUMENT...: run after the last job, if it ends as KIND (afterok, afterany).
submit() {
    local label=$1 kind=$2 extra=() log=%j
    shift 2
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
    [[ -f $1 ]] || die "$1: no such file. Check the path."
    [[ -d $(dirname -- "$2") ]] || die "$2: its folder does not exist. Create it first."
    [[ ! -e $2 || " ${*:3} " == *" --overwrite "* ]] || die "$2: already exists. Add --overwrite, or choose another output."
}

# submit_apply IN OUT [OPTION...]: the shards, and then the job that joins them and reports.
submit_apply() {
    local gpu=()
    ((SEISDEBLUR_GPUS == 0)) || gpu=(--gpus-per-node=1)
    submit apply afterok "$array" ${gpu[@]+"${gpu[@]}"} "$here/apply.sbatch" "$SEISDEBLUR_SHARDS" "$@"
    # This runs even if a shard failed, to say which one and how to finish.
    submit report afterany "$here/report.sbatch" "$SEISDEBLUR_SHARDS" "$@"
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
