//! Limits on the memory that a process may map: `ulimit -v` and `ulimit -d`.

use rustix::process::{Resource, getrlimit};

/// Keeps glibc from spending a limited address space on heaps that stay empty.
///
/// It reserves 64 MiB for the heap of each thread, which no `--memory` could make up for. With one
/// heap for each GiB of the limit, that is a sixteenth at most. Call it before the threads start.
pub fn fit_heaps() {
    if let Some(_limit) = getrlimit(Resource::As).current {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: it only sets a parameter of `malloc`, under that one's lock.
        unsafe {
            libc::mallopt(
                libc::M_ARENA_MAX,
                (_limit >> 30).max(1).try_into().unwrap_or(libc::c_int::MAX),
            )
        };
    }
}

/// The bytes that this process may still map. `None` if there is no limit, or the system does not tell what is mapped.
#[cfg(feature = "python")]
pub fn left() -> Option<u64> {
    // The columns of /proc/self/statm, which counts in pages.
    let limits = [(Resource::As, 0), (Resource::Data, 5)];
    let left_under = |(resource, column): (Resource, usize)| {
        let limit = getrlimit(resource).current?;
        let statm = std::fs::read_to_string("/proc/self/statm").ok()?;
        let pages: u64 = statm.split(' ').nth(column)?.parse().ok()?;
        Some(limit.saturating_sub(pages * rustix::param::page_size() as u64))
    };
    limits.into_iter().filter_map(left_under).min()
}
