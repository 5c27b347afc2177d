# shellcheck shell=bash
# Sourced by the checks with Slurm: a private cluster of one node and one CPU, under $PWD/cluster.

wait_until() {
    local deadline=$((SECONDS + 180))
    until "$@"; do
        ((SECONDS < deadline)) || fail "waited in vain until $*"
        sleep 0.05
    done
}

start_cluster() {
    local home=$PWD/cluster
    mkdir -p "$home"/{state,spool}
    ip link set lo up
    # Without an address besides 127.0.0.1, the daemons cannot look up any name.
    ip address add 127.0.0.2/8 dev lo

    mungekey --create --keyfile="$home/munge.key"
    munged --force --key-file="$home/munge.key" --socket="$home/munge.socket" \
        --pid-file="$home/munged.pid" --log-file="$home/munged.log" --seed-file="$home/munge.seed"

    export SLURM_CONF=$home/slurm.conf
    cat >"$SLURM_CONF" <<END
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
MailProg=/bin/true
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd.log
# A requeued job waits until its credential has expired.
AuthInfo=socket=$home/munge.socket,cred_expire=5
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=1
PartitionName=normal Nodes=localhost PriorityTier=1 Default=YES
PartitionName=urgent Nodes=localhost PriorityTier=2
END
    slurmctld
    slurmd -N localhost
}

node_is_idle() {
    [[ $(sinfo --noheader --partition=normal --format=%T) == idle ]]
}

queue_is_empty() {
    local jobs
    jobs=$(squeue --noheader) && [[ -z $jobs ]]
}

# queued_tasks_are "INDEX...": a job that is no array has the index N/A.
queued_tasks_are() {
    [[ $(squeue --noheader --array --format=%K | sort | xargs) == "$1" ]]
}

is_not_running() {
    local jobs
    jobs=$(squeue --noheader --states=running) && [[ -z $jobs ]]
}

# Waits for each daemon, since they write their state as they end.
stop_cluster() {
    local pid
    for daemon in slurmd slurmctld munged; do
        [[ -s cluster/$daemon.pid ]] || continue
        pid=$(<"cluster/$daemon.pid")
        kill "$pid" || continue
        timeout 20 tail --pid="$pid" --sleep-interval=0.1 --follow /dev/null || kill -KILL "$pid"
    done
}
