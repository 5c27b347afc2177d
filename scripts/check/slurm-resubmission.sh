# shellcheck shell=bash
# shellcheck disable=SC2154 # `program` is set in common.sh.
# Cases of the Slurm check: submitting again with another plan, program or number of shards.

# begin DIR PLAN: a cancelled search of two shards, of which only shard 0 has done a page.
begin() {
    submit "$2" 2 --dir "$1" -- --hold
    cancel "$1"
    expect_exit 75 "" diosearch run --plan "$2" --shard 0/2 --dir "$1/shards/0" --max-pages 1
}

# other_release FILE PATTERN: the program, but failing if its arguments match PATTERN.
other_release() {
    # shellcheck disable=SC2016 # They are the variables of the script that is written.
    printf '#!/bin/bash\n[[ $* != %s ]] || exit 3\nexec %q "$@"\n' "$2" "$program" >"$1"
    chmod +x "$1"
}

check_advised_tuning() {
    expect_exit 0 "min_pages = 40" submit small.toml 4 --dir retuned -- --hold
    # The merge runs, and leaves a merged run of the old pages too.
    scancel "$(head -n 1 retuned/jobs)"
    scontrol release "$(tail -n 1 retuned/jobs)"
    wait_until queue_is_empty
    [[ -e retuned/journal ]] || fail "the merge did not run"
    submit finer.toml 4 --dir retuned
    expect_result retuned
    (($(status_of retuned pages_total) >= 40)) || fail "the new min_pages was not used"
    passed "before the first page, the advised min_pages can be added"
}

check_late_tuning() {
    begin late finer.toml
    sed s/40/90/ finer.toml >finest.toml
    expect_exit 3 "late/plan.toml" submit finest.toml 2 --dir late
    sed s/300/301/ finer.toml >larger.toml
    expect_exit 3 bound submit larger.toml 2 --dir late
    cmp late/plan.toml finer.toml
    expect_equal "pages kept" "$(status_of late/shards/0 pages_done)" 1

    printf '%s\n' '[run]' 'memory = "200MiB"' | cat finer.toml - >smaller.toml
    submit smaller.toml 2 --dir late
    cmp late/plan.toml smaller.toml
    expect_result late
    # No shard is left to start, so the tuning no longer matters.
    expect_exit 0 "in order" submit finest.toml 2 --dir late -- --test-only
    passed "after the first page, [run] may change, and other pages are refused"
}

check_upgrade() {
    other_release upgraded never
    begin kept finer.toml
    cp kept/diosearch original
    expect_exit 0 "goes on with kept/diosearch" submit_with ./upgraded finer.toml 2 --dir kept -- --hold
    cmp kept/diosearch original
    cancel kept

    other_release kept/diosearch 'status*'
    submit_with ./upgraded finer.toml 2 --dir kept
    cmp kept/diosearch upgraded
    expect_result kept
    passed "a search keeps its program, unless that cannot read the checkpoints"
}

check_mixed_shards() {
    begin mixed finer.toml
    expect_exit 0 "" diosearch run --plan small.toml --shard 1/2 --dir mixed/shards/1
    expect_exit 3 "Move a shard" submit finer.toml 2 --dir mixed
    mv mixed/shards/1 odd-shard
    submit finer.toml 2 --dir mixed
    expect_result mixed
    passed "shards that cannot be merged are named before more is computed"
}

check_too_many_shards() {
    expect_exit 1 "at most 1001 shards" submit finer.toml 2000 --dir many
    submit finer.toml 2 --dir many
    expect_result many
    passed "a refused number of shards does not block the next submit"
}

check_stopped_task() {
    submit finer.toml 3 --dir partly -- --hold
    local array
    array=$(head -n 1 partly/jobs)
    scontrol release "${array}_0"
    scancel "${array}_1"
    wait_until queued_tasks_are "2 N/A"
    expect_exit 75 "another plan" submit small.toml 3 --dir partly
    expect_exit 3 "3 shards" submit finer.toml 4 --dir partly
    expect_exit 0 "tasks 1, and" submit finer.toml 3 --dir partly -- --hold
    expect_exit 75 "still has jobs" submit finer.toml 3 --dir partly
    scontrol release "${array}_2" "$(tail -n 3 partly/jobs | paste -sd,)"
    expect_result partly
    passed "a task that has stopped is submitted again while the others are still queued"
}

check_lost_merge() {
    submit finer.toml 2 --dir unmerged -- --hold
    scancel "$(tail -n 1 unmerged/jobs)"
    expect_exit 0 "Submitted the merge" submit finer.toml 2 --dir unmerged
    expect_both_jobs unmerged
    scontrol release "$(head -n 1 unmerged/jobs)"
    expect_result unmerged
    passed "an array without its merge gets one"
}

check_launcher() {
    mkdir shims
    other_release shims/diosearch never
    PATH=$PWD/shims:$PATH DIOSEARCH='' "$root/scripts/slurm/submit" small.toml 2 --dir launched
    cmp launched/diosearch "$program"
    expect_result launched
    passed "of a script on the PATH, the program behind it is copied"
}
