# shellcheck shell=bash
# shellcheck disable=SC2154 # `program` and `root` are set in common.sh.
# Cases of the Slurm check: the arguments and the environment of submit.

check_bad_input() {
    echo 'equation = "x^2 = y^3"' >no-bound.toml
    expect_exit 2 bound submit no-bound.toml 2
    expect_exit 2 "whole number" submit search.toml 0
    expect_exit 2 "-- --time" submit search.toml 2 --time=1
    queue_is_empty || fail "a refused plan was submitted"
    passed "bad input is refused before anything is queued"
}

# expect_both_jobs DIR: the queue has one array and one plain job, and DIR/jobs names them.
expect_both_jobs() {
    expect_equal "jobs of $1" "$(xargs <"$1/jobs")" "$(squeue --noheader --format=%F | sort -nu | xargs)"
    expect_equal "tasks of the jobs" "$(squeue --noheader --sort=i --format=%K | sort | xargs)" "0-1 N/A"
}

check_defaults_at_submission() {
    submit small.toml 2 --dir held -- --hold
    for default in SQUEUE_PARTITION=urgent SQUEUE_STATES=running SQUEUE_USERS=nobody SQUEUE_NAMES=other; do
        (
            export "${default?}"
            expect_exit 75 "still has jobs" submit small.toml 2 --dir held -- --hold
        )
    done
    cancel held

    SBATCH_ARRAY_INX=0-5 SBATCH_NO_REQUEUE=1 SBATCH_ERROR=/dev/null SBATCH_OUTPUT=/dev/null \
        SBATCH_PARTITION=urgent submit small.toml 2 --dir held -- --hold
    expect_both_jobs held
    expect_equal "partition" "$(squeue --noheader --format=%P | sort -u)" urgent
    xargs -n 1 scontrol release <held/jobs
    expect_result held
    expect_in_log held/logs/merge.log "has exactly"
    passed "of Slurm's variables, those for resources count, and the others do no harm"
}

check_dry_run() {
    expect_exit 0 "Not submitted" submit small.toml 2 --dir dry -- --test-only
    expect_exit 1 partition submit small.toml 2 --dir dry -- --test --partition=absent
    [[ ! -e dry ]] || fail "a dry run left files"
    queue_is_empty || fail "a dry run submitted a job"
    passed "--test-only tries the options and leaves nothing"
}

check_job_ids() {
    submit small.toml 2 --dir quiet -- --quiet --hold
    expect_both_jobs quiet
    mv quiet/jobs lost-jobs
    expect_exit 75 "scancel $(xargs <lost-jobs)" submit small.toml 2 --dir quiet
    mv lost-jobs quiet/jobs
    cancel quiet

    # Within a bundle of short options, submit does not see -Q.
    expect_exit 1 "nothing stays queued" submit small.toml 2 --dir quiet -- -HQ
    wait_until queue_is_empty
    passed "both job ids are recorded, and no job is left that submit does not know"
}

check_refused_merge() {
    stand_in sbatch <<'END'
echo "Welcome to the cluster"
[[ $* != *--dependency* ]] || { echo "too many jobs" >&2 && exit 1; }
END
    with_stand_ins expect_exit 1 "no job id for the merge" submit small.toml 2 --dir half -- --hold
    wait_until queue_is_empty

    # The controller goes away before the merge: squeue fails from then on, and scancel once.
    stand_in sbatch <<<"[[ \$* != *--dependency* ]] || { touch down unheard && exit 1; }"
    stand_in squeue <<<'[[ ! -e down ]] || exit 1'
    stand_in scancel <<<'! rm unheard 2>/dev/null || exit 1'
    with_stand_ins expect_exit 1 "array is cancelled" submit small.toml 2 --dir half -- --hold
    wait_until queue_is_empty
    passed "an array whose merge is refused or times out is withdrawn"
}

has_two_lines() {
    [[ -f $1 && $(wc -l <"$1") == 2 ]]
}

check_waiting() {
    SBATCH_WAIT=1 submit small.toml 2 --dir awaited -- --hold &
    local waiting=$!
    wait_until has_two_lines awaited/jobs
    expect_both_jobs awaited
    xargs -n 1 scontrol release <awaited/jobs
    wait "$waiting"
    cmp awaited/solutions.txt small.txt
    wait_until queue_is_empty

    # The jobs are held, so a submit that waits is ended by the timeout.
    for off in false no 0 00 true; do
        SBATCH_WAIT=$off timeout 30 sbatch --quiet --hold --job-name=peer --output=/dev/null --wrap=true
        scancel --name=peer
        SBATCH_WAIT=$off DIOSEARCH=$program timeout 30 "$root/scripts/slurm/submit" small.toml 2 \
            --dir unawaited -- --hold 2>/dev/null || fail "SBATCH_WAIT=$off made submit wait"
        cancel unawaited
    done
    passed "--wait queues both jobs and returns with the result, and SBATCH_WAIT means what it does to sbatch"
}

check_odd_paths() {
    # shellcheck disable=SC2016 # The dollar sign is part of the name.
    local odd='D100%a %%j/$x*%'
    submit small.toml 2 --dir "$odd"
    expect_result "$odd"
    expect_in_log "$odd/logs/1.log" "start 0 of task"
    expect_in_log "$odd/logs/merge.log" "has exactly"

    mkdir 'back\slash'
    ln -s 'back\slash' link
    expect_exit 2 backslash submit small.toml 2 --dir 'back\slash/run'
    expect_exit 2 backslash submit small.toml 2 --dir link/run
    passed "a path may have percent signs, and one that Slurm cannot log to is refused"
}
