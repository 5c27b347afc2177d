//! The `memory` of a search that names none.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::LazyLock;

const USUAL: u64 = 1 << 30;

/// 1 GiB, or three quarters of the limit at which this process would be killed. The last quarter is
/// for the program itself and whatever shares the limit.
pub fn default_memory() -> u64 {
    static BYTES: LazyLock<u64> = LazyLock::new(|| {
        let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
        let limits = [
            cgroup_limit(&groups, "/sys/fs/cgroup".as_ref()),
            slurm_limit(),
        ];
        let limits = limits.into_iter().flatten();
        limits.map(|bytes| bytes / 4 * 3).fold(USUAL, u64::min)
    });
    *BYTES
}

/// The lowest limit of a process's cgroup and those above it. Each line of `groups` is like `0::/job/step`
/// in version 2, and like `4:memory:/job/step` in version 1.
fn cgroup_limit(groups: &str, mount: &Path) -> Option<u64> {
    let limit_of = |line: &str| {
        let (root, file, group) = match line.split_once(':')?.1.split_once(":/")? {
            ("", group) => ("", "memory.max", group),
            ("memory", group) => ("memory", "memory.limit_in_bytes", group),
            _ => return None,
        };
        let read = |group: &Path| read_to_string(mount.join(root).join(group).join(file)).ok();
        let texts = Path::new(group).ancestors().filter_map(read);
        texts.filter_map(|text| text.trim().parse().ok()).min()
    };
    groups.lines().filter_map(limit_of).min()
}

/// Slurm may enforce it by polling, with no cgroup. It counts in MiB, and 0 is the whole node.
fn slurm_limit() -> Option<u64> {
    let number = |name: &str| std::env::var(name).ok()?.parse::<u64>().ok();
    let by_cpus = || number("SLURM_MEM_PER_CPU")?.checked_mul(number("SLURM_CPUS_ON_NODE")?);
    let mebibytes = number("SLURM_MEM_PER_NODE").or_else(by_cpus)?;
    mebibytes.checked_mul(1 << 20).filter(|&bytes| bytes > 0)
}

#[test]
fn the_lowest_limit_above_a_cgroup_counts() {
    let mount = tempfile::tempdir().unwrap();
    for (file, limit) in [
        ("job/step/memory.max", "max\n"),
        ("job/memory.max", "3000\n"),
        ("memory.max", "5000\n"),
        ("memory/old/memory.limit_in_bytes", "700\n"),
    ] {
        let path = mount.path().join(file);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, limit).unwrap();
    }
    let limit = |groups| cgroup_limit(groups, mount.path());
    assert_eq!(limit("0::/job/step\n"), Some(3000));
    assert_eq!(limit("0::/\n"), Some(5000));
    assert_eq!(limit("5:cpu:/job\n4:memory:/old\n"), Some(700));
    assert_eq!(limit("5:cpu:/job\n"), None);
}
