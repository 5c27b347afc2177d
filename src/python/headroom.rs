//! Keeps a call within the limits of the process, since Rust aborts when most allocations are refused.
//!
//! The program can exit instead, but a library must not take its interpreter down.

use bytesize::ByteSize;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::address_space;

/// For what `memory` does not count: the planner's tables, the stacks of the first threads, and Python's own needs.
const RESERVE: u64 = 48 << 20;

/// What is left beyond the reserve and `needed` more bytes, or `None` if the process has no limit.
pub fn beyond(needed: u64, purpose: &str) -> PyResult<Option<u64>> {
    let Some(left) = address_space::left() else {
        return Ok(None);
    };
    let needed = needed.saturating_add(RESERVE);
    let refusal = || {
        PyMemoryError::new_err(format!(
            "{purpose} needs about {} more, but the limit on this process leaves {}; raise it (`ulimit -v`, `ulimit -d`)",
            ByteSize(needed),
            ByteSize(left)
        ))
    };
    left.checked_sub(needed).map(Some).ok_or_else(refusal)
}
