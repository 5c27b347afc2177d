//! The `memory` of a search that names none.

use std::sync::LazyLock;

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

const USUAL: u64 = 1 << 30;

/// 1 GiB, or three quarters of the limit at which this process would be killed. The last quarter is
/// for the program itself and whatever shares the limit.
pub fn default_memory() -> u64 {
    static BYTES: LazyLock<u64> = LazyLock::new(|| {
        let limits = cgroup_limit().into_iter().chain(slurm_limit());
        limits.map(|bytes| bytes / 4 * 3).fold(USUAL, u64::min)
    });
    *BYTES
}

/// The lowest limit of this process's cgroup and those above it, if any has one.
fn cgroup_limit() -> Option<u64> {
    let (mut system, own) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    let nothing = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, nothing);
    Some(system.process(own)?.cgroup_limits()?.total_memory)
}

/// Slurm may enforce it by polling, with no cgroup. It counts in MiB, and 0 is the whole node.
fn slurm_limit() -> Option<u64> {
    let number = |name: &str| std::env::var(name).ok()?.parse::<u64>().ok();
    let by_cpus = || number("SLURM_MEM_PER_CPU")?.checked_mul(number("SLURM_CPUS_ON_NODE")?);
    let mebibytes = number("SLURM_MEM_PER_NODE").or_else(by_cpus)?;
    mebibytes.checked_mul(1 << 20).filter(|&bytes| bytes > 0)
}
