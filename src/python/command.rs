//! The `diosearch` command of the wheel, which is the program itself in a process that Python has started.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::prelude::*;

use crate::cli::{Allocator, OwnProgram, exit_code_for};

static IS_COMMAND: AtomicBool = AtomicBool::new(false);

/// The program's allocator ends the process when memory is refused, which only the command may do.
struct Switch;

#[global_allocator]
static ALLOCATOR: Switch = Switch;

fn chosen() -> &'static dyn GlobalAlloc {
    if IS_COMMAND.load(Ordering::Relaxed) {
        &Allocator
    } else {
        &System
    }
}

// SAFETY: both hand out the blocks of `System`, so either may take back those of the other.
unsafe impl GlobalAlloc for Switch {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { chosen().alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { chosen().alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { chosen().realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

/// Returns the exit code.
#[pyfunction]
pub fn command(launcher: PathBuf, arguments: Vec<OsString>) -> u8 {
    IS_COMMAND.store(true, Ordering::Relaxed);
    let code = exit_code_for(&OwnProgram::Launcher(launcher), arguments);
    // The commands flush and check their own output; this is what the end of a Rust `main` does.
    _ = std::io::stdout().flush();
    code
}
