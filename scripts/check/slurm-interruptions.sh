# shellcheck shell=bash
# Cases of the Slurm check: tasks that are stopped before they finish.

is_under_way() {
    [[ -s $1/journal && -s $1/lock ]] && (($(status_of "$1" pages_done) > 0))
}

# Holds a shard in mid-run, however fast the machine is. Slurm wakes a task that it stops.
freeze() {
    wait_until is_under_way "$1"
    read -r _ frozen _ <"$1/lock"
    kill -STOP "$frozen"
}

check_time_limit_and_preemption() {
    # Each start of a task has five seconds at most.
    local run="a run"
    submit search.toml 2 --dir "$run" --margin 55 -- --time=1
    expect_exit 75 "still has jobs" submit search.toml 2 --dir "$run"
    freeze "$run/shards/0"
    sleep 5
    kill -CONT "$frozen"
    freeze "$run/shards/1"
    sbatch --quiet --partition=urgent --output=/dev/null --wrap=true
    wait_until queue_is_empty
    expect_in_log "$run/logs/0.log" "stopped at the time limit"
    expect_in_log "$run/logs/1.log" "PREEMPTION"
    for shard in 0 1; do
        expect_in_log "$run/logs/$shard.log" "^Resuming"
    done
    expect_same_run "$run" unsharded
    cmp "$run/solutions.txt" expected.txt
    expect_in_log "$run/report.html" "has exactly"
    passed "after a time limit and a pre-emption, result and digest are those of an unsharded run"
}

check_cancellation() {
    submit search.toml 2 --dir cancelled
    freeze cancelled/shards/0
    scancel "$(head -n 1 cancelled/jobs)"
    wait_until queue_is_empty
    expect_in_log cancelled/logs/merge.log "unfinished: shard 0 of 2"
    [[ ! -e cancelled/solutions.txt ]] || fail "an incomplete search left a result"
    expect_exit 3 shard submit search.toml 3 --dir cancelled
    submit search.toml 2 --dir cancelled --at-once 1 -- --time=1-02:00:00
    wait_until queue_is_empty
    expect_same_run cancelled unsharded
    cmp cancelled/solutions.txt expected.txt
    passed "a cancelled array stays cancelled, and the same command finishes it"
}

check_long_pages() {
    cat >long-pages.toml <<'END'
equation = "a^5 + b^5 = c^5 + d^5"
bound = 1e6
domain = "positive"
[tuning]
page_prime = 2
END
    submit long-pages.toml 1 --margin 58 -- --time=1
    wait_until queue_is_empty
    expect_in_log checkpoints/long-pages/logs/0.log "longer --time"
    passed "a task whose time is too short for one page fails, and is not requeued for ever"
}

check_defaults_in_a_task() {
    # Given with --export, as a login script would set them again after submit has dropped them.
    local hiding=SQUEUE_PARTITION=urgent,SQUEUE_USERS=nobody,SLURM_CLUSTERS=other
    submit search.toml 1 --dir hidden --margin 57 -- --time=1 --export="ALL,$hiding"
    freeze hidden/shards/0
    sleep 3
    kill -CONT "$frozen"
    wait_until is_not_running
    expect_in_log hidden/logs/0.log "stopped at the time limit"
    expect_in_log hidden/logs/0.log "requeueing"
    cancel hidden
    passed "a task meets its time limit and requeues itself, whatever defaults squeue has"
}

check_warning_signal() {
    submit search.toml 1 --dir warned
    freeze warned/shards/0
    scancel --batch --signal=USR1 "$(head -n 1 warned/jobs)"
    sleep 1
    kill -CONT "$frozen" || true
    wait_until is_not_running
    expect_in_log warned/logs/0.log "requeueing"
    cancel warned
    passed "on the warning that SBATCH_SIGNAL asks for, a task saves and requeues itself"
}

# outage DIR OPTION...: starts a task whose squeue and scontrol fail while DIR/no-squeue and
# DIR/no-scontrol exist, and makes both. Its pauses between attempts are short.
outage() {
    stand_in squeue <<<'[[ ! -e no-squeue ]] || { echo >>attempts && exit 1; }'
    stand_in scontrol <<<'[[ ! -e no-scontrol ]] || exit 1'
    stand_in sleep <<<"((\$1 != 5)) || set -- 0.2"
    # It must outlast two slices on any machine.
    sed 's/2000$/50000/; s/200$/100000/' search.toml >long.toml
    with_stand_ins submit long.toml 1 --dir "$@"
    freeze "$1/shards/0"
    touch "$1"/{no-squeue,no-scontrol,attempts}
}

has_tried_ten_times() {
    (($(wc -l <"$1/attempts") >= 10))
}

check_outage() {
    outage failover --margin 57 -- --time=1
    sleep 3
    kill -CONT "$frozen"
    wait_until has_tried_ten_times failover
    rm failover/no-scontrol
    # It starts again without squeue, and learns its time limit later.
    wait_until grep --quiet "^Resuming" failover/logs/0.log
    rm failover/no-squeue
    wait_until grep --quiet "start 2 of" failover/logs/0.log
    ! grep "TIME LIMIT" failover/logs/0.log || fail "the task ran into its time limit"
    cancel failover

    outage unwanted
    scancel "$(head -n 1 unwanted/jobs)"
    rm unwanted/no-scontrol
    wait_until has_tried_ten_times unwanted
    rm unwanted/no-squeue
    wait_until queue_is_empty
    ! grep requeueing unwanted/logs/0.log || fail "a cancelled task requeued itself"
    passed "a task outlasts the controller's absence and requeues itself, unless it was cancelled"
}

check_overrun() {
    # The task starts without a time limit, and gets one that ends it.
    submit search.toml 1 --dir overrun
    freeze overrun/shards/0
    scontrol update JobId="$(head -n 1 overrun/jobs)" TimeLimit=0:01
    wait_until grep --quiet "start 1 of" overrun/logs/0.log
    expect_in_log overrun/logs/0.log "DUE TO TIME LIMIT"
    cancel overrun
    passed "a task that Slurm stops at its time limit requeues itself"
}
